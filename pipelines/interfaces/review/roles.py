"""Turns a choice on the grid, such as "column D is the quantity", into lines of the recipe."""

import re
from dataclasses import dataclass
from typing import Any

import tomlkit

from fuelswitch.pipelines.ingest.containers.grid import Grid
from fuelswitch.pipelines.ingest.lexicon import plain
from fuelswitch.pipelines.ingest.preview import Preview
from fuelswitch.pipelines.ingest.recipes.recipe import IGNORE, QUANTITY_FIELDS, TableRecipe, letters
from fuelswitch.pipelines.ingest.recipes.toml_form import recipe_from_toml
from fuelswitch.schemas.issues import Refusal

_LABELS = ("site_id", "furnace_id", "fuel", "unit", "month", "fiscal_year", "calendar_year")
_FIGURES = ("quantity", "amount", "unit_price", "tax_amount", "meter_reading", "used_quantity")
_OTHERS = ("date", "period", "period_start", "period_end", "quarter", "day", "meter_id", "invoice_id", "charge_type")
# What each kind of place may be said to be.
CHOICES = {
    "column": (*_FIGURES, *_LABELS, *_OTHERS, "opening_stock", "closing_stock", IGNORE),
    "row": (*_LABELS, "measure", "rows", "total_rows", "drop_rows"),
    "cell": (*_LABELS, "keep", "drop"),
}
_PLACE = re.compile(r"([A-Z]{1,3})?(?::([A-Z]{1,3}))?([1-9][0-9]{0,7})?")
# What was worked out from the header of a column, and does not hold for another.
_FROM_HEADER = {"quantity": ("unit", "default_unit", "scale"), "amount": ("amount_unit",)}


@dataclass(frozen=True)
class Selection:
    """Columns and a row of a sheet, counted from 0."""

    sheet: str | None
    columns: range
    row: int | None


def selection_of(sheet: str | None, place: str) -> Selection:
    """`place` is written as in a spreadsheet: B, B:E, 3 or A1."""
    if not (found := _PLACE.fullmatch(plain(place).upper())):
        raise Refusal("review.bad_place")
    ends = [
        sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(name))) - 1
        for name in filter(None, found.groups()[:2])
    ]
    return Selection(
        sheet, range(min(ends), max(ends) + 1) if ends else range(0), int(found[3]) - 1 if found[3] else None
    )


def with_role(recipe: str, file: str, view: Preview, chosen: Selection, role: str, *, on_every_sheet: bool) -> str:
    """`role` is `column:FIELD`, `row:FIELD` or `cell:FIELD`, or else `fuel:NAME` or `unit:NAME` for every record."""
    kind, _, field = role.partition(":")
    grid, columns, row = view.grids.get(chosen.sheet), chosen.columns, chosen.row
    lacks_column = kind in ("column", "cell") and not (grid and columns and columns[-1] < grid.width)
    lacks_row = kind in ("row", "cell") and not (grid and row is not None and row < grid.height)
    if not grid or lacks_column or lacks_row or not (kind in ("fuel", "unit") or field in CHOICES.get(kind, ())):
        raise Refusal("review.bad_place")
    document: Any = tomlkit.parse(recipe)
    document.setdefault("files", file)
    tables = [table for table in view.recipe.tables if table.sheet == chosen.sheet]
    headers = _list_headers(grid, tables)
    is_placed = any(
        table.is_outright or table.ignore or field in table.fields or any(at.columns for at in table.fields.values())
        for table in recipe_from_toml(tomlkit.dumps(document), file).tables
    )
    if kind == "column" and len(columns) == 1 and not is_placed and columns[0] in headers:
        # Said by its header, the column may move, and its unit and tax are still taken from that header.
        words = document.setdefault("columns", tomlkit.table())
        rivals = tables[0].fields[field].columns if field in tables[0].fields else ()
        words.update({headers[at]: IGNORE for at in rivals if at in headers} | {headers[columns[0]]: field})
        return tomlkit.dumps(document)
    for own in _own_tables(document, None if on_every_sheet else chosen.sheet):
        if kind == "column":
            _set_columns(own, tables, columns, field)
        elif kind == "row":
            _set_row(own, tables, (row or 0) + 1, field)
        elif kind != "cell":
            own[kind] = field
        elif field in ("keep", "drop"):
            texts = own.setdefault(field, tomlkit.inline_table()).setdefault(letters(columns[0]), [])
            text = view.roles(chosen.sheet, row or 0, (row or 0) + 1)[0][columns[0]].text
            own[field][letters(columns[0])] = list(dict.fromkeys([*_listed(texts), text]))
        else:
            own[field] = _inline(cell=f"{letters(columns[0])}{(row or 0) + 1}")
    return tomlkit.dumps(document)


def _list_headers(grid: Grid, tables: list[TableRecipe]) -> dict[int, str]:
    """The headers that each name one column, if the sheet is a single list."""
    if len(tables) != 1 or tables[0].values or tables[0].header_row is None or grid.merged:
        return {}
    texts = grid.head(tables[0].header_row + 1)[-1]
    return {at: text for at, text in enumerate(texts) if text and texts.count(text) == 1}


def _own_tables(document: Any, sheet: str | None) -> list[Any]:
    tables = document.setdefault("tables", tomlkit.aot())
    if not any(table.get("sheet") == sheet for table in tables):
        tables.append({"sheet": sheet} if sheet else {})
    return [table for table in tables if sheet in (None, table.get("sheet"))]


def _set_columns(own: Any, tables: list[TableRecipe], columns: range, field: str) -> None:
    names = [letters(at) for at in columns]
    for key, place in list(own.items()):
        if isinstance(place, dict) and place.get("column") in names:
            del own[key]
    ignored = [name for name in _listed(own.pop("ignore", [])) if name not in names]
    if field != IGNORE:
        for key in (*_FROM_HEADER.get(field, ()), f"{field}_in", f"{field}_tax_basis"):
            if not isinstance(own.get(key, {}), dict):
                del own[key]
    if field == IGNORE:
        ignored += names
    elif field == "quantity" and (len(names) > 1 or any(table.values for table in tables)):
        own.pop("quantity", None)
        own["values"] = f"{names[0]}:{names[-1]}"
    else:
        own[field] = _inline(column=names[0] if len(names) == 1 else names)
    if field in QUANTITY_FIELDS and len(tables) == 1:
        # A table that places its own figures is no longer given the proposed money, nor its scale and tax.
        for key, place in tables[0].fields.items():
            if not re.search("amount|price|tax|currency", key) or {*place.columns} & {*columns}:
                continue
            if place.text or place.columns:
                times = {"times": list(place.times)} if place.times else {}
                own.setdefault(key, place.text or _inline(column=[letters(at) for at in place.columns], **times))
    if ignored:
        own["ignore"] = ignored


def _set_row(own: Any, tables: list[TableRecipe], number: int, field: str) -> None:
    if field == "rows":
        own["rows"] = f"{number}:"
    elif field in ("total_rows", "drop_rows"):
        own[field] = sorted({number, *(row + 1 for table in tables for row in getattr(table, field))})
    else:
        for key, place in list(own.items()):
            if isinstance(place, dict) and place.get("row") == number:
                del own[key]
        own[field] = _inline(row=number, fill=True)


def _inline(**values: object) -> Any:
    table = tomlkit.inline_table()
    table.update(values)
    return table


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list) else [value]
