"""The year before a replacement: the fuel and the production that give the old furnace's intensity."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch

_LONGEST_STEP = 6


def year_before(furnaces: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The months before the change that give the intensity, with their production; and their fuel.

    They are the months that have both: either one alone would bend the ratio. Deliveries that come every two to
    six months cover the months between them.
    """
    month = pl.col("month")
    is_before = month.is_between(batch.of_furnace("base_from"), batch.of_furnace("base_to"), closed="left")
    fuel = batch.monthly.join(furnaces, on="furnace", how="semi", maintain_order="left").filter(is_before, "has_fuel")
    steps = month.unique().sort().diff().drop_nulls()
    rhythm = fuel.group_by("furnace").agg(
        with_fuel=month.unique(),
        is_lumpy=(steps.median() >= 2) & (steps.max() <= _LONGEST_STEP),
        since=month.min() - steps.max() + 1,
        until=month.max() + steps.max() - 1,
    )
    is_covered = pl.col("with_fuel").list.contains(month) | (pl.col("is_lumpy") & month.is_between("since", "until"))
    months = batch.output.filter(is_before).join(rhythm, on="furnace").filter(is_covered).sort("furnace", "month")
    return months, fuel.join(months, on=["furnace", "month"], how="semi", maintain_order="left")
