"""The fuels that have an id, and the names that they go by."""

import polars as pl

from fuelswitch.factor_db.tables import data_table


def catalog() -> pl.DataFrame:
    """A row for each fuel. `unit` is the usual one; the set that supplies the factor may use another."""
    return data_table("fuels").select("fuel", "name_en", "name_ja", "state", "unit", "is_biogenic")


def fuel_names() -> pl.DataFrame:
    """Every id, every name printed in a set, and what suppliers and accounting systems write."""
    own = [catalog().select(name=column, fuel="fuel") for column in ("fuel", "name_en", "name_ja")]
    printed = data_table("printed_factors").select(name="printed_name", fuel="fuel")
    return pl.concat([*own, printed, data_table("fuel_names")]).unique(maintain_order=True)
