"""Gathers the facts that the credit methodologies' conditions are judged on."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.pipelines.ingest.reference.electricity import LACKS_SUPPLIER_VALUES
from fuelswitch.pipelines.methods.conditions import CONDITIONS
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.schemas.months import fiscal_year
from fuelswitch.schemas.sums import total, total_if_all

_COLUMNS = ("method", "criterion", "result", "evidence", "fill_in", "documents")


def primary_energy_gj(reference: Reference) -> pl.Expr:
    """A row's heat as Japan's energy reports count it: electricity by the fuel that a power station burns for it."""
    generated = pl.col("quantity") * reference.electricity_primary_gj_per_mwh
    return pl.when(pl.col("fuel").is_in(ELECTRICITY)).then(generated).otherwise("energy_gj")


def screened(use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The rows of `eligibility`: one for each furnace of a credit method and each of its conditions."""
    parts = [pl.DataFrame(schema={"furnace": pl.UInt32, **dict.fromkeys(_COLUMNS, pl.String)})]
    furnaces = batch.furnaces.filter(pl.col("method") != "fuel_switch")
    if furnaces.height:
        for (method,), facts in _facts(furnaces, use, batch).partition_by("method", as_dict=True).items():
            parts += CONDITIONS[method](facts, batch)
    return pl.concat(parts).sort("furnace", "criterion")


def _facts(furnaces: pl.DataFrame, use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The register, with the fuels of the complete monitored months or, until there is one, of the plan."""
    monitored = use.join(
        batch.monitoring.filter("is_complete"), on=["furnace", "month"], how="semi", maintain_order="left"
    )
    states = batch.reference.book.timeline.select("fuel", "state").unique()
    planned = batch.fuels.join(monitored, on="furnace", how="anti", maintain_order="left")
    planned = planned.join(states, on="fuel", how="left", maintain_order="left")
    rows = (
        pl.concat([monitored, planned], how="diagonal")
        .join(furnaces, on="furnace", how="semi", maintain_order="left")
        .with_columns(gj="energy_gj", primary_gj=primary_energy_gj(batch.reference))
    )
    is_used = pl.col("quantity") != 0
    is_grid = is_used & (pl.col("fuel") == "electricity")
    sums = rows.group_by("furnace").agg(
        *(
            total_if_all(pl.col(kind).filter(pl.col("phase") == phase)).alias(f"{phase}_{kind}")
            for phase in ("baseline", "project")
            for kind in ("gj", "primary_gj")
        ),
        uses_grid=is_grid.any(),
        has_retailer_factor=(is_grid & pl.col("is_supplied")).any(),
    )
    generated = _with_generators(rows.filter(is_used, pl.col("fuel") == "self_generated_electricity"), batch)
    lacking = [rows.filter(is_used, LACKS_SUPPLIER_VALUES).select("furnace", "fuel")]
    lacking.append(generated.select("furnace", fuel="unsupplied").explode("fuel").drop_nulls())
    unsupplied = pl.concat(lacking).group_by("furnace").agg(unsupplied=_listed(pl.col("fuel")))
    year = pl.col("fiscal_year")
    unrecorded = (
        generated.drop_nulls("month")
        .group_by("furnace")
        .agg(years_unrecorded=_listed(year.filter(year.ne_missing(pl.col("recorded_year"))).cast(pl.String)))
    )
    main = (
        rows.filter(pl.col("phase") == "project")
        .group_by("furnace", "fuel")
        .agg(total(pl.col("primary_gj")), months_used=(pl.col("quantity") > 0).sum())
        .sort("primary_gj", "fuel")
        .group_by("furnace")
        # The old fuel's last bill may fall in the first month after the change.
        .agg(main_fuel=pl.col("fuel").last(), fuels_in_use=pl.col("fuel").filter(pl.col("months_used") > 1))
    )
    for part in (sums, unsupplied, unrecorded, main, batch.figures.select("furnace", "cost_saving")):
        furnaces = furnaces.join(part, on="furnace", how="left", maintain_order="left")
    return furnaces.with_columns(pl.when(pl.col("uses_grid").is_not_null()).then(pl.col("unsupplied").fill_null("")))


def _with_generators(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add the generators' `recorded_year` that gave each row its factor, and that year's `unsupplied` fuels."""
    reference = batch.reference
    month = pl.col("month").fill_null(reference.this_month)
    wanted = rows.select(
        "furnace",
        "month",
        batch.of_furnace("site_id"),
        fiscal_year=fiscal_year(month, reference.settings.fiscal_year_start_month).cast(pl.Int32),
    )
    years = reference.generator_years.with_columns(recorded_year="fiscal_year").sort("fiscal_year")
    return wanted.sort("fiscal_year").join_asof(years, on="fiscal_year", by="site_id", check_sortedness=False)


def _listed(names: pl.Expr) -> pl.Expr:
    return names.unique().sort().str.join(", ")
