"""Splits the difference between a month's reduction and its plan into production, factor and performance."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.monitored_use import MONTH
from fuelswitch.schemas.sums import total

EFFECTS = ("performance_effect_t", "production_effect_t", "factor_effect_t")


def with_plan(months: pl.DataFrame, use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add `planned_reduction_t` and the three EFFECTS, which add up to the reduction less its plan.

    production   what the plan would save more, or less, at the month's output. Output is measured by the heat that the
                 furnace would have used without the change, and is taken to be as planned where that is unknown.
    factor       the CO2 of the month's own heat at its own factors, less the same heat at the plan's.
    performance  the rest: at the same output and the same factors, the furnace did better or worse than planned.

    The `figures` and `fuels` of the batch must still be those of the plan.
    """
    plans = batch.figures.select(
        "furnace",
        planned_reduction_t=pl.col("co2_reduction_t") / 12,
        planned_energy_gj=pl.col("baseline_energy_gj") / 12,
    )
    planned, planned_energy = pl.col("planned_reduction_t"), pl.col("planned_energy_gj")
    output_ratio = pl.when(planned_energy > 0).then(pl.col("baseline_energy_gj") / planned_energy).fill_null(1.0)
    difference = pl.col("co2_reduction_t") - planned
    # Leakage is the same at any output.
    production = (output_ratio - 1) * (planned + pl.col("leakage_co2_t"))
    factor = pl.col("factor_effect_t")
    return (
        months.join(plans, on="furnace", how="left", maintain_order="left")
        .join(_factor_effects(use, batch.fuels), on=MONTH, how="left", maintain_order="left")
        .with_columns(production_effect_t=production, performance_effect_t=difference - production - factor)
        .with_columns(pl.when(difference.is_not_null()).then(pl.col(EFFECTS)))
        .drop("planned_energy_gj")
    )


def _factor_effects(use: pl.DataFrame, planned_fuels: pl.DataFrame) -> pl.DataFrame:
    """A fuel takes the plan's factor of its own phase, else of the other. One that the plan lacks has no effect."""
    factors = planned_fuels.join(use, on="furnace", how="semi", maintain_order="left").select(
        "furnace", "phase", "fuel", planned_t_per_gj=pl.col("co2_t_per_unit") / pl.col("hhv_gj_per_unit")
    )
    of_either_phase = factors.drop("phase").unique(["furnace", "fuel"], keep="first", maintain_order=True)
    excess = pl.col("co2_t") - pl.col("energy_gj") * pl.coalesce("planned_t_per_gj", "planned_t_per_gj_right")
    return (
        use.filter(~pl.col("cancels"))
        .join(factors, on=["furnace", "phase", "fuel"], how="left", maintain_order="left")
        .join(of_either_phase, on=["furnace", "fuel"], how="left", maintain_order="left")
        .group_by(MONTH)
        .agg(factor_effect_t=total(pl.when(pl.col("phase") == "baseline").then(excess).otherwise(-excess)))
    )
