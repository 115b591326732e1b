"""What a method has to say for itself, and the list of methods."""

from collections.abc import Iterator
from typing import Protocol

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods import coke_to_biomass, fuel_switch, furnace_replacement


class Method(Protocol):
    def obstacles(self) -> dict[str, pl.Expr]:
        """Why a furnace of the register can have no plan, by message key; the first that holds is reported."""

    def covers(self) -> pl.Expr:
        """Which rows of `phase`, `fuel` and `is_biogenic` lie within the method's boundary."""

    def yearly_quantities(self, plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
        """The yearly quantities that follow from the measured ones: `furnace`, `phase`, `fuel`, `quantity`."""

    def counterfactual(self, bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
        """What each monitored month would have used without the change, in rows like those of `bought`."""

    def conditions(self, facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
        """A frame for each condition of the methodology; see `screening`."""


METHODS: dict[str, Method] = {
    "fuel_switch": fuel_switch,
    "furnace_replacement": furnace_replacement,
    "coke_to_biomass": coke_to_biomass,
}


def by_method(rows: pl.DataFrame) -> Iterator[tuple[Method, pl.DataFrame]]:
    parts = rows.partition_by("method", as_dict=True)
    return ((method, parts[name,]) for name, method in METHODS.items() if (name,) in parts)
