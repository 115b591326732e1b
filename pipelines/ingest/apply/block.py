"""Records as text: the tables that have the same fields, as one frame with a column for each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import Form
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import TableRecipe, letters


@dataclass(eq=False)
class Origin:
    """One table in a file or sheet. `decided` collects what its cells' evidence settled, for `check` to show."""

    source: int
    file: int
    form: Form
    proposal: Proposal
    constants: dict[str, str]
    doubts: list[Doubt]
    decided: dict[str, str] = field(default_factory=dict)

    @property
    def table(self) -> TableRecipe:
        return self.proposal.table

    @property
    def header_row(self) -> int | None:
        """As a spreadsheet numbers it."""
        return None if self.table.header_row is None else self.table.header_row + 1

    def column_name(self, at: int) -> str:
        headers = self.proposal.headers
        return headers[at] if at < len(headers) and headers[at] else letters(at)

    def header(self, name: str) -> str | None:
        """The header of the column that a field stands in, if it stands in one."""
        name, _, part = name.partition("+")
        place = self.table.fields.get(name)
        return self.column_name(place.columns[int(part or 0)]) if place and place.columns else None

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that the table does not read."""
        headers, table = self.proposal.headers, self.table
        used = {at for place in table.fields.values() for at in place.columns} | {*table.value_columns(len(headers))}
        return [header for at, header in enumerate(headers) if header and at not in used]

    def description(self) -> dict[str, Any]:
        """How the table was read, for `check --verbose`."""
        table = self.table
        read = [
            f"{' + '.join(map(self.column_name, p.columns))} → {name}"
            for name, p in sorted(table.fields.items(), key=lambda f: f[1].columns)
            if p.columns
        ]
        read += [
            f"{letters(span.first)}:{'' if span.last is None else letters(span.last)} → values" for span in table.values
        ]
        read += [
            f"{place.row + 1}:{place.row + 1} → {name}" for name, place in table.fields.items() if place.row is not None
        ]
        return {
            "read_as": str(self.form),
            "header_row": self.header_row,
            "columns": "\n".join(read),
            "unused_columns": "\n".join(self.unused),
            "assumed": "\n".join(f"{name} = {value}" for name, value in (self.constants | self.decided).items()),
        }


def description_of(origins: list[Origin]) -> dict[str, Any]:
    """How a sheet was read. A column is unused only if none of the sheet's tables reads it."""
    first, *rest = descriptions = [origin.description() for origin in origins]
    if not rest:
        return first
    lines = {name: [each[name].splitlines() for each in descriptions] for name in ("columns", "assumed")}
    own, *others = (origin.unused for origin in origins)
    unused = [header for header in own if all(header in other for other in others)]
    return (
        first
        | {name: "\n".join(dict.fromkeys(chain.from_iterable(each))) for name, each in lines.items()}
        | {"unused_columns": "\n".join(unused)}
    )


@dataclass
class Block:
    """Beside the text, `cells` has `source_row`, and `part`: the place of the row's table in `origins`.

    The further parts of a field that adds up are named `amount+1` and so on. A cross table's rows have the `header`
    of their value's column.
    """

    cells: pl.DataFrame
    origins: list[Origin]
    _spellings: dict[str, tuple[pl.Series, pl.Series]] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.cells

    def spread(self, value: Callable[[Origin], Any], dtype: Any = pl.String) -> pl.Expr:
        """What a row's table says, for each row of `cells` or of a selection of them."""
        values = [value(origin) for origin in self.origins]
        if len(set(values)) == 1:
            return pl.lit(values[0], dtype)
        return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("part"))

    def column(self, values: pl.Expr) -> pl.Series:
        return self.cells.with_columns(values.alias("value"))["value"]

    def spellings(self, name: str) -> tuple[pl.Series, pl.Series]:
        """A column's distinct texts, and each row's place among them. Millions of rows repeat a few words."""
        if name not in self._spellings:
            # Categories of the column's own number its texts from 0, in one pass.
            distinct = pl.Categories.random()
            places = self.cells[name].fill_null("").cast(pl.Categorical(distinct))
            self._spellings[name] = distinct.to_series().alias(name), places.to_physical()
        return self._spellings[name]

    def mapped(self, name: str, meaning: Callable[[str], Any], dtype: Any) -> pl.Series:
        """A column with each distinct text looked up once. A blank is null."""
        distinct, at = self.spellings(name)
        return pl.Series(name, [meaning(text) if text else None for text in distinct], dtype).gather(at)

    def replace(self, name: str, texts: pl.Series) -> None:
        self.cells = self.cells.with_columns(texts.alias(name))
        self._spellings.pop(name, None)
