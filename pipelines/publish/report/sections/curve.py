"""The abatement cost curve with the chosen plan."""

from dataclasses import replace
from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import BLANK, LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.pipelines.publish.report.parts import Chart, ReportColumn, ReportSection, ReportTable
from fuelswitch.pipelines.publish.report.plan import IS_BASE, base_scenario
from fuelswitch.pipelines.publish.report.sections.passed_over import passed_over
from fuelswitch.schemas.sums import total

_MOST_BARS, _MOST_LISTED = 400, 20
# The share of the reduction whose bars set the height of the chart.
_BULK = 0.9


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    base = base_scenario(results)
    curve = results.tables["abatement_curve"].filter(IS_BASE).collect()
    chosen = results.tables["options"].filter(IS_BASE, "selected").collect()
    if base is None or (curve.is_empty() and chosen.is_empty()):
        return None
    notes = [t("curve.terms", rate=f"{base['discount_rate_pct']:g}", years=base["horizon_years"])]
    if base["carbon_price_per_t"]:
        notes.append(t("curve.carbon_price", price=t.price(base["carbon_price_per_t"])))
    if base["site_net_capex"]:
        notes.append(t("curve.site_capex", capex=t.money(base["site_net_capex"])))
    if chosen.height > _MOST_LISTED:
        notes.insert(0, t("curve.cut", shown=_MOST_LISTED, count=figure(chosen.height)))
    tables = [_chosen(chosen, base, t) if chosen.height else None, passed_over(curve, base, t)]
    return ReportSection(
        "curve",
        lead=t("curve.lead") if curve.height else "",
        charts=[_curve(curve, t)] if curve.height else [],
        tables=[table for table in tables if table],
        notes=notes,
    )


def _curve(curve: pl.DataFrame, t: LocaleFormatter) -> Chart:
    cost, width = pl.col("abatement_cost_per_t"), pl.col("co2_reduction_t")
    # Neighbours merge into one bar at their mean cost, the chosen apart from the others.
    together = -(-curve.height // _MOST_BARS)
    bars = (
        curve.group_by((pl.col("rank") - 1) // together, "selected", maintain_order=True)
        .agg(
            pl.col("site_id", "furnace_id", "target_fuel").first(),
            count=pl.len(),
            cost=total(cost * width) / total(width),
            width=total(width),
        )
        .with_columns(right=pl.col("width").cum_sum())
    )
    unit = t("unit.per_t", unit=t.currency_name)
    tallest, is_telling = _tallest(bars), curve["furnace_id"].is_unique().all()
    rows = []
    for bar, site in zip(bars.iter_rows(named=True), t.sites(bars["site_id"]), strict=True):
        furnace = clipped(bar["furnace_id"])
        name = (
            t.count("furnace", bar["count"]) if bar["count"] > 1 else f"{site} {furnace} → {t.fuel(bar['target_fuel'])}"
        )
        tip = f"{name}\n{figure(bar['cost'])} {unit}\n{figure(bar['width'])} {t('unit.t_year')}"
        edges = {"left": bar["right"] - bar["width"], "right": bar["right"]}
        label = "" if bar["count"] > 1 else furnace if is_telling else f"{site} {furnace}"
        rows.append(
            {
                **edges,
                "cost": max(-tallest, min(bar["cost"], tallest)),
                "selected": bar["selected"],
                "label": label,
                "tip": tip,
            }
        )
    series = [t("curve.selected"), t("curve.others")] if curve["selected"].any() else []
    data: dict[str, object] = {
        "rows": rows,
        "series": series,
        "x": t("axis.cumulative_year"),
        "y": t("axis.cost_per_t", unit=unit),
    }
    highest = bars.select(pl.col("cost").abs().max()).item()
    note = t.sentences(
        t("curve.merged", count=figure(curve.height), together=figure(together)) if together > 1 else None,
        t("curve.clipped", tallest=figure(tallest), highest=figure(highest), unit=unit) if highest > tallest else None,
    )
    return Chart(t("curve.chart"), "curve", data, note)


def _tallest(bars: pl.DataFrame) -> float:
    """Where to cut the bars off, so that a sliver of enormous cost does not flatten all the others."""
    size, width = pl.col("cost").abs(), pl.col("width")
    bulk = bars.sort(size).filter(width.cum_sum() >= _BULK * width.sum()).select(size.min()).item()
    return float(f"{4 * bulk:.1g}") or float("inf")


def economics_columns(rows: pl.DataFrame, t: LocaleFormatter) -> list[ReportColumn]:
    money = [*rows["cost_saving"], *rows["net_capex"], *rows["npv"]]

    def payback(key: str, name: str) -> ReportColumn:
        column = t.figure_column(key, rows[name], t("unit.years"), 1)
        # With every figure known, a blank payback means that there is none.
        known = zip(column.cells, rows["npv"], strict=True)
        return replace(column, cells=[t("never") if cell == BLANK and npv else cell for cell, npv in known])

    counts_carbon = not rows["payback_years"].equals(rows["cash_payback_years"])
    return [
        t.tonnes_column("reduction", rows["co2_reduction_t"]),
        t.money_column("saving", rows["cost_saving"], yearly=True, among=money),
        t.money_column("net_capex", rows["net_capex"], yearly=False, among=money),
        payback("cash_payback" if counts_carbon else "payback", "cash_payback_years"),
        *([payback("carbon_payback", "payback_years")] if counts_carbon else []),
        t.money_column("npv", rows["npv"], yearly=False, among=money),
    ]


def _chosen(chosen: pl.DataFrame, base: dict[str, Any], t: LocaleFormatter) -> ReportTable:
    largest = chosen.sort("co2_reduction_t", descending=True, maintain_order=True).head(_MOST_LISTED)
    figures = (
        *("co2_reduction_t", "cost_saving", "net_capex", "npv"),
        *("payback_years", "cash_payback_years", "abatement_cost_per_t"),
    )
    extra, names = [{name: base[name] for name in figures}], [t("curve.whole_plan")]
    if base["site_net_capex"]:
        extra.insert(0, {"net_capex": base["site_net_capex"], "npv": -base["site_net_capex"]})
        names.insert(0, t("curve.site_costs"))
    rows = pl.concat([largest.select(figures), pl.DataFrame(extra, schema=dict.fromkeys(figures, pl.Float64))])
    furnaces = t.furnace_column(largest)
    columns = [
        replace(furnaces, cells=furnaces.cells + names, details=[*t.sites(largest["site_id"]), *[None] * len(names)]),
        t.text_column("target_fuel", [*map(t.fuel, largest["target_fuel"]), *[""] * len(names)]),
        *economics_columns(rows, t),
        t.figure_column("cost_per_t", rows["abatement_cost_per_t"], t("unit.per_t", unit=t.currency_name)),
    ]
    if base["site_net_capex"]:
        for column in columns[1:]:
            column.cells[-2] = "" if column.cells[-2] in (BLANK, t("never")) else column.cells[-2]
    return ReportTable(t("curve.table"), columns, strong_rows=(rows.height - 1,))
