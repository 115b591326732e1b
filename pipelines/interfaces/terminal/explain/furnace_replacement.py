"""The equations of J-Credit methodology EN-S-003 ver. 2.0."""

import polars as pl

from fuelswitch.pipelines.ingest.reference.electricity import KWH_PER_MWH
from fuelswitch.pipelines.interfaces.terminal.explain.months import emitted, show_months
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page, added, bracketed, number, ratio
from fuelswitch.pipelines.interfaces.terminal.explain.purchases import show_purchases
from fuelswitch.pipelines.interfaces.terminal.explain.steps import (
    product,
    show_costs,
    show_products,
    show_reduction,
    show_sum,
    with_self_consumption,
)
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject, months_named, twelve_from
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY

_GRID = ("marginal_t_per_kwh", "all_source_t_per_kwh", "all_source_weight", "grid_t_per_kwh")


def show_equations(page: Page, subject: Subject) -> None:
    if subject.is_monitored:
        _show_intensity(page, subject)
        page.heading("equations")
        _show_monitored_baseline(page, subject)
    else:
        page.heading("equations")
        page.say("replacement.plan")
        _show_emissions(page, subject, "baseline", 5, 7)
        show_products(page, subject, "baseline", "energy_gj")
        for row in subject.phase("project"):
            arithmetic = (
                f"{page.amount(subject.furnace['baseline_energy_gj'], 'GJ')}"
                f" × (1 − {number(subject.furnace['planned_energy_saving_pct'])}%)"
                f" ÷ {page.amount(row['hhv_gj_per_unit'], 'GJ', row['unit'])}"
                f"{with_self_consumption(subject, row['fuel'], '×')}"
            )
            page.equation(None, "planned_use", arithmetic, page.amount(row["quantity"], row["unit"]), row["fuel"])
    if subject.furnace["status"] == "ok":
        show_products(page, subject, "project", "energy_gj")
        _show_emissions(page, subject, "project", 2, 3)
        show_reduction(page, subject, 1)
    show_costs(page, subject)
    if not subject.is_monitored and subject.monitoring.height:
        _show_intensity(page, subject)


def _per_gj(page: Page, row: Row) -> str:
    return page.amount(ratio(row["co2_t_per_unit"], row["hhv_gj_per_unit"]), CO2, "GJ")


def _show_per_gj(page: Page, row: Row) -> None:
    """The methodology takes a fuel's CO2 factor per GJ, where the tables give it per unit."""
    co2, hhv = (
        page.amount(row[name], unit, row["unit"]) for name, unit in (("co2_t_per_unit", CO2), ("hhv_gj_per_unit", "GJ"))
    )
    page.equation(None, "co2_per_gj", f"{co2} ÷ {hhv}", _per_gj(page, row), row["fuel"])


def _show_emissions(page: Page, subject: Subject, phase: str, for_fuel: int, for_electricity: int) -> None:
    rows = subject.phase(phase)
    for row in rows:
        if row["fuel"] in ELECTRICITY:
            equation, arithmetic = for_electricity, product(page, subject, row, "co2_t")
        else:
            _show_per_gj(page, row)
            equation, arithmetic = for_fuel, f"{product(page, subject, row, 'energy_gj')} × {_per_gj(page, row)}"
        page.equation(equation, f"{phase}_co2_t", arithmetic, page.amount(row["co2_t"], CO2), row["fuel"])
    if len(rows) > 1:
        show_sum(page, subject, phase, "co2_t")


def _output_unit(subject: Subject) -> str | None:
    units = subject.monitoring["production_unit"].drop_nulls()
    return str(units[0]) if units.len() else None


def _year_before(subject: Subject) -> dict[str, Row]:
    """By fuel: its use in the months of the intensity, and the intensity of eq. 6 (GJ) or eq. 8 (MWh)."""
    rows = subject.intensities
    if rows.is_empty():
        # A run of format 1 has no such table, and its use is just that of those months.
        bought = subject.bought_in(months_named(subject.furnace["intensity_months"]))
        sums = bought.group_by("fuel", "unit").agg(pl.col("quantity", "energy_gj", "co2_t").sum()).sort("fuel")
        used = pl.when(pl.col("fuel").is_in(ELECTRICITY)).then("quantity").otherwise("energy_gj")
        made = pl.lit(subject.furnace["production_before"] or None, pl.Float64)
        rows = sums.filter(pl.col("quantity") != 0).with_columns(intensity=used / made, share=1.0)
    return {row["fuel"]: row for row in rows.to_dicts()}


def _intensity(page: Page, subject: Subject, before: Row) -> str:
    return page.amount(before["intensity"], "MWh" if before["fuel"] in ELECTRICITY else "GJ", _output_unit(subject))


