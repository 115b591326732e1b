"""Columns of words: ids, fuels, units, yes or no, and choices. Each distinct spelling is looked up once."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.apply.faults import Faults
from fuelswitch.pipelines.ingest.containers.grid import ERROR_CELL
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import IGNORE, Lexicon, is_blank, is_undecided, meanings, pattern, plain
from fuelswitch.pipelines.ingest.recipes.proposal import toml_line
from fuelswitch.schemas.words import fold, vocabulary

_HINTED = 200  # finding the nearest word is slow, and a column with more unknown words is the wrong column


class Unknown(NamedTuple):
    key: str
    hint: str = ""


def looked_up(block: Block, name: str, meaning: Callable[[str], Any], faults: Faults, dtype: Any) -> pl.Series:
    """`meaning` gives a text's value, or Unknown. A blank is null."""
    distinct, at = block.spellings(name)
    found = [None if is_blank(text) else meaning(text) for text in distinct]
    unknown = [value if isinstance(value, Unknown) else (None, None) for value in found]
    if any(key for key, _ in unknown):
        keys, hints = (pl.Series(values, dtype=pl.String).gather(at) for values in zip(*unknown, strict=True))
        faults.add(keys.is_not_null(), name, keys, hints)
    return pl.Series(name, [None if isinstance(value, Unknown) else value for value in found], dtype).gather(at)


def repeat_dittos(block: Block, name: str) -> None:
    """〃 and 同上 stand for the cell above."""
    distinct, _ = block.spellings(name)
    dittos = distinct.filter(distinct.str.strip_chars().is_in(vocabulary("marks")["dittos"])).to_list()
    if dittos:
        block.replace(name, block.column(repeated(name, dittos)))


def repeated(name: str, dittos: list[str]) -> pl.Expr:
    """A column with the nearest text above in place of each ditto mark."""
    above = pl.when(~pl.col(name).is_in([*dittos, ""])).then(name).forward_fill().over("part")
    return pl.when(pl.col(name).is_in(dittos)).then(above).otherwise(name).alias(name)


def tidy_ids(texts: pl.Series) -> pl.Series:
    """Trimmed and NFKC-normalised. `="0012"` is how exports keep Excel from dropping the zeros."""
    tidy = pl.first().str.normalize("NFKC").str.replace_all("[\u200b\ufeff]", "").str.strip_chars()
    tidy = tidy.str.replace(r'^="(.*)"$', "$1")
    return texts.to_frame().select(pl.when(tidy.str.contains("[^-‐‑–—―−ー─]")).then(tidy)).to_series().alias(texts.name)


def tidy_text(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def parse_id(block: Block, name: str, context: Context, faults: Faults, dtype: Any) -> pl.Series:
    if name not in ("site_id", "furnace_id"):  # invoice numbers hardly repeat
        return tidy_ids(block.cells[name])
    distinct, at = block.spellings(name)
    ids, settings = tidy_ids(distinct), context.lexicon.settings
    if settings.sites if name == "site_id" else settings.furnaces:
        own = context.lexicon.own_site if name == "site_id" else context.own_furnace
        ids = pl.Series(name, [word and (own(word) or word) for word in ids], pl.String)
    is_error = ids.str.contains(ERROR_CELL)
    if is_error.any():
        faults.add(is_error.gather(at), name, "bad_value.error_cell")
        ids = ids.set(is_error.fill_null(False), None)
    return ids.cast(dtype).gather(at)


def fuel_meaning(lexicon: Lexicon, *, coins_fuels: bool, may_ignore: bool) -> Callable[[str], str | Unknown | None]:
    """With `coins_fuels`, as in a factor set of the user's own, an unknown name defines a fuel."""
    unknown: list[str] = []

    def meaning(text: str) -> str | Unknown | None:
        fuel = lexicon.fuel_and_unit(text)[0]
        if fuel == IGNORE and not may_ignore:
            fuel = lexicon.known_fuel(text)
        if fuel or (coins_fuels and fold(text)):
            return fuel or plain(lexicon.own("fuels", text) or text)
        if not may_ignore and is_undecided(text):
            # A blank would take the default, which "none" or "not decided" does not ask for.
            return Unknown("unknown_fuel.undecided") if lexicon.settings.target_fuel else None
        unknown.append(text)
        if choices := _vague_fuels().get(fold(text)):
            return Unknown("unknown_fuel.vague", f"{toml_line(text.strip(), '...')}  # {' / '.join(choices)}")
        near = lexicon.nearest_fuel(text) if len(unknown) < _HINTED else None
        return Unknown("unknown_fuel.near" if near else "unknown_fuel.name", toml_line(text.strip(), near or "..."))

    return meaning


@cache
def _vague_fuels() -> dict[str, list[str]]:
    return {fold(word): entry["fuels"] for entry in vocabulary("words")["vague_fuels"] for word in entry["words"]}


def unknown_unit(text: str, lexicon: Lexicon) -> Unknown:
    if pattern("per_time").search(plain(text)):
        return Unknown("unknown_unit.rate", text.strip())
    return Unknown("unknown_unit.name", toml_line(text.strip(), lexicon.nearest_unit(text) or "..."))


def flag_meaning(text: str) -> bool | Unknown | None:
    answer = meanings("words", "flags").get(fold(plain(text).removesuffix(".0")))
    if answer:
        return answer == "true"
    return None if is_undecided(text) else Unknown("bad_value.flag")


def is_estimate(text: str) -> bool:
    """Suppliers have many kinds of true reading, so any word that does not say "estimated" is one of those."""
    return fold(text) in meanings("words", "readings") or flag_meaning(text) is True


def choice_meaning(name: str) -> Callable[[str], str]:
    """A word that is not in the vocabulary is kept as written; the contract says whether it may be."""

    def meaning(text: str) -> str:
        whole = meanings("words", name).get(fold(text))
        return whole or (name == "furnace_type" and _furnace_type_within(text)) or plain(text)

    return meaning


def _furnace_type_within(text: str) -> str | None:
    """高周波誘導溶解炉 is electric: the types are listed with the ones that are out of scope first."""
    words = " ".join(re.findall(r"[^\W\d_]+", plain(text).casefold()))
    for exception in vocabulary("words")["not_furnace_types"]:
        words = words.replace(exception, " ")
    for kind, names in vocabulary("words")["furnace_type"].items():
        for name in (kind.replace("_", " "), *names):
            if re.search(rf"(?<![a-z]){name}s?(?![a-z])", words) if name.isascii() else name in words.replace(" ", ""):
                return str(kind)
    return None
