"""From the rows of the source files to the fuel used in some months: readings, stocks, days, units and shares."""

import math
from collections.abc import Sequence
from datetime import date

import polars as pl

from fuelswitch.factor_db.units import GAS, HEAT, INVOICED, factor_units_per, measure_of, pressure_correction, size_of
from fuelswitch.pipelines.interfaces.terminal.explain.page import Page, added, as_written, number, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.record_groups import SAME_PART, Working, grouped, in_months
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject
from fuelswitch.pipelines.publish.record_arithmetic import GIVES_FUEL, WRITTEN_USE

_ALIKE = ("step", "unit", "input_unit", "meter_pressure_kpa", "meter_multiplier", "hhv_gj_per_unit", "m3_per_t")


def show_purchases(page: Page, subject: Subject, months: list[date]) -> dict[str, float]:
    """Each fuel's rows and total in these months. Returns the totals, which are those of the `monthly` table."""
    bought = subject.bought_in(months).group_by("fuel", "unit").agg(pl.col("quantity").sum()).sort("fuel")
    groups = fuel_groups(subject, months) if bought.height else []
    for fuel, unit, total in bought.iter_rows():
        _show_fuel(page, subject, [group for group in groups if group["fuel"] == fuel], fuel, unit, total)
    return dict(bought.select("fuel", "quantity").iter_rows())


def show_average(page: Page, subject: Subject, fuel: str, unit: str, total: float) -> None:
    groups = [group for group in fuel_groups(subject, None) if group["fuel"] == fuel]
    _show_fuel(page, subject, groups, fuel, unit, total)


def fuel_groups(subject: Subject, months: Sequence[date] | None) -> list[Row]:
    """The records of fuel in these months, or the averages. Readings or stocks that follow on are one group."""
    if subject.records is None:
        return []
    step, unit, is_metered = pl.col("step"), pl.col("input_unit"), pl.col("input_unit").is_in(INVOICED)
    is_corrected = is_metered & (pl.col("unit") == GAS) & (pressure_correction(pl.col("meter_pressure_kpa")) != 1)
    is_reading, is_stock = step == "reading", step == "stock"
    m3_per_t = (WRITTEN_USE * size_of(unit) * 1000 / pl.col("quantity")).round_sig_figs(9).fill_nan(None)
    rows = in_months(subject.records.filter(GIVES_FUEL), subject, months).with_columns(
        pl.when(step.is_in(["reading", "stock", "stated_use"])).then(step),
        pl.when(is_corrected).then("meter_pressure_kpa"),
        pl.when(is_reading, pl.col("meter_multiplier") != 1).then("meter_multiplier"),
        m3_per_t=pl.when(is_metered, pl.col("unit") == "t").then(m3_per_t.forward_fill().backward_fill()),
        written=WRITTEN_USE,
        start=pl.when(is_reading).then("previous_reading").when(is_stock).then("opening_stock"),
        end=pl.when(is_reading).then("meter_reading").when(is_stock).then("closing_stock"),
    )
    rows = rows.sort(*SAME_PART, *_ALIKE, "meter_id", "period_end", "source_row").with_columns(
        series=pl.col("start").ne_missing(pl.col("end").shift()).cum_sum()
        * pl.col("start").is_not_null().cast(pl.UInt32)
    )
    sums = pl.col("written", "input_quantity", "quantity").sum(), pl.col("start").first(), pl.col("end").last()
    return (
        grouped(rows, (*_ALIKE, "series"), *sums)
        .with_columns(
            size=size_of(unit),
            is_heat=(measure_of(unit) == HEAT) & (pl.col("unit") != "MWh"),
            per=factor_units_per(
                unit, pl.col("fuel"), pl.col("unit"), pl.lit(1.0), subject.settings["invoice_m3_to_nm3"]
            ),
        )
        .to_dicts()
    )


def _show_fuel(page: Page, subject: Subject, groups: list[Row], fuel: str, unit: str, total: float) -> None:
    def heat_of(group: Row) -> float:
        """The GJ of a group that was invoiced as heat and has no heating value of its own."""
        is_open = group["is_heat"] and not group["hhv_gj_per_unit"]
        return float(group["written"] * group["size"] * group["part"]) if is_open else 0.0

    # Heat is turned into fuel at the heating values of its own dates, whose mean only the published total shows.
    rest = sum(group["quantity"] * group["part"] for group in groups if not heat_of(group))
    hhv = ratio(sum(map(heat_of, groups)), total - rest) or None
    terms = []
    for group in groups:
        quantity = heat_of(group) / hhv if heat_of(group) and hhv else group["quantity"] * group["part"]
        terms.append(page.amount(quantity, unit))
        working = _written_use(page, group)
        working.add_days()
        _convert(working, page, subject, group, group["hhv_gj_per_unit"] or hhv)
        working.add_share(subject.furnace["share_pct"])
        working.show(page.fuel(fuel), terms[-1], depth=2)
    if terms != [page.amount(total, unit)]:
        page.step(page.word("fuel_total", fuel=page.fuel(fuel)), added(terms), page.amount(total, unit), depth=2)


def _written_use(page: Page, group: Row) -> Working:
    """The use in the rows' own unit."""
    step, unit = group["step"], group["input_unit"]
    start, receipts, end = (f"{as_written(group[name])} {unit}" for name in ("start", "input_quantity", "end"))
    forms = {"reading": f"({end} − {start})", "stock": f"({start} + {receipts} − {end})"}
    working = Working(page, group, forms.get(step) or page.amount(group["written"], unit))
    working.add(note=step)
    if group["meter_multiplier"] is not None:
        working.add(f"× {as_written(group['meter_multiplier'])}", note="multiplier")
    return working


def _convert(working: Working, page: Page, subject: Subject, group: Row, hhv: float | None) -> None:
    """Add the arithmetic of `factor_db.units`, with the constants as the Ministry's tool prints them."""
    written, unit, size = group["input_unit"], group["unit"], group["size"]
    if group["meter_pressure_kpa"] is not None:
        working.add(f"× (101.325 + {number(group['meter_pressure_kpa'])}) ÷ (101.325 + 0.981)", note="pressure")
    if group["is_heat"]:
        working.add(_scaled(size), f"÷ {page.amount(hhv, HEAT, unit)}", note="heat")
    elif written in INVOICED and unit == GAS:
        working.add(f"× {number(subject.settings['invoice_m3_to_nm3'])}", _scaled(size), note="invoiced")
    elif written in INVOICED:
        working.add(_scaled(size * 1000), f"÷ {number(group['m3_per_t'])}", note="lpg")
    elif written.endswith("m3_satp"):
        thousands = 1 if written.startswith("thousand") else 1000
        working.add(f"× {number(size * thousands)}", _scaled(1 / thousands), note="satp")
    else:
        working.add(_scaled(group["per"]))
    if group["hhv_gj_per_unit"]:
        working.add(note="own_heating_value", value=page.amount(group["hhv_gj_per_unit"], HEAT, unit))


def _scaled(size: float) -> str:
    if math.isclose(size, 1):
        return ""
    return "÷ 1,000" if math.isclose(size, 0.001) else f"× {number(size)}"
