"""The days that a supply's bills, readings or daily log leave out."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.seasons import is_holiday
from fuelswitch.pipelines.use.supplies import SLACK_DAYS, WEEK_DAYS, day_number
from fuelswitch.schemas.months import first_day

_SINCE, _UNTIL = pl.col("since"), pl.col("until")
_LENGTH = _UNTIL - _SINCE + 1


def days_without_bills(breaks: pl.DataFrame, supplies: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row for each stretch from `since` to `until`: between two records, after the last, and before the first.

    A month may lack `slack` days and still be whole. A stretch is worth a warning at `least_days`.
    """
    is_open, is_log = pl.col("is_open"), pl.col("is_log")
    after_records = breaks.with_columns(
        since=pl.col("covered_to") + 1,
        until=pl.min_horizontal(pl.col("next_start") - 1, "due_until"),
        is_open=pl.col("next_start").is_null(),
        is_between=pl.col("next_start").is_not_null(),
    ).filter(_LENGTH > 0)
    starts_a_month = pl.col("dates_are_months") & (pl.col("first_form") == "date")
    first = pl.when(starts_a_month).then(day_number(first_day(pl.col("first_month")))).otherwise("first_day")
    has_no_history = pl.col("is_regular") & ~pl.col("is_after") & ~pl.col("is_successor")
    before_records = supplies.filter(~pl.col("is_loads")).with_columns(
        since=pl.min_horizontal(
            "due_from", pl.when(has_no_history).then(day_number(first_day(batch.of_furnace("base_from"))))
        ),
        until=pl.min_horizontal(first - 1, "highest"),
        is_open=False,
        is_between=False,
    )
    in_full_log = pl.col("has_every_day") & pl.col("is_between")
    gaps = pl.concat([after_records, before_records.filter(_LENGTH > 0)], how="diagonal").with_columns(
        least_days=pl.when(in_full_log).then(1).otherwise(WEEK_DAYS),
        # A monitored month's last days are forgiven only once the next bill is there.
        slack=pl.when(is_open & pl.col("is_after") & ~is_log).then(0).otherwise(SLACK_DAYS),
    )
    gaps = gaps.filter(~is_log | (pl.col("least_days") <= _LENGTH))
    return gaps.filter(~is_holiday(gaps))
