"""The best plan on the first screen: what it does, what it is worth, and how far the scenarios move that."""

from dataclasses import dataclass, field
from math import floor
from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.schemas.decisions import BASE_SCENARIO

IS_BASE = pl.col("scenario") == BASE_SCENARIO
Scenario = dict[str, Any]


@dataclass(frozen=True)
class PlanFigure:
    label: str
    value: str
    detail: str = ""
    is_adverse: bool = False


@dataclass(frozen=True)
class PlanSummary:
    text: str
    figures: list[PlanFigure] = field(default_factory=list)


def base_scenario(results: Results) -> Scenario | None:
    rows = results.table("scenarios").filter(IS_BASE)
    return rows.row(0, named=True) if rows.height else None


def goal_of(scenario: Scenario, t: LocaleFormatter) -> str:
    return t(
        f"goal.{scenario['goal']}", budget=t.money(scenario["budget"]), target=figure(scenario["reduction_target_t"])
    )


def assumptions_of(scenario: Scenario, base: Scenario, t: LocaleFormatter) -> str:
    """What differs from the base, apart from the goal."""
    worded = {
        "carbon_price_per_t": t.price(scenario["carbon_price_per_t"]),
        "discount_rate_pct": f"{scenario['discount_rate_pct']:g}",
        "horizon_years": scenario["horizon_years"],
        "factor_sets": scenario["factor_sets"],
    }
    prices = (change.rpartition(" ") for change in (scenario["price_changes"] or "").split(", ") if change)
    return t.listed(
        [
            *(t("assumes.price", fuel=t.fuel(fuel), change=change.replace("-", "−")) for fuel, _, change in prices),
            *(t(f"assumes.{name}", value=value) for name, value in worded.items() if scenario[name] != base[name]),
        ]
    )


def plan_summary(results: Results, t: LocaleFormatter) -> PlanSummary | None:
    """None where there is no goal."""
    base = base_scenario(results)
    if base is None or base["goal"] == "none":
        return None
    goal = goal_of(base, t)
    if base["outcome"] == "unreachable":
        return PlanSummary(t("plan.unreachable", goal=goal, tonnes=figure(floor(base["reachable_reduction_t"]))))
    if not base["selected_count"]:
        return PlanSummary(t("plan.empty", goal=goal))
    text = t.sentences(
        t(
            "plan.largest" if base["goal"] == "budget" else "plan.cheapest",
            goal=goal,
            furnaces=t.count("furnace", base["selected_count"]),
            tonnes=figure(base["co2_reduction_t"]),
            capex=t.money(base["net_capex"]),
        ),
        t("plan.time_limit") if base["outcome"] == "time_limit" else None,
    )
    if base["npv"] is None:
        return PlanSummary(text)
    return PlanSummary(text, [*_values(results.table("scenarios"), base, t), *_paybacks(base, t)])


def _values(scenarios: pl.DataFrame, base: Scenario, t: LocaleFormatter) -> list[PlanFigure]:
    """The base's net present value, then the worst and the best scenario's where they differ from it."""
    carbon = t("plan.with_carbon", price=t.price(base["carbon_price_per_t"])) if base["carbon_price_per_t"] else ""
    figures = [PlanFigure(t("plan.npv", years=base["horizon_years"]), t.money(base["npv"]), carbon, base["npv"] < 0)]
    # A scenario that chooses nothing has a value of zero, which says nothing about the risk of investing.
    ranked = scenarios.filter(pl.col("selected_count") > 0).drop_nulls("npv").sort("npv", maintain_order=True)
    for key, scenario in (("worst", ranked.row(0, named=True)), ("best", ranked.row(-1, named=True))):
        if t.money(scenario["npv"]) != t.money(base["npv"]):
            goal = goal_of(scenario, t) if goal_of(scenario, t) != goal_of(base, t) else ""
            is_another = any(scenario[name] != base[name] for name in ("selected_count", "net_capex"))
            plan = t("plan.another", furnaces=t.count("furnace", scenario["selected_count"])) if is_another else ""
            detail = t.listed(filter(None, (goal, assumptions_of(scenario, base, t), plan)))
            label = t(f"plan.{key}", scenario=clipped(scenario["scenario"]))
            figures.append(PlanFigure(label, t.money(scenario["npv"]), clipped(detail, 160), scenario["npv"] < 0))
    return figures


def _paybacks(base: Scenario, t: LocaleFormatter) -> list[PlanFigure]:
    def years(name: str) -> str:
        return t("never") if base[name] is None else t("plan.years", years=figure(base[name], 1))

    carbon = t("plan.payback_with_carbon", years=years("payback_years")) if base["carbon_price_per_t"] else ""
    return [PlanFigure(t("plan.payback"), years("cash_payback_years"), carbon, base["cash_payback_years"] is None)]
