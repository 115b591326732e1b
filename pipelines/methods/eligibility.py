"""Gathers the facts that the credit methodologies' conditions are judged on."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.pipelines.methods.interface import by_method
from fuelswitch.schemas.sums import total, total_if_all

_COLUMNS = ("method", "criterion", "result", "evidence", "fill_in", "documents")


def primary_energy_gj(reference: Reference) -> pl.Expr:
    """A row's heat as Japan's energy reports count it: electricity by the fuel that a power station burns for it."""
    generated = pl.col("quantity") * reference.electricity_primary_gj_per_mwh
    return pl.when(pl.col("fuel").is_in(ELECTRICITY)).then(generated).otherwise("energy_gj")


def screened(use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row per furnace and condition."""
    parts = [pl.DataFrame(schema={"furnace": pl.UInt32, **dict.fromkeys(_COLUMNS, pl.String)})]
    furnaces = batch.furnaces.filter(pl.col("method") != "fuel_switch")
    if furnaces.height:
        for method, facts in by_method(_facts(furnaces, use, batch)):
            parts += method.conditions(facts, batch)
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
    needs_supplier = (pl.col("state") == "solid") | (pl.col("fuel") == "city_gas")
    is_unsupplied = needs_supplier & (pl.col("quantity") != 0) & ~pl.col("is_supplied")
    sums = rows.group_by("furnace").agg(
        *(
            total_if_all(pl.col(kind).filter(pl.col("phase") == phase)).alias(f"{phase}_{kind}")
            for phase in ("baseline", "project")
            for kind in ("gj", "primary_gj")
        ),
        unsupplied=pl.col("fuel").filter(is_unsupplied).unique().sort().str.join(", "),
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
    for part in (sums, main, batch.figures.select("furnace", "cost_saving")):
        furnaces = furnaces.join(part, on="furnace", how="left", maintain_order="left")
    return furnaces
