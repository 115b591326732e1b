"""What all kinds of workbook share: a cell's value as text, merged cells, stray cells and reports of damage."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from fuelswitch.pipelines.ingest.containers.grid import (
    MAX_COLUMNS,
    MAX_SHEET_CELLS,
    POINT_OR_THOUSANDS,
    Form,
    Grid,
    Merged,
    Position,
    Sheet,
    Unreadable,
    cell_name,
    check_limit,
)

_MOST_STRAYS = 20
_FAR = (5_000, 200)  # empty rows, empty columns
_POINT_OR_THOUSANDS = re.compile(POINT_OR_THOUSANDS)


@dataclass
class Content:
    """What a sheet holds. `texts` are laid over `rows`; a reader may give either or both."""

    rows: list[list[str]] = field(default_factory=list)
    texts: dict[Position, str] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)
    strays: Collection[Position] = ()


def lazy_sheet(name: str | None, form: Form, read: Callable[[], Content], *, is_hidden: bool = False) -> Sheet:
    """A sheet that calls `read` when its grid is wanted."""

    def grid() -> Grid:
        with reporting_damage():
            content = read()
        strays = content.strays or (() if content.rows else find_strays(content.texts))
        rows = _overlaid(content.rows, {at: text for at, text in content.texts.items() if at not in strays})
        merged = _repeat_merged(rows, content.merged)
        return Grid(list(map(tuple, rows)), form, name, is_hidden, merged, [cell_name(*at) for at in sorted(strays)])

    return Sheet(name, is_hidden, grid)


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever a parser raises into Unreadable: each reports damage with whichever exception it happens on."""
    try:
        yield
    except Unreadable:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # a panic in Rust
            raise
        raise Unreadable("damaged", reason=str(error)) from error


def find_strays(filled: Collection[Position]) -> set[Position]:
    """The few cells that lie far beyond all others. Raises Unreadable if the sheet is too large without them.

    One such cell would have the whole rectangle up to it allocated.
    """
    strays: set[Position] = set()
    for axis, far in enumerate(_FAR):
        lines = sorted(at[axis] for at in filled if at not in strays)
        last = range(max(len(lines) - _MOST_STRAYS, 1), len(lines))
        if first_far := next((lines[at] for at in last if lines[at] - lines[at - 1] > far), None):
            strays |= {at for at in filled if at[axis] >= first_far}
    height, width = (max((at[axis] + 1 for at in filled if at not in strays), default=0) for axis in (0, 1))
    check_limit("columns", width, MAX_COLUMNS)
    check_limit("cells", height * width, MAX_SHEET_CELLS)
    return strays


def is_compact(rows: Collection[int], columns: Collection[int]) -> bool:
    """Whether a sheet with these filled rows and columns is within the limits, and has no room for a stray cell."""
    height, width = max(rows, default=0) + 1, max(columns, default=0) + 1
    has_no_gap = height - len(rows) < _FAR[0] and width - len(columns) < _FAR[1]
    return has_no_gap and width <= MAX_COLUMNS and height * width <= MAX_SHEET_CELLS


def texts_of(values: Iterable[Sequence[object]]) -> list[list[str]]:
    """Rows of values as rows of texts. Most cells are whole numbers, which are converted here to save a call each."""
    return [[str(int(v)) if type(v) is float and v.is_integer() else cell_text(v) for v in row] for row in values]


@lru_cache(maxsize=20_000, typed=True)
def cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        text = value.strip()
        return f"{text} " if _POINT_OR_THOUSANDS.match(text) else text
    return str(value.date() if isinstance(value, datetime) else value)


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100. A quoted or escaped % is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", code)


def as_percent(value: float) -> str:
    return f"{value * 100:.15g}%"


def _overlaid(rows: list[list[str]], texts: Mapping[Position, str]) -> list[list[str]]:
    if texts:
        width = max(max(column for _, column in texts) + 1, len(rows[0]) if rows else 0)
        rows += [[] for _ in range(max(texts)[0] + 1 - len(rows))]
        for row in rows:
            row.extend([""] * (width - len(row)))
        for (at, column), text in texts.items():
            rows[at][column] = text
    return rows


def _repeat_merged(rows: list[list[str]], merged: Iterable[Merged]) -> list[Merged]:
    """Write each merged range's value into all of its cells, and return the ranges that begin inside the grid."""
    inside = [(first, last) for first, last in merged if first[0] < len(rows) and first[1] < len(rows[0])]
    for (top, left), (bottom, right) in inside:
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return inside
