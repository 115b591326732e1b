"""A scenario's abatement curve and its row of the `scenarios` table."""

import polars as pl

from fuelswitch.pipelines.analysis.decisions.economics import appraised
from fuelswitch.pipelines.analysis.decisions.selection import Selection
from fuelswitch.schemas.settings import Economics, Scenario
from fuelswitch.schemas.sums import total, total_if_any

_IDS = ["site_id", "furnace_id"]
_PLAN_SUMS = ("co2_reduction_t", "project_co2_t", "cost_saving", "other_cost_change_per_year", "net_capex")


def abatement_curve(options: pl.DataFrame) -> pl.DataFrame:
    """One bar a furnace, since its options exclude each other and their widths could not be added."""
    cost, reached = pl.col("abatement_cost_per_t"), pl.col("co2_reduction_t").cum_sum()
    return (
        options.filter(cost.is_not_null(), ~pl.col("is_started"), ~pl.col("is_stale"), pl.col("end_date").is_null())
        .sort(~pl.col("selected"), cost, "option_id")
        .unique(_IDS, keep="first")
        .sort(cost, *_IDS)
        .with_row_index("rank", offset=1)
        .with_columns(reduction_from_t=reached.shift(fill_value=0.0), cumulative_reduction_t=reached)
    )


def scenario_row(scenario: Scenario, selection: Selection) -> pl.DataFrame:
    options = selection.options
    register = options.filter(kind="plan").select(
        register_count=pl.len(),
        register_costed_count=pl.col("cost_saving").count(),
        register_reduction_t=total_if_any(pl.col("co2_reduction_t")),
        register_cost_saving=total_if_any(pl.col("cost_saving")),
    )
    chosen = options.filter("selected")
    plan = _plan(chosen, scenario)
    has_plan = selection.outcome == "optimal" or chosen.height > 0
    changes = ", ".join(f"{fuel} {pct:+g}%" for fuel, pct in sorted(scenario.price_change_pct.items()))
    facts = {
        **scenario.model_dump(include=set(Economics.model_fields)),
        "factor_sets": ", ".join(scenario.factor_sets or ()),
        "price_changes": changes or None,
        "goal": selection.goal,
        "outcome": selection.outcome,
        "gap_pct": selection.gap_pct,
        "reachable_reduction_t": selection.reachable_reduction_t,
        "candidate_count": options.filter(pl.col("excluded_because").is_null()).n_unique(_IDS),
        "selected_count": chosen.height,
    }
    return register.hstack(plan if has_plan else plan.clear(1)).with_columns(
        pl.lit(value).alias(name) for name, value in facts.items()
    )


def _plan(chosen: pl.DataFrame, economics: Economics) -> pl.DataFrame:
    """The chosen options and their sites' costs, appraised as one."""
    site_costs = pl.col("site_net_capex").filter(pl.struct("site_id", "target_fuel").is_first_distinct())
    sums = chosen.select(
        *(total(pl.col(name)) for name in _PLAN_SUMS),
        total(site_costs),
        is_costed=pl.col("cost_saving").null_count() == 0,
    )
    whole = sums.with_columns(
        pl.col("net_capex") + pl.col("site_net_capex"), cost_saving=pl.when("is_costed").then("cost_saving")
    )
    return appraised(whole, economics)
