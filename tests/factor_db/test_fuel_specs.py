from datetime import date

import pytest
from pytest import approx

from fuelswitch.factor_db.specs import resolve_specs
from fuelswitch.schemas.issues import worded

OIL = {"fuel": "heavy_oil_a", "unit": "kL", "hhv_gj_per_unit": 39.0}
COAL = {
    "fuel": "steam_coal",
    "carbon_pct": 51.5,
    "volatile_pct": 36,
    "water_pct": 13.7,
    "ash_pct": 10.5,
    "sulfur_pct": 0.5,
}
ANALYSED = {"fuel": "heavy_oil_a", "density_g_cm3": 0.864, "sulfur_pct": 0.39}
GAS = {"fuel": "city_gas", "composition": "CH4=100"}
BLAST = {"fuel": "blast_furnace_gas", "composition": "N2=49 CO=24 CO2=22.5 H2=4.5"}


def per(fuel, unit, hhv=None, **more):
    return {"fuel": fuel, "unit": unit, "hhv_gj_per_unit": hhv, **more}


# A row, and its unit, heating value, CO2 per unit and CO2 per GJ.
SOUND = [
    (OIL, ("kL", 39.0, None, None)),
    (per("heavy_oil_a", "L", 0.039, co2_t_per_unit=0.00273), ("kL", 39.0, 2.73, 0.07)),
    (per("heavy_oil_a", "t", 45.0, density_g_cm3=0.86), ("kL", 38.7, None, None)),
    (per("heavy_oil_a", "t", 45.0), ("t", 45.0, None, None)),
    (per("heavy_oil_a", "kL", 39.0, co2_t_per_unit=2.76, carbon_t_per_gj=0.0193), ("kL", 39.0, 2.76, 2.76 / 39)),
    (per("coke", "t", 29.4, carbon_t_per_gj=0.0294), ("t", 29.4, 3.16932, 0.1078)),
    (per("city_gas", "thousand m3", 42.0), ("thousand Nm3", 42 / 0.9282, None, None)),
    (per("city_gas", "thousand m3_satp", co2_t_per_unit=2.09), ("thousand Nm3", None, 2.09 / 0.9042, None)),
    (per("lpg", "m3", 0.11), ("t", 0.11 * 458, None, None)),
    (per("natural_gas", "MMBtu", co2_t_per_unit=0.053), (None, None, None, 0.053 / 1.055056)),
    (per("electricity", "kWh", co2_t_per_unit=0.00045), ("MWh", None, 0.45, None)),
    (per("electricity", "kWh", co2_t_per_unit=0.0), ("MWh", None, 0.0, None)),
    (per("biomass", "t", 20.0, hhv_basis="dry", water_pct=55), ("t", 9.0, 0, 0)),
    (per("hydrogen", "t", 142.0, co2_t_per_unit=0.0), ("t", 142.0, 0, 0)),
    (per("steam_coal", "t", 19.5, sulfur_pct=0.2, volatile_pct=41), ("t", 19.5, None, None)),
]
FAULTY = [
    (per("heavy_oil_a", "L", 39.0), "bad_number.spec_hhv_gj_per_unit"),
    (per("heavy_oil_a", "kL", 9.3), "bad_number.spec_hhv_gj_per_unit"),
    (per("heavy_oil_a", "t", 10.8), "bad_number.spec_hhv_gj_per_unit"),
    (per("steam_coal", "t", 6.2), "bad_number.spec_hhv_gj_per_unit"),
    (per("biomass", "t", 4400.0), "bad_number.spec_hhv_gj_per_unit"),
    (per("electricity", "MWh", 8.64), "bad_number.spec_hhv_gj_per_unit"),
    (OIL | {"co2_t_per_unit": 2750.0}, "bad_number.spec_co2_t_per_unit"),
    (OIL | {"co2_t_per_unit": 0.75}, "bad_number.spec_co2_t_per_unit"),
    (per("city_gas", "thousand Nm3", co2_t_per_unit=0.0), "bad_number.spec_co2_t_per_unit"),
    (per("electricity", "kWh", co2_t_per_unit=0.45), "bad_number.spec_co2_t_per_unit"),
    (OIL | {"carbon_t_per_gj": 19.3}, "bad_number.spec_carbon_t_per_gj"),
    (OIL | {"carbon_t_per_gj": 0.0708}, "bad_number.spec_carbon_t_per_gj"),
    (OIL | {"carbon_t_per_gj": 0.0193, "co2_t_per_unit": 2.5}, "bad_number.spec_two_factors"),
    (OIL | {"unit": None}, "missing_value.spec_unit"),
    (OIL | {"unit": "Nm3"}, "unit_mismatch.spec"),
    (OIL | {"unit": "GJ"}, "unit_mismatch.spec"),
    (COAL | {"unit": "kL"}, "unit_mismatch.spec"),
    (OIL | {"valid_from": date(2025, 4, 1), "valid_to": date(2025, 3, 31)}, "bad_date.spec_backwards"),
    (OIL | {"blend_pct": 40}, "missing_value.spec_lot"),
    ({"fuel": "coke"}, "missing_value.spec_empty"),
    (per("biomass", "t", 19.0, hhv_basis="dry"), "missing_value.spec_basis"),
    (OIL | {"water_pct": 2, "inherent_water_pct": 3}, "bad_number.spec_inherent_water"),
    (COAL | {"ash_pct": None}, "missing_value.spec_analysis"),
    (COAL | {"carbon_pct": 71.6}, "bad_number.spec_coal_total"),
    (COAL | {"carbon_pct": 0.515, "volatile_pct": 0.36}, "bad_number.spec_coal_total"),
    (COAL | {"fuel": "coke"}, "bad_value.spec_no_equation"),
    (ANALYSED | {"density_g_cm3": 864}, "bad_number.spec_density"),
    (ANALYSED | {"sulfur_pct": 10}, "bad_number.spec_sulfur"),
    (GAS | {"fuel": "own_gas", "unit": "kL"}, "unit_mismatch.spec_liquid_gas"),
    (ANALYSED | {"equation": "4-2-8-5"}, "bad_value.spec_misprint"),
    (ANALYSED | {"equation": "3-1-4-1"}, "bad_value.spec_equation"),
    (ANALYSED | {"equation": "4-2-8-1, 4-2-8-2"}, "bad_value.spec_equation"),
    (ANALYSED | {"equation": "best"}, "bad_value.spec_equation"),
    ({"fuel": "coke", "equation": "best"}, "bad_value.spec_equation"),
    (GAS | {"composition": "CH4=0.9 C2H6=0.1"}, "bad_number.spec_composition"),
    (GAS | {"composition": "CH4=100 C2H6=10"}, "bad_number.spec_composition"),
    (GAS | {"composition": "CH4=89,6 C2H6=10,4"}, "bad_value.spec_component"),
    (GAS | {"composition": "CH4=50 methane=50"}, "bad_value.spec_component"),
    (GAS | {"composition": "CH4=98 Xe=2"}, "bad_value.spec_component"),
    (GAS | {"composition": "N2=100"}, "bad_value.spec_does_not_burn"),
    (GAS | {"fuel": "coke"}, "bad_value.spec_not_a_gas"),
    (GAS | {"fuel": "lng", "unit": "kL"}, "unit_mismatch.spec_liquid_gas"),
    (GAS | {"equation": "4-2-8-2"}, "bad_value.spec_gas_method"),
    (GAS | {"equation": "energy_allocation"}, "bad_value.spec_allocation"),
    (BLAST | {"equation": "energy_allocation"}, "missing_value.spec_coke_share"),
    ({"fuel": "heavy_oil_a", "carbon_hydrogen_ratio": 0.14}, "bad_number.spec_ratio"),
]
DOUBTFUL = [
    (COAL | {"water_pct": 45}, "outside_fitted_range.spec"),
    (ANALYSED | {"sulfur_pct": 3.5}, "outside_fitted_range.spec"),
    (ANALYSED | {"fuel": "kerosene", "density_g_cm3": 0.79, "equation": "JIS K 2279"}, "outside_fitted_range.spec_jis"),
    (GAS | {"composition": "CH4=96"}, "spec_assumption.inert"),
    (BLAST, "spec_assumption.blast_gas"),
    (per("steam_coal", "t", 28.0, hhv_basis="dry", water_pct=0.12), "implausible_share.spec"),
    (per("biomass", "t", 20.0, hhv_basis="dry", water_pct=0.5), "implausible_share.spec"),
    (per("biomass", "t", 18.0, co2_t_per_unit=1.8), "spec_assumption.biogenic"),
]


