"""The `records` table: each purchase row with its file, its row and its fate."""

from collections import Counter
from datetime import date

import polars as pl

from fuelswitch.schemas.contract import conform
from fuelswitch.schemas.outputs import RECORDS


def fate_counts(rows: pl.DataFrame) -> Counter[str]:
    return Counter(dict(rows["fate"].value_counts().iter_rows()))


def records_table(rows: pl.DataFrame, converted: pl.DataFrame, sources: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """`rows` as they were read, and beside each what `converted` knows of it."""
    rows = (
        rows.rename({"quantity": "input_quantity", "unit": "input_unit"})
        .with_columns(as_of=as_of, quantity=None, unit=None)
        .with_columns(converted)
        .join(sources.select("source", "source_file", "source_sheet"), on="source", how="left", maintain_order="left")
    )
    return conform(rows, RECORDS)
