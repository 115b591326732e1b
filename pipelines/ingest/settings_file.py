"""portfolio.toml: read as leniently as a table, and checked as strictly."""

import codecs
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, ValidationError

from fuelswitch.factor_db.store import FactorStore
from fuelswitch.pipelines.ingest.containers.decoding import decoded
from fuelswitch.pipelines.ingest.containers.grid import Unreadable
from fuelswitch.pipelines.ingest.context import kinds_of
from fuelswitch.pipelines.ingest.lexicon import IGNORE, Lexicon, meanings, plain
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe
from fuelswitch.pipelines.ingest.values.dates import sole_reading
from fuelswitch.schemas.inputs import OWN_FACTORS, PURCHASES, SIDE_TABLES, UNITS
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.settings import Defaults, Economics, Scenario, Settings
from fuelswitch.schemas.words import fold, nearest, vocabulary

_STRING_OR_SIGN = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|[“”][^“”"\n]*[“”"]|[^\x00-\x7f]""")
_BARE_KEY = re.compile(r"""^([ \t]*)([^\s"'#=\[][^"'#=\n]*?)([ \t]*=)""", re.MULTILINE)
_TABLES: dict[str, type[BaseModel]] = {"defaults": Defaults, "economics": Economics, "scenarios": Scenario}


def parsed_toml(data: bytes) -> dict[str, Any]:
    try:
        text = decoded(data)[0].decode()
    except Unreadable:
        raise Refusal("settings.encoding") from None
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        try:
            return tomllib.loads(mended_toml(text))
        except (tomllib.TOMLDecodeError, RecursionError):
            raise Refusal("settings.syntax", reason=error) from None


def mended_toml(text: str) -> str:
    """Undo what a Japanese keyboard or a word processor does to TOML's signs, and quote keys such as 納入量."""

    def sign(found: re.Match[str]) -> str:
        if found[0][0] in "“”" and len(found[0]) > 1:
            return f'"{found[0][1:-1]}"'
        return found[0] if len(found[0]) > 1 else plain(found[0]) or " "

    def key(found: re.Match[str]) -> str:
        return found[0] if re.fullmatch(r"[\w.-]+", found[2], re.ASCII) else f'{found[1]}"{found[2]}"{found[3]}'

    text = _BARE_KEY.sub(key, _STRING_OR_SIGN.sub(sign, text))
    return re.sub(r"(?im)(=\s*)(true|false)(\s*(?:#.*)?)$", lambda found: found[1] + found[2].lower() + found[3], text)


def settings_of(written: dict[str, Any]) -> Settings:
    try:
        settings = Settings.model_validate(_tidied(written))
    except ValidationError as error:
        first = error.errors()[0]
        place = [str(step) for step in first["loc"]]
        if first["type"] != "extra_forbidden":
            raise Refusal("settings.value", key=".".join(place), value=first["input"], reason=first["msg"]) from None
        if len(place) > 1 and place[-1] in Settings.model_fields:
            raise Refusal("settings.misplaced", key=place[-1], table=".".join(place[:-1])) from None
        known = (_TABLES[place[0]] if len(place) > 1 else Settings).model_fields
        inner = [f"[{name}] {key}" for name in ("economics", "defaults") for key in _TABLES[name].model_fields]
        near = next((key for key in inner if key.endswith(f" {place[-1]}")), None) or nearest(place[-1], known)
        raise Refusal("settings.unknown_key", key=".".join(place), known=near or ", ".join(known)) from None
    for key, value in written.items():
        if isinstance(value, bool) and not isinstance(getattr(settings, key, value), bool):
            raise Refusal("settings.value", key=key, value=value, reason="Input should be a number")
    try:
        b"a".decode(codecs.lookup(settings.encoding or "utf-8").name, "ignore")
    except (LookupError, ValueError):
        raise _not_one_of("encoding", str(settings.encoding), ["cp932", "euc-jp", "cp1252", "gbk", "cp949"]) from None
    return settings


def _tidied(written: dict[str, Any]) -> dict[str, Any]:
    """Values in any case or width, a single name for a list, and a date in any of its forms."""
    tidy = dict(written)
    for key, value in written.items():
        if key == "as_of" and isinstance(value, datetime):
            tidy[key] = value.date()
        elif key == "as_of" and not isinstance(value, date):
            when = sole_reading(str(value), "day", date.max.year)
            if not (when and when.year and when.month and when.day):
                raise Refusal("settings.date", value=value)
            tidy[key] = date(when.year, when.month, when.day)
        elif not isinstance(value, str) or key == "name":
            continue
        elif key in ("sheets", "factor_sets"):
            tidy[key] = [value]
        elif key == "currency":
            signs = vocabulary("money")["currencies"].items()
            tidy[key] = next((code for code, words in signs if plain(value) in words), plain(value).upper().rstrip("."))
        elif key == "language":
            tidy[key] = meanings("words", "languages").get(fold(value), value)
        else:
            tidy[key] = fold(value) if key in ("date_order", "base_period", "fiscal_year_named_for") else plain(value)
    if isinstance(as_of := tidy.get("as_of"), date) and not 1950 <= as_of.year <= 2099:
        raise Refusal("settings.date", value=as_of)
    return tidy


def _not_one_of(key: str, value: str, known: Iterable[str]) -> Refusal:
    names = list(known)
    return Refusal("settings.unknown_word", key=key, value=value, known=nearest(value, names) or ", ".join(names))


def factor_set_names(settings: Settings) -> list[str]:
    chains = [settings.factor_sets, *(scenario.factor_sets or () for scenario in settings.scenarios.values())]
    return list(dict.fromkeys(name for chain in chains for name in chain))


def resolved(lexicon: Lexicon, own_sets: Iterable[str]) -> Settings:
    """The lexicon's settings with our id in place of each name. A name that means nothing is refused."""
    settings = lexicon.settings
    sets = {fold(name): name for name in FactorStore().set_names()}
    columns = {fold(name): name for table in (PURCHASES, OWN_FACTORS, *SIDE_TABLES) for name in kinds_of(table)}

    def column(key: str, word: str) -> str:
        if found := (columns | {IGNORE: IGNORE}).get(fold(word)):
            return found
        raise _not_one_of(key, word, [*columns.values(), IGNORE])

    def fuel(key: str, word: str) -> str:
        found = lexicon.known_fuel(word) if key.startswith("fuels.") else lexicon.fuel(word)
        if found := (lexicon.known_fuel(word) if found == IGNORE else found):
            return found
        raise Refusal(
            "settings.unknown_word", key=key, value=word, known=lexicon.nearest_fuel(word) or "lng, city_gas, lpg"
        )

    def unit(key: str, word: str) -> str:
        if (
            Lexicon(Settings(currency=settings.currency), lexicon.as_of) if key.startswith("units.") else lexicon
        ).price_unit(word):
            return (None if "/" in word else lexicon.unit(word)) or word
        raise _not_one_of(key, word, UNITS)

    def sized(key: str, word: str) -> str:
        bare = Lexicon(Settings(currency=settings.currency), lexicon.as_of)
        return word if not bare.unit(word) and bare.sized_unit(word) else unit(key, word)

    def default(name: str, word: str | dict[str, str]) -> str | dict[str, str]:
        key = f"defaults.{name}"
        if isinstance(word, dict):
            return {fuel(key, own): default(name, each) for own, each in word.items()}  # type: ignore[misc]
        return (
            fuel(key, word)
            if name == "fuel"
            else word
            if name == "unit" and not lexicon.unit(word) and lexicon.sized_unit(word)
            else unit(key, word)
        )

    def chain(key: str, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in own_sets and fold(name) not in sets:
                raise _not_one_of(key, name, sets.values())
        return tuple(dict.fromkeys(name if name in own_sets else sets[fold(name)] for name in names))

    def scenario(name: str, old: Scenario) -> Scenario:
        changes = {fuel(f"scenarios.{name}.price_change_pct", w): pct for w, pct in old.price_change_pct.items()}
        new = {
            "price_change_pct": changes,
            "factor_sets": chain(f"scenarios.{name}.factor_sets", old.factor_sets or ()),
        }
        return old.model_copy(update={key: value for key, value in new.items() if value})

    for table in ("columns", "fuels", "units", "sites", "furnaces"):
        for key, word in getattr(settings, table).items():
            if key in Settings.model_fields and fold(word) not in (*columns, IGNORE):
                raise Refusal("settings.misplaced", key=key, table=table)
    defaults = {k: default(k, word) for k in ("fuel", "unit", "price_unit") if (word := getattr(settings.defaults, k))}
    return settings.model_copy(
        update={
            "target_fuel": fuel("target_fuel", settings.target_fuel) if settings.target_fuel else None,
            "factor_sets": chain("factor_sets", settings.factor_sets),
            "columns": {word: column(f"columns.{word}", ours) for word, ours in settings.columns.items()},
            "fuels": {
                w: IGNORE if fold(ours) == IGNORE else fuel(f"fuels.{w}", ours) for w, ours in settings.fuels.items()
            },
            "units": {word: sized(f"units.{word}", ours) for word, ours in settings.units.items()},
            "defaults": settings.defaults.model_copy(update=defaults),
            "scenarios": {name: scenario(name, old) for name, old in settings.scenarios.items()},
        }
    )


def overlaid(lexicon: Lexicon, recipe: Recipe) -> Lexicon:
    """The lexicon for a recipe's files: its settings over the portfolio's, and its words before the portfolio's."""
    if not recipe.settings:
        return lexicon
    base = lexicon.settings
    try:
        own = settings_of(dict(recipe.settings))
        given: dict[str, Any] = {}
        for key in recipe.settings:
            value, under = getattr(own, key), getattr(base, key)
            if isinstance(value, Defaults):
                value = under.model_copy(update=value.model_dump(exclude_unset=True))
            given[key] = under | value if isinstance(value, dict) else value
        merged = replace(lexicon, settings=base.model_copy(update=given))
        return replace(lexicon, settings=resolved(merged, factor_set_names(base)))
    except Refusal as fault:
        texts = {lang: fault.text(lang).removeprefix("portfolio.toml: ") for lang in ("en", "ja")}
        raise Refusal("recipe.setting", path=recipe.path, reason=texts[base.language]) from None
