import hashlib
import statistics

import duckdb
import polars as pl
import pytest
from pytest import approx

from fuelswitch.factor_db.store import FactorStore
from fuelswitch.factor_db.tables import data_table, set_file
from fuelswitch.schemas.issues import Refusal

DEFAULT = ["moe-furnace-1.0", "jp-shk-2024", "rieti-2013"]
NM3_PER_SCF = 0.3048**3 * 273.15 / 288.7055556


@pytest.fixture(scope="module")
def store():
    return FactorStore()


def by_fuel(frame):
    return {row["fuel"]: row for row in frame.to_dicts()}


@pytest.mark.parametrize(
    ("chain", "fuel", "factor_set", "unit", "hhv", "co2"),
    [
        (DEFAULT, "heavy_oil_a", "moe-furnace-1.0", "kL", 38.90, 2.75),
        (DEFAULT, "city_gas", "moe-furnace-1.0", "thousand Nm3", 45.00, 2.27),
        (DEFAULT, "coke", "jp-shk-2024", "t", 29.0, 29.0 * 0.0299 * 44 / 12),
        (DEFAULT, "heavy_oil_b", "jp-shk-2024", "kL", 41.8, 41.8 * 0.0202 * 44 / 12),
        (DEFAULT, "natural_gas", "jp-shk-2024", "thousand Nm3", 38.4 / 0.9042, 38.4 * 0.0139 * 44 / 12 / 0.9042),
        (DEFAULT, "electricity", "jp-shk-2024", "MWh", 3.6, 0.423),
        (DEFAULT, "lignite", "rieti-2013", "t", 13.05, 13.05 * 0.02682 * 44 / 12),
        (DEFAULT, "black_liquor", "rieti-2013", "t", 13.61, 0),
        (["jp-shk-2010"], "city_gas", "jp-shk-2010", "thousand Nm3", 44.8, 44.8 * 0.0136 * 44 / 12),
        (["rieti-2013", "jp-shk-2024"], "rpf", "jp-shk-2024", "t", 26.9, 26.9 * 0.0166 * 44 / 12),
        (
            ["us-epa"],
            "natural_gas",
            "us-epa",
            "thousand Nm3",
            1.026 * 1.055056 / NM3_PER_SCF,
            1.026 * 0.05306 / NM3_PER_SCF,
        ),
        (["us-epa"], "propane", "us-epa", "kL", 91 * 1.055056 / 3.785412, 0.091 * 62.87 / 3.785412),
        (["us-epa"], "wood_residuals", "us-epa", "t", 17.48 * 1.055056 / 0.9071847, 0),
    ],
)
def test_a_fuel_takes_the_first_set_with_usable_values(store, chain, fuel, factor_set, unit, hhv, co2):
    row = by_fuel(store.lookup(chain))[fuel]
    assert (row["unit"], row["hhv_gj_per_unit"], row["co2_t_per_unit"]) == (unit, approx(hhv), approx(co2))
    assert row["factor_set"] == factor_set and row["factor_source"].startswith(factor_set)


def test_conventions_and_missing_factors_are_never_used(store):
    assert not {"waste_tires", "waste_plastics", "rpf", "rdf", "blast_furnace_gas"} & set(
        store.lookup(["rieti-2013"])["fuel"]
    )
    assert "biomass" not in store.lookup(store.set_names())["fuel"]


def test_a_fuel_has_one_row_in_a_set(store):
    assert not store.built_in_rows().select("factor_set", "fuel").is_duplicated().any()


def test_own_sets_take_their_place_in_the_chain():
    name = "o'ur\"; DROP TABLE fuels.csv"
    own = pl.DataFrame(
        [("lng", "t", 55.0, 2.7, "Lab 7"), ("hydrogen", "t", 142.0, 0.0, None), ("biomass", "t", 15.0, 1.5, None)],
        schema=["fuel", "unit", "hhv_gj_per_unit", "co2_t_per_unit", "source"],
        orient="row",
    )
    store = FactorStore({name: own})
    first, last = by_fuel(store.lookup([name, *DEFAULT])), by_fuel(store.lookup([*DEFAULT, name]))
    assert (first["lng"]["hhv_gj_per_unit"], first["lng"]["factor_source"]) == (55.0, f"{name}: Lab 7")
    assert (last["lng"]["hhv_gj_per_unit"], last["hydrogen"]["hhv_gj_per_unit"]) == (54.70, 142.0)
    assert first["biomass"]["co2_t_per_unit"] == 0
    assert store.checksums([name, "us-epa"]) == {"us-epa": hashlib.sha256(set_file("us-epa").read_bytes()).hexdigest()}


