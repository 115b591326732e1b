from pathlib import Path

import polars as pl
import pytest
import yaml
from pytest import approx

from fuelswitch.factor_db.analysis.estimates import estimates
from fuelswitch.factor_db.analysis.regressions import formula
from fuelswitch.factor_db.statistics import t_critical
from fuelswitch.factor_db.tables import data_table
from fuelswitch.schemas.factors import OIL_DUMMIES

CASES = yaml.safe_load(Path(__file__).with_name("analysis_cases.yaml").read_text(encoding="utf-8"))
AS_PRINTED = {
    "hhv": pl.col("hhv_gj_per_unit"),
    "hhv_25c": pl.col("hhv_gj_per_unit") * 273.15 / 298.15,
    "lhv": pl.col("lhv_gj_per_unit"),
    "carbon": pl.col("carbon_t_per_gj") * 1000,
    "net_carbon": pl.col("net_carbon_t_per_gj") * 1000,
    "co2": pl.col("co2_t_per_unit"),
    "co2max_dry": pl.col("co2max_dry_pct"),
    "co2max_wet": pl.col("co2max_wet_pct"),
}


@pytest.fixture(scope="module")
def results(spec_rows):
    rows, _ = estimates(spec_rows(*(case["input"] for case in CASES)), 0.9282)
    return dict(zip((case["name"] for case in CASES), rows.select("is_rejected", **AS_PRINTED).to_dicts(), strict=True))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_worked_case(case, results):
    result = results[case["name"]]
    assert case["source"] and not result["is_rejected"]
    assert {name: result[name] for name in case["expect"]} == approx(
        case["expect"], abs=case.get("abs_tolerance", 0.01)
    )


def test_table_1_of_the_combustion_document(spec_rows):
    ratios = [3.27, 4.50, 4.80, 6.67, 7.34, 7.61, 8.17, 13, 15, 20]
    gross = [0.0481, 0.0570, 0.0588, 0.0678, 0.0704, 0.0713, 0.0731, 0.0839, 0.0868, 0.0919]
    net = [0.0528, 0.0617, 0.0634, 0.0722, 0.0746, 0.0755, 0.0772, 0.0872, 0.0899, 0.0945]
    rows, found = estimates(spec_rows(*({"fuel": "lpg", "carbon_hydrogen_ratio": ratio} for ratio in ratios)), 0.9282)
    assert (rows["carbon_t_per_gj"] * 44 / 12).to_list() == approx(gross, abs=0.0001)
    assert (rows["net_carbon_t_per_gj"] * 44 / 12).to_list() == approx(net, abs=0.0001)
    assert found.is_empty() and rows["hhv_gj_per_unit"].null_count() == len(ratios)


def test_pure_substances_have_the_printed_values_by_volume(spec_rows):
    # Table 補1-1-2: MJ per m3 gross and net, and gC per MJ. The store holds only its values by mass.
    table = {
        "CH4": (36.39, 33.07, 13.49),
        "C2H6": (63.76, 58.77, 15.40),
        "C3H8": (90.74, 84.09, 16.23),
        "nC4H10": (117.62, 109.31, 16.70),
        "iC4H10": (117.27, 108.96, 16.75),
        "C5H12": (143.44, 133.47, 17.11),
        "C6H14": (170.16, 158.53, 17.31),
        "C2H4": (57.67, 54.35, 17.02),
        "C3H6": (84.14, 79.15, 17.50),
        "C6H12": (160.22, 150.25, 18.38),
        "C6H6": (133.56, 128.57, 22.05),
        "C7H8": (159.81, 153.16, 21.50),
        "C3H6O": (73.16, 68.17, 20.13),
        "CH3OH": (29.70, 26.37, 16.53),
        "C2H5OH": (55.89, 50.91, 17.57),
        "H2": (11.68, 10.02, 0),
        "CO": (11.57, 11.57, 42.44),
        "H2S": (22.98, 21.32, 0),
    }
    rows, _ = estimates(spec_rows(*({"fuel": "refinery_gas", "composition": f"{name}=100"} for name in table)), 0.9282)
    got = rows.select(AS_PRINTED["hhv_25c"], AS_PRINTED["lhv"] * 273.15 / 298.15, AS_PRINTED["carbon"]).rows()
    assert got == [approx(expected, rel=6e-4) for expected in table.values()]


# The means of the samples in sections 3-1-4 to 4-2-7. A regression passes close by the means it was fitted on.
OIL = ("D", "S", "A", "W", "GCV_V", "CEF_G", "NCV_V", "NCV_W", "CEF_N")
MEANS = {
    "crude_oil": {None: (0.853, 1.57, 0.01, 0.03, 38.28, 19.00, 36.04, 42.30, 20.18)},
    "oil_product": {
        "DMGP": (0.748, 0, 0, 0.01, 33.75, 19.26, 31.80, 42.51, 20.44),
        "DMGR": (0.724, 0, 0, 0.01, 33.31, 18.63, 31.25, 43.17, 19.86),
        "DMJK": (0.794, 0.02, 0, 0, 36.54, 18.66, 34.29, 43.20, 19.88),
        "DMJG": (0.761, 0, 0, 0, 35.43, 18.35, 33.23, 43.68, 19.57),
        "DMKE": (0.794, 0, 0, 0, 36.49, 18.71, 34.27, 43.18, 19.92),
        None: (0.828, 0, 0, 0, 38.04, 18.79, 35.77, 43.20, 19.99),
        "DMFA": (0.864, 0.39, 0, 0.01, 38.90, 19.32, 36.73, 42.51, 20.46),
        "DMFC": (0.971, 2.10, 0.01, 0.02, 41.78, 20.17, 39.67, 40.88, 21.24),
    },
}
COAL = {"C": 51.5, "V": 36.0, "W": 13.71, "A": 10.55, "S": 0.45}
COAL_RESULTS = {"GCV_W": 25.97, "CEF_G": 24.42, "NCV_W": 24.66, "CEF_N": 25.68}


@pytest.mark.parametrize(
    "row", data_table("equations").to_dicts(), ids=lambda row: f"{row['equation']} {row['result']}"
)
def test_every_equation_gives_back_the_means_of_its_samples(row):
    if row["material"] == "coal":
        means = pl.DataFrame([COAL | COAL_RESULTS])
    else:
        means = pl.DataFrame(
            dict(zip(OIL, map(float, values), strict=True)) | {name: float(name == dummy) for name in OIL_DUMMIES}
            for dummy, values in MEANS[row["material"]].items()
        ).with_columns(GCV_W=pl.col("GCV_V") / pl.col("D"))
    is_jis = row["equation"] == "JIS K 2279"
    if is_jis:
        means = means.filter(pl.col("D") > 0.8)
    # Without dummies, one line has to serve all eight products.
    is_pooled = row["material"] == "oil_product" and "DM" not in row["formula"]
    tolerance = 0.025 if is_pooled else 0.008 if is_jis or row["material"] == "coal" else 0.004
    got = means.select(formula(row["equation"], row["material"], row["result"])).to_series()
    assert got.to_list() == approx(means[row["result"]].to_list(), rel=tolerance)


def test_students_t_is_that_of_the_tables():
    tabled = {2: 12.706, 3: 4.303, 4: 3.182, 7: 2.447, 23: 2.074, 30: 2.045, 121: 1.980}
    assert {samples: t_critical(samples) for samples in tabled} == approx(tabled, abs=0.0005)
