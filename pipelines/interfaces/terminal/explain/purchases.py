"""From the rows of the source files to the fuel bought in some months: days, units and shares."""

import math
from datetime import date

import polars as pl

from fuelswitch.factor_db.units import GAS, HEAT, INVOICED, factor_units_per, measure_of, pressure_correction, size_of
from fuelswitch.pipelines.interfaces.terminal.explain.page import Page, added, number, ratio, runs
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject
from fuelswitch.schemas.months import days_between

_FILE = ("source_file", "source_sheet")
_ALIKE = (*_FILE, "fuel", "unit", "input_unit", "meter_pressure_kpa", "is_shared", "days_inside", "days")
_COUNTS = pl.col("fate").is_in(["used", "outside_period"]) & pl.col("input_quantity").is_not_null()
_MOST_RUNS = 40


def place(page: Page, file: str, sheet: str | None, rows: list[int]) -> str:
    spans = [str(first) if first == last else f"{first}-{last}" for first, last in runs(rows)]
    shown = ", ".join(spans[:_MOST_RUNS]) + (page.word("more_rows", last=max(rows)) if spans[_MOST_RUNS:] else "")
    return page.word("rows" if len(set(rows)) > 1 else "row", file=f"{file}[{sheet}]" if sheet else file, rows=shown)


def show_purchases(page: Page, subject: Subject, months: list[date]) -> dict[str, float]:
    """Each fuel's rows and total in these months. Returns the totals, which are those of the `monthly` table."""
    bought = subject.bought_in(months).group_by("fuel", "unit").agg(pl.col("quantity").sum()).sort("fuel")
    groups = []
    if subject.records is not None and bought.height:
        start, end, month = pl.col("period_start"), pl.col("period_end"), pl.col("month")
        overlap = days_between(pl.max_horizontal(start, month), pl.min_horizontal(end, month.dt.month_end()))
        dated = subject.records.filter(_COUNTS, pl.col("time_form") != "average").with_row_index()
        inside = dated.join(pl.DataFrame({"month": months}), how="cross").group_by("index")
        dated = dated.join(inside.agg(days_inside=overlap.clip(0).sum()), on="index").filter(pl.col("days_inside") > 0)
        days = days_between(start, end)
        straddling = dated.with_columns(days=days).with_columns(
            pl.when(pl.col("days_inside") < days).then(pl.col("days_inside", "days"))
        )
        groups = _grouped(straddling, subject)
    for fuel, unit, total in bought.iter_rows():
        _show_fuel(page, subject, [group for group in groups if group["fuel"] == fuel], fuel, unit, total)
    return dict(bought.select("fuel", "quantity").iter_rows())


def show_average(page: Page, subject: Subject, fuel: str, unit: str, total: float) -> None:
    groups = []
    if subject.records is not None:
        rows = subject.records.filter(_COUNTS, pl.col("time_form") == "average", pl.col("fuel") == fuel)
        groups = _grouped(rows.with_columns(days_inside=pl.lit(None, pl.Int32), days=pl.lit(None, pl.Int32)), subject)
    _show_fuel(page, subject, groups, fuel, unit, total)


def show_unused(page: Page, subject: Subject) -> None:
    if subject.records is None:
        return
    unused = subject.records.filter(pl.col("fate") != "used").group_by("fate", *_FILE).agg("source_row")
    if unused.height:
        page.heading("unused")
    for fate, file, sheet, rows in unused.sort("fate", *_FILE).iter_rows():
        page.line(f"{place(page, file, sheet, rows)}: {page.word(f'fate.{fate}')}")


