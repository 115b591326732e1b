"""What titles and notes say: a site, a fuel, a unit, tax or a time."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import BRACKETED, Lexicon, listed, pattern, plain
from fuelswitch.pipelines.ingest.shapes.headings import WEAK_WORD, Headings
from fuelswitch.pipelines.ingest.shapes.tax_notes import tax_stated_in
from fuelswitch.pipelines.ingest.values.dates import When, ends_of, sole_reading
from fuelswitch.schemas.words import fold

_YEAR = r"(?:(?:令和|平成|(?<![a-z])[rh])\s*(?:元|[0-9]{1,2})|(?:19|20)[0-9]{2})"
_NAME = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
# A year may follow a word, but not the letter or two of an id such as S2024.
_APART = r"(?:(?<![a-z])|(?<=[a-z]{3}))"
_DAY = (
    rf"{_YEAR}(?:[-/._年]\s*[0-9]{{1,2}}[-/._月]\s*[0-9]{{1,2}}日?|[01][0-9][0-3][0-9])(?:[-_t]?[0-9]{{4}}(?:[0-9]{{2}})?)?"
    rf"|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.][0-9]{{4}}|{_NAME} [0-9]{{1,2}},? [0-9]{{4}}|[0-9]{{1,2}} {_NAME} [0-9]{{4}}"
)
_MONTH_OR_YEAR = (
    rf"(?<![a-z])(?:fy|fiscal year)[ '_-]?(?:[0-9]{{4}}|[0-9]{{2}})(?:[-/][0-9]{{2,4}})?|[0-9]{{2}}年度"
    rf"|{_YEAR}\s*(?:年度?\s*[0-9]{{1,2}}月[期分度]?|年度?|[-/._](?:0[1-9]|1[0-2])|[-_/][23][0-9]$)"
    rf"|(?!19|20[01]){_YEAR}[._][1-9]$"
    rf"|(?<![a-z]){_NAME}[ _-]?20[0-9]{{2}}|(?<=[_-]){_NAME}[_-]?[0-9]{{2}}$|20[0-9]{{2}}[ _-]{_NAME}(?![a-z])"
    rf"|{_APART}20(?:1[5-9]|[23][0-9])(?:0[1-9]|1[0-2])"
)
TIME = re.compile(
    rf"(?<![0-9])(?:(?P<day>{_DAY})|(?P<clear>{_MONTH_OR_YEAR})"
    rf"|(?P<month>[0-9]{{1,2}}月[分度]?|(?<=_){_NAME}$)|{_APART}(?P<bare>{_YEAR}))(?![0-9])",
    re.IGNORECASE,
)
_PAIR = re.compile(
    r"([^\s:,、()\[\]【】][^:,、()\[\]【】]*?)\s*:\s*([^:()\[\]【】]+?)(?=\s+[^\s:]+\s*:|[()\[\]【】]|$)"
)
_NAMED = ("site_id", "furnace_id", "fuel")
_VAGUE = WEAK_WORD + 10  # words such as お届け先 label a title's value less surely than a column


def stated_in(titles: Sequence[Row], reader: Headings, *, has_others: bool) -> dict[str, str]:
    """What lines such as `事業所: 川崎` and `(単位: 千円, 税込)` say, and the titles' time."""
    stated = noted_in(titles)
    for row in titles:
        cells = list(dict.fromkeys(plain(cell)[:300] for cell in row if cell))
        pairs = [pair for cell in cells for pair in _PAIR.findall(cell)]
        stated = _named_in(cells, reader, has_others=has_others) | stated
        for label, value in [*pairs, *pairwise(cells)]:
            name = next((name for name, rank in reader.of(label).ranks if name in _NAMED and rank < _VAGUE), None)
            if name and not reader.of(value).ranks:
                stated[name] = value
        notes = [value for _, value in pairs] + [note for cell in cells for note in BRACKETED.findall(cell)] + cells
        for piece in (piece.strip() for note in notes for piece in re.split(r"、|・|,(?![0-9])", note)):
            if (said := reader.of(piece)).is_known and not said.is_aside:
                found = {"unit": said.unit, "money": None if said.unit else said.money, "price_unit": said.price_unit}
                stated = {name: value for name, value in found.items() if value} | stated
    if any(word in fold(cell) for row in titles for cell in row for word in listed("averages")):
        stated["is_average"] = "yes"
    for line in (" ".join(dict.fromkeys(plain(cell)[:300] for cell in row if cell)) for row in titles):
        stated |= _span_in(line, reader.lexicon)
    time = time_in([cell for row in titles for cell in _undated_cells(row)], reader.lexicon)
    return stated | ({"time": time} if time else {})


