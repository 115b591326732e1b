"""Furnaces that the purchases name and the register lacks. Their fuel is not counted, so their years are not whole."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import EARLIEST, LATEST, first_month_of_year, fiscal_year_of, month_number, month_of

_FURNACE = ["site_id", "furnace_id"]


def unregistered_service(batch: Batch) -> pl.DataFrame:
    """A row for each, with `site_id` and the months from `in_service_from` to `in_service_to` that its rows span."""
    # A misspelling of a registered furnace is counted as that furnace's fault.
    accounts = batch.accounts.filter(pl.col("problem").str.starts_with("unknown_furnace"))
    accounts = accounts.join(batch.account_furnaces, on="account", how="anti")
    rows = batch.purchases.select(*_FURNACE, "period_start", "period_end")
    rows = rows if accounts.height else rows.clear()
    start_month = batch.reference.settings.fiscal_year_start_month
    last_year = fiscal_year_of(batch.reference.as_of, start_month) - 1
    # A row without a date may be of any time, and a furnace that ran last year is taken to be running still.
    first = month_of(pl.col("period_start")).fill_null(month_number(EARLIEST))
    last = month_of(pl.col("period_end"))
    last = pl.when(last < first_month_of_year(pl.lit(last_year), start_month)).then(last)
    return (
        rows.with_columns(pl.col(_FURNACE).cast(pl.String))
        .join(accounts, on=_FURNACE, how="semi", nulls_equal=True)
        .group_by(_FURNACE)
        .agg(in_service_from=first.min(), in_service_to=last.fill_null(month_number(LATEST)).max())
        .select("site_id", pl.col("in_service_from", "in_service_to").cast(pl.Int32))
    )
