"""What one header cell says: which column it is, and the unit, money, tax, month or fuel that it adds."""

import re
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from typing import NamedTuple

import pandera.polars as pa

from fuelswitch.pipelines.ingest.lexicon import BRACKETED, IGNORE, Lexicon, listed, meanings, plain
from fuelswitch.pipelines.ingest.values.dates import When, sole_reading
from fuelswitch.schemas.inputs import PURCHASES
from fuelswitch.schemas.words import fold, vocabulary

# Columns that no contract keeps, because they only help to read another one.
TIME_HELPERS = {"period": "date", "calendar_year": "fiscal_year", "day": "integer"}
ROW_LABEL = "measure"  # says whether a row of a wide table holds quantities or amounts
MONEY_HELPERS = {"currency": "text", "tax_basis": "text"}
NUMERIC = ("number", "integer", "money")
OWN_WORD, OUR_NAME, USUAL_WORD, WEAK_WORD = 0, 1, 2, 1000

_MEASURES = ("quantity", "amount", "unit_price", "unit", "price_unit")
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
    is_aside: bool = False  # a total, a plan or last year's figure, or mapped to "ignore"
    unknown_name: str | None = None
    unknown_note: str | None = None

    @property
    def is_known(self) -> bool:
        return bool(self.text) and not self.unknown_name

    @property
    def is_measure(self) -> bool:
        """Whether it may be one of the figures that a wide table repeats for each month or fuel."""
        return not self.ranks or any(name in _MEASURES for name, _ in self.ranks)


class Rate(NamedTuple):
    """A header's `MJ/L`: a `scale` of 0.001 to the column's GJ, `per` L. A column may itself be per a fixed unit."""

    scale: float
    per: str
    column_per: str | None


class Headings:
    """The reader of one table's header cells."""

    def __init__(self, contract: pa.DataFrameSchema, lexicon: Lexicon) -> None:
        self.contract, self.lexicon = contract, lexicon
        self.kinds = kinds_of(contract)
        self.has_periods = "period_start" in self.kinds
        self.is_purchases = contract.name == PURCHASES.name
        self._ranks = _ranks(str(contract.name), tuple(self.kinds))
        self.kinds[ROW_LABEL] = "text"
        self.of = lru_cache(maxsize=None)(self._of)

    def _of(self, text: str) -> Heading:
        rate = f"{self.lexicon.settings.tax_rate_pct:g}"
        words = re.sub(rf"(?<=税込)\s*{rate}%", "", _FOOTNOTE.sub("", plain(text))) or plain(text)
        if not words or len(words) > 120:
            return Heading(text, unknown_name=words or None)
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
        if key in listed("totals") or key in listed("asides"):
            return Heading(is_aside=True)
        if tax := meanings("words", "tax").get(key):
            return Heading(includes_tax=tax == "included")
        if lexicon.money(word):
            return Heading(money=word)
        if lexicon.unit(word) or key in listed("tons"):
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
        is_unsaid = ours is None or ours == () or (name == "is_aside" and not ours)
        if not is_unsaid and theirs not in (None, (), ours) and name not in ("is_aside", "unknown_note"):
            return None
        merged[name] = theirs if is_unsaid else ours
    return Heading(" ".join(filter(None, [first.text, second.text])), **merged)


def kinds_of(contract: pa.DataFrameSchema) -> dict[str, str]:
    """The kind of each column that a file of this table may have."""
    kinds = {name: (column.metadata or {})["kind"] for name, column in contract.columns.items()}
    return (
        kinds | (TIME_HELPERS if "period_start" in kinds else {}) | (MONEY_HELPERS if "money" in kinds.values() else {})
    )


def takes_label(column: str, label: str) -> bool:
    """Whether `label`, beside a number or in its header, only repeats the unit that the column is in anyway."""
    units = vocabulary("headers").get(column, {}).get("units", [])
    if "%" in label:
        return column.endswith("_pct")
    return "*" in units or fold(label) in map(fold, units) or (column.endswith("_pct") and fold(label) == "percent")


def rate_of(column: str, label: str | None, lexicon: Lexicon) -> Rate | None:
    """The unit that `label` gives a column of heating values or factors, if it is one that can be converted."""
    entry = vocabulary("headers").get(column, {})
    over, _, per = (label or "").partition("/")
    if not per and (multiple := entry.get("multiples", {}).get(lexicon.unit(over))):
        return Rate(multiple, entry["units"][0], entry["units"][0])
    scale = next((scale for word, scale in entry.get("scales", {}).items() if fold(word) == fold(over)), None)
    unit = scale and lexicon.unit(per)
    return Rate(scale, unit, entry.get("per")) if scale and unit else None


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
