"""Reading the CSV files that ship with the package, each through its contract."""

from functools import cache
from pathlib import Path

import pandera.polars as pa
import polars as pl

from fuelswitch.schemas import factors
from fuelswitch.schemas.contract import conform, dtypes_of, key_of

_DATA = Path(__file__).parent / "data"
CONTRACTS = {str(contract.name): contract for contract in factors.TABLES}


def set_file(factor_set: str) -> Path:
    return _DATA / "sets" / f"{factor_set}.csv"


def _read(path: Path, contract: pa.DataFrameSchema) -> pl.DataFrame:
    # Read as bytes, because polars would take brackets in the installation's path for a pattern.
    return pl.read_csv(path.read_bytes(), infer_schema=False, schema_overrides=dtypes_of(contract))


@cache
def data_table(name: str) -> pl.DataFrame:
    """The table whose contract in `schemas.factors` has this name."""
    contract = CONTRACTS[name]
    if contract is factors.PRINTED_FACTORS:
        files = [
            _read(set_file(factor_set), contract).with_columns(factor_set=pl.lit(factor_set))
            for factor_set in data_table("sets")["factor_set"]
        ]
        rows = pl.concat(files, how="diagonal")
    else:
        rows = _read(_DATA / f"{name}.csv", contract)
    if rows.select(key_of(contract)).is_duplicated().any():
        raise ValueError(f"{name}: two rows have the same {key_of(contract)}")
    return conform(rows, contract)
