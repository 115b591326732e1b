"""Which of a furnace's base years count. Part of a year must not pass for a lean year."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import AVERAGE, label

BILLED_MONTHLY = 11
RECORDED_MONTHS = 9
_HISTORY_MONTHS = 11
# With a single year to go by, there is no fuller one to show that the furnace is billed monthly.
_BILLED_MONTHLY_IN_ONE_YEAR = 7
_TWELVE_BITS = 2**12 - 1


def recorded_months(batch: Batch) -> pl.DataFrame:
    """Each furnace's months with a record of any fuel, in order. `is_load` says that they are all loads."""
    rows = batch.monthly.select("furnace", "month", "is_load").filter(pl.col("month") != AVERAGE)
    if batch.streams["furnace"].drop_nulls().is_duplicated().any():
        key = (pl.col("furnace").cast(pl.Int64) * 2**16 + pl.col("month")) * 2 + pl.col("is_load")
        keys = rows.select(key=key.sort())
        key = pl.col("key")
        rows = keys.filter((key // 2).ne_missing((key // 2).shift())).select(
            furnace=(key // 2**17).cast(pl.UInt32), month=(key // 2 % 2**16).cast(pl.Int32), is_load=key % 2 == 1
        )
    return rows.set_sorted("furnace")


def year_of_base(batch: Batch) -> pl.Expr:
    """0, 1 or 2 within the base period; null outside it."""
    return _month_of_base(batch) // 12


def _month_of_base(batch: Batch) -> pl.Expr:
    month, since = pl.col("month"), batch.of_furnace("base_from")
    return pl.when(month.is_between(since, batch.of_furnace("base_to"), closed="left")).then(month - since)


def base_years(recorded: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Three rows a furnace, in order, each saying whether it `counts`. `month_bits` marks its recorded months."""
    month, months = pl.col("month"), pl.col("months")
    gap = pl.when(pl.col("furnace") == pl.col("furnace").shift()).then(month.diff() - 1).otherwise(0)
    bit = pl.lit(pl.Series([2**place for place in range(36)])).gather(_month_of_base(batch)).fill_null(0)
    history = (
        recorded.filter(month < batch.of_furnace("cut_off"))
        .with_columns(gap=gap, bit=bit)
        .with_columns(billed_bit=pl.col("bit") * ~pl.col("is_load"))
        .set_sorted("furnace")
        .group_by("furnace")
        .agg(
            recorded=pl.col("bit").sum(),
            billed=pl.col("billed_bit").sum(),
            since=month.min() - pl.col("gap").max(),
            until=month.max() + pl.col("gap").max(),
        )
    )

    def by_year(name: str) -> list[pl.Expr]:
        return [(pl.col(name) // 2 ** (12 * year) & _TWELVE_BITS).alias(str(year)) for year in range(3)]

    def most_months(name: str) -> pl.Expr:
        return pl.max_horizontal(bits.bitwise_count_ones() for bits in by_year(name))

    monthly_from = (
        pl.when(pl.col("method") == "fuel_switch").then(BILLED_MONTHLY).otherwise(_BILLED_MONTHLY_IN_ONE_YEAR)
    )
    start, empty = pl.col("base_from") + 12 * pl.col("year"), _TWELVE_BITS - pl.col("month_bits")
    spanned = pl.min_horizontal(start + 11, "until") - pl.max_horizontal(start, "since") + 1
    has_no_two_empty = (empty & empty // 2) == 0
    is_full_enough = (months >= RECORDED_MONTHS) | (~pl.col("is_monthly") & (~pl.col("is_dense") | has_no_two_empty))
    return (
        batch.furnaces.select("furnace", "method", "base_from")
        .join(history, on="furnace", how="left", maintain_order="left")
        .with_columns(
            month_bits=pl.concat_arr(by_year("recorded")),
            is_monthly=most_months("billed") >= monthly_from,
            is_dense=most_months("recorded") >= BILLED_MONTHLY,
        )
        .explode("month_bits")
        .with_columns(year=pl.int_range(pl.len(), dtype=pl.Int32) % 3, months=pl.col("month_bits").bitwise_count_ones())
        .with_columns(
            start=start,
            name=label(start),
            counts=((months > 0) & (spanned >= _HISTORY_MONTHS) & is_full_enough).fill_null(False),
        )
    )
