"""Intermediate figures of EN-S-003 that are published so that a verifier can redo its equations."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.electricity import KWH_PER_MWH, transition
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.pipelines.methods.furnace_replacement import electricity_intensity_mwh, fuel_intensity_gj
from fuelswitch.pipelines.methods.year_before import intensity_months, use_before
from fuelswitch.schemas.months import first_day, label
from fuelswitch.schemas.sums import total

_GRID_PARTS = ("marginal_t_per_kwh", "all_source_t_per_kwh", "all_source_weight")
_IS_REPLACED = (pl.col("method") == "furnace_replacement") & (pl.col("status") != "error")


def with_intensity_basis(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add P_before of eq. 6 and 8, and the months that it covers."""
    replaced = furnaces.filter(_IS_REPLACED)
    if replaced.is_empty():
        return furnaces.with_columns(
            production_before=pl.lit(None, pl.Float64), intensity_months=pl.lit(None, pl.String)
        )
    months = intensity_months(replaced, batch)
    basis = months.group_by("furnace").agg(
        production_before=total(pl.col("production")), intensity_months=label(pl.col("month")).str.join(", ")
    )
    return furnaces.join(basis, on="furnace", how="left", maintain_order="left")


def intensities(batch: Batch) -> pl.DataFrame | None:
    """A row per replaced furnace and old fuel, with its terms of eq. 6 or 8. None where no furnace is replaced."""
    replaced = batch.furnaces.filter(_IS_REPLACED)
    if replaced.is_empty():
        return None
    quantity, made = pl.col("quantity"), pl.col("production_before")
    units = batch.output.select("furnace", "production_unit").unique("furnace")
    return (
        use_before(replaced, batch)
        .join(units, on="furnace")
        .with_columns(
            intensity=pl.when(pl.col("fuel").is_in(ELECTRICITY))
            .then(electricity_intensity_mwh(quantity, made))
            .otherwise(fuel_intensity_gj(quantity, pl.col("hhv_gj_per_unit"), made))
        )
        .sort("furnace", "fuel")
    )


def with_grid_parts(months: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add Cmo, Ca and f(t) of section 6 to the monitored months that have a grid factor."""
    if not months["grid_t_per_kwh"].count():
        return months.with_columns(pl.lit(None, pl.Float64).alias(name) for name in _GRID_PARTS)
    # In its own first month a change takes the marginal factor alone.
    asked = months.select(
        "month",
        start_date=first_day(pl.col("month")),
        is_monitored=True,
        has_own_co2=False,
        co2_t_per_unit=pl.lit(None, pl.Float64),
        factor_source=pl.lit(None, pl.String),
    )
    marginal, all_source = (
        batch.reference.grid.apply(asked.with_columns(use_all_source_factor=flag))["co2_t_per_unit"] / KWH_PER_MWH
        for flag in (False, True)
    )
    blend = transition(pl.col("month"), batch.of_furnace("start_date"))
    weight = pl.when(batch.of_furnace("use_all_source_factor")).then(1.0).otherwise(blend)
    is_applied = pl.col("grid_t_per_kwh").is_not_null()
    return months.with_columns(
        marginal_t_per_kwh=pl.when(is_applied & (weight < 1)).then(marginal),
        all_source_t_per_kwh=pl.when(is_applied & (weight > 0)).then(all_source),
        all_source_weight=pl.when(is_applied).then(weight),
    )
