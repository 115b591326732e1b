"""Each fuel's heating value, CO2 factor and price, and where they come from."""

import math
from datetime import date

import polars as pl

from fuelswitch.factor_db.units import GAS
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, bracketed
from fuelswitch.pipelines.interfaces.terminal.explain.payments import show_payments
from fuelswitch.pipelines.interfaces.terminal.explain.purchases import fuel_groups
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject, twelve_from
from fuelswitch.pipelines.publish.record_arithmetic import PRICE_START, PRICED_BY_AVERAGES

_FACTORS = {"hhv_gj_per_unit": ("energy_gj", "GJ"), "co2_t_per_unit": ("co2_t", CO2)}


def show_rates(page: Page, subject: Subject) -> None:
    page.heading("rates")
    fuels = subject.fuels.with_columns(price_start=PRICE_START, priced_by_averages=PRICED_BY_AVERAGES)
    for row in fuels.filter(pl.col("hhv_gj_per_unit").is_not_null()).to_dicts():
        page.say(f"rates.{row['phase']}", fuel=page.fuel(row["fuel"]))
        is_mean, on_bills = False, _heating_values_on_bills(subject, row)
        for name, (amount, unit) in _FACTORS.items():
            arithmetic = _weighted(page, row, name, _by_month(subject, row, amount))
            if name == "hhv_gj_per_unit" and on_bills.height:
                arithmetic = _weighted(page, row, name, on_bills) or arithmetic
            is_mean |= bool(arithmetic)
            page.step(page.word(f"rates.{name}"), arithmetic, page.amount(row[name], unit, row["unit"]), depth=2)
        if on_bills.height and row["co2_t_per_unit"]:
            co2, hhv = row["co2_t_per_unit"], row["hhv_gj_per_unit"]
            arithmetic = f"{page.amount(co2, CO2, row['unit'])} ÷ {page.amount(hhv, 'GJ', row['unit'])}"
            page.step(page.word("rates.per_gj"), arithmetic, page.amount(co2 / hhv, CO2, "GJ"), depth=2)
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


def _by_month(subject: Subject, row: Row, amount: str) -> pl.DataFrame:
    """Each month's `factor` and `quantity`."""
    months = subject.bought_in(_months_of(subject, row)).filter(pl.col("fuel") == row["fuel"], pl.col("quantity") != 0)
    return months.select("quantity", factor=pl.col(amount) / pl.col("quantity"))


def _heating_values_on_bills(subject: Subject, row: Row) -> pl.DataFrame:
    """The same for the records that have a heating value of their own."""
    parts = [
        (group["quantity"] * group["part"], group["hhv_gj_per_unit"])
        for group in fuel_groups(subject, _months_of(subject, row))
        if group["fuel"] == row["fuel"] and group["hhv_gj_per_unit"]
    ]
    return pl.DataFrame(parts, schema={"quantity": pl.Float64, "factor": pl.Float64}, orient="row")


def _weighted(page: Page, row: Row, name: str, parts: pl.DataFrame) -> str:
    """The arithmetic of a factor's mean, weighted by quantity. Empty if the factor did not change."""
    factor, quantity = pl.col("factor"), pl.col("quantity")
    total, product = parts.select(quantity.sum(), (factor * quantity).sum()).row(0)
    parts = parts.group_by(factor.round_sig_figs(9), maintain_order=True).agg(quantity.sum())
    # A ready average, or a plan's factor for electricity, does not come from the months.
    if parts.height < 2 or not total or not math.isclose(product / total, row[name] or 0):
        return ""
    terms = [f"{page.amount(amount, row['unit'])} × {page.amount(value, None)}" for value, amount in parts.rows()]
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
    months = twelve_from(row["price_start"]) if row["price_start"] else None
    if (months or row["priced_by_averages"]) and (basis := show_payments(page, subject, row, months)):
        spent = page.amount(basis.paid, currency)
        spent = f"({spent} − {page.amount(basis.fixed, currency)})" if basis.fixed else spent
        label = page.word("price.without_fixed" if basis.fixed else "price.from_payments")
        page.step(label, f"{spent} ÷ {page.amount(basis.quantity, unit)}", price, depth=2)
    elif months:
        _show_monthly_sums(page, subject, row, months, variable)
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


def _show_monthly_sums(page: Page, subject: Subject, row: Row, months: list[date], price: float) -> None:
    """A paid price from the `monthly` table, for a run without records or of format 1."""
    currency, unit, fixed = subject.furnace["currency"], row["unit"], row["fixed_cost"] or 0.0
    bought = subject.bought_in(months).filter(pl.col("fuel") == row["fuel"])
    paid, quantity = float(bought["amount"].sum()), float(bought["quantity"].sum())
    priced, spent = (paid - fixed) / price, page.amount(paid, currency)
    spent = f"({spent} − {page.amount(fixed, currency)})" if fixed else spent
    label = page.word("price.variable" if fixed else "price.paid", months=page.months(months))
    arithmetic = f"{spent} ÷ {page.amount(priced, unit)}" if priced > 0 else ""
    page.step(label, arithmetic, page.amount(price, currency, unit), depth=2)
    if not math.isclose(priced, quantity):
        page.say("price.partly", depth=2, quantity=page.amount(quantity, unit))
