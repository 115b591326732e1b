"""The months since a change, one line each."""

from collections.abc import Callable
from datetime import date

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, bracketed, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.purchases import show_purchases
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject, months_named
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.pipelines.methods.plan_against_actual import EFFECTS
from fuelswitch.schemas.months import fiscal_year, month_of

# The arithmetic of a month's reduction, from its row of `monitoring` and its rows of `monthly`.
MonthArithmetic = Callable[[Row, list[Row]], str]


def emitted(page: Page, bought: list[Row]) -> str:
    """The CO2 of a month's purchases, as arithmetic."""
    terms = [
        f"{page.amount(row['quantity'], row['unit'])} × "
        + page.amount(ratio(row["co2_t"], row["quantity"]), CO2, row["unit"])
        for row in bought
    ]
    return bracketed(terms) or "0"


def show_latest_year(page: Page, subject: Subject) -> None:
    months = subject.latest_year["month"].to_list()
    page.heading("latest_year", months=page.months(months))
    page.say("latest_year.why")
    show_purchases(page, subject, months)


def show_months(page: Page, subject: Subject, arithmetic: MonthArithmetic) -> None:
    page.say(f"months.{subject.furnace['method']}")
    if any(not _bought(subject, month) for month in subject.monitoring.filter("is_complete").to_dicts()):
        page.say("months.between_loads")
    for month in subject.monitoring.to_dicts():
        name = page.months([month["month"]])
        if month["is_complete"]:
            reduction = page.amount(month["co2_reduction_t"], CO2)
            page.step(name, arithmetic(month, _bought(subject, month)), reduction, depth=2)
            for fuel, bought_in in _carried(month):
                page.say("months.carried", depth=3, fuel=page.fuel(fuel), month=page.months([bought_in]))
        else:
            page.say("months.incomplete", depth=2, month=name)
    complete = subject.monitoring.filter("is_complete")
    if complete.height:
        terms = added(page.amount(value, None) for value in complete["co2_reduction_t"])
        page.equation(None, "cumulative", terms, page.amount(complete["cumulative_reduction_t"][-1], CO2))
        _show_years(page, subject)
        _show_against_plan(page, complete)
    in_latest_year = subject.latest_year["month"].to_list() if subject.is_monitored else []
    carried = [bought_in for month in complete.to_dicts() for _, bought_in in _carried(month)]
    if others := sorted({*subject.complete_months, *carried} - {*in_latest_year}):
        page.say("months.purchases", months=page.months(others))
        show_purchases(page, subject, others)


def _carried(month: Row) -> list[tuple[str, date]]:
    """The fuel and month of each load that counts in this month, since its own shows no reduction."""
    loads = (load.split(" ") for load in month["carried_loads"].split(", ")) if month["carried_loads"] else ()
    return [(fuel, months_named(name)[0]) for fuel, name in loads]


def _bought(subject: Subject, month: Row) -> list[Row]:
    """The rows of `monthly` that count in a monitored month."""
    parts = [subject.bought_in([month["month"]])]
    parts += [subject.bought_in([bought_in]).filter(fuel=fuel) for fuel, bought_in in _carried(month)]
    rows = pl.concat(parts).filter(pl.col("quantity") != 0)
    stays = subject.issues.filter(code="outside_boundary")["source_value"]
    return rows.filter(~pl.col("fuel").is_in([fuel for fuel in stays if fuel in ELECTRICITY])).to_dicts()


def _show_years(page: Page, subject: Subject) -> None:
    """Each fiscal year's sum, as in `monitoring_yearly`."""
    year = fiscal_year(month_of(pl.col("month")), subject.settings["fiscal_year_start_month"])
    years = subject.monitoring.filter("is_complete").group_by(year, maintain_order=True).agg("co2_reduction_t")
    for name, reductions in years.iter_rows():
        label = page.word("months.year", year=name, count=len(reductions))
        page.step(label, added(page.amount(value, None) for value in reductions), page.amount(sum(reductions), CO2))


def _show_against_plan(page: Page, complete: pl.DataFrame) -> None:
    if complete["performance_effect_t"].has_nulls():
        return
    actual, planned, *effects = complete.select(pl.col("co2_reduction_t", "planned_reduction_t", *EFFECTS).sum()).row(0)
    arithmetic = f"{page.amount(actual, CO2)} − {page.amount(planned, CO2)}"
    page.equation(None, "against_plan", arithmetic, page.amount(actual - planned, CO2))
    for name, effect in zip(EFFECTS, effects, strict=True):
        page.step(page.word(f"months.{name}"), "", page.amount(round(effect, 9), CO2), depth=2)
