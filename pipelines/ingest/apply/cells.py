"""Applies a table's recipe to a sheet's cells, one record for each row of a list or each value of a cross table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fuelswitch.pipelines.ingest.apply.block import Origin
from fuelswitch.pipelines.ingest.apply.places import (
    cell_at,
    filled,
    held,
    is_constant,
    matcher,
    translator,
    without_dittos,
)
from fuelswitch.pipelines.ingest.containers.grid import Grid, Row
from fuelswitch.pipelines.ingest.context import NUMERIC, Context
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import IGNORE, TIME_FIELDS, YEAR_FIELDS, Place, Span, TableRecipe
from fuelswitch.pipelines.ingest.values.dates import sole_reading

# A record's text by field, with its `source_row`.
Record = dict[str, Any]

_SUMMED = ("quantity", "amount", "capex", "subsidy", "other_cost_change_per_year")

# A number other than 2024, 202404 or 2024.4.
_FIGURE = re.compile(r"(?!(19|20)[0-9]{2}(\.[01]?[0-9]|[01][0-9])?$)-?[0-9][0-9,]{2,}(\.[0-9]+)?")


@dataclass(eq=False)
class Extract:
    """What one table gives. `values` are a cross table's other measures, which have yet to find their record."""

    origin: Origin
    names: set[str]
    records: list[Record] = field(default_factory=list)
    values: list[tuple[str, Record]] = field(default_factory=list)
    # The fate of each row that gives no record, counted from 0.
    left_out: dict[int, str] = field(default_factory=dict)


def extract(grid: Grid, origin: Origin, context: Context) -> Extract:
    table = origin.table
    span = (table.rows or Span(0)).within(grid.height)
    result = Extract(origin, set(origin.constants))
    body = grid.rows[span.start : span.stop]
    fates = row_fates(body, span.start, table)
    labels = _row_labels(grid.rows, span, table, context)
    result.names |= labels.keys()
    columns = value_columns(grid.rows, table)
    read = sorted({*columns, *(at for place in table.fields.values() for at in place.columns)} & {*range(grid.width)})
    for at in _merged_lines(grid, origin, span, columns, read):
        fates.setdefault(at, "ignored")
    tops = _column_labels(grid.rows, columns, origin, context)
    result.names |= {name for top in tops for name in top}
    figures = [name for name in labels if context.kinds.get(name.partition("+")[0]) in NUMERIC]
    is_zero = matcher(table.zero)
    skips_blanks = table.skip_blanks or any(place.above is not None for place in table.fields.values())
    own = [at for name in figures if name in _SUMMED or name.endswith(("_reading", "_stock", "_quantity"))
           for at in table.fields[name].columns]  # fmt: skip
    constants = origin.constants
    for at, row, *texts in zip(span, body, *labels.values(), strict=True):
        if at in fates or not any(map(row.__getitem__, read)):
            if any(row):
                result.left_out[at] = fates.get(at, "ignored")
            continue
        record: Record = {**constants, **dict(zip(labels, texts, strict=True)), "source_row": at + 1}
        result.left_out[at] = "ignored"
        if table.values:
            _add_values(result, record, row, columns, tops, is_zero if table.zero else None)
        elif not (skips_blanks and own and not any(cell_at(grid.rows, at, column) for column in own)):
            record |= {name: "0" for name in figures if is_zero(record[name])} if table.zero else {}
            result.records.append(record)
    result.names -= {"measure"}
    return result


def _add_values(
    result: Extract, record: Record, row: Row, columns: list[int], tops: list[Record], is_zero: Any
) -> None:
    for column, top in zip(columns, tops, strict=True):
        if text := row[column]:
            value = record | top
            measure = value.pop("measure", None) or "quantity"
            value[measure] = "0" if is_zero and is_zero(text) else text
            if measure == "quantity":
                result.records.append(value)
            elif measure != IGNORE:
                result.values.append((measure, value))
    result.names.add("quantity")


def row_fates(body: Sequence[Row], first: int, table: TableRecipe) -> dict[int, str]:
    """The rows that the recipe leaves out: as a `subtotal`, or else `ignored`."""
    fates = dict.fromkeys(table.drop_rows, "ignored")
    for matches, fate, is_kept in (
        (table.keep, "ignored", 1),
        (table.drop, "ignored", 0),
        (table.totals, "subtotal", 0),
    ):
        for match in matches:
            if match.column is not None:
                texts, test = _column(body, match.column, table), matcher(match.texts)
                hits = {text for text in set(texts) if test(text) != is_kept}
                fates |= {at: fate for at, text in enumerate(texts, first) if text in hits}
    return fates | dict.fromkeys(table.total_rows, "subtotal")


