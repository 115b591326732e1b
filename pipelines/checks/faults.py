"""What a check reports about records, how that becomes findings, and which records an error rejects."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.inputs import FATE
from fuelswitch.schemas.issue_table import locations, with_acceptance
from fuelswitch.schemas.issues import findings, gathered

_AS_WRITTEN = ("source", "source_row", "source_column", "site_id", "furnace_id", "fuel", "invoice_id")


class RowFault(NamedTuple):
    """A message key and the records that it is about. `rows` has `row` and `stream`, and may name an `other_row`."""

    key: str
    rows: pl.DataFrame


Check = Callable[[pl.DataFrame, Batch], list[RowFault]]


def run_checks(checks: Iterable[Check], batch: Batch) -> Batch:
    """Run every check on the counted records, and apply the faults."""
    return apply_faults([fault for check in checks for fault in check(batch.counted, batch)], batch)


def apply_faults(faults: list[RowFault], batch: Batch) -> Batch:
    """Add the findings, and reject the records with an error that nobody has signed off."""
    faults = [fault for fault in faults if fault.rows.height]
    if not faults:
        return batch
    found = gathered(_as_findings(fault, batch) for fault in faults)
    numbers = pl.concat(fault.rows["row"] for fault in faults)
    is_open_error = (pl.col("severity") == "error") & pl.col("accepted_reason").is_null()
    rejected = numbers.filter(with_acceptance(found, batch.reference.accepted).select(is_open_error).to_series())
    batch = batch.advanced(found)
    if rejected.is_empty():
        return batch
    return leave_out(batch, pl.when(pl.col("row").is_in(rejected.implode())).then(pl.lit("rejected", FATE)))


def leave_out(batch: Batch, fate: pl.Expr) -> Batch:
    """Move the counted records that have a `fate` to those left out."""
    fates = batch.counted.select(fate=fate).to_series()
    if not fates.count():
        return batch
    leaving = batch.counted.with_columns(fates).filter(fates.is_not_null())
    return batch.advanced(
        counted=batch.counted.filter(fates.is_null()), left_out=pl.concat([batch.left_out, leaving], how="diagonal")
    )


def _as_findings(fault: RowFault, batch: Batch) -> pl.DataFrame:
    """The findings, with each row's place and values as they were written."""
    rows = fault.rows
    if "other_row" in rows:
        other = batch.purchases.select("source", "source_row")[rows["other_row"]]
        rows = rows.with_columns(other.select(other=locations(batch.sources)).to_series())
    value = (
        pl.coalesce(map(batch.of_row, ("quantity", "meter_reading", "amount"))).cast(pl.String).str.strip_suffix(".0")
    )
    rows = rows.with_columns(
        *(batch.of_row(name) for name in _AS_WRITTEN),
        batch.of_stream("unit"),
        input_unit=batch.of_row("unit"),
        month=batch.of_row("period_start").dt.month_start(),
        source_value=pl.col("source_value") if "source_value" in rows else value,
    )
    return findings(rows.with_columns(pl.col(pl.Categorical).cast(pl.String)), fault.key)
