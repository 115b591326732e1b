"""The recipes of a region's tables, put together from its columns, its rows and what stands around it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fuelswitch.pipelines.ingest.lexicon import IGNORE, pattern, plain
from fuelswitch.pipelines.ingest.propose import row_kinds, totals
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.fields import figure_fields, label_fields, plain_gas, row_measure_fields
from fuelswitch.pipelines.ingest.propose.given import Needs, given_for
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.labels import Labels
from fuelswitch.pipelines.ingest.propose.measure_rows import RowMeasure, measure_columns, measures_by_row
from fuelswitch.pipelines.ingest.propose.names import Location
from fuelswitch.pipelines.ingest.propose.regions import Line
from fuelswitch.pipelines.ingest.propose.sections import first_month_of
from fuelswitch.pipelines.ingest.propose.series import Across, Series
from fuelswitch.pipelines.ingest.propose.unread import doubts_about, telling_column
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS, Place, Span, TableRecipe, spans_of
from fuelswitch.pipelines.ingest.values.dates import ends_of, readings, sole_reading

# The Energy Conservation Act counts a gigajoule as 0.0258 kL of crude oil.
_GJ_PER_KL_OF_CRUDE = 1 / 0.0258
_MOST_EXPECTED = 8


@dataclass
class Layout:
    """What the header and columns of a region show, for each of its sections."""

    header: list[Line]
    columns: list[Column]
    labels: Labels
    across: Across
    has_commas: bool


@dataclass
class _Draft:
    body: Body
    series: list[Series]
    is_cross: bool
    measures: dict[int, RowMeasure] = field(default_factory=dict)
    measure_columns: list[Column] = field(default_factory=list)
    sign: int = 1


def tables_of(
    layout: Layout, lines: list[Line], rows: Span, stated: Mapping[str, str], place: Location, reader: Headings
) -> list[Proposal]:
    """The tables of one section. None, if its titles say that it holds something else than fuel."""
    draft = _draft(layout, lines, reader)
    body, across = draft.body, layout.across
    doubts = [*layout.labels.doubts, *across.doubts]
    shared = label_fields(body, reader, draft.measures)
    first_month = across.first_month or _first_month(body, reader)
    needs = _needs(draft, layout, first_month, reader)
    given = given_for(needs, place, stated, reader)
    shared |= {name: Place(text) for name, text in given.fields.items()}
    unread = [column for column in body.others if column not in draft.measure_columns]
    if reader.is_purchases:
        doubts += _tell_rows_apart(draft, unread, shared, reader)
    is_sure = {
        name
        for name in given.fields
        if name in stated or given.fields[name] in reader.lexicon.sites | reader.lexicon.furnaces
    }
    names = {*needs.names, *is_sure, *(name for name, found in shared.items() if found.columns)}
    doubts += doubts_about(
        [c for c in unread if c not in body.fields.values()], names, reader, is_across=bool(across.names)
    )
    doubts += [*given.doubts, *body.doubts, *(doubt for series in draft.series for doubt in series.figures.doubts)]
    heat = draft.series[0].figures.columns.get("hhv_gj_per_unit")
    if heat and "is_net" in stated and not pattern("gross_note").search(heat[0].heading.text.replace("_", " ")):
        doubts.append(Doubt("bad_value.net"))
    keys: dict[str, Any] = body.stated()
    labelled = [column for name, column in body.fields.items() if name in TIME_FIELDS]
    base = TableRecipe(
        sheet=place.sheet,
        rows=rows,
        header_row=layout.header[-1].row if layout.header else None,
        sign=draft.sign,
        years="calendar" if "calendar" in stated else None,
        first_month=first_month if needs.lacks_year else None,
        date_order=next((column.heading.date_order for column in labelled if column.heading.date_order), None),
        zero=_zero_words(body) if reader.is_purchases else (),
        skip_blanks=not draft.is_cross and (bool(across.names) or _is_log_with_days_off(draft)),
        **keys,
    )
    headers = tuple(" ".join(column.heading.text.split()) for column in layout.columns)
    proposals = []
    for table in _tables(draft, layout, base, shared, stated, doubts, reader):
        table = plain_gas(table, body, stated, place, headers, doubts, reader) if reader.is_purchases else table
        table = _as_gross_heat(table, headers, stated, doubts, reader) if reader.is_purchases else table
        proposals.append(
            Proposal(
                table,
                (),
                headers,
                _years(table, draft, reader),
                _subjects(table, draft, reader),
                "site_id" not in names,
            )
        )
    errors = tuple(doubt for doubt in doubts if doubt.is_error)
    return [replace(found, doubts=errors if at else tuple(doubts)) for at, found in enumerate(proposals)]


def _draft(layout: Layout, lines: list[Line], reader: Headings) -> _Draft:
    """Sort a section's lines into records and the rest."""
    series, fields = layout.across.series, dict(layout.labels.fields)
    read = [column for each in series for columns in each.figures.columns.values() for column in columns]
    summed = [
        c
        for each in series
        for n, columns in each.figures.columns.items()
        for c in columns
        if n != "unit_price" or not layout.across.names
    ]
    others = [column for column in layout.columns if column not in read and column not in fields.values()]
    others = [c for c in others if reader.lexicon.own("columns", c.heading.text) != IGNORE]
    body = Body(lines, fields, others, list(dict.fromkeys(summed)))
    is_single = all(sum(name != "unit_price" for name in each.figures.columns) == 1 for each in series)
    is_wide = bool(layout.across.names)
    quantity = None if len(series) > 1 else series[0].figures.main
    columns = measure_columns(body, reader) if reader.has_periods and (is_wide or is_single) else []
    has_money_rows = "unit" in fields and any(map(reader.lexicon.money, fields["unit"].counts))
    is_by_row = is_wide or (
        is_single and (series[0].figures.is_generic or has_money_rows or _names_amounts(columns, reader))
    )
    draft = _Draft(body, series, is_cross=is_single and is_by_row and reader.has_periods)
    totals.leave_out_totals(body, reader, is_cross=is_wide)
    totals.leave_out_bare_sums(body)
    if reader.has_periods:
        _fill(
            body,
            columns if is_by_row else [],
            is_grouped=is_by_row and bool(columns or layout.across.names & {*TIME_FIELDS}),
        )
    totals.leave_out_notes(body, reader, layout.header[-1].cells if layout.header else (), is_wide=is_wide)
    if is_by_row and reader.is_purchases:
        draft.measure_columns = columns
        draft.measures = measures_by_row(body, columns, reader)
    if not any(found.measure in ("opening_stock", "closing_stock") for found in draft.measures.values()):
        row_kinds.leave_out_marked(body, reader, quantity or series[0].figures.main)
        row_kinds.choose_bought_or_used(body, reader, quantity) if reader.is_purchases else None
    if reader.is_purchases:
        totals.leave_out_wholes(body, reader)
        row_kinds.leave_out_others(body, reader)
        if is_wide and "furnace_id" not in layout.across.names:
            row_kinds.leave_out_site_power(body, reader)
        draft.sign = row_kinds.sign_of_issues(body, quantity) if quantity else 1
        totals.check_totals(
            body, [each.figures.columns["quantity"][0] for each in series if "quantity" in each.figures.columns]
        )
    last_headed = max((column.at for column in layout.columns if column.heading.text), default=len(layout.columns))
    row_kinds.doubt_rows(
        body, reader, quantity if draft.sign == 1 else None, has_commas=layout.has_commas, last_headed=last_headed
    )
    draft.measures = {
        index: found for index, found in draft.measures.items() if index not in body.left_out and body.has_figure(index)
    }
    draft.is_cross &= (
        len(series) > 1
        or any(found.measure not in (None, "quantity") for found in draft.measures.values())
        or not quantity
        or series[0].figures.is_generic
    )
    return draft


