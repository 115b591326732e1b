"""Rows that are not records: totals, notes, and a header that is printed again."""

import re
from collections.abc import Collection

import polars as pl

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.shapes.blocks import Block
from fuelswitch.pipelines.ingest.shapes.headings import NUMERIC, Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS
from fuelswitch.pipelines.ingest.values.dates import sole_reading
from fuelswitch.schemas.words import fold, vocabulary

_LABELS = ("site_id", "furnace_id", "fuel", "unit", *TIME_COLUMNS)


def subtotals(block: Block, rows: pl.DataFrame, is_faulty: pl.Series, reader: Headings) -> pl.Series:
    """A row that says 合計 is a total. One that only might, such as `Total Energies`, must also be no whole record."""
    is_total = pl.repeat(False, rows.height, eager=True)
    is_partial = is_faulty
    if "furnace_id" in block.layout.names:
        is_partial = is_partial | rows["furnace_id"].is_null()
    for name in (name for name in _LABELS if any(name in series.columns for series in block.layout.series)):
        distinct, at = block.spellings(name)
        sure, maybe = _total_words(distinct, name, reader)
        if sure or maybe:
            is_total |= distinct.is_in(sure).gather(at) | (distinct.is_in(maybe).gather(at) & is_faulty)
    if reader.is_purchases:
        is_total |= _wholes(block, rows, is_total, reader)
    if block.has("is_labelled_total"):
        is_total |= block.cells["is_labelled_total"] & is_partial
    return is_total | _bare_sums(block, rows, is_total, is_faulty & ~is_total) if is_faulty.any() else is_total


def _called(block: Block, name: str, kind: str, but: Collection[str] = ()) -> pl.Series | None:
    """The rows whose site or furnace is a word of this kind. None if there are none."""
    if not any(name in series.columns for series in block.layout.series):
        return None
    distinct, at = block.spellings(name)
    words = distinct.filter(distinct.str.contains(vocabulary("marks")["patterns"][kind]))
    words = words.filter(pl.Series([plain(word) not in but for word in words], dtype=pl.Boolean))
    return distinct.is_in(words.implode()).gather(at) if len(words) else None


def _wholes(block: Block, rows: pl.DataFrame, is_total: pl.Series, reader: Headings) -> pl.Series:
    """全社 or `All furnaces` is a total where its parts stand beside it. Alone, it is a record."""
    key = ["source", "fuel", "period_start", "period_end"]
    for name, registered in (("site_id", reader.lexicon.sites), ("furnace_id", reader.lexicon.furnaces)):
        if (is_whole := _called(block, name, "whole", registered)) is not None:
            marked = rows.with_columns(is_whole=is_whole, is_part=~is_whole & ~is_total)
            is_total = is_total | marked.select(pl.col("is_whole") & pl.col("is_part").any().over(key)).to_series()
        key.append(name)
    return is_total


def use_beside_purchases(block: Block, rows: pl.DataFrame) -> pl.Series:
    """Rows of fuel burnt, where the table also has its deliveries over that time. The methods go by what was bought."""
    if not block.has("is_used"):
        return pl.repeat(False, rows.height, eager=True)
    supply, start, end = [name for name in ("source", "site_id", "fuel") if name in rows], "period_start", "period_end"
    marked = rows.with_columns(block.cells["is_used"], is_bought=block.cells["is_bought"] & (rows["quantity"] != 0))

    def overlap(bought: pl.Expr, group: list[str]) -> pl.Expr:
        since = [pl.col(start).filter(kind).min().dt.month_start() for kind in (bought, pl.col("is_used"))]
        until = [pl.col(end).filter(kind).max() for kind in (bought, pl.col("is_used"))]
        return (bought.any() & (pl.max_horizontal(since) <= pl.min_horizontal(until)).fill_null(True)).over(group)

    for_site = overlap(pl.col("is_bought") & pl.col("furnace_id").is_null(), supply)
    for_furnace = overlap(pl.col("is_bought"), [*supply, "furnace_id"])
    return marked.select(pl.col("is_used") & (for_site | for_furnace)).to_series().fill_null(False)


def examples(block: Block) -> pl.Series:
    """A form's own sample row, marked in its site or furnace."""
    marked = (_called(block, name, "example") for name in ("site_id", "furnace_id"))
    return block.column(pl.any_horizontal(False, *(pl.lit(rows) for rows in marked if rows is not None)))


def _total_words(distinct: pl.Series, name: str, reader: Headings) -> tuple[list[str], list[str]]:
    patterns, lexicon = vocabulary("marks")["patterns"], reader.lexicon
    sure: list[str] = []
    maybe: list[str] = []
    texts = distinct.filter(distinct.str.normalize("NFKC").str.contains(patterns["maybe_total"]))
    others = {fold(text) for text in distinct} if len(texts) else set()
    for text in texts:
        word = plain(text)
        if word in (lexicon.sites if name == "site_id" else lexicon.furnaces) or (
            name == "fuel" and lexicon.fuel(word)
        ):
            continue
        rest = fold(re.sub(patterns["maybe_total"], "", word))
        is_sure = (
            re.search(patterns["total"], word) or not rest or rest in others or name not in ("site_id", "furnace_id")
        )
        (sure if is_sure else maybe).append(text)
    return sure, maybe


