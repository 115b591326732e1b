"""Where the tables of a sheet are: each one's titles, header and body, stacked or side by side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.propose.headings import CUE, WEAK_WORD, Heading, Headings
from fuelswitch.pipelines.ingest.propose.lines import Line, headings_in, is_pairs, line_of, names_labels

SEARCHED_ROWS = 150
_MOST_HEADER_ROWS = 6


@dataclass(frozen=True)
class Region:
    """A table's lines. It `is_last` if nothing but notes follows it in its columns."""

    titles: list[Line]
    header: list[Line]
    body: list[Line]
    is_last: bool = True
    follows: bool = False


def regions_of(lines: list[Line], reader: Headings) -> list[Region]:
    at = _first_header(lines[:SEARCHED_ROWS], reader)
    if at is None:
        first = next((at for at, line in enumerate(lines) if line.figures and len(line.texts) > 1), None)
        return [Region(lines[:first], [], lines[first:])] if first is not None and reader.is_purchases else []
    starts = _panel_starts(lines[at], reader)
    if len(starts) < 2 or any(any(line.cells[: starts[0]]) for line in lines[at + 1 : at + 4] if line.figures):
        return list(_stacked(lines, at, reader))
    regions = []
    for start, end in pairwise([0, *starts[1:], len(lines[at].cells)]):
        # A title or a caption that is alone on its line is every panel's.
        panel = [
            line
            if len(line.texts) == 1 and (index < at or _heads_all(line, reader))
            else _within(line, start, end, reader)
            for index, line in enumerate(lines)
        ]
        found = _stacked(
            [line for line in panel if any(line.cells)], sum(any(line.cells) for line in panel[:at]), reader
        )
        regions += [replace(region, follows=region.follows) for region in found]
    return regions


def _heads_all(line: Line, reader: Headings) -> bool:
    return any(line.cells[:2]) and not line.figures and not reader.of(line.texts[0]).when


def _within(line: Line, start: int, end: int, reader: Headings) -> Line:
    return line_of(line.row, ("",) * start + line.cells[start:end] + ("",) * (len(line.cells) - end), reader)


def _panel_starts(header: Line, reader: Headings) -> list[int]:
    """Tables stand side by side where the first header, that of the labels, comes again."""
    first = next(text for text in header.cells if text)
    if not reader.has_periods or not names_labels(reader.of(first), reader):
        return []
    return [at for at, (before, text) in enumerate(pairwise(("", *header.cells))) if text == first != before]


def _stacked(lines: list[Line], at: int, reader: Headings) -> Iterator[Region]:
    top, follows = 0, False
    while True:
        columns = _figure_columns(lines, at, reader)
        first, end = _header_extent(lines, top, at, columns, reader)
        later = next((i for i in range(end, len(lines)) if _is_later_header(lines, i, at, reader)), None)
        if later is None:
            yield Region(lines[top:first], lines[first:end], lines[end:], follows=follows)
            return
        stop = _header_extent(lines, end, later, _figure_columns(lines, later, reader), reader)[0]
        while stop > end and _is_title(lines[stop - 1], reader):
            stop -= 1
        yield Region(lines[top:first], lines[first:end], lines[end:stop], is_last=False, follows=follows)
        top, at, follows = stop, later, True


def _is_title(line: Line, reader: Headings) -> bool:
    """Not a month that has no figure yet, nor a note under the table above."""
    if line.figures or len(line.texts) > 6 or pattern("note").search(line.texts[0]):
        return False
    label = reader.of(line.texts[0])
    is_numbered = re.match(r"[0-9]+[.)] \D", plain(line.texts[0]))  # `3. Production` is not of March
    when = None if label.furnace or label.site or is_numbered else label.when
    return not (when and when.month and not when.year) and (len(line.texts) <= 3 or is_pairs(line, reader))


