"""What both kinds of workbook share: a cell's value as text, and merged cells."""

import re
from collections.abc import Iterable
from datetime import datetime

from fuelswitch.pipelines.ingest.containers.grid import POINT_OR_THOUSANDS, Form, Grid, Merged, cells_of


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return f"{value} " if re.fullmatch(POINT_OR_THOUSANDS, value) else value
    return str(value.date() if isinstance(value, datetime) else value)


def is_percent_format(code: str) -> bool:
    """A quoted or escaped % is only a label, and does not multiply by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", code)


def as_percent(value: float) -> str:
    return f"{value * 100:.15g}%"


def sheet_grid(rows: list[list[str]], merged: Iterable[Merged], form: Form, name: str, *, is_hidden: bool) -> Grid:
    """The rows as a grid in which a merged cell repeats its value."""
    filled = [(first, last) for first, last in merged if first[0] < len(rows) and first[1] < len(rows[first[0]])]
    for (top, left), (bottom, right) in filled:
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return Grid(cells_of(rows), form, name, is_hidden, filled)
