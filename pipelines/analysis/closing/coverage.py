"""The `coverage` table, and which of its months are overdue."""

import polars as pl

from fuelswitch.pipelines.analysis.closing.states import COVERAGE_MONTHS, MonthStates
from fuelswitch.pipelines.analysis.tables.compact import conform_compact
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.supplies import SLACK_DAYS
from fuelswitch.schemas.closing import COVERAGE, IS_LACKING
from fuelswitch.schemas.months import days_between, first_day, last_day

# The days that a site is allowed without `site_delay_days`: if it has sent its other furnaces' month, and if not.
DELAY_IF_OWN_SITE_SENT, USUAL_DELAY = 7, 35
_MONTH = ["furnace", "month"]


def batch_coverage(batch: Batch, states: MonthStates) -> pl.DataFrame:
    """A batch's rows, with `is_awaited`: the month's record could have come by now, though it may not be overdue."""
    month, reference = pl.col("month"), batch.reference
    rows = states.months.filter(month >= reference.this_month - COVERAGE_MONTHS)
    lacking = _awaited(rows.with_row_index().filter(IS_LACKING), rows, states, batch)
    flags = {}
    for name, days in (("is_overdue", pl.col("delay")), ("is_awaited", pl.col("stated").fill_null(0))):
        overdue = lacking.filter(pl.col("days_waiting") > days)["index"]
        flags[name] = pl.zeros(rows.height, pl.UInt8, eager=True).scatter(overdue, 1) == 1
    rows = rows.with_columns(month=first_day(month), **flags)
    return conform_compact(rows, batch, COVERAGE).with_columns(rows["is_awaited"])


def last_awaited_months(coverage: pl.LazyFrame) -> pl.LazyFrame:
    """Each site's `last_awaited_month`, if it has one."""
    return coverage.filter("is_awaited").group_by("site_id").agg(last_awaited_month=pl.col("month").max())


def _awaited(lacking: pl.DataFrame, rows: pl.DataFrame, states: MonthStates, batch: Batch) -> pl.DataFrame:
    """The lacking months that the site has yet to send, with `days_waiting`, the `delay` allowed and any `stated`."""
    if lacking.is_empty():
        return lacking.with_columns(days_waiting=0, delay=0, stated=0)
    month = pl.col("month")
    newest = rows.filter(state="received").set_sorted("furnace").group_by("furnace").agg(newest=month.max())
    # The upper median: the month that half of a site's furnaces with monthly records have reached.
    site_sent_until = pl.col("reached").quantile(0.5, "higher").over("site_id")
    stated = pl.coalesce("site_delay_days", pl.col("site_delay_days").max().over("site_id"))
    furnaces = (
        states.furnaces.filter(pl.col("since") < pl.col("until"))
        .join(newest, on="furnace", how="left")
        .with_columns(reached=pl.when(~_has_other_records(batch)).then(pl.col("newest").fill_null(0)))
        .select("furnace", "first_month", site_sent_until=site_sent_until, stated=stated)
    )
    if states.rejected.height:
        # A rejected row has arrived, and is asked about as a cell. Without a date it may be of any month.
        undated = states.rejected.filter(month.is_null())
        lacking = lacking.join(states.rejected, on=_MONTH, how="anti").join(undated, on="furnace", how="anti")
    lacking = lacking.join(furnaces, on="furnace").filter(month >= pl.col("first_month"))
    own_site = pl.when(month <= pl.col("site_sent_until")).then(DELAY_IF_OWN_SITE_SENT)
    return _with_record_end(lacking, batch).with_columns(
        days_waiting=days_between(pl.col("record_end"), pl.lit(batch.reference.as_of)) - 1,
        delay=pl.coalesce("stated", own_site, USUAL_DELAY),
    )


def _with_record_end(lacking: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add the day on which the awaited record ends: the month's last, or later for a longer or a mid-month bill."""
    month_end, covered_until = last_day(pl.col("month")), pl.col("covered_until")
    last_day_number, days = covered_until.cast(pl.Int32), pl.col("record_days").cast(pl.Int32)
    next_end = (last_day_number + days).cast(pl.Date)
    # The row of a fiscal year under way is awaited in full when that year ends.
    is_under_way = (covered_until > batch.reference.as_of) & ((last_day_number - days).cast(pl.Date) < month_end)
    is_later = (covered_until <= month_end) & (days_between(month_end, next_end) > SLACK_DAYS + 1)
    end = pl.when(is_under_way).then(covered_until).when(is_later).then(next_end)
    months = lacking.select(_MONTH).filter(_has_other_records(batch))
    due = batch.gaps.select(*_MONTH, "stream").join(months, on=_MONTH, how="semi")
    # Where no fuel in particular is due, any of the furnace's may be the one.
    any_fuel = months.join(due, on=_MONTH, how="anti").join(batch.streams.select("furnace", "stream"), on="furnace")
    ends = (
        pl.concat([due, any_fuel])
        .with_columns(batch.of_stream("covered_until"), batch.of_stream("record_days"))
        .select(*_MONTH, record_end=pl.max_horizontal(end, month_end))
        .group_by(_MONTH)
        .min()
    )
    return lacking.join(ends, on=_MONTH, how="left").with_columns(pl.col("record_end").fill_null(month_end))


def _has_other_records(batch: Batch) -> pl.Expr:
    """For a `furnace`: some of its records span well over a month, or end in mid-month. Few furnaces have such."""
    end = pl.col("covered_until")
    streams = batch.streams.filter((pl.col("record_days") > 31 + SLACK_DAYS) | (end != end.dt.month_end()))
    return pl.col("furnace").is_in(streams["furnace"].implode())
