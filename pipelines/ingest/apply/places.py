"""The text that a recipe's place gives: a constant, a cell, a name, or a line of labels."""

import re
from collections.abc import Callable, Collection, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from fuelswitch.pipelines.ingest.containers.grid import Row
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import Lexicon, is_blank, plain
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS, Place
from fuelswitch.pipelines.ingest.values.dates import When, sole_reading
from fuelswitch.pipelines.ingest.values.times_in_text import time_in
from fuelswitch.schemas.words import vocabulary

_WITH_WORD = re.compile(r"(?<![0-9.,@/A-Za-z])([-▲△]?[0-9][0-9,.]*) ?(千?[A-Za-z]+3?|[ァ-ー]+|立米)(?![/A-Za-z0-9])")
# The number is then the size of a container.
_COUNTED = re.compile(
    r"[x×*] ?[0-9]+ ?([本缶個袋]|$)|[0-9] ?[x×*] ?[0-9]|[本缶袋]|容器|ボンベ|ドラム|cylinder|bottle|drum|bag",
    re.IGNORECASE,
)


@lru_cache(maxsize=65_536)
def held(field: str, text: str, context: Context) -> str | None:
    """The site, furnace, fuel, unit, money or time that a longer text holds."""
    lexicon = context.lexicon
    if field in ("site_id", "furnace_id"):
        return context.named("site_id" if field == "site_id" else "furnace_id", text)
    if field == "fuel":
        return text if lexicon.fuel_and_unit(text)[0] else lexicon.fuel_in(text)
    if field == "quantity":
        return quantity_in(text, lexicon)
    if field in ("unit", "default_unit"):
        return text if lexicon.sized_unit(text) else lexicon.unit_in(text)
    if field in ("amount_unit", "currency"):
        return text if lexicon.money(text) else money_word(text, lexicon)
    if field not in TIME_FIELDS or field in ("period", "day"):
        return None
    if sole_reading(text, "year" if field in YEAR_FIELDS else "month", lexicon.as_of.year):
        return text
    when = time_in(text, lexicon.as_of.year)
    if when and field in ("fiscal_year", "calendar_year"):
        return str(when.year) if when.year else None
    return written(when) if when and (field == "year" or when.month or when.part) else None


def quantity_in(text: str, lexicon: Lexicon) -> str | None:
    """The one number with a unit inside a description, as in `A重油 6,000L @98.0`. `50kg×4` is none."""
    text = plain(text)
    found = [f"{number} {unit}" for number, unit in _WITH_WORD.findall(text) if lexicon.unit(unit)]
    return found[0] if len(found) == 1 and not _COUNTED.search(text) else None


def money_word(text: str, lexicon: Lexicon) -> str | None:
    """The money inside a longer text, as a word that reads back as it."""
    money = lexicon.money_in(text)
    code = money and (money.currency or (lexicon.settings.currency if money.is_ours else None))
    multiples = {1: "", 1e3: "thousand ", 1e4: "万", 1e6: "million ", 1e8: "億"}
    return multiples[money.scale] + code if money and code and money.scale in multiples else None


def written(when: When) -> str:
    """A text that reads back as `when`."""
    year = f"{when.year}{'年度' if when.is_fiscal else '年'}" if when.year else ""
    if when.part:
        half, quarter = f"{'上下'[when.part > 1]}期", f"第{when.part}四半期"
        return (
            f"{year} {half if when.parts == 2 else quarter}".strip()
            if when.is_fiscal
            else (f"{when.year or ''} {'H' if when.parts == 2 else 'Q'}{when.part}".strip())
        )
    if not when.month:
        return f"FY{when.year}" if when.is_fiscal else str(when.year)
    if when.year and not when.is_fiscal:
        return f"{when.year}-{when.month:02}" + (f"-{when.day:02}" if when.day else "")
    return f"{year}{when.month}月" + (f"{when.day}日" if when.day else "")


def constant(field: str, place: Place, head: Sequence[Row], file: str, sheet: str | None, context: Context) -> str:
    """What a text, a cell or a name gives to every record. `head` are the grid's first rows."""
    if place.text is not None:
        return place.text
    if place.cell:
        text = cell_at(head, *place.cell)
    else:
        folder, _, name = file.rpartition("/")
        names = {"file": name.rpartition(".")[0] or name, "sheet": sheet or "", "folder": folder.rpartition("/")[2]}
        text = names[str(place.name)]
    return translator(field, place, context, is_within=True)(text)


def is_constant(place: Place) -> bool:
    return place.text is not None or bool(place.cell or place.name)


def cell_at(rows: Sequence[Row], row: int, column: int) -> str:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def translator(field: str, place: Place, context: Context, *, is_within: bool) -> Callable[[str], str]:
    """From a cell's text to the field's. With `is_within`, the value may be a part of the text."""
    means = {plain(text): meaning for text, meaning in place.means}

    def translated(text: str) -> str:
        if means and (meaning := means.get(plain(text))) is not None:
            return meaning
        return (is_within and text and held(field, text, context)) or text

    return translated


def filled(texts: Sequence[str], passed_over: Collection[str] = ()) -> list[str]:
    """Each blank takes the nearest text before it, other than those `passed_over`."""
    last, result = "", []
    for text in texts:
        last = text if text and text not in passed_over else last
        result.append(text or last)
    return result


def without_dittos(texts: list[str]) -> list[str]:
    """〃 and 同上 stand for the nearest text above."""
    dittos = {*vocabulary("marks")["dittos"]}.intersection(texts)
    if not dittos:
        return texts
    above = filled(["" if text in dittos else text for text in texts])
    return [text and (meant or text) for text, meant in zip(texts, above, strict=True)]


def matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    exact = {plain(pattern).casefold() for pattern in patterns}
    wild = [pattern.replace("[", "[[]").replace("?", "[?]") for pattern in exact if "*" in pattern]

    def matches(text: str) -> bool:
        word = "" if is_blank(text) else plain(text).casefold()
        return word in exact or any(fnmatchcase(word, pattern) for pattern in wild)

    return matches
