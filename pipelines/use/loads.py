"""How far a load of a stored fuel covers, and which waits for one are long."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.due_days import LONGEST_USUAL_WAIT_DAYS
from fuelswitch.pipelines.use.supplies import SLACK_DAYS, WEEK_DAYS, day_number, long_wait_days
from fuelswitch.schemas.months import first_day, last_day, month_of

# After a change, a month that is wrongly taken as covered would earn credit.
_MONITORED_WAIT = 1.5
_MONTH_DAYS = 365.25 / 12
_SEVERAL_A_MONTH_DAYS = 20

_USUAL, _DAY, _IS_LAST = pl.col("usual_wait"), pl.col("start"), pl.col("next_start").is_null()


def with_cover(loads: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """To the breaks after loads, add `month`, `next_month`, and `uncovered_from`: the first month left uncovered."""
    month, is_after = pl.col("month"), pl.col("is_after")
    loads = loads.with_columns(
        month=month_of(pl.col("covered_to")),
        next_month=pl.coalesce(month_of(pl.col("next_start")), month_of(pl.col("highest")) + 1),
        wait=pl.coalesce("next_start", pl.col("due_until") + 1) - _DAY,
    )
    most = pl.when(is_after).then(_MONITORED_WAIT).otherwise("long_wait") * _USUAL + SLACK_DAYS
    between = (
        pl.when(pl.col("wait") <= most)
        .then("next_month")
        .otherwise(month + ((_MONITORED_WAIT * _USUAL + SLACK_DAYS) // _MONTH_DAYS).clip(1))
    )
    # The year before a change is whole if its last load was not long before its end.
    is_credit = batch.of_furnace("method") != "fuel_switch"
    change = pl.when(batch.of_furnace("is_started")).then(batch.of_furnace("cut_off"))
    year_end = pl.when(is_credit).then(batch.of_furnace("base_to")).otherwise(change)
    reaches_end = ~is_after & (day_number(first_day(year_end)) - _DAY <= most)
    usual_months = _USUAL / _MONTH_DAYS
    # The last load's gap is rounded up where the loads together last that long: nine of 40 days are a year.
    together = pl.col("first_month") + (pl.col("records") * usual_months).round()
    rounded_up = pl.when(time_form="date").then(pl.min_horizontal(together, month + (usual_months - 0.1).ceil()))
    last = pl.max_horizontal(month + usual_months.round().clip(1), rounded_up, pl.when(reaches_end).then(year_end))
    uncovered_from = pl.when(_USUAL <= LONGEST_USUAL_WAIT_DAYS).then(pl.when(_IS_LAST).then(last).otherwise(between))
    return loads.with_columns(uncovered_from=uncovered_from.fill_null(month + 1).cast(pl.Int32))


def months_between(loads: pl.DataFrame, supplies: pl.DataFrame) -> pl.DataFrame:
    """The months without a load that one covers. Before a change, the usual wait before the first is covered too."""
    after_loads = loads.filter(~(_IS_LAST & pl.col("ends_in_zero"))).select(
        "furnace",
        "stream",
        since=pl.col("month") + 1,
        until=pl.min_horizontal("uncovered_from", "next_month", month_of(pl.col("highest")) + 1),
    )
    mid_month = pl.when(pl.col("first_form") == "month").then(14).otherwise(0)
    before_first = supplies.filter("is_loads", "is_regular", ~pl.col("is_after"), ~pl.col("is_successor")).select(
        "furnace",
        "stream",
        since=month_of(pl.col("first_day") + mid_month - pl.col("record_days")) + 1,
        until=pl.min_horizontal("first_month", month_of(pl.col("highest")) + 1),
    )
    spans = pl.concat([after_loads, before_first], how="vertical_relaxed").filter(pl.col("since") < pl.col("until"))
    return spans.select("furnace", "stream", month=pl.int_ranges("since", "until", dtype=pl.Int32)).explode("month")


def uncovered_by_loads(loads: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The days from `since` to `until` that no load covers: whole months, or the time since a load fell due."""
    have_stopped = _IS_LAST & (_USUAL < _SEVERAL_A_MONTH_DAYS) & (pl.col("wait") > long_wait_days(_USUAL))
    next_month = day_number(first_day(pl.col("uncovered_from")))
    # Only the next load can tell a longer wait from a record that has not been sent.
    goes_on = (pl.col("due_until") + 1 == day_number(first_day(pl.lit(batch.reference.this_month)))) & (
        day_number(batch.of_furnace("end_date")) > pl.col("due_until")
    ).fill_null(True)
    is_awaited = _IS_LAST & goes_on & (pl.col("time_form") == "date") & (next_month > _DAY + _USUAL)
    ends_early = (have_stopped | is_awaited) & (pl.col("uncovered_from") == pl.col("month") + 1)
    since = pl.when(ends_early).then(_DAY + _USUAL).otherwise(next_month)
    until = pl.min_horizontal("due_until", pl.when(~_IS_LAST).then(day_number(last_day(pl.col("next_month") - 1))))
    return loads.filter("is_regular").with_columns(since=since.cast(pl.Int32), until=until)


def long_waits(loads: pl.DataFrame, supplies: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The days from `since` to `until` by which a load was overdue, where the wait was long."""
    waits = loads.filter(pl.col("wait") > long_wait_days(_USUAL)).with_columns(
        since=(_DAY + _USUAL).cast(pl.Int32), until=_DAY + pl.col("wait") - 1, is_open=_IS_LAST, is_between=~_IS_LAST
    )
    first = supplies.filter("is_loads", "is_regular", ~pl.col("is_after"), ~pl.col("is_successor")).with_columns(
        since=day_number(first_day(batch.of_furnace("base_from"))),
        until=pl.col("first_day") - 1,
        usual_wait=pl.col("record_days").cast(pl.Float64),
    )
    first = first.filter(pl.col("until") - pl.col("since") > long_wait_days(_USUAL)).with_columns(
        is_open=False, is_between=False
    )
    # With no load to end it, a wait is only known to be long if it is so within the period in use.
    least_days = pl.when("is_open").then(long_wait_days(_USUAL) - _USUAL).otherwise(WEEK_DAYS).cast(pl.Int32)
    return pl.concat([waits, first], how="diagonal").with_columns(least_days=least_days)
