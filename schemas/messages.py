"""Everything the product says, in English and Japanese. The wording is data, in `wording/*.toml`."""

import tomllib
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Literal

import polars as pl

Language = Literal["en", "ja"]

_parsed = cache(tomllib.loads)


@cache
def _files() -> list[str]:
    paths = sorted((Path(__file__).parent / "wording").glob("*.toml"), reverse=True)
    return [path.read_text(encoding="utf-8") for path in paths]


@cache
def template(key: str, lang: Language) -> str:
    # A run says few things, so only the files that may have the key's table are parsed.
    for text in _files():
        if (f'{key}"]' in text or f"{key}]" in text) and key in _parsed(text):
            return str(_parsed(text)[key][lang])
    raise KeyError(key)


def say(key: str, lang: Language, /, **details: object) -> str:
    return template(key, lang).format(**details)


def blanks(key: str) -> list[str]:
    return sorted({name for _, name, _, _ in Formatter().parse(template(key, "en")) if name})


def phrase(key: str, lang: Language, /, **details: pl.Expr) -> pl.Expr:
    """`say` for every row. A blank is filled from `details`, else from the column of its name."""
    pieces: list[pl.Expr] = []
    for literal, name, _, _ in Formatter().parse(template(key, lang)):
        pieces.append(pl.lit(literal))
        if name:
            pieces.append(details.get(name, pl.col(name)).cast(pl.String))
    return pl.concat_str(pieces)
