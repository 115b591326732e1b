"""Breaks that come back every year, such as a works holiday or a winter fuel's summer. They are no lost records."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch

_YEAR_DAYS = 365.25
_LONGEST_BREAK_DAYS = 330
_LONGEST_HOLIDAY_DAYS = 16
_SHORTEST_SEASON_DAYS = 80
# By how much a break may move from year to year.
_SAME_HOLIDAY_DAYS = 7
_SAME_SEASON_DAYS = 35
_LENGTH = pl.col("until") - pl.col("since") + 1


def is_holiday(gaps: pl.DataFrame) -> pl.Series:
    """A short break in a daily log that another year has too."""
    return _recurs_yearly(gaps, pl.col("is_log") & (_LENGTH <= _LONGEST_HOLIDAY_DAYS), _SAME_HOLIDAY_DAYS)


def is_seasonal(gaps: pl.DataFrame, batch: Batch) -> pl.Series:
    """A stored fuel's long pause, or a wait for a load, that another year has too. One bill lost twice is neither."""
    is_stored = ~batch.of_stream("is_piped") & ~pl.col("is_log")
    is_season = is_stored & ((_LENGTH >= _SHORTEST_SEASON_DAYS) | ~pl.col("is_between"))
    is_shutdown = pl.col("is_loads") & pl.col("is_between")
    return _recurs_yearly(gaps, is_season, _SAME_SEASON_DAYS) | _recurs_yearly(gaps, is_shutdown, _SAME_HOLIDAY_DAYS)


def _recurs_yearly(gaps: pl.DataFrame, among: pl.Expr, within_days: int) -> pl.Series:
    """For each of the `gaps`: whether it is `among` those asked about, and lies in a break that two years have.

    The gaps have `stream`, `meter_id`, `since`, `until` and `is_between` (two records).
    """
    since, until = pl.col("since"), pl.col("until")
    asked = gaps.with_row_index("gap").filter(among).select("gap", "stream", "meter_id", "since", "until", "is_between")
    breaks = asked.filter("is_between", until - since <= _LONGEST_BREAK_DAYS)
    numbers = pl.int_range(gaps.height, dtype=pl.UInt32, eager=True)
    if breaks.is_empty():
        return numbers.is_null()

    def within(inner: pl.DataFrame, outer: pl.DataFrame) -> pl.DataFrame:
        years = ((since + until - pl.col("since_right") - pl.col("until_right")) / 2 / _YEAR_DAYS).round()
        return inner.join(outer, on=["stream", "meter_id"], nulls_equal=True).filter(
            years != 0,
            since - years * _YEAR_DAYS >= pl.col("since_right") - within_days,
            until - years * _YEAR_DAYS <= pl.col("until_right") + within_days,
        )

    pairs = within(breaks, breaks)
    yearly = breaks.join(pairs, on="gap", how="semi")
    # The time before the first record, or after the last, may be a part of such a break.
    ends = within(asked.filter(~pl.col("is_between")), yearly)
    return numbers.is_in(pl.concat([pairs["gap"], ends["gap"]]).implode())
