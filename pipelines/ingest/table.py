"""What the reader hands on: rows, findings, and the files that they came from."""

from dataclasses import dataclass

import pandera.polars as pa
import polars as pl

from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.inputs import FATE, TIME_FORM
from fuelswitch.schemas.issues import SOURCES

_ABOUT = (
    "table",  # the contract's name; null for a file that is no table
    "sha256",
    "site_hint",  # the site that [sites], [defaults] or the file's name gives
    "read_as",  # the container, encoding and separator
    "columns",  # each header that was used, and as what
    "unused_columns",
    "assumed",  # what came from titles, names, [defaults] or a column's evidence
)
SOURCE_COLUMNS = pl.Schema({**SOURCES, **dict.fromkeys(_ABOUT, pl.String()), "header_row": pl.UInt32()})


@dataclass(frozen=True)
class Table:
    """`rows` follow `row_schema`, `findings` FINDINGS and `sources` SOURCE_COLUMNS. A good row's `fate` is null."""

    rows: pl.DataFrame
    findings: pl.DataFrame
    sources: pl.DataFrame


def row_schema(contract: pa.DataFrameSchema) -> dict[str, pl.DataType]:
    """The contract's columns and each row's place. The five time columns of a record become one period."""
    columns = dtypes_of(contract)
    if "period_start" in columns:
        columns = {name: dtype for name, dtype in columns.items() if name not in ("date", "month", "fiscal_year")}
        columns["time_form"] = TIME_FORM
    return columns | {"source": pl.UInt32(), "source_row": pl.UInt32(), "source_column": pl.Categorical(), "fate": FATE}
