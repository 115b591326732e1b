"""The equations of the Ministry of the Environment's furnace fuel-switch tool v1.0."""

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.months import emitted, show_months
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, bracketed, number, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.steps import (
    product,
    show_products,
    show_reduction,
    show_saving,
    with_self_consumption,
)
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject
from fuelswitch.pipelines.methods.fuel_switch import same_heat_quantity


def show_equations(page: Page, subject: Subject) -> None:
    page.heading("equations")
    if subject.furnace["within_tool_scope"] is False and subject.furnace["status"] == "ok":
        page.say("beyond_tool")
    show_products(page, subject, "baseline", "energy_gj", (1, 2, 3))
    show_products(page, subject, "baseline", "co2_t", (4, 5, 6))
    show_products(page, subject, "baseline", "cost", (7, 8, 9))
    for target in subject.phase("project"):
        fuel, unit = target["fuel"], target["unit"]
        pct, hhv = subject.self_consumption_pct(fuel), page.amount(target["hhv_gj_per_unit"], "GJ", unit)
        used = [row for row in subject.phase("baseline") if row["quantity"] != 0]
        terms = [
            f"{page.amount(row['quantity'], row['unit'])} × "
            f"({page.amount(row['hhv_gj_per_unit'], 'GJ', row['unit'])} ÷ {hhv})"
            for row in used
        ]
        burned = page.amount(_same_heat(used, target), unit)
        page.equation(10, "same_heat", added(terms), burned, fuel)
        if pct:
            page.equation(
                11, "vaporiser", f"{burned} × (1 + {number(pct)} ÷ 100)", page.amount(target["quantity"], unit)
            )
        energy, co2, cost = (product(page, subject, target, figure) for figure in ("energy_gj", "co2_t", "cost"))
        page.equation(12, "project_energy_gj", energy, page.amount(target["energy_gj"], "GJ"))
        page.equation(13, "project_co2_t", co2, page.amount(target["co2_t"], CO2))
        show_reduction(page, subject, 14)
        page.equation(15, "project_cost", cost, page.amount(target["cost"], subject.furnace["currency"]))
        show_saving(page, subject)


def _same_heat(used: list[Row], target: Row) -> float:
    """Eq. 10, from the published baseline. Its result is not published where eq. 11 follows."""
    if not used:
        return 0.0
    fuels = pl.DataFrame([{name: row[name] for name in ("quantity", "hhv_gj_per_unit")} for row in used])
    needed = same_heat_quantity(pl.col("quantity"), pl.col("hhv_gj_per_unit"), pl.lit(target["hhv_gj_per_unit"]))
    return float(fuels.select(needed).item())


def show_monitoring(page: Page, subject: Subject) -> None:
    co2, heat = subject.furnace["baseline_co2_t"], subject.furnace["baseline_energy_gj"]
    per_gj = page.amount(ratio(co2, heat), CO2, "GJ")
    page.equation(None, "baseline_per_gj", f"{page.amount(co2, CO2)} ÷ {page.amount(heat, 'GJ')}", per_gj)

    def arithmetic(month: Row, bought: list[Row]) -> str:
        heats = [
            f"{page.amount(row['quantity'], row['unit'])} × "
            + page.amount(ratio(row["energy_gj"], row["quantity"]), "GJ", row["unit"])
            + with_self_consumption(subject, row["fuel"], "÷")
            for row in bought
        ]
        return f"{bracketed(heats) or '0'} × {per_gj} − {emitted(page, bought)}"

    show_months(page, subject, arithmetic)
