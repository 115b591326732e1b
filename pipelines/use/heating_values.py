"""The fuel's own values on a bill: its heating value holds for that row, and what is passed over is reported."""

import polars as pl

from fuelswitch.factor_db.units import HEAT, INVOICED, factor_units_per, measure_of
from fuelswitch.pipelines.checks.conversion import lpg_scale
from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.use import step_contract

# Of the usual heating value. Wet biomass and lean process gases lie within; a slip of the unit does not.
_BELIEVABLE = (0.2, 3.0)
# Its kWh or Mcal, taken for MJ, lie below.
_LEAST_OF_MAINS_GAS = 0.4
_BELIEVABLE_GJ = (0.1, 200.0)
_SMALL_UNITS = ("m3", "Nm3", "m3_satp", "kg", "L")


def take_heating_values(rows: pl.DataFrame, batch: Batch) -> Changes:
    """Add `own_hhv`, per unit of the fuel's factor."""
    fuel, unit, value = pl.col("fuel"), pl.col("value_unit"), pl.col("heating_value")
    rows = rows.filter(pl.col("quantity") != 0).with_columns(
        *map(batch.of_stream, ("fuel", "unit", "hhv_gj_per_unit", "has_own_hhv", "is_co2_supplied")),
        batch.of_row("heating_value"),
        value_unit=pl.coalesce(batch.of_row("heating_value_unit"), batch.of_row("unit")).cast(pl.String),
    )
    # City gas is sold at so many MJ to the Nm3, though the bill says m3.
    invoiced = (1.0, batch.reference.settings.invoice_m3_to_nm3)
    as_normal, as_invoiced = (
        factor_units_per(unit, fuel, pl.col("unit"), pl.lit(None, pl.Float64), m3) for m3 in invoiced
    )
    size = pl.when(fuel.str.starts_with("city_gas")).then(as_normal).otherwise(as_invoiced)
    if batch.reference.book.lpg_ratios.height:
        scale = pl.lit(lpg_scale(batch.purchases, batch)).gather("row")
        size *= pl.when(fuel == "lpg", unit.is_in(INVOICED)).then(scale).otherwise(1)
    stated = rows.filter(value.is_not_null(), measure_of(unit) != HEAT, pl.col("unit") != "MWh")
    own = pl.col("own_hhv")
    least = pl.when(fuel.str.contains("^(city|natural)_gas")).then(_LEAST_OF_MAINS_GAS).otherwise(_BELIEVABLE[0])
    is_believable = pl.coalesce(
        (own / pl.col("hhv_gj_per_unit")).is_between(least, _BELIEVABLE[1]), own.is_between(*_BELIEVABLE_GJ), False
    )
    # Bills state MJ per m3, kg or L, and no fuel has a GJ in so little.
    is_in_mj = batch.of_row("heating_value_unit").is_null() & unit.is_in(_SMALL_UNITS) & (value > 1)
    in_gj = pl.when(is_in_mj).then(value / 1000).otherwise(value)
    stated = stated.with_columns(own_hhv=in_gj / size).with_columns(is_believable=is_believable)

    passed_over = {
        "spec_assumption.heating_value": stated.filter(~pl.col("is_believable")).with_columns(source_value=value),
        "spec_assumption.carbon": rows.filter(batch.of_row("carbon_content").is_not_null(), ~pl.col("is_co2_supplied")),
        "spec_assumption.gas_group": rows.filter(
            batch.of_row("gas_group") == "12A", value.is_null(), ~pl.col("has_own_hhv")
        ),
    }
    faults = [
        RowFault(key, those.unique("stream", keep="first", maintain_order=True)) for key, those in passed_over.items()
    ]
    return Changes(stated.filter("is_believable"), faults)


STEP = Step(
    take_heating_values,
    step_contract("heating values", "own_hhv"),
    needs=("heating_value", "carbon_content", "gas_group"),
)