def _figure_columns(lines: Sequence[Line], at: int, reader: Headings) -> set[int]:
    """The columns that hold figures in the first lines under a header, other than those that it names as labels."""
    below = [line for line in lines[at + 1 : at + 12] if line.figures]
    below = below[:4] + [line for line in below if len(line.figures) > 1][:1]  # a month may begin with days off
    columns = {column for line in below for column in line.figures}
    return {c for c in columns if c in dict(lines[at].axis) or not names_labels(reader.of(lines[at].cells[c]), reader)}


def _score(lines: Sequence[Line], at: int, reader: Headings) -> float:
    """How many fields a line names, and how many times, fuels, furnaces or sites it has over figures."""
    line = lines[at]
    if len(line.texts) == 1 and len(line.cells) > 2 and reader.has_periods:
        return 0
    if len(line.figures) * 4 >= max(len(line.texts) - 3, 1) or is_pairs(line, reader):
        return 0
    beside = (other for other in lines[max(at - 1, 0) : at + 2] if abs(other.row - line.row) == 1)
    is_in_form = len(line.texts) == 2 and not (at + 1 < len(lines) and lines[at + 1].figures)
    if is_in_form and any(is_pairs(other, reader) for other in beside):  # one more label and its value
        return 0
    headings, columns = headings_in(line, reader), _figure_columns(lines, at, reader)
    named = len({h.ranks[0][0] for h in headings if h.ranks and (h.ranks[0][1] != CUE or len(line.texts) > 1)})
    over = [h for at, h in enumerate(headings) if at in columns or (not columns and named) or (h.when and not h.ranks)]
    times = len({h.when for h in over if h.when})
    subjects = len({(h.fuel, h.furnace, h.site) for h in over if h.fuel or h.furnace or h.site})
    score = named + (min(times, 3) if times > 1 or named else 0) + min(subjects, 3) / 2
    covered = {line.cells[column] for column in columns} - {""}
    is_over_figures = len(line.texts) > 1 and covered and sum(bool(line.cells[c]) for c in columns) * 2 >= len(columns)
    return score + (1.5 if is_over_figures and reader.is_purchases and not _has_data(line, columns, reader) else 0)


def _first_header(lines: Sequence[Line], reader: Headings) -> int | None:
    scores: list[float] = []
    for at, line in enumerate(lines):
        scores.append(_score(lines, at, reader))
        is_data = line.figures and at and lines[at - 1].figures and len(line.texts) > 1
        if scores[-1] >= 6 or (is_data and max(scores) >= 2.5):
            break
    best = max(scores, default=0)
    return next(at for at, score in enumerate(scores) if score > 0.75 * best) if best >= 1 else None


def _is_later_header(lines: Sequence[Line], at: int, first: int, reader: Headings) -> bool:
    line = lines[at]
    if (
        line.figures
        or len(line.texts) < 2
        or (reader.has_periods and _has_data(line, _figure_columns(lines, at, reader), reader))
    ):
        return False
    if line.cells == lines[first].cells:  # a page's header printed again starts no table, unless it has a title
        return _is_title(lines[at - 1], reader) or lines[at - 1].row + 1 < line.row
    if not reader.has_periods:
        return sum(reader.of(text).rank(name) is not None for text in line.texts for name in reader.kinds) > 2 and (
            _score(lines, at, reader) * 2 > _score(lines, first, reader) >= 3
        )
    return _score(lines, at, reader) >= 3 and any(line.figures for line in lines[at + 1 : at + 6])


def _has_data(line: Line, columns: set[int], reader: Headings) -> bool:
    """Whether a time, fuel, unit or furnace stands where the labels are."""
    edge = max(columns, default=len(line.cells))
    labels = [reader.of(text) for at, text in enumerate(line.cells[:edge]) if text and at not in columns]
    labels = [h for h in labels if not h.ranks or h.ranks[0][1] == CUE]
    over = [h for at, h in enumerate(headings_in(line, reader)) if at in columns and h.text]
    if len(over) > 1 and all(h.says_something for h in over) and len({h.text for h in over}) > 1:
        return False
    return any(h.when or h.fuel or h.furnace or h.unit for h in labels) and not any(h.when for h in over)


