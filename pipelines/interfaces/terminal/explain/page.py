"""The lines of an explanation. Each step reads `label: arithmetic = result`, and can be redone on a calculator."""

import math
from collections.abc import Iterable
from datetime import date

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.factor_db.units import GAS
from fuelswitch.schemas.messages import Language, say

_DIGITS = 7
UNKNOWN = "?"
CO2 = "t-CO2"


def number(value: float | None, digits: int = _DIGITS) -> str:
    """So many significant digits, every whole digit, and no exponent."""
    if value is None:
        return UNKNOWN
    if abs(value) < 1e-11:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def as_written(value: float | None) -> str:
    """All the digits that a file can have given, since the difference of two readings needs them."""
    return number(value, 13)


def ratio(above: float | None, below: float | None) -> float | None:
    return above / below if above is not None and below else None


def added(terms: Iterable[str]) -> str:
    return " + ".join(terms)


def bracketed(terms: list[str]) -> str:
    return f"({added(terms)})" if len(terms) > 1 else added(terms)


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run."""
    found: list[tuple[int, int]] = []
    for value in sorted(set(numbers)):
        if found and found[-1][1] == value - 1:
            found[-1] = (found[-1][0], value)
        else:
            found.append((value, value))
    return found


class Page:
    def __init__(self, lang: Language) -> None:
        self.lang = lang
        # Each with whether it is a heading.
        self.lines: list[tuple[str, bool]] = []
        self._fuels = dict(catalog().select("fuel", f"name_{lang}").iter_rows())

    def word(self, key: str, /, **details: object) -> str:
        return say(f"explain.{key}", self.lang, **details)

    def fuel(self, fuel: str) -> str:
        return str(self._fuels.get(fuel, fuel))

    def amount(self, value: float | None, unit: str | None, per: str | None = None) -> str:
        units = (name.replace(GAS, self.word("gas_unit")) for name in (unit, per) if name)
        return f"{number(value)} {'/'.join(units)}".rstrip()

    def months(self, months: Iterable[date]) -> str:
        def name(month: int) -> str:
            return f"{month // 12}-{month % 12 + 1:02}"

        return ", ".join(
            name(first) if first == last else self.word("span", first=name(first), last=name(last))
            for first, last in runs(month.year * 12 + month.month - 1 for month in months)
        )

    def heading(self, key: str, /, **details: object) -> None:
        self.lines += [("", False), (self.word(f"heading.{key}", **details), True)]

    def line(self, text: str, depth: int = 1) -> None:
        self.lines.append(("  " * depth + text, False))

    def say(self, key: str, /, depth: int = 1, **details: object) -> None:
        self.line(self.word(key, **details), depth)

    def step(self, label: str, arithmetic: str, result: str, depth: int = 1) -> None:
        """Arithmetic that is only the result again, or has an unknown in it, is left out."""
        if result.startswith(UNKNOWN):
            self.line(f"{label}: {self.word('unknown')}", depth)
        elif arithmetic in ("", result) or UNKNOWN in arithmetic:
            self.line(f"{label}: {result}", depth)
        else:
            self.line(f"{label}: {arithmetic} = {result}", depth)

    def equation(self, equation: int | None, key: str, arithmetic: str, result: str, fuel: str | None = None) -> None:
        """A step of the method. Without a number it is ours, not the document's."""
        tag = f"[{self.word('equation', number=equation)}] " if equation else ""
        self.step(tag + self.word(f"step.{key}") + (f", {self.fuel(fuel)}" if fuel else ""), arithmetic, result)
