"""What one header cell says: which column it is, and the unit, money, tax, month or fuel that it adds."""

import re
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache

from fuelswitch.pipelines.ingest.apply.places import money_word
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import BRACKETED, IGNORE, listed, meanings, pattern, plain
from fuelswitch.pipelines.ingest.propose.tax_notes import tax_basis_in
from fuelswitch.pipelines.ingest.terms.spelling import folded
from fuelswitch.pipelines.ingest.values.dates import When, ends_of, sole_reading
from fuelswitch.pipelines.ingest.values.numerals import numeral
from fuelswitch.pipelines.ingest.values.times_in_text import time_in
from fuelswitch.schemas.words import fold, vocabulary

# The ranks of a header: the user's word, the field's name, a usual word, a word within it, and a weak word.
OWN_WORD, OUR_NAME, USUAL_WORD, CUE, WEAK_WORD = 0, 1, 2, 500, 1000
_NUMBER = re.compile(r"[-+▲△−(¥\\$€£]*\s?[0-9][0-9,.' ]*-?[)円%]?")
_DOTTED_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.(19|20)[0-9]{2}|(19|20)[0-9]{2}\.[0-9]{1,2}\.[0-9]{1,2}")
_FOOTNOTE = re.compile(r"\s*[※*†]+[0-9]?")
_ORDER = re.compile(r"(y+m+d+|d+m+y+|m+d+y+)")
_JOINT = re.compile(r"[a-z][a-z]|[A-Z][A-Za-z]|[0-9][0-9]|[ァ-ー][ァ-ー]")


@dataclass(frozen=True)
class Heading:
    """`ranks` holds each column that the cell may name; of several cells, the lowest rank wins."""

    text: str = ""
    ranks: tuple[tuple[str, int], ...] = ()
    unit: str | None = None
    price_unit: str | None = None
    money: str | None = None
    includes_tax: bool | None = None
    date_order: str | None = None
    when: When | None = None
    fuel: str | None = None
    site: str | None = None
    furnace: str | None = None
    is_aside: bool = False  # a plan, last year's figure or what is no fuel, or mapped to "ignore"
    is_total: bool = False
    unknown_name: str | None = None
    unknown_note: str | None = None

    @property
    def is_known(self) -> bool:
        return bool(self.text) and not self.unknown_name

    @property
    def says_something(self) -> bool:
        said = (self.ranks, self.unit, self.price_unit, self.money, self.when, self.fuel, self.site, self.furnace)
        return any(said) or self.is_aside or self.is_total

    def rank(self, name: str) -> int | None:
        return next((rank for other, rank in self.ranks if other == name), None)


@lru_cache(maxsize=32)
def headings_of(context: Context) -> "Headings":
    return Headings(context)


