"""How a table's contract is written: each column's kind, range and meaning, once."""

from typing import Any, Literal

import pandera.polars as pa
import polars as pl

from fuelswitch.schemas.furnace_key import FURNACE_KEY, furnace_keys

# The kind tells the reader how to parse a cell, and fixes the column's type.
Kind = Literal[
    "id",  # trimmed and NFKC-normalised text
    "text",
    "number",
    "integer",
    "money",  # in the portfolio's currency without tax, whatever the header said (千円, 税込)
    "flag",
    "date",
    "month",  # its first day
    "fiscal_year",
    "fuel",  # a fuel id
    "unit",  # one of UNITS
    "price_unit",  # the one of UNITS that the price is per; the money part goes into the price
    "choice",  # a word from the column's vocabulary
]

_DTYPES: dict[str, Any] = {
    "number": pl.Float64,
    "money": pl.Float64,
    "integer": pl.Int64,
    "fiscal_year": pl.Int32,
    "flag": pl.Boolean,
    "date": pl.Date,
    "month": pl.Date,
}

# NaN and infinity fail it; null does not.
FINITE = pa.Check.in_range(-1e300, 1e300)


def column(kind: Kind, meaning: str, *checks: pa.Check, required: bool = False, dtype: Any = None) -> pa.Column:
    """A column whose every cell may be blank, unless it is `required`."""
    return pa.Column(
        dtype or _DTYPES.get(kind, pl.String),
        checks=list(checks),
        nullable=not required,
        description=meaning,
        metadata={"kind": kind},
    )


def figure_columns(**meanings: str) -> dict[str, pa.Column]:
    return {name: column("number", meaning, FINITE) for name, meaning in meanings.items()}


def count_columns(**meanings: str) -> dict[str, pa.Column]:
    return {name: column("integer", meaning, pa.Check.ge(0), required=True) for name, meaning in meanings.items()}


def table(
    name: str, meaning: str, columns: dict[str, pa.Column], key: tuple[str, ...] = (), unlinked: tuple[str, ...] = ()
) -> pa.DataFrameSchema:
    """A table in which `key`, if it has one, identifies a row and gives the order.

    A published table, which is one with `as_of`, gains `furnace_key` if it names furnaces. `unlinked` lists the columns
    that are no foreign keys in spite of their names (see star.py), since they may name what the run no longer has.
    """
    if {"as_of", "site_id", "furnace_id"} <= columns.keys():
        is_named = not (columns["site_id"].nullable or columns["furnace_id"].nullable)
        about = "`site_id` and `furnace_id` as one text, to join tables on. It is the same in every run."
        columns = {**columns, FURNACE_KEY: column("id", about, required=is_named)}
    return pa.DataFrameSchema(columns, name=name, description=meaning, metadata={"key": key, "unlinked": unlinked})


def key_of(contract: pa.DataFrameSchema) -> list[str]:
    return list((contract.metadata or {})["key"])


def dtypes_of(contract: pa.DataFrameSchema) -> dict[str, pl.DataType]:
    return {name: spec.dtype.type for name, spec in contract.columns.items()}


def empty(contract: pa.DataFrameSchema) -> pl.DataFrame:
    return pl.DataFrame(schema=dtypes_of(contract))


def validate(frame: pl.DataFrame, contract: pa.DataFrameSchema) -> None:
    """Raise pandera's `SchemaErrors`, with every failure, if the contract's columns in `frame` break it.

    pandera takes milliseconds for each column, however short. So each distinct check first runs once over all its
    columns end to end, and the contract is gone through column by column only to say what failed.
    """
    specs = {name: spec for name, spec in contract.columns.items() if name in frame}
    shared: dict[tuple[object, object], tuple[pa.Check, list[pl.Series]]] = {}
    is_sound = True
    for name, spec in specs.items():
        values = frame[name]
        is_sound &= values.dtype == spec.dtype.type and (spec.nullable or not values.has_nulls())
        for check in spec.checks if values.count() else ():
            shared.setdefault((check.error or id(check), values.dtype), (check, []))[1].append(values)
    if not (is_sound and all(_passes(check, pl.concat(columns)) for check, columns in shared.values())):
        pa.DataFrameSchema(specs, name=contract.name).validate(frame, lazy=True)


def _passes(check: pa.Check, values: pl.Series) -> bool:
    result = check(values.to_frame("values").lazy(), "values")
    return bool(result.check_passed.collect(engine="in-memory").item())


def conform(frame: pl.DataFrame, contract: pa.DataFrameSchema) -> pl.DataFrame:
    """The contract's columns in its order and types, validated. For tables we made: a failure is our bug."""
    if FURNACE_KEY in contract.columns:
        frame = frame.with_columns(furnace_keys(frame))
    conformed = pl.DataFrame([frame[name].cast(dtype) for name, dtype in dtypes_of(contract).items()])
    validate(conformed, contract)
    return conformed
