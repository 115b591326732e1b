"""The credit methods add up over periods.

Unless a test says otherwise: 1,000 t of product a month, on 15 kL of A oil (41.25 t of CO2) before 2025-04 and on
10 t of LNG (27.9 t) after. Each test works out all its furnaces in one run, whose months end with 2026-05.
"""

import random
from datetime import date, timedelta

import polars as pl
import pytest
from pytest import approx

BASELINE, LNG, LPG = 15 * 2.75, 2.79, 2.99
YEAR = 12 * (BASELINE - 10 * LNG)
SPECS = "fuel,unit,hhv_gj_per_unit,carbon_t_per_gj\ncoke,t,30,0.03\nbiomass,t,18,"
CUPOLA = {"method": "coke_to_biomass", "target_fuel": "", "leakage_co2_t_per_year": 24}


def dated(rows, day=10):
    return [row | {"month": "", "date": f"{row['month']}-{day:02}"} for row in rows if row["quantity"]]


def without_zeros(rows):
    return [row for row in rows if row["quantity"]]


def in_loads(rows, every):
    """The fuel of each run of months in its first, with zeros between."""
    sums = [sum(row["quantity"] for row in rows[at : at + every]) * (at % every == 0) for at in range(len(rows))]
    return [row | {"quantity": quantity} for row, quantity in zip(rows, sums, strict=True)]


BOOKINGS = {"dated": dated, "by-month": without_zeros, "with-zeros": list}


@pytest.fixture
def oil(bills):
    return bills("2024-04", 12, 15)


@pytest.fixture
def lng(bills):
    return bills("2025-04", 12, 10, "lng", "t")


@pytest.fixture
def made(bills):
    return bills("2024-04", 24, 1000, None, "t")


@pytest.fixture
def replace(run, made):
    def replace(furnaces, register=(), **tables):
        """By furnace: its purchases, or its purchases and its production."""
        entry = {"method": "furnace_replacement", "target_fuel": "lng", "start_date": "2025-04-01"}
        entry |= {"planned_energy_saving_pct": 20, **dict(register)}
        purchases, production = [], []
        for name, rows in furnaces.items():
            bought, output = rows if isinstance(rows, tuple) else (rows, made)
            purchases += [row | {"furnace_id": name} for row in bought]
            production += [row | {"furnace_id": name} for row in output]
        register = [{"site_id": "A", "furnace_id": name} | entry for name in furnaces]
        return run(
            purchases=purchases, furnaces=register, **tables, **({"production": production} if production else {})
        )

    return replace


def year(result, name):
    row = result.monitoring_yearly.filter(furnace_id=name, fiscal_year=2025).row(0, named=True)
    return row["months_covered"], row["co2_reduction_t"]


def test_over_a_covered_year_bills_and_loads_give_the_same_reduction(replace, bills, made):
    rng, furnaces, expected = random.Random(12), {}, {}

    def varied(rows):
        return [row | {"quantity": round(row["quantity"] * rng.uniform(0.8, 1.2), 3)} for row in rows]

    for trial in range(12):
        fuels = [
            varied(rows)
            for rows in (
                *(bills("2024-04", 12, 15), bills("2024-04", 12, 3, "kerosene")),
                *(bills("2025-04", 12, 10, "lng", "t"), bills("2025-04", 12, 2, "lpg", "t")),
            )
        ]
        output = varied(made)
        oil, kerosene, lng, lpg = (sum(row["quantity"] for row in rows) for rows in fuels)
        before, after = (sum(row["quantity"] for row in rows) for rows in (output[:12], output[12:]))
        reduction = (oil * 2.75 + kerosene * 2.5) * after / before - lng * LNG - lpg * LPG
        furnaces[f"{trial}-bills"] = ([row for rows in fuels for row in rows], output)
        for name, book in BOOKINGS.items():
            loads = [row for rows in fuels for row in book(in_loads(rows, rng.choice([1, 2, 3, 4, 6])))]
            furnaces[f"{trial}-{name}"] = (loads, output)
        expected |= {f"{trial}-{name}": (12, approx(reduction)) for name in ("bills", *BOOKINGS)}
    result = replace(furnaces)
    assert {name: year(result, name) for name in furnaces} == expected
    assert set(result.eligibility.filter(criterion="twelve_months")["result"]) == {"pass"}


