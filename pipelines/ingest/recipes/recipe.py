"""A recipe as frozen data. Rows and columns count from 0 here, and as a spreadsheet shows them in TOML."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

# What a `measure` or an id may mean, to leave its values out.
IGNORE = "ignore"
# What a unit may mean, for a line that is a charge and has no quantity.
NO_UNIT = "none"
TIME_FIELDS = (
    *("period_start", "period_end", "period", "date", "day"),
    *("month", "quarter", "fiscal_year", "calendar_year", "year"),
)
YEAR_FIELDS = ("fiscal_year", "calendar_year", "year")
# A table has records of its own if it has one of these.
QUANTITY_FIELDS = ("quantity", "used_quantity", "meter_reading", "closing_stock")


class Place(NamedTuple):
    """Where a field stands. Exactly one of the first seven is set; several `columns` are parts that add up.

    `means` translates what is written there; its key "" is for a blank.
    """

    text: str | None = None
    columns: tuple[int, ...] = ()
    header: str | None = None
    row: int | None = None
    above: int | None = None
    cell: tuple[int, int] | None = None
    name: Literal["file", "sheet", "folder"] | None = None
    fill: bool = False
    # The value is a part of the cell's text.
    within: bool = False
    means: tuple[tuple[str, str], ...] = ()
    # What each of `columns` is multiplied by: -1 for a discount, 1000 for kL among litres.
    times: tuple[float, ...] = ()


class Match(NamedTuple):
    """The rows whose cell in a column, or the columns whose cell in a `row`, has one of `texts`. * is a wildcard."""

    texts: tuple[str, ...]
    column: int | None = None
    header: str | None = None
    row: int | None = None


class Span(NamedTuple):
    """Rows or columns from `first` to `last`, both included. Without `last` it is open-ended."""

    first: int
    last: int | None = None

    def within(self, size: int) -> range:
        return range(self.first, size if self.last is None else min(self.last + 1, size))


@dataclass(frozen=True)
class TableRecipe:
    """One table on a sheet: a list with a record on each row or, with `values`, a cross table."""

    sheet: str | None = None
    rows: Span | None = None
    header_row: int | None = None
    values: tuple[Span, ...] = ()
    fields: Mapping[str, Place] = field(default_factory=dict)
    expect: tuple[tuple[tuple[int, int], str], ...] = ()
    keep: tuple[Match, ...] = ()
    drop: tuple[Match, ...] = ()
    totals: tuple[Match, ...] = ()
    drop_rows: tuple[int, ...] = ()
    total_rows: tuple[int, ...] = ()
    # Columns that are filled down for `keep`, `drop` and `totals`, beside those that a field fills.
    fill: tuple[int, ...] = ()
    ignore: tuple[int, ...] = ()
    zero: tuple[str, ...] = ()
    sign: int = 1
    scale: float = 1
    first_month: int | None = None
    # What a year is that does not say: "fiscal" or "calendar".
    years: str | None = None
    date_order: str | None = None
    skip_blanks: bool = False

    @property
    def is_outright(self) -> bool:
        """Whether it says where its figures are, rather than only amending what is proposed."""
        return bool(self.values) or any(name in self.fields for name in QUANTITY_FIELDS)

    def value_columns(self, width: int) -> list[int]:
        return [at for span in self.values for at in span.within(width) if at not in self.ignore]


@dataclass(frozen=True)
class Recipe:
    """`settings` are keys of portfolio.toml that hold for these files alone. `path` is where it was read from."""

    files: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()
    skip: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: tuple[TableRecipe, ...] = ()
    path: str | None = field(default=None, compare=False)


def letters(column: int) -> str:
    """A column as a spreadsheet names it: 0 is A, 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def spans_of(columns: list[int]) -> tuple[Span, ...]:
    spans: list[Span] = []
    for at in sorted(columns):
        if spans and spans[-1].last == at - 1:
            spans[-1] = Span(spans[-1].first, at)
        else:
            spans.append(Span(at, at))
    return tuple(spans)
