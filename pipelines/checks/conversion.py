"""Give each purchase its stream, and its quantity and amount in the unit of the fuel's factor.

The work is done once for each distinct site, furnace, fuel and unit (a "kind"), not for each row.
"""

import polars as pl

from fuelswitch.factor_db.units import GAS, HEAT, INVOICED, factor_units_per, measure_of, pressure_correction
from fuelswitch.pipelines.checks.accounts import Accounts
from fuelswitch.pipelines.checks.faults import Fault
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.months import AVERAGE, month_of

_KIND = ["site_id", "furnace_id", "fuel", "unit", "price_unit"]


def kinds_of(purchases: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The distinct kinds, and each row's number among them. Only rows that differ from the one above are hashed."""
    codes = [pl.col(name).to_physical() for name in _KIND if purchases[name].null_count() < purchases.height]
    differs = pl.any_horizontal(pl.int_range(pl.len()) == 0, *(code.ne_missing(code.shift()) for code in codes))
    is_head = purchases.select(differs).to_series()
    heads = purchases.select(_KIND).filter(is_head)
    kinds = heads.unique().with_row_index("kind")
    numbers = heads.join(kinds, on=_KIND, how="left", nulls_equal=True, maintain_order="left")["kind"]
    return kinds.cast(dict.fromkeys(_KIND, pl.String)).rename({"unit": "input_unit"}), numbers.gather(
        is_head.cum_sum() - 1
    )


def streams_of(kinds: pl.DataFrame, accounts: Accounts, furnaces: pl.DataFrame, reference: Reference) -> pl.DataFrame:
    """Every account and fuel, with the factors that hold on `as_of`. Those of furnaces come first."""
    bought = kinds.select("account", "fuel").drop_nulls()
    shared = bought.join(accounts.shares, on="account").select(account="furnace", fuel="fuel")
    wanted = (
        pl.concat([bought, shared])
        .unique()
        .sort("account", "fuel")
        .with_columns(pl.lit(accounts.table["site_id"]).gather("account").fill_null(""), day=reference.as_of)
        .with_columns(furnace=pl.when(pl.col("account") < furnaces.height).then("account"))
        .with_columns(pl.lit(furnaces[name]).gather("furnace") for name in ("method", "gas_supplier"))
    )
    # A quantity invoiced as heat is carried in fuel units until its own dates' heating value is known.
    nominal = pl.col("hhv_gj_per_unit").fill_null(1.0)
    return reference.book.on_day(wanted).with_columns(nominal_hhv=nominal).with_row_index("stream")


def convert(
    purchases: pl.DataFrame, kind: pl.Series, kinds: pl.DataFrame, streams: pl.DataFrame, reference: Reference
) -> tuple[pl.DataFrame, list[Fault]]:
    """A slim row for each purchase, in the same order."""

    def per(unit: pl.Expr) -> pl.Expr:
        invoiced = reference.settings.invoice_m3_to_nm3
        return factor_units_per(unit, pl.col("fuel"), pl.col("unit"), pl.col("nominal_hhv"), invoiced)

    def of_kind(name: str) -> pl.Expr:
        return pl.lit(kinds[name]).gather(kind).alias(name)

    described = streams.select("account", "fuel", "stream", "unit", "nominal_hhv")
    kinds = kinds.join(described, on=["account", "fuel"], how="left", maintain_order="left").with_columns(
        size=per(pl.col("input_unit")),
        price_size=per(pl.coalesce("price_unit", "input_unit")),
        is_heat=((measure_of(pl.col("input_unit")) == HEAT) & (pl.col("unit") != "MWh")).fill_null(False),
        is_metered_gas=pl.col("input_unit").is_in(INVOICED) & (pl.col("unit") == GAS),
    )
    quantity = pl.col("quantity") * of_kind("size")
    if purchases["meter_pressure_kpa"].count():
        quantity *= (
            pl.when(of_kind("is_metered_gas")).then(pressure_correction(pl.col("meter_pressure_kpa"))).otherwise(1)
        )
    is_average = pl.col("time_form") == "average"
    rows = purchases.select(
        *("source", "time_form", "period_start", "period_end", "amount", "invoice_id", "meter_id"),
        *(of_kind(name) for name in ("account", "stream", "is_heat")),
        quantity=quantity,
        is_rejected=pl.col("fate").is_not_null(),
        first_month=pl.when(is_average).then(AVERAGE).otherwise(month_of(pl.col("period_start"))),
        last_month=pl.when(is_average).then(AVERAGE).otherwise(month_of(pl.col("period_end"))),
    ).with_row_index("row")

    faults = []
    is_stuck = pl.col("input_unit").is_not_null() & pl.col("stream").is_not_null() & pl.col("size").is_null()
    kinds = kinds.with_columns(is_stuck=is_stuck)
    if kinds["is_stuck"].any():
        stuck = rows.with_columns(of_kind("is_stuck"), source_value=of_kind("input_unit"))
        faults.append(Fault("unit_mismatch", stuck.filter("is_stuck", purchases["quantity"].is_not_null())))
    if purchases["unit_price"].count():
        price = pl.lit(purchases["unit_price"]) / of_kind("price_size")
        rows = rows.with_columns(
            of_kind("price_unit"),
            price=price,
            is_plausible=is_plausible_price(price / of_kind("nominal_hhv"), reference.settings.currency),
            needs_price=purchases["unit_price"].is_not_null()
            & pl.col("amount").is_null()
            & pl.col("quantity").is_not_null(),
        )
        # A price without a unit is taken to be per the row's own unit, but only where that is believable.
        is_guess_off = pl.col("price_unit").is_null() & ~pl.col("is_plausible")
        waiting = rows.filter("needs_price", ~pl.col("is_rejected"))
        faults += [
            Fault(
                "unit_mismatch.price", waiting.filter(pl.col("price").is_null()).with_columns(source_value="price_unit")
            ),
            Fault("implausible_price.no_unit", waiting.filter(is_guess_off)),
        ]
        rows = rows.with_columns(
            pl.coalesce("amount", pl.when(~is_guess_off).then(pl.col("price") * pl.col("quantity")))
        )
        rows = rows.drop("price_unit", "price", "is_plausible", "needs_price")
    return rows, faults
