"""The `emissions` table: what each site's furnaces emitted in a fiscal year, and how many of them that covers."""

import polars as pl

from fuelswitch.pipelines.analysis.closing.service import in_service_during, with_service_months
from fuelswitch.pipelines.analysis.closing.states import MonthStates
from fuelswitch.pipelines.analysis.closing.unregistered import unregistered_service
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.closing import IS_LACKING
from fuelswitch.schemas.months import AVERAGE, first_month_of_year, fiscal_year
from fuelswitch.schemas.sums import total, total_if_any

_SITE_YEAR = ["site_id", "fiscal_year"]


def recorded_emissions(batch: Batch, states: MonthStates) -> dict[str, pl.DataFrame]:
    """A batch's parts of `emissions`: sums by site, year and scope, the furnaces covered, and those unregistered."""
    reference, month = batch.reference, pl.col("month")
    start_month = reference.settings.fiscal_year_start_month
    year = fiscal_year(month, start_month).cast(pl.Int32)
    is_counted = (month != AVERAGE) & (month < reference.this_month)
    if (is_error := batch.furnaces["status"] == "error").any():
        is_counted &= ~pl.lit(is_error).gather("furnace")
    # `monthly` is in the order of streams and months, so each stream's year is one run of rows.
    yearly = (
        batch.monthly.select("stream", "furnace", "co2_t", "energy_gj", fiscal_year=year, is_counted=is_counted)
        .filter("is_counted")
        .with_columns(key=pl.col("stream").cast(pl.Int64) * 2**12 + pl.col("fiscal_year"))
        .set_sorted("key")
    )
    unrated = yearly.filter(pl.col("co2_t").is_nan()).select("stream", "furnace", "fiscal_year")
    if unrated.height:
        yearly = yearly.with_columns(pl.col("co2_t", "energy_gj").fill_nan(None))
    sums = total_if_any if unrated.height else total
    scope = pl.lit((batch.streams["fuel"] == "electricity").cast(pl.Int64) + 1).gather("stream")
    site_sums = (
        yearly.group_by("key", maintain_order=True)
        .agg(pl.col("stream", "furnace", "fiscal_year").first(), sums(pl.col("co2_t")), sums(pl.col("energy_gj")))
        .with_columns(batch.of_furnace("site_id"), scope=scope)
        .group_by(*_SITE_YEAR, "scope")
        .agg(total_if_any(pl.col("co2_t")), total_if_any(pl.col("energy_gj")))
    )

    first = first_month_of_year(pl.col("fiscal_year"), start_month)
    years = pl.int_ranges(
        fiscal_year(pl.col("first_month"), start_month),
        fiscal_year(pl.lit(reference.this_month - 1), start_month) + 1,
        dtype=pl.Int32,
    )
    lacking = states.months.filter(IS_LACKING).select("furnace", fiscal_year=year)
    covered = (
        states.furnaces.filter(pl.col("status") != "error")
        .select("furnace", "site_id", "first_month", "in_service_from", "in_service_to", fiscal_year=years)
        .explode("fiscal_year")
        .filter(in_service_during(first, (first + 11).clip(None, reference.this_month - 1)))
        .filter(pl.col("first_month") <= pl.max_horizontal(first, "in_service_from"))
        .filter(~_has_unrecorded_fuel(batch))
        .join(lacking, on=["furnace", "fiscal_year"], how="anti")
    )
    counts = {"covered_1": pl.len(), "covered_2": pl.len()}
    if unrated.height:
        scopes = unrated.select("furnace", "fiscal_year", unrated_1=scope == 1, unrated_2=scope == 2)
        scopes = scopes.group_by("furnace", "fiscal_year").max()
        covered = covered.join(scopes, on=["furnace", "fiscal_year"], how="left")
        counts = {f"covered_{n}": pl.len() - pl.col(f"unrated_{n}").sum() for n in (1, 2)}
    covered = covered.group_by(_SITE_YEAR).agg(**counts).cast({"covered_1": pl.Int64, "covered_2": pl.Int64})
    return {"site_sums": site_sums, "covered_furnaces": covered, "unregistered": unregistered_service(batch)}


def _has_unrecorded_fuel(batch: Batch) -> pl.Expr:
    """For a `furnace` and `fiscal_year`: a fuel is known only as an average, or the coke beside biomass not at all."""
    averaged = (
        batch.monthly.select("furnace", "month", "quantity").filter(month=AVERAGE).filter(pl.col("quantity") != 0)
    )
    has_no_coke = (batch.furnaces["status"] == "ok") & batch.furnaces["baseline_co2_t"].is_null()
    since = fiscal_year(batch.of_furnace("monitored_from"), batch.reference.settings.fiscal_year_start_month)
    return pl.col("furnace").is_in(averaged["furnace"].implode()) | (
        pl.lit(has_no_coke).gather("furnace") & (pl.col("fiscal_year") >= since)
    )


def emissions(
    site_sums: pl.DataFrame,
    covered: pl.DataFrame,
    furnaces: pl.DataFrame,
    unregistered: pl.DataFrame,
    this_month: int,
    start_month: int,
) -> pl.DataFrame:
    """Every site has a row of scope 1 in every year, so that a site that sent nothing cannot drop out of a total."""
    this_year, last_months_year = (fiscal_year(pl.lit(this_month - back, pl.Int32), start_month) for back in (0, 1))
    years = pl.concat([site_sums["fiscal_year"], *pl.select(ended=this_year - 1, latest=last_months_year)]).unique()
    first = first_month_of_year(pl.col("fiscal_year"), start_month)
    registered = with_service_months(furnaces.select("site_id", "first_service_date", "end_date"))
    in_service = (
        pl.concat([registered, unregistered], how="diagonal_relaxed")
        .group_by("site_id", "in_service_from", "in_service_to")
        .len()
        .join(years.to_frame("fiscal_year"), how="cross")
        .group_by(_SITE_YEAR)
        .agg(furnace_count=(pl.col("len") * in_service_during(first, (first + 11).clip(None, this_month - 1))).sum())
        .filter((pl.col("furnace_count") > 0) | pl.col("site_id").is_in(furnaces["site_id"].unique().implode()))
    )
    electric = in_service.join(site_sums.filter(scope=2), on="site_id", how="semi")
    covered_count = pl.when(pl.col("scope") == 1).then("covered_1").otherwise("covered_2").fill_null(0)
    return (
        pl.concat([in_service.with_columns(scope=1), electric.with_columns(scope=2)])
        .cast({"scope": pl.Int64})
        .join(site_sums, on=[*_SITE_YEAR, "scope"], how="left")
        .join(covered, on=_SITE_YEAR, how="left")
        .with_columns(covered_count=covered_count, lacking_count=pl.col("furnace_count") - covered_count)
        .with_columns(
            # No record of a scope is a zero only where all the records are in.
            pl.coalesce(name, pl.when(pl.col("lacking_count") == 0).then(0.0))
            for name in ("co2_t", "energy_gj")
        )
        .with_columns(is_complete=(pl.col("lacking_count") == 0) & (pl.col("fiscal_year") < this_year))
    )
