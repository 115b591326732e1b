"""EN-S-003. Unless a test says otherwise: 50 kL of A oil for 1,000 t a month before, 30 t of LNG for 1,200 t after."""

import pytest
from pytest import approx

ELIGIBLE = {
    **{"site_id": "A", "furnace_id": "1", "method": "furnace_replacement", "target_fuel": "lng"},
    **{"start_date": "2025-04-01", "old_install_date": "2007-04-01", "statutory_life_years": 9, "old_usable": "yes"},
    **{"same_capability": "yes", "old_capacity": 10, "new_capacity": 15, "heat_source_only": "no"},
}
GRID = "fiscal_year,marginal_t_per_kwh,all_source_t_per_kwh\n2023,0.0007,0.0005\n2025,0.0006,0.0004\n2027,0.0001,0.0001"
BASELINE = 1200 * 50 / 1000 * 2.75


@pytest.fixture
def replace(run, bills):
    def replace(before=None, after=None, production=None, tables=(), **register):
        before = bills("2024-04", 12, 50) if before is None else before
        after = bills("2025-04", 14, 30, "lng", "t") if after is None else after
        production = production or bills("2024-04", 12, 1000, None, "t") + bills("2025-04", 14, 1200, None, "t")
        plain = {"site_id": "B", "furnace_id": "2"}
        purchases = before + after + bills("2023-04", 36, 1, **plain)
        return run(purchases=purchases, production=production, furnaces=[ELIGIBLE | register, plain], **dict(tables))

    return replace


def test_twelve_monitored_months_replace_the_plan(replace):
    prices = "fuel,price,price_unit\nheavy_oil_a,100,円/L\nlng,120,円/kg"
    result = replace(planned_energy_saving_pct=20, tables={"prices": prices})
    planned = 600 * 2.75 - 600 * 38.9 * 0.8 / 54.7 * 2.79
    furnace, month = result.furnace(), result.month("2025-06")
    assert (furnace["basis"], furnace["passes_screening"]) == ("monitored", True)
    assert (furnace["baseline_co2_t"], furnace["project_co2_t"]) == approx((12 * BASELINE, 360 * 2.79))
    assert (furnace["baseline_energy_gj"], furnace["cost_saving"]) == approx((720 * 38.9, 720e5 - 360 * 120e3))
    assert (month["planned_reduction_t"], month["cumulative_planned_t"]) == approx((planned / 12, planned / 4))
    assert month["cumulative_reduction_t"] == approx(3 * (BASELINE - 30 * 2.79))
    assert result.monitoring.height == 14


def test_until_then_the_plan_is_shown(replace, bills):
    after = bills("2025-04", 11, 30, "lng", "t")
    furnace = replace(after=after, planned_energy_saving_pct=20).furnace()
    assert (furnace["basis"], furnace["project_quantity"]) == ("planned", approx(600 * 38.9 * 0.8 / 54.7))
    assert replace(after=after).furnace()["status"] == "no_plan"


@pytest.mark.parametrize(
    ("tables", "t_per_mwh", "source"), [({}, 0.423, "jp-shk-2024"), ({"grid_factors": GRID}, 0.4, "all-source")]
)
def test_a_plan_to_electrify_says_which_factor_it_uses(tables, t_per_mwh, source, replace, bills):
    register = {"start_date": "", "target_fuel": "electricity", "planned_energy_saving_pct": 60}
    result = replace(bills("2025-06", 12, 50), [], tables=tables, **register)
    assert result.furnace()["project_co2_t"] == approx(600 * 38.9 * 0.4 / 3.6 * t_per_mwh)
    assert source in result.fuel("project", "electricity")["factor_source"]


