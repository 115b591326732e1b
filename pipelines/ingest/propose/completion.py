"""A user's tables, completed: what a recipe leaves out is proposed, in the light of what it says."""

from collections.abc import Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import replace

from fuelswitch.pipelines.ingest.apply.cells import row_fates, value_columns
from fuelswitch.pipelines.ingest.apply.places import cell_at, filled
from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import plain
from fuelswitch.pipelines.ingest.propose.figures import figures_named
from fuelswitch.pipelines.ingest.propose.given import Needs, given_for
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.names import Location
from fuelswitch.pipelines.ingest.propose.recipe_checks import with_columns
from fuelswitch.pipelines.ingest.propose.regions import SEARCHED_ROWS
from fuelswitch.pipelines.ingest.propose.sheet import Outline
from fuelswitch.pipelines.ingest.propose.titles import stated_in
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import (
    IGNORE,
    QUANTITY_FIELDS,
    TIME_FIELDS,
    YEAR_FIELDS,
    Match,
    Place,
    Span,
    TableRecipe,
    letters,
)

_UNIT_FIELDS = {"unit", "quantity_in", "default_unit"}


def completed(
    tables: Sequence[TableRecipe], proposed: list[Proposal], outline: Outline, place: Location, reader: Headings
) -> tuple[list[Proposal], list[Doubt]]:
    """The sheet's tables, and a warning if the user's leave out figures that look like fuel."""
    head = outline.grid.head(max([SEARCHED_ROWS, *(row + 1 for table in tables for (row, _), _ in table.expect)]))
    outright = [_outright(table, proposed, head, outline, place, reader) for table in tables if table.is_outright]
    results = outright or proposed
    for table in (table for table in tables if not table.is_outright):
        results = [_amended(table, found, head, reader) for found in results]
    results = [_without_doubts_left_out(found, outline) for found in results]
    read = [
        (
            found.table.rows or Span(0),
            {*_figure_columns(found.table, head), *found.table.ignore, *_columns(found.table)},
        )
        for found in outright
    ]
    missed = [
        (found.table.rows or Span(0), at)
        for found in (proposed if outright else ())
        for at in _figure_columns(found.table, head)
        if not any(at in columns and _overlap(rows, found.table.rows) for rows, columns in read)
    ]
    missed = [] if any(doubt.is_error for found in outright for doubt in found.doubts) else missed
    columns = ", ".join(dict.fromkeys(letters(at) for _, at in missed))
    return results, [Doubt("not_read.beside_recipe", {"names": columns}, rows=(missed[0][0].first,))] if missed else []


def _without_doubts_left_out(found: Proposal, outline: Outline) -> Proposal:
    """A row that the user's recipe leaves out is no error, and nor is a return whose sign it turns."""
    if not any(doubt.rows and doubt.is_error for doubt in found.doubts):
        return found
    span = (found.table.rows or Span(0)).within(outline.grid.height)
    read = {*span} - row_fates(outline.grid.rows[span.start : span.stop], span.start, found.table).keys()
    kept = (doubt for doubt in found.doubts if not (doubt.rows and doubt.is_error) or read.intersection(doubt.rows))
    settled = "bad_number.positive_return" if found.table.sign < 0 else None
    return replace(found, doubts=tuple(doubt for doubt in kept if doubt.key != settled))


def _columns(table: TableRecipe) -> set[int]:
    return {at for place in table.fields.values() for at in place.columns}


def _figure_columns(table: TableRecipe, head: Sequence[Row]) -> set[int]:
    own = (at for name in QUANTITY_FIELDS for at in table.fields.get(name, Place()).columns)
    return {*own, *table.value_columns(len(head[0]) if head else 0)}


def _overlap(a: Span | None, b: Span | None) -> bool:
    return not a or not b or ((a.last is None or b.first <= a.last) and (b.last is None or a.first <= b.last))


