"""Months as whole numbers (year × 12 + month − 1), so that periods are plain arithmetic."""

from datetime import date
from functools import cache

import polars as pl

EARLIEST, LATEST = date(1900, 1, 1), date(2299, 12, 1)
# Stands in for the month of a ready 3-year average, which has none.
AVERAGE = 0


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


@cache
def _calendar() -> tuple[pl.Series, pl.Series]:
    """Each day's month and each month's first day. Looking up is several times faster than calendar arithmetic."""
    days = pl.date_range(EARLIEST, LATEST, eager=True)
    return days.dt.year() * 12 + days.dt.month() - 1, days.filter(days.dt.day() == 1)


def _look_up(table: pl.Series, position: pl.Expr) -> pl.Expr:
    return pl.lit(table).gather(position.clip(0, table.len() - 1))


def month_of(day: pl.Expr) -> pl.Expr:
    return _look_up(_calendar()[0], day.cast(pl.Int32) - (EARLIEST - date(1970, 1, 1)).days)


def first_day(month: pl.Expr) -> pl.Expr:
    return _look_up(_calendar()[1], month - month_number(EARLIEST))


def last_day(month: pl.Expr) -> pl.Expr:
    return (first_day(month + 1).cast(pl.Int32) - 1).cast(pl.Date)


def days_between(first: pl.Expr, last: pl.Expr) -> pl.Expr:
    """Both ends included."""
    return last.cast(pl.Int32) - first.cast(pl.Int32) + 1


def fiscal_year(month: pl.Expr, start_month: int) -> pl.Expr:
    return (month - (start_month - 1)) // 12


def fiscal_year_of(day: date, start_month: int) -> int:
    return (month_number(day) - (start_month - 1)) // 12


def first_month_of_year(year: pl.Expr, start_month: int) -> pl.Expr:
    return year * 12 + (start_month - 1)


def label(month: pl.Expr) -> pl.Expr:
    """As in 2025-04."""
    return pl.format("{}-{}", month // 12, (month % 12 + 1).cast(pl.String).str.zfill(2))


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
