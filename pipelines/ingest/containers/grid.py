"""What every container is turned into: cells of text, numbered as a spreadsheet would show them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import polars as pl

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 2_000
MAX_SHEET_CELLS = 30_000_000

# Stored as text, 1.234 may be a thousand and more. Such a text gets a space after it, which no stored number has.
POINT_OR_THOUSANDS = r"^(-?[0-9]{1,3}\.[0-9]{3})$"

# What ends a text in place of the part that a broken copy left blank.
CUT_MARK = "\ufffd"
# What stands in a grid for a formula that has no result.
UNCALCULATED = "=?"
# A spreadsheet's errors, also as other languages' CSV exports spell them. Python and polars both accept it.
ERROR_CELL = (
    r"^(?:#[¡¿]?[A-ZÄÖÜÍ][A-ZÄÖÜÍ/0_.]{1,14}[!?]|#N/[ADB]|#NV|#GETTING_DATA|#{4,}|(?:Err|エラー):[0-9]{3}|=\?)$"
)

Row = tuple[str, ...]
# A row and a column, counted from 0.
Position = tuple[int, int]
# The first and the last cell of a merged range.
Merged = tuple[Position, Position]


class Unreadable(Exception):
    """A file gives no cells. `key` and `details` word the finding."""

    def __init__(self, key: str, /, **details: str) -> None:
        super().__init__(key)
        self.key, self.details = f"unreadable_file.{key}", details


@dataclass(frozen=True)
class Form:
    """How a grid was stored. Without a separator, its numbers were stored as numbers."""

    container: str
    encoding: str = ""
    separator: str = ""
    counts_from_1904: bool = False

    def __str__(self) -> str:
        return " ".join(filter(None, [self.container, self.encoding, self.separator and repr(self.separator)]))


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a sheet or file, from A1. Whichever of `rows` and `cells` was not given is made on first use.

    `strays` names the few cells that lay far from all others and were left out.
    """

    content: pl.DataFrame | list[Row]
    form: Form
    sheet: str | None = None
    is_hidden: bool = False
    merged: Sequence[Merged] = ()
    strays: Sequence[str] = ()
    is_cut_off: bool = False

    @cached_property
    def cells(self) -> pl.DataFrame:
        """The grid as a frame with the columns "0", "1"..., in which a blank is null."""
        return cells_of(self.content) if isinstance(self.content, list) else self.content

    @cached_property
    def rows(self) -> list[Row]:
        """The grid as rows of one width, in which a blank is an empty text."""
        return self.content if isinstance(self.content, list) else rows_of(self.content)

    def head(self, count: int) -> list[Row]:
        return self.content[:count] if isinstance(self.content, list) else rows_of(self.content.head(count))

    @property
    def height(self) -> int:
        return len(self.content)

    @property
    def width(self) -> int:
        return len(next(iter(self.content), ())) if isinstance(self.content, list) else self.content.width


@dataclass(frozen=True)
class Sheet:
    """A sheet that is parsed only when `grid` is called, which may raise Unreadable."""

    name: str | None
    is_hidden: bool
    grid: Callable[[], Grid]


def is_error(text: str) -> bool:
    """Whether a cell holds an error such as #REF!, or a formula that was never calculated."""
    return text.startswith(("#", "=", "Err:", "エラー:")) and re.match(ERROR_CELL, text) is not None


def cell_name(row: int, column: int) -> str:
    """The name of a cell, such as AB12, from its position."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def check_limit(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise Unreadable(what, size=f"{size:,}", limit=f"{limit:,}")


def cells_of(rows: Sequence[Sequence[str]]) -> pl.DataFrame:
    """Rows of any lengths as a frame. An empty cell is null."""
    width = max(map(len, rows), default=0)
    check_limit("columns", width, MAX_COLUMNS)
    check_limit("cells", width * len(rows), 10 * MAX_SHEET_CELLS)
    columns = enumerate(zip_longest(*rows))
    return pl.DataFrame([pl.Series(str(at), [cell or None for cell in cells], pl.String) for at, cells in columns])


def rows_of(cells: pl.DataFrame) -> list[Row]:
    return [tuple(cell.strip() if cell else "" for cell in row) for row in cells.rows()]
