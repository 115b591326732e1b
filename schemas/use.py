"""Contracts of the records on their way from purchases to use, and of the use and coverage that result."""

import numpy as np
import polars as pl
from pandera.polars import Check, DataFrameSchema

from fuelswitch.schemas.contract import FINITE, column, table
from fuelswitch.schemas.inputs import TIME_FORM
from fuelswitch.schemas.months import AVERAGE, month_of

# What the stage of use made of a row that it did not count as written.
STEPS = {
    "reading": "the quantity is the difference of two meter readings",
    "first_reading": "the row only starts a meter or a tank",
    "stock": "the quantity is opening stock plus receipts less closing stock",
    "stated_use": "the quantity is the row's `used_quantity`",
    "fixed_charge": "a line of a bill that does not grow with quantity",
    "bill_line": "a line of a bill whose amount counts, while another line has the quantity",
    "tax": "a line of tax",
    "total": "a line that adds up others",
    "balance": "a payment or a balance brought forward",
    "cancelled": "one of two rows that cancel each other",
    "repeated": "the row also stands in another file",
    "main_meter": "the site's bill, which gives its sub-meters their price",
    "submeter": "a sub-meter, priced by the site's bill",
}
STEP = pl.Enum(list(STEPS))
# The steps after which a row does not count, and its fate.
LEFT_OUT = {
    "first_reading": "used",
    "tax": "ignored",
    "balance": "ignored",
    "cancelled": "ignored",
    "total": "subtotal",
    "repeated": "repeated",
}
STATE = pl.Enum(["received", "between_loads", "partial", "missing"])
# More than the days from 1900 to 2300, so that a key and a day fit one sortable number.
DAYS = 2**18


_MONTH = column("integer", "Year × 12 + month − 1.", required=True, dtype=pl.Int32)
_STREAM = {
    "furnace": column("integer", "A row of the batch's furnaces.", required=True, dtype=pl.UInt32),
    "stream": column("integer", "A furnace and a fuel.", required=True, dtype=pl.UInt32),
}
_RECORD = {
    "row": column("integer", "A row of the batch's purchases.", required=True, dtype=pl.UInt32),
    "source": column("integer", "Its file or sheet.", required=True, dtype=pl.UInt32),
    "account": column("integer", "Its site and furnace, as written.", required=True, dtype=pl.UInt32),
    "stream": column("integer", "Its account and fuel.", required=True, dtype=pl.UInt32),
    "time_form": column("choice", "How its time is given.", required=True, dtype=TIME_FORM),
    "period_start": column("date", "Its first day. Null for an average."),
    "period_end": column("date", "Its last day."),
    "first_month": _MONTH,
    "last_month": _MONTH,
    "slot": column("integer", "One sortable number for its stream and time.", required=True),
    "is_heat": column("flag", "It was invoiced as heat.", required=True),
    "quantity": column("number", "The fuel that counts, in the unit of its factor.", FINITE),
    "amount": column("number", "What was paid.", FINITE),
}
# A frame has one of these only if some row needs it, so that a plain portfolio pays for none.
_OPTIONAL = {
    "step": column("choice", "What was made of the row.", dtype=STEP),
    "related_row": column("integer", "The reading before, or the row that it repeats or cancels.", dtype=pl.UInt32),
    "size": column("number", "One of the row's unit, in the unit of the factor.", FINITE),
    "price": column("number", "The row's unit price, per unit of the factor.", FINITE),
    "exchange_rate": column("number", "The portfolio's currency per unit of the row's.", Check.gt(0)),
    "fixed_amount": column("number", "The fixed part of `amount`, where the row says so.", FINITE),
    "bought": column("number", "What the bill's amounts paid for, where that is not plainly `quantity`.", FINITE),
    "own_hhv": column("number", "The row's own heating value, per unit of the factor.", Check.gt(0)),
    "previous_reading": column("number", "The reading that was subtracted.", Check.ge(0)),
    "meter_multiplier": column("number", "What the difference of the readings was multiplied by.", FINITE),
    "opening_stock": column("number", "The stock that was added.", Check.ge(0)),
    "closing_stock": column("number", "The stock that was subtracted.", Check.ge(0)),
}