def _merged(own: TableRecipe, base: TableRecipe, taken: dict[str, Place]) -> TableRecipe:
    """`own`, with `taken` for the fields and `base` for the keys that it leaves out."""
    keys = {f.name: getattr(base, f.name) for f in dataclass_fields(own) if getattr(own, f.name) == f.default}
    keys |= {
        name: tuple(dict.fromkeys(getattr(own, name) + getattr(base, name)))
        for name in ("totals", "drop", "keep", "zero")
    }
    keys |= {"fields": taken | dict(own.fields), "sheet": base.sheet}
    return replace(own, **keys)


def _left_open(own: TableRecipe, base: TableRecipe) -> dict[str, Place]:
    """The proposed fields that the user's neither give nor contradict."""
    given, used = own.fields.keys(), _columns(own) | {*own.ignore} | {*own.value_columns(10_000)[:2000]}
    fine = {*TIME_FIELDS} - {*YEAR_FIELDS, "day"}
    settled = {*given, *(_UNIT_FIELDS if "unit" in given else ()), *(YEAR_FIELDS if given & {*YEAR_FIELDS} else ())}
    settled |= (
        {*fine, "days"} - ({"month"} if "date" not in given and "day" in given else set()) if given & fine else set()
    )
    settled |= {"amount_tax_basis", "unit_price_tax_basis"} if "tax_basis" in given else set()
    return {
        name: place
        for name, place in base.fields.items()
        if name not in settled
        and (not used & {*place.columns} or (own.is_outright and name in _UNIT_FIELDS and place.means))
    }


def _unsettled(doubts: Sequence[Doubt], own: TableRecipe, headers: Sequence[str]) -> list[Doubt]:
    given = {*own.fields, *(TIME_FIELDS if own.fields.keys() & {*TIME_FIELDS} else ())}
    columns = {headers[at] for at in (*_columns(own), *own.ignore) if at < len(headers)}
    return [doubt for doubt in doubts if doubt.field not in given and doubt.details.get("source_column") not in columns]


def _amended(table: TableRecipe, found: Proposal, head: Sequence[Row], reader: Headings) -> Proposal:
    if not _overlap(table.rows, found.table.rows):
        return found
    doubts: list[Doubt] = []
    own = with_columns(table, head, found.headers, doubts, reader)
    merged = _with_measures(_merged(own, found.table, _left_open(own, found.table)), head, reader)
    merged = replace(merged, expect=(*found.table.expect, *own.expect))
    if (
        any(place.row is not None for place in own.fields.values())
        and not merged.values
        and "quantity" in merged.fields
    ):
        quantity = merged.fields["quantity"].columns[0]
        merged = replace(
            merged,
            values=(Span(quantity, quantity),),
            fields={n: p for n, p in merged.fields.items() if n != "quantity"},
        )
    return replace(found, table=merged, doubts=(*doubts, *_unsettled(found.doubts, own, found.headers)))


