"""The equations of methodology 012."""

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.interfaces.terminal.explain.months import show_months
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, bracketed, number, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.steps import product, show_costs, show_products, show_reduction
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject


def _carbon(page: Page, co2_t: float | None, heat_gj: float | None) -> str:
    return page.amount(ratio(ratio(co2_t, heat_gj), CO2_PER_CARBON), "t-C", "GJ")


def _carbon_of(page: Page, coke: Row) -> str:
    return _carbon(page, coke["co2_t_per_unit"], coke["hhv_gj_per_unit"])


def _displaced(page: Page, heats: list[str], heat_gj: float, figures: Row) -> str:
    """Eq. 6. Its carbon factor is coke's in each month, weighted by that month's biomass."""
    carbon = _carbon(page, figures["co2_reduction_t"] + figures["leakage_co2_t"], heat_gj)
    avoided = f"{bracketed(heats)} × {carbon} × 44 ÷ 12" if heat_gj else "0"
    return f"{avoided} − {page.amount(figures['leakage_co2_t'], CO2)}"


def show_equations(page: Page, subject: Subject) -> None:
    page.heading("equations")
    if subject.furnace["status"] == "ok":
        _show_change(page, subject)
    else:
        show_products(page, subject, "baseline", "energy_gj")
        show_products(page, subject, "baseline", "co2_t")
    show_costs(page, subject)


def _show_change(page: Page, subject: Subject) -> None:
    furnace, after = subject.furnace, subject.phase("project")
    biomass = [row for row in after if row["fuel"] != "coke" and row["quantity"]]
    if not subject.is_monitored:
        _show_plan(page, subject)
    if furnace["baseline_co2_t"] is None:
        page.say("biomass.unrecorded")
    else:
        _show_both_sides(page, subject)
    page.equation(4, "leakage", "", page.amount(furnace["leakage_co2_t"], CO2))
    if furnace["baseline_co2_t"] is not None:
        show_reduction(page, subject, 5, with_leakage=True)
    heats = [product(page, subject, row, "energy_gj") for row in biomass]
    arithmetic = _displaced(page, heats, sum(row["energy_gj"] for row in biomass), furnace)
    page.equation(6, "reduction", arithmetic, page.amount(furnace["co2_reduction_t"], CO2))


def _show_plan(page: Page, subject: Subject) -> None:
    share = f"{number(subject.furnace['planned_biomass_share_pct'])}%"
    [coke] = subject.phase("baseline")
    page.say("biomass.plan", share=share)
    show_products(page, subject, "baseline", "energy_gj")
    for row in subject.phase("project"):
        arithmetic = f"{page.amount(coke['quantity'], coke['unit'])} × (1 − {share})"
        if row["fuel"] != "coke":
            hhv = page.amount(row["hhv_gj_per_unit"], "GJ", row["unit"])
            arithmetic = f"{page.amount(coke['energy_gj'], 'GJ')} × {share} ÷ {hhv}"
        page.equation(None, "planned_use", arithmetic, page.amount(row["quantity"], row["unit"]), row["fuel"])


def _show_both_sides(page: Page, subject: Subject) -> None:
    [coke], after = subject.phase("baseline"), subject.phase("project")
    heat = page.amount(subject.furnace["baseline_energy_gj"], "GJ")
    terms = added(product(page, subject, row, "energy_gj") for row in after if row["quantity"])
    page.equation(1, "baseline_energy_gj", terms, heat)
    hhv = page.amount(coke["hhv_gj_per_unit"], "GJ", coke["unit"])
    if subject.is_monitored:
        page.equation(None, "unchanged_use", f"{heat} ÷ {hhv}", page.amount(coke["quantity"], coke["unit"]), "coke")
    factor = f"{page.amount(coke['co2_t_per_unit'], CO2, coke['unit'])} ÷ {hhv} × 12 ÷ 44"
    page.equation(None, "carbon", factor, _carbon_of(page, coke), "coke")
    page.equation(2, "baseline_co2_t", f"{heat} × {_carbon_of(page, coke)} × 44 ÷ 12", page.amount(coke["co2_t"], CO2))
    for row in (row for row in after if row["fuel"] == "coke"):
        if _carbon_of(page, row) != _carbon_of(page, coke):
            page.say("biomass.weighted")
        arithmetic = f"{product(page, subject, row, 'energy_gj')} × {_carbon_of(page, row)} × 44 ÷ 12"
        page.equation(3, "project_co2_t", arithmetic, page.amount(row["co2_t"], CO2))


def show_monitoring(page: Page, subject: Subject) -> None:
    biogenic = set(catalog().filter(pl.col("is_biogenic"))["fuel"])

    def arithmetic(month: Row, bought: list[Row]) -> str:
        biomass = [row for row in bought if row["fuel"] in biogenic]
        heats = [
            f"{page.amount(row['quantity'], row['unit'])} × "
            + page.amount(row["energy_gj"] / row["quantity"], "GJ", row["unit"])
            for row in biomass
        ]
        return _displaced(page, heats, sum(row["energy_gj"] for row in biomass), month)

    show_months(page, subject, arithmetic)
