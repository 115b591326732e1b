"""What a check reports about purchase rows, and how that becomes findings."""

from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issue_table import locations
from fuelswitch.schemas.issues import findings

_AS_WRITTEN = ("source", "source_row", "source_column", "site_id", "furnace_id", "fuel", "invoice_id")


class Fault(NamedTuple):
    """`rows` has `row` and `stream`, and may name an `other_row`."""

    key: str
    rows: pl.DataFrame


def cited(fault: Fault, batch: Batch) -> pl.DataFrame:
    """The findings, with each row's place and values as they were written."""
    rows = fault.rows
    if rows.is_empty():
        return findings(rows, fault.key)
    if "other_row" in rows:
        other = batch.purchases.select("source", "source_row")[rows["other_row"]]
        rows = rows.with_columns(other.select(other=locations(batch.sources)).to_series())
    value = pl.coalesce(batch.of_row("quantity"), batch.of_row("amount")).cast(pl.String).str.strip_suffix(".0")
    rows = rows.with_columns(
        *(batch.of_row(name) for name in _AS_WRITTEN),
        batch.of_stream("unit"),
        input_unit=batch.of_row("unit"),
        month=batch.of_row("period_start").dt.month_start(),
        source_value=pl.col("source_value") if "source_value" in rows else value,
    )
    return findings(rows.with_columns(pl.col(pl.Categorical).cast(pl.String)), fault.key)
