"""A plain change of fuel: the Ministry of the Environment's furnace fuel-switch tool v1.0 ("the tool")."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.sums import total, total_if_all

ELECTRICITY = ("electricity", "self_generated_electricity")
TOOL_FACTOR_SET = "moe-furnace-1.0"
TOOL_MOST_FUELS = 2
# The tool's conditions of use, 2 (2) to (5): the charge itself reacts or burns, or the furnace is too complex.
_OTHER_TYPES = (
    "blast_furnace",
    "converter",
    "coke_oven",
    "reformer",
    "dry_distillation",
    "reflow",
    "cement_kiln",
    "incinerator",
)


def energy_gj(quantity: pl.Expr, hhv_gj_per_unit: pl.Expr) -> pl.Expr:
    """Gross heat (the tool, eq. 1, 2 and 12)."""
    return quantity * hhv_gj_per_unit


def co2_t(quantity: pl.Expr, co2_t_per_unit: pl.Expr) -> pl.Expr:
    """The tool, eq. 4, 5 and 13."""
    return quantity * co2_t_per_unit


def cost(quantity: pl.Expr, price: pl.Expr) -> pl.Expr:
    """The tool, eq. 7, 8 and 15."""
    return quantity * price


def self_consumption_factor(fuel: pl.Expr, lng_self_consumption_pct: pl.Expr) -> pl.Expr:
    """Fuel bought per fuel that reaches the furnace (the tool, eq. 11). Only an LNG vaporiser burns any."""
    return pl.when(fuel == "lng").then(1 + lng_self_consumption_pct.fill_null(0) / 100).otherwise(1.0)


def project_quantity(heat_gj: pl.Expr, hhv_gj_per_unit: pl.Expr, self_consumption: pl.Expr) -> pl.Expr:
    """Target fuel to buy, in its own unit (the tool, eq. 10 and 11)."""
    return heat_gj / hhv_gj_per_unit * self_consumption


def heat_of(rows: pl.DataFrame) -> pl.DataFrame:
    """Each furnace's `heat_gj`: the sum over rows with a quantity and a heating value."""
    heat = (
        pl.when(pl.col("quantity") != 0).then(energy_gj(pl.col("quantity"), pl.col("hhv_gj_per_unit"))).otherwise(0.0)
    )
    return rows.with_columns(heat_gj=heat).group_by("furnace").agg(total_if_all(pl.col("heat_gj")))


def target_for_heat(plans: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The target fuel that delivers each plan's `heat_gj`."""
    heating_values = rates.select("furnace", "phase", "fuel", "hhv_gj_per_unit")
    rows = plans.with_columns(phase=pl.lit("project"), fuel="target_fuel")
    extra = self_consumption_factor(pl.col("fuel"), pl.col("lng_self_consumption_pct"))
    return rows.join(heating_values, on=["furnace", "phase", "fuel"], how="left").select(
        "furnace", "phase", "fuel", quantity=project_quantity(pl.col("heat_gj"), pl.col("hhv_gj_per_unit"), extra)
    )


def obstacles() -> dict[str, pl.Expr]:
    kind = pl.col("furnace_type")
    return {
        "out_of_scope.electric": kind == "electric",
        "out_of_scope.cupola": kind == "cupola",
        "out_of_scope.type": kind.is_in(_OTHER_TYPES),
        "out_of_scope.process_co2": pl.col("has_process_co2"),
        "out_of_scope.efficiency": pl.col("efficiency_changes"),
        "out_of_scope.electrification": pl.col("target_fuel").is_in(ELECTRICITY),
        "no_plan": pl.col("target_fuel").is_null(),
    }


def covers() -> pl.Expr:
    return pl.lit(True)


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The same gross heat before and after."""
    return target_for_heat(plans.join(heat_of(measured), on="furnace"), rates)


def counterfactual(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The heat actually bought, less the vaporiser's, at the baseline's CO2 per GJ."""
    extra = self_consumption_factor(pl.col("fuel"), batch.of_furnace("lng_self_consumption_pct"))
    heat = (
        bought.with_columns(pl.col("energy_gj") / extra)
        .group_by("furnace", "month")
        .agg(total_if_all(pl.col("energy_gj")))
    )
    before = (
        batch.baseline.join(heat, on="furnace", how="semi", maintain_order="left")
        .group_by("furnace")
        .agg(before_co2=total(pl.col("co2_t")), before_gj=total(pl.col("energy_gj")))
        .filter(pl.col("before_gj") > 0)
    )
    return heat.join(before, on="furnace").select(
        "furnace", "month", "energy_gj", co2_t=pl.col("energy_gj") * pl.col("before_co2") / pl.col("before_gj")
    )


def conditions(facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
    """None: the tool is no credit methodology, so a plain switch never passes the screening."""
    return []
