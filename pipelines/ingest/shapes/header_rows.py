"""Where a table's header is: below any titles, and in one row or several."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import is_blank, plain
from fuelswitch.pipelines.ingest.shapes.headings import Heading, Headings, joined
from fuelswitch.pipelines.ingest.values.dates import When

SEARCHED_ROWS = 100
_NUMBER = re.compile(r"[-+▲△(¥\\$€£]*[0-9][0-9,. ]*[)円%]?")
_YEAR_OR_MONTH = re.compile(r"(19|20)[0-9]{2}(\.?[0-9]{1,2})?")


class Header(NamedTuple):
    """The rows from `first` up to `end`, counted from 0, and what they say about each column."""

    first: int
    end: int
    headings: tuple[Heading, ...]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(plain(cell)) is not None


def find_header(rows: Sequence[Row], reader: Headings) -> Header | None:
    scores: list[float] = []
    for row in rows:
        scores.append(_score(_headings(row, reader)) if _may_be_header(row) else 0)
        if scores[-1] >= 5:
            break
    best = max(scores, default=0)
    if best < 1:
        return None
    # A line such as `Site: A, Unit: kL` above the table also names columns, but fewer.
    at = next(at for at, score in enumerate(scores) if score > 0.75 * best)
    return header_at(rows, at, reader)


def header_at(rows: Sequence[Row], at: int, reader: Headings) -> Header:
    headings, first, end = _headings(rows[at], reader), at, at + 1
    while end < min(len(rows), at + 3) and _continues(rows[end], headings, reader):
        headings, end = _stacked(headings, _headings(rows[end], reader), reader), end + 1
    if at and _may_be_header(rows[at - 1]) and _groups(above := _headings(rows[at - 1], reader), headings):
        headings, first = _stacked(above, headings, reader), at - 1
    return Header(first, end, headings)


def _month_numbers(row: Row) -> list[int]:
    """The places of 4, 5 ... 12, 1, 2, 3, where a header gives its months as bare numbers."""
    places = [at for at, cell in enumerate(row) if len(cell) <= 2 and cell.isdecimal()]
    if len(places) != 12 or any(int(row[b]) != int(row[a]) % 12 + 1 for a, b in pairwise(places)):
        return []
    return places


def _may_be_header(row: Row) -> bool:
    numbers = [cell for cell in row if cell and is_number(cell) and not _YEAR_OR_MONTH.fullmatch(cell)]
    return any(row) and (len(numbers) * 4 < sum(map(bool, row)) - 3 or len(numbers) == len(_month_numbers(row)))


def _headings(row: Row, reader: Headings) -> tuple[Heading, ...]:
    months = _month_numbers(row) if reader.has_periods else []
    return tuple(
        Heading(cell, when=When(None, int(cell))) if at in months else reader.of(cell) for at, cell in enumerate(row)
    )


def _score(headings: Sequence[Heading]) -> float:
    named = len({heading.ranks[0][0] for heading in headings if heading.ranks})
    times = len({heading.when for heading in headings if heading.when})
    fuels = len({heading.fuel for heading in headings if heading.fuel})
    return named + (min(times, 3) if times > 2 or named else 0) + (min(fuels, 3) if named or fuels > 1 else 0) / 2


def _continues(row: Row, above: Sequence[Heading], reader: Headings) -> bool:
    """Whether the row holds units or finer names for the header above it, and not data."""
    if not _may_be_header(row):
        return False
    below = _headings(row, reader)
    pairs = [
        (top, low) for top, low in zip(above, below, strict=True) if not is_blank(low.text) and low.text != top.text
    ]
    for top, low in pairs:
        kinds = {reader.kinds[name] for name, _ in top.ranks}
        if kinds & {"fuel", "unit", "price_unit"} and (low.fuel or low.unit or low.price_unit):
            return False
        if kinds & {"date", "month", "fiscal_year"} and low.when:
            return False
    known = sum(low.is_known and not low.unknown_note for _, low in pairs)
    return known > 0 and known * 2 >= len(pairs)


def _groups(above: Sequence[Heading], below: Sequence[Heading]) -> bool:
    """Whether the row above belongs to the header. A title does not: it is one text, and nothing repeats under it."""
    named = [heading.ranks or heading.when or heading.unit for heading in below]
    repeats = len([name for name in named if name]) > len({name for name in named if name})
    fills_gaps = any(top.ranks and not low.text for top, low in zip(above, below, strict=True))
    has_years = any(top.when and low.when for top, low in zip(above, below, strict=True))
    if len({top.text for top in above if top.text}) > 1:
        return has_years or repeats or fills_gaps
    # A year that is merged across the whole table is a title.
    return has_years and not any(top.text and not low.is_measure for top, low in zip(above, below, strict=True))


def _stacked(above: Sequence[Heading], below: Sequence[Heading], reader: Headings) -> tuple[Heading, ...]:
    pairs = list(zip(above, below, strict=True))
    has_fuels, has_months = any(top.fuel for top in above), any(low.when for low in below)
    # What stands over the site or the date, and is no word of ours, is a title and names no group.
    titles = {top.text for top, low in pairs if top.unknown_name and not low.is_measure}
    stacked, group = [], Heading()
    for top, low in pairs:
        if top.text in titles:
            top = group = Heading()
        # A group's name stands over its first column only, unless the cells were merged.
        group = top if top.text or not low.text else group
        if is_blank(low.text) and top.when and has_months:
            stacked.append(low)
        elif is_blank(low.text) or low.text == group.text or not group.text:
            stacked.append(top if top.text else low)
        elif low.unknown_name and top.ranks and not reader.of(f"{top.text} {low.text}").ranks:
            stacked.append(replace(top, text=f"{top.text} {low.text}", unknown_note=low.text))
        else:
            stacked.append(_under(group, low, reader, has_fuels=has_fuels))
    return tuple(stacked)


def _under(group: Heading, low: Heading, reader: Headings, *, has_fuels: bool) -> Heading:
    text = f"{group.text} {low.text}"
    if (whole := reader.of(text)).is_known and whole.ranks:
        return whole
    if not low.is_measure:
        return low
    if group.is_aside:
        return Heading(text, is_aside=True)
    if group.unknown_name and has_fuels and not low.when:
        return replace(low, text=text, fuel=group.unknown_name)
    if low.ranks or low.fuel or (low.when and not group.is_measure):
        group = replace(group, ranks=())
    if low.ranks or low.fuel or low.when:
        group = replace(group, unknown_name=None)
    return joined(group, low) or low
