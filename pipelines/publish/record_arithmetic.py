"""How a row of `records` counts towards a furnace's figures. `explain` and the workbook both show it."""

from datetime import date

import polars as pl

from fuelswitch.schemas.months import days_between

_STEP = pl.col("step")
# A main meter only prices its sub-meters, whose own rows hold their part of it.
_COUNTS = pl.col("fate").is_in(["used", "outside_period"]) & _STEP.ne_missing("main_meter")
GIVES_FUEL = _COUNTS & pl.col("quantity").is_not_null()
GIVES_MONEY = _COUNTS & pl.col("amount").is_not_null()
IS_AVERAGE = pl.col("time_form") == "average"
DAYS = days_between(pl.col("period_start"), pl.col("period_end"))

# The use in the row's own unit.
WRITTEN_USE = (
    pl.when(_STEP == "reading")
    .then((pl.col("meter_reading") - pl.col("previous_reading")) * pl.col("meter_multiplier").fill_null(1))
    .when(_STEP == "stock")
    .then(pl.col("opening_stock") + pl.col("input_quantity").fill_null(0) - pl.col("closing_stock"))
    .when(_STEP == "stated_use")
    .then(pl.col("used_quantity").fill_null(0))
    .otherwise("input_quantity")
    .round(9)
)

# For a row of `fuels`: the first of the twelve months whose purchases set its price, if they do.
PRICE_START = pl.col("price_source").str.extract(r"^purchases (\d{4}-\d\d)/\d{4}-\d\d$").str.to_date("%Y-%m")
PRICED_BY_AVERAGES = pl.col("price_source") == "purchases"


def days_within(first: pl.Expr | date, last: pl.Expr | date) -> pl.Expr:
    """How many of a record's days lie from `first` to `last`."""
    return days_between(pl.max_horizontal("period_start", first), pl.min_horizontal("period_end", last)).clip(0)
