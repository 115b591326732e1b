"""Each fuel's heating value, CO2 factor and price, and where they come from."""

import math
import re
from datetime import date

import polars as pl

from fuelswitch.factor_db.units import GAS
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, bracketed
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject, months_named, twelve_from

_PAID = re.compile(r"purchases (\d{4}-\d\d)/\d{4}-\d\d")
_FACTORS = {"hhv_gj_per_unit": ("energy_gj", "GJ"), "co2_t_per_unit": ("co2_t", CO2)}


def show_rates(page: Page, subject: Subject) -> None:
    page.heading("rates")
    for row in subject.fuels.filter(pl.col("hhv_gj_per_unit").is_not_null()).to_dicts():
        page.say(f"rates.{row['phase']}", fuel=page.fuel(row["fuel"]))
        is_mean = False
        for name, (amount, unit) in _FACTORS.items():
            arithmetic = _weighted(page, subject, row, name, amount)
            is_mean |= bool(arithmetic)
            page.step(page.word(f"rates.{name}"), arithmetic, page.amount(row[name], unit, row["unit"]), depth=2)
        if is_mean or " | " in (row["factor_source"] or ""):
            page.say("rates.weighted", depth=2)
        page.say("rates.source", depth=2, source=row["factor_source"] or page.word("unknown"))
        if row["fuel"] == "self_generated_electricity" and "a-1" in (row["factor_source"] or ""):
            page.say("rates.generated", depth=2)
        _show_price(page, subject, row)


def _months_of(subject: Subject, row: Row) -> list[date]:
    """The months whose purchases make up the row; none for a quantity that the method works out."""
    if subject.is_monitored:
        return subject.latest_year["month"].to_list() if row["phase"] == "project" else []
    return subject.counted_months if row["phase"] == "baseline" else []


def _weighted(page: Page, subject: Subject, row: Row, name: str, amount: str) -> str:
    """Where a factor changed over the months: its mean, weighted by what was bought."""
    parts = (
        subject.bought_in(_months_of(subject, row))
        .filter(pl.col("fuel") == row["fuel"], pl.col("quantity") != 0)
        .group_by(factor=(pl.col(amount) / pl.col("quantity")).round_sig_figs(9), maintain_order=True)
        .agg(pl.col("quantity", amount).sum())
    )
    total = float(parts["quantity"].sum())
    # A ready average, or a plan's factor for electricity, does not come from the months.
    if parts.height < 2 or not total or not math.isclose(float(parts[amount].sum()) / total, row[name] or 0):
        return ""
    terms = [
        f"{page.amount(quantity, row['unit'])} × {page.amount(factor, None)}" for factor, quantity, _ in parts.rows()
    ]
    return f"{bracketed(terms)} ÷ {page.amount(total, row['unit'])}"


def _show_price(page: Page, subject: Subject, row: Row) -> None:
    currency, unit, source = subject.furnace["currency"], row["unit"], row["price_source"]
    if row["price"] is None:
        page.say("price.none", depth=2)
        return
    # A run of format 1 does not set the fixed charges apart.
    fixed = row["fixed_cost"] or 0.0
    variable = row["variable_price"] if fixed else row["price"]
    price = page.amount(variable, currency, unit)
    if window := _PAID.fullmatch(source):
        months = twelve_from(months_named(window[1])[0])
        bought = subject.bought_in(months).filter(pl.col("fuel") == row["fuel"])
        paid, quantity = float(bought["amount"].sum()), float(bought["quantity"].sum())
        priced = (paid - fixed) / variable
        spent = (
            f"({page.amount(paid, currency)} − {page.amount(fixed, currency)})"
            if fixed
            else page.amount(paid, currency)
        )
        label = page.word("price.variable" if fixed else "price.paid", months=page.months(months))
        page.step(label, f"{spent} ÷ {page.amount(priced, unit)}" if priced > 0 else "", price, depth=2)
        if not math.isclose(priced, quantity):
            page.say("price.partly", depth=2, quantity=page.amount(quantity, unit))
    else:
        key = {"purchases": "averages", "target_price": "register"}.get(source, "listed")
        page.step(page.word(f"price.{key}", source=source), "", price, depth=2)
        if unit == GAS:
            page.say("price.gas", depth=2, factor=subject.settings["invoice_m3_to_nm3"])
    if fixed:
        if row["phase"] == "project" and not row["is_measured"]:
            page.say("price.fixed_stay", depth=2)
        arithmetic = f"{price} + {page.amount(fixed, currency)} ÷ {page.amount(row['quantity'], unit)}"
        page.step(page.word("price.with_fixed"), arithmetic, page.amount(row["price"], currency, unit), depth=2)