class Headings:
    """Reads the labels of one kind of table. Each distinct text is read once."""

    def __init__(self, context: Context) -> None:
        self.context, self.lexicon, self.kinds = context, context.lexicon, context.kinds
        self.has_periods, self.is_purchases = context.has_periods, context.is_purchases
        self._ranks = _ranks(str(context.contract.name), tuple(self.kinds))
        self.of = lru_cache(maxsize=65_536)(self._of)
        self._unnamed = lru_cache(maxsize=65_536)(self._without_names)
        self.is_spelt_figure = lru_cache(maxsize=65_536)(self._is_spelt_figure)

    def is_figure(self, text: str) -> bool:
        """Whether a cell is a number, perhaps with its unit or currency."""
        return text.isdigit() or (bool(text) and self.is_spelt_figure(text))

    def _is_spelt_figure(self, text: str) -> bool:
        if _NUMBER.fullmatch(plain(text)):
            return not _DOTTED_DATE.fullmatch(text)
        found = numeral(text) if len(text) < 30 else None
        label = found and found.label
        return bool(found and (not label or self.lexicon.unit(label) or self.lexicon.money(label)))

    def _of(self, text: str) -> Heading:
        if not self.has_periods or len(text) > 120 or self.lexicon.own("columns", text):
            return self._by_words(text)
        rest, named = pattern("pivot_sum").sub("", plain(text)), {}
        for name in ("furnace_id", "site_id") if not text.isdigit() else ():
            mentions = self.context.mentions(name, rest)
            if len({mention.name for mention in mentions}) == 1:
                named[name] = mentions[0].name
                after = rest[mentions[0].end :]
                after = pattern("site_suffix").sub("", after) if name == "site_id" else after
                rest = f"{rest[: mentions[0].start]} {after}".strip()
        site, furnace = named.get("site_id"), named.get("furnace_id")
        if not named:
            return replace(self._unnamed(rest), text=text)
        if fold(text) in self._ranks:  # a furnace may be called Kiln, which is also a header and part of others
            return replace(self._by_words(text), site=None if rest else site, furnace=None if rest else furnace)
        rest = re.sub(r"[(\[【]\s*[)\]】]|^[0-9]{1,2}[.)](?![0-9])", "", rest).strip(" _-:/・")
        rest = pattern("pivot_sum").sub("", rest)
        found = self._unnamed(rest[1:-1] if BRACKETED.fullmatch(rest) else rest)
        fuel = found.fuel or (self.lexicon.fuel_in(rest) if furnace and self.is_purchases and not site else None)
        return replace(found, text=text, site=site, furnace=furnace, fuel=fuel)

    def _without_names(self, text: str) -> Heading:
        if span := self._span(text):
            return Heading(when=span)
        heading = self._by_words(text)
        if heading.unknown_name and (translated := self._in_one_language(text)):
            return translated
        if heading.rank("tax_amount") and "%" in text and not re.search("[0-9]", text):  # `VAT %`, unlike `VAT 20%`
            return replace(heading, ranks=(("tax_rate_pct", USUAL_WORD),), unknown_note=None)
        if heading.rank("amount") and self.is_purchases and re.match(r"(?i)delivery\W+(charge|cost)", text):
            return replace(heading, ranks=(("amount_part", CUE),))
        if heading.is_aside and heading.unknown_note and self.is_purchases and cue_in(text) == "heating_value":
            return replace(heading, is_aside=False, ranks=(("heating_value", CUE),))  # 熱量(MJ/m3), unlike 熱量(GJ)
        return self._by_cues(heading, text) if heading.unknown_name or heading.unknown_note else heading

    def _in_one_language(self, text: str) -> Heading | None:
        """A header in two languages, of which we know one."""
        parts = [part.strip() for part in re.split(r"\n| / ", text)]
        if len(parts) != 2 or (" / " not in text and parts[0].isascii() == parts[1].isascii()):
            return None
        first, second = map(self._unnamed, parts)
        pairs = ((first, second), (second, first))
        return next((one for one, other in pairs if one.is_known and one.ranks and not other.says_something), None)

    def _span(self, text: str) -> When | None:
        """A run of months, as in `Q1 (Jan-Mar)` or `4-6月`, as the quarter in which it starts."""
        if len(text) > 32 or len(ends := ends_of(text)) < 2:
            return None
        first, last = (sole_reading(end, "day", self.lexicon.as_of.year) for end in ends)
        return (
            When(first.year, part=(first.month + 2) // 3, parts=4)
            if first and last and first.month and last.month
            else None
        )

    def _by_cues(self, heading: Heading, text: str) -> Heading:
        """What the words inside a label say, where it is not made up of known words alone."""
        if (
            heading.unit
            and re.search(r"(?i)\bgross\s*\(", text)
            and self.lexicon.unit(heading.unit) in ("kg", "t", "lb")
        ):
            return replace(heading, is_aside=True)  # the lorry with its load
        words = text if heading.unknown_note or not heading.unit else text.replace(f"({heading.unit})", "")
        lexicon, cue = self.lexicon, cue_in(words if heading.unknown_name else heading.unknown_note or "")
        if cue == "aside":
            return replace(heading, is_aside=True)
        if not heading.unknown_name:
            fuel = heading.fuel or (lexicon.fuel_in(heading.unknown_note or "") if self.is_purchases else None)
            basis = tax_basis_in(text) if heading.includes_tax is None else None
            return replace(heading, fuel=fuel, includes_tax=basis == "included" if basis else heading.includes_tax)
        money = heading.money or (None if heading.price_unit else money_word(text, lexicon))
        unit = heading.unit or (None if heading.price_unit or "/" in text else lexicon.unit_in(text))
        basis, is_figure = tax_basis_in(text), cue or money or unit
        named = lexicon.fuel_and_unit(text)[0] or (lexicon.fuel_in(text) if is_figure else None)
        when = time_in(text, lexicon.as_of.year) if is_figure or len(text) < 24 else None
        return replace(
            heading,
            ranks=((cue, CUE),) if cue and cue.removesuffix("_part") in self.kinds else (),
            unit=unit if unit and lexicon.unit(unit) else heading.unit,
            money=money,
            fuel=heading.fuel or (named if self.is_purchases else None),
            when=heading.when
            or (when if when and (when.part or cue or not pattern("lone_word").search(text)) else None),
            includes_tax=basis == "included" if basis else heading.includes_tax,
            is_aside=False,
            is_total=heading.is_total or bool(pattern("total_within").search(text) or pattern("whole").search(text)),
        )

    def _by_words(self, text: str) -> Heading:
        rate = f"{self.lexicon.settings.tax_rate_pct:g}"
        words = re.sub(rf"(?<=税込)\s*{rate}%", "", _FOOTNOTE.sub("", plain(text))) or plain(text)
        if not words or len(words) > 120:
            return Heading(text, unknown_name=words or None)
        words = " ".join(words.split())
        words = words if self.has_periods else re.sub(r"\s+([^\s()]+/[^\s()]+)$", r"(\1)", words)
        name, notes = BRACKETED.sub(" ", words).strip(), BRACKETED.findall(words)
        whole = self._word(words, is_alone=True)
        if whole and (not notes or not name or self.lexicon.own("columns", words) is None):
            return replace(whole, text=text)
        found = whole or self._phrase(name) or Heading(unknown_name=name or None, is_aside=_is_aside(name))
        for note in notes:
            found = joined(found, self._note(note)) or found
        return replace(found, text=text)

    def _note(self, note: str) -> Heading:
        found = self._phrase(note.strip()) if fold(note) else Heading(unknown_note=note or None)
        if found is None:
            found = Heading()
            for piece in re.split(r"[,、・:;]", note):
                found = joined(found, self._phrase(piece.strip()) or Heading(unknown_note=note)) or found
        return replace(found, ranks=())

    def _phrase(self, words: str, depth: int = 0) -> Heading | None:
        """`A重油使用量kL` is three known words in a row. One unknown word, as in 数量累計比, and it means nothing."""
        if found := self._word(words, is_alone=depth == 0):
            return found
        if depth == 3 or len(words) > 60:
            return None
        for at in range(len(words) - 1, 0, -1):
            if _JOINT.fullmatch(words[at - 1 : at + 1]) or not fold(words[at:]):
                continue
            first = self._word(words[:at].strip(" _:-/,"), is_alone=False)
            if first and first.unit and "/" in words[at - 1 : at + 1]:
                continue  # L/日 is no L
            rest = first and self._phrase(words[at:].strip(" _:-,"), depth + 1)
            if first and rest and (both := joined(first, rest)):
                return both
        return None

    def _ending(self, word: str) -> Heading:
        """The user says which column 入荷量kL is; its kL still counts."""
        endings = (word[at:] for at in range(1, len(word) - 1) if not _JOINT.fullmatch(word[at - 1 : at + 1]))
        found = (self._word(ending.strip(" _"), is_alone=False) for ending in endings)
        said = (h for h in found if h and (h.unit or h.money or h.price_unit or h.includes_tax is not None))
        return next(said, Heading())

    def _word(self, word: str, *, is_alone: bool) -> Heading | None:
        key, lexicon = fold(word), self.lexicon
        own = lexicon.own("columns", word)
        if own == IGNORE and is_alone:
            return Heading(is_aside=True)
        if own in self.kinds:
            return replace(self._ending(word), ranks=((str(own), OWN_WORD),))
        if key in listed("neutral") and not (is_alone and key in self._ranks):
            return Heading()
        if key in self._ranks:
            return Heading(ranks=self._ranks[key])
        if key in listed("totals"):
            half = sole_reading(word, "month", lexicon.as_of.year) if is_alone and key.endswith("期") else None
            return Heading(is_total=True, when=half)
        if key in listed("asides"):
            return Heading(is_aside=True)
        if tax := meanings("words", "tax").get(key):
            return Heading(includes_tax=tax == "included")
        if lexicon.money(word):
            return Heading(money=word)
        if (
            lexicon.unit(word)
            or key in folded("units", "tons")
            or (not word[:1].isdigit() and lexicon.sized_unit(word))
        ):
            return Heading(unit=word)
        if lexicon.price_unit(word):
            return Heading(price_unit=word)
        if _ORDER.fullmatch(key):
            return Heading(date_order="".join(dict.fromkeys(key)))
        if self.is_purchases and lexicon.fuel(word):
            return Heading(fuel=word)
        if self.has_periods and not (word.isdigit() and len(word) not in (4, 6)):
            when = sole_reading(word, "month", lexicon.as_of.year)
            return Heading(when=when) if when else None
        return None


def joined(first: Heading, second: Heading) -> Heading | None:
    """Both together, or None if they say different things."""
    if first.when and second.when and not first.when.month and not second.when.year:
        first, second = replace(first, when=first.when._replace(month=second.when.month)), replace(second, when=None)
    merged = {}
    for name in (field.name for field in fields(Heading) if field.name != "text"):
        ours, theirs = getattr(first, name), getattr(second, name)
        is_unsaid = ours is None or ours == () or (name.startswith("is_") and not ours)
        if not is_unsaid and theirs not in (None, (), ours) and name not in ("is_aside", "is_total", "unknown_note"):
            return None
        merged[name] = theirs if is_unsaid else ours
    return Heading(" ".join(filter(None, [first.text, second.text])), **merged)


@lru_cache(maxsize=65_536)
def cue_in(text: str) -> str | None:
    """The figure that a label names by some word within it, or "aside" for one that is not the fuel's own."""
    words = re.sub(r"[_\s]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text))
    return next((name for name, cue in _cues() if cue.search(words)), None)


@cache
def _cues() -> list[tuple[str, re.Pattern[str]]]:
    return [(name, re.compile(cue, re.IGNORECASE)) for name, cue in vocabulary("cues")["figures"]]


def _is_aside(name: str) -> bool:
    return any(word in fold(name) for word in listed("asides") if len(word) > 3 or not word.isascii() or word == "co2")


@cache
def _ranks(table: str, columns: tuple[str, ...]) -> dict[str, tuple[tuple[str, int], ...]]:
    ranks: dict[str, dict[str, int]] = {}
    for column in columns:
        entry = vocabulary("headers").get(column, {})
        weak = [*entry.get("weak", []), *entry.get("only_in", {}).get(table, [])]
        for rank, word in [*enumerate([column, *entry.get("words", [])], OUR_NAME), *enumerate(weak, WEAK_WORD)]:
            ranks.setdefault(fold(word), {}).setdefault(column, rank)
    return {word: tuple(found.items()) for word, found in ranks.items()}
