"""Which base years count and why, and each fuel's yearly quantity."""

import math
from datetime import date

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import Page, bracketed
from fuelswitch.pipelines.interfaces.terminal.explain.purchases import show_average, show_purchases
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Subject, months_named, twelve_from

# Only to name the rule that a year missed: whether it counts is read from the run.
_BILLED_MONTHLY, _RECORDED_MONTHS = 11, 9


def show_base_period(page: Page, subject: Subject) -> None:
    furnace = subject.furnace
    first: date = furnace["base_start"]
    starts = [first.replace(year=first.year + n) for n in range(3 if furnace["method"] == "fuel_switch" else 1)]
    years = {start: twelve_from(start) for start in starts}
    recorded = {start: subject.bought_in(months)["month"].n_unique() for start, months in years.items()}
    counted = months_named(furnace["counted_years"])
    page.heading("base", months=page.months(month for months in years.values() for month in months))
    page.say("base.why" if len(starts) > 1 else "base.why_before")

    totals = []
    has_only_averages = not counted and not subject.fuels.is_empty()
    for start, months in years.items():
        if has_only_averages and not recorded[start]:
            continue
        if start in counted:
            verdict = "counts"
        elif not recorded[start]:
            verdict = "empty"
        elif max(recorded.values()) >= _BILLED_MONTHLY and recorded[start] < _RECORDED_MONTHS:
            verdict = "few_bills"
        else:
            verdict = "short"
        name = page.months(months)
        if start.month == subject.settings["fiscal_year_start_month"]:
            name = page.word("fiscal_year", year=start.year, months=name)
        page.say(f"year.{verdict}", year=name, count=recorded[start])
        bought = show_purchases(page, subject, months)
        if start in counted:
            totals.append(bought)

    for row in subject.phase("baseline"):
        fuel, unit, quantity = row["fuel"], row["unit"], row["quantity"]
        amounts = [year.get(fuel, 0.0) for year in totals]
        mean = sum(amounts) / max(len(amounts), 1)
        is_dated = subject.bought_in(subject.counted_months).select((pl.col("fuel") == fuel).any()).item()
        terms = [page.amount(amount, unit) for amount in amounts]
        parts = [bracketed(terms) + (f" ÷ {len(terms)}" if len(terms) > 1 else "")] if is_dated else []
        if not is_dated or not math.isclose(mean, quantity, abs_tol=1e-9):
            page.say("base.average")
            show_average(page, subject, fuel, unit, quantity - mean)
            parts.append(page.amount(quantity - mean, unit))
        page.equation(None, "yearly_use", " + ".join(parts), page.amount(quantity, unit), fuel)