def test_an_electric_baseline_takes_each_months_factor(replace, bills):
    # Eq. 7 and 8: 400 kWh/t before, with some kerosene by eq. 5 and 6.
    before = bills("2024-04", 12, 400, "electricity", "MWh") + bills("2024-04", 12, 5, "kerosene")
    result = replace(before, tables={"grid_factors": GRID})
    assert result.month("2026-03")["baseline_co2_t"] == approx(480 * 0.6 + 6 * 2.5)
    assert result.month("2026-04")["baseline_co2_t"] == approx(480 * (0.6 + 0.4) / 2 + 6 * 2.5)
    assert result.furnace()["baseline_co2_t"] == approx(480 * (10 * 0.6 + 2 * 0.5) + 72 * 2.5)
    assert replace(before, tables={"grid_factors": GRID}, use_all_source_factor="yes").month("2025-04")[
        "baseline_co2_t"
    ] == approx(480 * 0.4 + 6 * 2.5)


def test_monitored_electricity_needs_the_schemes_factors(replace, bills):
    after = bills("2025-04", 14, 300, "electricity", "MWh")
    for result in (
        replace(after=after, target_fuel="electricity"),
        replace(bills("2024-04", 12, 400, "electricity", "MWh")),
    ):
        assert result.furnace()["status"] == "error"
        assert "grid_factors.csv" in result.furnace()["status_reason"]


def test_own_generation_by_annex_a(replace, bills):
    generators = """site_id,fiscal_year,fuel,quantity,unit,generated_kwh
                    A,2025,heavy_oil_a,200,kL,1000000
                    A,2025,lng,100,t,500000
                    A,2026,lng,200,t,1000000"""
    after = bills("2025-04", 14, 100_000, "self_generated_electricity", "kWh")
    result = replace(after=after, target_fuel="self_generated_electricity", tables={"generators": generators})
    assert result.month("2026-03")["project_co2_t"] == approx((200 * 2.75 + 100 * 2.79) / 1_500_000 * 100_000)
    assert result.month("2026-04")["project_co2_t"] == approx(200 * 2.79 / 10)
    assert replace(after=after).furnace()["status"] == "error"


def test_a_start_in_mid_month(replace, bills):
    # April 2025 mixes both furnaces. In April 2026 f is 0 for 10 days and 0.5 for 20.
    before = bills("2024-04", 12, 50) + bills("2025-04", 1, 17)
    after = bills("2025-04", 14, 300, "electricity", "MWh")
    result = replace(before, after, start_date="2025-04-11", target_fuel="electricity", tables={"grid_factors": GRID})
    assert str(result.monitoring["month"].min()) == "2025-05-01"
    assert result.month("2025-05")["baseline_co2_t"] == approx(BASELINE)
    assert result.month("2026-04")["project_co2_t"] == approx(300 * (0.6 * 2 / 3 + 0.4 / 3))
    assert result.monthly.filter(fuel="electricity")["co2_t"][-2] == approx(300 * (0.6 * 2 / 3 + 0.4 / 3))


@pytest.mark.parametrize("missing", ["fuel", "second fuel", "production", "half a bill", "only a fixed charge"])
def test_a_month_with_missing_records_is_no_saving(missing, replace, bills):
    def skip(what):
        return ["2026-05"] if missing in what else []

    after = bills("2025-04", 14, 30, "lng", "t", skip(["fuel", "half a bill", "only a fixed charge"]))
    after += bills("2025-04", 14, 1, "lpg", "t", skip(["fuel", "second fuel"]))
    last = after[0] | {"month": "2026-05"}
    if missing == "half a bill":
        after.append(last | {"month": "", "period_start": "2026-05-01", "period_end": "2026-05-15", "quantity": 15})
    if missing == "only a fixed charge":
        after.append(last | {"quantity": "", "unit": "", "amount": 5000})
    production = bills("2024-04", 12, 1000, None, "t") + bills("2025-04", 14, 1200, None, "t", skip(["production"]))
    result = replace(after=after, production=production)
    month, each = result.month("2026-05"), BASELINE - 30 * 2.79 - 2.99
    assert (month["is_complete"], month["baseline_co2_t"], month["co2_reduction_t"]) == (False, None, None)
    assert month["cumulative_reduction_t"] == approx(13 * each)
    assert result.furnace()["co2_reduction_t"] == approx(12 * each)
    assert result.issues.filter(code="incomplete_month")["month"].cast(str).to_list() == ["2026-05-01"]


