"""The tables `monitoring` and `monitoring_yearly`."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.plan_against_actual import EFFECTS
from fuelswitch.pipelines.methods.working import with_grid_parts
from fuelswitch.schemas.months import first_day, fiscal_year
from fuelswitch.schemas.sums import total_if_all

_SUMS = (
    *("production", "baseline_energy_gj", "baseline_co2_t", "project_energy_gj", "project_co2_t", "leakage_co2_t"),
    *("co2_reduction_t", "planned_reduction_t", *EFFECTS),
)


def monitoring_table(batch: Batch) -> pl.DataFrame:
    """The monitored months, with their running totals."""

    def running(name: str) -> pl.Expr:
        return pl.when("is_complete").then(name).cum_sum().forward_fill().over("furnace")

    return with_grid_parts(batch.monitoring, batch).with_columns(
        batch.of_furnace("passes_screening"),
        month=first_day(pl.col("month")),
        cumulative_reduction_t=running("co2_reduction_t"),
        cumulative_planned_t=running("planned_reduction_t"),
    )


def yearly_monitoring_table(batch: Batch) -> pl.DataFrame:
    """The sums of each fiscal year's complete months."""
    year = fiscal_year(pl.col("month"), batch.reference.settings.fiscal_year_start_month)
    return (
        batch.monitoring.group_by("furnace", fiscal_year=year, maintain_order=True)
        .agg(
            pl.col("method", "production_unit").drop_nulls().first(),
            *(total_if_all(pl.col(name).filter("is_complete")) for name in _SUMS),
            months_monitored=pl.len(),
            months_covered=pl.col("is_complete").sum(),
        )
        .with_columns(batch.of_furnace("passes_screening"))
    )
