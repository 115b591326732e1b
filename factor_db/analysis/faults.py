"""Checks on rows of `fuel_specs`. A faulty row stays in its frame, with `is_rejected` set."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import polars as pl

from fuelswitch.schemas.issues import ERRORS, findings, gathered

# Rows, and what was found in them.
Checked = tuple[pl.DataFrame, pl.DataFrame]


class Fault(NamedTuple):
    key: str
    column: str
    when: pl.Expr
    details: Mapping[str, pl.Expr | str | float] = {}


def checked(rows: pl.DataFrame, faults: Iterable[Fault]) -> Checked:
    """Report each fault of the rows still standing, and reject the rows with an error."""
    listed = list(faults)
    hits = rows.select((f.when & ~pl.col("is_rejected")).fill_null(False).alias(str(n)) for n, f in enumerate(listed))
    found, is_rejected = [], rows["is_rejected"]
    for fault, hit in zip(listed, hits, strict=True):
        if hit.any():
            place: dict[str, pl.Expr | str | float] = {
                "source_column": fault.column,
                "source_value": pl.col(fault.column),
            }
            found.append(findings(rows.filter(hit), fault.key, **{**place, **fault.details}))
            if fault.key.partition(".")[0] in ERRORS:
                is_rejected = is_rejected | hit
    return rows.with_columns(is_rejected=is_rejected), gathered(found)
