"""The faults of a block's rows, collected while its columns are parsed and worded as findings at the end."""

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.recipes.recipe import QUANTITY_FIELDS
from fuelswitch.schemas.issues import findings, gathered

_ABOUT_THE_COLUMN = ("bad_date.which_year", "bad_date.fiscal_order")
_FAULTS = pl.Schema({"at": pl.UInt32(), "name": pl.String(), "key": pl.String(), "hint": pl.String()})


class Faults:
    """A fault is a row's place in the block, a column's name, a message's key and the text for its `hint`."""

    def __init__(self) -> None:
        self._found: list[pl.DataFrame] = []

    def add(self, where: pl.Series, name: str | pl.Series, key: str | pl.Series, hint: str | pl.Series = "") -> None:
        """`where` is true for the faulty rows. A Series gives a value for each row of the block."""
        if where.any():
            self.add_at(where.arg_true(), name, key, hint)

    def add_at(self, at: pl.Series, name: str | pl.Series, key: str | pl.Series, hint: str | pl.Series = "") -> None:
        values = {"name": name, "key": key, "hint": hint}
        columns = {n: v.gather(at) if isinstance(v, pl.Series) else pl.lit(v) for n, v in values.items()}
        self._found.append(at.to_frame("at").with_columns(**columns).cast(_FAULTS))

    def forgive(self, where: pl.Series, *names: str) -> None:
        if self._found:
            self._found = [self.frame().filter(~(pl.col("name").is_in(names) & pl.lit(where).gather(pl.col("at"))))]

    def rows(self, height: int, *names: str) -> pl.Series:
        """True for the rows with a fault, in these columns if any are named."""
        found = self.frame().filter(pl.col("name").is_in(names)) if names and self._found else self.frame()
        none = pl.repeat(False, height, eager=True)
        return none.scatter(found["at"].unique().sort(), True) if found.height else none

    def frame(self) -> pl.DataFrame:
        """The first fault of each cell: one that could not be parsed is not reported again as blank."""
        if not self._found:
            return pl.DataFrame(schema=_FAULTS)
        return pl.concat(self._found).unique(["at", "name"], keep="first", maintain_order=True)


def findings_of(faults: pl.DataFrame, block: Block, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` are the block's parsed rows, which tell the site and furnace."""
    parts = []
    places = [name for name in ("source", "site_id", "furnace_id") if name in rows]
    for (name, key), group in faults.partition_by("name", "key", as_dict=True).items():
        cells = block.cells[group["at"]].with_columns(group["hint"])
        value = next(filter(block.has, [name, *(["quantity_in", "default_unit"] if name == "unit" else [])]), None)
        found = cells.select(
            *rows.select(places)[group["at"]],
            "source_row",
            "hint",
            "part",
            name=pl.lit(name),
            header_row=block.spread(lambda origin: origin.header_row, pl.UInt32),
            source_column=_header(block, name),
            source_value=pl.col(value) if value else pl.lit(None, pl.String),
        ).with_columns(column=pl.col("source_column").fill_null(name), line="hint")
        if key == "missing_value.blank" and not value:
            parts.append(_missing_column(found, block, name))
        elif key in _ABOUT_THE_COLUMN:
            first = found.unique("source", maintain_order=True)
            for (is_named,), tables in first.group_by(pl.col("source_column").is_null()):
                said = "bad_date.named_year" if is_named and key == "bad_date.which_year" else key
                parts.append(findings(tables, said, furnace_id=None, source_row=pl.col("header_row")))
        else:
            # A cross table's faulty site or fuel is one fault, not one for each month.
            parts.append(findings(found.unique(["source", "source_row", "source_column"], maintain_order=True), key))
    return gathered(parts)


def _header(block: Block, name: str) -> pl.Expr:
    own = block.spread(lambda origin: origin.header(name))
    if name not in (*QUANTITY_FIELDS, "amount", "unit_price", "fuel", "unit", "month", "date", "day"):
        return own
    return pl.coalesce(own, "header" if block.has("header") else block.spread(lambda o: o.header("quantity")))


def _missing_column(found: pl.DataFrame, block: Block, name: str) -> pl.DataFrame:
    """One finding for each sheet that has no such field, in place of one for each of its rows."""
    has_default = name in ("site_id", "fuel", "unit", "price_unit")
    return findings(
        found.unique("source", maintain_order=True).select(
            "source", "part", *{"site_id"} & {*found.columns}, source_row="header_row"
        ),
        "missing_column.or_default" if has_default else "missing_column.needed",
        name=name,
        unused=block.spread(lambda origin: " | ".join(origin.unused[:15]) or "-"),
        line=f'{name} = "..."' if has_default else f'"..." = "{name}"',
    )
