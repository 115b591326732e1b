"""The `progress` table: actual emissions against the targets, and what is left once the changes are made."""

import polars as pl

from fuelswitch.pipelines.analysis.closing.service import in_service_during, with_service_months
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.decisions import BASE_SCENARIO
from fuelswitch.schemas.issues import findings
from fuelswitch.schemas.months import first_month_of_year
from fuelswitch.schemas.near_ids import site_hints
from fuelswitch.schemas.sums import total, total_if_all, total_if_any

_FURNACE = ["site_id", "furnace_id"]
_KEY = ["site_id", "fiscal_year"]


def with_other_fuels(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add `other_fuels_co2_t`: the yearly CO2 of fuels that a furnace's method leaves out, and that stay."""
    if batch.reference.targets.is_empty():
        return furnaces
    others = batch.baseline.join(batch.fuels.filter(phase="baseline"), on=["furnace", "fuel"], how="anti")
    sums = others.group_by("furnace").agg(other_fuels_co2_t=total(pl.col("co2_t")))
    joined = furnaces.join(sums, on="furnace", how="left", maintain_order="left")
    return joined.with_columns(pl.col("other_fuels_co2_t").fill_null(0.0).fill_nan(None))


def usable_targets(targets: pl.DataFrame, sites: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The sound rows of the targets file, and a warning for each row of a site that the portfolio lacks."""
    targets = targets.filter(~pl.col("is_rejected"))
    is_known = pl.col("site_id").is_in(sites.implode()).fill_null(True)
    strangers = targets.filter(~is_known)
    if strangers.height:
        strangers = strangers.with_columns(source_value="site_id", hint=site_hints(strangers, sites))
    return targets.filter(is_known), findings(strangers, "not_read.target", source_column="site_id")


def progress(
    targets: pl.DataFrame,
    emissions: pl.DataFrame,
    furnaces: pl.DataFrame,
    unknown: pl.DataFrame,
    options: pl.DataFrame,
    this_year: int,
    start_month: int,
) -> pl.DataFrame:
    """Every year from the first record or target to the last, so that the path has no holes.

    `unknown` has the `site_id` and the months in service of further furnaces, whose yearly CO2 nobody knows.
    """
    since = pl.min_horizontal(pl.col("fiscal_year").min(), pl.lit(emissions["fiscal_year"].min()))
    until = pl.max_horizontal(pl.col("fiscal_year").max(), pl.lit(emissions["fiscal_year"].max()))
    years = targets.group_by("site_id").agg(fiscal_year=pl.int_range(since, until + 1, dtype=pl.Int32))
    years = years.explode("fiscal_year")
    later = years.filter(pl.col("fiscal_year") > this_year)
    rows = years
    for part in (
        targets.select(*_KEY, target_co2_t="co2_t"),
        yearly_actuals(emissions),
        _outlook(later, furnaces, unknown, options, start_month),
    ):
        rows = rows.join(part, on=_KEY, how="left", nulls_equal=True)
    return rows.with_columns(
        pl.col("is_complete").fill_null(False),
        pl.col("covered_count", "lacking_count").fill_null(0),
        gap_co2_t=pl.when("is_complete").then(pl.col("actual_co2_t") - pl.col("target_co2_t")),
    )


def _with_all_sites(rows: pl.DataFrame) -> pl.DataFrame:
    """Each row once under its site and once under the blank site, which stands for all."""
    return pl.concat([rows, rows.with_columns(site_id=pl.lit(None, pl.String))])


def yearly_actuals(emissions: pl.DataFrame) -> pl.DataFrame:
    """Both scopes together, for each site and for all."""
    by_site = emissions.group_by(_KEY, maintain_order=True).agg(
        total_if_any(pl.col("co2_t")),
        pl.col("is_complete").all(),
        pl.col("covered_count").min(),
        pl.col("lacking_count").max(),
    )
    return (
        _with_all_sites(by_site)
        .group_by(_KEY)
        .agg(
            pl.col("is_complete").all(),
            pl.col("covered_count", "lacking_count").sum(),
            actual_co2_t=total_if_any(pl.col("co2_t")),
        )
    )


def _outlook(
    years: pl.DataFrame, furnaces: pl.DataFrame, unknown: pl.DataFrame, options: pl.DataFrame, start_month: int
) -> pl.DataFrame:
    """Each furnace emits its project's CO2 if its change has started, and else its baseline's. Leakage is not its."""
    chosen = options.filter("selected", scenario=BASE_SCENARIO).select(*_FURNACE, chosen_co2_t="project_co2_t")
    stays = pl.when(pl.col("status") != "error").then("other_fuels_co2_t")
    started = pl.when("is_started").then("project_co2_t").otherwise("baseline_co2_t")
    yearly = with_service_months(furnaces).join(chosen, on=_FURNACE, how="left", maintain_order="left")
    yearly = yearly.select(
        "site_id",
        "in_service_from",
        "in_service_to",
        after_started_co2_t=started + stays,
        after_plan_co2_t=pl.coalesce("chosen_co2_t", started) + stays,
    )
    yearly = pl.concat([yearly, unknown], how="diagonal_relaxed")
    first = first_month_of_year(pl.col("fiscal_year"), start_month)
    paths = ("after_started_co2_t", "after_plan_co2_t")
    return (
        years.join(_with_all_sites(yearly), on="site_id", nulls_equal=True, maintain_order="left_right")
        .with_columns(pl.when(in_service_during(first, first + 11)).then(name).otherwise(0.0) for name in paths)
        .group_by(_KEY)
        .agg(total_if_all(pl.col(name)) for name in paths)
        .with_columns(pl.when(chosen.height > 0).then("after_plan_co2_t"))
    )