def _grouped(records: pl.DataFrame, subject: Subject) -> list[Row]:
    """Rows that go through the same arithmetic are added up first."""
    unit = pl.col("input_unit")
    is_metered_gas = unit.is_in(INVOICED) & (pl.col("unit") == GAS)
    is_corrected = is_metered_gas & (pressure_correction(pl.col("meter_pressure_kpa")) != 1)
    return (
        records.with_columns(pl.when(is_corrected).then("meter_pressure_kpa"), is_shared=pl.col("furnace_id").is_null())
        .group_by(_ALIKE)
        .agg("source_row", pl.col("input_quantity", "quantity").sum(), first=pl.col("period_start").min())
        .sort("first", *_ALIKE)
        .with_columns(
            size=size_of(unit),
            is_heat=(measure_of(unit) == HEAT) & (pl.col("unit") != "MWh"),
            per=factor_units_per(
                unit, pl.col("fuel"), pl.col("unit"), pl.lit(1.0), subject.settings["invoice_m3_to_nm3"]
            ),
            part=(pl.col("days_inside") / pl.col("days")).fill_null(1.0)
            * pl.when("is_shared").then((subject.furnace["share_pct"] or 0) / 100).otherwise(1.0),
        )
        .to_dicts()
    )


def _show_fuel(page: Page, subject: Subject, groups: list[Row], fuel: str, unit: str, total: float) -> None:
    # Heat is turned into fuel at the heating values of its own dates, whose mean only the published total shows.
    heat = sum(group["input_quantity"] * group["size"] * group["part"] for group in groups if group["is_heat"])
    rest = sum(group["quantity"] * group["part"] for group in groups if not group["is_heat"])
    hhv = ratio(heat, total - rest) if heat else None
    terms = []
    for group in groups:
        quantity = group["quantity"] * group["part"]
        if group["is_heat"] and hhv:
            quantity = group["input_quantity"] * group["size"] * group["part"] / hhv
        terms.append(page.amount(quantity, unit))
        arithmetic, notes = _conversion(page, subject, group, hhv)
        label = place(page, group["source_file"], group["source_sheet"], group["source_row"])
        label += f" ({'; '.join(notes)})" if notes else ""
        page.step(f"{page.fuel(fuel)}, {label}", arithmetic, terms[-1], depth=2)
    if terms != [page.amount(total, unit)]:
        page.step(page.word("fuel_total", fuel=page.fuel(fuel)), added(terms), page.amount(total, unit), depth=2)


def _conversion(page: Page, subject: Subject, group: Row, hhv: float | None) -> tuple[str, list[str]]:
    """The arithmetic of `factor_db.units`, with the constants as the Ministry's tool prints them; and what it does."""
    written, unit, size = group["input_unit"], group["unit"], group["size"]
    steps, notes = [page.amount(group["input_quantity"], written)], []
    if group["days"]:
        steps.append(f"× {group['days_inside']} ÷ {group['days']}")
        notes.append(page.word("note.days", inside=group["days_inside"], days=group["days"]))
    if group["meter_pressure_kpa"] is not None:
        steps.append(f"× (101.325 + {number(group['meter_pressure_kpa'])}) ÷ (101.325 + 0.981)")
        notes.append(page.word("note.pressure"))
    if group["is_heat"]:
        steps += [_scaled(size), f"÷ {page.amount(hhv, HEAT, unit)}"]
        notes.append(page.word("note.heat"))
    elif written in INVOICED and unit == GAS:
        steps += [f"× {number(subject.settings['invoice_m3_to_nm3'])}", _scaled(size)]
        notes.append(page.word("note.invoiced"))
    elif written in INVOICED:
        steps += [_scaled(size * 1000), f"÷ {number(size * 1000 / group['per'])}"]
        notes.append(page.word("note.lpg"))
    elif written.endswith("m3_satp"):
        thousands = 1 if written.startswith("thousand") else 1000
        steps += [f"× {number(size * thousands)}", _scaled(1 / thousands)]
        notes.append(page.word("note.satp"))
    else:
        steps.append(_scaled(group["per"]))
    if group["is_shared"]:
        share = subject.furnace["share_pct"]
        steps.append(f"× {number(share)}%" if share != 100 else "")
        notes.append(page.word("note.shared"))
    return " ".join(step for step in steps if step), notes


def _scaled(size: float) -> str:
    if math.isclose(size, 1):
        return ""
    return "÷ 1,000" if math.isclose(size, 0.001) else f"× {number(size)}"
