"""The tables with a row per furnace and month, while they wait to be written: their text is kept as categories."""

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.contract import dtypes_of, validate
from fuelswitch.schemas.furnace_key import furnace_key


def conform_compact(rows: pl.DataFrame, batch: Batch, contract: DataFrameSchema) -> pl.DataFrame:
    """`conform` for many rows of each `furnace`. A category takes a quarter of the memory of a text."""
    texts = [name for name, dtype in dtypes_of(contract).items() if dtype == pl.String]
    contract = contract.update_columns({name: {"dtype": pl.Categorical} for name in texts})
    ids = batch.furnaces.select("site_id", "furnace_id", furnace_key()).cast(pl.Categorical)
    rows = rows.with_columns(*ids[rows["furnace"]], as_of=batch.reference.as_of)
    conformed = pl.DataFrame([rows[name].cast(dtype) for name, dtype in dtypes_of(contract).items()])
    validate(conformed, contract)
    return conformed


def with_plain_text(table: pl.LazyFrame) -> pl.LazyFrame:
    """In the contract's own types. The text is only made a few rows at a time, as the table is read."""
    return table.cast({pl.Categorical: pl.String})