def _names_amounts(columns: list[Column], reader: Headings) -> bool:
    """Whether a list's rows are items and their values, such as 使用量 and 金額."""
    ranks = [
        {name for text in column.counts for name, _ in reader.of(text).ranks if reader.of(text).is_known}
        for column in columns
    ]
    return any({"quantity", "amount"} <= names for names in ranks)


def _fill(body: Body, measures: list[Column], *, is_grouped: bool) -> None:
    has_two_times = sum(name in body.fields for name in ("period_start", "period", "date", "month")) > 1
    for name, column in body.fields.items():
        # Our own header comes with our own rule: a blank furnace is the whole site.
        if column.heading.text in ("site_id", "furnace_id") or (has_two_times and name in TIME_FIELDS):
            continue
        if name in ("site_id", "furnace_id", "fuel", *TIME_FIELDS) or (name == "unit" and is_grouped):
            is_year = name in YEAR_FIELDS and bool(body.fields.keys() & {*TIME_FIELDS} - {*YEAR_FIELDS})
            if body.is_written_once(column.at, is_grouped=is_grouped or is_year):
                body.fill(name, column.at)
    for column in measures:
        if body.is_written_once(column.at, is_grouped=True):
            body.fill("measure", column.at)


def _whens(body: Body, name: str, reader: Headings) -> list[Any]:
    year, expected = reader.lexicon.as_of.year, "day" if name in ("date", "period_start") else "month"
    texts = body.of(name)
    found = {
        text: next(iter(readings(ends_of(text)[0], expected, year).by_order.values()), None)
        for text in set(texts)
        if text
    }  # type: ignore[arg-type]
    return [found.get(texts[index]) for index in body.kept]


