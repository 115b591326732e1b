"""The summary's part on the chosen plan, and on how it fares in each scenario."""

from typing import Any

import polars as pl
from rich.table import Table

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.interfaces.terminal.figures import figure_table, whole
from fuelswitch.schemas.decisions import BASE_SCENARIO
from fuelswitch.schemas.messages import Language, say

_SHOWN = 10
_FIGURES = (
    *("budget", "reduction_target_t", "reachable_reduction_t", "selected_count", "candidate_count"),
    *("co2_reduction_t", "net_capex", "npv"),
)


def decision_parts(results: Results) -> list[str | Table]:
    scenarios, lang = results.table("scenarios"), results.lang
    if scenarios.is_empty():
        return []
    if (scenarios["goal"] == "none").all():
        return [say("decisions.no_goal", lang)]
    base = scenarios.row(by_predicate=pl.col("scenario") == BASE_SCENARIO, named=True)
    parts: list[str | Table] = [] if base["goal"] == "none" else [_verdict(base, lang)]
    if base["selected_count"]:
        chosen = results.tables["options"].filter("selected", scenario=BASE_SCENARIO).collect()
        parts.append(_chosen(chosen, base["site_net_capex"], lang))
    if scenarios.height > 1:
        parts.append(_side_by_side(scenarios, lang))
    return parts


def _verdict(row: dict[str, Any], lang: Language) -> str:
    figures = {name: whole(row[name]) for name in _FIGURES}
    if not row["candidate_count"]:
        key = "no_candidates"
    elif row["outcome"] == "unreachable":
        key = "unreachable"
        figures["reachable_reduction_t"] = whole(int(row["reachable_reduction_t"]))
    else:
        key = "not_found" if row["co2_reduction_t"] is None else "plan"
    goal = say(f"decisions.goal.{row['goal']}", lang, currency=row["currency"], **figures)
    return say(f"decisions.{key}", lang, goal=goal, **figures)


def _headings(lang: Language, *keys: str) -> list[str]:
    return [say(f"decisions.{key}", lang) for key in keys]


def _chosen(chosen: pl.DataFrame, site_net_capex: float, lang: Language) -> Table:
    table = figure_table(_headings(lang, "chosen", "option"), _headings(lang, "tonnes", "net_capex", "payback"))
    chosen = chosen.sort("co2_reduction_t", descending=True, maintain_order=True)
    for row in chosen.head(_SHOWN).iter_rows(named=True):
        payback = "-" if row["payback_years"] is None else f"{row['payback_years']:,.1f}"
        figures = whole(row["co2_reduction_t"]), whole(row["net_capex"]), payback
        table.add_row(f"{row['site_id']} / {row['furnace_id']}", row["option_id"], *figures)
    if (rest := chosen.slice(_SHOWN)).height:
        sums = rest.select("co2_reduction_t", "net_capex").sum().row(0)
        table.add_row(say("decisions.more", lang, count=whole(rest.height)), "", *map(whole, sums))
    if site_net_capex:
        table.add_row(say("decisions.site_costs", lang), "", "", whole(site_net_capex))
    return table


def _side_by_side(scenarios: pl.DataFrame, lang: Language) -> Table:
    table = figure_table(_headings(lang, "scenario"), [*_headings(lang, "furnaces", "tonnes", "net_capex"), "NPV"])
    in_order = scenarios.sort(pl.col("scenario") != BASE_SCENARIO, "scenario")
    for name, *figures in in_order["scenario", "selected_count", "co2_reduction_t", "net_capex", "npv"].iter_rows():
        table.add_row(name, *map(whole, figures))
    return table
