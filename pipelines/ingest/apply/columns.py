"""The fast path: a list's recipe applied to whole columns, for many files at once and without a look at any cell."""

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block, Origin
from fuelswitch.pipelines.ingest.apply.places import is_constant, matcher, translator
from fuelswitch.pipelines.ingest.apply.words import repeated
from fuelswitch.pipelines.ingest.context import NUMERIC, Context
from fuelswitch.pipelines.ingest.recipes.recipe import TableRecipe
from fuelswitch.schemas.words import vocabulary


def is_columnar(table: TableRecipe) -> bool:
    """Whether each field is a constant or a column of its own, and each row stands by itself."""
    places = table.fields.values()
    used = [at for place in places for at in place.columns]
    is_plain = all(is_constant(place) or (place.columns and not place.fill and not place.within) for place in places)
    return (
        is_plain and len(used) == len(set(used)) and not (table.values or table.fill or table.skip_blanks or table.zero)
    )


def columnar_block(body: pl.DataFrame, origins: list[Origin], context: Context) -> tuple[Block, pl.DataFrame]:
    """The records as text, and the `part`, `source_row` and `fate` of the rows that are left out.

    `body` has the rows of the tables with their `part` and `source_row`. The tables differ only in their constants.
    """
    table = origins[0].table
    texts = [str(at) for place in table.fields.values() for at in place.columns if str(at) in body]
    if texts and all(body[name].has_nulls() for name in texts):
        body = body.filter(pl.any_horizontal(pl.col(texts).str.strip_chars() != ""))
    if table.keep or table.drop or table.totals or any(place.means for place in table.fields.values()):
        body = _without_dittos(body, table, context)
    left_out = body.clear().select("part", "source_row", fate=pl.lit(None, pl.String))
    if fates := _fates(body, table):
        body = body.with_columns(fate=pl.coalesce(fates))
        left_out = body.drop_nulls("fate").select(left_out.columns)
        body = body.filter(pl.col("fate").is_null())
    columns = {
        f"{name}+{part}" if part else name: pl.col(str(at)) if str(at) in body else pl.lit(None, pl.String)
        for name, place in table.fields.items()
        for part, at in enumerate(place.columns)
    }
    block = Block(body.select("part", "source_row", **columns), origins)
    for name, place in table.fields.items():
        if place.means and place.columns and context.kinds.get(name) not in NUMERIC:
            meaning, (distinct, at) = translator(name, place, context, is_within=False), block.spellings(name)
            block.replace(name, pl.Series([meaning(text) or None for text in distinct], dtype=pl.String).gather(at))
    for name in origins[0].constants:
        block.replace(name, block.column(block.spread(lambda origin: origin.constants[name] or None)))  # noqa: B023
    return block, left_out


def _without_dittos(body: pl.DataFrame, table: TableRecipe, context: Context) -> pl.DataFrame:
    """A ditto mark may repeat a row that is about to be left out or translated."""
    dittos = vocabulary("marks")["dittos"]
    labels = (place for name, place in table.fields.items() if context.kinds.get(name) not in NUMERIC)
    matched = (match.column for match in (*table.keep, *table.drop, *table.totals))
    names = {*map(str, (*matched, *(at for place in labels for at in place.columns)))} & {*body.columns}
    return body.with_columns(repeated(name, dittos) for name in names if body[name].is_in(dittos).any())


def _fates(body: pl.DataFrame, table: TableRecipe) -> list[pl.Expr]:
    row, fates = pl.col("source_row") - 1, list[pl.Expr]()
    for matches, fate, is_kept in (
        (table.totals, "subtotal", 0),
        (table.keep, "ignored", 1),
        (table.drop, "ignored", 0),
    ):
        for match in matches:
            texts = pl.col(name).fill_null("") if (name := str(match.column)) in body else pl.lit("")
            test = matcher(match.texts)
            hits = [text for text in body.select(texts.unique()).to_series() if test(text) != is_kept]
            fates.append(pl.when(texts.is_in(hits)).then(pl.lit(fate)))
    numbered = ((table.total_rows, "subtotal"), (table.drop_rows, "ignored"))
    return [*(pl.when(row.is_in(rows)).then(pl.lit(fate)) for rows, fate in numbered if rows), *fates]
