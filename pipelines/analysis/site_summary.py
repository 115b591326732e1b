"""A row for each site, to see at a glance whether its files were read as they were meant."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.ingest.questions import causes
from fuelswitch.schemas.issue_table import with_acceptance


def open_errors(results: Results) -> pl.DataFrame:
    """The findings that are errors and have not been signed off."""
    errors = with_acceptance(results.findings.filter(pl.col("severity") == "error"), results.accepted)
    return errors.filter(pl.col("accepted_reason").is_null()).drop("accepted_reason")


def site_summary(results: Results) -> pl.DataFrame:
    """`site_id`, `is_read`, `furnaces`, `months`, `questions`, and `fuels`: each one's yearly quantity and price."""
    tables = results.tables
    furnaces = (
        tables["furnaces"]
        .group_by("site_id")
        .agg(furnaces=pl.len(), has_figures=pl.col("baseline_co2_t").is_not_null().any())
    )
    months = tables["monthly"].group_by("site_id").agg(months=pl.col("month").n_unique())
    priced = pl.col("quantity").filter(pl.col("cost").is_not_null()).sum()
    fuels = (
        tables["fuels"]
        .filter(pl.col("phase") == "baseline", pl.col("quantity").is_not_null())
        .group_by("site_id", "fuel", "unit")
        .agg(pl.col("quantity").sum(), price=pl.when(priced != 0).then(pl.col("cost").sum() / priced))
        .sort("fuel")
        .group_by("site_id")
        .agg(fuels=pl.struct("fuel", "quantity", "unit", "price"))
    )
    asked = causes(open_errors(results), results.sources).select(site_id="sites").explode("site_id").drop_nulls()
    questions = asked.lazy().group_by("site_id").agg(questions=pl.len())
    sites = furnaces.join(questions, on="site_id", how="full", coalesce=True)
    return (
        sites.join(months, on="site_id", how="left")
        .join(fuels, on="site_id", how="left")
        .with_columns(pl.col("furnaces", "months", "questions").fill_null(0))
        .select(
            "site_id",
            (pl.col("has_figures").fill_null(False) & (pl.col("questions") == 0)).alias("is_read"),
            *("furnaces", "months", "fuels", "questions"),
        )
        .sort("site_id")
        .collect()
    )
