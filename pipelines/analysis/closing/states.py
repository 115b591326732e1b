"""Each furnace's months as received, between loads, partial or missing: the stage of use's verdicts on its fuels."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.analysis.closing.service import with_service_months
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import AVERAGE, month_of

STATE = pl.Enum(["missing", "between_loads", "received", "partial"])
COVERAGE_MONTHS = 12


@dataclass(frozen=True)
class MonthStates:
    # Those with dated records. With their service months, and the `first_month` that the records cover.
    furnaces: pl.DataFrame
    # furnace, month, state: the months in service, from the first covered or from a year ago, up to the last whole one.
    months: pl.DataFrame
    # furnace, month: where a row was rejected. The month is null for a row without a readable date.
    rejected: pl.DataFrame


def month_states(batch: Batch) -> MonthStates:
    this_month, month = batch.reference.this_month, pl.col("month")
    recorded = batch.monthly.select("furnace", "month", "has_fuel").filter("has_fuel", month != AVERAGE)
    rejected = _rejected_months(batch)
    first = pl.concat(
        part.group_by("furnace").agg(first_month=month.min().cast(pl.Int32))
        for part in (recorded.set_sorted("furnace"), batch.between_loads, rejected.drop_nulls())
    )
    furnaces = with_service_months(
        batch.furnaces.join(first.group_by("furnace").min(), on="furnace", maintain_order="left")
    ).with_columns(
        since=pl.max_horizontal(pl.col("first_month").clip(None, this_month - COVERAGE_MONTHS), "in_service_from"),
        until=(pl.col("in_service_to") + 1).clip(None, this_month),
    )
    months = (
        furnaces.filter(pl.col("since") < pl.col("until"))
        .select("furnace", month=pl.int_ranges("since", "until", dtype=pl.Int32))
        .explode("month")
        .drop_nulls()
    )

    # A furnace's months are consecutive rows, so a row is found by arithmetic instead of a join.
    size = (pl.col("until") - pl.col("since")).clip(0).fill_null(0).cast(pl.Int64)
    spans = batch.furnaces.select("furnace").join(furnaces, on="furnace", how="left", maintain_order="left")
    spans = spans.select("since", "until", origin=size.cum_sum() - size - pl.col("since"))
    since, until, origin = (pl.lit(values).gather("furnace") for values in spans)

    def has_a_row_in(rows: pl.DataFrame) -> pl.Expr:
        places = rows.select(pl.when(month >= since, month < until).then(origin + month).drop_nulls()).to_series()
        return pl.lit(pl.zeros(months.height, pl.UInt8, eager=True).scatter(places, 1)) == 1

    off_season = _off_season(batch)
    gaps = batch.gaps.join(off_season, on=["stream", "month"], how="anti") if off_season.height else batch.gaps
    has_record, is_between = has_a_row_in(recorded), has_a_row_in(batch.between_loads) | has_a_row_in(off_season)
    state = (
        pl.when(has_a_row_in(rejected) | (has_a_row_in(gaps) & (has_record | is_between)))
        .then(pl.lit("partial", STATE))
        .when(has_record)
        .then(pl.lit("received", STATE))
        .when(is_between)
        .then(pl.lit("between_loads", STATE))
        .otherwise(pl.lit("missing", STATE))
    )
    return MonthStates(furnaces, months.with_columns(state=state), rejected)


def _off_season(batch: Batch) -> pl.DataFrame:
    """The months of a stored fuel's pause that comes back every year, such as a winter fuel's summer."""
    months = pl.int_ranges(month_of(pl.col("first_day")), month_of(pl.col("last_day")) + 1, dtype=pl.Int32)
    return batch.uncovered_days.filter("is_seasonal").select("furnace", "stream", month=months).explode("month")


def _rejected_months(batch: Batch) -> pl.DataFrame:
    """A bad row outside the method's periods spoils no furnace, but its month's fuel is still short by that row."""
    month = pl.col("first_month")
    purchases = batch.verdicts.join(batch.sources.filter(table="purchases"), on="source", how="semi")
    return purchases.drop_nulls("furnace").select("furnace", month=pl.when(month != AVERAGE).then(month))
