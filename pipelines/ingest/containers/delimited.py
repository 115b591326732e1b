"""CSV and other delimited text. polars reads what is regular; the csv module takes the rest."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import (
    CUT_MARK,
    MAX_COLUMNS,
    MAX_ROWS,
    Form,
    Grid,
    Unreadable,
    cells_of,
    check_limit,
)

_SEPARATORS = ("\t", ";", ",", "|")
_DECLARED = re.compile(rb'"?sep=([\t;,|])"?\r?\n', re.IGNORECASE)
_DIGITS = re.compile(r"[0-9]+")
_PIECE_BYTES = 100_000
# From this size on, copying files into one text costs more than parsing each.
_LARGE_BYTES = 1_000_000


@dataclass(frozen=True)
class Text:
    """Delimited text as UTF-8, not yet parsed. `encoding` is the one that the file was in."""

    text: bytes
    encoding: str

    @cached_property
    def height(self) -> int:
        return _line_count(self.text)

    def grid(self) -> Grid:
        if not self.text or self.text.isspace():
            raise Unreadable("empty")
        separator = separator_of(self.text)
        cells = read_delimited(self.text, separator)
        return Grid(cells, Form("CSV", self.encoding, separator), is_cut_off=is_cut_off(self.text, separator))


def is_cut_off(text: bytes, separator: str) -> bool:
    """Whether the text stops early: in zeros, or in a line that begins like those above but is short and unended."""
    if text.endswith((b"\n", CUT_MARK.encode())):
        return not text.endswith(b"\n")
    lines = text[-8000:].decode(errors="ignore").split("\n")[1:][-4:]
    rows = [next(csv.reader([line.replace("\r", "")], delimiter=separator), []) for line in lines]
    if len(rows) < 3 or len({len(row) for row in rows[:-1]}) > 1 or not 1 < len(rows[-1]) < len(rows[-2]):
        return False
    return _DIGITS.sub("0", rows[-1][0]) == _DIGITS.sub("0", rows[-2][0])


def separator_of(text: bytes) -> str:
    """The separator that splits the most lines. Past a few cells a line counts no more, for `1,234,567` splits too."""
    if declared := _DECLARED.match(text):
        return declared[1].decode()
    start = text[:20_000].decode(errors="ignore")

    def splits(separator: str) -> int:
        rows = islice(csv.reader(io.StringIO(start), delimiter=separator), 60) if separator in start else ()
        return sum(min(len(row) - 1, 4) for row in rows if row)

    return max(_SEPARATORS, key=splits)


def _line_count(text: bytes) -> int:
    # numpy counts several times faster than `bytes.count`, and more so in pieces that stay in the cache.
    letters = np.frombuffer(text, np.uint8)
    pieces = (letters[at : at + _PIECE_BYTES] for at in range(0, len(letters), _PIECE_BYTES))
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces) + (not text.endswith(b"\n"))


def read_delimited(text: bytes, separator: str) -> pl.DataFrame:
    if len(text) > MAX_ROWS:
        check_limit("rows", _line_count(text), MAX_ROWS)
    cells = _regular(text, separator)
    return _irregular(text, separator) if cells is None else cells


def read_together(files: Sequence[Text], separator: str) -> tuple[pl.DataFrame, list[int]] | None:
    """Parse the rows under the one header of several files, and count each file's. None if a line may not be a row."""
    texts, heights = [file.text for file in files], [file.height - 1 for file in files]
    if sum(map(len, texts)) < _LARGE_BYTES * len(texts):
        whole = [text if text.endswith(b"\n") else text + b"\n" for text in texts]
        start = whole[0].index(b"\n") + 1
        texts = [b"".join([whole[0], *(memoryview(text)[start:] for text in whole[1:])])]
    parts = [cells.slice(1) for text in texts if (cells := _regular(text, separator)) is not None]
    is_regular = len(parts) == len(texts) and len({part.width for part in parts}) == 1
    return (pl.concat(parts), heights) if is_regular and sum(map(len, parts)) == sum(heights) else None


def _regular(text: bytes, separator: str) -> pl.DataFrame | None:
    if b'"' in text and f'{separator} "'.encode() in text:
        return None
    # polars takes the width from the first line, which may be a title.
    widths = [line.count(separator.encode()) + 1 for line in text[:100_000].split(b"\n", 40)[:40]]
    check_limit("columns", widths[0], MAX_COLUMNS)
    is_titled = widths[0] < max(widths) <= MAX_COLUMNS and (widths[0] < 3 or b'"' not in text)
    padding = separator.encode() * (max(widths) - 1) + b"\n" if is_titled else b""
    try:
        cells = pl.read_csv(
            padding + text, has_header=False, separator=separator, infer_schema=False, n_rows=None, raise_if_empty=True
        )
    except pl.exceptions.PolarsError:
        return None
    cells.columns = [str(at) for at in range(cells.width)]
    return cells.slice(1) if padding else cells


def _irregular(text: bytes, separator: str) -> pl.DataFrame:
    rows, is_whole = _rows(text, separator, strict=True)
    if not is_whole:
        # A stray quote is harmless within its line; across lines it swallows rows.
        stopped_at = len(rows) + 1
        rows, is_whole = _rows(text, separator, strict=False)
        if not is_whole or any("\n" in cell.rstrip() for row in rows[stopped_at - 1 :] for cell in row):
            raise Unreadable("quote", row=str(stopped_at))
    return cells_of(rows)


def _rows(text: bytes, separator: str, *, strict: bool) -> tuple[list[list[str]], bool]:
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text.decode()), delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error:
        return rows, False
    return rows, True
