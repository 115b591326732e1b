"""The rows of a sheet that are not blank, each with its figures told from its labels."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.context import NUMERIC
from fuelswitch.pipelines.ingest.lexicon import plain
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.values.dates import When, sole_reading

_DATED = re.compile(r"(19|20)[0-9]{2}([./]?[0-9]{1,2})?|[0-9]{1,2}\.20[0-9]{2}")
_OWN_PAIR = re.compile(r"\D:\s*\S")


class Line(NamedTuple):
    """A row that is not blank. `figures` are the columns of its numbers, unless those are an `axis` of times."""

    row: int
    cells: Row
    figures: tuple[int, ...]
    axis: tuple[tuple[int, When], ...]

    @property
    def texts(self) -> list[str]:
        return [text for text in dict.fromkeys(self.cells) if text]


def line_of(row: int, cells: Row, reader: Headings) -> Line:
    is_figure = reader.is_spelt_figure
    figures = tuple([at for at, text in enumerate(cells) if text and (text.isdigit() or is_figure(text))])
    axis = _axis(cells, figures, reader) if figures and reader.has_periods else {}
    return Line(row, cells, () if axis else figures, tuple(axis.items()))


def _axis(cells: Row, figures: tuple[int, ...], reader: Headings) -> dict[int, When]:
    """Bare numbers that run as months, days or years do."""
    last, this_year = cells[figures[-1]], reader.lexicon.as_of.year
    if len(last) <= 2 and all(len(cells[at]) <= 2 and cells[at].isdecimal() for at in figures):
        run = [number for number, _ in groupby(int(cells[at]) for at in figures)]
        if len(run) >= 12 and all(b == a % 12 + 1 for a, b in pairwise(run)) and max(run) == 12:
            return {at: When(None, int(cells[at])) for at in figures}
        if len(run) >= 28 and all(b == a + 1 or (b == 1 and a >= 28) for a, b in pairwise(run)) and max(run) <= 31:
            return {at: When(None, None, int(cells[at])) for at in figures}
    elif _DATED.fullmatch(last) and all(_DATED.fullmatch(cells[at]) for at in figures):
        times = {at: sole_reading(cells[at], "month", this_year) for at in figures}
        years = [year for year, _ in groupby(when.year or 0 if when else 0 for when in times.values())]
        is_run = all(abs(a - b) == 1 or b in years[:at] for at, (a, b) in enumerate(pairwise(years), 1))
        if is_run and all(this_year - 30 <= year <= this_year + 10 for year in years):
            # Beside a month, a furnace or a total, 2000 and 2001 are more likely quantities.
            labels = [reader.of(text) for text in cells[: figures[0]] if text]
            is_labelled = any(label.says_something and not label.ranks for label in labels) or (
                len(figures) == 1 and len({*cells} - {""}) > 2
            )
            is_labelled |= len(years) == 1 and any(not names_labels(label, reader) for label in labels)
            # In the corner beside months or furnaces, a lone year is the header's.
            heads = [head for text in cells[figures[0] + 1 :] if (head := reader.of(text)).when or head.furnace]
            is_corner = len(figures) == 1 and not labels and len(heads) > 1
            if len(set(times.values())) > 2 or not is_labelled or is_corner:
                return {at: when for at, when in times.items() if when}
    return {}


def headings_in(line: Line, reader: Headings) -> list[Heading]:
    axis, of = dict(line.axis), reader.of
    return [Heading(text, when=axis[at]) if at in axis else of(text) for at, text in enumerate(line.cells)]


def names_labels(heading: Heading, reader: Headings) -> bool:
    names = () if heading.is_total else heading.ranks
    return any(reader.kinds.get(name, "number") not in NUMERIC or name == "day" for name, _ in names)


def is_pairs(line: Line, reader: Headings) -> bool:
    """Whether a line gives values beside their labels, as `工場名 | 川崎 | 単位 | kL` does."""
    texts = [text for text in line.texts if not _OWN_PAIR.search(plain(text))]
    if len(texts) > 8 or not reader.has_periods:
        return False
    pairs = max(len(line.texts) - len(texts) - 1, 0)
    for label, value in zip(texts[::2], texts[1::2], strict=False):
        heading, said = reader.of(label), reader.of(value)
        values = {"fuel": said.fuel, "unit": said.unit, "site_id": said.site, "furnace_id": said.furnace}
        values |= dict.fromkeys(("fiscal_year", "year", "month", "period"), said.when)  # type: ignore[arg-type]
        is_value = not said.ranks and any(values.get(name) for name, _ in heading.ranks)
        is_value = is_value or plain(label).endswith(":")
        if not is_value and (said.says_something and not (said.site or said.furnace or said.fuel)):
            return False
        if not is_value and heading.says_something and not heading.ranks:
            return False
        pairs += is_value
    return pairs > 0 and (len(texts) % 2 == 0 or not reader.of(texts[-1]).says_something)
