"""Give each purchase its stream, and its quantity and price in the unit of the fuel's factor.

The work is done once for each distinct site, furnace, fuel and unit (a "kind"), not for each row.
"""

import polars as pl

from fuelswitch.factor_db.units import (
    GAS,
    HEAT,
    INVOICED,
    factor_units_per,
    lpg_mass_t,
    measure_of,
    pressure_correction,
)
from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.use import with_time_keys

_KIND = ["site_id", "furnace_id", "fuel", "unit", "price_unit"]
# Besides `quantity`. The stage of use converts these, by each row's `size`.
_IN_ROWS_UNIT = ("meter_reading", "opening_stock", "closing_stock", "used_quantity")


def kinds_of(purchases: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The distinct kinds, and each row's number among them."""
    given = [pl.col(name).to_physical() for name in _KIND if purchases[name].count()] or [pl.col("site_id")]
    place = pl.int_range(pl.len(), dtype=pl.UInt32)
    first = purchases.with_columns(place=place).select(pl.col("place").min().over(given)).to_series()
    is_first = first.to_frame().select(pl.col("place") == place).to_series()
    kinds = purchases.select(_KIND).filter(is_first).cast(pl.String).rename({"unit": "input_unit"})
    return kinds, (is_first.cum_sum() - 1).gather(first)


def streams_of(kinds: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Every account and fuel, with the factors that hold on `as_of`. Those of furnaces come first."""
    furnaces, reference = batch.furnaces, batch.reference
    bought = kinds.select("account", "fuel").drop_nulls()
    shared = bought.join(batch.shares, on="account").select(account="furnace", fuel="fuel")
    wanted = (
        pl.concat([bought, shared])
        .unique()
        .sort("account", "fuel")
        .with_columns(batch.of_account("site_id").fill_null(""), day=reference.as_of)
        .with_columns(furnace=pl.when(pl.col("account") < furnaces.height).then("account"))
        .with_columns(pl.lit(furnaces[name]).gather("furnace") for name in ("method", "gas_supplier"))
    )
    # A quantity invoiced as heat is carried in fuel units until its own dates' heating value is known.
    nominal = pl.col("hhv_gj_per_unit").fill_null(1.0)
    is_piped = pl.col("state").is_in(["gas", "electricity"]).fill_null(pl.col("unit").is_in([GAS, "MWh"]))
    return reference.book.on_day(wanted).with_columns(nominal_hhv=nominal, is_piped=is_piped).with_row_index("stream")


def convert(kind: pl.Series, kinds: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A record for each purchase, in the same order."""
    purchases, settings = batch.purchases, batch.reference.settings

    def size_of(unit: pl.Expr) -> pl.Expr:
        return factor_units_per(unit, pl.col("fuel"), pl.col("unit"), pl.col("nominal_hhv"), settings.invoice_m3_to_nm3)

    def of_kind(name: str) -> pl.Expr:
        return pl.lit(kinds[name]).gather(kind).alias(name)

    unit, price_unit = pl.col("input_unit"), pl.coalesce("price_unit", "input_unit")
    described = batch.streams.select("account", "fuel", "stream", "unit", "nominal_hhv")
    kinds = kinds.join(described, on=["account", "fuel"], how="left", maintain_order="left").with_columns(
        size=size_of(unit),
        price_size=size_of(price_unit),
        is_heat=((measure_of(unit) == HEAT) & (pl.col("unit") != "MWh")).fill_null(False),
        is_metered_gas=unit.is_in(INVOICED) & (pl.col("unit") == GAS),
        is_metered_lpg=unit.is_in(INVOICED) & (pl.col("unit") == "t"),
        is_priced_by_volume=price_unit.is_in(INVOICED) & (pl.col("unit") == "t"),
    )
    size, price_size = of_kind("size"), of_kind("price_size")
    if batch.has("meter_pressure_kpa"):
        size *= pl.when(of_kind("is_metered_gas")).then(pressure_correction(pl.col("meter_pressure_kpa"))).otherwise(1)
    if batch.reference.book.lpg_ratios.height:
        scale = pl.lit(lpg_scale(purchases, batch))
        size *= pl.when(of_kind("is_metered_lpg")).then(scale).otherwise(1)
        price_size *= pl.when(of_kind("is_priced_by_volume")).then(scale).otherwise(1)
    optional = {}
    if batch.has(*_IN_ROWS_UNIT):
        optional["size"] = size
    if batch.has("unit_price"):
        optional["price"] = pl.col("unit_price") / price_size
    rows = purchases.select(
        *("source", "time_form", "period_start", "period_end", "amount", "fate"),
        *(of_kind(name) for name in ("account", "stream", "is_heat")),
        quantity=pl.col("quantity") * size,
        **optional,
    )
    return with_time_keys(rows.with_row_index("row"))


def lpg_scale(purchases: pl.DataFrame, batch: Batch) -> pl.Series:
    """For each purchase, the mass of a m3 of LPG by its supplier's ratio over that by the tool's."""
    days = purchases.select(
        pl.col("site_id").cast(pl.String), day=pl.col("period_end").fill_null(batch.reference.as_of)
    )
    own, usual = (lpg_mass_t(pl.lit(1.0), ratio) for ratio in (pl.col("m3_per_t"), pl.lit(None, pl.Float64)))
    return batch.reference.book.with_lpg_ratio(days).select(own / usual).to_series()


def unconvertible_units(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Quantities, readings and stocks in a unit that does not fit the fuel."""
    is_lost = pl.col("size").is_null() if "size" in rows else pl.col("quantity").is_null()
    has_figure = pl.any_horizontal(batch.of_row(name).is_not_null() for name in ("quantity", *_IN_ROWS_UNIT))
    faulty = rows.filter(is_lost).filter(has_figure)
    return [RowFault("unit_mismatch", faulty.with_columns(source_value=batch.of_row("unit")))]
