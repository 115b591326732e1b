"""Units as people write them: `㎘`, `therm (100,000 Btu)`, `200 L`, `千ガロン`, and inside headers."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from fuelswitch.pipelines.ingest.terms.spelling import (
    BRACKETED,
    LONGEST_TEXT,
    Phrase,
    folded,
    meanings,
    phrases,
    plain_with_powers,
)
from fuelswitch.schemas.words import fold, vocabulary

_PER_TIME = re.compile(r"(?:/|\bper )\s*(?:(年度?|y|yr|year|a|annum)|月|mo|month)\W*$", re.IGNORECASE)
_SIZE = r"10\^[0-9]|['’]?000'?s?|[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+(?:\.[0-9]+)?"
_SIZE_FIRST = re.compile(rf"[x×*]?\s*({_SIZE})\s*(\D.*)", re.IGNORECASE)
# After a unit only a power of ten is a size: kg (2) has a footnote.
_SIZE_LAST = re.compile(r"(.+?)\s*(?:[x×*]|\([x×]?|\bin )\s*(10\^[0-9]|['’]?000'?s?|10*(?:,000|0)+)\)?", re.IGNORECASE)
# A power of ten that lost its superscript, and a point that may group thousands.
_UNCLEAR_SIZE = re.compile(r"10[2-69]|[1-9][0-9]{0,2}\.[0-9]{3}")
_SCALE = re.compile(r"[x×*'’]|10\^|1?,?000(?![0-9])")
_AFTER_UNIT = re.compile(r"/|per\b|当た?り|あたり|-?\s*co2|of co2", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"(?:/|(?<![a-z])per)[\s_]*$|(?<![a-z0-9])[0-9.,]*[0-9]\s*$", re.IGNORECASE)


class SizedUnit(NamedTuple):
    """`size` times one of UNITS: a drum of 200 L is SizedUnit("L", 200)."""

    unit: str
    size: float = 1.0


@lru_cache(maxsize=20_000)
def sized_unit(word: str, *, is_monthly: bool = True, knows_tons: bool = True) -> SizedUnit | None:
    """The unit that a whole text is. `kL/月` is one only if `is_monthly`, and "ton" is a tonne only if `knows_tons`."""
    text = plain_with_powers(word)
    if (rate := _PER_TIME.search(text)) and (is_monthly or rate[1]):
        text = text[: rate.start()]
    return None if len(text) > 60 or "/" in text or "%" in text else _sized(text, knows_tons)


def _sized(text: str, knows_tons: bool) -> SizedUnit | None:
    key = fold(text)
    if key in folded("units", "tons"):
        return SizedUnit("t") if knows_tons else None
    if known := _spellings().get(key):
        return known
    if (bare := _packaging().sub("", text).strip()) != text:
        return _sized(bare, knows_tons)
    if size_and_unit := _split_size(text):
        rest = _sized(size_and_unit[1], knows_tons)
        return SizedUnit(rest.unit, rest.size * size_and_unit[0]) if rest and size_and_unit[0] else None
    return _explained(text, knows_tons)


def _split_size(text: str) -> tuple[float, str] | None:
    if found := _SIZE_FIRST.fullmatch(text):
        return _size(found[1]), found[2]
    if found := _SIZE_LAST.fullmatch(text):
        return _size(found[2]), found[1]
    multiples = ((float(size), word) for size, words in vocabulary("units")["multiples"].items() for word in words)
    return next(((size, text[len(word) :].strip()) for size, word in multiples if text.lower().startswith(word)), None)


def _size(digits: str) -> float:
    """The number that a size stands for, or 0 if it may be read in two ways."""
    if digits.startswith("10^"):
        return 10.0 ** int(digits[3:])
    if digits.lower().strip("'’s") == "000":
        return 1000
    return 0 if _UNCLEAR_SIZE.fullmatch(digits) else float(digits.replace(",", ""))


def _explained(text: str, knows_tons: bool) -> SizedUnit | None:
    """A unit with a note in brackets that says the same, or a container with its size: `ドラム(200L)`."""
    notes = BRACKETED.findall(text)
    if len(notes) != 1:
        return None
    parts = (BRACKETED.sub("", text).strip(), notes[0].strip())
    units = {_sized(part, knows_tons) for part in parts if part}
    return units.pop() if len(units) == 1 else None


@cache
def _spellings() -> dict[str, SizedUnit]:
    sized = {
        fold(word): SizedUnit(entry["unit"], entry["size"])
        for entry in vocabulary("units")["sized"]
        for word in entry["words"]
    }
    return sized | {word: SizedUnit(unit) for word, unit in meanings("units", "units").items()}


@cache
def _packaging() -> re.Pattern[str]:
    return re.compile("|".join(vocabulary("units")["packaging"]), re.IGNORECASE)


@lru_cache(maxsize=20_000)
def unit_in(text: str) -> str | None:
    """The one unit of a quantity in a longer text, as written. A rate or a capacity (円/L, 45MJ) is none."""
    if sized_unit(text) and not text.strip()[0].isdigit():
        return text.strip()
    found = {sized_unit(phrase.text): phrase.text for phrase in phrases(text, sized_unit) if _is_of_quantity(phrase)}
    if len(found) != 1 or _has_other_scale(text[:LONGEST_TEXT], next(iter(found.values()))):
        return None
    return next(iter(found.values()))


def _is_of_quantity(phrase: Phrase) -> bool:
    text, before, after = phrase
    is_alone = not before and not after
    if _AFTER_UNIT.match(after.lstrip("_")) or _BEFORE_UNIT.search(before):
        return False
    if text[0].isdigit() and not _SCALE.match(text):
        return is_alone and re.match(r"100+\s*[^\d.,]", text) is not None
    if len(text) == 1 or fold(text) in folded("units", "also_words"):  # Line L, Mt Vernon
        return not after and (not before or not before[-1].isascii() or before.lower().endswith(("_", "in ")))
    return True


def _has_other_scale(text: str, unit: str) -> bool:
    """Whether the text scales its unit from a distance, as `kg (thousands)` does."""
    rest = plain_with_powers(text).replace(unit, " ")
    scale = (
        r"(?<![a-z])(?:[x×]\s*10|thousands?\b|millions?\b)(?! ?(?:[a-z]{3}\b|[$€£]))|['’(]000|\(\s*(?:千|百?万)\s*\)"
    )
    return re.search(scale, rest, re.IGNORECASE) is not None


def nearest_unit(word: str) -> str | None:
    """The unit of which `word` is a slip of the pen. A letter before or after a unit is no slip: it may scale it."""
    key, units = fold(word[:60]), meanings("units", "units")
    found = {unit for name, unit in units.items() if len(name) >= 5 and name.isalpha() and _is_slip(key, name)}
    return found.pop() if len(found) == 1 and key.isalpha() and not {key[:-1], key[1:]} & units.keys() else None


def _is_slip(word: str, name: str) -> bool:
    """Whether one letter inside the word is wrong, missing, doubled or swapped with the next."""
    at = next((at for at, (typed, meant) in enumerate(zip(word, name, strict=False)) if typed != meant), 0)
    if at < 3 or not set("aeiou") & set(name[:-2]):  # in an abbreviation every letter counts
        return False
    rest, wanted = word[at:], name[at:]
    return wanted in (rest[1:], rest[1::-1] + rest[2:]) or wanted[1:] in (rest, rest[1:])
