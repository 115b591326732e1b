"""When a furnace is in service, and so expected to have records."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issues import findings, no_findings
from fuelswitch.schemas.months import AVERAGE, EARLIEST, LATEST, first_day, label, month_number, month_of

_MONTH_DAYS = 31


def with_service_months(furnaces: pl.DataFrame) -> pl.DataFrame:
    """Add `in_service_from` and `in_service_to`, both included. Without the register's dates, that is always."""
    return furnaces.with_columns(
        in_service_from=month_of(pl.col("first_service_date")).fill_null(month_number(EARLIEST)),
        in_service_to=month_of(pl.col("end_date")).fill_null(month_number(LATEST)),
    )


def in_service_during(first_month: pl.Expr, last_month: pl.Expr) -> pl.Expr:
    return (pl.col("in_service_from") <= last_month) & (pl.col("in_service_to") >= first_month)


def fuel_after_end(batch: Batch) -> pl.DataFrame:
    """Warn of each furnace that still gets fuel after its `end_date`, of its own or as its share of the site's."""
    if not batch.furnaces["end_date"].count():
        return no_findings()
    month, end_date = pl.col("month"), batch.of_furnace("end_date")
    rows = batch.monthly.filter(end_date.is_not_null(), month != AVERAGE, pl.col("quantity") > 0)
    # A last bill comes a month late, and a longer record is spread over months after the end.
    allowed = batch.of_stream("record_days").fill_null(0).clip(_MONTH_DAYS)
    late = rows.filter((first_day(month) - end_date).dt.total_days() >= allowed)
    last = late.group_by("furnace").agg(last=label(month.max()))
    return findings(batch.named(last), "fuel_after_end", end_date=end_date)


def not_closed(issues: pl.DataFrame) -> pl.DataFrame:
    """The `site_id` and months in service of furnaces with an open `fuel_after_end`. Their fuel may go on for good."""
    return issues.filter(code="fuel_after_end", accepted=False).select(
        "site_id", in_service_from=month_number(EARLIEST), in_service_to=month_number(LATEST)
    )
