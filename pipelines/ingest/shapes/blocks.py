"""The rows of all tables of one layout, as one frame with a column of text for each name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import Form
from fuelswitch.pipelines.ingest.shapes.doubts import Doubt
from fuelswitch.pipelines.ingest.shapes.headings import Heading, Headings
from fuelswitch.pipelines.ingest.shapes.layout import Layout, Series
from fuelswitch.pipelines.ingest.shapes.measure_rows import with_measures_joined
from fuelswitch.pipelines.ingest.shapes.row_marks import row_marks

# Given by the surroundings, but kept out of the cells: they yield to what a header says.
_FALLBACKS = ("unit", "price_unit", "money", "tax_basis", "price_tax_basis")


@dataclass
class Origin:
    """One table in a file or sheet. `decided` collects what its columns' evidence settled, for `check` to show."""

    source: int
    file: int
    form: Form
    header_row: int
    given: dict[str, str]
    doubts: list[Doubt]
    decided: dict[str, str] = field(default_factory=dict)


@dataclass
class Block:
    """Beside the text, `cells` has `source_row`, and `part`: the row's origin and series in one number."""

    cells: pl.DataFrame
    layout: Layout
    origins: list[Origin]
    _spellings: dict[str, tuple[pl.Series, pl.Series]] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.cells

    def heading(self, series: Series, name: str) -> Heading:
        return self.layout.headings[series.columns[name]] if name in series.columns else Heading()

    def spread(self, value: Callable[[Origin, Series], Any], dtype: Any = pl.String) -> pl.Expr:
        """What a row's origin and series say, for each row of `cells` or of a selection of them."""
        values = [value(origin, series) for origin in self.origins for series in self.layout.series]
        if len(set(values)) == 1:
            return pl.lit(values[0], dtype)
        return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("part"))

    def column(self, values: pl.Expr) -> pl.Series:
        return self.cells.with_columns(values.alias("value"))["value"]

    def spellings(self, name: str) -> tuple[pl.Series, pl.Series]:
        """A column's distinct texts, and each row's place among them. Millions of rows repeat a few words."""
        if name not in self._spellings:
            texts = self.cells[name].fill_null("")
            # Only a text that differs from the one above is hashed.
            is_head = texts.ne_missing(texts.shift())
            heads = texts.filter(is_head)
            distinct = heads.unique()
            places = heads.cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32)
            self._spellings[name] = distinct, places.gather(is_head.cum_sum() - 1)
        return self._spellings[name]

    def replace(self, name: str, texts: pl.Series) -> None:
        self.cells = self.cells.with_columns(texts.alias(name))
        self._spellings.pop(name, None)


def block_of(layout: Layout, origins: list[Origin], bodies: Sequence[pl.DataFrame], reader: Headings) -> Block:
    """`bodies` hold the rows under the header, with `source_row` and the `origin`'s place in `origins`."""
    body = pl.concat(bodies, how="diagonal")
    texts = [str(at) for at in range(len(layout.headings))]
    if all(body[name].has_nulls() for name in texts):
        body = body.filter(pl.any_horizontal(pl.col(texts).str.strip_chars() != ""))
    body = body.with_columns(
        **row_marks(body, layout, reader, has_commas=any(o.form.separator == "," for o in origins))
    )
    names = sorted({name for series in layout.series for name in series.columns})
    frames = []
    for at, series in enumerate(layout.series):
        columns = {n: pl.col(str(series.columns[n])) if n in series.columns else pl.lit(None, pl.String) for n in names}
        part = (pl.col("origin") * len(layout.series) + at).cast(pl.UInt32)
        frames.append(body.lazy().select("source_row", "^(is_.*|other_text|tax_remark)$", part=part, **columns))
    block = Block(pl.concat(frames).collect(), layout, origins)
    if layout.is_wide:
        block.cells = _filled_only(with_measures_joined(block.cells, reader), len(layout.series))
    given = {name for origin in origins for name in origin.given} - set(_FALLBACKS)
    for name in sorted(given | {name for series in layout.series for name in series.given}):
        block.replace(name, block.column(block.spread(_giving(name))))
    return block


def _giving(name: str) -> Callable[[Origin, Series], str | None]:
    return lambda origin, series: series.given.get(name) or origin.given.get(name)


def _filled_only(cells: pl.DataFrame, width: int) -> pl.DataFrame:
    """An empty cell of a wide table is no record. A row that has none keeps one, so that it is accounted for."""
    is_filled = pl.any_horizontal(pl.col("^(quantity|amount)$").str.strip_chars().fill_null("") != "")
    row = [pl.col("part") // width, pl.col("source_row")]
    is_empty = ~is_filled.any().over(row)
    kept = cells.with_columns(is_empty=is_empty).filter(
        is_filled | (pl.col("is_empty") & (pl.col("part") % width == 0))
    )
    return kept.sort(*row, "part")
