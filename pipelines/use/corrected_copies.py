"""A file and its correction: two files that agree on nearly all the times that both cover, but not on all."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch

_LEAST_TIMES = 6
_LEAST_AGREEMENT = 0.8


def rows_of_corrected_copies(differing: pl.DataFrame, rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Those of the `differing` rows that stand in such a pair of files, each with the other's row as `other_row`.

    `rows` are all the records with a quantity that share their time with another file. Files are compared site by site.
    """
    if differing.is_empty():
        return differing
    meter = pl.when(pl.col("meter_id").is_not_null().all().over("slot")).then("meter_id")
    times = rows.group_by("slot", "source", meter.alias("meter"), batch.of_account("site_id")).agg(
        pl.col("invoice_id").min(), pl.col("value").sum().round_sig_figs(11), other_row=pl.col("row").min()
    )
    value, other_value = pl.col("value"), pl.col("value_right")
    is_same_invoice = (pl.col("invoice_id") == pl.col("invoice_id_right")).fill_null(True)
    pair = ["site_id", "source", "source_right"]
    compared = (
        times.join(times.drop("site_id"), on=["slot", "meter"], nulls_equal=True)
        .filter(pl.col("source") != pl.col("source_right"), (value != 0) | (other_value != 0))
        .with_columns(agrees=(value == other_value) & is_same_invoice)
    )
    is_copy = (pl.len() >= _LEAST_TIMES) & (pl.col("agrees").mean() >= _LEAST_AGREEMENT)
    corrected = (
        compared.filter(is_copy.over(pair), value != other_value)
        .group_by("slot", "source", "meter")
        .agg(other_row=pl.col("other_row_right").min())
    )
    return differing.drop("other_row").join(corrected, on=["slot", "source", "meter"], nulls_equal=True)
