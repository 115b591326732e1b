"""One table as a Parquet or CSV file, there and back."""

from pathlib import Path

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.furnace_key import FURNACE_KEY, furnace_key

# What a spreadsheet would take for a formula; Japanese Excel does so for the full-width signs too. Apostrophes
# already in front count, so that taking one off always gives the text back.
_FORMULA = r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])"
_HARMLESS = r"^-(?:[0-9][0-9,]*(?:\.[0-9]+)?)?$"


def write_parquet(table: pl.LazyFrame, path: Path) -> None:
    try:
        # Snappy is the most widely read. A fixed row group keeps the bytes the same however the rows arrive.
        table.sink_parquet(path, compression="snappy", row_group_size=2**17)
    except pl.exceptions.ComputeError as error:
        if "transport error" not in str(error):
            raise
        # polars does not say why it could not write a header. Writing on makes the system say so.
        with path.open("ab") as file:
            file.write(bytes(2**16))
        raise OSError(str(error)) from error


def without_formulas(text: pl.Expr) -> pl.Expr:
    """Put an apostrophe before any text that a spreadsheet would calculate."""
    is_formula = text.str.contains(f"^{_FORMULA}") & ~text.str.contains(_HARMLESS)
    return pl.when(is_formula).then("'" + text).otherwise(text).name.keep()


def write_csv(table: pl.LazyFrame, path: Path) -> None:
    table.with_columns(without_formulas(pl.col(pl.String))).sink_csv(path, include_bom=True)


def scan_parquet(path: Path, contract: DataFrameSchema) -> pl.LazyFrame:
    return _as_today(pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False), contract)


def scan_csv(path: Path, contract: DataFrameSchema) -> pl.LazyFrame:
    cells = pl.scan_csv(path.absolute(), glob=False, infer_schema=False)
    cells = cells.with_columns(pl.all().str.replace(f"^'({_FORMULA})", "${1}"))
    flags = [name for name in cells.collect_schema() if dtypes_of(contract).get(name) == pl.Boolean]
    dates = [name for name in cells.collect_schema() if dtypes_of(contract).get(name) == pl.Date]
    return _as_today(cells.with_columns(pl.col(flags) == "true", pl.col(dates).str.to_date("%Y-%m-%d")), contract)


def row_count(path: Path) -> int:
    return int(pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False).select(pl.len()).collect().item())


def _as_today(stored: pl.LazyFrame, contract: DataFrameSchema) -> pl.LazyFrame:
    """In the contract's columns and types. A column added since the file was written is blank, except for the key."""
    present = stored.collect_schema()
    absent = [name for name in contract.columns if name not in present]
    added = {name: furnace_key() if name == FURNACE_KEY else pl.lit(None) for name in absent}
    return stored.with_columns(**added).select(pl.col(name).cast(dtype) for name, dtype in dtypes_of(contract).items())
