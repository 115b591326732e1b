"""How texts are normalised, split into phrases and looked up in the vocabulary."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from fuelswitch.schemas.words import fold, vocabulary

BRACKETED = re.compile(r"[(\[【〔<〈《]([^()\[\]【】〔〕<>〈〉《》]*)[)\]】〕>〉》]")
LONGEST_TEXT = 200  # a longer text is a sentence, and is searched only this far

_POWER = re.compile("(?<=10)(?=[²³⁴⁶⁹])")
_PART = re.compile(r"[^()\[\]【】〔〕<>〈〉《》:;、・=]+")
# Japanese has no spaces, so a word also ends where the script changes.
_WORD = re.compile(r"百万|[千万億]|[ァ-ー]+|(?:(?!百万|[千万億ァ-ー])[\u3041-\u9fff])+|[^\s_\u3041-\u9fff]+")
_LONGEST_PHRASE = 5


class Phrase(NamedTuple):
    """Some words of a text, with what stands before and after them within the same brackets."""

    text: str
    before: str
    after: str


def plain(text: str) -> str:
    """The text in its usual width, without spaces around it."""
    return unicodedata.normalize("NFKC", text).strip()


def plain_with_powers(text: str) -> str:
    """As `plain`, but 10³ becomes 10^3 and not 103."""
    return plain(_POWER.sub("^", text))


@cache
def meanings(name: str, section: str) -> dict[str, str]:
    """A section of the vocabulary, from each folded word to the id that it is listed under."""
    return {fold(word): key for key, words in vocabulary(name)[section].items() for word in [key, *words]}


@cache
def folded(name: str, section: str) -> frozenset[str]:
    """A list of the vocabulary, with each word folded."""
    return frozenset(map(fold, vocabulary(name)[section]))


def phrases(text: str, is_known: Callable[[str], object]) -> Iterator[Phrase]:
    """The longest runs of words that `is_known` accepts, from left to right."""
    for part in _PART.findall(plain_with_powers(text[:LONGEST_TEXT])):
        words = [word.span() for word in _WORD.finditer(part)]
        at = 0
        while at < len(words):
            start = words[at][0]
            for last in reversed(range(at, min(at + _LONGEST_PHRASE, len(words)))):
                end = words[last][1]
                if is_known(part[start:end]):
                    yield Phrase(part[start:end], part[:start].lstrip(), part[end:].strip())
                    at = last
                    break
            at += 1