def _header_extent(lines: Sequence[Line], top: int, at: int, columns: set[int], reader: Headings) -> tuple[int, int]:
    first, end = at, at + 1
    while end < min(len(lines), at + _MOST_HEADER_ROWS) and _continues(lines[end], lines[at], columns, reader):
        end += 1
    # Above a blank row, what looked like the start of the header is its title.
    after_gaps = [index for index in range(at + 1, end) if lines[index - 1].row + 1 < lines[index].row]
    if after_gaps and len(lines[after_gaps[-1]].texts) >= len(lines[at].texts):
        first = after_gaps[-1]
    while first > max(top, at - 4) and lines[first - 1].row + 1 == lines[first].row:
        if not _groups(lines[first - 1], lines[first], columns, reader):
            break
        first -= 1
    return first, end


def _continues(line: Line, anchor: Line, columns: set[int], reader: Headings) -> bool:
    """Whether a line holds units or finer names for the header above it, and not data."""
    if line.figures and reader.of(line.texts[0]).rank("meter_multiplier") is None:
        return False
    pairs = [
        (at, top, low)
        for at, (top, low) in enumerate(zip(headings_in(anchor, reader), headings_in(line, reader), strict=True))
        if not is_blank(low.text) and low.text != top.text
    ]
    for at, top, low in pairs:
        is_value = not low.ranks and (low.fuel or low.unit or low.price_unit or low.when or low.furnace or low.site)
        is_before = columns and at < min(columns) and not any(h.furnace for h in headings_in(anchor, reader)[: at + 1])
        if is_value and at not in columns and (names_labels(top, reader) or is_before):
            return False
        if not reader.has_periods and top.rank("site_id") is not None and low.unknown_name:
            return False  # a site's name, though its furnace may be called Kiln

    def is_known(low: Heading) -> bool:
        is_mark = pattern("weekday").search(low.text) or pattern("multiplier").search(plain(low.text))
        return bool(is_mark) or (low.is_known and not low.unknown_note) or (bool(columns) and low.says_something)

    if columns and reader.has_periods:
        over = [low for at, _, low in pairs if at in columns]
        if over and len(line.texts) == 1 and line.cells[0]:  # a caption merged across the table
            return False
        is_bare = len(over) == len(pairs) > 1 and not any(pattern("zero").search(low.text) for low in over)
        if over and (is_bare or line.figures or sum(map(is_known, over)) * 2 >= len(over)):
            return True
        if not over and len(pairs) < 2:
            return False
    known = sum(low.is_known and not low.unknown_note for _, _, low in pairs)
    return known > 0 and known * 2 >= len(pairs)


def _groups(line: Line, below: Line, columns: set[int], reader: Headings) -> bool:
    """Whether the line above belongs to the header. A title does not: it is one text over the labels, or a note."""
    if is_pairs(line, reader) or (line.figures and reader.of(line.texts[0]).rank("meter_multiplier") is None):
        return False
    above, under = headings_in(line, reader), headings_in(below, reader)
    named = [h.ranks or h.when or h.unit for h in under]
    repeats = len([name for name in named if name]) > len({name for name in named if name})
    fills_gaps = any(
        top.ranks and top.ranks[0][1] < WEAK_WORD and not low.text for top, low in zip(above, under, strict=True)
    )
    if not columns or not reader.has_periods:
        return len(line.texts) > 1 and (repeats or fills_gaps)
    start = min(columns) or int(len(line.texts) == 1 and bool(line.cells[0]))  # a first column may number the rows
    tops = {h.text: h for h in above[start:] if h.text and h.text not in line.cells[: max(start - 1, 0) or start]}
    if any(":" in plain(text) for text in tops):
        return False
    if len(tops) > 1:
        return repeats or fills_gaps or any(h.says_something for h in tops.values())
    is_at_start = any(h.text in tops for h in above[start : start + 1])
    return any((h.when or h.furnace or h.fuel or h.ranks) and (is_at_start or fills_gaps) for h in tops.values())