def _first_month(body: Body, reader: Headings) -> int | None:
    name = next((name for name in ("month", "date", "period") if name in body.fields), None)
    if not name or not reader.has_periods:
        return None
    months = [when.month if when and not when.year else None for when in _whens(body, name, reader)]
    years = next((body.of(other) for other in YEAR_FIELDS if other in body.fields), [""] * len(body.lines))
    return first_month_of(months, [years[index] for index in body.kept]) if any(months) else None


def _needs(draft: _Draft, layout: Layout, first_month: int | None, reader: Headings) -> Needs:
    body, year = draft.body, reader.lexicon.as_of.year
    names = {*body.fields, *(name for series in draft.series for name in series.figures.columns)}
    names |= set.intersection(*({*series.said} for series in draft.series))
    fine = [name for name in TIME_FIELDS if name not in YEAR_FIELDS and reader.has_periods]
    whens = [
        when for name in fine if name in body.fields and name != "day" for when in _whens(body, name, reader) if when
    ]
    said = [
        s.said[name][0]
        for s in draft.series
        for name in fine
        if name in s.said and "year" not in s.said and name != "day"
    ]
    whens += filter(None, (sole_reading(text, "month", year) for text in said))
    main = draft.series[0].figures.main
    furnaces = {body.of("furnace_id")[index] for index in body.kept} | {
        s.said["furnace_id"][0] for s in draft.series if "furnace_id" in s.said
    }
    return Needs(
        frozenset(names),
        main.heading.text if main else "",
        lacks_year="day" in names or "quarter" in names or any(when.year is None for when in whens),
        first_month=first_month or next((when.month for when in whens), None),
        is_long=len({when[:2] for when in whens}) > 2,
        furnaces=frozenset(map(plain, furnaces - {""})),
    )


def _tell_rows_apart(
    draft: _Draft, unread: list[Column], shared: dict[str, Place], reader: Headings
) -> Iterator[Doubt]:
    """A column of labels that tells otherwise equal rows apart is never dropped."""
    body, lexicon = draft.body, reader.lexicon
    start = body.fields.get("period_start") or body.fields.get("date")
    if start and "invoice_id" not in shared and start.share(lambda text: ":" in text) > 0.5:
        shared["invoice_id"] = Place(columns=(start.at,))  # equal readings at different hours are no repeats
    candidates = [column for column in unread if not column.heading.is_aside and not column.heading.ranks]
    buildings = [column for column in candidates if pattern("building").search(column.heading.text) and column.counts]
    if buildings and not ("site_id" in body.fields or lexicon.sites or lexicon.settings.defaults.site_id):
        body.fields["site_id"], shared["site_id"] = buildings[0], Place(columns=(buildings[0].at,))
    has_furnace = "furnace_id" in shared or any("furnace_id" in series.said for series in draft.series)
    if has_furnace or not candidates or not (column := telling_column(body, candidates)):
        return
    header, site = column.heading.text or "", shared["site_id"].text
    is_account = pattern("account").search(plain(header)) or pattern("passive").search(header) or "date" in body.fields
    body.fields["told_apart"] = column
    if is_account and not (site and reader.context.register.needs_furnace(site)):
        shared.setdefault("meter_id", Place(columns=(column.at,)))
    else:
        values = ", ".join(list(column.counts)[:6])
        details = {"source_column": header, "values": values, "line": toml_line(header, "furnace_id")}
        yield Doubt("missing_column.tells_apart", details, "furnace_id")


