"""The scenarios, side by side."""

from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.pipelines.publish.report.parts import Chart, ReportSection, ReportTable
from fuelswitch.pipelines.publish.report.plan import IS_BASE, assumptions_of, goal_of
from fuelswitch.pipelines.publish.report.sections.curve import economics_columns
from fuelswitch.schemas.decisions import BASE_SCENARIO

_MOST_SCENARIOS = 20


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    everything = results.table("scenarios").sort(~IS_BASE, maintain_order=True)
    if everything.height < 2:
        return None
    rows = everything.head(_MOST_SCENARIOS)
    names = [t("scenarios.base") if name == BASE_SCENARIO else clipped(name) for name in rows["scenario"]]
    scenarios = rows.to_dicts()
    register = [
        t.text_column("scenario", names, (assumptions_of(scenario, scenarios[0], t) for scenario in scenarios)),
        t.figure_column("covered", rows["register_count"], t("unit.furnaces"), 0),
        t.tonnes_column("reduction", rows["register_reduction_t"]),
        t.money_column("saving", rows["register_cost_saving"], yearly=True),
        t.figure_column("costed", rows["register_costed_count"], t("unit.furnaces"), 0),
    ]
    tables = [ReportTable(t("scenarios.register"), register)]
    if (rows["goal"] != "none").any():
        counts = rows.select(pl.when(pl.col("goal") != "none").then("selected_count")).to_series()
        best = [
            t.text_column("scenario", names, (_goal_and_outcome(scenario, scenarios[0], t) for scenario in scenarios)),
            t.figure_column("chosen", counts, t("unit.furnaces"), 0),
            *economics_columns(rows, t),
        ]
        tables.insert(0, ReportTable(t("scenarios.best"), best))
    # The net present value answers to every assumption, the saving only to prices.
    measure, column = ("npv", tables[0].columns[-1]) if any(rows["npv"]) else ("saving", register[3])
    bars = [
        {"name": name, "value": value, "label": label}
        for name, value, label in zip(names, column.values or [], column.cells, strict=True)
    ]
    chart = Chart(t(f"scenarios.{measure}"), "bars", {"rows": bars, "axis": t(f"axis.{measure}", unit=column.unit)})
    is_cut = rows.height < everything.height
    return ReportSection(
        "scenarios",
        lead=_spread(everything["npv" if measure == "npv" else "register_cost_saving"], measure, t),
        charts=[chart] if any(column.values or []) else [],
        tables=tables,
        notes=[t("scenarios.cut", shown=rows.height, count=figure(everything.height))] if is_cut else [],
    )


def _spread(amounts: pl.Series, measure: str, t: LocaleFormatter) -> str:
    known = amounts.drop_nulls().sort()
    if known.n_unique() < 2:
        return ""
    return t(f"scenarios.{measure}.spread", low=t.money(known[0]), high=t.money(known[-1]))


def _goal_and_outcome(scenario: dict[str, Any], base: dict[str, Any], t: LocaleFormatter) -> str:
    outcome = t(f"outcome.{scenario['outcome']}") if scenario["outcome"] in ("unreachable", "time_limit") else ""
    return t.listed(filter(None, (goal_of(scenario, t), assumptions_of(scenario, base, t), outcome)))
