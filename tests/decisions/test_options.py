"""Options and scenarios, from the files on. The first portfolio is the one that docs/decisions.md walks through."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx
from rich.console import Console

import fuelswitch
from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.interfaces.terminal.decisions import decision_parts
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job

ROOT = Path(__file__).parents[2]
PLANT = {
    "purchases": """
        site_id,furnace_id,fuel,quantity,unit
        north,forge,heavy_oil_a,1000,kL
        north,dryer,heavy_oil_a,400,kL
    """,
    "furnaces": """
        site_id,furnace_id,target_fuel,capex,subsidy,other_cost_change_per_year
        north,forge,lng,60000000,20000000,1000000
        north,dryer,lng,25000000,,
    """,
    "prices": """
        fuel,price,price_unit
        heavy_oil_a,95,円/L
        lng,120,円/kg
        lpg,115,円/kg
        heavy_oil_c,80,円/L
    """,
    "options": """
        site_id,furnace_id,target_fuel,capex
        north,dryer,lpg,8000000
        north,,lng,30000000
    """,
}
SETTINGS = """
    [economics]
    carbon_price_per_t = 3000
    budget = 80_000_000
    [scenarios.same]
    [scenarios.more-money]
    budget = 95_000_000
    [scenarios.dear]
    price_change_pct = { lng = 20, "A重油" = 10 }
    [scenarios.earlier-statute]
    factor_sets = ["jp-shk-2010"]
    [scenarios.too-much]
    reduction_target_t = 1000
