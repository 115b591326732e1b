"""A bad row spoils its furnace, and only its furnace, unless its date lies outside every period in use."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import AVERAGE, first_day, month_of
from fuelswitch.schemas.near_ids import loosely

VERDICT = ("source", "source_row", "source_column", "first_month", "furnace", "matters")
_BOUNDS = ("base_from", "base_to", "monitored_from")
_CELL = ["source", "source_row", "source_column"]


def in_use(base_from: pl.Expr, base_to: pl.Expr, monitored_from: pl.Expr, *, this_month: int) -> pl.Expr:
    """Whether the months from `first_month` to `last_month` touch the base period or a monitored month."""
    first, last = pl.col("first_month"), pl.col("last_month")
    is_monitored = (last >= monitored_from) & (first < this_month) & (monitored_from < this_month)
    return ((last >= base_from) & (first < base_to)) | is_monitored


def record_in_use(batch: Batch) -> pl.Expr:
    """`in_use` for records, by their account's periods. An average is always in use."""
    bounds = map(batch.of_account, _BOUNDS)
    return (pl.col("first_month") == AVERAGE) | in_use(*bounds, this_month=batch.reference.this_month)


def one_per_stream(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The record that stands for a fault of many: each stream's first that is in use, else its first."""
    return rows.sort(~record_in_use(batch), "slot", "row").unique("stream", keep="first", maintain_order=True)


def impact_on_furnaces(rows: pl.DataFrame, this_month: int) -> pl.DataFrame:
    """A verdict for each bad row and furnace. A row without a readable date may be of any time, so it matters."""
    is_undated = pl.col("first_month").fill_null(AVERAGE) == AVERAGE
    matters = is_undated | in_use(*map(pl.col, _BOUNDS), this_month=this_month).fill_null(True)
    return rows.with_columns(pl.col("source_column").cast(pl.String), matters=matters).select(VERDICT)


def with_months(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(first_month=month_of(pl.col("period_start")), last_month=month_of(pl.col("period_end")))


def verdicts(batch: Batch) -> pl.DataFrame:
    """For each rejected record or unreadable file, and each furnace that it reaches: whether it `matters`."""
    rejected = batch.left_out.filter(pl.col("fate") == "rejected")
    rows = (
        rejected.with_columns(batch.of_row("source_row"), batch.of_row("source_column"))
        .join(batch.account_furnaces, on="account", how="left")
        .with_columns(batch.of_furnace(name).fill_null(batch.of_account(name)) for name in _BOUNDS)
    )
    furnaces = batch.furnaces.select("site_id", "furnace", *_BOUNDS, registered="furnace_id")
    invalidated = with_months(batch.invalidations).join(furnaces, on="site_id")
    invalidated = invalidated.filter((loosely("furnace_id") == loosely("registered")).fill_null(True))
    return pl.concat([impact_on_furnaces(part, batch.reference.this_month) for part in (rows, invalidated)])


def downgrade_unused_errors(found: pl.DataFrame, judged: pl.DataFrame) -> pl.DataFrame:
    """Turn the errors of rows that matter to no furnace into warnings, and give each row's findings its month."""
    if judged.is_empty():
        return found
    month = pl.when(pl.col("first_month") != AVERAGE).then(first_day(pl.col("first_month")))
    judged = judged.with_columns(row_month=month)
    # With months across the columns one row holds many records, and a finding may be about one cell or all of them.
    by_cell = judged.group_by(_CELL).agg(cell_matters=pl.col("matters").any(), cell_month=pl.col("row_month").min())
    by_row = judged.group_by(_CELL[:2]).agg(pl.col("matters").any(), pl.col("row_month").min())
    return (
        found.join(by_cell, on=_CELL, how="left", maintain_order="left")
        .join(by_row, on=_CELL[:2], how="left", maintain_order="left")
        .with_columns(
            severity=pl.when(pl.coalesce("cell_matters", "matters", True))
            .then("severity")
            .otherwise(pl.lit("warning")),
            month=pl.coalesce("month", "cell_month", "row_month"),
        )
        .select(found.columns)
    )