def test_fuel_of_a_month_without_production_does_not_raise_the_intensity(replace, bills):
    result = replace(production=bills("2024-10", 6, 1000, None, "t") + bills("2025-04", 14, 1_200_000, None, "kg"))
    assert result.month("2025-04")["baseline_co2_t"] == approx(BASELINE)


def test_production_needs_one_unit(replace, bills):
    result = replace(production=bills("2024-04", 12, 1000, None, "t") + bills("2025-04", 14, 1200, None, "pieces"))
    assert (result.codes("error"), result.furnace()["status"]) == (["unit_mismatch"], "error")


@pytest.mark.parametrize(
    ("register", "not_passed"),
    [
        ({}, {}),
        ({"target_fuel": "kerosene"}, {"new_fuel": "fail"}),
        ({"target_fuel": "lpg"}, {"new_fuel": "unknown"}),
        ({"target_fuel": "lpg", "has_gas_pipeline": "yes"}, {"new_fuel": "fail"}),
        ({"target_fuel": "lpg", "has_gas_pipeline": "no"}, {}),
        ({"old_install_date": ""}, {"old_furnace_known": "unknown", "old_age": "unknown"}),
        ({"old_install_date": "2007-03-31"}, {"old_age": "fail"}),
        ({"old_usable": "no"}, {"old_usable": "fail"}),
        ({"same_capability": "no", "new_capacity": 15.1}, {"same_capability": "fail", "capacity": "fail"}),
        ({"same_capability": "no", "new_capacity": "", "usage_unchanged": "yes"}, {}),
        ({"heat_source_only": "yes"}, {"not_heat_source_only": "fail"}),
    ],
)
def test_the_registers_conditions(register, not_passed, replace):
    result = replace(**register)
    assert {name: outcome for name, outcome in result.results().items() if outcome != "pass"} == not_passed
    assert set(result.monitoring["passes_screening"]) == {not not_passed}
    assert not result.eligibility.filter(result="unknown")["fill_in"].has_nulls()


# The old furnace would take 60 kL, or 2,334 GJ: 648 MWh at 3.6 GJ each, 270 MWh at 8.64.
@pytest.mark.parametrize(("mwh", "outcome"), [(260, "pass"), (280, "unknown"), (660, "fail")])
def test_intensity_with_electricity(mwh, outcome, replace, bills):
    after = bills("2025-04", 14, mwh, "electricity", "MWh")
    assert (
        replace(after=after, target_fuel="electricity", tables={"grid_factors": GRID}).results()["intensity_falls"]
        == outcome
    )


@pytest.mark.parametrize(("stable", "outcome"), [("", "fail"), ("yes", "pass")])
def test_a_short_year_before(stable, outcome, replace, bills):
    result = replace(bills("2024-10", 6, 50), intensity_is_stable=stable)
    assert result.results()["twelve_months"] == outcome
    assert result.furnace()["baseline_co2_t"] == approx(12 * BASELINE)


def test_city_gas_needs_the_suppliers_values(replace, bills):
    gas = {"after": bills("2025-04", 14, 30, "city_gas", "thousand Nm3"), "target_fuel": "city_gas"}
    specs = "fuel,unit,hhv_gj_per_unit,co2_t_per_unit\ncity_gas,thousand Nm3,45,2.29"
    assert replace(**gas).results()["supplier_values"] == "unknown"
    assert replace(**gas, tables={"fuel_specs": specs}).results()["supplier_values"] == "pass"


