"""Meter readings: use is the difference from the reading before, over the days since, times the multiplier."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.inputs import TIME_FORM
from fuelswitch.schemas.use import step_contract, step_named, with_time_keys

_METER = ["stream", "meter_id"]
_WRITTEN = ("meter_id", "meter_reading", "previous_reading", "meter_multiplier")
_READING, _DAY = pl.col("meter_reading"), pl.col("period_end")
_ABOUT_A_MONTH = (27, 33)


def use_from_readings(rows: pl.DataFrame, batch: Batch) -> Changes:
    """A row that states its quantity keeps it, and takes only its days from the readings."""
    rows = rows.with_columns(map(batch.of_row, _WRITTEN)).filter(_READING.is_not_null())
    # Overlapping exports hold the same reading. A copy gets its original's use, and the step of repeats drops it.
    same = [*_METER, "period_end", "meter_reading"]
    # So does another line of the same bill, which the step of bill lines then counts once.
    origin = pl.struct("source", batch.of_row("charge_type"))
    is_copy = origin != origin.first().over(same)
    copies = rows.with_columns(related_row=pl.col("row").first().over(same)).filter(is_copy)
    read = _with_reading_before(rows.filter(~is_copy))

    own_previous, before = pl.col("previous_reading"), pl.col("reading_before")
    read = read.with_columns(previous_reading=pl.coalesce(own_previous, pl.when(~pl.col("starts_meter")).then(before)))
    read = read.with_columns(pl.col("meter_multiplier").forward_fill().over(_METER))
    difference = (_READING - own_previous) * pl.col("meter_multiplier").fill_null(1)
    is_stated = pl.col("quantity").is_not_null()
    is_first = ~is_stated & own_previous.is_null()
    read = _over_days_since(read, is_first).with_columns(
        has_fallen=~is_stated & (own_previous > _READING),
        quantity=pl.coalesce("quantity", difference.round(6) * pl.col("size")),
        step=pl.when(is_first).then(step_named("first_reading")).when(~is_stated).then(step_named("reading")),
    )
    originals = read.select(
        "time_form", "period_start", "quantity", "step", "previous_reading", "meter_multiplier", related_row="row"
    )
    copies = copies.rename({"quantity": "stated"}).drop(originals.drop("related_row").columns, strict=False)
    copies = copies.join(originals, on="related_row").with_columns(quantity=pl.coalesce("stated", "quantity"))
    changed = with_time_keys(pl.concat([read, copies], how="diagonal")).sort("slot", "row")
    fallen = read.filter("has_fallen").with_columns(
        reading=_READING.cast(pl.String).str.strip_suffix(".0"),
        before=own_previous.cast(pl.String).str.strip_suffix(".0"),
    )
    return Changes(changed, [RowFault("bad_number.reading_fell", fallen)])


def _with_reading_before(rows: pl.DataFrame) -> pl.DataFrame:
    """Put each meter's readings in order. A second, lower reading on one day starts a new meter."""
    days = rows.group_by(*_METER, "period_end").agg(lowest=_READING.min()).sort("period_end")
    lowest = pl.col("lowest")
    days = days.select(*_METER, "period_end", earlier=lowest.shift().over(_METER), later=lowest.shift(-1).over(_METER))
    is_of_new_meter = pl.coalesce(pl.col("earlier") > _READING, pl.col("later") >= _READING, False)
    rows = rows.join(days, on=[*_METER, "period_end"], how="left", nulls_equal=True)
    rows = rows.sort(*_METER, "period_end", is_of_new_meter, "meter_reading", "row").with_columns(
        reading_before=_READING.shift().over(_METER),
        day_before=_DAY.shift().over(_METER),
        related_row=pl.col("row").shift().over(_METER),
    )
    is_lower_that_day = (pl.col("day_before") == _DAY) & (pl.col("reading_before") > _READING)
    return rows.with_columns(starts_meter=is_lower_that_day.fill_null(False))


def _over_days_since(rows: pl.DataFrame, is_first: pl.Expr) -> pl.DataFrame:
    """Give each reading the days since the one before. Where that one has no row, it is the usual wait earlier."""
    form, day_before = pl.col("time_form"), pl.col("day_before")
    wait = (_DAY - day_before).dt.total_days()
    usual = pl.when(wait > 0).then(wait).median().over(_METER).round().fill_null(30).cast(pl.Int32)
    next_day = _DAY.dt.offset_by("1d")
    usual_start = (
        pl.when(usual.is_between(*_ABOUT_A_MONTH))
        .then(next_day.dt.offset_by("-1mo"))
        .otherwise((next_day.cast(pl.Int32) - usual).cast(pl.Date))
    )
    since = pl.min_horizontal(day_before.dt.offset_by("1d"), _DAY)
    follows = (pl.col("previous_reading") == pl.col("reading_before")).fill_null(False)
    start = (
        pl.when(is_first | (form == "average"))
        .then("period_start")
        .when(form == "date")
        .then(pl.when(follows).then(since).otherwise(pl.max_horizontal(usual_start, pl.when(wait >= 0).then(since))))
        .when(follows, pl.col("quantity").is_null())
        .then(pl.min_horizontal(since, "period_start"))
        .otherwise("period_start")
    )
    has_days = ~is_first & ((form == "date") | (start != pl.col("period_start")))
    return rows.with_columns(
        period_start=start, time_form=pl.when(has_days).then(pl.lit("period", TIME_FORM)).otherwise(form)
    )


STEP = Step(
    use_from_readings,
    step_contract("readings", "previous_reading", "meter_multiplier", "related_row", "step"),
    needs=("meter_reading",),
)
