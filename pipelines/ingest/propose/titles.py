"""What titles and notes say: a site, a fuel, a unit, tax or a time."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, zip_longest

from fuelswitch.pipelines.ingest.apply.places import held
from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.lexicon import BRACKETED, Lexicon, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.headings import WEAK_WORD, Headings, cue_in
from fuelswitch.pipelines.ingest.propose.tax_notes import tax_stated_in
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
_SUM = re.compile(r"\W?[0-9][0-9,.]{4,}\W?")
_NAMED = ("site_id", "furnace_id", "fuel")
_VAGUE = WEAK_WORD + 10  # words such as お届け先 label a title's value less surely than a column


def stated_in(titles: Sequence[Row], reader: Headings, *, has_others: bool) -> dict[str, str]:
    """What lines such as `事業所: 川崎` and `(単位: 千円, 税込)` say, and the titles' time.

    `measure` is the figure that a heading names, or "aside" if the table under it is not of fuel.
    """
    lines = tuple(tuple(dict.fromkeys(plain(cell)[:300] for cell in row if cell)) for row in titles[-30:])
    return dict(_stated_in(lines, reader, has_others))


@lru_cache(maxsize=4096)
def _stated_in(lines: tuple[Row, ...], reader: Headings, has_others: bool) -> dict[str, str]:
    stated = noted_in(lines) | legend_in(lines, reader)
    named: dict[str, set[str]] = {}
    for cells in lines:
        pairs = [pair for cell in cells for pair in _PAIR.findall(cell)]
        in_line = _named_in(cells, reader, has_others=has_others)
        for name, values in in_line.items():
            named.setdefault(name, set()).update(values)
        for label, value in [*pairs, *(pair for pair in pairwise(cells) if not _PAIR.search(pair[0]))]:
            field = next((name for name, rank in reader.of(label).ranks if name in _NAMED and rank < _VAGUE), None)
            said = reader.of(value)
            if field and not said.ranks and (field != "furnace_id" or not said.fuel or said.furnace):
                stated[field] = (held(field, value, reader.context) if reader.has_periods else None) or value
                if (
                    field == "fuel"
                    and len(fuels := in_line.get("titled_fuel", ())) == 1
                    and said.fuel
                    and not said.unit
                ):
                    stated[field] = value if reader.lexicon.fuel_in(value) in fuels else min(fuels)  # ブタン(LPG)
        notes = [value for _, value in pairs] + [note for cell in cells for note in BRACKETED.findall(cell)] + [*cells]
        for piece in (piece.strip() for note in notes for piece in re.split(r"、|・|,(?![0-9])", note)):
            stated = _units_in(piece, reader) | stated
        stated |= _span_in(" ".join(cells), reader.lexicon) | _kind_in(cells, reader)
    if any(word in fold(cell) for cells in lines for cell in cells for word in listed("averages")):
        stated["is_average"] = "yes"
    time = time_named([cell for cells in lines for cell in _undated_cells(cells)], reader.lexicon)
    sole = {name: min(values) for name, values in named.items() if len(values) == 1}
    return sole | stated | ({"time": time} if time else {})


def _units_in(piece: str, reader: Headings) -> dict[str, str]:
    said, lexicon = reader.of(piece if len(piece.split()) < 3 or piece.isascii() else ""), reader.lexicon
    if said.is_known and not said.is_aside:
        found = {"unit": said.unit, "money": None if said.unit else said.money, "price_unit": said.price_unit}
    elif (last := pattern("in_unit").search(piece)) and reader.is_purchases:  # `Consumption in kWh`, `Cost in MXN`
        found = {"unit": lexicon.unit(last[1]) and last[1], "money": lexicon.money(last[1]) and last[1]}
    else:
        found = {}
    return {name: value for name, value in found.items() if value}


def _kind_in(cells: Row, reader: Headings) -> dict[str, str]:
    """What a heading says that the figures under it are."""
    line, found = " ".join(cells), dict[str, str]()
    for name in ("crude_equivalent", "net_heat", "calendar", "gas"):
        found |= {name: "yes"} if pattern(name).search(line) else {}
    found |= {"is_fiscal": "yes"} if re.search(r"(?i)年度|fiscal|\bfy", line) else {}
    outside = BRACKETED.sub(" ", cells[0])
    heading = outside if re.search(r"\w", outside) else " ".join(BRACKETED.findall(cells[0])[:1])
    heading = re.sub(r"^\W*[0-9]+[.)]\s*", "", heading).strip()
    if (
        not reader.is_purchases
        or len(heading) > 50
        or ":" in heading
        or "。" in heading
        or pattern("note").search(cells[0])
    ):
        return found
    if pattern("remainder").search(heading):
        return found | {"measure": "aside"}
    if pattern("other_table").search(heading) and not pattern("actuals").search(heading):
        is_use = pattern("use_word").search(heading) and not pattern("not_actual").search(heading)
        return found | {"measure": "quantity" if is_use else "aside"}
    if pattern("readings").search(heading) and not pattern("use_word").search(heading):
        return found | {"measure": "meter_reading"}
    found |= {"cumulative": heading} if pattern("cumulative").search(heading) else {}
    cue = "quantity" if pattern("use_word").search(heading) else cue_in(heading)
    return found | (
        {"measure": cue} if cue in ("quantity", "amount", "unit_price") and not noted_in([(heading,)]) else {}
    )


def _span_in(line: str, lexicon: Lexicon) -> dict[str, str]:
    """A title's period. 集計期間 is what the rows add up; a long 対象期間 may as well be what they average."""
    if covered := pattern("titled_period").search(line):
        span = covered["span"].strip()
        months = months_of(span, lexicon)
        is_short = len(months) == 2 and months[1] - months[0] < 6
        stated = {"period": span} if (covered["summed"] or is_short) and months else {}
        if len(months) == 2 and months[1] - months[0] in (11, 12):
            return stated | _first_of_year(months[0])
        return stated | ({"other_span": span} if len(months) == 2 or covered["summed"] else {})
    if (ended := pattern("year_end").search(line)) and len(months := months_of(ended[1], lexicon)) == 1:
        return _first_of_year(months[0] - 11)
    for note in BRACKETED.findall(line):  # 第72期(2023年4月~2024年3月)
        if len(months := months_of(note, lexicon)) == 2 and months[1] - months[0] == 11:
            return _first_of_year(months[0])
    parts = {part[0] for part in pattern("part_year").finditer(line)}
    # 上期・下期 is the whole year.
    is_whole = {"上", "下"} <= {part[0] for part in parts}
    return {"other_span": min(parts)} if parts and not is_whole else {}


