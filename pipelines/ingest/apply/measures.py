"""Quantities, and the units that they are in."""

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.apply.faults import Faults
from fuelswitch.pipelines.ingest.apply.money import PRICE_UNITS
from fuelswitch.pipelines.ingest.apply.rates import rates_in
from fuelswitch.pipelines.ingest.apply.words import Unknown, unknown_unit
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import SizedUnit, is_blank
from fuelswitch.pipelines.ingest.recipes.recipe import NO_UNIT
from fuelswitch.pipelines.ingest.values.rate_units import takes_label

# The fields that are in the row's `unit`.
IN_UNIT = ("quantity", "used_quantity", "opening_stock", "closing_stock", "meter_reading", "previous_reading")


def checked_number(name: str, found: pl.DataFrame, context: Context, faults: Faults) -> pl.Series:
    """The values of one of `parse_numbers`' columns, with its faults noted."""
    if "fault" not in found:
        return found["value"].alias(name)
    faults.add(found["fault"].is_not_null(), name, found["fault"])
    field = name.partition("+")[0]
    lexicon, labels = context.lexicon, found["label"].drop_nulls().unique().to_list()
    if context.kinds[field] == "money":
        wrong = [w for w in labels if not lexicon.money(w) and not (field in PRICE_UNITS and lexicon.price_unit(w))]
    elif field in IN_UNIT:
        wrong = [
            w for w in labels if not lexicon.sized_unit(w) and (context.kinds["unit"] == "unit" or not w.isalpha())
        ]
    else:
        wrong = [label for label in labels if not takes_label(field, label)]
    is_wrong = found["label"].is_in(wrong).fill_null(False)
    faults.add(is_wrong | (found["is_unknown"] & (field == "quantity")), name, "bad_number.text")
    # Nothing bought is a record of zero; no sum or price is a blank.
    value = pl.when(pl.col("is_dash") & (field == "quantity")).then(0.0).when(~pl.lit(is_wrong)).then("value")
    return found.select(value.alias(name)).to_series()


def parse_unit(block: Block, numbers: pl.DataFrame | None, context: Context, faults: Faults) -> pl.DataFrame:
    """Each row's `unit` and its `size`, from its own field, its number, its fuel or its header. They must agree."""
    lexicon, dtype = context.lexicon, context.contract.columns["unit"].dtype.type
    is_monthly = block.has("month") or block.has("date") or block.has("period_start")

    def meaning(text: str) -> SizedUnit | Unknown | None:
        if is_blank(text) or text == NO_UNIT:
            return None
        if unit := lexicon.unit(text, is_monthly=is_monthly):
            return SizedUnit(unit, 1)
        if context.kinds["unit"] == "id":
            return SizedUnit(text.strip(), 1)
        return (None if lexicon.unit(text) else lexicon.sized_unit(text)) or unknown_unit(text, lexicon)

    def read(distinct: list[str], at: pl.Series, name: str | None = None) -> pl.DataFrame:
        found = [meaning(text) for text in distinct]
        if name and any(isinstance(value, Unknown) for value in found):
            is_header = name != "unit" or not block.origins[0].header("unit")
            keys = [v.key if isinstance(v, Unknown) else None for v in found]
            keys = ["unknown_unit.header" if is_header and key == "unknown_unit.name" else key for key in keys]
            hints = pl.Series([v.hint if isinstance(v, Unknown) else None for v in found], dtype=pl.String)
            by_row = pl.Series(keys, dtype=pl.String).gather(at)
            faults.add(by_row.is_not_null(), "unit", by_row, hints.gather(at))
        known = [value if isinstance(value, SizedUnit) else (None, None) for value in found]
        units = pl.DataFrame(known, schema={"unit": dtype, "size": pl.Float64}, orient="row")
        return (units.drop("size") if set(units["size"]) <= {1, None} else units)[at]

    def of_field(name: str) -> pl.DataFrame:
        distinct, at = block.spellings(name)
        return read(distinct.to_list(), at, name)

    said = [of_field(name) for name in ("unit", "quantity_in") if block.has(name)]
    if numbers is not None and "label" in numbers and numbers["label"].count():
        distinct, at = Block(numbers, []).spellings("label")
        said.append(read(distinct.to_list(), at))
    if block.has("fuel"):
        distinct, at = block.spellings("fuel")
        if any(beside := [lexicon.fuel_and_unit(text)[1] or "" for text in distinct]):
            said.append(read(beside, at))
    if len(said) == 1 and not said[0]["unit"].has_nulls():
        return said[0]
    said = [units if "size" in units else units.with_columns(size=pl.when(pl.col("unit").is_not_null()).then(1.0))
            for units in said]  # fmt: skip
    for later, other in enumerate(said):
        for earlier in said[:later]:
            differs = (earlier["unit"] != other["unit"]) | (earlier["size"] != other["size"])
            faults.add(differs, "unit" if block.origins[0].header("unit") else "quantity", "unit_mismatch.two_units")
    said += [of_field("default_unit")] if block.has("default_unit") else []
    default = lexicon.settings.defaults.unit if context.is_purchases else None
    if isinstance(default, dict) and block.has("fuel"):
        distinct, at = block.spellings("fuel")
        said.append(read([default.get(lexicon.fuel_and_unit(text)[0] or "", "") for text in distinct], at))
    per = next((rate.per for rate in rates_in(block, context).values() if not rate.column_per), None)
    if fallback := (default if isinstance(default, str) else None) or (None if context.is_purchases else per):
        said.append(read([fallback], pl.zeros(block.cells.height, pl.UInt32, eager=True)))
    unit = pl.coalesce(*(pl.lit(units["unit"]) for units in said), pl.lit(None, dtype))
    size = pl.coalesce(
        *(
            pl.when(units["unit"].is_not_null()).then(pl.lit(units.get_column("size", default=None)).fill_null(1.0))
            for units in said
        ),
        pl.lit(1.0),
    )
    return block.cells.with_columns(unit=unit, size=size).select("unit", "size")
