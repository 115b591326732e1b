"""Each purchase row's fate and, if the `records` table was asked for, what the steps of use made of it."""

import polars as pl

from fuelswitch.pipelines.checks.impact import record_in_use
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.amounts import FIXED, PRICED, with_price_basis
from fuelswitch.schemas.inputs import FATE
from fuelswitch.schemas.use import has_step, optional


def record_fates(batch: Batch) -> pl.DataFrame:
    """A row for each purchase: in their order if the records are kept, else only the fates, in any order."""
    by_time = pl.when(record_in_use(batch)).then(pl.lit("used", FATE)).otherwise(pl.lit("outside_period", FATE))
    parts = [
        batch.counted.with_columns(fate=by_time),
        batch.left_out.with_columns(fate=pl.when(pl.col("fate") == "used").then(by_time).otherwise("fate")),
    ]
    if not batch.keep_records:
        return pl.concat(part.select("fate") for part in parts)
    rows = pl.concat(parts, how="diagonal")
    rows = with_price_basis(rows if rows["row"].is_sorted() else rows.sort("row"))
    own_hhv, has_amount = optional(rows, "own_hhv"), pl.col("amount").is_not_null()
    hhv = pl.coalesce(own_hhv, batch.of_stream("hhv_gj_per_unit"))
    as_fuel = pl.when("is_heat").then(batch.of_stream("nominal_hhv") / hhv).otherwise(1)
    as_used = ("previous_reading", "meter_multiplier", "opening_stock", "closing_stock")
    return rows.select(
        *("fate", "time_form", "period_start", "period_end", "amount"),
        *(optional(rows, name) for name in ("step", "related_row", "exchange_rate")),
        *(pl.coalesce(optional(rows, name), batch.of_row(name)) for name in as_used),
        batch.of_stream("unit"),
        pl.when(has_amount).then(FIXED),
        pl.when(has_amount).then(pl.col(PRICED) * as_fuel),
        quantity=pl.when(~has_step(rows, "tax", "balance", "total")).then(pl.col("quantity") * as_fuel),
        hhv_gj_per_unit=own_hhv,
    )
