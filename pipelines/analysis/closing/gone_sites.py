"""Keeps a site that is gone since an earlier run from turning into a cut in emissions."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.closing import EMISSIONS, PROGRESS


def with_gone_sites(results: Results, gone: pl.DataFrame) -> Results:
    """Count each site's `furnace_count` as lacking in every year, unless its `missing_site` is signed off."""
    emissions = results.table("emissions")
    gone = gone.join(results.table("issues").filter(code="missing_site", accepted=False), on="site_id", how="semi")
    # A site that only the register has lost is lacking already.
    gone = gone.join(emissions, on="site_id", how="anti").select("site_id", lacking_count="furnace_count")
    if gone.is_empty():
        return results
    years = emissions["fiscal_year"].unique()
    rows = gone.join(years.to_frame(), how="cross").with_columns(scope=1, is_complete=False, covered_count=0)
    is_all_sites = pl.col("site_id").is_null()
    lacking = pl.when(is_all_sites, pl.col("fiscal_year").is_in(years.implode())).then(gone["lacking_count"].sum())
    progress = results.table("progress").with_columns(
        pl.when(~is_all_sites).then(pl.col("gap_co2_t", "after_started_co2_t", "after_plan_co2_t")),
        pl.col("is_complete") & ~is_all_sites,
        pl.col("lacking_count") + lacking.otherwise(0),
    )
    emissions = pl.concat([emissions, rows], how="diagonal_relaxed")
    return results.with_table(emissions, EMISSIONS).with_table(progress, PROGRESS)