def _is_filled(name: str) -> pl.Expr:
    return pl.col(name).str.strip_chars().fill_null("") != ""


def _bare_sums(block: Block, rows: pl.DataFrame, is_total: pl.Series, is_open: pl.Series) -> pl.Series:
    """A total without a word: no time and no fuel, and the sum of the rows above it."""
    own = {name for series in block.layout.series for name in series.columns}
    labels = [name for name in _LABELS if name in own and name not in ("site_id", "unit")] or list(own & {"site_id"})
    names = [name for name in ("quantity", "amount", "capex") if name in own]
    is_bare = ~pl.any_horizontal(False, *map(_is_filled, labels))
    if not labels or not names or not block.cells.filter(is_open).select(is_bare.any()).item():
        return is_total
    frame = block.cells.select("part", *rows.select(names), is_total=is_total, is_bare=is_bare)
    is_aside = pl.col("is_bare") | pl.col("is_total")
    frame = frame.with_columns(is_aside=is_aside, run=is_aside.cum_sum() - is_aside.cast(pl.UInt32))
    matches = []
    for name in names:
        above = pl.when(~pl.col("is_aside")).then(name).otherwise(0).fill_null(0).cum_sum()
        sums = (above.over("part"), above.over("part", "run"))
        matches += [(pl.col(name) - total).abs() <= 0.005 * total.abs() for total in sums]
    return frame.select(pl.col("is_bare") & pl.any_horizontal(matches).fill_null(False)).to_series()


def _own_columns(block: Block) -> list[str]:
    return sorted({name for series in block.layout.series for name in series.columns})


def notes(block: Block, rows: pl.DataFrame, is_faulty: pl.Series, reader: Headings) -> pl.Series:
    """True for the rows that are faulty because they are no record at all."""
    none = pl.repeat(False, rows.height, eager=True)
    if not _own_columns(block):
        return none
    known_sites = rows["site_id"].filter(~is_faulty).unique() if "site_id" in rows else None
    test = _is_note(block, rows.filter(is_faulty), known_sites, reader).fill_null(False)
    return none.scatter(is_faulty.arg_true(), block.cells.filter(is_faulty).with_columns(is_note=test)["is_note"])


def _is_note(block: Block, rows: pl.DataFrame, known_sites: pl.Series | None, reader: Headings) -> pl.Expr:
    own = _own_columns(block)
    text = pl.coalesce(pl.when(_is_filled(name)).then(name) for name in own)
    is_lone = pl.all_horizontal(~_is_filled(name) | (pl.col(name) == text) for name in own)
    is_marked = pl.any_horizontal(pl.col(own).str.contains(vocabulary("marks")["patterns"]["note"]))
    first = block.layout.series[0]
    is_header = pl.sum_horizontal(pl.col(n).str.strip_chars() == block.heading(first, n).text for n in own) >= 2

    def has_any(names: list[str]) -> pl.Expr:
        return pl.any_horizontal(False, *(pl.lit(rows[name].is_not_null()) for name in names if name in rows))

    if reader.has_periods:
        if "quantity" not in own:
            return is_header
        # A comma in a sentence spreads it over the first cells; a row that was cut short begins with its site.
        is_spread = ~_is_filled("quantity")
        if "site_id" in own and known_sites is not None:
            is_spread &= pl.lit(~rows["site_id"].is_in(known_sites.implode())).fill_null(True)
        parsed = ["period_start"] * bool(set(own).intersection(TIME_COLUMNS)) + ["fuel"] * ("fuel" in own)
        is_note = (is_lone | is_spread) & ~has_any(parsed)
    else:
        # A lone short word may be a record that has lost the rest of its cells.
        is_note = text.is_null() | is_marked | (is_lone & text.str.contains(r"[。:：]|\S \S+ \S|.{25}"))
    has_number = has_any([name for name in own if reader.kinds[name] in NUMERIC])
    return (is_note & ~has_number) | is_header


def group_headings(block: Block, is_note: pl.Series, reader: Headings) -> pl.Series:
    """The text of notes such as 【川崎工場】, which say of the rows below what no column says."""
    lexicon, names = reader.lexicon, block.layout.names
    columns = [name for name in (*_own_columns(block), "other_text") if block.has(name)]
    texts = block.column(pl.when(is_note).then(pl.coalesce(*columns, pl.lit(None, pl.String))))

    def is_heading(text: str) -> bool:
        word = plain(text).strip("【】[]<>()■□●◆・ ")
        is_site = word in lexicon.sites or (len(word) < 30 and pattern("site_value").search(word))
        is_furnace = word in lexicon.furnaces or (len(word) < 30 and pattern("furnace_value").search(word))
        when = sole_reading(word, "month", lexicon.as_of.year)
        lacks_year = any("year" in origin.decided for origin in block.origins)
        said = {"site_id": is_site, "furnace_id": is_furnace, "fuel": lexicon.fuel(word)}
        is_new = any(found and name not in names for name, found in said.items())
        return is_new or bool(when and ((when.year and lacks_year) or not names.intersection(TIME_COLUMNS)))

    headings = [text for text in texts.drop_nulls().unique() if reader.is_purchases and is_heading(text)]
    return block.column(pl.when(texts.is_in(headings)).then(texts))
