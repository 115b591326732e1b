"""Rows of the user's own factor sets that go unused because their fuel is misspelt."""

from collections.abc import Collection, Mapping

import polars as pl

from fuelswitch.factor_db.fuels import catalog, fuel_names
from fuelswitch.schemas.issues import finding, gathered
from fuelswitch.schemas.words import nearest


def misspelt_fuels(own_sets: Mapping[str, pl.DataFrame], used: Collection[str]) -> pl.DataFrame:
    """A warning for each new fuel that no figure uses, and whose name is like that of a fuel that its set lacks.

    An unknown name in a set defines a new fuel, so a slip there is no error, and the next set's factor is taken.
    """
    found = []
    for rows in own_sets.values():
        unused = rows.filter(~pl.col("fuel").cast(pl.String).is_in([*catalog()["fuel"], *used]))
        lacking = list(set(used) - set(rows["fuel"]))
        names = dict(fuel_names().filter(pl.col("fuel").is_in(lacking)).iter_rows())
        for source, row, fuel in unused.select("source", "source_row", "fuel").iter_rows():
            if near := nearest(fuel, names):
                place = {"source": source, "source_row": row, "source_column": "fuel", "source_value": fuel}
                found.append(finding("not_read.own_fuel", **place, near=names[near]))
    return gathered(found)
