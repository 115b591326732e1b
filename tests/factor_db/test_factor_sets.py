"""The transcribed sets, checked by arithmetic across their columns and against each other."""

import math

import polars as pl
import pytest
from pandera.errors import SchemaErrors
from pytest import approx

from fuelswitch.factor_db import tables
from fuelswitch.factor_db.fuels import catalog, fuel_names
from fuelswitch.factor_db.statistics import t_critical
from fuelswitch.factor_db.tables import CONTRACTS, data_table
from fuelswitch.factor_db.units import size_of
from fuelswitch.schemas.words import fold

NAMES = {fold(name): fuel for name, fuel in fuel_names().iter_rows()}


def printed(factor_set):
    return {row["fuel"]: row for row in data_table("printed_factors").filter(factor_set=factor_set).to_dicts()}


def rieti():
    return [printed("rieti-2013")[row["fuel"]] | row for row in data_table("rieti_details").to_dicts()]


def test_sets_have_every_row_of_their_documents():
    counts = dict(data_table("printed_factors")["factor_set"].value_counts().iter_rows())
    # jp-shk-2024: 35 items, city gas and electricity. rieti-2013: 26 fuels in table 6-2-1 and 37 in 6-2-2.
    assert counts == {"moe-furnace-1.0": 7, "jp-shk-2024": 37, "jp-shk-2010": 24, "rieti-2013": 63, "us-epa": 58}
    assert len(rieti()) == 63


def test_tables_refer_only_to_rows_that_exist():
    rows = data_table("printed_factors")
    served = rows["also_serves"].drop_nulls().str.split(" ").explode()
    assert {*rows["fuel"], *served, *fuel_names()["fuel"]} == set(catalog()["fuel"])
    assert set(catalog()["fuel"]) - {*rows["fuel"], *served} == {"biomass", "self_generated_electricity"}
    assert {*rows["document"], *data_table("constants")["document"]} <= set(data_table("documents")["document"])
    assert set(rows.select("unit", "volume_basis").rows()) == set(data_table("printed_units")[:, :2].rows())
    assert set(data_table("gas_supplier_names")["supplier_id"]) <= set(data_table("gas_suppliers")["supplier_id"])


@pytest.mark.parametrize(
    ("row", "error"),
    [("steam_heat,蒸気,-2.5,GJ/t,,,,d,p", SchemaErrors), ("crude_oil_equivalent,原油,1,kL/GJ,,,,d,p", ValueError)],
)
def test_a_bad_or_doubled_row_is_refused_on_loading(row, error, tmp_path, monkeypatch):
    header = ",".join(CONTRACTS["constants"].columns)
    (tmp_path / "constants.csv").write_text(
        f"{header}\ncrude_oil_equivalent,原油,0.0258,kL/GJ,,,,d,p\n{row}\n", "utf-8"
    )
    monkeypatch.setattr(tables, "_DATA", tmp_path)
    with pytest.raises(error):
        data_table.__wrapped__("constants")


def test_printed_units_are_the_size_that_purchases_are_converted_by():
    units = data_table("printed_units").filter(pl.col("unit") != "MWh")
    as_purchased = pl.when(volume_basis="25 C, 100 kPa").then(pl.lit("thousand m3_satp")).otherwise("unit")
    assert units["size"].to_list() == approx(units.select(size_of(as_purchased)).to_series().to_list(), rel=1e-12)


def test_statutory_co2_figures_are_heating_value_times_carbon_rounded():
    for fuel, row in printed("jp-shk-2024").items():
        if fuel != "electricity":
            co2 = row["hhv_gj_per_unit"] * row["carbon_t_per_gj"] * 44 / 12
            assert float(f"{co2:.3g}") == row["co2_t_per_unit"], fuel


def test_epa_co2_figures_are_heating_value_times_factor():
    for fuel, row in printed("us-epa").items():
        assert row["hhv_mmbtu_per_unit"] * row["co2_kg_per_mmbtu"] == approx(row["co2_kg_per_unit"], rel=0.0012), fuel


def test_the_tools_co2_factors_are_the_statutory_ones():
    statute = printed("jp-shk-2024")
    statute["heavy_oil_c"] = statute["heavy_oil_bc"]
    for fuel, row in printed("moe-furnace-1.0").items():
        if fuel == "city_gas":
            assert row["co2_t_per_unit"] == round(statute[fuel]["co2_t_per_unit"] / 0.9042, 2)
        else:
            assert row["co2_t_per_unit"] == statute[fuel]["co2_t_per_unit"]
            assert round(row["hhv_gj_per_unit"], 1) == statute[fuel]["hhv_gj_per_unit"]


