"""Captions inside a table, and what a later table takes over from the titles before it."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from fuelswitch.pipelines.ingest.containers.grid import is_error
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.arithmetic import is_close
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.propose.labels import Labels
from fuelswitch.pipelines.ingest.propose.lines import Line
from fuelswitch.pipelines.ingest.propose.titles import stated_in
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.pipelines.ingest.values.numerals import number

_SUBJECTS = ("site_id", "furnace_id", "titled_fuel", "fuel", "time", "measure")


class Section(NamedTuple):
    """The body's lines from `first` up to `end`, under their captions."""

    captions: list[Line]
    first: int
    end: int


def sections_of(body: list[Line], labels: Labels, reader: Headings) -> Iterator[Section]:
    """The body, cut at lines such as 【2号炉】 that say of the rows below what no column says."""
    captions: list[Line] = []
    first = 0
    last_figure = max((index for index, line in enumerate(body) if line.figures), default=0)
    for index, line in enumerate(body[:last_figure] if reader.is_purchases else ()):
        is_next = bool(captions) and _opens_next_group(line, body[index - 1], captions[-1])
        if is_heading_total(body, index, reader) if line.figures else is_next or _is_caption(line, labels, reader):
            if not first and reader.of(line.texts[0]).is_total:  # a subtotal that has no figures yet heads nothing
                continue
            if index > first:
                yield Section(captions, first, index)
                captions = []
            captions.append(line._replace(cells=(line.texts[0],), figures=()) if line.figures else line)
            first = index + 1
    yield Section(captions, first, len(body))


def _opens_next_group(line: Line, above: Line, caption: Line) -> bool:
    """After the total that closes a caption's rows, a lone label in its place is a caption, known or not."""
    is_alike = len(line.texts) == 1 and [*map(bool, line.cells)] == [*map(bool, caption.cells)]
    is_closed = bool(above.figures) and caption.texts[0] in above.texts[0] != caption.texts[0]
    return is_alike and is_closed and not pattern("note").search(line.texts[0])


def is_heading_total(body: list[Line], index: int, reader: Headings) -> bool:
    """Whether a line heads an outline: a year over its months, or a fuel over its furnaces, with their sum."""
    line = body[index]
    if len(line.cells) - line.cells.count("") > len(line.figures) + 1:
        return False
    at = next(at for at, text in enumerate(line.cells) if text)
    if (
        any(line.cells[at + 1 : next((column for column in line.figures if column > at), None)])
        or line.figures[-1] == at
    ):
        return False
    if not (kind := _kind(line.cells[at], reader)):
        return False
    column, total, below = line.figures[-1], 0.0, body[index + 1 : index + 40]
    for other in below:
        if (other_kind := _kind(other.texts[0], reader)) in (kind, None) or _kind(other.cells[at], reader) == kind:
            return False
        is_part = other_kind != "month" or _kind(below[0].texts[0], reader) != "quarter"
        total += is_part * (number(other.cells[column]) or 0)
        if total and is_close(total, number(line.cells[column]) or 0):
            return True
    return False


def _kind(text: str, reader: Headings) -> str | None:
    label = reader.of(text) if len(text) == 4 or not reader.is_figure(text) else Heading()
    if when := label.when:
        return "month" if when.month else "quarter" if when.part else "year"
    return "furnace" if label.furnace else "fuel" if label.fuel else "site" if label.site else None


def _is_caption(line: Line, labels: Labels, reader: Headings) -> bool:
    texts, names = line.texts, labels.fields.keys()
    if len(texts) > 2 or pattern("note").search(texts[0]) or any(map(is_error, texts)):
        return False
    said = stated_in([line.cells], reader, has_others=True)
    own = {name for name, column in labels.fields.items() if line.cells[column.at]}
    is_dated = names & {*TIME_FIELDS} - {*YEAR_FIELDS}
    when = reader.of(texts[0]).when
    news = {
        "site_id": "site_id" not in names,
        "furnace_id": "furnace_id" not in names,
        "titled_fuel": "fuel" not in names,
        "time": not names & {*YEAR_FIELDS}
        and not (own & is_dated and not (when and not when.month) and "day" not in names),
        "measure": len(texts) == 1 or "unit" in said or "money" in said,
    }
    is_group = len(texts) == 1 and pattern("caption").search(plain(texts[0]))
    return bool(is_group) or any(name in said and is_new for name, is_new in news.items())


