"""From when until when each supply's records are due. Mere silence does not end a regular supply."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.supplies import Supplies, day_number
from fuelswitch.schemas.months import first_day, last_day, month_of

# Loads that are further apart than this are occasional purchases, which cover no time.
LONGEST_USUAL_WAIT_DAYS = 184
_MONTH_DAYS = 31
# One meter or fuel takes over from another if it starts within these months of the other's last record.
_TAKEOVER_MONTHS = {"meter": (-1, 1), "fuel": (-3, 1)}

_FIRST, _LAST, _IS_AFTER = pl.col("first_day"), pl.col("last_day"), pl.col("is_after")


def with_due_days(supplies: Supplies, batch: Batch) -> pl.DataFrame:
    """The table of supplies, with `due_from`, `due_until` and `is_due`, which says that it has not ended."""
    table = _with_takeovers(_described(supplies, batch))
    is_regular, is_loads, lowest, highest = map(pl.col, ("is_regular", "is_loads", "lowest", "highest"))
    # A last bill that ends early before a replacement is the old furnace's shutdown.
    is_shutdown = pl.col("precedes_credit") & (pl.col("last_month") >= month_of(highest))
    has_ended = (
        pl.col("ends_in_zero") | pl.col("is_fuel_replaced") | is_shutdown | (pl.col("is_old_fuel") & ~is_regular)
    )
    until = (
        pl.when(has_ended)
        .then(_LAST)
        .when(pl.col("next_meter_from").is_not_null())
        .then(pl.col("next_meter_from") - 1)
        .when(is_regular)
        .then(highest)
        .otherwise(day_number(last_day(pl.col("last_month"))))
    )
    since = (
        pl.when(is_loads | pl.col("follows_meter"))
        .then(_FIRST)
        .when(pl.col("goes_on") & is_regular & ~pl.col("is_successor"))
        .then(lowest)
        .otherwise(pl.max_horizontal(day_number(first_day(pl.col("first_month"))), pl.col("old_fuel_until") + 1))
    )
    return table.with_columns(
        due_from=pl.max_horizontal(since, lowest),
        due_until=pl.min_horizontal(until, highest),
        is_due=is_regular & ~has_ended & pl.col("next_meter_from").is_null(),
    )


def _described(supplies: Supplies, batch: Batch) -> pl.DataFrame:
    """Add each supply's last record, the days from `lowest` to `highest` in which it is judged, and `is_regular`."""
    table, breaks = supplies
    length, usual = pl.col("end") - pl.col("start") + 1, pl.col("usual_wait")
    ends = breaks.filter(pl.col("next_start").is_null()).select(
        last_day="covered_to",
        last_month=month_of(pl.col("covered_to")),
        ends_in_zero=pl.col("quantity") == 0,
        is_loads="is_load",
        record_days=pl.when("is_load").then(usual).otherwise(length).round().cast(pl.Int32),
    )
    silent = (pl.col("next_start") - pl.col("covered_to") - 1).sum()
    table = table.hstack(ends).join(
        breaks.group_by("supply").agg(silent_days=silent), on="supply", how="left", maintain_order="left"
    )
    is_before_change = batch.of_furnace("is_started") & ~_IS_AFTER
    is_credit = batch.of_furnace("method") != "fuel_switch"
    change = pl.when(is_credit).then(batch.of_furnace("base_to")).otherwise(batch.of_furnace("cut_off"))
    until_month = pl.when(is_before_change).then(change).otherwise(batch.reference.this_month)
    goes_on = _IS_AFTER & pl.col("stream").is_in(table.filter(~_IS_AFTER)["stream"].implode())
    table = table.with_columns(
        lowest=pl.when(_IS_AFTER).then(day_number(first_day(batch.of_furnace("monitored_from")))),
        highest=pl.min_horizontal(day_number(last_day(until_month - 1)), day_number(batch.of_furnace("end_date"))),
        precedes_credit=is_before_change & is_credit,
        is_target=_IS_AFTER & batch.of_stream("fuel").eq_missing(batch.of_furnace("target_fuel")),
        goes_on=goes_on,
    ).with_columns(is_old_fuel=pl.col("goes_on") & ~pl.col("is_target"))
    # Two last bills of the old fuel are no habit.
    least = pl.when("is_old_fuel").then(3).otherwise(2)
    months = pl.col("last_month") - month_of(pl.max_horizontal(_FIRST, "lowest")) + 1
    is_regular = (
        pl.when("is_loads")
        .then((pl.col("records") >= least) & (pl.col("record_days") <= LONGEST_USUAL_WAIT_DAYS))
        .otherwise((months >= least) & (pl.col("is_log") | (2 * pl.col("silent_days") < _LAST - _FIRST)))
    )
    return table.with_columns(is_regular=is_regular.fill_null(False))


def _with_takeovers(table: pl.DataFrame) -> pl.DataFrame:
    """Pair each supply that stops with any that starts about then: a new meter, or a new fuel."""
    phase = ["furnace", "is_after"]
    late = table.filter(pl.col("first_month") > pl.col("first_month").min().over(phase))
    late = late.select(*phase, new="supply", new_stream="stream", new_day="first_day", new_month="first_month")
    is_meter = pl.col("stream") == pl.col("new_stream")
    wait_months = pl.when("is_loads").then(pl.col("record_days") // _MONTH_DAYS).fill_null(0)
    lag = pl.col("new_month") - pl.col("last_month")
    is_near = {name: lag.is_between(least, most + wait_months) for name, (least, most) in _TAKEOVER_MONTHS.items()}
    pairs = (
        table.select(*phase, "supply", "stream", "^(first|last)_(day|month)$", "is_loads", "record_days", "is_target")
        .join(late, on=phase)
        .filter(
            pl.col("new_month") > pl.col("first_month"),
            pl.when(is_meter).then(is_near["meter"]).otherwise(is_near["fuel"] & ~pl.col("is_target")),
        )
        .with_columns(is_meter=is_meter)
    )
    is_meter = pl.col("is_meter")
    old = pairs.group_by("supply").agg(
        next_meter_from=pl.col("new_day").filter(is_meter).min(), is_fuel_replaced=(~is_meter).any()
    )
    new = pairs.group_by(supply="new").agg(follows_meter=is_meter.any(), old_fuel_until=_LAST.max(), is_successor=True)
    return (
        table.join(old, on="supply", how="left", maintain_order="left")
        .join(new, on="supply", how="left", maintain_order="left")
        .with_columns(pl.col("is_fuel_replaced", "follows_meter", "is_successor").fill_null(False))
    )
