"""From the rows of the source files to a paid price: tax, exchange rates, fixed charges and sub-meters."""

import math
from datetime import date
from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import Page, added, number
from fuelswitch.pipelines.interfaces.terminal.explain.record_groups import FILE, Working, grouped, in_months, place
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject
from fuelswitch.pipelines.publish.record_arithmetic import GIVES_FUEL, GIVES_MONEY

_DEPTH = 3
_PART, _AMOUNT, _FIXED, _PRICED = map(pl.col, ("part", "amount", "fixed_amount", "priced_quantity"))


class PriceBasis(NamedTuple):
    """All that was paid, its fixed part, and the fuel that the rest paid for."""

    paid: float
    fixed: float
    quantity: float


def show_payments(page: Page, subject: Subject, fuel: Row, months: list[date] | None) -> PriceBasis | None:
    """The payments for a row of `fuels` in these months, or in its averages. None if the run has no such records."""
    if subject.records is None or fuel["variable_price"] is None:
        return None
    records = subject.records.filter(fuel=fuel["fuel"])
    rows = in_months(records.filter(GIVES_MONEY), subject, months)
    if rows.is_empty():
        return None
    currency = subject.furnace["currency"]
    page.say("payments.months" if months else "payments.averages", depth=2, months=page.months(months or []))
    for month in months or []:
        _show_submeters(page, subject, records, month, fuel["unit"])
    paid = _show_paid(page, subject, rows)
    fixed = _show_sum(page, subject, rows, "fixed_amount", currency)
    # Invoiced heat stands in `records` at one heating value, and is priced at those of its own dates.
    quantity = (paid - fixed) / fuel["variable_price"]
    if math.isclose(rows.select((_PRICED * _PART).sum()).item(), quantity, rel_tol=1e-7):
        quantity = _show_sum(page, subject, rows, "priced_quantity", fuel["unit"])
    else:
        page.say("payments.worked_back", depth=_DEPTH, quantity=page.amount(quantity, fuel["unit"]))
    if rows["step"].is_in(["stock", "stated_use"]).any():
        page.say("payments.receipts", depth=_DEPTH)
    unpaid = in_months(records.filter(GIVES_FUEL, _AMOUNT.fill_null(0) == 0, pl.col("quantity") != 0), subject, months)
    if unpaid.height:
        page.say("payments.unpaid", depth=_DEPTH)
    return PriceBasis(paid, fixed, quantity)


def _show_paid(page: Page, subject: Subject, rows: pl.DataFrame) -> float:
    """Each group's money as its file gives it, then without tax and in the portfolio's currency."""
    currency, is_submeter = subject.furnace["currency"], pl.col("step").eq_missing("submeter")
    is_submeter |= pl.col("submeter_of").is_not_null() & pl.col("input_amount").is_null()
    is_as_written = (pl.col("input_amount") * pl.col("exchange_rate").fill_null(1)).is_close(_AMOUNT).fill_null(False)
    origin = (
        pl.when(is_as_written)
        .then(pl.when(pl.col("step").is_in(["bill_line", "fixed_charge"])).then("step"))
        .when(is_submeter)
        .then(pl.lit("submeter"))
        .when(pl.col("unit_price").is_not_null())
        .then(pl.lit("unit_price"))
    )
    rows = rows.with_columns(
        pl.when(pl.col("tax_rate_pct") > 0).then(pl.col("tax_rate_pct").round(1)).alias("tax_band"),
        pl.when(pl.col("exchange_rate") != 1).then(pl.col("exchange_rate", "amount_currency")),
        origin=origin,
        gross=_AMOUNT / pl.col("exchange_rate").fill_null(1) * (1 + pl.col("tax_rate_pct").fill_null(0) / 100),
    )
    alike = ("origin", "tax_band", "amount_currency", "exchange_rate")
    groups = grouped(rows, alike, pl.col("gross", "amount").sum()).to_dicts()
    for group in groups:
        rate = group["exchange_rate"] or 1
        working = Working(page, group, page.amount(group["gross"], group["amount_currency"] or currency))
        working.add(note=group["origin"])
        if group["tax_band"] and group["amount"]:
            working.add(f"÷ (1 + {number(100 * group['gross'] * rate / group['amount'] - 100)}%)", note="tax")
        if group["exchange_rate"]:
            working.add(f"× {number(rate)} {currency}/{group['amount_currency']}", note="exchange_rate")
        _show_part(page, subject, working, group, "amount", currency)
    return _show_total(page, groups, "amount", currency)


def _show_sum(page: Page, subject: Subject, rows: pl.DataFrame, name: str, unit: str) -> float:
    groups = grouped(rows.filter(pl.col(name) != 0), (), pl.col(name).sum()).to_dicts()
    for group in groups:
        _show_part(page, subject, Working(page, group, page.amount(group[name], unit)), group, name, unit)
    return _show_total(page, groups, name, unit)


def _show_part(page: Page, subject: Subject, working: Working, group: Row, name: str, unit: str) -> None:
    working.add_days()
    working.add_share(subject.furnace["share_pct"])
    working.show(page.word(f"payments.{name}"), page.amount(group[name] * group["part"], unit), _DEPTH)


def _show_total(page: Page, groups: list[Row], name: str, unit: str) -> float:
    parts = [float(group[name] * group["part"]) for group in groups]
    if len(parts) > 1:
        label = page.word("fuel_total", fuel=page.word(f"payments.{name}"))
        page.step(label, added(page.amount(part, unit) for part in parts), page.amount(sum(parts), unit), _DEPTH)
    return sum(parts)


def _show_submeters(page: Page, subject: Subject, records: pl.DataFrame, month: date, unit: str) -> None:
    """The sub-meters' part of a month's bill of their main meter."""
    if not records["submeter_of"].count():
        return
    days = (pl.col("days_inside") / pl.col("days")).fill_null(1.0)
    rows = in_months(records, subject, [month]).with_columns(
        pl.col("quantity", "amount", "fixed_amount", "priced_quantity") * days
    )
    currency = subject.furnace["currency"]
    subs = rows.filter(GIVES_FUEL).drop_nulls("submeter_of").group_by("submeter_of").agg(pl.col("quantity").sum())
    for main, quantity in subs.sort("submeter_of").iter_rows():
        bill = rows.filter(pl.col("step") == "main_meter", pl.col("meter_id").fill_null(main) == main)
        paid, fixed, priced, billed = bill.select(_AMOUNT, _FIXED, _PRICED, "quantity").sum().row(0)
        if not priced or not billed:
            continue
        own = page.amount(quantity, unit)
        arithmetic = f"{page.amount(paid, currency)} × {own} ÷ {page.amount(billed, unit)}"
        if not math.isclose(priced, billed):
            arithmetic = f"{page.amount(paid - fixed, currency)} × {own} ÷ {page.amount(priced, unit)}"
            arithmetic += f" + {page.amount(fixed, currency)} × {own} ÷ {page.amount(billed, unit)}"
        places = bill.group_by(FILE, maintain_order=True).agg("source_row").iter_rows()
        where = "; ".join(place(page, *found) for found in places)
        label = page.word("payments.submeter", month=page.months([month]), meter=main, rows=where)
        part = (paid - fixed) * quantity / priced + fixed * quantity / billed
        page.step(label, arithmetic, page.amount(part, currency), _DEPTH)