@pytest.fixture(scope="module")
def resolve(spec_rows):
    return lambda *rows: resolve_specs(spec_rows(*rows), 0.9282)


@pytest.fixture(scope="module")
def outcome(resolve):
    """All the rows above in one file, each at a site of its own, so that none may disturb another."""
    rows = [row for row, _ in SOUND + FAULTY + DOUBTFUL]
    specs, found = resolve(*(row | {"site_id": str(n)} for n, row in enumerate(rows)))
    assert specs["source_row"].to_list() == list(range(2, len(rows) + 2))
    assert all(worded(found, lang)["message"].null_count() == 0 for lang in ("en", "ja"))
    return lambda row: (
        specs.row(n := rows.index(row), named=True),
        found.filter(source_row=n + 2)["message_key"].to_list(),
    )


@pytest.mark.parametrize(("row", "expected"), SOUND)
def test_a_suppliers_values_come_per_factor_unit(outcome, row, expected):
    spec, keys = outcome(row)
    assert tuple(spec[name] for name in ("unit", "hhv_gj_per_unit", "co2_t_per_unit", "co2_t_per_gj")) == approx(
        expected
    )
    assert (keys, spec["is_rejected"], spec["equation"]) == ([], False, None)


@pytest.mark.parametrize(("row", "key"), FAULTY)
def test_a_faulty_row_stays_without_figures(outcome, row, key):
    spec, keys = outcome(row)
    assert (keys, spec["is_rejected"], spec["hhv_gj_per_unit"], spec["co2_t_per_gj"]) == ([key], True, None, None)


