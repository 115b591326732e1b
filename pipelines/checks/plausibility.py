"""Catches L typed as kL and 円 as 千円, and stays quiet on seasons and lumpy deliveries."""

import polars as pl

from fuelswitch.pipelines.checks.faults import Fault
from fuelswitch.schemas.sums import total

SLIP_RATIO = 100
OUTLIER_RATIO = 5
OUTLIER_RECORDS = 12
# Per GJ. Wide enough for lignite and for bottled gas or hydrogen, yet narrower than a slip of a thousand.
_BELIEVABLE_PRICES = {"JPY": (50.0, 40_000.0), "USD": (0.4, 350.0), "EUR": (0.4, 350.0), "GBP": (0.3, 280.0)}


def is_plausible_price(price_per_gj: pl.Expr, currency: str) -> pl.Expr:
    return price_per_gj.is_between(*_BELIEVABLE_PRICES.get(currency.upper(), (0, float("inf"))))


def implausible_rows(rows: pl.DataFrame, nominal_hhv: pl.Expr, written_amount: pl.Expr) -> list[Fault]:
    """`rows` is sorted by stream. An amount worked out from a unit price says nothing about the quantity."""
    quantity, price = pl.col("quantity"), pl.col("price")
    positive = (
        rows.select(
            "row",
            "account",
            "stream",
            "quantity",
            price=pl.when(pl.col("amount") > 0).then(pl.col("amount") / quantity),
        )
        .filter(quantity > 0)
        .set_sorted("stream")
    )
    # A stream whose extremes are closer than these ratios cannot hold a fault, which spares most of the medians.
    spread = positive.group_by("stream").agg(
        is_wide=(quantity.max() > OUTLIER_RATIO * quantity.min()), is_dear=price.max() > SLIP_RATIO * price.min()
    )
    wide = spread.filter(pl.col("is_wide") | pl.col("is_dear"))["stream"]
    suspects = positive.filter(pl.col("stream").is_in(wide.implode())).set_sorted("stream")
    usual = suspects.group_by("stream").agg(
        median=quantity.median(),
        median_price=price.median(),
        priced=price.count(),
        next_largest=quantity.top_k(2).min(),
    )
    is_huge = quantity > SLIP_RATIO * pl.col("median")
    stands_out = quantity > OUTLIER_RATIO * pl.col("next_largest")
    is_mispriced = ~(price / pl.col("median_price")).is_between(1 / SLIP_RATIO, SLIP_RATIO)
    odd = suspects.join(usual, on="stream").filter(is_huge | stands_out | is_mispriced)
    if odd.is_empty():
        return []

    around = rows.join(odd, on="account", how="semi", maintain_order="left")
    heat = around.with_columns(heat=quantity * nominal_hhv).group_by("account").agg(all_heat=total(pl.col("heat")))
    odd = odd.join(heat, on="account").join(around.group_by("stream").agg(records=quantity.count()), on="stream")
    own_heat = quantity * nominal_hhv
    is_slip = is_huge & (
        pl.when(price.is_not_null() & written_amount.is_not_null() & (pl.col("priced") > 1))
        .then(price < pl.col("median_price") / SLIP_RATIO)
        .otherwise(own_heat > OUTLIER_RATIO * (pl.col("all_heat") - own_heat))
    )
    # Two or three slips hide each other from the tests above.
    huge_heat = pl.when(is_huge).then(own_heat).sum().over("stream")
    is_one_of_few = (
        is_huge & (is_huge.sum().over("stream") <= 3) & (own_heat > OUTLIER_RATIO * (pl.col("all_heat") - huge_heat))
    )
    odd = odd.sort("row").with_columns(
        is_slip=is_slip,
        is_outlier=(stands_out | is_one_of_few) & (pl.col("records") >= OUTLIER_RECORDS),
        times=(quantity / pl.col("median")).round().cast(pl.Int64, strict=False),
        paid=price.round_sig_figs(4),
        usual=pl.col("median_price").round_sig_figs(4),
    )
    return [
        Fault("unit_slip", odd.filter("is_slip")),
        Fault("outlier", odd.filter(~pl.col("is_slip"), "is_outlier")),
        Fault("implausible_price.row", odd.filter(~pl.col("is_slip"), is_mispriced)),
    ]


def forgotten_quantities(rows: pl.DataFrame) -> Fault:
    """A blank quantity beside an amount reads as a fixed charge, which would hide a whole bill's fuel."""
    is_charge, amount = pl.col("quantity").is_null(), pl.col("amount")
    charges = rows.filter(is_charge)
    if charges.is_empty():
        return Fault("implausible_price.charge", charges)
    bills = rows.filter(~is_charge, pl.col("stream").is_in(charges["stream"].implode()))
    usual = bills.group_by("stream").agg(usual=amount.median())
    alone = charges.join(bills, on="slot", how="anti").join(usual, on="stream")
    return Fault("implausible_price.charge", alone.filter(pl.col("usual") > 0, amount > pl.col("usual") / 2))