def _span_in(line: str, lexicon: Lexicon) -> dict[str, str]:
    """A title's period. 集計期間 is what the rows add up; 対象期間 may as well be what they average."""
    if covered := pattern("titled_period").search(line):
        span = covered["span"].strip()
        months = months_of(span, lexicon)
        stated = {"period": span} if covered["summed"] and months else {}
        if len(months) == 2 and months[1] - months[0] in (11, 12):
            return stated | {"first_of_year": f"{(months[0] - 1) // 12}年{(months[0] - 1) % 12 + 1}月"}
        return stated | ({"other_span": span} if len(months) == 2 or covered["summed"] else {})
    parts = {part[0] for part in pattern("part_year").finditer(line)}
    # 上期・下期 is the whole year.
    is_whole = {"上", "下"} <= {part[0] for part in parts}
    return {"other_span": min(parts)} if parts and not is_whole else {}


def months_of(span: str, lexicon: Lexicon) -> list[int]:
    """The ends of a period that say their year and month, each as 12 × year + month."""
    ends = (sole_reading(end, "day", lexicon.as_of.year) for end in ends_of(span))
    return [when.year * 12 + when.month for when in ends if when and when.year and when.month]


def _named_in(cells: list[str], reader: Headings, *, has_others: bool) -> dict[str, str]:
    """A site, furnace or fuel that stands in a title as a word of its own."""
    lexicon = reader.lexicon
    words = [*cells, *(word for cell in cells for word in re.split(r"[\s_【】\[\]()<>■□●◆]+", cell))]
    words = [word for word in words if word and not word.isdigit()]
    short = [word for word in words if len(word.split()) == 1 or len(word) < 12]
    found = {
        "site_id": {word for word in words if word in lexicon.sites or lexicon.own_site(word)}
        or {word for word in short if has_others and pattern("site_value").search(word)},
        "furnace_id": {word for word in words if word in lexicon.furnaces and len(word) > 1}
        or {
            w
            for w in short
            if pattern("furnace_value").search(w) and (has_others or re.match(r"\D{0,3}[0-9]{1,2}\D", w))
        },
        "titled_fuel": {fuel for word in words if (fuel := lexicon.fuel(reader.of(word).fuel or ""))},
    }
    if any(word in fold(cell) for cell in cells for word in listed("switching")):
        del found["titled_fuel"]  # the fuel to come
    return {name: values.pop() for name, values in found.items() if len(values) == 1 and reader.is_purchases}


def noted_in(notes: Sequence[Row]) -> dict[str, str]:
    """What sentences such as `※金額は千円、税込` say about the figures."""
    cells = [plain(cell)[:300] for row in notes for cell in row if cell]
    stated = tax_stated_in(cells)
    for cell in cells:
        if (scale := pattern("money_note").search(cell)) and "/" not in cell[scale.end() : scale.end() + 1]:
            stated["money"] = scale[1]
        if pattern("net_note").search(cell) and not pattern("gross_note").search(cell):
            stated["is_net"] = "yes"
    return stated


def _undated_cells(row: Row) -> Iterator[str]:
    """A cell that says when the sheet was made does not say what it covers."""
    for before, cell in pairwise(("", *dict.fromkeys(filter(None, row)))):
        is_label = not any(letter.isdigit() for letter in before)
        if not any(word in fold(cell + before * is_label) for word in listed("made_on")):
            yield cell[:300]


def time_in(texts: Sequence[str], lexicon: Lexicon) -> str | None:
    """The one month or year that the texts name. Of several, the one that is marked as a fiscal year."""
    found: dict[When, str] = {}
    for kinds in (("clear", "month"), ("bare",)):
        for time in (time for text in texts for time in TIME.finditer(plain(text)) if time.lastgroup in kinds):
            if when := sole_reading(time[0], "month", lexicon.as_of.year):
                found.setdefault(when, time[0])
        fiscal = [text for when, text in found.items() if when.is_fiscal and not when.month]
        if found:
            return next(iter(found.values())) if len(found) == 1 else fiscal[0] if len(fiscal) == 1 else None
    return None
