"""Columns that were not recognised, but that would change the figures if they are what they look like."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import IGNORE, pattern, plain
from fuelswitch.pipelines.ingest.shapes.content import filled, looks_like
from fuelswitch.pipelines.ingest.shapes.header_rows import is_number
from fuelswitch.pipelines.ingest.shapes.headings import Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS, Layout
from fuelswitch.schemas.inputs import FUEL_SPECS, PRICES
from fuelswitch.schemas.words import fold, nearest


class Doubt(NamedTuple):
    """A finding about a whole table. `blanks` is the column that cannot be trusted because of it."""

    key: str
    details: dict[str, str]
    blanks: str | None = None


def toml_line(word: str, meaning: str) -> str:
    return f"{json.dumps(word, ensure_ascii=False)} = {json.dumps(meaning, ensure_ascii=False)}"


def doubts_about(layout: Layout, body: Sequence[Row], reader: Headings) -> list[Doubt]:
    """`body` is the table's first rows."""
    doubts = [
        Doubt("missing_column.rivals", {"name": name, "source_column": a, "other": b, "line": toml_line(b, "ignore")})
        for name, a, b in dict.fromkeys(layout.rivals)
    ]
    names = layout.names
    for at in layout.unused:
        heading = layout.headings[at]
        cells = filled(body, at)
        if cells and (doubt := _about_side_table(heading.text, cells, names, reader)):
            doubts.append(doubt)
            continue
        if heading.is_aside or heading.ranks or not cells:
            if heading.ranks and not heading.is_aside and cells and heading.ranks[0][0] not in names:
                doubts.append(_about_column("not_read.column", heading.text, heading.ranks[0][0])._replace(blanks=None))
            continue
        if heading.text and (name := next(looks_like(heading.text, cells, names, reader), None)):
            doubts.append(_about_column("missing_column.unrecognised", heading.text, name))
        elif _is_among_months(at, layout) and any(map(is_number, cells)):
            details = {"source_column": heading.text, "line": toml_line(heading.text, "ignore")}
            doubts.append(Doubt("missing_column.among_months", details))
        elif name := _misspelt(heading.text, names, reader):
            doubts.append(_about_column("not_read.column", heading.text, name)._replace(blanks=None))
        elif "fuel" in layout.series[0].given and heading.text and all(map(is_number, cells)):
            doubts.append(Doubt("not_read.fuel_column", {"source_column": heading.text}))
    return [doubt for doubt in doubts if doubt.blanks not in names and _matters(doubt, layout)]


def _about_side_table(header: str, cells: list[str], names: set[str], reader: Headings) -> Doubt | None:
    """Unread, a column of target fuels leaves the default, and one of furnaces or years lets a row apply to all."""
    table, lexicon = reader.contract.name, reader.lexicon
    if lexicon.own("columns", header) == IGNORE:
        return None
    lacks_target = "target_fuel" in reader.kinds and "target_fuel" not in names
    if lacks_target and pattern("to_come").search(header) and any(map(lexicon.fuel, cells)):
        return _about_column("not_read.column", header, "target_fuel")._replace(blanks=None)
    if table in (PRICES.name, FUEL_SPECS.name) and pattern("furnace").search(fold(header)):
        return Doubt("not_read.furnace_column", {"source_column": header})
    if table == FUEL_SPECS.name and not names & {"valid_from", "valid_to"} and pattern("time").search(fold(header)):
        return Doubt("not_read.time_column", {"source_column": header})
    return None


def _is_among_months(at: int, layout: Layout) -> bool:
    """Between two months, or beside them and written much like one."""
    places = [series.columns["quantity"] for series in layout.series if "month" in series.given]
    text = plain(layout.headings[at].text)
    if not places or not text or pattern("part_total").search(text):
        return False
    is_beside = at in (min(places) - 1, max(places) + 1) and any(letter.isdigit() for letter in text)
    return is_beside or min(places) < at < max(places)


def _matters(doubt: Doubt, layout: Layout) -> bool:
    """Beside months or other dates, a spare total or date is left out on purpose."""
    is_spare = doubt.details.get("name") in (*TIME_COLUMNS, *(("amount", "unit_price") if layout.is_wide else ()))
    return not (doubt.key == "not_read.column" and is_spare)


def _about_column(key: str, header: str, name: str) -> Doubt:
    return Doubt(key, {"name": name, "source_column": header, "line": toml_line(header, name)}, name)


def _misspelt(header: str, names: set[str], reader: Headings) -> str | None:
    if reader.is_purchases and len(fold(header)) < 6:
        return None
    name = nearest(header, reader.contract.columns, cutoff=0.82)
    return name if name not in names else None
