"""Finds on the sheet what a user's table names, and reports what is not there or would have no effect."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fuelswitch.pipelines.ingest.apply.places import cell_at, matcher
from fuelswitch.pipelines.ingest.containers.grid import Row, cell_name
from fuelswitch.pipelines.ingest.lexicon import meanings
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import (
    Match,
    TableRecipe,
    letters,
)
from fuelswitch.schemas.words import fold, nearest


def with_columns(
    table: TableRecipe, head: Sequence[Row], headers: Sequence[str], doubts: list[Doubt], reader: Headings
) -> TableRecipe:
    """The table with a column in place of each header's text, after a check of what it expects."""
    width = len(head[0]) if head else 0
    above = head[: table.rows.first] if table.rows and table.rows.first else head
    known = {fold(text): at for row in (*above[-40:], headers) for at, text in reversed(list(enumerate(row))) if text}

    def column(header: str, field: str | None = None) -> int:
        if fold(header) not in known:
            names = [text for text in headers if text] or [text for row in above[:10] for text in row if text]
            details = {"source_column": header, "near": nearest(header, names) or ", ".join(names[:12]) or "-"}
            doubts.append(Doubt("missing_column.recipe_header", details, field))
        return known.get(fold(header), width)

    def matches(found: tuple[Match, ...]) -> tuple[Match, ...]:
        # Beyond the sheet, ID is a header and no column's letters.
        named = (
            Match(m.texts, header=letters(m.column)) if (m.column or 0) >= width > 0 and m.column else m for m in found
        )
        placed = tuple(Match(match.texts, column(match.header)) if match.header else match for match in named)
        doubts.extend(doubt for match in placed for doubt in _misspelt(match, head))
        return placed

    for name, place in table.fields.items():
        for at in (at for at in place.columns if at >= width > 0):
            details = {"source_column": letters(at), "near": f"A … {letters(width - 1)}"}
            doubts.append(Doubt("missing_column.recipe_header", details, name))

    doubts += _unknown_words(table, reader)
    for (row, at), text in table.expect:
        if fold(found := cell_at(head, row, at)) != fold(text):
            doubts.append(
                Doubt("missing_column.changed_layout", {"cell": cell_name(row, at), "expected": text, "found": found})
            )
            break
    fields = {
        name: place._replace(columns=(column(place.header, name),), header=None) if place.header else place
        for name, place in table.fields.items()
    }
    return replace(
        table, fields=fields, keep=matches(table.keep), drop=matches(table.drop), totals=matches(table.totals)
    )


def _unknown_words(table: TableRecipe, reader: Headings) -> Iterator[Doubt]:
    """The engine passes over a word for money or tax that it does not know, as it must in a column of remarks."""
    for name, word in ((name, place.text) for name, place in table.fields.items() if place.text):
        if name.endswith("tax_basis") and fold(word) not in meanings("words", "tax"):
            example = '"included", "excluded"'
        elif name in ("currency", "amount_unit") and not (reader.lexicon.money(word) or re.fullmatch("[A-Z]{3}", word)):
            example = '"JPY", "千円", "thousand USD"'
        else:
            continue
        yield Doubt("bad_value.recipe_word", {"name": name, "word": word, "example": example})


def _misspelt(match: Match, head: Sequence[Row]) -> Iterator[Doubt]:
    """A word that no row has may just not have come yet, unless a row has nearly that word."""
    texts = {cell_at(head, row, match.column) for row in range(len(head))} if match.column is not None else set()
    is_matched = matcher(match.texts)
    others = [text for text in texts if text and not is_matched(text)]
    for word in (
        word for word in match.texts if not any(map(matcher([word]), texts)) and not re.search("[0-9*]", word)
    ):
        if near := nearest(word, others, cutoff=0.85):
            yield Doubt("not_read.recipe_word", {"word": word, "near": near})