def test_an_unknown_set_is_refused_with_the_known_ones(store):
    with pytest.raises(Refusal, match=r"jp-shk-2023.*jp-shk-2024"):
        store.lookup(["jp-shk-2023"])


def test_constants(store):
    assert (store.constant("crude_oil_equivalent"), store.constant("grid_electricity_primary_energy")) == (0.0258, 8.64)
    assert store.grid_average()[0] == 0.423


@pytest.mark.parametrize(
    ("written", "basic"),
    [
        *((name, 2.09) for name in ("東京ガス", "東京瓦斯株式会社", "ａ００２０", "Tokyo Gas Co., Ltd.", "大阪ガス㈱")),
        ("東邦ガス", 2.09),  # its menu A is 0.00
        ("日本ガス", 2.14),  # its menu A is 0.16
        ("北陸ガス 長岡市", 2.00),
        ("北陸ガス（新潟地区）", 2.09),
        ("Otaki Gas A", 1.81),
    ],
)
def test_a_gas_supplier_has_the_basic_factor_of_ordinary_customers(store, written, basic):
    row = store.gas_suppliers([written]).row(0, named=True)
    assert (row["co2_t_per_unit"], row["problem"]) == (approx(basic / 0.9042), None)


def test_the_longest_supplier_name_wins(store):
    assert "D0007" in store.gas_suppliers(["東京ガス山梨"])["factor_source"].item()


@pytest.mark.parametrize(
    ("written", "problem", "hint"),
    [
        ("北陸ガス", "ambiguous", "柏崎"),
        ("サイサン 西部ガス", "ambiguous", "熊本"),
        ("西部ガス 熊本", "unknown", "福岡"),
        ("大坂ガス", "unknown", "大阪ガス"),
        ("ニチガス", "unknown", "-"),
    ],
)
def test_a_doubtful_gas_supplier_has_no_factor(store, written, problem, hint):
    row = store.gas_suppliers([written]).row(0, named=True)
    assert (row["co2_t_per_unit"], row["problem"]) == (None, problem) and hint in row["hint"]


def test_every_published_area_can_be_named(store):
    ordinary = data_table("gas_suppliers").filter(pl.col("menu").fill_null("残差") == "残差")
    found = store.gas_suppliers((ordinary["supplier"] + " " + ordinary["area"]).to_list())
    assert (found["co2_t_per_unit"] * 0.9042).to_list() == approx(ordinary["basic_co2_t_per_thousand_m3"].to_list())


def test_spreads_are_those_of_the_samples(store):
    spreads = by_fuel(store.spreads())
    assert spreads["heavy_oil_a"]["hhv_rel_sd"] == approx(0.370 / 38.90)
    assert spreads["heavy_oil_a"]["carbon_rel_sd"] == approx(0.10 * 23**0.5 / 2.074 / 19.32, rel=1e-3)
    # The seven origins of table 5-1-1-1.
    origins = statistics.stdev([55.38, 54.51, 54.42, 54.63, 54.38, 54.54, 54.45])
    assert spreads["lng"]["hhv_rel_sd"] == approx(origins / 54.48, rel=0.02)
    assert spreads["anthracite"]["hhv_rel_sd"] is None and spreads["lpg"]["carbon_rel_sd"] is None


def test_the_export_is_a_database_that_stands_alone(store, tmp_path):
    path = tmp_path / "it's 係数.duckdb"
    store.export(path)
    with duckdb.connect(path, read_only=True) as database:
        lng = "SELECT hhv_gj_per_unit, place FROM factors WHERE fuel = 'lng' AND factor_set = 'rieti-2013'"
        assert database.sql(lng).fetchall() == [(54.48, "table 6-2-1")]
        described = "SELECT comment FROM duckdb_columns() WHERE column_name = 'hhv_sample_sd'"
        assert database.sql(described).fetchall() == [("Their standard deviation.",)]
    assert list(tmp_path.iterdir()) == [path]
