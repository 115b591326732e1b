"""Each record's amount in the portfolio's currency: from its unit price where it has none, and at the exchange rate."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.use import optional, step_contract


def settle_amounts(rows: pl.DataFrame, batch: Batch) -> Changes:
    """Money without an exchange rate is dropped, so that the cost is blank and the CO2 stands."""
    faults = []
    rows = rows.with_columns(optional(rows, "price"), optional(rows, "exchange_rate"), batch.of_row("fixed_amount"))
    if batch.has("amount_currency"):
        rows, unknown = _exchanged(rows, batch)
        faults.append(unknown)
    if batch.has("unit_price"):
        rows, doubtful = _from_unit_prices(rows, batch)
        faults += doubtful
    fixed = pl.col("fixed_amount")
    amount = pl.coalesce("amount", pl.when(pl.col("quantity").fill_null(0) == 0).then(fixed))
    return Changes(rows.with_columns(amount=amount, fixed_amount=pl.when(amount.is_not_null()).then(fixed)), faults)


def _exchanged(rows: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, RowFault]:
    settings, currency = batch.reference.settings, pl.col("currency")
    rates = {code.upper(): rate for code, rate in settings.exchange_rates.items()} | {settings.currency.upper(): 1.0}
    rows = rows.with_columns(currency=batch.of_row("amount_currency").cast(pl.String).str.to_uppercase()).with_columns(
        exchange_rate=currency.replace_strict(rates, default=None, return_dtype=pl.Float64)
    )
    money = pl.col("amount", "fixed_amount", "price")
    lacks_rate = currency.is_not_null() & pl.col("exchange_rate").is_null()
    unknown = rows.filter(lacks_rate, pl.any_horizontal(money.is_not_null()))
    unknown = unknown.unique(["stream", "currency"], keep="first", maintain_order=True)
    rate = pl.when(currency.is_null()).then(1.0).otherwise("exchange_rate")
    if unknown.height:
        # The month's other money would pass for its whole cost.
        lacks_rate = (lacks_rate & pl.any_horizontal(money.is_not_null())).any().over("stream", "last_month")
        rate = pl.when(~lacks_rate).then(rate)
    return (
        rows.with_columns(money * rate, lacks_rate=lacks_rate),
        RowFault("no_price.currency", unknown.with_columns(source_value=currency, own=pl.lit(settings.currency))),
    )


def _from_unit_prices(rows: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, list[RowFault]]:
    price, amount, fixed = pl.col("price"), pl.col("amount"), pl.col("fixed_amount")
    bought = pl.coalesce(optional(rows, "bought"), "quantity")
    needs_price = (
        batch.of_row("unit_price").is_not_null() & bought.is_not_null() & amount.eq_missing(fixed).or_(amount.is_null())
    )
    if "lacks_rate" in rows:
        needs_price &= ~pl.col("lacks_rate")
    is_plausible = is_plausible_price(price.abs() / batch.of_stream("nominal_hhv"), batch.reference.settings.currency)
    # A price without a unit is taken to be per the row's own unit, but only where that is believable.
    is_doubtful = batch.of_row("price_unit").is_null() & ~is_plausible
    rows = rows.with_columns(needs_price=needs_price, is_doubtful=is_doubtful)
    faulty = rows.filter("needs_price", price.is_null() | pl.col("is_doubtful"))
    faults = [
        RowFault(
            "unit_mismatch.price", faulty.filter(price.is_null()).with_columns(source_value=batch.of_row("price_unit"))
        ),
        RowFault("implausible_price.no_unit", faulty.filter("is_doubtful")),
        # Only a line of a bill, such as a discount, has a price below zero.
        RowFault("bad_number.negative_price", rows.filter(price < 0).filter(batch.of_row("charge_type").is_null())),
    ]
    worked_out = pl.when("needs_price", ~pl.col("is_doubtful")).then(price * bought + fixed.fill_null(0))
    return rows.with_columns(amount=pl.coalesce(worked_out, amount)), faults


STEP = Step(
    settle_amounts,
    step_contract("money", "exchange_rate", "fixed_amount"),
    needs=("unit_price", "fixed_amount", "amount_currency"),
)