def with_caption(stated: Mapping[str, str], captions: list[Line], reader: Headings) -> dict[str, str]:
    """What holds under a caption: its own words, and the rest from the titles and captions before it."""
    result = dict(stated)
    for line in captions:
        said = stated_in([line.cells], reader, has_others=True)
        text = plain(line.texts[0])
        name = pattern("caption").sub("", text).strip(" 】]>)")
        is_total = (reader.of(name).is_total and len(name.split()) < 6) or pattern("whole").search(name)
        has_fuel = any(key in said for key in ("titled_fuel", "fuel"))
        # A fuel that was named with one furnace is not known to be the next one's.
        if has_fuel or ("furnace_id" in said and result.get("fuel_from") == "furnace"):
            result["fuel_from"] = "furnace" if "furnace_id" in said else "caption"
            for key in ("fuel", "titled_fuel", *(["unit"] if result.get("unit_from") == "caption" else [])):
                result.pop(key, None)
        if "measure" in said or ("furnace_id" in said and result.get("measure_from") == "furnace"):
            result.pop("measure", None)
            result["measure_from"] = "furnace" if "furnace_id" in said else "caption"
        if "unit" in said or "measure" in said:
            result.pop("crude_equivalent", None)
        if said.get("measure") in ("amount", "unit_price") and result.get("unit_from") == "caption":
            result.pop("unit", None)
        if "money" in said and "unit" not in said:
            said.setdefault("measure", "amount")
        if said.get("measure") == "aside":
            said.pop("unit", None)
        if any(word in text for word in ("年", "FY")) and "time" not in said:
            result.pop("time", None), result.pop("caption_time", None)  # another year, even if it cannot be read
        if "time" in said:
            when = reader.of(said["time"]).when
            if when and when.year:
                result.pop("first_of_year", None)
            is_month_alone = when and not when.year and "time" in result
            said["caption_time"] = said["time"]
            said["time"] = result.get("caption_year", result["time"]) if is_month_alone else said["time"]
            said |= {} if is_month_alone else {"caption_year": said["time"]}
        if is_total:
            result["total"] = text
        elif said.keys() & {*_SUBJECTS}:
            result.pop("total", None) if said.keys() & {"site_id", "furnace_id", "time", "titled_fuel"} else None
        elif not said and len(line.texts) == 1 and result.get("furnace_from") == "caption" and len(name) < 30:
            said["furnace_id"] = name  # one that the register lacks must not pass for the furnace above
        elif not said and len(line.texts) == 1 and result.get("fuel_from") == "caption" and len(name) < 30:
            said["fuel"] = name  # nor an unknown fuel for the fuel above
        result |= said | {f"{key.removesuffix('_id')}_from": "caption" for key in ("unit", "furnace_id") if key in said}
    return result


def first_month_of(months: list[int | None], years: list[str]) -> int | None:
    """The month that a list such as 4月 ... 12月, 1月 ... 3月 begins its years with, if its year does not turn."""
    # A year that is written once goes on over the blanks below it.
    years = list(accumulate(years, lambda above, year: year or above, initial=""))[1:]
    steps = [(a, b) for a, b in pairwise(zip(months, years, strict=True)) if a[0] and b[0]]
    turns = [a[1] == b[1] for a, b in steps if (a[0], b[0]) == (12, 1)]
    # Months in no order say nothing of where a year begins.
    is_in_order = sum(((b[0] or 0) - (a[0] or 0)) % 12 <= 1 for a, b in steps) >= 0.75 * len(steps)
    if not (turns and all(turns) and is_in_order):
        return None
    first = next((b[0] for a, b in steps if a[1] != b[1]), steps[0][0][0])
    return None if first == 1 else first
