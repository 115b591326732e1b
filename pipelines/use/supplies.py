"""Sorts the records into supplies, and finds each supply's rhythm and the breaks between its records.

A supply is one fuel on one meter of one furnace, either before the furnace's change or after it. Days are whole
numbers here, as months are everywhere.
"""

from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import first_day, last_day
from fuelswitch.schemas.use import DAYS

# Billing periods are often typed a day or two short.
SLACK_DAYS = 3
WEEK_DAYS = 7
# A wait for a load is long at this many times the usual one, but not within a fortnight: works close for holidays.
_LONG_WAIT = 3
# Gas that is billed every few months keeps its rhythm, so one lost bill shows.
_LONG_WAIT_FOR_A_BILL = 1.5
_LEAST_LONG_WAIT_DAYS = 14
_LOG_WAIT_DAYS = 2
_LEAST_LOG_RECORDS = 20
_EVERY_DAY = 0.97
_ABOUT_MONTHLY_DAYS = (20, 45)
_NEARLY_EVERY_MONTH = 0.75
_TWO_MONTHS_DAYS = 62
_MOST_LOADS_IN_A_DELIVERY = 5
_LEAST_WAITS_OF_A_RHYTHM = 4

_START, _SUPPLY, _FORM = pl.col("start"), pl.col("supply"), pl.col("time_form")


class Supplies(NamedTuple):
    # A row per supply: its stream, meter and rhythm, and its first day.
    table: pl.DataFrame
    # A row for each record that the next does not follow at once, and for each supply's last (`next_start` is null).
    breaks: pl.DataFrame


def find_supplies(rows: pl.DataFrame, batch: Batch) -> Supplies:
    rows = _numbered(rows, batch)
    table = _with_rhythm(rows, batch)
    return Supplies(table, _breaks(rows, table))


def day_number(day: pl.Expr) -> pl.Expr:
    return day.cast(pl.Int32)


def long_wait_days(usual_wait: pl.Expr) -> pl.Expr:
    """For rows with a supply's `long_wait`, the multiple of its usual wait that is long."""
    return (pl.col("long_wait") * usual_wait + SLACK_DAYS).clip(_LEAST_LONG_WAIT_DAYS)