def test_nine_loads_forty_days_apart_cover_a_year(replace, oil, lng):
    days = [date(2025, 4, 5) + timedelta(days=40 * number) for number in range(9)]
    result = replace({"1": oil + [lng[0] | {"month": "", "date": day, "quantity": 120 / 9} for day in days]})
    assert year(result, "1") == (12, approx(YEAR))


def test_biomass_in_loads_bears_a_whole_years_leakage(replace, bills):
    coke, biomass = bills("2025-04", 12, 80, "coke", "t"), bills("2025-04", 12, 25, "biomass", "t")
    furnaces = {name: (book(in_loads(biomass, 3)) + book(in_loads(coke, 2)), []) for name, book in BOOKINGS.items()}
    result = replace(furnaces, CUPOLA, fuel_specs=SPECS)
    for name in furnaces:
        assert year(result, name) == (12, approx(300 * 18 * 0.11 - 24))
        assert result.furnace(name)["project_co2_t"] == approx(960 * 30 * 0.11)


def test_a_plain_switch_in_loads_has_no_incomplete_month(replace, bills, lng):
    furnaces = {name: (bills("2022-04", 36, 15) + book(in_loads(lng, 3)), []) for name, book in BOOKINGS.items()}
    result = replace(furnaces, {"method": "fuel_switch"})
    assert [year(result, name) for name in furnaces] == [(12, approx(120 * (54.7 * 2.75 / 38.9 - LNG)))] * 3


def test_a_load_counts_though_its_month_has_no_production(replace, oil, lng, made):
    idle = [row | {"quantity": 0} if row["month"] == "2025-07" else row for row in made]
    unrecorded = [row for row in made if row["month"] != "2025-07"]
    loads = {name: oil + book(in_loads(lng, 3)) for name, book in BOOKINGS.items()}
    result = replace(
        {f"{name}-idle": (rows, idle) for name, rows in loads.items()}
        | {f"{name}-unrecorded": (rows, unrecorded) for name, rows in loads.items()}
    )
    for name in BOOKINGS:
        assert year(result, f"{name}-idle") == (12, approx(YEAR - BASELINE))
        assert year(result, f"{name}-unrecorded") == (11, approx(YEAR - BASELINE))
        assert result.month("2025-08", f"{name}-unrecorded")["carried_loads"] == "lng 2025-07"


def test_a_load_counts_though_another_fuels_bill_is_lost_in_its_month(replace, bills, oil):
    lpg = dated(in_loads(bills("2025-04", 12, 1, "lpg", "t"), 3))
    result = replace({"1": oil + bills("2025-04", 12, 10, "lng", "t", ["2025-07"]) + lpg})
    assert year(result, "1") == (11, approx(YEAR * 11 / 12 - 12 * LPG))


