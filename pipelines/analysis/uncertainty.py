"""The 95% range of a reduction, from how much each fuel's heating value and carbon factor vary among samples.

Each fuel has two independent relative errors, the same in every furnace. They are carried to first order: an
error's effects are added up over furnaces, and only then are different errors added in quadrature.
"""

import polars as pl

from fuelswitch.pipelines.analysis.tables.figures import Figures
from fuelswitch.schemas.sums import total_if_all

_Z_95 = 1.959964
# Where an error cancels, rounding leaves far less than this share of the furnace's CO2.
_ROUNDING = 1e-9
_ERRORS = ("hhv", "carbon")


def factor_errors(figures: Figures) -> pl.DataFrame:
    """A row per `ok` furnace and fuel: the tonnes by which one standard deviation of each error moves the reduction.

    `furnace` is a row of `figures.furnaces`. Null where the error matters and its spread is not published.
    """
    furnaces = figures.furnaces.select("site_id", "furnace_id", "status").with_row_index("furnace")
    co2, heat = pl.col("co2_t"), pl.col("energy_gj")
    signed = pl.when(pl.col("phase") == "baseline").then(co2).otherwise(-co2)
    # What was invoiced as heat, or is electricity, does not depend on a heating value. Nor does a derived quantity
    # on its own: it is divided by it and then multiplied.
    is_weighed = pl.col("is_measured") & (pl.col("unit") != "MWh") & (heat != 0)
    weighed_heat = pl.when(is_weighed).then(heat - pl.col("invoiced_heat_gj").fill_null(0)).otherwise(0.0)
    rows = (
        figures.fuels.join(furnaces.filter(status="ok"), on=["site_id", "furnace_id"], maintain_order="left")
        .select(
            *("furnace", "fuel"),
            carbon=signed,
            hhv=pl.when(is_weighed).then(signed * weighed_heat / heat).otherwise(0.0),
            weighed_heat=weighed_heat,
            measured_heat=pl.when("is_measured").then(heat).otherwise(0.0),
            derived=pl.when(~pl.col("is_measured")).then(signed).otherwise(0.0),
            size=co2.abs(),
        )
        .set_sorted("furnace")
    )
    sums = rows.group_by("furnace").agg(total_if_all(pl.col(name)) for name in ("measured_heat", "derived", "size"))
    # In every method the derived quantities are in proportion to the measured heat.
    passed_on = pl.col("derived") * pl.col("weighed_heat") / pl.col("measured_heat")
    effects = (
        rows.drop("measured_heat", "derived", "size")
        .join(sums, on="furnace", maintain_order="left")
        .with_columns(pl.col("hhv") + pl.when(pl.col("measured_heat") != 0).then(passed_on).otherwise(0.0))
        .group_by("furnace", "fuel", maintain_order=True)
        .agg(*(total_if_all(pl.col(name)) for name in _ERRORS), pl.col("size").first())
        .join(figures.reference.spreads, on="fuel", how="left", maintain_order="left")
    )
    return effects.select(
        *("furnace", "fuel", furnaces["site_id"].gather(effects["furnace"])),
        *(
            pl.when(pl.col(name).abs() <= _ROUNDING * pl.col("size"))
            .then(0.0)
            .otherwise(pl.col(name) * pl.col(f"{name}_rel_sd"))
            .alias(name)
            for name in _ERRORS
        ),
    )


def with_range(rows: pl.DataFrame, errors: pl.DataFrame, by: str | None) -> pl.DataFrame:
    """Add the range to rows by `furnace`, `site_id` or nothing. A total has none if one of its furnaces has none."""
    key = by or "everything"
    shared = errors.with_columns(everything=True)
    if by != "furnace":
        shared = shared.group_by(key, "fuel", maintain_order=True).agg(total_if_all(pl.col(name)) for name in _ERRORS)
    variance = pl.col("variance")
    variances = (
        shared.with_columns(variance=pl.col("hhv") ** 2 + pl.col("carbon") ** 2)
        .group_by(key)
        .agg(total_if_all(variance))
    )
    reduction, half_width = pl.col("co2_reduction_t"), _Z_95 * variance.sqrt()
    return (
        rows.with_columns(everything=True)
        .join(variances, on=key, how="left", maintain_order="left")
        .with_columns(co2_reduction_low_t=reduction - half_width, co2_reduction_high_t=reduction + half_width)
    )
