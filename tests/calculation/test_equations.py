"""Each equation of the three methods against arithmetic, and the manual's tables from equation to function to test."""

import importlib
import re
import sys
import threading
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

import fuelswitch
from fuelswitch.pipelines.ingest.reference import electricity
from fuelswitch.pipelines.methods import coke_to_biomass as biomass
from fuelswitch.pipelines.methods import fuel_switch as tool
from fuelswitch.pipelines.methods import furnace_replacement as replacement
from fuelswitch.schemas.months import month_number

ROOT = Path(__file__).parents[2]
# How many numbered equations each document has.
PAGES = {"fuel-switch.md": 18, "furnace-replacement.md": 8, "coke-to-biomass.md": 6}


def value(function, *arguments):
    """A list is a column of a furnace's fuels."""
    columns = (pl.lit(pl.Series(x, dtype=pl.Float64) if isinstance(x, list) else x) for x in arguments)
    return pl.select(function(*columns)).item()


def test_tool_energy():
    assert value(tool.energy_gj, 1000, 38.90) == approx(38_900)
    assert value(tool.total_energy_gj, [38_900, 5008]) == approx(43_908)
    assert value(tool.total_energy_gj, [38_900, None]) is None


def test_tool_co2():
    assert value(tool.co2_t, 1000, 2.75) == approx(2750)
    assert value(tool.total_co2_t, [2750, 299]) == approx(3049)
    assert value(tool.total_co2_t, [2750, None]) is None


def test_tool_cost():
    assert value(tool.cost, 1000, 95_000) == 95_000_000
    assert value(tool.total_cost, [95e6, 12e6]) == approx(107e6)
    assert value(tool.total_cost, [95e6, None]) is None


def test_tool_same_heat():
    # 1,000 kL of A heavy oil and 100 t of LPG are 43,908 GJ; LNG has 54.70 GJ/t.
    assert value(tool.same_heat_quantity, [1000, 100], [38.90, 50.08], 54.70) == approx(802.7056673)


def test_tool_self_consumption():
    assert value(tool.with_self_consumption, 800, 1.5) == approx(812)


def test_tool_reduction():
    assert value(tool.co2_reduction_t, 2750, 2000) == 750


def test_replacement_reduction():
    assert value(replacement.co2_reduction_t, 165, 125) == 40


def test_replacement_project():
    assert value(replacement.project_fuel_co2_t, 30, 54.7, 0.05) == approx(82.05)
    assert value(replacement.project_electricity_co2_t, 250, 0.5) == approx(125)


def test_replacement_baseline_of_fuel():
    assert value(replacement.baseline_production, 1200) == 1200
    assert value(replacement.fuel_intensity_gj, 600, 38.90, 12_000) == approx(1.945)
    assert value(replacement.baseline_fuel_co2_t, 1200, 1.945, 2.75 / 38.90) == approx(165)


def test_replacement_baseline_of_electricity():
    assert value(replacement.electricity_intensity_mwh, 4800, 12_000) == approx(0.4)
    assert value(replacement.baseline_electricity_co2_t, 1200, 0.4, 0.6) == approx(288)


@pytest.mark.parametrize(
    ("months_since", "f", "factor"), [(0, 0, 0.6), (11, 0, 0.6), (12, 0.5, 0.5), (29, 0.5, 0.5), (30, 1, 0.4)]
)
def test_replacement_grid_factor(months_since, f, factor):
    start = date(2024, 4, 1)
    assert value(electricity.transition, month_number(start) + months_since, start) == f
    assert value(electricity.blended_factor, 0.6, 0.4, f) == approx(factor)


def test_replacement_generators():
    assert value(electricity.generated_factor, 200 * 2.75, 1_000_000) == approx(0.00055)


def test_biomass_baseline():
    assert value(biomass.baseline_energy_gj, 80 * 30, 25 * 18) == 2850
    assert value(biomass.baseline_co2_t, 2850, 0.03) == approx(313.5)


def test_biomass_project():
    assert value(biomass.project_co2_t, 2400, 0.03) == approx(264)


def test_biomass_reduction():
    assert value(biomass.monthly_leakage_co2_t, 24) == 2
    assert value(biomass.co2_reduction_t, 313.5, 264, 2) == approx(47.5)
    assert value(biomass.co2_reduction_from_biomass_t, 450, 0.03, 2) == approx(47.5)


@pytest.fixture(scope="module")
def called():
    """The code of every function that a run of the example calls."""
    seen = set()

    def note(frame, event, _):
        seen.add(frame.f_code)

    threading.setprofile(note)
    sys.setprofile(note)
    try:
        fuelswitch.calculate(ROOT / "inputs")
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    return seen


@pytest.mark.parametrize(("page", "count"), PAGES.items())
def test_the_manual_leads_from_every_equation_to_a_function_in_use_and_to_its_test(page, count, called):
    section = (ROOT / "docs" / page).read_text(encoding="utf-8").split("## Equations")[1].split("\n## ")[0]
    files = re.findall(r"\]\(\.\./([\w/]+)\.py\)", section)
    tests = "".join((ROOT / f"{file}.py").read_text(encoding="utf-8") for file in files if file.startswith("tests"))
    modules = [importlib.import_module("fuelswitch." + f.replace("/", ".")) for f in files if not f.startswith("tests")]
    rows = re.findall(r"^\| (.+?) \| .+ \| `(\w+)` \| `(\w+)` \|$", section, re.MULTILINE)
    numbers = [int(number) for names, *_ in rows for number in names.split(", ") if number.isdigit()]
    assert sorted(numbers) == list(range(1, count + 1))
    for equations, name, test in rows:
        [function] = {getattr(module, name) for module in modules if hasattr(module, name)}
        assert f"def {test}(" in tests
        assert all(word in function.__doc__ for word in ("=", *equations.split(", "))), name
        # Equation 16 is applied once, to the table of units, when that is imported.
        assert function.__code__ in called or name == "normal_volume", name
