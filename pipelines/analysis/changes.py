"""Why each furnace's figures moved between two runs."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.analysis.stepwise import (
    FUEL_TERMS,
    PLAN_TERMS,
    ROUNDING,
    STEPS,
    old,
    with_steps,
    with_variable_price,
)
from fuelswitch.schemas.outputs import MEASURES

_ID = ("site_id", "furnace_id")
# A saving is a difference, so its rounding error goes by the size of what was subtracted.
_SIZES = {
    "baseline_co2_t": ("baseline_co2_t",),
    "co2_reduction_t": ("baseline_co2_t", "project_co2_t", "co2_reduction_t"),
    "cost_saving": ("baseline_cost", "project_cost"),
}
_FURNACE_TERMS = (*PLAN_TERMS, *MEASURES, "project_co2_t", "baseline_cost", "project_cost", "share_pct", "currency")


@dataclass(frozen=True)
class RunTables:
    """Two of a run's published tables."""

    furnaces: pl.DataFrame
    fuels: pl.DataFrame


def changes_between(before: RunTables, now: RunTables) -> pl.DataFrame:
    """The rows of the `changes` table."""
    moved = pl.any_horizontal(pl.col(name).ne_missing(old(name)) for name in (*MEASURES, "status"))
    furnaces = _side_by_side(before.furnaces, now.furnaces, _ID, _FURNACE_TERMS).filter(moved).with_row_index("furnace")
    numbers = furnaces.select("furnace", *_ID)
    old_fuels, new_fuels = (
        with_variable_price(run.fuels).select(*_ID, "phase", "fuel", *FUEL_TERMS).join(numbers, on=_ID)
        for run in (before, now)
    )
    fuels = _side_by_side(old_fuels, new_fuels, ("furnace", "phase", "fuel"), FUEL_TERMS)
    furnaces = with_steps(furnaces, fuels)
    rows = pl.concat(part for measure in MEASURES for part in _causes(furnaces, measure))
    return rows.with_columns(previous_as_of=before.furnaces["as_of"].first())


def _side_by_side(
    before: pl.DataFrame, now: pl.DataFrame, key: tuple[str, ...], terms: tuple[str, ...]
) -> pl.DataFrame:
    earlier = before.select(*key, pl.col(terms).name.suffix("_old"))
    return now.select(*key, *terms).join(earlier, on=key, how="full", coalesce=True, maintain_order="left_right")


def _causes(furnaces: pl.DataFrame, measure: str) -> list[pl.DataFrame]:
    """A frame for each cause. `portfolio_delta` counts a figure only while it is in the totals."""
    was, now = old(measure), pl.col(measure)
    was_counted = was.is_not_null() & (old("status") == "ok")
    is_counted = now.is_not_null() & (pl.col("status") == "ok")

    def rows(cause: str, where: pl.Expr, delta: pl.Expr, counts: pl.Expr, in_total: pl.Expr) -> pl.DataFrame:
        row = {"delta": delta, "portfolio_delta": pl.when(counts).then(in_total).otherwise(0.0)}
        return furnaces.lazy().filter(where).select(*_ID, measure=pl.lit(measure), cause=pl.lit(cause), **row).collect()

    furnaces = _without_rounding(furnaces, measure)
    enters, leaves = is_counted & ~was_counted, was_counted & ~is_counted
    gains, loses = was.is_null() & now.is_not_null(), was.is_not_null() & now.is_null()
    stays = was_counted & is_counted
    return [
        *(rows(step, pl.col(f"by_{step}") != 0, pl.col(f"by_{step}"), stays, pl.col(f"by_{step}")) for step in STEPS),
        rows("added", gains | enters, pl.when(gains).then(now).otherwise(0.0), enters, now),
        rows("removed", loses | leaves, pl.when(loses).then(0 - was).otherwise(0.0), leaves, 0 - was),
    ]


def _without_rounding(furnaces: pl.DataFrame, measure: str) -> pl.DataFrame:
    """Add `by_quantity` and so on. A step that is only rounding joins its neighbour, so that they still add up."""
    noise = ROUNDING * pl.max_horizontal(pl.col(name, f"{name}_old").abs() for name in _SIZES[measure])
    furnaces = furnaces.with_columns(noise=noise, at=old(measure))
    at, goal, noise = pl.col("at"), pl.col("goal"), pl.col("noise")
    furnaces = furnaces.with_columns(goal=pl.when((pl.col(measure) - at).abs() <= noise).then(at).otherwise(measure))
    for step in STEPS:
        value = goal if step == STEPS[-1] else pl.col(f"{measure}_{step}")
        arrives, is_real = (value - goal).abs() <= noise, value.is_finite() & ((value - at).abs() > noise)
        moved = pl.when(arrives).then(goal).when(is_real).then(value).otherwise(at)
        furnaces = furnaces.with_columns(pl.when(goal.is_not_null()).then(moved - at).alias(f"by_{step}"), at=moved)
    return furnaces
