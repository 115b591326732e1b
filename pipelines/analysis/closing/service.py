"""When a furnace is in service, and so expected to have records."""

import polars as pl

from fuelswitch.schemas.months import EARLIEST, LATEST, month_number, month_of


def with_service_months(furnaces: pl.DataFrame) -> pl.DataFrame:
    """Add `in_service_from` and `in_service_to`, both included. Without the register's dates, that is always."""
    return furnaces.with_columns(
        in_service_from=month_of(pl.col("first_service_date")).fill_null(month_number(EARLIEST)),
        in_service_to=month_of(pl.col("end_date")).fill_null(month_number(LATEST)),
    )


def in_service_during(first_month: pl.Expr, last_month: pl.Expr) -> pl.Expr:
    return (pl.col("in_service_from") <= last_month) & (pl.col("in_service_to") >= first_month)