def _numbered(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The dated records of fuel, in the order of their `supply` and time."""
    rows = rows.select(
        *("row", "stream", "furnace", "is_shared", "time_form", "first_month", "last_month", "quantity"),
        start=day_number(pl.col("period_start")),
        end=day_number(pl.col("period_end")),
    ).drop_nulls(["quantity", "start"])
    key, is_sorted = ["is_shared", "stream"], True
    if batch.has("meter_id"):
        # With a single meter, a row without its number is still that meter's.
        has_several = pl.col("meter_id").drop_nulls().n_unique().over(key) > 1
        rows = rows.with_columns(batch.of_row("meter_id")).with_columns(pl.when(has_several).then("meter_id"))
        key, is_sorted = [*key, "meter_id"], not rows["meter_id"].count()
    if batch.furnaces["is_started"].any():
        change = pl.when(batch.of_furnace("is_started")).then(batch.of_furnace("monitored_from"))
        rows = rows.with_columns(is_after=(pl.col("first_month") >= change).fill_null(False))
        on_both_sides = rows.filter(~pl.col("is_after"), pl.col("last_month") >= change)
        rows = pl.concat([rows, on_both_sides.with_columns(is_after=True)])
        key, is_sorted = [*key, "is_after"], is_sorted and on_both_sides.is_empty()
    if not is_sorted:
        rows = rows.sort(*key, "start", maintain_order=True)
    is_first = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in key)
    return rows.with_columns(is_first=is_first).with_columns(supply=pl.col("is_first").cum_sum() - 1)


def _waits(rows: pl.DataFrame) -> pl.DataFrame:
    """Each supply's `usual_wait` in days: the mean without the longest, which may be a lost record.

    A few loads within days of each other are one delivery.
    """
    wait = pl.col("wait")
    waits = rows.select("supply", wait=pl.when(_SUPPLY.shift() == _SUPPLY).then(_START.diff())).filter(wait > 0)
    sums = (
        waits.set_sorted("supply")
        .group_by("supply")
        .agg(
            waits=pl.len(),
            days=wait.sum(),
            longest=wait.max(),
            daily=(wait == 1).sum(),
            monthly=(wait <= 31).sum(),
            apart=(wait > SLACK_DAYS).sum(),
        )
    )
    count, days, apart = pl.col("waits"), pl.col("days"), pl.col("apart")
    are_bunched = (apart > 1) & (count <= _MOST_LOADS_IN_A_DELIVERY * apart) & (days > _ABOUT_MONTHLY_DAYS[0] * apart)
    deliveries = pl.when(are_bunched).then(apart).otherwise(count)
    return sums.select(
        "supply",
        "waits",
        pl.col("daily", "monthly") / count,
        usual_wait=pl.when(count > 1).then((days - pl.col("longest")) / (deliveries - 1)).otherwise(days),
        skips_one_month=(count - pl.col("monthly") == 1) & (pl.col("longest") <= _TWO_MONTHS_DAYS),
    )


def _with_rhythm(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Tell what each supply's dated rows are (a log, monthly bills or loads), and if its months' rows are loads."""
    absent = {"meter_id": pl.lit(None, pl.String), "is_after": pl.lit(False)}
    table = rows.with_row_index("place").filter("is_first")
    table = table.with_columns(value.alias(name) for name, value in absent.items() if name not in rows)
    table = table.select(
        *("supply", "stream", "furnace", "meter_id", "is_after", "first_month"),
        batch.of_stream("is_piped"),
        first_day=_START,
        first_form=_FORM,
        records=pl.col("place").shift(-1, fill_value=rows.height) - pl.col("place"),
    )
    slim = rows.select("supply", "start", "stream", "time_form", "quantity")
    dated = _waits(slim.filter(_FORM == "date"))
    booked = _waits(slim.filter(_FORM == "month").filter(pl.col("quantity") > 0))
    usual, monthly = pl.col("usual_wait"), pl.col("monthly")
    is_after = pl.lit(table["is_after"]).gather(_SUPPLY)
    # Gas by month is taken so only if no two bills are a month apart, and never after a change, where it earns credit.
    has_rhythm = (monthly == 0) & (pl.col("waits") >= _LEAST_WAITS_OF_A_RHYTHM) & ~is_after
    booked = booked.filter(
        monthly < _NEARLY_EVERY_MONTH,
        ~pl.col("skips_one_month"),
        ~pl.lit(table["is_piped"]).gather(_SUPPLY) | has_rhythm,
    )
    with_zeros = (
        _waits(slim.filter(_SUPPLY.is_in(booked["supply"].implode()), _FORM == "month")) if booked.height else booked
    )
    # Where the other months have zeros, an empty one is a lost load. After a change it would earn credit, so there it
    # is also taken as lost if most loads are a month apart.
    booked = (
        booked.select("supply", booked_wait="usual_wait", may_be_bills=is_after & (monthly > 0.5))
        .join(with_zeros.select("supply", "monthly"), on="supply")
        .select(
            "supply", "booked_wait", empty_months_are_lost=pl.col("may_be_bills") | (monthly >= _NEARLY_EVERY_MONTH)
        )
    )
    is_billed_seldom = pl.col("is_piped") & (pl.coalesce(usual, "booked_wait") > _ABOUT_MONTHLY_DAYS[1])
    is_log = ((usual <= _LOG_WAIT_DAYS) & (pl.col("waits") >= _LEAST_LOG_RECORDS)).fill_null(False)
    return (
        table.join(dated, on="supply", how="left", maintain_order="left")
        .join(booked, on="supply", how="left", maintain_order="left")
        .with_columns(
            is_log=is_log,
            has_every_day=is_log & (pl.col("daily") >= _EVERY_DAY),
            dates_are_months=pl.col("is_piped") & usual.is_between(*_ABOUT_MONTHLY_DAYS).fill_null(True),
            months_are_loads=pl.col("booked_wait").is_not_null(),
            long_wait=pl.when(is_billed_seldom).then(_LONG_WAIT_FOR_A_BILL).otherwise(_LONG_WAIT),
        )
        .with_columns(dates_are_loads=~pl.col("is_log") & ~pl.col("dates_are_months"))
        .drop("waits", "daily", "monthly", "skips_one_month")
    )


def _breaks(rows: pl.DataFrame, table: pl.DataFrame) -> pl.DataFrame:
    def of_supply(name: str) -> pl.Expr:
        return pl.lit(table[name]).gather(_SUPPLY)

    is_date, is_last = _FORM == "date", pl.col("is_first").shift(-1, fill_value=True)
    if table["dates_are_months"].any():
        is_month, month = is_date & of_supply("dates_are_months"), pl.col("first_month")
        rows = rows.with_columns(
            start=pl.when(is_month).then(day_number(first_day(month))).otherwise(_START),
            end=pl.when(is_month).then(day_number(last_day(month))).otherwise("end"),
        )
    is_load, usual_wait = is_date & of_supply("dates_are_loads"), of_supply("usual_wait")
    if table["months_are_loads"].any():
        is_load |= (_FORM == "month") & of_supply("months_are_loads") & (is_last | ~of_supply("empty_months_are_lost"))
        usual_wait = pl.when(is_date).then(usual_wait).otherwise(of_supply("booked_wait"))
    # One running maximum serves all supplies, since each starts above the last.
    offset = _SUPPLY.cast(pl.Int64) * DAYS
    rows = rows.with_columns(
        is_load=is_load,
        usual_wait=usual_wait,
        long_wait=of_supply("long_wait"),
        covered_to=((offset + pl.col("end")).cum_max() - offset).cast(pl.Int32),
        next_start=pl.when(~is_last).then(_START.shift(-1)),
    )
    silent = pl.col("next_start") - pl.col("covered_to") - 1
    skips_a_month = pl.col("first_month").shift(-1) - pl.col("last_month") > 1
    is_long = silent >= long_wait_days(pl.col("usual_wait"))
    is_break = is_last | ((silent > 0) & (~pl.col("is_load") | skips_a_month | is_long))
    columns = ("supply", "time_form", "start", "end", "covered_to", "next_start", "quantity", "is_load", "usual_wait")
    return rows.select(*columns, "long_wait", is_break=is_break).filter("is_break").drop("is_break")