def test_lost_bills_and_loads_never_look_like_a_saving(replace, bills, oil, lng):
    def lose(rows, *months):
        return [row for row in rows if row["month"] not in months]

    fans = bills("2025-04", 12, 2, "lpg", "t")
    result = replace(
        {
            "one-bill": oil + lose(lng, "2025-08"),
            "three-bills": oil + lose(lng, "2025-08", "2025-11", "2025-12"),
            "scattered-bills": oil + lose(lng, "2025-06", "2025-09", "2025-12"),
            "second-bill": oil + lose(lng[:3], "2025-05"),
            "last-load": oil + dated(lose(lng, "2026-03"), 28),
            "first-bill": oil + lose(lng, "2025-04") + fans,
            "load-among-zeros": oil + lose(in_loads(lng, 3), "2025-07"),
            "two-loads": oil + dated(lose(in_loads(lng, 2), "2025-08", "2025-10")),
        }
    )
    month = YEAR / 12
    assert year(result, "one-bill") == (11, approx(11 * month))
    assert year(result, "three-bills") == (9, approx(9 * month))
    assert year(result, "scattered-bills") == (9, approx(9 * month))
    assert year(result, "second-bill") == (2, approx(2 * month))
    assert year(result, "last-load") == (11, approx(11 * month))
    assert year(result, "first-bill") == (11, approx(11 * (month - 2 * LPG)))
    assert year(result, "load-among-zeros") == (9, approx(9 * month))
    # June's load covers one and a half times the usual two months, and September to November stay empty.
    assert year(result, "two-loads") == (9, approx(9 * BASELINE - 80 * LNG))


def test_the_year_before_in_loads(replace, bills, oil, lng, made):
    idle = [row | {"quantity": 0} if row["month"] == "2024-07" else row for row in made]
    unrecorded = [row for row in made if row["month"] != "2024-07"]
    furnaces = {"late-loads": dated(bills("2024-06", 10, 45)[::3]) + lng}
    furnaces["one-load"] = dated(bills("2024-06", 1, 180)) + lng
    furnaces["two-loads"] = dated(bills("2024-05", 9, 90)[::8]) + lng
    for name, book in BOOKINGS.items():
        rows = book(in_loads(oil, 3)) + lng
        furnaces |= {f"{name}-idle": (rows, idle), f"{name}-unrecorded": (rows, unrecorded)}
    result = replace(furnaces)
    terms = {row[0]: row[1:] for row in result.intensities["furnace_id", "quantity", "production_before"].rows()}
    assert [terms[name] for name in ("late-loads", "one-load", "two-loads")] == [approx((180, 12_000))] * 3
    for name in BOOKINGS:
        assert terms[f"{name}-idle"] == approx((180, 11_000))
        assert terms[f"{name}-unrecorded"] == approx((165, 11_000))


def test_the_year_ends_with_the_old_furnace_and_has_no_commissioning_fuel(replace, bills, oil, lng):
    drying = bills("2025-02", 2, 8, "lng", "t")
    old, after = bills("2023-04", 21, 15), bills("2025-04", 12, 1000, None, "t")
    made = bills("2023-04", 21, 1000, None, "t") + after
    result = replace(
        {
            "side-by-side": oil + drying + lng,
            "another-fuel": oil + bills("2025-03", 1, 4, "kerosene") + lng,
            "downtime": (old + drying + lng, made),
            "with-zeros": (old + bills("2025-01", 3, 0) + drying + lng, made + bills("2025-01", 3, 0, None, "t")),
            "trial-runs": (old + drying + lng, made + bills("2025-03", 1, 200, None, "t")),
            "in-loads": (dated(in_loads(old, 3)) + drying + lng, made),
        }
    )
    plan = 180 * (2.75 - 38.9 * 0.8 / 54.7 * LNG) / 12
    for name in result.furnaces["furnace_id"]:
        assert (year(result, name), result.results(name)["twelve_months"]) == ((12, approx(YEAR)), "pass"), name
        assert result.month("2025-04", name)["planned_reduction_t"] == approx(plan), name
    assert result.issues.filter(code="commissioning_fuel").height == 6


def test_a_second_fuel_of_the_old_furnace_is_no_commissioning_fuel(replace, bills, oil, lng):
    result = replace({"1": oil + bills("2024-12", 4, 3, "lng", "t") + lng})
    assert year(result, "1") == (12, approx(YEAR + 12 * LNG))
    assert "commissioning_fuel" not in result.codes()


