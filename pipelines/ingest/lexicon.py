"""What the words in cells and headers mean in one portfolio: our vocabulary, with the user's own words first."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

from fuelswitch.factor_db.fuels import fuel_names
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import fold, nearest, vocabulary

IGNORE = "ignore"
_NEAR = 0.8  # a suggestion is pasted into the settings, so a far-fetched one does harm
BRACKETED = re.compile(r"[(\[【〔<〈《]([^()\[\]【】〔〕<>〈〉《》]*)[)\]】〕>〉》]")
_PER = re.compile(r"\s*/\s*|[ _]?(?<![a-z])per[ _]", re.IGNORECASE)
_PER_TIME = re.compile(r"(?:/|\bper )\s*(?:(年度?|y|yr|year|a|annum)|月|mo|month)\W*$", re.IGNORECASE)


class Money(NamedTuple):
    """A word such as 千円: how many of the currency it stands for, and whether that is the portfolio's."""

    scale: float
    is_ours: bool


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


@cache
def meanings(name: str, section: str) -> dict[str, str]:
    """A section of the vocabulary, from each folded word to the id that it is listed under."""
    return {fold(word): key for key, words in vocabulary(name)[section].items() for word in [key, *words]}


@cache
def listed(section: str) -> frozenset[str]:
    return frozenset(map(fold, vocabulary("marks")[section]))


@cache
def pattern(name: str) -> re.Pattern[str]:
    return re.compile(vocabulary("marks")["patterns"][name], re.IGNORECASE)


def is_blank(text: str | None) -> bool:
    """Nothing, or a dash that stands for nothing."""
    return not text or not text.strip(" \t\r\n\xa0\u3000\u200b\ufeff-－‐‑–—―−ーｰ─")


def is_undecided(text: str) -> bool:
    """未定, TBD and the like."""
    return plain(text).lower() in vocabulary("marks")["unknown_values"]


@cache
def _built_in_fuels() -> dict[str, str]:
    return {fold(name): fuel for name, fuel in fuel_names().iter_rows()}


@cache
def _money_words() -> dict[str, tuple[float, frozenset[str]]]:
    """Every currency's sign or name, alone and with every multiple, to its scale and the currencies it may be."""
    words = vocabulary("money")
    currencies: dict[str, set[str]] = {}
    for code, signs in words["currencies"].items():
        for sign in [code, *signs]:
            currencies.setdefault(_squeezed(sign), set()).add(code)
    known = {}
    for scale, multiples in words["multiples"].items():
        for multiple in map(_squeezed, multiples):
            for sign, codes in currencies.items():
                known[multiple + sign] = known[sign + multiple] = (float(scale), frozenset(codes))
    known |= {_squeezed(w): (float(scale), frozenset[str]()) for scale, ws in words["bare"].items() for w in ws}
    return known | {sign: (1.0, frozenset(codes)) for sign, codes in currencies.items()}


def _squeezed(word: str) -> str:
    return re.sub(r"[\s_,.'’]|^in ", "", plain(word).casefold())


@dataclass(frozen=True, eq=False)
class Lexicon:
    """`own_fuels` are those of the user's factor sets, by folded name; `sites` and `furnaces` are the register's.

    `files` are those of the purchases.
    """

    settings: Settings
    as_of: date
    own_fuels: Mapping[str, str] = field(default_factory=dict)
    sites: frozenset[str] = frozenset()
    furnaces: frozenset[str] = frozenset()
    files: frozenset[str] = frozenset()

    @cached_property
    def own_words(self) -> dict[str, dict[str, str]]:
        tables = {name: getattr(self.settings, name) for name in ("columns", "fuels", "units")}
        return {name: {_own_key(word): ours for word, ours in table.items()} for name, table in tables.items()}

    @cached_property
    def _own_sites(self) -> dict[str, str]:
        # Punctuation tells ids apart: 1-12 is not 11-2.
        return {"".join(plain(word).casefold().split()): plain(site) for word, site in self.settings.sites.items()}

    def own(self, table: str, word: str) -> str | None:
        return self.own_words[table].get(_own_key(word))

    def own_site(self, word: str) -> str | None:
        return self._own_sites.get("".join(plain(word).casefold().split())) if self._own_sites else None

    def known_fuel(self, word: str) -> str | None:
        return _built_in_fuels().get(fold(word)) or self.own_fuels.get(fold(word))

    def fuel(self, word: str) -> str | None:
        """A fuel's id, or IGNORE."""
        meant = self.own("fuels", word)
        return IGNORE if meant == IGNORE else self.known_fuel(meant or word)

    def fuel_and_unit(self, word: str) -> tuple[str | None, str | None]:
        """`A重油(kL)` names both. Other brackets must add nothing: `軽油(バイオ)` is not diesel."""
        notes = BRACKETED.findall(plain(word))
        unit = next((note for note in notes if self.unit(note)), None)
        if fuel := self.fuel(word):
            return fuel, unit
        fuel = self.fuel(BRACKETED.sub("", plain(word)))
        is_same = all(note == unit or fold(note) in listed("neutral") or self.fuel(note) == fuel for note in notes)
        return (fuel or self.fuel(plain(word).replace(unit or "", "")), unit) if is_same else (None, None)

    def nearest_fuel(self, word: str) -> str | None:
        names = {**_built_in_fuels(), **self.own_fuels}
        return names.get(nearest(word, names, _NEAR) or "")

    def unit(self, word: str, *, is_monthly: bool = True) -> str | None:
        """One of UNITS. `kL/月` is one only on a row that is a month."""
        meant = plain(self.own("units", word) or word)
        if (rate := _PER_TIME.search(meant)) and (is_monthly or rate[1]):
            meant = meant[: rate.start()]
        if fold(meant) in listed("tons"):  # a short ton in the United States, a tonne elsewhere
            return None if self.settings.currency == "USD" else "t"
        return None if "/" in meant or "%" in meant else meanings("units", "units").get(fold(meant))

    def nearest_unit(self, word: str) -> str | None:
        units = meanings("units", "units")
        return "short ton" if fold(word) in listed("tons") else units.get(nearest(word, units, _NEAR) or "")

    def money(self, word: str) -> Money | None:
        currency = self.settings.currency
        if found := _money_words().get(_squeezed(word)):
            return Money(found[0], not found[1] or currency in found[1])
        return Money(1, True) if _squeezed(word) == _squeezed(currency) else None

    def multiple(self, word: str | None) -> float | None:
        """What 千 or `x1000` multiplies by, where it names no currency."""
        scale, currencies = _money_words().get(_squeezed(word or ""), (0, frozenset()))
        return scale if scale > 1 and not currencies else None

    def price_unit(self, word: str) -> tuple[Money | None, str] | None:
        """The money and the unit of `千円/kL`. A unit alone is a price in the column's own money."""
        meant = plain(self.own("units", word) or word).strip("()[] ")
        *sums, per = _PER.split(re.sub(r"^1(?=\D)(.*)(?:当た?り|あたり)$", r"\1", meant), maxsplit=1)
        money, unit = self.money(sums[0]) if any(sums) else None, self.unit(per, is_monthly=False)
        return (money, unit) if unit and (money or not any(sums)) else None


def _own_key(word: str) -> str:
    return fold(word) or plain(word)
