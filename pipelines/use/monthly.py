"""Spreads the records over calendar months, and adds them up to a row for each stream and month."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.amounts import FIXED, PRICED, PURCHASED, with_price_basis
from fuelswitch.pipelines.use.factors import factor_findings, with_factors, with_grid_factors
from fuelswitch.pipelines.use.supplies import Supplies
from fuelswitch.schemas.contract import conform
from fuelswitch.schemas.months import AVERAGE, first_day, last_day, prorate
from fuelswitch.schemas.sums import total, total_if_any
from fuelswitch.schemas.use import USE

_NAN = float("nan")
_SUMS = ("quantity", "energy_gj", "co2_t", FIXED, PRICED, PURCHASED, "whole_site_quantity", "invoiced_heat_gj")


def with_monthly_use(rows: pl.DataFrame, supplies: Supplies, batch: Batch) -> Batch:
    """Add `monthly` and `dated_factors`, from the allocated records."""
    rows = with_price_basis(rows).select(
        *("stream", "furnace", "period_start", "period_end", "first_month", "last_month", "is_heat", "is_shared"),
        *("quantity", "amount", FIXED, PRICED, PURCHASED, "^own_hhv$"),
        is_load=_is_load(supplies, batch),
    )
    pieces, dated = with_factors(
        _over_base_period(prorate(rows, "quantity", "amount", FIXED, PRICED, PURCHASED), batch), batch
    )
    monthly, grid = with_grid_factors(_added_up(pieces), batch)
    dated_factors = pl.concat([dated.select(grid.columns).join(grid, on="stream", how="anti"), grid]).unique()
    batch = batch.advanced(monthly=conform(monthly, USE), dated_factors=dated_factors)
    found, spoiled = factor_findings(dated, batch)
    return batch.advanced(found, furnaces=batch.spoiling(spoiled))


def _is_load(supplies: Supplies, batch: Batch) -> pl.Expr:
    """A row of a stored fuel with a date alone, unless it is part of a log.

    Loads booked by month are loads too, except in the base years of a plain switch.
    """
    form, table = pl.col("time_form"), supplies.table
    booked = table.filter("months_are_loads", pl.col("is_after") | (batch.of_furnace("method") != "fuel_switch"))
    streams = batch.streams.select(
        by_date=~pl.col("is_piped") & ~pl.col("stream").is_in(table.filter("is_log")["stream"].implode()),
        before=pl.col("stream").is_in(booked.filter(~pl.col("is_after"))["stream"].implode()),
        after=pl.col("stream").is_in(booked.filter("is_after")["stream"].implode()),
    )
    by_date, before, after = (pl.lit(flags).gather("stream") for flags in streams)
    by_month = pl.when(pl.col("first_month") >= batch.of_furnace("monitored_from")).then(after).otherwise(before)
    return ((form == "date") & by_date) | ((form == "month") & by_month if booked.height else False)


def _over_base_period(pieces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """An average stands for the whole base period, and so takes the suppliers' values of those dates."""
    is_average = pl.col("month") == AVERAGE
    if pieces["month"].min() != AVERAGE:
        return pieces
    since, until = first_day(batch.of_furnace("base_from")), last_day(batch.of_furnace("base_to") - 1)
    return pieces.with_columns(
        period_start=pl.when(is_average).then(since).otherwise("period_start"),
        period_end=pl.when(is_average).then(until).otherwise("period_end"),
    )


def _added_up(pieces: pl.DataFrame) -> pl.DataFrame:
    """A missing factor is NaN here, not null: a sum skips nulls, and the fuel would look like a saving."""
    quantity = pl.col("quantity")
    hhv, co2 = (
        pl.when(quantity != 0).then(pl.col(name).fill_null(_NAN)).otherwise(0.0)
        for name in ("hhv_gj_per_unit", "co2_t_per_unit")
    )
    rows = pieces.select(
        *("stream", "furnace", "month", "amount", FIXED, PRICED, PURCHASED, "is_load"),
        quantity.fill_null(0.0),
        key=pl.col("stream").cast(pl.Int64) * 2**16 + pl.col("month"),
        has_fuel=quantity.is_not_null(),
        energy_gj=quantity.fill_null(0.0) * hhv,
        co2_t=quantity.fill_null(0.0) * co2,
        whole_site_quantity=pl.when("is_shared").then(quantity).fill_null(0.0),
        invoiced_heat_gj=pl.when("is_heat").then(quantity * hhv).fill_null(0.0),
    )
    if not rows["key"].is_sorted():
        rows = rows.sort("key", maintain_order=True)
    if (rows["key"] == rows["key"].shift()).any():
        zeros = [name for name in _SUMS if not (rows[name] != 0).any()]
        rows = (
            rows.set_sorted("key")
            .group_by("key", maintain_order=True)
            .agg(
                pl.col("stream", "furnace", "month").first(),
                total_if_any(pl.col("amount")),
                pl.col("has_fuel").any(),
                pl.col("is_load").all(),
                *(total(pl.col(name)) for name in _SUMS if name not in zeros),
            )
            .with_columns(pl.lit(0.0).alias(name) for name in zeros)
        )
    return rows.with_columns(is_priced=(pl.col(PRICED) - pl.col(PURCHASED)).abs() <= 1e-9 * pl.col(PURCHASED).abs())
