"""What the header and the columns of a region show. Sheets that are copies of one form share the work."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from fuelswitch.pipelines.ingest.apply.places import quantity_in
from fuelswitch.pipelines.ingest.propose.columns import Column, columns_of
from fuelswitch.pipelines.ingest.propose.figures import Figures
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.propose.labels import Labels, labels_of
from fuelswitch.pipelines.ingest.propose.lines import Line, headings_in
from fuelswitch.pipelines.ingest.propose.regions import Region
from fuelswitch.pipelines.ingest.propose.sections import is_heading_total
from fuelswitch.pipelines.ingest.propose.series import Across, series_of

_PLAIN_NUMBERS = re.compile(r"[0-9.|]*")


@dataclass(eq=False)
class Layout:
    """`body` may have a 1 in place of each figure. `tables` keeps what was worked out for its sections."""

    header: list[Line]
    body: list[Line]
    columns: list[Column]
    labels: Labels
    across: Across
    has_commas: bool
    tables: dict[Any, Any] = field(default_factory=dict)


def layout_of(region: Region, reader: Headings, *, has_unit: bool, has_fuel: bool, has_commas: bool) -> Layout:
    """`has_unit` and `has_fuel` say whether the titles, names or settings give one."""
    if (body := _without_figures(region, reader)) is None:
        return _layout(region, reader, has_unit, has_fuel, has_commas)
    return _layout_of_form(tuple(region.header), body, reader, has_unit, has_fuel, has_commas)


def _without_figures(region: Region, reader: Headings) -> tuple[Line, ...] | None:
    """The body as an empty form, if it has times across and no arithmetic could say more about it."""
    times = _columns_of_times(region.header[-1], reader) if region.header and len(region.body) < 200 else None
    if not times:
        return None
    lines = []
    for index, line in enumerate(region.body):
        if line.figures:
            cells = list(line.cells)
            is_plain = times.issuperset(line.figures) and _PLAIN_NUMBERS.fullmatch("|".join(cells[line.figures[0] :]))
            if not is_plain or not any(cells[: line.figures[0]]) or is_heading_total(region.body, index, reader):
                return None
            for at in line.figures:
                cells[at] = "1"
            line = Line(line.row, tuple(cells), line.figures, line.axis)
        lines.append(line)
    return tuple(lines)


@lru_cache(maxsize=1024)
def _columns_of_times(line: Line, reader: Headings) -> frozenset[int]:
    """Those of a line of several times, with their totals."""
    headings = headings_in(line, reader)
    is_axis = reader.is_purchases and sum(bool(heading.when) for heading in headings) > 2
    return frozenset(at for at, heading in enumerate(headings) if is_axis and (heading.when or heading.is_total))


@lru_cache(maxsize=256)
def _layout_of_form(header: tuple[Line, ...], body: tuple[Line, ...], reader: Headings, *given: bool) -> Layout:
    return _layout(Region([], list(header), list(body)), reader, *given)


def _layout(region: Region, reader: Headings, has_unit: bool, has_fuel: bool, has_commas: bool) -> Layout:
    columns = columns_of(region, reader)
    labels = labels_of(columns, reader)
    fuel, unit = labels.fields.get("fuel"), labels.fields.get("unit")
    has_unit = has_unit or bool(unit and unit.counts) or bool(fuel and fuel.share(lambda text: reader.of(text).unit))
    has_unit = has_unit or (reader.is_purchases and any(_lists_items(column, region, reader) for column in columns))
    across = series_of(columns, labels, reader, has_unit=has_unit, has_fuel=has_fuel or fuel is not None)
    if reader.is_purchases and not across.names and not across.series[0].figures.main:
        _take_described_quantity(across.series[0].figures, columns, reader)
    return Layout(region.header, region.body, columns, labels, across, has_commas)


def _take_described_quantity(figures: Figures, columns: list[Column], reader: Headings) -> None:
    """A ledger has no column of quantities, but its descriptions may hold them."""
    for column in (column for column in columns if not column.is_figure and 2 < len(column.counts) < 20_000):
        if column.share(lambda text: quantity_in(text, reader.lexicon)) > 0.5:
            figures.columns["quantity"] = [replace(column, heading=Heading(column.heading.text), is_described=True)]
            return


def _lists_items(column: Column, region: Region, reader: Headings) -> bool:
    """Whether a column has labels such as 使用量(L), which say what the values beside them are."""

    def names_quantity(text: str) -> bool:
        label = reader.of(text)
        return label.rank("quantity") is not None and (not region.header or (label.is_known and bool(label.unit)))

    return not column.is_figure and len(column.counts) < 30 and column.share(names_quantity) > 0.1
