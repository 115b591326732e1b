"""What a column holds, judged by its cells, where its header does not say."""

import re
from collections.abc import Callable, Iterator, Sequence

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.shapes.header_rows import is_number
from fuelswitch.pipelines.ingest.shapes.headings import ROW_LABEL, WEAK_WORD, Heading, Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS
from fuelswitch.pipelines.ingest.values.dates import ends_of, readings
from fuelswitch.schemas.words import fold


def filled(body: Sequence[Row], at: int) -> list[str]:
    return [plain(row[at]) for row in body if not is_blank(row[at])]


def named_by_content(headings: tuple[Heading, ...], body: Sequence[Row], reader: Headings) -> tuple[Heading, ...]:
    """Fuel names and units prove what their column is. The rest is believed only where no header could be mapped."""
    if not reader.is_purchases:
        return headings
    headings = _with_both_ends(headings, body)
    named = list(headings)
    names = {name for heading in headings for name, _ in heading.ranks}
    is_wide = any(heading.when for heading in headings)
    names |= {"month"} if is_wide else set()
    names |= {"fuel"} if any(heading.fuel for heading in headings) else set()
    defaults = reader.lexicon.settings.defaults.model_dump(exclude_none=True)
    first_known = next((at for at, heading in enumerate(headings) if heading.is_known), 0)
    for at, heading in enumerate(headings):
        is_open = heading.unknown_name and not heading.is_aside if heading.text else True
        if not (is_open or (is_wide and heading.ranks)) or not (cells := filled(body, at)):
            continue
        if is_wide and any({"quantity", "amount"} & dict(reader.of(cell).ranks).keys() for cell in cells):
            name: str | None = ROW_LABEL
        else:
            name = next(looks_like(heading.text, cells, names, reader), None) if is_open else None
        if at > first_known and not heading.text and name not in (*TIME_COLUMNS, "unit", ROW_LABEL):
            continue  # a list of names to the right of the table is not part of it
        if name and (name == ROW_LABEL or not heading.text or (name in ("fuel", "unit") and name not in defaults)):
            named[at] = Heading(heading.text or f"({at + 1})", ranks=((name, WEAK_WORD),))
            names.add(name)
    return tuple(named)


def _with_both_ends(headings: tuple[Heading, ...], body: Sequence[Row]) -> tuple[Heading, ...]:
    """使用期間 over two columns of dates, perhaps with one of ～ between them."""
    for at, heading in enumerate(headings):
        if "period" not in dict(heading.ranks):
            continue
        for end in range(at + 1, min(at + 3, len(headings))):
            if headings[end].text not in ("", "~", "～", "〜", heading.text):
                break
            if any(len(cell) > 2 for cell in filled(body, end)) and filled(body, end) != filled(body, at):
                ends = [Heading(heading.text, ranks=((name, WEAK_WORD),)) for name in ("period_start", "period_end")]
                return (*headings[:at], ends[0], *[Heading()] * (end - at - 1), ends[1], *headings[end + 1 :])
    return headings


def looks_like(header: str, cells: list[str], names: set[str], reader: Headings) -> Iterator[str]:
    lexicon = reader.lexicon

    def mostly(test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in cells) * 2 > len(cells)

    if reader.has_periods and not names & (set(TIME_COLUMNS) - {"fiscal_year", "calendar_year"}):
        has_year = bool(names & {"fiscal_year", "calendar_year"})
        kinds = [_time_column(cell, lexicon.as_of.year) for cell in cells]
        kind = max(kinds, key=kinds.count)
        if (
            kind
            and kinds.count(kind) * 2 > len(kinds)
            and (not has_year or (kind != "fiscal_year" and len(set(cells)) > 3))
        ):
            yield kind
        elif pattern("time").search(fold(header)) and not has_year:
            yield "period"
    if "site_id" in reader.kinds and "site_id" not in names and not lexicon.settings.defaults.site_id:
        is_named: object = pattern("site").search(fold(header)) or mostly(
            lambda cell: pattern("site_value").search(cell)
        )
        if is_named or mostly(lambda cell: not cell.isdigit() and (cell in lexicon.sites or lexicon.own_site(cell))):
            yield "site_id"
    if reader.is_purchases:
        is_named = pattern("furnace").search(fold(header)) and not re.search("[0-9]", plain(header))
        is_named = is_named or mostly(lambda cell: pattern("furnace_value").search(cell))
        if is_named or mostly(lambda cell: not cell.isdigit() and cell in lexicon.furnaces):
            yield from {"furnace_id"} - names
        # [defaults] must not overrule a column that says otherwise.
        if "fuel" not in names and mostly(lambda cell: lexicon.fuel_and_unit(cell)[0]):
            yield "fuel"
        if "unit" not in names and mostly(lambda cell: len(cell) > 1 and lexicon.unit(cell)):
            yield "unit"


def _time_column(cell: str, this_year: int) -> str | None:
    ends = ends_of(cell)
    when = next(iter(readings(ends[0], "day", this_year).by_order.values()), None)
    if when is None or (is_number(cell) and not (when.year and this_year - 12 <= when.year <= this_year + 1)):
        return None
    if re.fullmatch(r"[0-9]{1,2}-[0-9]{1,2}", cell):
        return None
    return "period" if len(ends) == 2 else "date" if when.day else "month" if when.month else "fiscal_year"
