"""The best plan for a scenario's goal."""

import math
from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.analysis.decisions.economics import REDUCES
from fuelswitch.schemas.settings import Economics

# For each run of the solver. A scenario takes up to two.
TIME_LIMIT_S = 20.0
_IDS = ["site_id", "furnace_id"]
_REDUCTION = pl.col("co2_reduction_t")


@dataclass(frozen=True)
class Selection:
    # All of them, with `selected` and `excluded_because`.
    options: pl.DataFrame
    goal: str
    outcome: str
    gap_pct: float | None = None
    reachable_reduction_t: float | None = None


def select_plan(options: pl.DataFrame, economics: Economics, time_limit_s: float = TIME_LIMIT_S) -> Selection:
    """`options` are appraised, have their site's costs, and come in a fixed order, which settles exact ties."""
    budget, target = economics.budget, economics.reduction_target_t
    options = options.with_columns(selected=False, excluded_because=_exclusion(needs_npv=target is not None))
    if budget is None and target is None:
        return Selection(options, "none", "no_goal")
    goal = "budget" if target is None else "target" if budget is None else "target_within_budget"
    candidates = options.with_row_index("row").filter(pl.col("excluded_because").is_null())
    if budget is not None:
        candidates = candidates.filter(pl.col("net_capex") + pl.col("site_net_capex") <= budget * (1 + 1e-12))
    if candidates.is_empty():
        nothing = None if target is None else 0.0
        return (
            Selection(options, goal, "unreachable", None, nothing)
            if target
            else Selection(options, goal, "optimal", 0.0, nothing)
        )

    # Importing HiGHS takes time that most runs need not spend.
    from fuelswitch.pipelines.analysis.decisions.solver import MOST_OPTIONS_EXACT, Program

    # When ties are broken, an option without a price counts as one that only costs its capex.
    candidates = candidates.with_columns(pl.col("npv").fill_null(-pl.col("net_capex")))

    def solve(
        among: pl.DataFrame, measure: str, target_t: float | None, start: pl.DataFrame
    ) -> tuple[pl.DataFrame | None, float | None, bool]:
        program = Program(among, measure, budget, target_t)
        solution = program.solve(among["row"].is_in(start["row"].implode()), time_limit_s)
        return None if solution.chosen is None else among.filter(solution.chosen), solution.gap_pct, solution.timed_out

    if budget is None:
        largest = candidates.sort(-_REDUCTION, "row").unique(_IDS, keep="first")
    else:
        greedy = _greedy(candidates, budget)
        found, gap_pct, timed_out = solve(candidates, "co2_reduction_t", None, greedy)
        largest = greedy if found is None else found
    reachable = math.fsum(largest["co2_reduction_t"])
    if target is None:
        # Of plans that reduce as much, the best NPV. In a large portfolio, only each furnace's own ties are looked at.
        if candidates.height > MOST_OPTIONS_EXACT:
            candidates = candidates.join(largest, on=[*_IDS, "co2_reduction_t"], how="semi", maintain_order="left")
        chosen = solve(candidates, "npv", reachable, largest)[0] if candidates.height > largest.height else largest
    else:
        chosen, gap_pct, timed_out = solve(candidates, "npv", target, largest)
    if chosen is None:
        return Selection(options, goal, "time_limit" if timed_out else "unreachable", None, reachable)
    options = options.with_columns(selected=pl.row_index().is_in(chosen["row"].implode()))
    outcome = "time_limit" if timed_out else "optimal"
    return Selection(options, goal, outcome, gap_pct, None if target is None else reachable)


def _exclusion(needs_npv: bool) -> pl.Expr:
    reasons = {
        "started": pl.col("is_started"),
        "closing": pl.col("end_date").is_not_null(),
        "stale_baseline": pl.col("is_stale"),
        "unknown_capex": pl.col("net_capex").is_null(),
        "unknown_site_capex": pl.col("site_net_capex").is_null(),
        "no_reduction": ~REDUCES.fill_null(False),
        "no_npv": pl.col("npv").is_null() & needs_npv,
    }
    return pl.coalesce(pl.when(holds).then(pl.lit(reason)) for reason, holds in reasons.items())


def _greedy(candidates: pl.DataFrame, budget: float) -> pl.DataFrame:
    """The most tonnes for the money first, until it runs out: a fair plan to fall back on if the solver's time does."""
    site_cost = pl.when(pl.struct("site_id", "target_fuel").is_first_distinct()).then("site_net_capex").otherwise(0.0)
    return (
        candidates.sort(pl.col("net_capex") / _REDUCTION, "row")
        .unique(_IDS, keep="first", maintain_order=True)
        .filter((pl.col("net_capex") + site_cost).cum_sum() <= budget)
    )
