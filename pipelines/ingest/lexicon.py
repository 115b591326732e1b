"""What the words in cells and headers mean in one portfolio: our vocabulary, with the user's own words first."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property

from fuelswitch.pipelines.ingest.terms import fuels, money, units
from fuelswitch.pipelines.ingest.terms.money import Money as Money
from fuelswitch.pipelines.ingest.terms.spelling import BRACKETED as BRACKETED
from fuelswitch.pipelines.ingest.terms.spelling import folded
from fuelswitch.pipelines.ingest.terms.spelling import meanings as meanings
from fuelswitch.pipelines.ingest.terms.spelling import plain as plain
from fuelswitch.pipelines.ingest.terms.units import SizedUnit as SizedUnit
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import fold, vocabulary

IGNORE = "ignore"
_PER_VOLUME = re.compile(r"(?<=MJ)/N?m3")
_PER = re.compile(r"\s*/\s*|[ _]?(?<![a-z])(?:per|pro|por)[ _]", re.IGNORECASE)


def listed(section: str) -> frozenset[str]:
    """A list of marks.toml, with each word folded."""
    return folded("marks", section)


@cache
def pattern(name: str) -> re.Pattern[str]:
    return re.compile(vocabulary("marks")["patterns"][name], re.IGNORECASE)


def is_blank(text: str | None) -> bool:
    """Whether a cell holds nothing, or a dash that stands for nothing."""
    return not text or not text.strip(" \t\r\n\xa0\u3000\u200b\ufeff-－‐‑–—―−ーｰ─")


def is_undecided(text: str) -> bool:
    """Whether a cell says 未定, TBD or the like."""
    return plain(text).lower() in vocabulary("marks")["unknown_values"]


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

    @cached_property
    def _fuel_finder(self) -> fuels.FuelFinder:
        own = {word: self.known_fuel(meant) for word, meant in self.own_words["fuels"].items()}
        of_sets = {name: fuel for name, fuel in self.own_fuels.items() if name not in fuels.built_in_fuels()}
        return fuels.FuelFinder(of_sets | {word: fuel for word, fuel in own.items() if fuel})

    def own(self, table: str, word: str) -> str | None:
        """What the user's [columns], [fuels] or [units] says that a word means."""
        words = self.own_words[table]
        return words.get(_own_key(word)) if words else None

    def own_site(self, word: str) -> str | None:
        return self._own_sites.get("".join(plain(word).casefold().split())) if self._own_sites else None

    def known_fuel(self, word: str) -> str | None:
        """The fuel that has this name in a factor set, whatever [fuels] says."""
        return fuels.built_in_fuels().get(fold(word)) or self.own_fuels.get(fold(word))

    def fuel(self, word: str) -> str | None:
        """The id of the fuel that has exactly this name, or IGNORE."""
        meant = self.own("fuels", word)
        return IGNORE if meant == IGNORE else self.known_fuel(meant or word)

    def fuel_and_unit(self, word: str) -> tuple[str | None, str | None]:
        """The fuel that a cell names, perhaps with notes that add nothing, and the unit in its brackets as written."""
        text = plain(word)
        unit = next((note for note in BRACKETED.findall(text) if self.unit(note)), None)
        if fuel := self.fuel(word):
            return fuel, unit
        name = BRACKETED.sub(lambda note: " " if note[1] == unit else _PER_VOLUME.sub("", note[0]), text)
        if not (fuel := self.fuel(name) or self._fuel_finder.named_by(name)):
            return None, None
        return IGNORE if self.fuel(BRACKETED.sub("", name)) == IGNORE else fuel, unit

    def fuels_in(self, text: str) -> tuple[str, ...]:
        """Every fuel that a header, a title or the name of a file or sheet holds."""
        whole = self.fuel(text)
        return (whole,) if whole else self._fuel_finder.within(text)

    def fuel_in(self, text: str) -> str | None:
        """The fuel in a longer text, if it holds exactly one."""
        found = self.fuels_in(text)
        return found[0] if len(found) == 1 else None

    def is_plain_gas(self, word: str) -> bool:
        """Whether a word says "gas" and not which, and the user has not said which either."""
        return fuels.is_plain_gas(word) and not self.fuel(word)

    def plain_gas(self, word: str, unit: str) -> str | None:
        """Natural gas, if `word` is plain "gas" and `unit` one that only natural gas is sold in."""
        sized = self.sized_unit(unit)
        is_natural = sized and sized.unit in vocabulary("fuels")["units_of_natural_gas"] and self.is_plain_gas(word)
        return "natural_gas" if is_natural else None

    def nearest_fuel(self, word: str) -> str | None:
        """The fuel to suggest for an unknown word, if the word can hardly mean another."""
        return self._fuel_finder.nearest(word)

    def sized_unit(self, word: str, *, is_monthly: bool = True) -> SizedUnit | None:
        """The unit that a word is, with its size. `kL/月` is one only on a row that is a month."""
        # A ton is a short ton in the United States, and a tonne elsewhere.
        meant, knows_tons = self.own("units", word) or word, self.settings.currency != "USD"
        return units.sized_unit(meant, is_monthly=is_monthly, knows_tons=knows_tons)

    def unit(self, word: str, *, is_monthly: bool = True) -> str | None:
        """The one of UNITS that a word is. A unit with a size, such as `200 L`, is none."""
        sized = self.sized_unit(word, is_monthly=is_monthly)
        return sized.unit if sized and sized.size == 1 else None

    def unit_in(self, text: str) -> str | None:
        """The one unit in a longer text, as written. `sized_unit` may still not know it: "tons" may be either."""
        own = (word for word in (text, *BRACKETED.findall(plain(text))) if self.own("units", word))
        return (next(own, None) if self.settings.units else None) or units.unit_in(text)

    def nearest_unit(self, word: str) -> str | None:
        """The unit to suggest for an unknown word, if the word can hardly mean another."""
        return "short ton" if fold(word) in folded("units", "tons") else units.nearest_unit(word)

    def money(self, word: str) -> Money | None:
        """The money that a word such as 千円 is."""
        return money.money(word, self.settings.currency)

    def money_in(self, text: str) -> Money | None:
        """The one money in a longer text."""
        return money.money_in(text, self.settings.currency)

    def multiple(self, word: str | None) -> float | None:
        """What 千 or `x1000` multiplies by, where it names no currency."""
        return money.multiple(word or "")

    def price_unit(self, word: str) -> tuple[Money | None, str] | None:
        """The money and the unit of `千円/kL`. A unit alone is a price in the column's own money.

        The size of a unit goes into the money's scale, so `円/100L` is a hundredth of a yen for each litre.
        """
        meant = plain(self.own("units", word) or word).strip("()[] ")
        *sums, per = _PER.split(re.sub(r"^1(?=\D)(.*)(?:当た?り|あたり)$", r"\1", meant), maxsplit=1)
        paid, sized = self.money(sums[0]) if any(sums) else None, self.sized_unit(per, is_monthly=False)
        if not sized or (not paid and (any(sums) or sized.size != 1)):
            return None
        return paid and paid._replace(scale=paid.scale / sized.size), sized.unit


def _own_key(word: str) -> str:
    return fold(word) or plain(word)
