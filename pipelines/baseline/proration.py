"""The stage that spreads records over calendar months, and whole-site purchases over furnaces."""

import polars as pl

from fuelswitch.pipelines.baseline.gaps import missing_bills, months_with_mismatched_days
from fuelswitch.pipelines.checks.periods import is_open_year
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import AVERAGE, days_between, first_day, last_day
from fuelswitch.schemas.sums import total


def prorate(records: pl.DataFrame, *amounts: str) -> pl.DataFrame:
    """A piece for each month that a record touches, with its share of `amounts` by days, both ends included."""
    start, end, month = pl.col("period_start"), pl.col("period_end"), pl.col("month")
    if (records["first_month"] == records["last_month"]).all():
        return records.rename({"first_month": "month"}).drop("last_month")
    pieces = (
        records.with_columns(month=pl.int_ranges("first_month", pl.col("last_month") + 1, dtype=pl.Int32))
        .drop("first_month", "last_month")
        .explode("month")
        .with_columns(
            days=days_between(start, end),
            period_start=pl.max_horizontal(start, first_day(month)),
            period_end=pl.min_horizontal(end, last_day(month)),
        )
    )
    share = (days_between(start, end) / pl.col("days")).fill_null(1.0)
    return pieces.with_columns(pl.col(amounts) * share).drop("days")


def _allocate(pieces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Move each whole-site piece to the streams of the site's furnaces. What is left under 100% is other use."""
    of_furnaces = batch.streams.filter(pl.col("furnace").is_not_null())
    routes = (
        batch.streams.select("stream", "account", "fuel")
        .join(batch.shares, on="account")
        .join(of_furnaces.select("furnace", "fuel", to="stream"), on=["furnace", "fuel"])
        .select("stream", "to", "share")
        .sort("stream", "to")
    )
    split = pieces["stream"].search_sorted(of_furnaces.height)
    shared = pieces.slice(split).join(routes, on="stream", maintain_order="left_right")
    shared = shared.with_columns(pl.col("quantity", "amount") * pl.col("share"), stream="to", is_shared=True)
    own = pieces.head(split).with_columns(is_shared=False)
    return pl.concat([own, shared.select(own.columns)])


def spread_over_months(batch: Batch) -> Batch:
    columns = (
        "row",
        "stream",
        "period_start",
        "period_end",
        "first_month",
        "last_month",
        "quantity",
        "amount",
        "is_heat",
    )
    pieces = _allocate(prorate(batch.counted.select(columns), "quantity", "amount"), batch)
    pieces = pieces.with_columns(batch.of_stream("furnace"))
    is_average = pl.col("month") == AVERAGE
    if pieces.select(is_average.any()).item():
        # An average stands for the whole base period, and so takes the suppliers' values of those dates.
        since, until = first_day(batch.of_furnace("base_from")), last_day(batch.of_furnace("base_to") - 1)
        pieces = pieces.with_columns(
            period_start=pl.when(is_average).then(since).otherwise("period_start"),
            period_end=pl.when(is_average).then(until).otherwise("period_end"),
        )
    made = prorate(batch.production.with_columns(is_open_year=is_open_year(batch.reference.as_of)), "quantity")
    output = (
        made.filter(~pl.col("is_open_year") | (pl.col("month") < batch.of_furnace("monitored_from")))
        .group_by("furnace", "month")
        .agg(production=total(pl.col("quantity")), production_unit=pl.col("unit").first())
        .join(months_with_mismatched_days(pieces, made, batch), on=["furnace", "month"], how="anti")
    )
    return batch.advanced(pieces=pieces, gaps=missing_bills(pieces, batch), output=output, counted=pl.DataFrame())