def test_quarterly_deliveries_make_a_whole_year_but_a_lost_bill_does_not(replace, bills):
    quarterly = replace(bills("2024-04", 12, 150)[::3])
    assert quarterly.results()["twelve_months"] == "pass"
    assert quarterly.month("2025-04")["baseline_co2_t"] == approx(BASELINE)
    assert replace(bills("2024-04", 12, 50, skip=["2024-08"])).results()["twelve_months"] == "fail"


@pytest.mark.parametrize(("months", "outcome"), [(1, "pass"), (14, "unknown")])
def test_oil_burned_beside_the_new_fuel(months, outcome, replace, bills):
    result = replace(after=bills("2025-04", 14, 30, "lng", "t") + bills("2025-04", months, 2))
    assert result.results()["new_fuel"] == outcome


def test_bills_lost_before_the_change_do_not_lower_the_intensity(replace, bills):
    result = replace(bills("2024-04", 12, 50, skip=["2024-07", "2024-08"]))
    assert result.month("2025-04")["baseline_co2_t"] == approx(BASELINE)
    assert result.codes() == ["coverage_gap", "missing_months"]


def test_a_year_is_twelve_months_in_a_row(replace, bills):
    with_a_hole = bills("2025-04", 14, 30, "lng", "t", ["2025-10"])
    assert replace(after=with_a_hole, planned_energy_saving_pct=0).furnace()["basis"] == "planned"
    every_other = bills("2025-04", 14, 60, "lng", "t")[::2]
    with_zeros = replace(after=every_other + bills("2025-05", 13, 0, "lng", "t")[::2]).furnace()
    assert (with_zeros["basis"], with_zeros["project_co2_t"]) == ("monitored", approx(360 * 2.79))


@pytest.mark.parametrize(("sequel", "complete"), [("silence", 4), ("a zero", 14), ("a new meter", 14)])
def test_a_meter_stays_due_until_it_is_closed_or_replaced(sequel, complete, replace, bills):
    after = bills("2025-04", 14, 10, "lng", "t", meter_id="a") + bills("2025-04", 4, 20, "lng", "t", meter_id="b")
    after += bills("2025-08", sequel == "a zero", 0, "lng", "t", meter_id="b")
    after += bills("2025-08", 10 * (sequel == "a new meter"), 20, "lng", "t", meter_id="c")
    assert replace(after=after).monitoring["is_complete"].sum() == complete


def test_production_on_next_to_no_fuel_is_no_saving(replace, bills):
    assert replace(after=bills("2025-04", 14, 1, "lpg", "t")).monitoring["co2_reduction_t"].count() == 0


@pytest.mark.parametrize(
    ("row", "code", "status"),
    [
        ({"month": "2024-03", "quantity": 1_200_000}, "unit_slip", "ok"),
        ({"month": "2026-01", "quantity": 1_200_000}, "unit_slip", "error"),
        ({"month": "2026-01", "quantity": 12_000}, "outlier", "ok"),
        ({"month": "2026-01", "quantity": 1210}, "possible_duplicate", "ok"),
        ({"fiscal_year": 2025, "quantity": 14_400}, "mixed_periods", "error"),
        ({"month": "2024-06", "quantity": 500, "furnace_id": "01"}, "unknown_furnace", "error"),
    ],
)
def test_production_is_checked(row, code, status, replace, bills):
    production = bills("2024-04", 12, 1000, None, "t") + bills("2025-04", 14, 1200, None, "t")
    result = replace(production=[*production, {"site_id": "A", "furnace_id": "1", "unit": "t"} | row])
    assert code in result.codes()
    assert result.furnace()["status"] == status


def test_a_month_that_production_covers_only_in_part_does_not_bend_the_intensity(replace, bills):
    late_start = {"site_id": "A", "furnace_id": "1", "period_start": "2024-04-21", "period_end": "2024-04-30"}
    production = bills("2024-05", 11, 1000, None, "t") + bills("2025-04", 14, 1200, None, "t")
    result = replace(production=[late_start | {"quantity": 333, "unit": "t"}, *production])
    assert result.month("2025-06")["baseline_co2_t"] == approx(BASELINE)
    assert result.results()["twelve_months"] == "fail"


