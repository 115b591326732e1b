"""Sums for each site and for the portfolio, each with the number of furnaces that it covers."""

import polars as pl

from fuelswitch.schemas.sums import total_if_any

_ENERGY_AND_CO2 = (
    *("baseline_energy_gj", "baseline_co2_t", "baseline_crude_oil_kl"),
    *("project_energy_gj", "project_co2_t", "project_crude_oil_kl", "leakage_co2_t", "co2_reduction_t"),
)
_COSTS = ("baseline_cost", "project_cost", "cost_saving")
IS_OK = pl.col("status") == "ok"
IS_COSTED = IS_OK & pl.col("cost_saving").is_not_null()


def totals(furnaces: pl.DataFrame, by: str) -> pl.DataFrame:
    """A row for each value of `by`."""
    has_baseline, is_started = pl.col("baseline_co2_t").is_not_null(), IS_OK & pl.col("is_started")
    counts = {
        "ok_count": IS_OK,
        "costed_count": IS_COSTED,
        "baseline_count": has_baseline,
        "started_count": is_started,
        "error_count": pl.col("status") == "error",
    }
    sums = {
        **{name: pl.when(IS_OK).then(name) for name in _ENERGY_AND_CO2},
        **{name: pl.when(IS_COSTED).then(name) for name in _COSTS},
        **{f"all_{name}": pl.col(name) for name in _ENERGY_AND_CO2[:3]},
        "started_reduction_t": pl.when(is_started).then("co2_reduction_t").when(IS_OK).then(0.0),
        # A furnace whose coke is unrecorded has a reduction but no baseline, and would inflate the percentage.
        "comparable_t": pl.when(IS_OK & has_baseline).then("co2_reduction_t"),
    }
    baseline = pl.col("baseline_co2_t")
    return (
        furnaces.select(by, "site_name", "currency", "last_record_month", **counts, **sums)
        .group_by(by)
        .agg(
            pl.col("site_name", "currency").drop_nulls().first(),
            pl.col("last_record_month").max(),
            pl.col(list(counts)).sum(),
            *(total_if_any(pl.col(name)) for name in sums),
            furnace_count=pl.len(),
        )
        .with_columns(co2_reduction_pct=pl.when(baseline > 0).then(100 * pl.col("comparable_t") / baseline))
    )
