"""Catches L typed as kL and 円 as 千円, and stays quiet on seasons and lumpy deliveries."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.sums import total
from fuelswitch.schemas.use import has_step, optional

SLIP_RATIO = 100
OUTLIER_RATIO = 5
OUTLIER_RECORDS = 12
_PRICE_STEP = 3
# Per GJ. Wide enough for lignite and for bottled gas or hydrogen, yet narrower than a slip of a thousand.
_BELIEVABLE_PRICES = {"JPY": (50.0, 40_000.0), "USD": (0.4, 350.0), "EUR": (0.4, 350.0), "GBP": (0.3, 280.0)}


def is_plausible_price(price_per_gj: pl.Expr, currency: str) -> pl.Expr:
    return price_per_gj.is_between(*_BELIEVABLE_PRICES.get(currency.upper(), (0, float("inf"))))


def implausible_rows(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Quantities and prices that are far from their stream's others."""
    quantity, price = pl.col("quantity"), pl.col("price")
    paid, bought = pl.col("amount"), quantity
    if "step" in rows:
        paid -= optional(rows, "fixed_amount").fill_null(0)
        bought = pl.coalesce(optional(rows, "bought"), quantity)
    positive = rows.select(
        "row", "account", "stream", "quantity", price=pl.when(paid > 0, bought > 0).then(paid / bought)
    )
    positive = positive.filter(quantity > 0).set_sorted("stream")
    # A stream whose extremes are closer than these ratios cannot hold a fault, which spares most of the medians.
    spread = positive.group_by("stream").agg(
        quantities=quantity.max() / quantity.min(), prices=price.max() / price.min()
    )
    wide = spread.filter((pl.col("quantities") > OUTLIER_RATIO) | (pl.col("prices") >= _PRICE_STEP))["stream"]
    if wide.is_empty():
        return []
    suspects = positive.filter(pl.col("stream").is_in(wide.implode())).set_sorted("stream")
    slips = _slips_and_outliers(suspects, rows, batch)
    reported = pl.concat([wide.clear(), *(fault.rows["stream"] for fault in slips)])
    return [*slips, _price_steps(suspects.filter(~pl.col("stream").is_in(reported.implode())), batch)]


def _price_steps(suspects: pl.DataFrame, batch: Batch) -> RowFault:
    """The first row in a new unit whose usual price is three times, or a third of, that in the unit before."""
    units = (
        suspects.drop_nulls("price")
        .group_by("stream", batch.of_row("unit").alias("written_unit"), maintain_order=True)
        .agg(pl.col("row").first(), pl.col("price").median())
    )
    price, before = pl.col("price"), pl.col("price").shift().over("stream")
    units = units.with_columns(
        paid=price.round_sig_figs(4),
        usual=before.round_sig_figs(4),
        old_unit=pl.col("written_unit").shift().over("stream"),
        ratio=pl.max_horizontal(price / before, before / price),
    )
    return RowFault("implausible_price.new_unit", units.filter(pl.col("ratio") >= _PRICE_STEP))


def _slips_and_outliers(suspects: pl.DataFrame, rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    quantity, price, nominal_hhv = pl.col("quantity"), pl.col("price"), batch.of_stream("nominal_hhv")
    # An amount worked out from a unit price says nothing about the quantity.
    written_amount = batch.of_row("amount")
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
        RowFault("unit_slip", odd.filter("is_slip")),
        RowFault("outlier", odd.filter(~pl.col("is_slip"), "is_outlier")),
        RowFault("implausible_price.row", odd.filter(~pl.col("is_slip"), is_mispriced)),
    ]


def forgotten_quantities(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Fixed charges that stand alone and are the size of a usual bill: a blank quantity would hide its fuel."""
    is_charge, amount = pl.col("quantity").is_null(), pl.col("amount")
    charges = rows.filter(is_charge, ~has_step(rows, "fixed_charge"))
    if charges.is_empty():
        return []
    bills = rows.filter(~is_charge, pl.col("stream").is_in(charges["stream"].implode()))
    usual = bills.group_by("stream").agg(usual=amount.median())
    alone = charges.join(bills, on="slot", how="anti").join(usual, on="stream")
    return [RowFault("implausible_price.charge", alone.filter(pl.col("usual") > 0, amount > pl.col("usual") / 2))]
