"""What a plan may promise. A furnace burns 10 kL of A oil a month: 4,668 GJ and 330 t of CO2 a year."""

from pytest import approx

REDUCTION = 330 - 4668 / 54.7 * 2.79
BUDGET = 'target_fuel = "lng"\n[economics]\nbudget = 1e9'


def entry(name, **columns):
    return {"site_id": "A", "furnace_id": name, "capex": 1_000_000, **columns}


def test_closed_closing_and_stale_furnaces_win_no_budget(run, bills):
    register = [entry("open"), entry("closed", end_date="2026-03-31"), entry("closing", end_date="2027-03-31")]
    register += [entry("switched"), entry("lately"), entry("zeros"), entry("ready")]
    months = {"open": 38, "closed": 36, "closing": 38, "switched": 26, "lately": 27, "zeros": 26}
    rows = [row for name, count in months.items() for row in bills("2023-04", count, 10, furnace_id=name)]
    rows += bills("2025-06", 12, 7, "lng", "t", furnace_id="switched") + bills("2025-06", 12, 0, furnace_id="zeros")
    average = "site_id,furnace_id,fuel,quantity,unit\nA,ready,heavy_oil_a,120,kL"
    result = run(BUDGET, files={"dated": rows, "ready": average}, furnaces=register)
    assert dict(result.options["furnace_id", "excluded_because"].rows()) == {
        **dict.fromkeys(("open", "lately", "ready")),
        **{"closing": "closing", "switched": "stale_baseline", "zeros": "stale_baseline"},
    }
    assert sorted(result.issues.filter(code="stale_baseline")["furnace_id"]) == ["switched", "zeros"]
    closed = result.furnace("closed")
    assert (closed["status"], closed["baseline_co2_t"], closed["co2_reduction_t"]) == ("closed", approx(330), None)
    assert "2026-03-31" in closed["status_reason"]
    assert (result.portfolio["ok_count"].item(), result.monthly.filter(furnace_id="closed").height) == (6, 36)


def test_a_closed_furnace_keeps_the_months_that_were_monitored(run, bills):
    rows = bills("2022-04", 36, 10) + bills("2025-04", 6, 7, "lng", "t")
    result = run(purchases=rows, furnaces=[entry("1", start_date="2025-04-01", end_date="2025-09-30")])
    assert result.monitoring["co2_reduction_t"].to_list() == approx([7 * (54.7 * 2.75 / 38.9 - 2.79)] * 6)
    assert (result.codes(), result.portfolio["co2_reduction_t"].item()) == ([], None)


def test_the_fans_electricity_stays_but_an_electric_furnace_keeps_its_baseline(run, bills):
    rows = bills("2022-04", 36, 10) + bills("2025-04", 14, 7, "lng", "t")
    rows += bills("2022-04", 48, 5, "electricity", "MWh") + bills(
        "2023-04", 36, 5, "electricity", "MWh", furnace_id="2"
    )
    result = run(purchases=rows, furnaces=[entry("1", start_date="2025-04-01"), entry("2")])
    fired, electric = result.furnace("1"), result.furnace("2")
    assert (fired["co2_reduction_t"], fired["within_tool_scope"]) == (approx(REDUCTION), True)
    assert result.monitoring["co2_reduction_t"].to_list() == approx([7 * (54.7 * 2.75 / 38.9 - 2.79)] * 14)
    assert (electric["status"], electric["baseline_energy_gj"]) == ("out_of_scope", approx(60 * 3.6))
    assert result.issues.filter(code="outside_boundary")["furnace_id"].to_list() == ["1"]


def test_fixed_charges_stay_with_their_fuel_in_every_option_and_scenario(run, bills):
    # A year has 10.8 million yen of oil, and 4,500 GJ of gas for 9 million yen and 1.2 million in fixed charges.
    rows = bills("2023-04", 38, 10, amount=900_000) + bills(
        "2023-04", 38, 100 / 12, "city_gas", "千Nm3", amount=750_000
    )
    rows += bills("2023-04", 38, "", "city_gas", "", amount=100_000)
    result = run(
        "[economics]\ndiscount_rate_pct = 0\nhorizon_years = 10\n[scenarios.dear]\nprice_change_pct = {city_gas = 10}",
        purchases=rows,
        furnaces=[entry("1", target_fuel="city_gas", target_price=90, target_price_unit="円/Nm3")],
        options=[entry("1", target_fuel="lng", target_price=100, target_price_unit="円/kg")],
    )
    gas = 100 + 4668 / 45
    before, after = result.fuel("baseline", "city_gas"), result.fuel("project", "city_gas")
    assert (before["price"], before["variable_price"], before["fixed_cost"]) == approx((102_000, 90_000, 1.2e6))
    assert (after["fixed_cost"], after["cost"]) == approx((1.2e6, gas * 90_000 + 1.2e6))
    options = {(row["scenario"], row["option_id"]): row for row in result.options.to_dicts()}
    assert options["base", "city_gas"]["cost_saving"] == approx(10.8e6 - (gas - 100) * 90_000)
    assert options["dear", "city_gas"]["cost_saving"] == approx(10.8e6 - (gas - 100) * 99_000)
    assert options["base", "lng"]["cost_saving"] == approx(21e6 - 9168 / 54.7 * 100_000)
    assert options["base", "city_gas"]["breakeven_price"] == approx((19.8e6 - 1e6 / 10) / gas)
