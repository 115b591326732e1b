"""Figures whose header gives another unit than their column has, as in 発熱量(MJ/L) or 発電量(MWh)."""

import polars as pl

from fuelswitch.factor_db.units import INVOICED, measure_of, size_of
from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.apply.faults import Faults
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.values.rate_units import Rate, rate_of


def rates_in(block: Block, context: Context) -> dict[str, Rate]:
    """By field, in the order of the columns. The table is one beside the purchases, so it has one header."""
    origin = block.origins[0]
    names = sorted(origin.table.fields, key=lambda name: origin.table.fields[name].columns)
    rates = ((name, rate_of(name, origin.constants.get(f"{name}_in"), context.lexicon)) for name in names)
    return {name: rate for name, rate in rates if rate and not context.is_purchases}


def in_own_unit(value: pl.Series, rate: Rate, unit: pl.Series | None, faults: Faults) -> pl.Series:
    """Per the unit in the column's name or, if that has none, per the row's `unit`."""
    if rate.per is None:
        return value * rate.scale
    written, wanted = pl.lit(rate.per), pl.lit(rate.column_per or unit)
    is_alike = (measure_of(written) == measure_of(wanted)) & (
        written.is_in(INVOICED) == wanted.cast(pl.String).is_in(INVOICED)
    )
    figures = value.to_frame()
    is_unlike = figures.select(~is_alike & pl.first().is_not_null()).to_series()
    faults.add(is_unlike, value.name, "unit_mismatch.two_units")
    return figures.select(
        pl.first() * rate.scale * pl.when(is_alike).then(size_of(wanted) / size_of(written))
    ).to_series()
