"""The `records` table: each purchase row with its file, its row and its fate."""

from collections import Counter
from datetime import date

import polars as pl

from fuelswitch.schemas.contract import conform
from fuelswitch.schemas.outputs import RECORDS

_RELATED = {"source_file": "related_file", "source_sheet": "related_sheet", "source_row": "related_row"}
_WORKED_OUT = ("quantity", "unit", "step", "hhv_gj_per_unit", "exchange_rate", "priced_quantity", *_RELATED.values())


def fate_counts(rows: pl.DataFrame) -> Counter[str]:
    return Counter(dict(rows["fate"].value_counts().iter_rows()))


def records_table(rows: pl.DataFrame, converted: pl.DataFrame, sources: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """`rows` as they were read, and beside each what `converted` knows of it."""
    places = rows.select("source", "source_row").join(sources, on="source", how="left", maintain_order="left")
    rows = rows.with_columns(
        pl.col("quantity", "unit", "amount").name.prefix("input_"),
        *places.select("source_file", "source_sheet"),
        **dict.fromkeys(_WORKED_OUT),
        as_of=as_of,
    ).with_columns(converted)
    # Until here it is a place in `rows`.
    related = rows["related_row"].cast(pl.UInt32)
    if related.count():
        rows = rows.with_columns(places[name].gather(related).alias(alias) for name, alias in _RELATED.items())
    return conform(rows, RECORDS)
