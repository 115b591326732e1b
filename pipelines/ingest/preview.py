"""How one file is read, for a person to look at: its grids, its recipe, each cell's role and its records."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from fuelswitch.pipelines.ingest.apply.cells import row_fates, value_columns
from fuelswitch.pipelines.ingest.chunk import Chunk
from fuelswitch.pipelines.ingest.containers.grid import Grid, Row, rows_of
from fuelswitch.pipelines.ingest.context import NUMERIC, kinds_of
from fuelswitch.pipelines.ingest.portfolio import Portfolio
from fuelswitch.pipelines.ingest.recipes.folder import recipe_path_for
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe, Span, TableRecipe
from fuelswitch.pipelines.ingest.recipes.toml_form import recipe_to_toml
from fuelswitch.pipelines.ingest.table import Table
from fuelswitch.schemas.inputs import PURCHASES
from fuelswitch.schemas.issues import Refusal

# A label that is written once may stand this far above the rows that are shown.
_LOOK_BACK = 500
_PRECEDENCE = ("unused", "", "dropped", "total")


class Role(NamedTuple):
    """`kind` is value, label, header, left_out or blank. `detail` is the field, or why the cell is left out."""

    text: str
    kind: str
    detail: str = ""


@dataclass(frozen=True)
class Preview:
    """`recipe` is the user's, completed by the proposer."""

    grids: dict[str | None, Grid]
    recipe: Recipe
    table: Table

    def roles(self, sheet: str | None, first: int, last: int) -> list[list[Role]]:
        """The cells of the rows from `first` up to `last`, counted from 0."""
        grid, start = self.grids[sheet], max(first - _LOOK_BACK, 0)
        rows = grid.rows[start:last] if isinstance(grid.content, list) else rows_of(grid.cells[start:last])
        found: dict[tuple[int, int], tuple[str, str]] = {}
        for table in (table for table in self.recipe.tables if table.sheet == sheet):
            for cell, role in _roles(table, grid.head(_LOOK_BACK), rows, start):
                if cell not in found or _weight(role) > _weight(found[cell]):
                    found[cell] = role
        return [
            [
                Role(text, *found.get((row, at), ("left_out", "unused"))) if text else Role("", "blank")
                for at, text in enumerate(cells)
            ]
            for row, cells in enumerate(rows[first - start :], first)
        ]


def _weight(role: tuple[str, str]) -> int:
    """A cell that one table leaves out may be another's value."""
    return _PRECEDENCE.index(role[1]) if role[0] in ("left_out", "header") else len(_PRECEDENCE)


def _roles(
    table: TableRecipe, head: list[Row], rows: list[Row], start: int
) -> Iterator[tuple[tuple[int, int], tuple[str, str]]]:
    kinds, whole = kinds_of(PURCHASES), (table.rows or Span(0)).within(start + len(rows))
    span = range(max(whole.start, start), whole.stop)
    values, width = value_columns(head, table), len(rows[0]) if rows else 0
    columns = dict.fromkeys(values, ("value", "quantity"))
    for name, place in reversed(list(table.fields.items())):
        columns |= dict.fromkeys(place.columns, ("value" if kinds.get(name) in NUMERIC else "label", name))
        if place.row is not None:
            yield from (((place.row, at), ("label", name)) for at in values)
        if place.cell:
            yield place.cell, ("label", name)
    for row in range(max(whole.start - 200, start), whole.start):
        yield from (((row, at), ("header", "")) for at in range(width))
    fates = row_fates(rows[span.start - start : span.stop - start], span.start, table)
    for row in span:
        if row in fates:
            yield from (
                ((row, at), ("left_out", "total" if fates[row] == "subtotal" else "dropped")) for at in range(width)
            )
        else:
            yield from (((row, at), role) for at, role in columns.items())


def preview(portfolio: Portfolio, file: str, recipe: Recipe | None = None) -> Preview:
    """Read one of the portfolio's `purchase_files` as a run would. `recipe` stands in for its saved one."""
    if file not in portfolio.lexicon.files:
        raise Refusal("portfolio.missing", path=file)
    recipe = recipe or portfolio.recipes.get(file) or Recipe(files=(file,))
    chunk = Chunk(count(portfolio.first_purchase_source), keeps_plans=True)
    chunk.add(portfolio.path_of(file), file, portfolio.context(recipe), recipe, may_be_empty=True)
    table, plans = chunk.table(), chunk.plans.get(file, [])
    tables = tuple(found.table for plan in plans for found in plan.proposals)
    return Preview({plan.name: plan.grid for plan in plans if plan.grid}, replace(recipe, tables=tables), table)


def save_proposed(portfolio: Portfolio) -> list[str]:
    """Write a recipe for each file that has none and raises no question, and return their paths."""
    written: list[str] = []
    for file in (file for file in portfolio.purchase_files if file not in portfolio.recipes):
        view = preview(portfolio, file)
        if not view.recipe.tables or (view.table.findings["code"] == "missing_column").any():
            continue
        path = recipe_path_for(portfolio.recipes, file, written)
        try:
            (portfolio.folder / path).parent.mkdir(exist_ok=True)
            with (portfolio.folder / path).open("x", encoding="utf-8", newline="\n") as handle:
                handle.write(recipe_to_toml(view.recipe))
        except OSError as error:
            raise Refusal("recipe.unwritable", path=path, reason=error.strerror) from None
        written.append(path)
    return written
