"""The factors behind a sum of fuel, weighted by what was bought, and where they came from."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch

_AND = " | "


def distinct_sources() -> pl.Expr:
    """For `group_by`: each source once."""
    return pl.col("factor_source").str.split(_AND).explode().drop_nulls().unique().sort().str.join(_AND)


def weighted(amount: str, usual: pl.Expr) -> pl.Expr:
    """`amount` per unit of `quantity`. Where that is the `usual` factor but for rounding, the factor as printed."""
    ratio = pl.col(amount) / pl.col("quantity")
    return pl.when((pl.col("quantity") == 0) | ratio.is_close(usual, rel_tol=1e-12)).then(usual).otherwise(ratio)


def with_provenance(sums: pl.DataFrame, months: pl.DataFrame, batch: Batch, by: list[str]) -> pl.DataFrame:
    """Describe `sums`, which add up the streams and months in `months` and have a row for each `by`."""
    dated = batch.dated_factors
    if dated.height:
        dated = dated.join(months, on=["stream", "month"], how="semi")
    dated = dated.group_by(by).agg(
        dated_source=distinct_sources(),
        dated_set=pl.when(~pl.col("factor_set").has_nulls()).then(pl.col("factor_set").first()),
        dated_supplied=pl.col("is_supplied").all(),
    )
    is_dated = pl.col("dated_source").is_not_null()
    return (
        sums.join(dated, on=by, how="left", maintain_order="left")
        .with_columns(
            *(batch.of_stream(name) for name in ("fuel", "unit", "state", "is_biogenic")),
            hhv_gj_per_unit=weighted("energy_gj", batch.of_stream("hhv_gj_per_unit")),
            co2_t_per_unit=weighted("co2_t", batch.of_stream("co2_t_per_unit")),
            factor_source=pl.coalesce("dated_source", batch.of_stream("factor_source")),
            factor_set=pl.when(is_dated).then("dated_set").otherwise(batch.of_stream("factor_set")),
            is_supplied=pl.coalesce("dated_supplied", batch.of_stream("is_supplied")),
        )
        .drop("dated_source", "dated_set", "dated_supplied")
    )
