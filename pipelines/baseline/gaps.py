"""Months that the records cover only in part, so that less fuel, or less production, would pass for a saving."""

import polars as pl

from fuelswitch.pipelines.checks.periods import is_open_year
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import AVERAGE, days_between, first_day, last_day

_SUPPLY = ["furnace", "stream", "is_shared", "meter_id"]
# Billing periods are often typed a day or two short. That is forgiven once the next bill is there.
_SLACK_DAYS = 3


def missing_bills(pieces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Each stream and month in which a supply (a fuel on one meter) is due and has no record, or only part of one."""
    this_month, month = batch.reference.this_month, pl.col("month")
    if not (batch.furnaces["monitored_from"] < this_month).any():
        pieces = pieces.clear()
    since_change = month >= batch.of_furnace("monitored_from")
    pieces = pieces.filter(batch.of_furnace("monitored_from") < this_month, pl.col("quantity").is_not_null())
    bought = pieces.filter(since_change).with_columns(
        batch.of_row("meter_id"),
        is_period=batch.of_row("time_form") == "period",
        days=days_between(pl.col("period_start"), pl.col("period_end")),
    )
    billed = (
        bought.group_by(*_SUPPLY, "month")
        .agg(pl.col("is_period").all(), pl.col("days").sum(), is_zero=(pl.col("quantity") == 0).all())
        .with_columns(slack=pl.when(month < month.max().over(_SUPPLY)).then(_SLACK_DAYS).otherwise(0))
        .filter(month < this_month)
    )
    supplies = _supplies(billed, pieces.filter(~since_change)["stream"].unique(), this_month)
    due = _each_month(supplies.filter("is_regular"), pl.col("since"), pl.col("due_until"))
    absent = due.join(billed, on=[*_SUPPLY, "month"], how="anti", nulls_equal=True)

    # A replaced meter's two part-months make a whole one, so at its ends a supply counts with the fuel's others.
    is_midway = pl.col("is_regular") & (month > pl.col("since")) & (month < pl.col("due_until") - pl.col("has_ended"))
    has_days = pl.when(is_midway).then("days").otherwise(pl.col("days").sum().over("stream", "month")) + pl.col("slack")
    short = billed.join(supplies, on=_SUPPLY, nulls_equal=True).filter(
        "is_period", has_days < days_between(first_day(month), last_day(month))
    )

    targets = supplies.filter(batch.of_stream("fuel") == batch.of_furnace("target_fuel")).unique("stream")
    no_target = _each_month(targets, batch.of_furnace("monitored_from"), pl.lit(this_month))
    no_target = no_target.join(billed, on=["stream", "month"], how="anti")
    unfinished = bought.filter(month < this_month).with_columns(map(batch.of_row, ("time_form", "period_end")))
    unfinished = unfinished.filter(is_open_year(batch.reference.as_of))
    return pl.concat(
        part.select("furnace", "stream", "month") for part in (absent, short, no_target, unfinished)
    ).unique()


def months_with_mismatched_days(pieces: pl.DataFrame, made: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Months before a change in which the records of fuel and of production begin, or end, on different days."""
    if made.is_empty():
        return made.select("furnace", "month")
    month, start, end = pl.col("month"), pl.col("period_start"), pl.col("period_end")

    def uncovered_days(rows: pl.DataFrame) -> pl.DataFrame:
        months = (
            rows.filter(month < batch.of_furnace("base_to"))
            .group_by("furnace", "month")
            .agg(start.min(), end.max(), is_period=(pl.col("time_form") == "period").all())
        )
        before = pl.when(month == month.min().over("furnace")).then(days_between(first_day(month), start) - 1)
        # A last bill that ends early before a change is the old furnace's shutdown.
        is_last = (month == month.max().over("furnace")) & ~batch.of_furnace("is_started")
        after = pl.when(is_last).then(days_between(end, last_day(month)) - 1)
        return months.select("furnace", "month", days=pl.sum_horizontal(before, after) * pl.col("is_period"))

    fuel = pieces.filter(pl.col("furnace").is_in(made["furnace"].implode()), pl.col("quantity").is_not_null())
    fuel = fuel.filter(month != AVERAGE).with_columns(batch.of_row("time_form"))
    both = uncovered_days(fuel).join(uncovered_days(made), on=["furnace", "month"])
    return both.filter((pl.col("days") - pl.col("days_right")).abs() > _SLACK_DAYS).select("furnace", "month")


def _supplies(billed: pl.DataFrame, old_streams: pl.Series, this_month: int) -> pl.DataFrame:
    """A regular supply stays due until a zero closes it or another meter takes over; mere silence does not end it."""
    month, months = pl.col("month"), pl.col("months")
    supplies = billed.group_by(_SUPPLY).agg(
        since=month.min(), last=month.max(), months=pl.len(), ends_in_zero=pl.col("is_zero").sort_by("month").last()
    )
    taken_over = supplies.join(supplies.select("stream", next_since="since"), on="stream").filter(
        pl.col("next_since") > pl.col("since"), (pl.col("next_since") - pl.col("last")).is_between(0, 1)
    )
    taken_over = taken_over.select(*_SUPPLY, is_taken_over=True).unique()
    # Two last bills of the old fuel are no habit.
    least = pl.when(pl.col("stream").is_in(old_streams.implode())).then(3).otherwise(2)
    has_ended = pl.col("ends_in_zero") | pl.col("is_taken_over").is_not_null()
    return supplies.join(taken_over, on=_SUPPLY, how="left", nulls_equal=True).with_columns(
        is_regular=(months >= least) & (2 * months > pl.col("last") - pl.col("since") + 1),
        has_ended=has_ended.cast(pl.Int32),
        due_until=pl.when(has_ended).then(pl.col("last") + 1).otherwise(this_month),
    )


def _each_month(rows: pl.DataFrame, since: pl.Expr, until: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(month=pl.int_ranges(since, until, dtype=pl.Int32)).explode("month")