def test_the_current_statute_is_close_to_the_paper():
    paper = printed("rieti-2013")
    # The statute follows the 2018 revision, which measured these anew.
    remeasured = {"steam_coal_domestic", "asphalt", "coke_oven_gas", "natural_gas", "city_gas", "petroleum_coke"}
    for fuel, row in printed("jp-shk-2024").items():
        if fuel in paper:
            tolerance = 0.06 if fuel in remeasured else 0.02
            assert row["hhv_gj_per_unit"] == approx(paper[fuel]["hhv_gj_per_unit"], rel=tolerance), fuel
            if paper[fuel]["carbon_t_per_gj"]:
                assert row["carbon_t_per_gj"] == approx(paper[fuel]["carbon_t_per_gj"], rel=0.02), fuel


def test_the_papers_2005_values_are_the_earlier_statute():
    paper = {row["fuel"]: row for row in rieti()}
    paper["heavy_oil_bc"] = paper["heavy_oil_c"]
    for fuel, row in printed("jp-shk-2010").items():
        warmed = 273.15 / 298.15 if row["volume_basis"] else 1
        assert paper[fuel]["hhv_2005"] == approx(row["hhv_gj_per_unit"] * warmed, abs=0.006), fuel
        assert paper[fuel]["carbon_2005"] == approx(row["carbon_t_per_gj"], abs=0.00023), fuel


def test_intervals_are_centred_on_their_values():
    pairs = [("hhv", "hhv_gj_per_unit", 0.011), ("carbon", "carbon_t_per_gj", 1.1e-5)]
    for row in rieti():
        for name, value, rounding in pairs:
            if row[f"{name}_low"]:
                assert (row[f"{name}_low"] + row[f"{name}_high"]) / 2 == approx(row[value], abs=rounding), row["fuel"]
        if row["net_carbon_low"]:
            assert row["net_carbon_low"] <= row["net_carbon_t_per_gj"] <= row["net_carbon_high"], row["fuel"]


def test_intervals_of_oils_follow_from_their_samples():
    oils = [row for row in rieti() if row["unit"] == "kL" and row["hhv_sample_sd"]]
    assert len(oils) == 10
    for row in oils:
        reach = t_critical(row["hhv_samples"]) * row["hhv_sample_sd"] / math.sqrt(row["hhv_samples"])
        assert row["hhv_sample_mean"] == row["hhv_gj_per_unit"]
        assert (row["hhv_high"] - row["hhv_low"]) / 2 == approx(reach, abs=0.02), row["fuel"]


def test_gross_and_net_values_hold_the_same_carbon():
    # Estimated rows take each figure from a separate regression, and coal tar's net values are the IPCC's.
    apart = {"lignite", "coal_tar", "bituminous_mixture"}
    for row in rieti():
        if row["net_carbon_t_per_gj"] and row["fuel"] not in apart:
            net = row["lhv_gj_per_t"] if row["unit"] == "t" else row["lhv_gj_per_unit"]
            gross_carbon = row["hhv_gj_per_unit"] * row["carbon_t_per_gj"]
            assert net * row["net_carbon_t_per_gj"] == approx(gross_carbon, rel=0.007), row["fuel"]
            if row["hhv_gj_per_t"]:
                by_mass = row["lhv_gj_per_t"] * row["net_carbon_t_per_gj"]
                assert row["hhv_gj_per_t"] * row["carbon_t_per_gj"] == approx(by_mass, rel=0.006), row["fuel"]


def test_carbon_factors_follow_from_carbon_content():
    for row in rieti():
        if row["carbon_pct_mean"] and row["hhv_gj_per_t"]:
            assert row["carbon_t_per_gj"] * row["hhv_gj_per_t"] == approx(row["carbon_pct_mean"] / 100, rel=0.001)


def test_no_two_fuels_share_a_name():
    folded = fuel_names().with_columns(pl.col("name").map_elements(fold, return_dtype=pl.String)).unique()
    assert folded.filter(pl.col("name").is_duplicated()).rows() == []


@pytest.mark.parametrize(
    ("fuel", "names"),
    [
        ("heavy_oil_a", ["Ａ重油", "重油A", "LSA重油", "特Ａ重油", "Heavy Oil A", "重油(A)"]),
        ("city_gas", ["都市ガス13A", "都市ガス（１３Ａ）", "City Gas", "都市ｶﾞｽ"]),
        ("lpg", ["LPガス", "プロパンガス", "L.P.G.", "Liquefied Petroleum Gases (LPG)"]),
        ("fuel_oil_2", ["#2 Heating Oil", "No. 2 Fuel Oil", "Distillate Fuel Oil No. 2"]),
        ("coke", ["Coal Coke", "石炭コークス", "コークス"]),
        ("biomass", ["木質ペレット", "PKS"]),
        (None, ["重油", "heavy oil", "fuel oil", "heating oil", "oil", "gas", "ガス", "coal", "石炭", "燃料"]),
    ],
)
def test_usual_names_are_known_and_ambiguous_ones_are_not(fuel, names):
    assert [NAMES.get(fold(name)) for name in names] == [fuel] * len(names)
