"""The stage that joins the factors, and adds the pieces up to a row for each stream and month.

A missing factor is NaN here, not null: a sum skips nulls, and the fuel would look like a saving.
"""

import polars as pl

from fuelswitch.pipelines.checks.impact import in_use
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.electricity import TAKES_GRID_FACTOR
from fuelswitch.pipelines.ingest.reference.factor_book import FACTOR_COLUMNS
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import AVERAGE, days_between, first_day, label
from fuelswitch.schemas.sums import total, total_if_any

_NAN = float("nan")
_VALUES = ("hhv_gj_per_unit", "co2_t_per_unit")
_PROVENANCE = ("stream", "month", "factor_set", "factor_source", "is_supplied")


def join_factors(batch: Batch) -> Batch:
    pieces = batch.pieces.with_columns(batch.of_stream(name) for name in _VALUES)
    dated = pieces.clear().with_columns(batch.of_stream(name) for name in _PROVENANCE[2:])
    if batch.streams["is_dated"].any():
        dated = _cut_at_new_specs(batch.pieces.filter(batch.of_stream("is_dated")), batch)
        pieces = pl.concat([pieces.filter(~batch.of_stream("is_dated")), dated.select(pieces.columns)])
    monthly, grid = _with_grid_factors(_added_up(pieces), batch)
    dated_factors = pl.concat([dated.select(_PROVENANCE).join(grid, on="stream", how="anti"), grid]).unique()
    batch = batch.advanced(monthly=monthly, dated_factors=dated_factors, pieces=pl.DataFrame())
    found, spoiled = _without_factor(batch)
    return batch.advanced(found, furnaces=batch.spoiling(spoiled))


