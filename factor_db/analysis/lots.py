"""Rows that share a `lot`: the mean of several samples with its 95% interval, or a blend."""

from collections.abc import Sequence

import polars as pl

from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.statistics import half_width_per_sd

_BLEND_TOLERANCE_PCT = 0.5


def weighted_mean(value: pl.Expr, weight: pl.Expr) -> pl.Expr:
    """The weighted mean of a group. It is null if any value is, since a sum would skip that value."""
    return pl.when((value * weight).null_count() == 0).then((value * weight).sum() / weight.sum())


def lot_faults(rows: pl.DataFrame, key: Sequence[str]) -> Checked:
    """Reject every row of a lot whose rows cannot be put together, or which has a rejected row."""
    share, in_lot = pl.col("blend_pct"), pl.col("lot").is_not_null()
    total = share.sum().over(key)
    is_blend = share.is_not_null().any().over(key)
    is_off = share.is_null().any().over(key) | ((total - 100).abs() > _BLEND_TOLERANCE_PCT)
    shape = pl.struct("unit", pl.col("carbon_t_per_gj").is_null())
    is_unlike = (shape.n_unique().over(key) > 1) | pl.col("hhv_gj_per_unit").is_null().any().over(key)
    has_rejected = pl.col("is_rejected").any().over(key)
    rows, found = checked(
        rows,
        [
            Fault("missing_value.spec_lot", "lot", ~in_lot & share.is_not_null()),
            Fault("bad_number.spec_blend", "blend_pct", in_lot & is_blend & is_off),
            Fault("conflicting_rows.spec_lot", "lot", in_lot & (pl.len().over(key) > 1) & is_unlike & ~has_rejected),
        ],
    )
    return rows.with_columns(is_rejected=pl.when(in_lot).then(has_rejected).otherwise("is_rejected")), found


def is_in_lot(key: Sequence[str]) -> pl.Expr:
    return pl.col("lot").is_not_null() & (pl.len().over(key) > 1) & ~pl.col("is_rejected")


def lot_values(rows: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """A row for each lot of several rows, at its first row's place. Carbon factors are weighted by heat."""
    weight, hhv, lhv = pl.col("blend_pct").fill_null(1.0), pl.col("hhv_gj_per_unit"), pl.col("lhv_gj_per_unit")
    is_blend = pl.col("blend_pct").is_not_null().any()
    sources = pl.col("equation").fill_null("stated values").unique(maintain_order=True).str.join("; ")
    firsts = [name for name in ("source", "source_row", "unit", "is_rejected") if name not in key]
    lots = (
        rows.filter(is_in_lot(key))
        .group_by(key, maintain_order=True)
        .agg(
            pl.col(firsts).first(),
            fuels=pl.col("fuel").unique(maintain_order=True).str.join(" + "),
            hhv_gj_per_unit=weighted_mean(hhv, weight),
            co2_t_per_unit=weighted_mean(pl.col("co2_t_per_unit"), weight),
            carbon_t_per_gj=weighted_mean(pl.col("carbon_t_per_gj"), weight * hhv),
            lhv_gj_per_unit=weighted_mean(lhv, weight),
            net_carbon_t_per_gj=weighted_mean(pl.col("net_carbon_t_per_gj"), weight * lhv),
            samples=pl.when(~is_blend).then(pl.len()),
            hhv_sd=hhv.std(),
            carbon_sd=pl.col("carbon_t_per_gj").std(),
            equation=pl.format(
                "{} of {}: {}", pl.when(is_blend).then(pl.lit("blend")).otherwise(pl.lit("mean")), pl.len(), sources
            ),
        )
    )
    reach = half_width_per_sd(pl.col("samples"))
    return lots.with_columns(
        fuel="fuels",
        hhv_low=hhv - reach * pl.col("hhv_sd"),
        hhv_high=hhv + reach * pl.col("hhv_sd"),
        carbon_low=pl.col("carbon_t_per_gj") - reach * pl.col("carbon_sd"),
        carbon_high=pl.col("carbon_t_per_gj") + reach * pl.col("carbon_sd"),
    )
