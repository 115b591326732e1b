"""Which months the records cover. Only the exceptions are kept, since nearly every month is received whole."""

import polars as pl

from fuelswitch.pipelines.checks.periods import is_open_year
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.bill_gaps import days_without_bills
from fuelswitch.pipelines.use.due_days import with_due_days
from fuelswitch.pipelines.use.loads import long_waits, months_between, uncovered_by_loads, with_cover
from fuelswitch.pipelines.use.seasons import is_seasonal
from fuelswitch.pipelines.use.supplies import SLACK_DAYS, Supplies, day_number
from fuelswitch.schemas.contract import conform
from fuelswitch.schemas.months import AVERAGE, days_between, first_day, last_day, month_of, prorate
from fuelswitch.schemas.use import GAPS, STATE

_MONTH = ["furnace", "stream", "month"]
_SINCE, _UNTIL = pl.col("since"), pl.col("until")
_DAYS_IN_MONTH = days_between(first_day(pl.col("month")), last_day(pl.col("month")))
_OF_SUPPLY = (
    *("furnace", "stream", "meter_id", "is_after", "is_log", "has_every_day", "is_regular", "ends_in_zero"),
    *("highest", "due_from", "due_until", "first_month", "records"),
)


def with_coverage(supplies: Supplies, rows: pl.DataFrame, batch: Batch) -> Batch:
    """Add `gaps`, `between_loads` and `uncovered_days`, and say of each stream how far it is covered."""
    table = with_due_days(supplies, batch)
    breaks = supplies.breaks.with_columns(pl.lit(table[name]).gather("supply") for name in _OF_SUPPLY)
    loads = with_cover(breaks.filter("is_load"), batch)
    bill_gaps = days_without_bills(breaks.filter(~pl.col("is_load")), table, batch)
    stretches = [bill_gaps, uncovered_by_loads(loads, batch).with_columns(slack=SLACK_DAYS), _open_years(rows, batch)]
    gaps = _by_month(pl.concat(stretches, how="diagonal_relaxed"), batch)
    between = months_between(loads, table).unique().sort("stream", "month")
    between = between.filter(~_has_record(batch)).join(gaps, on=_MONTH, how="anti", maintain_order="left")
    waits = long_waits(loads, table, batch).with_columns(is_loads=True)
    uncovered = pl.concat([bill_gaps.with_columns(is_loads=False), waits], how="diagonal_relaxed")
    uncovered = uncovered.select(
        *("furnace", "stream", "meter_id", "is_loads", "usual_wait", "is_open", "least_days"),
        is_seasonal=is_seasonal(uncovered, batch),
        first_day=_SINCE.cast(pl.Date),
        last_day=_UNTIL.cast(pl.Date),
    )
    return batch.advanced(
        gaps=gaps,
        between_loads=between,
        uncovered_days=uncovered.sort("stream", "first_day", "meter_id"),
        streams=_with_last_covered_day(table, loads, batch),
    )


def coverage_by_month(batch: Batch, since: int | pl.Expr, until: int | pl.Expr) -> pl.DataFrame:
    """The `state` and `days_covered` of each stream in the months from `since` up to `until` in which it is due."""
    month = pl.col("month")
    is_wanted = (month >= since) & (month < until) & (month != AVERAGE)
    gaps = batch.gaps.filter(is_wanted)
    received = batch.monthly.filter(is_wanted, "has_fuel").select(_MONTH).join(gaps, on=_MONTH, how="anti")
    whole = {"received": received, "between_loads": batch.between_loads.filter(is_wanted)}
    parts = (
        rows.with_columns(state=pl.lit(state, STATE), days_covered=_DAYS_IN_MONTH) for state, rows in whole.items()
    )
    return pl.concat([gaps, *parts]).sort("stream", "month")


def _open_years(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row for the fiscal year under way may be the year to date, so no monitored month of it is whole."""
    return rows.filter(is_open_year(batch.reference.as_of)).select(
        "furnace",
        "stream",
        since=pl.max_horizontal(
            day_number(pl.col("period_start")), day_number(first_day(batch.of_furnace("monitored_from")))
        ),
        until=day_number(last_day(pl.col("last_month").clip(None, batch.reference.this_month - 1))),
        slack=0,
    )


def _by_month(stretches: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    stretches = stretches.with_columns(since=pl.max_horizontal(_SINCE, "due_from")).filter(_SINCE <= _UNTIL)
    pieces = prorate(
        stretches.select(
            *("furnace", "stream", "supply", "slack"),
            period_start=_SINCE.cast(pl.Date),
            period_end=_UNTIL.cast(pl.Date),
            first_month=month_of(_SINCE),
            last_month=month_of(_UNTIL),
        )
    ).with_columns(days=days_between(pl.col("period_start"), pl.col("period_end")))
    months = (
        pieces.filter(pl.col("days") > pl.col("slack"))
        .group_by(*_MONTH, "supply")
        .agg(pl.col("days").sum())
        .group_by(_MONTH)
        .agg(pl.col("days").max())
        .sort("stream", "month")
    )
    state = pl.when(_has_record(batch)).then(pl.lit("partial")).otherwise(pl.lit("missing"))
    return conform(months.with_columns(state=state, days_covered=(_DAYS_IN_MONTH - pl.col("days")).clip(0)), GAPS)


def _has_record(batch: Batch) -> pl.Expr:
    """Whether `monthly` has fuel for a row's stream and month. It is sorted, so a search will do for a join."""
    key = pl.col("stream").cast(pl.Int64) * 2**16 + pl.col("month")
    keys = batch.monthly.select(key.filter("has_fuel")).to_series().append(pl.Series([2**62]))
    return pl.lit(keys).gather(pl.lit(keys).search_sorted(key)) == key


def _with_last_covered_day(table: pl.DataFrame, loads: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The streams with `covered_until`, `record_days` and `is_due`: by the meter that lags, of those still due."""
    last_loads = loads.filter(pl.col("next_start").is_null()).select(
        "supply", last_day=day_number(last_day(pl.col("uncovered_from") - 1))
    )
    is_due = pl.col("is_due") & (pl.col("is_after") | ~batch.of_furnace("is_started"))
    table = table.select("supply", "stream", "record_days", "last_day", is_due=is_due).update(last_loads, on="supply")
    if table["stream"].is_duplicated().any():
        lag = pl.when("is_due").then("last_day").otherwise(-pl.col("last_day"))
        table = table.sort(~pl.col("is_due"), lag, "supply").unique("stream", keep="first")
    ends = table.select("stream", "record_days", "is_due", covered_until=pl.col("last_day").cast(pl.Date))
    return batch.streams.join(ends, on="stream", how="left", maintain_order="left")
