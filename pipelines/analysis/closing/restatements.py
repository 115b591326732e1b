"""The `restatements` table: quantities that differ from those that the earlier run published."""

from dataclasses import dataclass

import polars as pl

_FURNACE = ["site_id", "furnace_id"]
_FUEL = [*_FURNACE, "fuel"]
# Sums of the same rows in another order differ by about 1e-16 of their size.
_ROUNDING = 1e-9
# A month of one of 1,024 groups of sites. Blocks are compared by checksum first, since nearly all stay the same.
_BLOCK = pl.col("month").cast(pl.Int64) * 2**10 + (pl.col("site_id").hash() % 2**10).cast(pl.Int64)


@dataclass(frozen=True)
class MonthlyTables:
    """Published tables of one run. `coverage` is empty for a run that was stored without it."""

    furnaces: pl.DataFrame
    monthly: pl.LazyFrame
    coverage: pl.LazyFrame


def restatements_between(before: MonthlyTables, now: MonthlyTables) -> pl.DataFrame:
    """Only furnaces that both runs have without an error are compared, since `monthly` leaves out the others."""
    is_sound = pl.col("status") != "error"
    compared = (
        before.furnaces.filter(is_sound)
        .select(*_FURNACE, "last_record_month", previous_as_of="as_of")
        .join(now.furnaces.filter(is_sound), on=_FURNACE, how="semi")
    )
    previous, quantity = pl.col("previous_quantity"), pl.col("quantity")
    moved = (quantity.fill_null(0) - previous.fill_null(0)).abs()
    is_changed = _BLOCK.is_in(_changed_blocks(before.monthly, now.monthly).implode())
    old = before.monthly.filter(is_changed).select(
        *_FUEL, "month", pl.col("quantity", "co2_t", "unit", "fiscal_year").name.prefix("previous_")
    )
    different = (
        now.monthly.filter(is_changed)
        .select(*_FUEL, "month", "quantity", "co2_t", "unit", "fiscal_year")
        .join(old, on=[*_FUEL, "month"], how="full", coalesce=True)
        .filter(moved > _ROUNDING * pl.max_horizontal(quantity.abs(), previous.abs()))
        .join(compared.lazy(), on=_FURNACE)
        .collect(engine="streaming")
    )

    def co2(prefix: str) -> pl.Expr:
        return pl.when(pl.col(f"{prefix}quantity").is_null()).then(0.0).otherwise(f"{prefix}co2_t")

    return _without_arrivals(different, before).with_columns(
        pl.coalesce("unit", "previous_unit"),
        pl.coalesce("fiscal_year", "previous_fiscal_year"),
        kind=pl.when(previous.is_null())
        .then(pl.lit("added"))
        .when(quantity.is_null())
        .then(pl.lit("removed"))
        .otherwise(pl.lit("corrected")),
        co2_change_t=co2("") - co2("previous_"),
    )


def _changed_blocks(before: pl.LazyFrame, now: pl.LazyFrame) -> pl.Series:
    """Those in which any row differs, up to the earlier run's last month."""
    row_hash = pl.struct(*_FUEL, "quantity").hash().cast(pl.Int128)
    old, new = (
        rows.group_by(block=_BLOCK).agg(pl.col("month").first(), checksum=row_hash.sum()).collect(engine="streaming")
        for rows in (before, now)
    )
    both = pl.concat([old, new.filter(pl.col("month") <= pl.lit(old["month"].max(), pl.Date))])
    return both.unique(["block", "checksum"], keep="none")["block"]


def _without_arrivals(different: pl.DataFrame, before: MonthlyTables) -> pl.DataFrame:
    """Drop what carries on from the last records: a furnace's later months, and the rest of months that were short."""
    if different.is_empty():
        return different
    theirs = before.monthly.filter(pl.col("site_id").is_in(different["site_id"].unique().implode()))
    ends = theirs.group_by(_FUEL).agg(end=pl.col("month").max()).collect(engine="streaming")
    partial = before.coverage.filter(state="partial").select(*_FURNACE, "month", was_partial=True).collect()
    month, end = pl.col("month"), pl.coalesce("end", "last_record_month")
    was_open = pl.col("was_partial").is_not_null() | (month >= pl.col("previous_as_of").dt.month_start())
    has_grown = pl.col("quantity").fill_null(0) > pl.col("previous_quantity").fill_null(0)
    return (
        different.join(ends, on=_FUEL, how="left")
        .join(partial, on=[*_FURNACE, "month"], how="left")
        .filter(month <= pl.max_horizontal(end, "last_record_month"), ~((month >= end) & was_open & has_grown))
    )