def step_contract(name: str, *adds: str) -> DataFrameSchema:
    """The contract of the records that a step changes, with the optional columns that it `adds`."""
    columns = _RECORD | {added: _OPTIONAL[added] for added in adds}
    return table(name, "The records that this step of use changed.", columns)


def optional(rows: pl.DataFrame, name: str) -> pl.Expr:
    """An optional column of the records, null where `rows` lacks it."""
    return pl.col(name) if name in rows else pl.lit(None, _OPTIONAL[name].dtype.type).alias(name)


def has_step(rows: pl.DataFrame, *steps: str) -> pl.Expr:
    return pl.any_horizontal(optional(rows, "step").eq_missing(step) for step in steps)


def step_named(name: str) -> pl.Expr:
    return pl.lit(name, STEP)


def with_time_keys(rows: pl.DataFrame) -> pl.DataFrame:
    """Work out `first_month`, `last_month` and `slot` from the records' days."""
    is_average = pl.col("time_form") == "average"
    start, end = (pl.col(name).cast(pl.Int64).fill_null(-DAYS // 4) for name in ("period_start", "period_end"))
    return rows.with_columns(
        first_month=pl.when(is_average).then(AVERAGE).otherwise(month_of(pl.col("period_start"))),
        last_month=pl.when(is_average).then(AVERAGE).otherwise(month_of(pl.col("period_end"))),
        slot=(pl.col("stream").cast(pl.Int64) * DAYS + start) * DAYS + end - start,
    )


def in_time_order(rows: pl.DataFrame) -> pl.DataFrame:
    """A stable sort by `slot`."""
    if rows["slot"].is_sorted():
        return rows
    if not rows["slot"].has_nulls():
        # Most files list a stream's records by date, so the much quicker sort by stream and position is tried first.
        keys = rows.select(pl.col("stream").cast(pl.Int64) * 2**32 + pl.int_range(pl.len())).to_series()
        order = pl.Series(np.sort(keys.to_numpy()) & (2**32 - 1), dtype=pl.UInt32)
        if rows["slot"].gather(order).is_sorted():
            return rows[order]
    return rows.sort("slot", maintain_order=True)


USE = table(
    "use",
    "A row per furnace, fuel and month with a record, sorted by stream and month.",
    {
        **_STREAM,
        "month": _MONTH,
        "quantity": column("number", "Fuel burned, in the unit of its factor.", required=True),
        "energy_gj": column("number", "Its gross heat. NaN without a factor, since a sum would skip a null."),
        "co2_t": column("number", "Its CO2. NaN without a factor."),
        "whole_site_quantity": column("number", "The part of `quantity` from whole-site rows.", required=True),
        "invoiced_heat_gj": column("number", "The heat of the part that was invoiced as heat."),
        "amount": column("number", "All that was paid."),
        "fixed_amount": column("number", "The part of `amount` that does not grow with quantity.", required=True),
        "priced_quantity": column("number", "What the rest of `amount` paid for.", required=True),
        "has_fuel": column("flag", "Some record has a quantity, if only a zero.", required=True),
        "is_priced": column("flag", "All the fuel that was bought has an amount.", required=True),
        "is_load": column("flag", "All its records are loads.", required=True),
    },
)
GAPS = table(
    "gaps",
    "A row per furnace, fuel and month that is due and not wholly covered.",
    {
        **_STREAM,
        "month": _MONTH,
        "state": column("choice", "`partial` or `missing`.", required=True, dtype=STATE),
        "days_covered": column("integer", "On the meter that has fewest.", Check.in_range(0, 31), dtype=pl.Int32),
    },
)
