"""Cancel and rebill: a negative row that mirrors another cancels it, and neither counts."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.use import step_contract, step_named

_VALUE = pl.coalesce("quantity", "amount")
_IS_NEGATIVE = pl.col("is_negative")
_IN_FILE = ["mirror", "source"]


def cancel_mirrored_rows(rows: pl.DataFrame, batch: Batch) -> Changes:
    """A negative row takes its mirror from above it in its file, else from the other files, else from below it.

    A bill that is cancelled and billed again is cancelled in every file that holds it, since exports overlap.
    """
    slots = rows["slot"].filter(rows.select(_VALUE < 0).to_series())
    if slots.is_empty():
        return Changes(rows.clear())
    rows = _with_mirrors(rows.filter(pl.col("slot").is_in(slots.implode()), _VALUE != 0), batch)
    files = _counts_by_file(rows)
    nth = pl.int_range(pl.len()).over(*_IN_FILE, "is_negative")
    cancelled = rows.join(files, on=_IN_FILE, maintain_order="left").filter(
        nth < pl.when(_IS_NEGATIVE).then("negatives_cancelled").otherwise("positives_cancelled")
    )
    first_negative, first_positive = (
        pl.when(side).then("row").min().over("mirror") for side in (_IS_NEGATIVE, ~_IS_NEGATIVE)
    )
    related = pl.when(_IS_NEGATIVE).then(first_positive).otherwise(first_negative)
    return Changes(cancelled.with_columns(step=step_named("cancelled"), related_row=related))


def _with_mirrors(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Number the groups of rows that are equal but for their sign. An amount or id counts only if all have one."""
    is_charge = pl.col("quantity").is_null()
    rows = rows.with_columns(
        map(batch.of_row, ("meter_id", "invoice_id")),
        is_negative=_VALUE < 0,
        is_charge=is_charge,
        magnitude=_VALUE.abs().round_sig_figs(11),
        money=(pl.col("amount") * _VALUE.sign()).round(2),
        # A discount as large as a fixed charge does not cancel it.
        line=pl.when(is_charge).then(batch.of_row("charge_type")),
    )
    key = ["slot", "is_charge", "magnitude", "line"]
    shared = ("money", "meter_id")
    rows = rows.with_columns(pl.when(pl.col(name).is_not_null().all().over(key)).then(name) for name in shared)
    key += shared
    # A credit note may carry the cancelled invoice's number, or one of its own.
    has_both_signs = pl.col("invoice_id").is_not_null() & (_IS_NEGATIVE.n_unique().over(*key, "invoice_id") == 2)
    rows = rows.with_columns(invoice_id=pl.when(has_both_signs).then("invoice_id"))
    return rows.with_columns(
        mirror=pl.col("row").min().over(*key, "invoice_id"),
        bills_in_file=(~_IS_NEGATIVE).sum().over("slot", "source", "is_charge"),
    )


def _counts_by_file(rows: pl.DataFrame) -> pl.DataFrame:
    """How many negative and positive rows of each group each file loses."""
    negatives, positives, above = pl.col("negatives"), pl.col("positives"), pl.col("above")
    is_above = ~_IS_NEGATIVE & (pl.col("row") < pl.col("row").filter(_IS_NEGATIVE).max())
    files = rows.group_by(_IN_FILE).agg(
        pl.col("bills_in_file").first(),
        negatives=_IS_NEGATIVE.sum(),
        positives=(~_IS_NEGATIVE).sum(),
        above=is_above.sum(),
    )
    files = files.with_columns(above=pl.min_horizontal(above, negatives))
    # A later file than the credit note's holds the new bill, if an earlier one holds the old and the note's has none.
    is_earlier = (negatives == 0) & (pl.col("source") < pl.when(negatives > 0).then("source").max().over("mirror"))
    is_rebilled = pl.col("bills_in_file") > above
    may_be_new = pl.col("is_earlier").any().over("mirror") & ~((negatives > 0) & is_rebilled).any().over("mirror")
    files = files.with_columns(is_earlier=is_earlier.fill_null(False)).with_columns(
        holds_original=(negatives == 0) & (pl.col("is_earlier") | ~may_be_new)
    )
    wanted = pl.when(is_rebilled).then(negatives).otherwise(negatives - above).max().over("mirror")
    available = pl.when("holds_original").then(positives).otherwise(0).max().over("mirror")
    elsewhere = pl.min_horizontal(negatives - above, available)
    below = pl.min_horizontal(negatives - above - elsewhere, positives - above)
    return files.select(
        *_IN_FILE,
        negatives_cancelled=above + elsewhere + below,
        positives_cancelled=pl.when("holds_original").then(wanted).otherwise(above + below),
    )


STEP = Step(cancel_mirrored_rows, step_contract("cancellations", "related_row", "step"))
