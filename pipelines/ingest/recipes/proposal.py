"""What the proposer hands to the engine: a table's recipe, and what it could not tell."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fuelswitch.pipelines.ingest.recipes.recipe import TableRecipe
from fuelswitch.schemas.issues import ERRORS


class Doubt(NamedTuple):
    """A finding about a table, or about some of its `rows`. An error rejects them.

    `field` is the one that cannot be trusted because of it, and a recipe that places that field settles it.
    """

    key: str
    details: Mapping[str, str] = {}
    field: str | None = None
    rows: tuple[int, ...] = ()

    @property
    def is_error(self) -> bool:
        return self.key.partition(".")[0] in ERRORS


@dataclass(frozen=True)
class Proposal:
    """`headers` name the columns as the messages should. The rest tells whether it repeats another table."""

    table: TableRecipe
    doubts: tuple[Doubt, ...] = ()
    headers: tuple[str, ...] = ()
    years: frozenset[int] = frozenset()
    # Its sites, furnaces and fuels.
    subjects: frozenset[str] = frozenset()
    # Nothing but the file's name gives its site.
    is_site_guessed: bool = False
    # The user's recipe says where its figures are.
    is_stated: bool = False
    # Its times, as they are written.
    times: frozenset[str] = frozenset()
    # Its own title or its sheet's name speaks of use.
    is_of_use: bool = False


def toml_line(word: str, meaning: str) -> str:
    return f"{json.dumps(word, ensure_ascii=False)} = {json.dumps(meaning, ensure_ascii=False)}"