def _show_intensity(page: Page, subject: Subject) -> None:
    months = months_named(subject.furnace["intensity_months"])
    page.heading("intensity")
    if not months:
        page.say("replacement.no_intensity")
        return
    page.say("replacement.months", months=page.months(months))
    before = _year_before(subject)
    has_shares = any(row["share"] != 1 for row in before.values())
    show_purchases(page, subject, twelve_from(subject.furnace["base_start"]) if has_shares else months)
    for fuel in subject.issues.filter(code="commissioning_fuel")["source_value"]:
        page.say("replacement.commissioning", fuel=page.fuel(fuel))
    output = page.amount(subject.furnace["production_before"], _output_unit(subject))
    page.equation(None, "production_before", "", output)
    for fuel, row in before.items():
        used = page.amount(row["quantity"], row["unit"])
        if row["share"] != 1:
            loads = f"{page.amount(row['recorded_quantity'], row['unit'])} × {number(100 * row['share'])}%"
            page.equation(None, "share_of_loads", loads, used, fuel)
        if fuel not in ELECTRICITY:
            used += f" × {page.amount(row['energy_gj'] / row['quantity'], 'GJ', row['unit'])}"
        equation = 8 if fuel in ELECTRICITY else 6
        page.equation(equation, "intensity", f"{used} ÷ {output}", _intensity(page, subject, row), fuel)


def _show_monitored_baseline(page: Page, subject: Subject) -> None:
    unit, made, before = _output_unit(subject), subject.latest_year["production"], _year_before(subject)
    output = page.amount(float(made.sum()), unit)
    page.equation(4, "production", added(number(month) for month in made), output)
    rows = subject.phase("baseline")
    for row in (row for row in rows if row["fuel"] in before):
        fuel, is_electricity = row["fuel"], row["fuel"] in ELECTRICITY
        used = f"{output} × {_intensity(page, subject, before[fuel])}"
        as_fuel = "" if is_electricity else f" ÷ {page.amount(row['hhv_gj_per_unit'], 'GJ', row['unit'])}"
        page.equation(None, "unchanged_use", used + as_fuel, page.amount(row["quantity"], row["unit"]), fuel)
        if not is_electricity:
            _show_per_gj(page, row)
        factor = page.amount(row["co2_t_per_unit"], CO2, row["unit"]) if is_electricity else _per_gj(page, row)
        result = page.amount(row["co2_t"], CO2)
        page.equation(7 if is_electricity else 5, "baseline_co2_t", f"{used} × {factor}", result, fuel)
    if len(rows) > 1:
        show_sum(page, subject, "baseline", "co2_t")
    show_products(page, subject, "baseline", "energy_gj")


def _show_grid_factors(page: Page, subject: Subject, *, in_baseline: bool) -> None:
    drawn = subject.monthly.filter(pl.col("fuel") == "electricity", pl.col("quantity") != 0)["month"]
    used = subject.monitoring.filter("is_complete", pl.col("month").is_in(drawn.implode()) | in_baseline)
    groups = used.drop_nulls("grid_t_per_kwh").group_by(_GRID, maintain_order=True).agg("month")
    if groups.height:
        page.say("replacement.grid")
    for marginal, all_source, f, applied, months in groups.iter_rows():
        terms = [f"{number(marginal)} × (1 − {number(f)})"] if f != 1 else []
        terms += [f"{number(all_source)} × {number(f)}"] if f != 0 else []
        page.step(page.months(months), added(terms), page.amount(applied, CO2, "kWh"), depth=2)


def show_monitoring(page: Page, subject: Subject) -> None:
    unit, before = _output_unit(subject), _year_before(subject)
    grid, generated = (before.get(fuel) for fuel in ELECTRICITY)
    _show_grid_factors(page, subject, in_baseline=grid is not None)
    fuels = [row for fuel, row in before.items() if fuel not in ELECTRICITY]
    of_fuels = ratio(sum(row["co2_t"] for row in fuels), subject.furnace["production_before"])
    if fuels:
        terms = (
            f"{_intensity(page, subject, row)} × {page.amount(ratio(row['co2_t'], row['energy_gj']), CO2, 'GJ')}"
            for row in fuels
        )
        page.equation(None, "co2_per_output", added(terms), page.amount(of_fuels, CO2, unit))

    def arithmetic(month: Row, bought: list[Row]) -> str:
        if of_fuels is None or not before:
            return ""
        terms, known = [page.amount(of_fuels, CO2, unit)] if fuels else [], of_fuels
        if grid:
            per_mwh = month["grid_t_per_kwh"] * KWH_PER_MWH
            terms.append(f"{_intensity(page, subject, grid)} × {page.amount(per_mwh, CO2, 'MWh')}")
            known += grid["intensity"] * per_mwh
        if generated and month["production"]:
            # The generators' factor of the month is not published, but follows from the month's baseline.
            own = ratio(month["baseline_co2_t"] / month["production"] - known, generated["intensity"])
            terms.append(f"{_intensity(page, subject, generated)} × {page.amount(own, CO2, 'MWh')}")
        return f"{page.amount(month['production'], unit)} × {bracketed(terms) or '0'} − {emitted(page, bought)}"

    show_months(page, subject, arithmetic)
