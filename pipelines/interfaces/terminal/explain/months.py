"""The months since a change, one line each."""

from collections.abc import Callable

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, bracketed, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.purchases import show_purchases
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject

# The arithmetic of a month's reduction, from its row of `monitoring` and its rows of `monthly`.
MonthArithmetic = Callable[[Row, list[Row]], str]


def emitted(page: Page, bought: list[Row]) -> str:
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
    for month in subject.monitoring.to_dicts():
        name = page.months([month["month"]])
        if month["is_complete"]:
            bought = subject.bought_in([month["month"]]).filter(pl.col("quantity") != 0).to_dicts()
            page.step(name, arithmetic(month, bought), page.amount(month["co2_reduction_t"], CO2), depth=2)
        else:
            page.say("months.incomplete", depth=2, month=name)
    complete = subject.monitoring.filter("is_complete")
    if complete.height:
        terms = added(page.amount(value, None) for value in complete["co2_reduction_t"])
        page.equation(None, "cumulative", terms, page.amount(complete["cumulative_reduction_t"][-1], CO2))
    in_latest_year = subject.latest_year["month"].to_list() if subject.is_monitored else []
    if others := [month for month in subject.complete_months if month not in in_latest_year]:
        page.say("months.purchases", months=page.months(others))
        show_purchases(page, subject, others)
