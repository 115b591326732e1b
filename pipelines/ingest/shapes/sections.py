"""The tables in one grid. There are several where a header is repeated, as for one year under another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import Row, rows_of
from fuelswitch.pipelines.ingest.shapes.content import named_by_content
from fuelswitch.pipelines.ingest.shapes.doubts import Doubt, doubts_about
from fuelswitch.pipelines.ingest.shapes.header_rows import SEARCHED_ROWS, Header, find_header, header_at, is_number
from fuelswitch.pipelines.ingest.shapes.headings import Heading, Headings
from fuelswitch.pipelines.ingest.shapes.layout import Layout, layout_of
from fuelswitch.pipelines.ingest.shapes.surroundings import noted_in, stated_in, time_in
from fuelswitch.pipelines.ingest.values.dates import sole_reading

_SAMPLED_ROWS = 40
_FOOTNOTE_ROWS = 8
_MOST_SECTIONS = 500  # past that they are the page headers of a long printout


@dataclass(frozen=True)
class Section:
    """The grid's rows from `start` up to `end`, counted from 0, and what the titles above them state."""

    layout: Layout
    start: int
    end: int
    stated: dict[str, str]
    doubts: list[Doubt]


_layout_of = lru_cache(maxsize=1024)(layout_of)


def sections_of(cells: pl.DataFrame, reader: Headings) -> list[Section]:
    head = rows_of(cells.head(SEARCHED_ROWS))
    header = find_header(head, reader)
    if header is None:
        return []
    headers = [(header, head[: header.first], 0), *_later_headers(cells, header, head, reader)]
    has_others = len(headers) > 1
    # The row above the months may be both a part of the header and the title that gives their year.
    in_header = time_in([cell for cell in head[header.first] if header.end - header.first > 1], reader.lexicon)
    footnotes = [row for row in rows_of(cells.slice(header.end).tail(_FOOTNOTE_ROWS)) if _is_footnote(row)]
    stated = noted_in(footnotes) | ({"has_others": "yes"} if has_others else {})
    stated |= {"time": in_header} if in_header and any(heading.when for heading in header.headings) else {}
    sections: list[Section] = []
    for (header, titles, _), end in zip(headers, [*(top for _, _, top in headers[1:]), cells.height], strict=True):
        body = rows_of(cells.slice(header.end, min(max(end - header.end, 0), _SAMPLED_ROWS)))
        layout = _layout_of(named_by_content(_without_copies(header.headings, body), body, reader), reader)
        if sections and any("年" in cell or "FY" in cell for row in titles for cell in row):
            stated.pop("time", None)  # another year, even if it cannot be read
        stated |= stated_in(titles, reader, has_others=has_others)
        first_month = layout.first_month or _first_month(layout, body, reader)
        months = {"first_month": str(first_month)} if first_month else {}
        doubts = doubts_about(layout, body, reader)
        sections.append(Section(layout, header.end, max(end, header.end), stated | months, doubts))
    return sections


def _later_headers(
    cells: pl.DataFrame, first: Header, head: list[Row], reader: Headings
) -> Iterator[tuple[Header, list[Row], int]]:
    """Each further header, with the titles above it and the row on which those begin."""
    line = max(head[first.first : first.end], key=lambda row: len({cell for cell in row if reader.of(cell).is_known}))
    known = [(at, cell) for at, cell in enumerate(line) if reader.of(cell).is_known][:3]
    if not known or cells.height <= first.end:
        return
    repeats = pl.sum_horizontal(pl.col(str(at)) == cell for at, cell in known) >= min(len(known), 2)
    places = cells.slice(first.end).select(repeats).to_series().arg_true() + first.end
    done = first.end
    for place in places if len(places) <= _MOST_SECTIONS else ():
        if place < done:
            continue
        top = max(done, place - 8)
        near = rows_of(cells.slice(top, place - top + 3))
        header = header_at(near, place - top, reader)
        start = header.first
        while start and _is_title(near[start - 1]):
            start -= 1
        yield Header(top + header.first, top + header.end, header.headings), near[start : header.first], top + start
        done = top + header.end


def _is_title(row: Row) -> bool:
    texts = set(row) - {""}
    numbers = [text for text in texts if is_number(text)]
    return len(texts) <= 3 and (not numbers or (len(texts) == 1 and re.fullmatch("20[0-9]{2}", numbers[0]) is not None))


def _is_footnote(row: Row) -> bool:
    return len(set(row) - {""}) in (1, 2) and not any(map(is_number, row))


def _without_copies(headings: tuple[Heading, ...], body: list[Row]) -> tuple[Heading, ...]:
    """A column that is merged across several is one column."""
    kept = list(headings)
    for at in range(1, len(headings)):
        is_same = headings[at].text and headings[at].text == headings[at - 1].text
        if is_same and all(row[at] in (row[at - 1], "") for row in body):
            kept[at] = replace(headings[at], is_aside=True)
    return tuple(kept)


def _first_month(layout: Layout, body: list[Row], reader: Headings) -> int | None:
    """The month that a list such as 4月 ... 12月, 1月 ... 3月 begins with, where only a title gives the year."""
    columns = layout.series[0].columns
    if "month" not in columns or {"calendar_year", "fiscal_year"} & set(columns):
        return None
    times = (sole_reading(row[columns["month"]], "month", reader.lexicon.as_of.year) for row in body)
    months = [when.month for when in times if when and not when.year]
    return months[0] if (12, 1) in pairwise(months) and months[0] != 1 else None