def _first_of_year(month: int) -> dict[str, str]:
    return {"first_of_year": f"{(month - 1) // 12}-{(month - 1) % 12 + 1}"}


def months_of(span: str, lexicon: Lexicon) -> list[int]:
    """The ends of a period that say their year and month, each as 12 × year + month."""
    ends = (sole_reading(end, "day", lexicon.as_of.year) for end in ends_of(span))
    return [when.year * 12 + when.month for when in ends if when and when.year and when.month]


def _named_in(cells: Row, reader: Headings, *, has_others: bool) -> dict[str, set[str]]:
    """The sites, furnaces and fuels that a line of titles names."""
    lexicon, context = reader.lexicon, reader.context
    if not reader.is_purchases:
        return {}
    words = [*cells, *(word for cell in cells for word in re.split(r"[\s_【】\[\]()<>■□●◆]+", cell))]
    short = [word for word in words if word and not word.isdigit() and (len(word.split()) == 1 or len(word) < 12)]
    remarks = [cell for cell in cells if pattern("note").search(cell) or "。" in cell]
    headings = [cell for cell in cells if cell not in remarks and not cell.isdigit()]
    sites = {mention.name for cell in headings for mention in context.mentions("site_id", cell)}
    sites |= {word for word in words if len(word) == 1 and word in lexicon.sites and len(cells) < 3 and word in cells}
    mentions = [(cell, mention) for cell in headings for mention in context.mentions("furnace_id", cell)]
    furnaces = {mention.name for _, mention in mentions}
    if any(_is_one_of_several(cell[: mention.start], cell[mention.end :]) for cell, mention in mentions):
        furnaces.add("")  # "kilns and dryer" are not the dryer
    plants = {word for word in short if pattern("site_value").search(word) and not reader.of(word).ranks}
    numbered = {
        w for w in short if pattern("furnace_value").search(w) and (has_others or re.match(r"\D{0,3}[0-9]{1,2}\D", w))
    }
    is_to_come = any(word in fold(cell) for cell in cells for word in listed("switching"))
    fuels = {fuel for cell in headings if not is_to_come for fuel in lexicon.fuels_in(_without_names(cell, reader))}
    remarked = {
        fuel
        for cell in remarks
        if not is_to_come and not pattern("denial").search(cell)
        for fuel in lexicon.fuels_in(_without_names(cell, reader))
    }
    return {
        "remarked_fuel": remarked,
        "site_id": sites or (plants if has_others else set()),
        "other_site": set() if sites else plants,
        "furnace_id": furnaces or {word for word in numbered if not reader.of(word).ranks},
        "titled_fuel": fuels,
    }


def _is_one_of_several(before: str, after: str) -> bool:
    return bool(pattern("and_before").search(before) or pattern("and_after").search(after))


def _without_names(cell: str, reader: Headings) -> str:
    """A Coke Works or a コークス炉 need not burn coke."""
    for name in ("site_id", "furnace_id"):
        for mention in reader.context.mentions(name, cell)[:1]:
            cell = f"{cell[: mention.start]} {cell[mention.end :]}"
    return cell


def legend_in(notes: Sequence[Row], reader: Headings) -> dict[str, str]:
    """The fuel and unit of each furnace, from notes such as `1号炉: 灯油(L)、2号炉: LPG(kg)`."""
    stated: dict[str, str] = {}
    for line in (plain(" ".join(dict.fromkeys(row)))[:300] for row in notes if reader.is_purchases):
        mentions = sorted(reader.context.mentions("furnace_id", line), key=lambda mention: mention.start)
        for mention, after in zip_longest(mentions, mentions[1:]):
            clause = line[mention.end : after.start if after else None]
            said = {"fuel": reader.lexicon.fuel_in(clause), "unit": reader.lexicon.unit_in(clause)}
            stated |= {f"{name} of {mention.name}": value for name, value in said.items() if value}
    return stated


def noted_in(notes: Sequence[Row]) -> dict[str, str]:
    """What sentences such as `※金額は千円、税込` say about the figures."""
    # The label of a sum, such as an invoice's total, speaks of that sum alone.
    rows = ([plain(cell)[:300] for cell in row if cell] for row in notes)
    cells = [cell for row in rows for cell, after in pairwise([*row, ""]) if not _SUM.fullmatch(after)]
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


def time_named(texts: Sequence[str], lexicon: Lexicon) -> str | None:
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
