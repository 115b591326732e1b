"""Sites that are gone since the earlier run, or whose records have stopped arriving."""

from datetime import date

import polars as pl

from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import month_number, month_of

_LAST, _LAST_BEFORE = pl.col("last_record_month"), pl.col("last_record_month_before")


def gone_sites(before: pl.DataFrame, now: pl.DataFrame, issues: pl.LazyFrame, emissions: pl.LazyFrame) -> pl.DataFrame:
    """The `site_id` and `furnace_count` of sites that are gone, with the `as_of` of the earlier run if it had them.

    A site stays gone for as long as the earlier run's `issues` and `emissions` have it as missing and not signed off.
    """
    missing = issues.filter(code="missing_site", accepted=False).join(before.lazy(), on="site_id", how="anti")
    still = emissions.join(missing, on="site_id", how="semi").group_by("site_id")
    counts = still.agg(furnace_count=pl.col("lacking_count").max()).collect()
    known = pl.concat([before.select("site_id", "furnace_count", "as_of"), counts], how="diagonal_relaxed")
    return known.join(now, on="site_id", how="anti")


def missing_sites(
    before: pl.DataFrame, now: pl.DataFrame, gone: pl.DataFrame, awaited: pl.LazyFrame, as_of: date
) -> pl.DataFrame:
    """`missing_site` findings, from the `sites` tables of the two runs and each site's `last_awaited_month`."""
    # A site with nothing but errors stands out already, and its records did arrive.
    both = now.filter(pl.col("error_count") < pl.col("furnace_count")).join(before, on="site_id", suffix="_before")
    had_records = _LAST_BEFORE.is_not_null() | (pl.col("baseline_count_before") > 0)
    emptied = both.filter(had_records & _LAST.is_null() & (pl.col("baseline_count") == 0))
    shortened = both.filter(_LAST < _LAST_BEFORE, pl.col("as_of_before") <= as_of)
    stalled = both.filter(_LAST == _LAST_BEFORE, month_of(pl.col("as_of_before")) < month_number(as_of))
    if stalled.height:
        months = awaited.with_columns(pl.col("site_id").cast(pl.String)).collect()
        stalled = stalled.join(months, on="site_id").filter(pl.col("last_awaited_month") >= _LAST)

    since = pl.col("as_of_before")
    ending = {"month": _LAST.dt.offset_by("1mo"), "last": _LAST.dt.strftime("%Y-%m")}
    return gathered(
        [
            findings(gone.drop_nulls("as_of"), "missing_site.gone", since=pl.col("as_of")),
            findings(gone.filter(pl.col("as_of").is_null()), "missing_site.still_gone"),
            findings(emptied, "missing_site.emptied", since=since),
            findings(shortened, "missing_site.shortened", since=since, had=_LAST_BEFORE.dt.strftime("%Y-%m"), **ending),
            findings(stalled, "missing_site.stalled", since=since, **ending),
        ]
    )
