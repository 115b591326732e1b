"""The recipes of a section's tables, as far as its own cells give them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.draft import Draft, draft_of, first_month_down, needs_of
from fuelswitch.pipelines.ingest.propose.figure_fields import figure_fields, row_measure_fields
from fuelswitch.pipelines.ingest.propose.given import Needs
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.label_fields import label_fields
from fuelswitch.pipelines.ingest.propose.layout import Layout
from fuelswitch.pipelines.ingest.propose.lines import Line
from fuelswitch.pipelines.ingest.propose.series import Series
from fuelswitch.pipelines.ingest.propose.time_columns import order_shown_by
from fuelswitch.pipelines.ingest.propose.unread import telling_column
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, Place, Span, TableRecipe, spans_of

_MOST_EXPECTED = 8
# What the titles say that bears on the figures. The rest is added when a table is finished.
_ABOUT_FIGURES = ("unit", "money", "price_unit", "measure", "tax_basis", "price_tax_basis", "calendar", "is_fiscal")


@dataclass(frozen=True)
class Tables:
    """`texts` has the labels of each table by field. `telling` is a column that tells equal rows apart."""

    recipes: list[TableRecipe]
    texts: list[dict[str, set[str]]]
    draft: Draft
    needs: Needs
    headers: tuple[str, ...]
    unread: list[Column]
    telling: Column | None
    doubts: list[Doubt]


def tables_of(layout: Layout, lines: list[Line], rows: Span, stated: Mapping[str, str], reader: Headings) -> Tables:
    said = {name: stated[name] for name in _ABOUT_FIGURES if name in stated}
    if (key := (rows, *said.items())) not in layout.tables:
        layout.tables[key] = _tables_of(layout, lines, rows, said, reader)
    found: Tables = layout.tables[key]
    return found


def _tables_of(layout: Layout, lines: list[Line], rows: Span, stated: Mapping[str, str], reader: Headings) -> Tables:
    draft = draft_of(layout, lines, reader)
    body, across = draft.body, layout.across
    unread = [column for column in body.others if column not in draft.measure_columns]
    free = [column for column in unread if not column.heading.is_aside and not column.heading.ranks]
    if reader.is_purchases:
        _add_unnamed_labels(body, free, reader)
    shared = label_fields(body, reader, draft.measures)
    first_month = across.first_month or first_month_down(body, reader)
    needs = needs_of(draft, first_month, reader)
    doubts = [*layout.labels.doubts, *across.doubts, *body.doubts]
    doubts += [doubt for series in draft.series for doubt in series.figures.doubts]
    dated = [column for name, column in body.fields.items() if name in TIME_FIELDS]
    date_order = next((column.heading.date_order for column in dated if column.heading.date_order), None)
    base = TableRecipe(
        rows=rows,
        header_row=layout.header[-1].row if layout.header else None,
        fill=tuple(sorted(body.filling - {column.at for column in body.fields.values()})),
        sign=draft.sign,
        years="calendar" if "calendar" in stated and not stated.get("is_fiscal") else None,
        first_month=first_month if needs.lacks_year else None,
        date_order=date_order or (order_shown_by(unread, reader) if dated else None),
        zero=_zero_words(body) if reader.is_purchases else (),
        skip_blanks=not draft.is_cross and (bool(across.names) or _is_log_with_days_off(draft)),
        **body.stated(),
    )
    recipes = list(_tables(draft, layout, base, shared, stated, doubts, reader))
    may_tell = reader.is_purchases and free and "furnace_id" not in {*body.fields, *across.names}
    return Tables(
        recipes,
        [
            {name: _texts(table, draft, name) for name in ("site_id", "furnace_id", "fuel", *TIME_FIELDS)}
            for table in recipes
        ],
        draft,
        needs,
        tuple(" ".join(column.heading.text.split()) for column in layout.columns),
        [column for column in unread if column not in body.fields.values()],
        telling_column(body, free) if may_tell else None,
        doubts,
    )


def _add_unnamed_labels(body: Body, free: list[Column], reader: Headings) -> None:
    start, lexicon = body.fields.get("period_start") or body.fields.get("date"), reader.lexicon
    if start and start.share(lambda text: ":" in text) > 0.5:
        body.fields.setdefault("invoice_id", start)  # equal readings at different hours are no repeats
    buildings = [column for column in free if pattern("building").search(column.heading.text) and column.counts]
    if buildings and not (lexicon.sites or lexicon.settings.defaults.site_id):
        body.fields.setdefault("site_id", buildings[0])


def _zero_words(body: Body) -> tuple[str, ...]:
    texts = {line.cells[column.at] for line in body.lines for column in body.figures if column.at not in line.figures}
    return tuple(sorted(text for text in texts if text and pattern("zero").search(text)))


def _is_log_with_days_off(draft: Draft) -> bool:
    body = draft.body
    is_daily = "day" in body.fields or (
        "date" in body.fields
        and len(body.kept) > 27
        and len({text[:7] for text in body.of("date")}) * 20 < len(body.kept)
    )
    return is_daily and sum(not body.has_figure(index) for index in body.kept) * 20 > len(body.kept)


def _tables(
    draft: Draft,
    layout: Layout,
    base: TableRecipe,
    shared: dict[str, Place],
    stated: Mapping[str, str],
    doubts: list[Doubt],
    reader: Headings,
) -> Iterator[TableRecipe]:
    by_row = row_measure_fields(
        draft.body, draft.measures, draft.measure_columns, stated, doubts, reader, is_cross=draft.is_cross
    )
    each = [
        (series, figure_fields(series, draft.body, layout.labels, by_row, stated, reader)) for series in draft.series
    ]
    if not draft.is_cross:
        for series, (fields, scale) in each:
            said = {name: Place(text) for name, (text, _) in series.said.items()}
            table = replace(base, fields=shared | by_row | said | fields, scale=scale)
            yield _expecting(table, layout, [at for place in table.fields.values() for at in place.columns])
        return
    # What varies across is read from its row of the header. What no row gives splits the table.
    rows = _rows_across(draft.series, layout.header)
    groups: dict[Any, tuple[TableRecipe, list[int]]] = {}
    for series, (fields, scale) in each:
        measure = next(
            name for name in series.figures.columns if name != "unit_price" or len(series.figures.columns) == 1
        )
        at = fields.pop(measure).columns[0]
        fields |= {name: rows.get(name) or Place(text) for name, (text, _) in series.said.items()}
        default = {} if measure == "quantity" else {"measure": Place(measure)}
        fields = (
            shared
            | (default | by_row if series.figures.is_generic or measure == "quantity" else by_row | default)
            | fields
        )
        groups.setdefault((tuple(fields.items()), scale), (replace(base, fields=fields, scale=scale), []))[1].append(at)
    for table, columns in groups.values():
        read = [columns[0], columns[-1], *(at for place in table.fields.values() for at in place.columns)]
        yield _expecting(replace(table, values=spans_of(columns)), layout, read)


def _rows_across(series: list[Series], header: list[Line]) -> dict[str, Place]:
    places = {}
    lines = {line.row: line.cells for line in header}
    for name in series[0].said:
        found = [(each.figures.main or each.columns[0], *each.said.get(name, ("", -1))) for each in series]
        row = found[0][2]
        if row in lines and all(other == row for _, _, other in found) and len({text for _, text, _ in found}) > 1:
            texts = [next(label.text for at, label in column.path if at == row) for column, _, _ in found]
            means = {text: meant for text, (_, meant, _) in zip(texts, found, strict=True)}
            if all(means[text] == meant for text, (_, meant, _) in zip(texts, found, strict=True)):
                is_filled = not all(lines[row][column.at] for column, _, _ in found)
                places[name] = Place(row=row, fill=is_filled, means=tuple((a, b) for a, b in means.items() if a != b))
    return places


def _expecting(table: TableRecipe, layout: Layout, columns: list[int]) -> TableRecipe:
    """With the header cells that it rests on, so that a saved recipe notices a changed layout."""
    cells = (((line.row, at), line.cells[at]) for at in sorted(set(columns))[:_MOST_EXPECTED] for line in layout.header)
    return replace(table, expect=(*(cell for cell in cells if cell[1]), *table.expect))


def _texts(table: TableRecipe, draft: Draft, name: str) -> set[str]:
    place = table.fields.get(name)
    if place is None or place.text is not None:
        return {place.text or ""} if place else set()
    if place.row is not None:
        return {series.said[name][0] for series in draft.series}
    texts, means = draft.body.texts(place.columns[0]), dict(place.means)
    return {means.get(text, text) for text in {texts[index] for index in draft.body.kept}}
