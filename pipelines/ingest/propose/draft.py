"""Sorts the lines of a section into records and the rest."""

from dataclasses import dataclass, field

from fuelswitch.pipelines.ingest.lexicon import IGNORE, plain
from fuelswitch.pipelines.ingest.propose import movements, non_fuel, row_kinds, totals
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.given import Needs
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.layout import Layout
from fuelswitch.pipelines.ingest.propose.lines import Line
from fuelswitch.pipelines.ingest.propose.measure_rows import RowMeasure, measure_columns, measures_by_row
from fuelswitch.pipelines.ingest.propose.sections import first_month_of
from fuelswitch.pipelines.ingest.propose.series import Series
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.pipelines.ingest.values.dates import When, ends_of, readings, sole_reading


@dataclass
class Draft:
    """It `is_cross` if each record has a single figure, under a time, furnace or fuel or beside its name."""

    body: Body
    series: list[Series]
    is_cross: bool
    measures: dict[int, RowMeasure] = field(default_factory=dict)
    measure_columns: list[Column] = field(default_factory=list)
    sign: int = 1


def draft_of(layout: Layout, lines: list[Line], reader: Headings) -> Draft:
    series, fields = layout.across.series, dict(layout.labels.fields)
    read = [column for each in series for columns in each.figures.columns.values() for column in columns]
    summed = [
        c
        for each in series
        for n, columns in each.figures.columns.items()
        for c in columns
        if n != "unit_price" or not (layout.across.names and each.figures.main)
    ]
    others = [column for column in layout.columns if column not in read and column not in fields.values()]
    others = [c for c in others if reader.lexicon.own("columns", c.heading.text) != IGNORE]
    body = Body(lines, fields, others, list(dict.fromkeys(summed)))
    is_single = all(_has_one_figure(each) for each in series)
    is_wide = bool(layout.across.names)
    quantity = None if len(series) > 1 else series[0].figures.main
    columns = measure_columns(body, reader) if reader.has_periods and (is_wide or is_single) else []
    has_money_rows = "unit" in fields and any(map(reader.lexicon.money, fields["unit"].counts))
    is_by_row = is_wide or (
        is_single and (series[0].figures.is_generic or has_money_rows or _names_amounts(columns, reader))
    )
    draft = Draft(body, series, is_cross=is_single and is_by_row and reader.has_periods)
    totals.leave_out_totals(body, reader, is_cross=is_wide)
    totals.leave_out_footers(body)
    totals.leave_out_bare_sums(body)
    totals.leave_out_worded_sums(body, reader)
    if reader.has_periods:
        _fill(
            body,
            columns if is_by_row else [],
            is_grouped=is_by_row and bool(columns or layout.across.names & {*TIME_FIELDS}),
        )
    totals.leave_out_notes(body, reader, layout.header[-1].cells if layout.header else (), is_wide=is_wide)
    if is_wide and reader.is_purchases:
        non_fuel.leave_out_other_figures(body, reader)
    if is_by_row and reader.is_purchases:
        draft.measure_columns = columns
        draft.measures = measures_by_row(body, columns, reader)
        movements.leave_out_tank_rows(body, reader, draft.measures)
    has_stocks = {"opening_stock", "closing_stock"}.intersection
    is_dipped = (
        not is_wide and "opening_stock" not in series[0].figures.columns and has_stocks(series[0].figures.columns)
    )
    if not (is_dipped or has_stocks(found.measure for found in draft.measures.values())):
        row_kinds.leave_out_marked(body, reader, quantity or series[0].figures.main)
        movements.choose_bought_or_used(body, reader, quantity) if reader.is_purchases else None
    if reader.is_purchases:
        totals.leave_out_wholes(body, reader)
        if quantity and not is_by_row:
            movements.leave_out_ledger_lines(body, reader, quantity)
        if quantity and (used := series[0].figures.columns.get("used_quantity")) and quantity is not used[0]:
            movements.leave_out_receipts(body, reader, quantity, used[0])
        non_fuel.leave_out_other_users(body, reader)
        non_fuel.leave_out_other_goods(body, reader, is_wide=is_wide)
        if "furnace_id" not in layout.across.names:
            non_fuel.leave_out_site_power(body, reader, is_return=is_wide)
        draft.sign = movements.sign_of_issues(body, quantity) if quantity else 1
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


def _has_one_figure(series: Series) -> bool:
    """A price beside a quantity may be all the row's, and so does not count."""
    columns = series.figures.columns
    return sum(len(found) for name, found in columns.items() if name != "unit_price" or len(columns) == 1) == 1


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
            # A blank time, site or fuel has no meaning of its own, so many of them are a habit.
            blanks = column.cells.count("")
            is_habit = name != "furnace_id" and column.counts.total() > 2 and blanks > max(1, len(column.cells) // 7)
            if body.is_written_once(column.at, is_grouped=is_grouped or is_year or is_habit):
                body.fill(name, column.at)
    for name in (name for name in ("furnace_id", "fuel") if is_grouped and name in body.fields):
        column = body.fields[name]
        rest = [index for index in body.kept if not body.lines[index].cells[column.at] and body.has_figure(index)]
        # Its blanks are all further lines of another column's groups.
        is_in_groups = rest and any(not any(body.lines[i].cells[at] for i in rest) for at in body.filling)
        if is_in_groups and column.at not in body.filling and column.heading.text != "furnace_id" and measures:
            body.fill(name, column.at)
    for column in measures:
        if body.is_written_once(column.at, is_grouped=True):
            body.fill("measure", column.at)


def _whens(body: Body, name: str, reader: Headings) -> list[When | None]:
    year, expected = reader.lexicon.as_of.year, "day" if name in ("date", "period_start") else "month"
    texts = body.of(name)
    found = {
        text: next(iter(readings(ends_of(text)[0], expected, year).by_order.values()), None)
        for text in set(texts)
        if text
    }
    return [found.get(texts[index]) for index in body.kept]


def first_month_down(body: Body, reader: Headings) -> int | None:
    name = next((name for name in ("month", "date", "period") if name in body.fields), None)
    if not name or not reader.has_periods:
        return None
    months = [when.month if when and not when.year else None for when in _whens(body, name, reader)]
    years = next((body.of(other) for other in YEAR_FIELDS if other in body.fields), [""] * len(body.lines))
    return first_month_of(months, [years[index] for index in body.kept]) if any(months) else None


def needs_of(draft: Draft, first_month: int | None, reader: Headings) -> Needs:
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
        is_year=len({when.month for when in whens}) == 12,
        is_long=len({when[:2] for when in whens}) > 2,
        furnaces=frozenset(map(plain, furnaces - {""})),
    )
