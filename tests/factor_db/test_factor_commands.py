import re
import statistics
from pathlib import Path

import duckdb
import polars as pl
import pytest
from pytest import approx

from fuelswitch.factor_db.store import FactorStore
from fuelswitch.pipelines.interfaces.terminal.estimate import print_estimates
from fuelswitch.pipelines.interfaces.terminal.factors import export_store, list_factors, show_fuel
from fuelswitch.schemas.issues import Refusal

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def estimate(tmp_path, capsys):
    def run(text, lang="en", encoding="utf-8"):
        (tmp_path / "lab.csv").write_text(text, encoding=encoding)
        status = print_estimates(tmp_path / "lab.csv", lang)
        out, err = capsys.readouterr()
        return status, pl.read_csv(out.encode()), err

    return run


def test_the_manuals_samples_give_a_mean_and_its_interval(estimate):
    example = re.findall(r"```csv\n(.*?)```", (DOCS / "fuel-analysis.md").read_text(encoding="utf-8"), re.DOTALL)[-1]
    status, table, err = estimate(example)
    assert (status, err, table["source_row"].to_list()) == (0, "", [2, 3, 4, 5, None])
    assert table.columns[:6] == ["fuel", "unit", "hhv_gj_per_unit", "carbon_t_per_gj", "co2_t_per_unit", "equation"]
    by_4_2_8_2 = [-41.1651 * d**2 + 95.5589 * d - 12.8765 for d in (0.860, 0.864, 0.869)]
    mean, reach = statistics.mean(by_4_2_8_2), 4.3027 * statistics.stdev(by_4_2_8_2) / 3**0.5
    lot = table.select("samples", "hhv_gj_per_unit", "hhv_low", "hhv_high").row(-1)
    assert lot == approx((3, mean, mean - reach, mean + reach))


def test_a_blend_of_two_fuels_is_the_papers_imported_coking_coal(estimate):
    _, table, _ = estimate(
        "fuel,unit,hhv_gj_per_unit,carbon_t_per_gj,lot,blend_pct\n"
        "コークス用原料炭,t,28.94,0.02442,=1+1,83.3\n吹込用原料炭,t,28.01,0.02506,=1+1,16.7\n",
        encoding="cp932",
    )
    blend = table.row(-1, named=True)
    assert (blend["fuel"], blend["lot"], blend["hhv_low"]) == ("coke_oven_coal + pci_coal", "'=1+1", None)
    assert (blend["hhv_gj_per_unit"], blend["carbon_t_per_gj"] * 1000) == approx((28.79, 24.53), abs=0.01)


def test_bad_rows_are_named_and_left_out(estimate):
    status, table, err = estimate(
        "fuel,density_g_cm3,sulfur_pct\nA重油,0.86,0.4\nA重油,860,0.4\n重油,0.9,1\nC重油,0.97,3.5\n", "ja"
    )
    assert (status, table["source_row"].to_list()) == (3, [2, 5])
    starts = [line.partition(": ")[2].partition(":")[0] for line in err.splitlines()]
    assert starts == ["エラー bad_number", "エラー unknown_fuel", "警告 outside_fitted_range"]
    assert err.startswith("lab.csv:3: ")


@pytest.mark.parametrize("text", ["", "fuel,density_g_cm3\n", "a,b\n1,2\n", "fuel,density_g_cm3\nA重油,0.86\n"])
def test_a_file_with_nothing_to_estimate_is_refused(estimate, text):
    with pytest.raises(Refusal, match="No row"):
        estimate(text)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(Refusal, match="not a file"):
        print_estimates(tmp_path, "en")


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_lists_show_each_set_and_its_source(lang, capsys):
    list_factors(None, lang)
    overview = capsys.readouterr().out
    assert re.search(r"heavy_oil_a .* kL +38\.900 +2\.7500 +moe-furnace-1\.0", overview)
    for name in FactorStore().set_names():
        list_factors(name, lang)
        assert name in overview and re.search("Ministry|RIETI|Agency", capsys.readouterr().out)


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_a_fuel_is_shown_across_sets_with_differences(lang, capsys):
    show_fuel("Ａ重油", lang)
    out = capsys.readouterr().out
    # 39.1 / 38.9, and 0.0189 x 44/12 against 2.75 / 38.9.
    assert re.search(r"jp-shk-2010 +kL +39\.100 +\+0\.5% +2\.7096 +69\.30 +-2\.0%", out)
    assert all(text in out for text in ("別表第一 item 18", "table 6-2-1", "38.74", "39.06"))
    show_fuel("木質ペレット", lang)
    assert "fuel_specs.csv" in capsys.readouterr().out


def test_unknown_names_are_refused_with_a_hint():
    with pytest.raises(Refusal, match=r"Did you mean [Kk]erosene"):
        show_fuel("kerosen", "en")
    with pytest.raises(Refusal, match="us-epa"):
        list_factors("epa", "en")


def test_export_never_replaces_a_file(tmp_path):
    path = tmp_path / "new" / "factors.duckdb"
    export_store(path, "en")
    with pytest.raises(Refusal, match="exists"):
        export_store(path, "en")
    with pytest.raises(Refusal, match="cannot be written"):
        export_store(path / "inside.duckdb", "en")
    with duckdb.connect(path, read_only=True) as database:
        assert database.sql("SELECT count(DISTINCT factor_set) FROM factors").fetchall() == [(5,)]
