"""The table under the cost curve that says why the best plan leaves out some of its cheap bars."""

from dataclasses import replace
from typing import Any

import polars as pl

from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import ReportTable
from fuelswitch.pipelines.publish.report.plan import Scenario

_MOST_LISTED = 8


def passed_over(curve: pl.DataFrame, base: Scenario, t: LocaleFormatter) -> ReportTable | None:
    """A bar is cheap if it pays for itself, or costs less a tonne than one that was chosen."""
    if base["outcome"] not in ("optimal", "time_limit"):
        return None
    cost = pl.col("abatement_cost_per_t")
    site_works_are_paid = pl.col("selected").any().over("site_id", "target_fuel")
    cheap = curve.with_columns(site_works=pl.when(site_works_are_paid).then(0.0).otherwise("site_net_capex")).filter(
        ~pl.col("selected"), cost < pl.max_horizontal(cost.filter("selected").max(), 0)
    )
    if cheap.is_empty():
        return None
    rows = cheap.head(_MOST_LISTED)
    columns = [
        t.furnace_column(rows),
        t.figure_column("cost_per_t", rows["abatement_cost_per_t"], t("unit.per_t", unit=t.currency_name)),
        t.tonnes_column("reduction", rows["co2_reduction_t"]),
        t.money_column("net_capex", rows["net_capex"], yearly=False),
        t.text_column("why_not", (_reason(bar, base, t) for bar in rows.iter_rows(named=True))),
    ]
    table = ReportTable(t("passed_over"), columns, lead=_rule(base, t))
    if cheap.height > rows.height:
        cut = t("passed_over.cut", shown=rows.height, count=figure(cheap.height))
        return replace(table, lead=t.sentences(table.lead, cut))
    return table


def _rule(base: Scenario, t: LocaleFormatter) -> str:
    spent = None
    if base["budget"] is not None and base["selected_count"]:
        left, per_t = base["budget"] - base["net_capex"], base["net_capex"] / base["co2_reduction_t"]
        spent = t("passed_over.spent", left=t.money(max(left, 0)), per_t=t.price(float(f"{per_t:.3g}")))
    return t.sentences(t("passed_over.budget" if base["goal"] == "budget" else "passed_over.target"), spent)


def _reason(bar: dict[str, Any], base: Scenario, t: LocaleFormatter) -> str:
    if bar["site_works"] is None:
        return t("why_not.unknown_site_capex")
    needed, budget = bar["net_capex"] + bar["site_works"], base["budget"]
    if budget is not None and needed > budget:
        reason = t("why_not.over_budget")
    elif budget is not None and needed > budget - (base["net_capex"] or 0):
        reason = t("why_not.no_money_left", per_t=t.price(float(f"{needed / bar['co2_reduction_t']:.3g}")))
    else:
        reason = t("why_not.unproved" if base["goal"] == "budget" else "why_not.not_needed")
    works = t("why_not.site_works", capex=t.money(bar["site_works"])) if bar["site_works"] else None
    return t.sentences(works, reason)
