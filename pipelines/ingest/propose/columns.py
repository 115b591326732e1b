"""A table's columns: what each one's header says, whether it holds figures, and which field its labels are."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, pairwise

from fuelswitch.pipelines.ingest.containers.grid import is_error
from fuelswitch.pipelines.ingest.context import NUMERIC
from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.propose.headings import CUE, OWN_WORD, WEAK_WORD, Heading, Headings, joined
from fuelswitch.pipelines.ingest.propose.lines import Line, headings_in
from fuelswitch.pipelines.ingest.propose.regions import Region
from fuelswitch.pipelines.ingest.values.numerals import numeral

_COMMA_DECIMAL = re.compile(r",([0-9]{1,2}|[0-9]{4,})\D*$|\.[0-9]{3},")


@dataclass(eq=False)
class Column:
    """`path` is what stands above it, row by row; `cells` are those of the body's lines that have any figure."""

    at: int
    heading: Heading
    path: list[tuple[int, Heading]]
    cells: list[str]
    is_figure: bool = False
    # Its figures stand inside descriptions.
    is_described: bool = False
    # Its header speaks of a running total, and its figures belie that.
    is_by_period: bool = False
    # The place of the total that it and the columns like it come to.
    total_at: int | None = None
    decimal_mark: str = "."
    notes: dict[str, str] = field(default_factory=dict)

    @cached_property
    def counts(self) -> Counter[str]:
        counts = Counter(self.cells)
        for blank in [text for text in counts if not text.isdigit() and is_blank(text)]:
            del counts[blank]
        return counts

    def share(self, test: Callable[[str], object]) -> float:
        """The part of its filled cells that pass a test."""
        total = self.counts.total()
        return sum(compress(self.counts.values(), map(test, self.counts))) / total if total else 0

    @cached_property
    def numbers(self) -> list[float | None]:
        return [self.number(text) for text in self.cells]

    def number(self, text: str) -> float | None:
        if text.isascii() and text.isdigit():
            return float(text)
        found = numeral(text) if text else None
        if found is None:
            return None
        first, second = (found.with_comma, found.with_point)[:: 1 if self.decimal_mark == "," else -1]
        return second if first is None else first


# The columns that each figure may be, with the ranks of their headers.
Candidates = dict[str, list[tuple[int, Column]]]


def columns_of(region: Region, reader: Headings) -> list[Column]:
    lines = [line for line in region.body if line.figures or line.axis] or region.body
    width = len((region.header or region.body)[0].cells)
    body = list(zip(*(line.cells for line in lines), strict=True)) or [()] * width
    paths = _paths(region.header, width, reader)
    figures = Counter(chain.from_iterable(line.figures or dict(line.axis) for line in lines))
    has_commas = reader.lexicon.settings.decimal_mark == "," or any(
        "," in (text := line.cells[at]) and _COMMA_DECIMAL.search(text) for line in lines[:20] for at in line.figures
    )
    columns: list[Column] = []
    for at, (path, cells) in enumerate(zip(paths, body, strict=True)):
        column = Column(at, _heading(path, reader), path, list(cells), decimal_mark="," if has_commas else ".")
        column.is_figure = figures[at] * 2 > len(cells) or (
            figures[at] > 0 and column.share(lambda text: _may_stand_for_figure(text, reader)) > 0.5
        )
        if column.is_figure and path and (path[-1][1].fuel or path[-1][1].furnace) and reader.is_purchases:
            # A pivot table names its rows of furnaces and fuels over the first figures.
            path = column.path = [(row, label) for row, label in path[:-1] if not _is_field(label, reader)] + path[-1:]
            column.heading = _heading(path, reader)
        if column.is_figure and reader.is_purchases and _is_no_running_total(column, columns, reader):
            column.is_by_period = True
            column.path = [(row, _without_cumulative(label, reader)) for row, label in path]
            column.heading = replace(_heading(column.path, reader), text=column.heading.text)
        if (
            column.is_figure
            and reader.is_purchases
            and any(n in ("unit", "fuel") and rank for n, rank in column.heading.ranks)
        ):
            is_code = pattern("serial").search(plain(column.heading.text)) or is_weak(column, "fuel")
            column.heading = replace(
                column.heading, ranks=() if is_code else (("quantity", CUE),)
            )  # `Units`, over numbers
        if column.is_figure and reader.is_purchases and column.heading.rank("price_unit"):  # `Price per litre`
            column.heading = replace(column.heading, ranks=(("unit_price", CUE),))
        if columns and _is_copy(column, columns[-1]):
            column = Column(at, replace(column.heading, is_aside=True), path, [""] * len(cells))
        columns.append(column)
    return columns


def _is_no_running_total(column: Column, before: list[Column], reader: Headings) -> bool:
    """Whether its header says that it is one, as 流量積算 does, while it often falls from a time to the next."""
    if not pattern("cumulative").search(column.heading.text) or reader.lexicon.own("columns", column.heading.text):
        return False
    is_one_series = any(not c.is_figure and len(c.counts) == len(c.cells) for c in before)
    steps = [b - a for a, b in pairwise(number for number in column.numbers if number)]
    return (
        is_one_series
        and len(steps) > 10
        and min(sum(step < 0 for step in steps), sum(step > 0 for step in steps)) > 0.3 * len(steps)
    )


