"""warehouse.duckdb: the run's tables and the history in one file that refers to no other."""

from pathlib import Path

import duckdb
import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.furnace_key import FURNACE_KEY, FURNACE_KEY_SQL
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.outputs import MONTHLY, TABLES

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # Left alone, DuckDB caches all of a large `monthly` as it writes. Each thread needs its share of the limit.
    "memory_limit": "1GB",
    "threads": 4,
    # BI tools bring their own, often older, DuckDB.
    "storage_compatibility_version": "v1.0.0",
}
_SQL_TYPES: dict[type[pl.DataType], str] = {
    pl.String: "VARCHAR",
    pl.Float64: "DOUBLE",
    pl.Int64: "BIGINT",
    pl.Int32: "INTEGER",
    pl.Boolean: "BOOLEAN",
    pl.Date: "DATE",
}


def write_warehouse(current: dict[str, Path], history: dict[str, list[Path]], path: Path) -> None:
    """Build it from Parquet files, given by table."""
    try:
        with duckdb.connect(path, config=_CONFIG) as database:
            database.execute("SET enable_progress_bar = false; BEGIN; CREATE SCHEMA history")
            for contract in TABLES:
                name = str(contract.name)
                _add_table(database, "main", contract, [current[name]])
                # Each run's `monthly` goes back to the first purchase, so its history would grow with the square.
                if contract is not MONTHLY:
                    _add_table(database, "history", contract, history[name])
            # Closing would write the file too, but would keep quiet about a full disk.
            database.execute("COMMIT; CHECKPOINT")
    except duckdb.Error as error:
        _refuse_damaged([file for name, files in history.items() if name != MONTHLY.name for file in files])
        if isinstance(error, duckdb.IOException | duckdb.TransactionException | duckdb.FatalException):
            raise OSError(str(error)) from error
        raise


def _refuse_damaged(files: list[Path]) -> None:
    for path in files:
        try:
            pl.read_parquet(path.absolute(), glob=False)
        except pl.exceptions.PolarsError as error:
            raise Refusal("publish.damaged_history", path=path) from error


def _add_table(database: duckdb.DuckDBPyConnection, schema: str, contract: DataFrameSchema, files: list[Path]) -> None:
    table = f'{schema}."{contract.name}"'
    columns = ", ".join(f'"{name}" {_SQL_TYPES[dtype.base_type()]}' for name, dtype in dtypes_of(contract).items())
    comments = [f'COLUMN {table}."{name}" IS {_quoted(spec.description)}' for name, spec in contract.columns.items()]
    database.execute(
        "; COMMENT ON ".join(
            [f"CREATE TABLE {table} ({columns})", f"TABLE {table} IS {_quoted(contract.description)}", *comments]
        )
    )
    # By name, since a month stored by another release may have fewer or more columns.
    database.execute(
        f"INSERT INTO {table} BY NAME SELECT COLUMNS('^({'|'.join(contract.columns)})$') "
        f"FROM read_parquet([{', '.join(map(_literal_path, files))}], union_by_name = true, hive_partitioning = false)"
    )
    if schema == "history" and FURNACE_KEY in contract.columns:
        # Months of format 1 were stored without it.
        database.execute(f"UPDATE {table} SET {FURNACE_KEY} = {FURNACE_KEY_SQL} WHERE {FURNACE_KEY} IS NULL")


def _literal_path(path: Path) -> str:
    """DuckDB reads a path as a pattern, and a folder may well be named `results [2026]`."""
    return _quoted("".join(f"[{letter}]" if letter in "[*?" else letter for letter in str(path.absolute())))


def _quoted(text: str | None) -> str:
    return "'" + (text or "").replace("'", "''") + "'"
