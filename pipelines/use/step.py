"""What a step of use is, and how its changes are applied to the records."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.checks.faults import RowFault, apply_faults, leave_out
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.contract import validate
from fuelswitch.schemas.inputs import FATE
from fuelswitch.schemas.use import LEFT_OUT, in_time_order


class Changes(NamedTuple):
    """The records that a step changed, whole, and what it found wrong."""

    rows: pl.DataFrame
    faults: Sequence[RowFault] = ()


class Step(NamedTuple):
    """`change` gets the counted records, sorted by stream and time. Its result must keep `contract`."""

    change: Callable[[pl.DataFrame, Batch], Changes]
    contract: DataFrameSchema
    # The step is skipped unless some purchase has one of these columns. With none, it always runs.
    needs: tuple[str, ...] = ()


def apply_step(step: Step, batch: Batch) -> Batch:
    if step.needs and not batch.has(*step.needs):
        return batch
    rows = batch.counted
    changed, faults = step.change(rows, batch)
    if changed.height:
        changed = changed.select(*dict.fromkeys([*rows.columns, *step.contract.columns]))
        validate(changed, step.contract)
        if changed.height < rows.height:
            others = rows.filter(~pl.col("row").is_in(changed["row"].implode()))
            changed = pl.concat([others, changed], how="diagonal").sort("slot", "row")
        batch = batch.advanced(counted=in_time_order(changed))
    batch = apply_faults(list(faults), batch)
    if changed.height and "step" in step.contract.columns:
        batch = leave_out(batch, pl.col("step").replace_strict(LEFT_OUT, default=None, return_dtype=FATE))
    return batch