def _cut_at_new_specs(pieces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Split each piece by days wherever a supplier's values start or end."""
    key = ["scope", "fuel", "period_start", "period_end"]
    pieces = pieces.with_columns(
        batch.of_stream(name) for name in ("scope", "fuel", "method", "gas_supplier", "nominal_hhv")
    )
    start, end = pl.col("period_start"), pl.col("period_end")
    stretches = (
        pieces.select(key)
        .unique()
        .join(batch.reference.book.timeline, on=key[:2])
        .with_columns(days=days_between(pl.max_horizontal(start, "first"), pl.min_horizontal(end, "last")))
        .filter(pl.col("days") > 0)
        .sort("first")
    )
    parts = batch.reference.book.for_furnaces(pieces.join(stretches, on=key, maintain_order="left_right"))
    share = pl.col("days") / days_between(start, end)
    as_fuel = pl.when("is_heat").then(pl.col("nominal_hhv") / pl.col("hhv_gj_per_unit")).fill_null(1.0)
    return parts.with_columns(pl.col("quantity") * share * as_fuel, pl.col("amount") * share)


def _added_up(pieces: pl.DataFrame) -> pl.DataFrame:
    quantity = pl.col("quantity")
    hhv, co2 = (pl.when(quantity != 0).then(pl.col(name).fill_null(_NAN)).otherwise(0.0) for name in _VALUES)
    rows = pieces.select(
        "stream",
        "furnace",
        "month",
        "amount",
        quantity.fill_null(0.0),
        key=pl.col("stream").cast(pl.Int64) * 2**16 + pl.col("month"),
        has_fuel=quantity.is_not_null(),
        energy_gj=quantity.fill_null(0.0) * hhv,
        co2_t=quantity.fill_null(0.0) * co2,
        # An amount of zero beside fuel is a blank cell's stand-in, and would water the price down.
        priced_quantity=pl.when(pl.col("amount") != 0).then(quantity).fill_null(0.0),
        whole_site_quantity=pl.when("is_shared").then(quantity).fill_null(0.0),
        invoiced_heat_gj=pl.when("is_heat").then(quantity * hhv).fill_null(0.0),
    )
    if not rows["key"].is_sorted():
        rows = rows.sort("key", maintain_order=True)
    if not (rows["key"] == rows["key"].shift()).any():
        return rows.drop("key")
    sums = ("quantity", "energy_gj", "co2_t", "priced_quantity", "whole_site_quantity", "invoiced_heat_gj")
    return (
        rows.set_sorted("key")
        .group_by("key", maintain_order=True)
        .agg(
            pl.col("stream", "furnace", "month").first(),
            total_if_any(pl.col("amount")),
            pl.col("has_fuel").any(),
            *(total(pl.col(name)) for name in sums),
        )
        .drop("key")
    )


def with_grid_factor(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The factor columns for each `furnace` and `month` of a replaced furnace's grid electricity."""
    month = pl.col("month")
    wanted = rows.with_columns(
        *(
            batch.of_furnace(name)
            for name in ("site_id", "method", "gas_supplier", "start_date", "use_all_source_factor")
        ),
        fuel=pl.lit("electricity"),
        day=first_day(month),
        is_monitored=(month >= batch.of_furnace("monitored_from")) & (month < batch.reference.this_month),
    )
    applied = batch.reference.grid.apply(batch.reference.book.on_day(wanted))
    return applied.select(*rows.drop(FACTOR_COLUMNS, strict=False).columns, *FACTOR_COLUMNS)


def _with_grid_factors(monthly: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """So that `monthly` and `monitoring` show the same CO2 for a replaced furnace's electricity."""
    streams = batch.streams.filter(TAKES_GRID_FACTOR)
    if streams.is_empty():
        return monthly, streams.with_columns(month=pl.lit(None, pl.Int32)).select(_PROVENANCE)
    rows = with_grid_factor(monthly.join(streams, on="stream", how="semi"), batch)
    co2 = (
        pl.when(pl.col("quantity") != 0)
        .then(pl.col("quantity") * pl.col("co2_t_per_unit").fill_null(_NAN))
        .otherwise(0)
    )
    updated = monthly.update(rows.select("stream", "month", co2_t=co2), on=["stream", "month"], maintain_order="left")
    return updated, rows.select(_PROVENANCE)


def _without_factor(batch: Batch) -> tuple[pl.DataFrame, pl.Series]:
    """A finding for each stream that lacks a factor, and the furnaces that lack one in a period in use."""
    month = pl.col("month")
    lacking = batch.monthly.filter(pl.col("co2_t").is_nan()).with_columns(first_month=month, last_month=month)
    if lacking.is_empty():
        return gathered([]), lacking["furnace"]
    bounds = (batch.of_furnace(name) for name in ("base_from", "base_to", "monitored_from"))
    lacking = (
        lacking.with_columns(matters=(month == AVERAGE) | in_use(*bounds, this_month=batch.reference.this_month))
        .sort(~pl.col("matters"), "month")
        .unique("stream", keep="first")
        .with_columns(
            batch.of_stream(name) for name in ("fuel", "method", "is_biogenic", "is_dated", "is_rejected", "site_id")
        )
    )
    first_rows = batch.purchases.select("source", "source_row", pl.col("site_id", "fuel").cast(pl.String))
    lacking = batch.named(lacking).join(first_rows.unique(["site_id", "fuel"], keep="first"), on=["site_id", "fuel"])
    fuel = pl.col("fuel")
    lacking = lacking.with_columns(
        key=pl.when(TAKES_GRID_FACTOR)
        .then(pl.lit("no_factor.grid"))
        .when(fuel == "self_generated_electricity")
        .then(pl.lit("no_factor.self_generated"))
        .when(pl.col("is_dated") | pl.col("is_rejected") | pl.col("is_biogenic"))
        .then(pl.lit("no_factor.spec"))
        .otherwise(pl.lit("no_factor")),
        since=label(pl.when(month == AVERAGE).then(batch.of_furnace("base_from")).otherwise(month)),
        month=pl.when(month != AVERAGE).then(first_day(month)),
        source_value=fuel,
        sets=pl.lit(", ".join(batch.reference.settings.factor_sets)),
    )
    found = gathered(
        findings(rows, key).with_columns(severity=pl.lit("error" if matters else "warning"))
        for (key, matters), rows in lacking.partition_by("key", "matters", as_dict=True).items()
    )
    return found, lacking.filter("matters")["furnace"]