def _without_cumulative(label: Heading, reader: Headings) -> Heading:
    return replace(reader.of(pattern("cumulative").sub("", label.text)), text=label.text)


def _is_copy(column: Column, before: Column) -> bool:
    """Whether a column is the rest of one that is merged across several."""
    is_headed_alike = bool(column.heading.text) and column.heading.text == before.heading.text
    return is_headed_alike and all(text in (other, "") for text, other in zip(column.cells, before.cells, strict=True))


def _may_stand_for_figure(text: str, reader: Headings) -> bool:
    return reader.is_figure(text) or is_error(text) or bool(pattern("zero").search(text))


def _paths(header: Sequence[Line], width: int, reader: Headings) -> list[list[tuple[int, Heading]]]:
    """Each column's labels from the top down. A group's name stands over its first column only, unless merged."""
    paths: list[list[tuple[int, Heading]]] = [[] for _ in range(width)]
    starts: set[int] = set()
    for index, line in enumerate(header):
        group = None
        for at, heading in enumerate(headings_in(line, reader)):
            has_lower = any(lower.cells[at] for lower in header[index + 1 :])
            if heading.text:
                is_new = not group or group.text != heading.text
                group = None if _is_over_labels(heading, reader) or is_blank(heading.text) else heading
                starts |= {at} if is_new and not _is_field(heading, reader) else set()
            elif at in starts or not has_lower or _is_grand_total(header[index + 1], at):
                group = None
            label = heading if heading.text else group
            is_repeat = label and any(label.text == above.text for _, above in paths[at])
            if label and not is_repeat and not is_blank(label.text) and not _is_weekday(line, label):
                paths[at].append((line.row, label))
    return paths


def _is_grand_total(line: Line, at: int) -> bool:
    """Whether a total follows groups of like columns, none of which has one of its own."""
    before = [text for text in line.cells[:at] if text]
    is_total = pattern("total_within").search
    return bool(is_total(line.cells[at])) and not any(map(is_total, before)) and len(set(before)) < len(before)


def _is_weekday(line: Line, label: Heading) -> bool:
    return (
        bool(pattern("weekday").search(label.text)) and sum(bool(pattern("weekday").search(t)) for t in line.texts) > 4
    )


def _is_over_labels(heading: Heading, reader: Headings) -> bool:
    return any(reader.kinds.get(name, "number") not in NUMERIC and name != "period" for name, _ in heading.ranks)


def _is_field(label: Heading, reader: Headings) -> bool:
    return label.is_known and _is_over_labels(label, reader) and not (label.furnace or label.site or label.unit)


def _heading(path: list[tuple[int, Heading]], reader: Headings) -> Heading:
    """What a column's labels say together. The lowest names its figure; any may add a fuel, unit or furnace."""
    labels = [label for _, label in path]
    if len(labels) < 2:
        return labels[0] if labels else Heading()
    if labels[-1].rank("meter_multiplier") is not None and _is_over_labels(labels[0], reader):
        return labels[0]  # the word names its row
    text = " ".join(" ".join(label.text.split()) for label in labels)
    whole = reader.of(text)
    if reader.lexicon.own("columns", text) or (whole.is_known and whole.ranks and not any(h.when for h in labels)):
        return whole
    result = labels[-1]
    is_named = bool(result.ranks) and result.ranks[0][1] == OWN_WORD
    if _is_over_labels(result, reader):
        return result
    if result.unknown_name and not result.says_something and labels[-2].ranks and labels[-2].ranks[0][1] != CUE:
        result = Heading(unknown_note=result.text)
    for above in reversed(labels[:-1]):
        # 上期 over its months is their group, not their total.
        is_span = result.when is not None and not above.ranks
        is_own_money = bool(result.money or result.price_unit)
        added = replace(
            above,
            ranks=() if result.ranks else above.ranks,
            when=None if result.when else above.when,
            unknown_name=None,
            unknown_note=None,
            fuel=None if result.fuel else above.fuel,
            furnace=None if result.furnace else above.furnace,
            unit=None if result.unit or is_own_money or result.rank("amount") is not None else above.unit,
            money=None if result.money or result.unit else above.money,
            is_aside=above.is_aside and not is_named,
            is_total=above.is_total and not is_span,
        )
        result = joined(result, added) or result
    return replace(result, text=text)


def is_weak(column: Column, name: str) -> bool:
    return (column.heading.rank(name) or 0) >= WEAK_WORD


def is_code(column: Column) -> bool:
    """Whether its numbers are a few codes under a header that says so, or long and alike, as documents' are."""
    texts = list(column.counts)[:200]
    if len(texts) * 4 < len(column.cells) and all(map(str.isdigit, texts)) and len({*map(len, texts)}) == 1:
        return (
            bool(column.heading.text and pattern("serial").search(plain(column.heading.text)))
            and not column.heading.unit
        )
    is_long = len(texts) > 2 and all(text.isdigit() and len(text) == len(texts[0]) > 6 for text in texts)
    return is_long and len({text[:3] for text in texts}) == 1


def is_serial(column: Column) -> bool:
    """Whether its numbers count rows or are codes."""
    if is_code(column) or (column.heading.text and pattern("serial").search(plain(column.heading.text))):
        return True
    numbers = [number for number in column.numbers if number is not None][:8]
    return len(numbers) > 3 and all(b - a == 1 for a, b in pairwise(numbers))