def test_the_years_add_up_to_the_months(replace, bills, oil):
    result = replace({"1": (oil + bills("2025-04", 14, 10, "lng", "t"), bills("2024-04", 25, 1000, None, "t"))})
    years = result.monitoring_yearly.select("fiscal_year", "months_monitored", "months_covered", "production")
    assert years.rows() == [(2025, 12, 12, 12_000), (2026, 2, 1, 1000)]
    assert result.monitoring_yearly["project_co2_t"].to_list() == approx([120 * LNG, 10 * LNG])


def test_plan_against_actual_is_split_as_in_the_manual(replace, bills):
    # The plan's 250 MWh are 900 GJ, in place of the 2,334 GJ of 60 kL.
    register = {"target_fuel": "electricity", "planned_energy_saving_pct": 100 * (1 - 900 / 2334)}
    rows = bills("2024-04", 12, 60) + bills("2025-04", 1, 260, "electricity", "MWh")
    made = bills("2024-04", 12, 1000, None, "t") + bills("2025-04", 1, 1100, None, "t")
    grid = "fiscal_year,marginal_t_per_kwh,all_source_t_per_kwh\n2025,0.0006,0.0004"
    months = replace({"1": (rows, made)}, register, grid_factors=grid).monitoring
    effects = months.select("planned_reduction_t", "production_effect_t", "factor_effect_t", "performance_effect_t")
    assert effects.row(0) == approx((65, 6.5, -52, 6))
    assert effects.row(1)[1:] == (None, None, None)


def test_less_biomass_than_planned_is_performance_and_less_melting_is_production(replace, bills):
    def months(coke, biomass):
        after = bills("2025-04", 2, coke, "coke", "t") + bills("2025-04", 2, biomass, "biomass", "t")
        return bills("2024-04", 12, 100, "coke", "t") + after, []

    # The plan takes 900 of 3,000 GJ a month from biomass, at 0.11 t a GJ.
    furnaces = {"half-the-melt": months(35, 25), "half-the-share": months(85, 25)}
    result = replace(furnaces, CUPOLA | {"planned_biomass_share_pct": 30}, fuel_specs=SPECS)
    effects = result.monitoring_yearly.filter(fiscal_year=2025).select(pl.col("^.*_effect_t$"))
    assert effects.rows() == [approx((0, -99, 0), abs=1e-9), approx((-99, 0, 0), abs=1e-9)]


@pytest.mark.parametrize(
    ("years", "specs", "results"),
    [
        ([2025], "", ("unknown", "pass")),
        ([2025], "city_gas,thousand Nm3,45,2.29", ("pass", "pass")),
        ([2024, 2026], "city_gas,thousand Nm3,45,2.29", ("pass", "unknown")),
    ],
)
def test_a_generator_needs_its_suppliers_values_and_the_monitored_years(years, specs, results, replace, bills, oil):
    generator = {
        "site_id": "A",
        "fuel": "city_gas",
        "quantity": 500,
        "unit": "thousand Nm3",
        "generated_kwh": 2_400_000,
    }
    screening = replace(
        {"1": oil + bills("2025-04", 12, 60, "self_generated_electricity", "MWh")},
        {"target_fuel": "self_generated_electricity"},
        generators=[generator | {"fiscal_year": year} for year in years],
        fuel_specs=f"fuel,unit,hhv_gj_per_unit,co2_t_per_unit\ncoke,t,30,3.3\n{specs}",
    ).results()
    assert (screening["supplier_values"], screening["generator_records"]) == results


@pytest.mark.parametrize(("grid_year", "outcome"), [(2025, "pass"), (2030, "fail")])
def test_a_retailers_factor_fails_only_where_it_is_used(grid_year, outcome, replace, bills, oil):
    result = replace(
        {"1": oil + bills("2025-04", 12, 60, "electricity", "MWh")},
        {"target_fuel": "electricity"},
        fuel_specs="fuel,unit,co2_t_per_unit\nelectricity,MWh,0.3",
        grid_factors=f"fiscal_year,marginal_t_per_kwh,all_source_t_per_kwh\n{grid_year},0.0006,0.0004",
    )
    assert result.results()["grid_factor"] == outcome
