"""Figures whose header gives another unit than their column has, as in 発熱量(MJ/L) or 発電量(MWh)."""

import polars as pl

from fuelswitch.factor_db.units import INVOICED, measure_of, size_of
from fuelswitch.pipelines.ingest.shapes.blocks import Block
from fuelswitch.pipelines.ingest.shapes.headings import Headings, Rate, rate_of
from fuelswitch.pipelines.ingest.values.faults import Faults


def rates_in(block: Block, reader: Headings) -> dict[str, Rate]:
    """By column, in the header's order."""
    columns = sorted(block.layout.series[0].columns.items(), key=lambda column: column[1])
    headings = ((name, block.layout.headings[at]) for name, at in columns)
    rates = ((name, rate_of(name, h.unknown_note or h.unit, reader.lexicon)) for name, h in headings)
    return {name: rate for name, rate in rates if rate}


def in_own_unit(value: pl.Series, rate: Rate, unit: pl.Series | None, faults: Faults) -> pl.Series:
    """Per the unit in the column's name or, if that has none, per the row's `unit`."""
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
