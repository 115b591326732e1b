"""The price basis of a record: which part of its amount is fixed, and how much fuel the rest paid for."""

import polars as pl

from fuelswitch.schemas.use import has_step

FIXED, PRICED, PURCHASED = "fixed_amount", "priced_quantity", "purchased_quantity"


def with_price_basis(rows: pl.DataFrame) -> pl.DataFrame:
    """Add FIXED, PRICED and PURCHASED, which is the fuel that an amount ought to pay for. None is null."""
    quantity, amount = pl.col("quantity"), pl.col("amount")
    fixed: pl.Expr = pl.when(quantity.is_null()).then(amount)
    bought, purchased = quantity, quantity
    if FIXED in rows:
        fixed = pl.coalesce(FIXED, fixed)
    if "bought" in rows:
        bought = pl.coalesce("bought", quantity)
        purchased = pl.when(has_step(rows, "stock", "stated_use")).then(bought).otherwise(quantity)
    # An amount of zero beside fuel is a blank cell's stand-in, and would water the price down.
    priced = pl.when(amount != fixed.fill_null(0.0)).then(bought)
    basis = {FIXED: fixed, PRICED: priced, PURCHASED: purchased}
    return rows.with_columns(value.fill_null(0.0).alias(name) for name, value in basis.items())
