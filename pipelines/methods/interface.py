"""The functions that every method's module has, and the list of methods."""

from collections.abc import Iterator
from typing import Protocol

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods import coke_to_biomass, fuel_switch, furnace_replacement


class Method(Protocol):
    def obstacles(self) -> dict[str, pl.Expr]:
        """Why a furnace of the register can have no plan, by message key; the first that holds is reported."""

    def within_boundary(self, batch: Batch) -> pl.Expr:
        """Which rows of `furnace`, `phase`, `fuel` and `is_biogenic` count in the method's figures."""

    def yearly_quantities(self, plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
        """The yearly quantities that follow from the measured ones: `furnace`, `phase`, `fuel`, `quantity`."""

    def yearly_reduction(self) -> pl.Expr:
        """The reduction, from a furnace's `baseline_co2_t`, `project_co2_t` and `leakage_co2_t`."""

    def baseline_use(self, bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
        """What each monitored month would have used without the change, in rows like those of `bought`."""

    def monthly_figures(self) -> dict[str, pl.Expr]:
        """Aggregations of a month's rows of USE, which also have its `leakage_co2_t`.

        They are `baseline_energy_gj`, `baseline_co2_t`, `project_co2_t` and `co2_reduction_t`.
        """


METHODS: dict[str, Method] = {
    "fuel_switch": fuel_switch,
    "furnace_replacement": furnace_replacement,
    "coke_to_biomass": coke_to_biomass,
}


def by_method(rows: pl.DataFrame) -> Iterator[tuple[Method, pl.DataFrame]]:
    """Each method that `rows` name, with its rows."""
    parts = rows.partition_by("method", as_dict=True)
    return ((method, parts[name,]) for name, method in METHODS.items() if (name,) in parts)


def is_within_boundary(batch: Batch) -> pl.Expr:
    """For rows of any `method`: whether they count in its figures."""
    return pl.coalesce(
        pl.when(pl.col("method") == name).then(method.within_boundary(batch)) for name, method in METHODS.items()
    )