def test_a_fiscal_year_under_way_is_no_saving(replace):
    lng = {"site_id": "A", "furnace_id": "1", "fuel": "lng", "unit": "t"}
    result = replace(after=[lng | {"fiscal_year": 2025, "quantity": 360}, lng | {"fiscal_year": 2026, "quantity": 60}])
    assert result.month("2026-03")["co2_reduction_t"] == approx(BASELINE - 360 * 31 / 365 * 2.79)
    assert result.month("2026-04")["co2_reduction_t"] is None
    assert result.furnace()["co2_reduction_t"] == approx(12 * (BASELINE - 30 * 2.79))


def test_a_year_to_date_in_the_year_before_is_pointed_out(replace):
    oil = {"site_id": "A", "furnace_id": "1", "fuel": "heavy_oil_a", "unit": "kL"}
    years = [oil | {"fiscal_year": 2025, "quantity": 600}, oil | {"fiscal_year": 2026, "quantity": 100}]
    assert replace(years, [], start_date="", planned_energy_saving_pct=20).codes() == ["open_year"]


@pytest.mark.parametrize("months", [26, 25, 24])
def test_a_plan_keeps_its_whole_year_while_the_last_bills_are_late(replace, bills, months):
    result = replace(bills("2024-04", months, 50), [], start_date="", planned_energy_saving_pct=20)
    assert (result.furnace()["baseline_co2_t"], result.codes()) == (approx(600 * 2.75), [])


def test_a_saving_typed_as_a_fraction_is_pointed_out(replace):
    assert replace(planned_energy_saving_pct=0.2).codes() == ["implausible_share"]


@pytest.mark.parametrize(("unit", "kwh"), [("L", 4_000_000), ("kL", 4000)])
def test_a_generator_a_thousand_times_off_gives_no_factor(replace, bills, unit, kwh):
    generators = f"site_id,fiscal_year,fuel,quantity,unit,generated_kwh\nA,2025,heavy_oil_a,1000,{unit},{kwh}"
    after = bills("2025-04", 14, 200, "self_generated_electricity", "MWh")
    result = replace(after=after, target_fuel="self_generated_electricity", tables={"generators": generators})
    assert (result.furnace()["status"], result.codes("error")) == ("error", ["bad_number", "no_factor"])


def test_a_last_bill_that_ends_with_the_old_furnace_completes_its_year(replace, bills):
    last = {"period_start": "2025-03-01", "period_end": "2025-03-20", "month": ""}
    result = replace([*bills("2024-04", 11, 50), bills("2025-03", 1, 50)[0] | last])
    assert (result.results()["twelve_months"], result.month("2025-06")["baseline_co2_t"]) == ("pass", approx(BASELINE))


def test_quarterly_deliveries_are_not_late(replace, bills):
    deliveries, production = bills("2024-06", 22, 150)[::3], bills("2025-06", 12, 1000, None, "t")
    result = replace(deliveries, [], production, start_date="", planned_energy_saving_pct=20)
    assert (result.results()["twelve_months"], result.furnace()["baseline_co2_t"]) == ("pass", approx(600 * 2.75))


@pytest.mark.parametrize(("fuel", "target"), [("heavy_oil_a", "electricity"), ("electricity", "lng")])
def test_the_national_average_does_not_stand_in_for_a_mistyped_grid_factor(replace, bills, fuel, target):
    register = {"start_date": "", "target_fuel": target, "planned_energy_saving_pct": 60}
    grid = "fiscal_year,marginal_t_per_kwh,all_source_t_per_kwh\n2025,0.0006,0.4"
    result = replace(bills("2025-06", 12, 500, fuel, "GJ"), [], tables={"grid_factors": grid}, **register)
    assert (result.furnace()["status"], result.codes("error")) == ("error", ["bad_number", "no_factor"])