def _outright(
    table: TableRecipe,
    proposed: list[Proposal],
    head: Sequence[Row],
    outline: Outline,
    place: Location,
    reader: Headings,
) -> Proposal:
    doubts: list[Doubt] = []
    near = [found for found in proposed if _overlap(table.rows, found.table.rows)]
    headers = near[0].headers if near and near[0].table.header_row is not None else ()
    own = with_columns(table, head, headers, doubts, reader)
    figures = _figure_columns(own, head)
    alike = [found for found in near if figures & _figure_columns(found.table, head)]
    base = max(alike or near, key=lambda found: found.table.fields == own.fields, default=None)
    headers = base.headers if base and headers else headers
    if base and (own.rows is None or len({found.table.rows for found in alike or near}) == 1):
        taken = _left_open(own, base.table)
        if not alike or bool(own.values) != bool(base.table.values):  # its figures are not the user's
            is_list = len(near) == 1 and not (own.values or base.table.values)
            shared = {"site_id", "furnace_id", "fuel", "unit", *TIME_FIELDS, *["amount"] * is_list}
            taken = {name: found for name, found in taken.items() if name in shared and found.columns}
        kept = replace(base.table, values=(), expect=(), scale=1, sign=1, skip_blanks=False)
        is_same = own.rows in (None, base.table.rows)
        own = _merged(own, kept if is_same and alike else replace(kept, drop_rows=(), total_rows=()), taken)
        doubts += [
            doubt
            for doubt in _unsettled(base.doubts, own, headers)
            if alike and (doubt.rows or not doubt.is_error) and doubt.key != "not_read.column"
        ]
    if own.rows is None:
        labelled = [place.row for place in own.fields.values() if place.row is not None]
        first = next((line.row for region in outline.regions for line in region.body), 0)
        own = replace(own, rows=Span(max(labelled) + 1 if labelled else first))
    start = own.rows.first if own.rows else 0
    if own.header_row is None and start:
        own = replace(own, header_row=start - 1)
    headers = headers or (
        tuple(head[own.header_row]) if own.header_row is not None and own.header_row < len(head) else ()
    )
    stated = stated_in([row for row in head[:start] if 0 < len({*row} - {""}) < 4], reader, has_others=False)
    names = own.fields.keys()
    lacks_year = bool(names & {"month", "day", "quarter", "date"}) and not (
        base and base.table.fields.keys() & {"month", "date"} and alike
    )
    given = given_for(Needs(frozenset(names), lacks_year=lacks_year), place, stated, reader).fields
    if not names & _UNIT_FIELDS and (unit := _unit_of(figures, headers, reader) or stated.get("unit")):
        given["unit"] = unit
    amounts = [headers[at] for at in own.fields.get("amount", Place()).columns if at < len(headers)]
    if amounts and (money := reader.of(amounts[0]).money):
        given.setdefault("amount_unit", money)
    if amounts and "tax_basis" not in names and (is_taxed := reader.of(amounts[0]).includes_tax) is not None:
        given["amount_tax_basis"] = "included" if is_taxed else "excluded"
    for row in {place.row for place in own.fields.values() if place.row is not None and not own.drop}:
        sums = tuple(text for at in value_columns(head, own) if reader.of(text := cell_at(head, row, at)).is_total)
        own = replace(own, drop=(*own.drop, Match(sums, row=row))) if sums else own
    own = replace(own, sheet=place.sheet, fields={name: Place(text) for name, text in given.items()} | dict(own.fields))
    return Proposal(
        _with_measures(own, outline.grid.rows if "measure" in names else head, reader),
        tuple(doubts),
        headers,
        base.years if base else frozenset(),
        is_stated=True,
    )


def _unit_of(columns: set[int], headers: Sequence[str], reader: Headings) -> str | None:
    units = {reader.of(headers[at]).unit for at in columns if at < len(headers)}
    return units.pop() if len(units) == 1 else None


def _with_measures(table: TableRecipe, rows: Sequence[Row], reader: Headings) -> TableRecipe:
    """With a meaning for each label of `measure` that is one of our usual words."""
    place = table.fields.get("measure")
    if not place or place.text:
        return table
    if place.row is not None:
        line = rows[place.row] if place.row < len(rows) else ()
        texts = [(filled(line) if place.fill else line)[at] for at in value_columns(rows, table) if at < len(line)]
    else:
        texts = [
            cell_at(rows, at, column) for column in place.columns for at in (table.rows or Span(0)).within(len(rows))
        ]
    means = {plain(text): meaning for text, meaning in place.means}
    added = []
    for text in (
        text
        for text in dict.fromkeys(texts)
        if text and plain(text) not in means and text not in (*reader.kinds, "amount_part")
    ):
        named = figures_named(reader.of(text), reader)
        if not reader.lexicon.own("columns", text) and (named or reader.of(text).is_aside or reader.of(text).is_total):
            added.append(
                (text, named[0][0].removesuffix("_part") if named and not reader.of(text).is_total else IGNORE)
            )
    return replace(table, fields={**table.fields, "measure": place._replace(means=(*place.means, *added))})
