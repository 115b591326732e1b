"""Money as people write it: `千円`, `kEUR`, `Rs. '000`, and inside headers."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from fuelswitch.pipelines.ingest.terms.spelling import folded, phrases, plain
from fuelswitch.schemas.words import fold, vocabulary


class Money(NamedTuple):
    """What a word such as 千円 stands for: how many of a currency, and whether that is the portfolio's.

    `currency` is the ISO code, or None if the word names no currency or may name several.
    """

    scale: float
    is_ours: bool
    currency: str | None = None


@lru_cache(maxsize=20_000)
def money(word: str, ours: str) -> Money | None:
    """The money that a whole text is, in a portfolio whose currency is `ours`."""
    key = _squeezed(vocabulary("money")["abbreviations"].get(plain(word), word))
    if scale := _scales("bare").get(key):
        return Money(scale, True)
    if key == "pence" or word.strip() == "p":
        return Money(0.01, ours == "GBP", "GBP")
    for multiple, sign in _splits(key):
        codes = _currencies().get(sign) or ([ours] if sign and sign == _squeezed(ours) else [])
        if codes and f"{multiple} {codes[0]}" not in vocabulary("money")["unclear"]:
            # A bare dollar sign in another country's books is the US dollar.
            code = ours if ours in codes else codes[0] if len(codes) == 1 or codes[0] == "USD" else None
            return Money(_scales("multiples").get(multiple, 1.0), code == ours, code)
    return None


def multiple(word: str) -> float | None:
    """What 千 or `x1000` multiplies by, where it names no currency."""
    scale = _scales("bare").get(_squeezed(word), 0)
    return scale if scale > 1 else None


@lru_cache(maxsize=20_000)
def money_in(text: str, ours: str) -> Money | None:
    """The one money in a longer text, such as `金額(千円)`, `Price [€/MWh]` or `Cost in USD (thousands)`."""
    spaced = re.sub(r"(?<![0-9]),|/", ";", text)
    found = {
        money(phrase.text, ours)
        for phrase in phrases(spaced, lambda words: money(words, ours))
        if not (phrase.before or phrase.after) or _is_money_among_words(phrase.text)
    }
    named = {each for each in found if each and (each.currency or not each.is_ours)}
    scales = {each.scale for each in found if each and each.scale != 1}
    if len(scales) > 1 or len({each.currency for each in named}) > 1 or not found:
        return None
    return next(iter(named), Money(1, True))._replace(scale=next(iter(scales), 1.0))


def _is_money_among_words(word: str) -> bool:
    """Whether a word is money even beside others. The 千 of 千葉 or of 千m3 is not, and nor is "won"."""
    if _squeezed(word) in _scales("bare"):
        return word.lower().endswith("s") or word.startswith(("'", "’"))  # in thousands, '000
    return (word.isupper() and len(word) == 3) or fold(word) not in folded("money", "also_words")


def _splits(key: str) -> Iterator[tuple[str, str]]:
    """Each way to read a word as a multiple and a currency, in either order."""
    yield "", key
    for word in _scales("multiples"):
        if key.startswith(word):
            yield word, key[len(word) :]
        if key.endswith(word):
            yield word, key[: -len(word)]


@cache
def _scales(section: str) -> dict[str, float]:
    return {_squeezed(word): float(scale) for scale, words in vocabulary("money")[section].items() for word in words}


@cache
def _currencies() -> dict[str, list[str]]:
    """Each sign or name of a currency, with the codes of all that it may be."""
    codes: dict[str, list[str]] = {}
    for code, signs in vocabulary("money")["currencies"].items():
        for sign in dict.fromkeys(map(_squeezed, [code, *signs])):
            codes.setdefault(sign, []).append(code)
    return codes


def _squeezed(word: str) -> str:
    return re.sub(r"^in |\bof\b|[\s_,.'’]", "", plain(word).casefold())
