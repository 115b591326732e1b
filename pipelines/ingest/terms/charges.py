"""The words for the lines of a bill."""

import re
from functools import cache, lru_cache

from fuelswitch.pipelines.ingest.terms.spelling import plain
from fuelswitch.schemas.words import vocabulary


@lru_cache(maxsize=20_000)
def charge_kind(text: str) -> str | None:
    """The kind of line, in charges.toml, that a label names."""
    words = re.sub("|".join(vocabulary("charges")["qualifiers"]), "", plain(text[:100]).lower())
    return next((kind for kind, found in _kinds() if found.search(words)), None)


@cache
def _kinds() -> list[tuple[str, re.Pattern[str]]]:
    return [(kind, re.compile("|".join(words))) for kind, words in vocabulary("charges")["kinds"].items()]
