"""Meter readings that were taken for quantities, and quantities worked out wrongly from readings."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.checks.impact import one_per_stream
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.batches.batch import Batch

_LEAST_RECORDS = 12
# Rises in a row that make a stream worth a closer look.
_RUN = 8
_SMALL_RISE = 0.15
# Quantities that grow by this much while their amounts stand still are not what was billed.
_GROWTH = 1.25


def running_totals(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """A dozen quantities of one meter that only rise, each by a small part of itself."""
    quantity, amount, meter = pl.col("quantity"), pl.col("amount"), ["stream", "meter_id"]
    rows = rows.filter(quantity.is_not_null()) if rows["quantity"].has_nulls() else rows
    if batch.has("meter_id"):
        rows = rows.sort("stream", batch.of_row("meter_id"), maintain_order=True)
    rises = (quantity > quantity.shift()).fill_null(False).cum_sum()
    suspects = rows["stream"].filter(rows.select(rises - rises.shift(_RUN) == _RUN).to_series()).unique()
    if suspects.is_empty():
        return []
    rows = rows.filter(pl.col("stream").is_in(suspects.implode()), quantity > 0).with_columns(batch.of_row("meter_id"))
    rise = quantity.diff() / quantity
    priced, paid = quantity.filter(amount > 0), amount.filter(amount > 0)
    meters = (
        rows.group_by(meter)
        .agg(
            only_rises=(rise.min() >= 0) & ((rise > 0).sum() >= _LEAST_RECORDS - 1) & (rise.median() <= _SMALL_RISE),
            amounts_rise=(paid.diff() > 0).mean() >= 0.75,
            growth=priced.last() / priced.first(),
            amount_growth=paid.tail(3).mean() / paid.head(3).mean(),
            price=(paid / priced).median(),
        )
        .filter("only_rises")
    )
    growth = pl.col("growth")
    outgrows = (growth >= _GROWTH) & (pl.col("amount_growth") < growth ** (1 / 3))
    is_cheap = ~is_plausible_price(pl.col("price") / batch.of_stream("nominal_hhv"), batch.reference.settings.currency)
    meters = meters.select(*meter, is_error=(~pl.col("amounts_rise") & (outgrows | is_cheap)).fill_null(False))
    found = one_per_stream(rows.join(meters, on=meter, nulls_equal=True), batch)
    return [
        RowFault("unit_slip.running_total", found.filter("is_error")),
        RowFault("running_total", found.filter(~pl.col("is_error"))),
    ]


def wrapped_meters(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """A large negative quantity of a piped fuel that is no refund: the meter probably passed its last digit."""
    quantity = pl.col("quantity")
    negative = rows.filter(quantity < 0).filter(batch.of_stream("is_piped"))
    if negative.is_empty():
        return []
    usual = rows.filter(quantity > 0, pl.col("stream").is_in(negative["stream"].implode()))
    usual = usual.group_by("stream").agg(usual=quantity.median(), largest=quantity.max())
    # Without an amount, only its size tells it from a correction.
    is_wrap = (
        pl.when(pl.col("amount").is_null())
        .then(-quantity > 2 * pl.col("largest"))
        .otherwise((pl.col("amount") > 0) & (-quantity > pl.col("usual") / 2))
    )
    return [RowFault("outlier.wrapped", negative.join(usual, on="stream").filter(is_wrap))]


def unapplied_multipliers(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """A multiplier beside a quantity, where no readings show that the quantity already includes it."""
    if not batch.has("meter_multiplier"):
        return []
    quantity, reading = batch.of_row("quantity"), batch.of_row("meter_reading")
    rows = rows.with_columns(batch.of_row("meter_multiplier")).filter(pl.col("meter_multiplier") != 1, quantity != 0)
    before = pl.coalesce(batch.of_row("previous_reading"), reading.shift().over("stream", batch.of_row("meter_id")))
    doubtful = rows.filter(reading.is_null() | quantity.is_close(reading - before, rel_tol=1e-6))
    return [RowFault("unit_mismatch.multiplier", doubtful)]