"""
ANNUITY = (1 - 1.05**-15) / 0.05
LNG_T = 1000 * 38.90 / 54.70
FORGE_T = 2750 - LNG_T * 2.79
DRYER_LPG_T = 1100 - 400 * 38.90 / 50.08 * 2.99


@pytest.fixture(scope="module")
def results(write):
    with closing(SpillStore()) as spill:
        yield stages.calculate(Job(write(SETTINGS, **PLANT)), stages.DirectRunner(), spill)


def one(table, **where):
    return table.filter(**where).row(0, named=True)


def test_the_measures_follow_their_formulas(results):
    row = one(results.table("options"), scenario="base", furnace_id="forge", option_id="lng")
    saving = 95e6 - LNG_T * 120e3 - 1e6
    benefit = saving + 3000 * FORGE_T
    assert row["payback_years"] == approx(40e6 / benefit)
    assert row["npv"] == approx(ANNUITY * benefit - 40e6)
    assert row["abatement_cost_per_t"] == approx((40e6 / ANNUITY - saving) / FORGE_T)


@pytest.mark.parametrize("price", [None, 1])
def test_npv_is_zero_at_the_breakeven_price_which_needs_no_price(calculate, price):
    def option(price):
        header = "site_id,furnace_id,target_fuel,capex,target_price,target_price_unit"
        files = PLANT | {"options": f"{header}\nnorth,forge,kerosene,9e6,{price}"}
        return one(calculate("[economics]\ncarbon_price_per_t = 500", **files).options, kind="alternative")

    breakeven = option(f"{price},円/kL" if price else ",")["breakeven_price"]
    assert option(f"{breakeven},円/kL")["npv"] == approx(0, abs=1e-3)


def test_the_site_pays_once_and_the_plan_fits(results):
    base, more = (one(results.table("scenarios"), scenario=name) for name in ("base", "more-money"))
    assert (base["net_capex"], base["co2_reduction_t"]) == approx((40e6 + 30e6 + 8e6, FORGE_T + DRYER_LPG_T))
    assert (more["net_capex"], more["co2_reduction_t"]) == approx((40e6 + 25e6 + 30e6, 1.4 * FORGE_T))
    chosen = results.table("options").filter("selected", scenario="base")
    assert base["npv"] == approx(chosen["npv"].sum() - 30e6)


def test_screening_lists_other_priced_fuels_that_lower_co2(results):
    rows = results.table("options").filter(scenario="base", kind="screening")
    assert rows["furnace_id", "option_id", "npv", "payback_years", "selected", "excluded_because"].rows() == [
        ("forge", "lpg", None, None, False, "unknown_capex")
    ]


def test_the_curve_has_one_bar_a_furnace_cheapest_first(results):
    curve = results.table("abatement_curve").filter(scenario="base")
    assert curve["abatement_cost_per_t"].is_sorted()
    assert sorted(curve["furnace_id"]) == ["dryer", "forge"]
    assert curve["reduction_from_t"].to_list() == [0, curve["cumulative_reduction_t"][0]]
    assert curve["cumulative_reduction_t"][-1] == approx(FORGE_T + DRYER_LPG_T)


@pytest.mark.parametrize("name", ["options", "abatement_curve", "scenarios"])
def test_an_empty_overlay_equals_base(results, name):
    base, same = (results.table(name).filter(scenario=scenario).drop("scenario") for scenario in ("base", "same"))
    assert base.height
    assert_frame_equal(base, same, check_exact=True)


def test_a_scenario_changes_prices_before_and_after_or_the_factors(results):
    options = results.table("options").filter(furnace_id="forge", option_id="lng")
    assert one(options, scenario="dear")["cost_saving"] == approx(1.1 * 95e6 - 1.2 * LNG_T * 120e3)
    # The earlier statutory table: A heavy oil 39.1 GJ/kL and 0.0189 tC/GJ, LNG 0.0135 tC/GJ.
    assert one(options, scenario="earlier-statute")["co2_reduction_t"] == approx(39100 * (0.0189 - 0.0135) * 44 / 12)


def test_an_unreachable_target_says_what_can_be_reached(results):
    row = one(results.table("scenarios"), scenario="too-much")
    assert (row["outcome"], row["selected_count"], row["npv"]) == ("unreachable", 0, None)
    assert f"{int(FORGE_T + DRYER_LPG_T)} t" in one(results.table("issues"), code="unreachable_target")["message"]


def test_the_summary_shows_the_plan(results):
    console = Console(record=True, width=100)
    console.print(*decision_parts(results))
    text = console.export_text()
    assert all(part in text for part in ("2 of 2 furnaces", "net capex 78,000,000", "north / dryer", "more-money"))


def test_under_every_method_the_registers_plan_is_the_furnaces_row_in_every_run():
    tables, again = (fuelswitch.calculate(ROOT / "inputs") for _ in range(2))
    names = ["site_id", "furnace_id", "target_fuel", "project_quantity", "co2_reduction_t", "cost_saving"]
    plans, furnaces = tables.options.filter(scenario="base", kind="plan"), tables.furnaces.filter(status="ok")
    assert furnaces["method"].n_unique() == 3
    assert_frame_equal(plans[names], furnaces[names], check_exact=True)
    assert set(plans.filter(furnaces["is_started"])["selected", "excluded_because"].rows()) == {(False, "started")}
    for name in ("options", "abatement_curve", "scenarios", "sites"):
        assert_frame_equal(getattr(tables, name), getattr(again, name), check_exact=True)


def test_with_nothing_to_decide_the_tables_are_empty_and_the_solver_is_not_loaded(write):
    folder = write('target_fuel = "lng"', purchases=PLANT["purchases"], prices=PLANT["prices"])
    script = (
        "import sys, fuelswitch; t = fuelswitch.calculate(sys.argv[1]);"
        "print(t.furnaces.height, t.options.height, t.abatement_curve.height, t.scenarios.height);"
        "print('highspy' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True, cwd=ROOT, check=True)
    assert run.stdout.split() == ["2", "0", "0", "0", "False"]


def test_a_scenario_may_not_redefine_base(calculate):
    with pytest.raises(fuelswitch.Refusal, match="Rename the scenario"):
        calculate("[scenarios.base]\nbudget = 1", **PLANT)


def test_a_furnace_that_a_scenarios_factors_do_not_cover_is_reported(calculate):
    tables = calculate('[scenarios.us]\nfactor_sets = ["us-epa"]', **PLANT)
    assert tables.issues.filter(code="no_factor")["furnace_id"].sort().to_list() == ["dryer", "forge"]
    assert one(tables.scenarios, scenario="us")["register_reduction_t"] is None
    assert not tables.options["selected"].any()


@pytest.fixture(scope="module")
def untidy(calculate):
    return calculate(
        "[economics]\nbudget = 1e9",
        purchases=PLANT["purchases"] + "    south,kiln,heavy_oil_a,10,kL",
        prices=PLANT["prices"],
        furnaces="""
            site_id,furnace_id,target_fuel,target_price,target_price_unit,capex
            north,forge,lng,100,円/kg,5
            north,dryer,,,,
            south,kiln,lng,,,5
            south,idle,lng,,,5
        """,
        options="""
            site_id,furnace_id,option_id,target_fuel,capex,subsidy
            north,forge,,lng,1,
            north,forge,lng-2,lpg,1,
            north,dryer,,lpg,1,
            north,dryer,twice,lng,1,
            north,dryer,twice,lng,2,
            north,dryer,gift,lng,1,2
            north,dryer,,electricity,1,
            north,dryer,,biomass,1,
            north,dryer,,city_gas,lots,
            north,oven,,lng,1,
            nrth,forge,,lng,1,
            south,idle,,lpg,1,
            south,,,lng,,
        """,
    )


def test_a_bad_option_is_reported_at_its_row_and_spoils_no_furnace(untidy):
    found = untidy.issues.filter(source_file="options.csv")
    assert sorted(found["source_row", "code"].rows()) == [
        *((5, "conflicting_rows"), (6, "conflicting_rows"), (7, "bad_number"), (8, "out_of_scope"), (9, "no_factor")),
        *((10, "bad_number"), (11, "unknown_furnace"), (12, "unknown_furnace"), (13, "no_data"), (14, "no_price")),
    ]
    assert untidy.furnaces["status"].to_list() == ["no_plan", "ok", "no_data", "ok"]


def test_names_never_collide_and_the_registers_price_stays_with_its_fuel(untidy):
    assert untidy.options.filter(furnace_id="forge")["option_id", "kind", "target_price"].rows() == [
        ("lng", "plan", 100e3),
        ("lng-2", "alternative", 115e3),
        ("lng-2-2", "alternative", 100e3),
    ]


def test_unknown_is_not_free_and_a_tie_goes_to_the_better_npv(untidy):
    options = untidy.options.filter(pl.col("kind") != "screening")
    assert options.filter("selected")["furnace_id", "option_id"].rows() == [("dryer", "lpg"), ("forge", "lng-2-2")]
    assert options.drop_nulls("excluded_because")["option_id", "excluded_because"].rows() == [
        ("gift", "unknown_capex"),
        ("lng", "unknown_site_capex"),
    ]


@pytest.mark.parametrize(("site", "selected"), [("A", ["A", "B"]), ("a", ["B"]), ("", [])])
def test_a_sites_cost_under_a_wrong_id_is_not_free(calculate, site, selected):
    tables = calculate(
        "[economics]\nbudget = 1e9",
        purchases="site_id,furnace_id,fuel,quantity,unit\nA,1,heavy_oil_a,100,kL\nB,1,heavy_oil_a,100,kL",
        furnaces="site_id,furnace_id,target_fuel,capex\nA,1,lng,1e7\nB,1,lng,1e7",
        prices="fuel,price,price_unit\nheavy_oil_a,100,円/L\nlng,120,円/kg",
        options=f"site_id,furnace_id,target_fuel,capex\n{site},,lng,3e7",
    )
    assert tables.options.filter("selected")["site_id"].to_list() == selected
