"""Sites that are gone since the earlier run, or whose records have stopped arriving."""

from datetime import date, timedelta

import polars as pl

from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import month_number, month_of

_LAST, _LAST_BEFORE = pl.col("last_record_month"), pl.col("last_record_month_before")


def missing_sites(before: pl.DataFrame, now: pl.DataFrame, monthly: pl.LazyFrame, as_of: date) -> pl.DataFrame:
    """`missing_site` findings, from the `sites` tables of the two runs and this run's `monthly`."""
    gone = before.join(now, on="site_id", how="anti")
    # A site with nothing but errors stands out already, and its records did arrive.
    both = now.filter(pl.col("error_count") < pl.col("furnace_count")).join(before, on="site_id", suffix="_before")
    had_records = _LAST_BEFORE.is_not_null() | (pl.col("baseline_count_before") > 0)
    emptied = both.filter(had_records & _LAST.is_null() & (pl.col("baseline_count") == 0))
    shortened = both.filter(_LAST < _LAST_BEFORE, pl.col("as_of_before") <= as_of)
    stalled = both.filter(_LAST == _LAST_BEFORE, month_of(pl.col("as_of_before")) < month_number(as_of))

    since = pl.col("as_of_before")
    ending = {"month": _LAST.dt.offset_by("1mo"), "last": _LAST.dt.strftime("%Y-%m")}
    return gathered(
        [
            findings(gone, "missing_site.gone", since=pl.col("as_of")),
            findings(emptied, "missing_site.emptied", since=since),
            findings(shortened, "missing_site.shortened", since=since, had=_LAST_BEFORE.dt.strftime("%Y-%m"), **ending),
            findings(_overdue(stalled, monthly, as_of), "missing_site.stalled", since=since, **ending),
        ]
    )


def _overdue(stalled: pl.DataFrame, monthly: pl.LazyFrame, as_of: date) -> pl.DataFrame:
    """Those that have been silent for longer than is their habit: a tanker a quarter is not late after a month."""
    if stalled.is_empty():
        return stalled
    last_whole_month = month_number(as_of + timedelta(days=1)) - 1
    habits = stalled.join(_usual_gaps(stalled, monthly), on="site_id", how="left")
    return habits.filter(last_whole_month - month_of(_LAST) >= pl.col("gap").fill_null(1))


def _usual_gaps(sites: pl.DataFrame, monthly: pl.LazyFrame) -> pl.DataFrame:
    """The longest step, in months, between a site's records of the year up to its last."""
    age = month_of(_LAST) - month_of(pl.col("month"))
    months = (
        monthly.join(sites.lazy().select("site_id", _LAST), on="site_id")
        .filter(age.is_between(0, 12))
        .group_by("site_id", "month", age.alias("age"))
        .agg(pl.col("quantity").sum())
    )
    # A row for a whole year is spread over its months by days, which leaves the same daily rate in all twelve.
    daily = (pl.col("quantity") / pl.col("month").dt.days_in_month()).filter(pl.col("age") < 12)
    is_yearly = (daily.len() == 12) & (daily.max() - daily.min() < 1e-9 * daily.max())
    # One bill that never came does not make a monthly site less so.
    gap = pl.when(is_yearly).then(12).when(daily.len() >= 10).then(1).otherwise(pl.col("age").sort().diff().max())
    return months.group_by("site_id").agg(gap=gap).collect(engine="streaming")
