"""The 95% range against a Monte Carlo draw of the fuels' heating values and carbon factors."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from fuelswitch.factor_db.store import FactorStore

DRAWS = 400_000
# Heating value and CO2 per unit in the Ministry's tool.
TOOL = {"heavy_oil_a": (38.90, 2.75), "heavy_oil_c": (41.78, 3.10), "lng": (54.70, 2.79), "city_gas": (45.00, 2.27)}
# Site, furnace: what it buys, and its target.
FURNACES = {
    ("a", "1"): ([("heavy_oil_a", 1000, "kL")], "lng"),
    ("a", "2"): ([("heavy_oil_a", 500, "kL"), ("heavy_oil_c", 700, "kL")], "lng"),
    ("b", "1"): ([("heavy_oil_c", 300, "kL"), ("city_gas", 900, "千Nm3")], "city_gas"),
    ("b", "2"): ([("heavy_oil_c", 40_000, "GJ")], "heavy_oil_a"),
}


@pytest.fixture(scope="module")
def tables(calculate):
    bought = [f"{s},{f},{fuel},{q},{unit}" for (s, f), (rows, _) in FURNACES.items() for fuel, q, unit in rows]
    return calculate(
        purchases="\n".join(["site_id,furnace_id,fuel,quantity,unit", *bought]),
        furnaces="\n".join(
            ["site_id,furnace_id,target_fuel", *(f"{s},{f},{t}" for (s, f), (_, t) in FURNACES.items())]
        ),
    )


@pytest.fixture(scope="module")
def drawn():
    random, spreads = np.random.default_rng(7), FactorStore().spreads().rows_by_key("fuel", unique=True)
    hhv = {fuel: h * random.normal(1, spreads[fuel][0], DRAWS) for fuel, (h, _) in TOOL.items()}
    per_gj = {fuel: co2 / h * random.normal(1, spreads[fuel][1], DRAWS) for fuel, (h, co2) in TOOL.items()}
    return {
        key: sum((q if unit == "GJ" else q * hhv[fuel]) * (per_gj[fuel] - per_gj[target]) for fuel, q, unit in rows)
        for key, (rows, target) in FURNACES.items()
    }


def test_the_range_of_each_furnace_site_and_the_whole_is_that_of_the_draw(tables, drawn):
    rows = pl.concat([tables.furnaces, tables.sites, tables.portfolio], how="diagonal_relaxed")
    assert rows.height == 7
    for row in rows.iter_rows(named=True):
        sums = sum(t for (s, f), t in drawn.items() if row["site_id"] in (s, None) and row["furnace_id"] in (f, None))
        # The draw's own error is 0.004 standard deviations, and the first order leaves out about 0.01.
        expected = approx(np.percentile(sums, [2.5, 97.5]), abs=0.03 * sums.std())
        assert [row["co2_reduction_low_t"], row["co2_reduction_high_t"]] == expected


def test_a_missing_spread_blanks_the_range_and_its_totals_unless_it_cancels(calculate):
    tables = calculate(
        purchases="site_id,furnace_id,fuel,quantity,unit\na,1,kerosene,9,kL\na,2,kerosene,9,kL\nb,1,lpg,7,t\n"
        "c,1,kerosene,9,kL",
        furnaces="site_id,furnace_id,target_fuel\na,1,lng\na,2,lpg\nb,1,lpg\nc,1,biodiesel",
        fuel_specs="fuel,unit,hhv_gj_per_unit\nbiodiesel,kL,35",
    )
    half = pl.col("co2_reduction_high_t") - pl.col("co2_reduction_t")
    to_lng, to_lpg, lpg_to_lpg, to_biodiesel = tables.furnaces.select(half).to_series()
    assert to_lng > 0
    assert (to_lpg, lpg_to_lpg) == (None, 0)
    kerosene = FactorStore().spreads().filter(fuel="kerosene").row(0)[1:]
    assert to_biodiesel == approx(1.96 * 9 * 2.50 * np.hypot(*kerosene), rel=1e-4)
    assert tables.sites["co2_reduction_low_t"].is_null().to_list() == [True, False, False]
    assert tables.portfolio["co2_reduction_low_t"].item() is None