def value_columns(rows: Sequence[Row], table: TableRecipe) -> list[int]:
    """The columns of a cross table's values, less those that `keep` and `drop` leave out by a header's row."""
    columns = table.value_columns(len(rows[0]) if rows else 0)
    for matches, is_kept in ((table.keep, True), (table.drop + table.totals, False)):
        for match in matches:
            if match.row is not None:
                test = matcher(match.texts)
                columns = [at for at in columns if test(cell_at(rows, match.row, at)) == is_kept]
    return columns


def _column(body: Sequence[Row], at: int, table: TableRecipe) -> list[str]:
    """A column's texts, filled down if a field's place says so. A year goes on below the total that interrupts it."""
    texts = without_dittos([row[at] for row in body]) if body and at < len(body[0]) else [""] * len(body)
    filling = [name for name, place in table.fields.items() if place.fill and at in place.columns]
    filling += [""] * (at in table.fill)
    if not filling:
        return texts
    tests = [matcher(match.texts) for match in table.totals if match.column == at and filling[0] in YEAR_FIELDS]
    return filled(texts, {text for text in set(texts) if any(test(text) for test in tests)})


def _row_labels(rows: Sequence[Row], span: range, table: TableRecipe, context: Context) -> dict[str, list[str]]:
    body, labels = rows[span.start : span.stop], {}
    used = [at for place in table.fields.values() for at in place.columns]
    for name, place in table.fields.items():
        for part, at in enumerate(place.columns):
            if place.fill:
                texts = _column(body, at, table)
            else:
                texts = [row[at] if at < len(row) else "" for row in body]
                texts = texts if name != "day" and context.kinds.get(name) in NUMERIC else without_dittos(texts)
            is_within = place.within or (used.count(at) > 1 and name in ("site_id", "furnace_id", "fuel", "unit"))
            if place.means or is_within or name == "measure":
                meaning = _meaning(name, place, context, is_within=is_within)
                meant = {text: meaning(text) for text in set(texts)}
                texts = [meant[text] for text in texts]
                texts = filled(texts) if place.fill and "" in meant.values() else texts
            labels[f"{name}+{part}" if part else name] = texts
        if place.above is not None:
            means = translator(name, place, context, is_within=False)
            cells = (cell_at(rows, at, place.above) for at in range(span.stop))
            found = [text and (means(text) if means(text) != text else _caption(name, text, context)) for text in cells]
            labels[name] = filled(found)[span.start :]
    return labels


def _caption(name: str, text: str, context: Context) -> str:
    """The value in a caption. Its column may also hold figures, which are no dates, and months, which are no years."""
    if name in TIME_FIELDS and _FIGURE.fullmatch(text):
        return ""
    when = sole_reading(text, "year", context.lexicon.as_of.year) if name in YEAR_FIELDS else None
    return "" if when and not when.year else held(name, text, context) or ""


def _meaning(name: str, place: Place, context: Context, *, is_within: bool) -> Any:
    translated = translator(name, place, context, is_within=is_within)
    if name != "measure":
        return translated
    return lambda text: context.lexicon.own("columns", translated(text)) or translated(text)


def _column_labels(rows: Sequence[Row], columns: list[int], origin: Origin, context: Context) -> list[Record]:
    """For each column of values, the fields that stand in rows above it."""
    tops: list[Record] = [{"header": origin.column_name(at)} for at in columns]
    for name, place in origin.table.fields.items():
        if place.row is not None and not is_constant(place):
            line = rows[place.row] if place.row < len(rows) else ("",) * len(rows[0])
            texts, meaning = filled(line) if place.fill else line, _meaning(name, place, context, is_within=True)
            for top, at in zip(tops, columns, strict=True):
                top[name] = meaning(texts[at])
    return tops


def _merged_lines(grid: Grid, origin: Origin, span: range, values: list[int], read: list[int]) -> set[int]:
    """The further lines of records that are merged over several rows.

    A figure that is merged over different records may be their sum or each one's, and is a doubt.
    """
    if not grid.merged:
        return set()
    summed = [*values, *(at for name in _SUMMED for at in origin.table.fields.get(name, Place()).columns)]
    corners = {first for first, last in grid.merged if first[0] < last[0]}
    faulty, lines = set[int](), set[int]()
    for (top, left), (bottom, right) in grid.merged:
        width = sum(left <= at <= right for at in summed) if top in span else 0
        if (bottom - top + 1) * width > 1 and re.search("[1-9１-９]", cell_at(grid.rows, top, left)):
            rows = grid.rows[top : bottom + 1]
            if re.search(r"[^\W\d_]{2}", rows[0][left]):  # a note across the table
                continue
            is_one = width == 1 and all(len({row[at] for row in rows} - {""}) <= 1 for at in read)
            # Equal figures in cells of their own are two deliveries, and the merged one may be for both.
            is_one &= all((top, at) in corners or sum(bool(row[at]) for row in rows) <= 1 for at in summed)
            (lines if is_one else faulty).update(range(top + is_one, bottom + 1))
    if faulty:
        origin.doubts.append(Doubt("bad_number.merged", rows=tuple(sorted(faulty))))
    return lines - faulty
