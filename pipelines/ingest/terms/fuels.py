"""Fuels as people write them: alone, with notes such as `LSA重油(ローリー)`, and inside longer texts."""

import re
from collections.abc import Callable, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from functools import cache

from fuelswitch.factor_db.fuels import fuel_names
from fuelswitch.pipelines.ingest.terms.spelling import LONGEST_TEXT, folded, plain
from fuelswitch.schemas.words import fold, vocabulary

# A word of a script with spaces, a number, or one character of a script without them.
_TOKEN = re.compile(r"[0-9]+|[a-zß-ɏ\u1e00-\u1eff\u0307]+|[^\W_]|[\u0e00-\u0e7f]")
# A grade in front may belong to the word before it: Kiln 2 fuel oil, Line A oil.
_BEGINS_WITH_GRADE = re.compile(r"(?:no|number)?[0-9]+[a-z]{3}|[abc](?:oil|fuel|heavy)")
_NEAR, _CLEAR_LEAD = 0.8, 0.05


@cache
def built_in_fuels() -> dict[str, str]:
    """Each folded name of a fuel, with the fuel's id."""
    return {fold(name): fuel for name, fuel in fuel_names().iter_rows()}


@cache
def _kinds() -> dict[str, frozenset[str]]:
    """Each broad word or fuel, with the fuels that are kinds of it."""
    return {fold(word): frozenset(kind["fuels"]) for kind in vocabulary("fuels")["kinds"] for word in kind["words"]}


class FuelFinder:
    """Finds fuels in texts, by the built-in names and `own` ones, which come first and are folded."""

    def __init__(self, own: Mapping[str, str]) -> None:
        self._names = built_in_fuels() | dict(own)
        self._found: dict[str, tuple[str, ...]] = {}
        self._named: dict[str, str | None] = {}

    def named_by(self, text: str) -> str | None:
        """The fuel of a text that says nothing else that could matter: `軽油(バイオ)` is not diesel."""
        if text not in self._named:
            terms = [term for term, _ in _terms(text, self._is_term)] if len(text) <= LONGEST_TEXT else []
            fuels = _narrowest([self._names[term] for term in terms if term in self._names])
            notes = [term for term in terms if term not in self._names]
            if fuels == ("propane",) and folded("fuels", "trade").intersection(notes):
                fuels, notes = ("lpg",), [note for note in notes if note not in folded("fuels", "trade")]
            is_clear = len(fuels) == 1 and all(_adds_nothing(note, fuels[0]) for note in notes)
            self._named[text] = fuels[0] if is_clear else None
        return self._named[text]

    def within(self, text: str) -> tuple[str, ...]:
        """Every fuel that a longer text names, or none if a word such as "bio" makes another fuel of it."""
        if text not in self._found:
            terms = list(_terms(text[:LONGEST_TEXT], self._is_term))
            is_changed = any(term in folded("fuels", "changes_fuel") and term not in self._names for term, _ in terms)
            is_numbered = re.match(r"\W*[0-9]", plain(text).replace("#", "No"))  # 2. Fuel cost
            fuels = [
                self._names[t] for t, first in terms if self._is_safe_inside(t, is_first=first and not is_numbered)
            ]
            whole = self.named_by(text)
            self._found[text] = (whole,) if whole else () if is_changed else _narrowest(fuels)
        return self._found[text]

    def nearest(self, word: str) -> str | None:
        """The fuel of which `word` is a slip of the pen: no other is about as near, and no grade or prefix differs."""
        key = fold(word[:100])
        if len(key) < 5 or any(
            term in folded("fuels", "changes_fuel") for term, _ in _terms(word[:100], self._is_term)
        ):
            return None
        digits = re.findall("[0-9]", key)
        names = [name for name in self._names if name[:1] == key[0] and re.findall("[0-9]", name) == digits]
        scores: dict[str, float] = {}
        for name in get_close_matches(key, names, n=20, cutoff=_NEAR - _CLEAR_LEAD):
            scores.setdefault(self._names[name], SequenceMatcher(None, name, key).ratio())
        best, second, *_ = [*scores.values(), 0, 0]
        return next(iter(scores)) if best >= _NEAR and best - second >= _CLEAR_LEAD else None

    def _is_term(self, key: str) -> bool:
        return key in self._names or key in _other_terms()

    def _is_safe_inside(self, term: str, *, is_first: bool) -> bool:
        if term not in self._names or term in folded("fuels", "only_alone") or len(term) < 2 + term.isascii():
            return False
        return is_first or not _BEGINS_WITH_GRADE.match(term)


def _terms(text: str, is_term: Callable[[str], bool]) -> Iterator[tuple[str, bool]]:
    """The text as the longest known terms and the tokens between them, each with whether it comes first."""
    tokens, at = _TOKEN.findall(plain(text).casefold()), 0
    while at < len(tokens):
        term, end, joined = tokens[at], at + 1, ""
        for last in range(at, min(at + 16, len(tokens))):
            joined += tokens[last]
            if is_term(joined):
                term, end = joined, last + 1
        yield term, at == 0
        at = end


@cache
def _other_terms() -> frozenset[str]:
    lists = (folded("fuels", name) for name in ("notes", "trade", "offsets", "changes_fuel", "not_fuels"))
    return frozenset(_kinds()).union(*lists)


def _adds_nothing(term: str, fuel: str) -> bool:
    is_offset_gas = term in folded("fuels", "offsets") and is_gas(fuel)
    return is_offset_gas or term in folded("fuels", "notes") or fuel in _kinds().get(term, ())


def _narrowest(fuels: list[str]) -> tuple[str, ...]:
    """The fuels, without one of which another is a kind: `天然ガス(LNG)` is LNG."""
    return tuple(fuel for fuel in dict.fromkeys(fuels) if not _kinds().get(fold(fuel), frozenset()) & set(fuels))


def is_changed(text: str) -> bool:
    """Whether a text has a word such as "bio", which makes another fuel of a name."""
    return any(
        term in folded("fuels", "changes_fuel") for term, _ in _terms(text[:LONGEST_TEXT], _other_terms().__contains__)
    )


def is_gas(fuel: str) -> bool:
    """Whether people call a fuel plain "gas"."""
    return fuel in _kinds()["gas"]


def is_plain_gas(text: str) -> bool:
    """Whether a text says "gas", and nothing that tells which."""
    terms = {term for term, _ in _terms(text[:LONGEST_TEXT], _other_terms().__contains__)} - folded("fuels", "notes")
    return bool(terms) and all(_kinds().get(term) == _kinds()["gas"] for term in terms)