def _zero_words(body: Body) -> tuple[str, ...]:
    texts = {line.cells[column.at] for line in body.lines for column in body.figures if column.at not in line.figures}
    return tuple(sorted(text for text in texts if text and pattern("zero").search(text)))


def _is_log_with_days_off(draft: _Draft) -> bool:
    body = draft.body
    is_daily = "day" in body.fields or (
        "date" in body.fields
        and len(body.kept) > 27
        and len({text[:7] for text in body.of("date")}) * 20 < len(body.kept)
    )
    return is_daily and sum(not body.has_figure(index) for index in body.kept) * 20 > len(body.kept)


def _tables(
    draft: _Draft,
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


def _as_gross_heat(
    table: TableRecipe, headers: tuple[str, ...], stated: Mapping[str, str], doubts: list[Doubt], reader: Headings
) -> TableRecipe:
    """Crude-oil equivalents are converted, and net heat and running totals are reported."""
    place = table.fields.get("quantity")
    header = headers[place.columns[0]] if place and place.columns else ""
    unit = next((table.fields[name].text for name in ("unit", "default_unit") if name in table.fields), None)
    if pattern("cumulative").search(header):
        doubts.append(
            Doubt("missing_column.cumulative", {"source_column": header, "line": toml_line(header, "meter_reading")})
        )
    is_heat = reader.lexicon.unit(unit or "") in ("MJ", "GJ", "kWh", "MWh", "MMBtu") or "unit" not in table.fields
    if pattern("net_heat").search(header) or ("net_heat" in stated and "is_net" in stated and is_heat):
        doubts.append(Doubt("bad_value.net_heat"))
    if (
        "crude_equivalent" not in stated
        or "unit" not in stated
        or unit != stated["unit"]
        or reader.lexicon.unit(unit) != "kL"
    ):
        return table
    doubts.append(Doubt("spec_assumption.crude_equivalent"))
    return replace(table, fields={**table.fields, "unit": Place("GJ")}, scale=table.scale * _GJ_PER_KL_OF_CRUDE)


def _texts(table: TableRecipe, draft: _Draft, name: str) -> set[str]:
    place = table.fields.get(name)
    if place is None or place.text is not None:
        return {place.text or ""} if place else set()
    if place.row is not None:
        return {series.said[name][0] for series in draft.series}
    texts, means = draft.body.texts(place.columns[0]), dict(place.means)
    return {means.get(text, text) for text in {texts[index] for index in draft.body.kept}}


def _years(table: TableRecipe, draft: _Draft, reader: Headings) -> frozenset[int]:
    """The years that a table names, with a month's as its fiscal year."""
    start, year = reader.lexicon.settings.fiscal_year_start_month, reader.lexicon.as_of.year
    texts = (text for name in TIME_FIELDS if reader.has_periods for text in _texts(table, draft, name) if len(text) > 1)
    whens = (when for text in texts for when in list(readings(ends_of(text)[0], "month", year).by_order.values())[:1])
    return frozenset(when.year - ((when.month or 12) < start) for when in whens if when.year)


def _subjects(table: TableRecipe, draft: _Draft, reader: Headings) -> frozenset[str]:
    fuels = {reader.lexicon.fuel_and_unit(text)[0] or text for text in _texts(table, draft, "fuel")}
    return frozenset(map(plain, fuels | _texts(table, draft, "site_id") | _texts(table, draft, "furnace_id"))) - {""}