@pytest.mark.parametrize(("row", "key"), DOUBTFUL)
def test_a_doubtful_row_warns_and_is_used(outcome, row, key):
    spec, keys = outcome(row)
    assert (keys, spec["is_rejected"]) == ([key], False) and spec["hhv_gj_per_unit"] > 0


def test_results_name_only_the_equations_that_they_use(resolve):
    rows = [ANALYSED, ANALYSED | OIL, ANALYSED | {"carbon_t_per_gj": 0.0193}, COAL | per("steam_coal", "t", 26.0)]
    specs, _ = resolve(*(row | {"site_id": str(n)} for n, row in enumerate(rows)))
    names = specs["equation"].str.strip_prefix("RIETI 14-J-047 eq. ").to_list()
    assert names == ["4-2-8-2, 4-2-8-8", "4-2-8-8", "4-2-8-2", "3-1-4-3"]


def test_rows_of_one_site_and_fuel_may_not_share_a_day(resolve):
    def span(site, first, last):
        days = [day and date(2025, 1, day) for day in (first, last)]
        return OIL | {"site_id": site, "valid_from": days[0], "valid_to": days[1]}

    apart = [span("A", 11, None), span("A", None, 10), span(None, None, None)]
    touching = [span("B", 1, 10), span("B", 10, 20)]
    inside = [span("C", 1, 20), span("C", 2, 3), span("C", 8, 9)]
    specs, found = resolve(*apart, *touching, *inside, span("C", 21, None))
    assert specs["is_rejected"].to_list() == [False] * 3 + [True] * 5 + [False]
    assert found["code"].to_list() == ["conflicting_rows"] * 5


def test_a_row_that_the_reader_rejected_is_not_reported_again(resolve):
    specs, found = resolve({"fuel": None, "fate": "rejected"}, OIL | {"fate": "rejected"})
    assert specs["is_rejected"].to_list() == [True, True] and found.is_empty()


def test_no_rows(resolve):
    assert [frame.height for frame in resolve()] == [0, 0]


def test_a_lot_is_one_spec_and_a_fault_spoils_all_of_it(resolve):
    def part(site, hhv, pct=None, **more):
        return per("steam_coal", "t", hhv, site_id=site, lot="x", blend_pct=pct, **more)

    specs, found = resolve(
        *(part("blend", 20.0, 25, carbon_t_per_gj=0.026), part("blend", 28.0, 75, carbon_t_per_gj=0.024)),
        *(part("mean", 25.0), part("mean", 26.0)),
        *(part("short", 25.0, 40), part("short", 26.0, 40)),
        *(part("slip", 25.0), part("slip", 2600.0)),
        *(part("unlike", 25.0), part("unlike", 26.0, carbon_t_per_gj=0.024)),
    )
    sound = specs.filter(is_rejected=False).select("site_id", "hhv_gj_per_unit", "co2_t_per_unit").rows()
    assert sound == [("blend", 26.0, approx((5 * 0.026 + 21 * 0.024) * 44 / 12)), ("mean", 25.5, None)]
    assert specs.height == 8 and set(found["site_id"]) == {"short", "slip", "unlike"}


@pytest.mark.parametrize("row", [COAL | {"water_pct": 90}, ANALYSED | {"ash_pct": 1, "equation": "4-2-8-1"}])
def test_an_estimate_that_no_fuel_has_is_an_error(resolve, row):
    specs, found = resolve(row)
    assert specs["is_rejected"].item() and found["message_key"][0] == "bad_number.spec_unreal"


def test_a_finding_quotes_the_value_as_written(resolve):
    _, found = resolve(per("kerosene", "L", 36.5))
    assert found.select("source_column", "source_value").row(0) == ("hhv_gj_per_unit", "36.5")
