"""Steps that the three methods share. Every result is the published figure, never one worked out here."""

from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, number
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject

_FACTOR_OF = {"energy_gj": "hhv_gj_per_unit", "co2_t": "co2_t_per_unit", "cost": "price"}


def unit_of(subject: Subject, figure: str) -> str:
    return {"energy_gj": "GJ", "co2_t": CO2}.get(figure) or str(subject.furnace["currency"])


def product(page: Page, subject: Subject, row: Row, figure: str) -> str:
    """A fuel's quantity times its heating value, CO2 factor or price."""
    factor = page.amount(row[_FACTOR_OF[figure]], unit_of(subject, figure), row["unit"])
    return f"{page.amount(row['quantity'], row['unit'])} × {factor}"


def show_products(
    page: Page, subject: Subject, phase: str, figure: str, equations: tuple[int | None, ...] = (None, None, None)
) -> None:
    """`equations` are the numbers for the first fuel, for further fuels and for their sum."""
    rows, unit, key = subject.phase(phase), unit_of(subject, figure), f"{phase}_{figure}"
    for place, row in enumerate(rows):
        if row[figure] is None and row["quantity"] == 0:
            continue  # A fuel that was not used needs no price.
        result = page.amount(row[figure], unit)
        page.equation(equations[min(place, 1)], key, product(page, subject, row, figure), result, row["fuel"])
    if len(rows) > 1 or equations[2]:
        show_sum(page, subject, phase, figure, equations[2])


def show_sum(page: Page, subject: Subject, phase: str, figure: str, equation: int | None = None) -> None:
    unit, key = unit_of(subject, figure), f"{phase}_{figure}"
    terms = added(page.amount(row[figure], unit) for row in subject.phase(phase) if row["quantity"] != 0)
    page.equation(equation, key, terms, page.amount(subject.furnace[key], unit))


def with_self_consumption(subject: Subject, fuel: str, sign: str) -> str:
    pct = subject.self_consumption_pct(fuel)
    return f" {sign} (1 + {number(pct)}%)" if pct else ""


def show_reduction(page: Page, subject: Subject, equation: int, *, with_leakage: bool = False) -> None:
    furnace = subject.furnace
    before, after, leakage, reduction = (
        page.amount(furnace[name], CO2)
        for name in ("baseline_co2_t", "project_co2_t", "leakage_co2_t", "co2_reduction_t")
    )
    page.equation(
        equation, "reduction", f"{before} − " + (f"({after} + {leakage})" if with_leakage else after), reduction
    )
    if furnace["co2_reduction_pct"] is not None:
        page.equation(None, "reduction_pct", f"{reduction} ÷ {before}", f"{number(furnace['co2_reduction_pct'])}%")


def show_saving(page: Page, subject: Subject) -> None:
    before, after, saving = (
        page.amount(subject.furnace[name], subject.furnace["currency"])
        for name in ("baseline_cost", "project_cost", "cost_saving")
    )
    page.equation(None, "saving", f"{before} − {after}", saving)


def show_costs(page: Page, subject: Subject) -> None:
    """For the credit methodologies, which have no equations for cost."""
    page.heading("costs")
    show_products(page, subject, "baseline", "cost")
    if subject.furnace["status"] == "ok":
        show_products(page, subject, "project", "cost")
        show_saving(page, subject)
