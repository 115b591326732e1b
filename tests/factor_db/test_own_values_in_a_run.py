"""A user's own factors, from the files to the figures."""

import polars as pl
import pytest

from fuelswitch.pipelines.interfaces.cli import main

PURCHASES = "site_id,fiscal_year,fuel,quantity,unit\n" + "".join(f"A,{y},A重油,100,kL\n" for y in (2023, 2024, 2025))


@pytest.fixture
def run(tmp_path):
    def tables(files, toml=""):
        files = {
            "purchases.csv": PURCHASES,
            "portfolio.toml": f'as_of = "2026-06-10"\ntarget_fuel = "lng"\n{toml}',
        } | files
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        assert main(["run", str(tmp_path), "--direct", "--formats", "csv", "--out", str(tmp_path / "out")]) == 0
        return [
            pl.read_csv(next((tmp_path / "out" / "latest").rglob(f"{name}.csv"))) for name in ("furnaces", "issues")
        ]

    return tables


def test_a_misspelt_fuel_in_an_own_set_is_reported_and_a_new_one_is_not(run):
    ours = "fuel,unit,hhv_gj_per_unit,co2_t_per_unit\nhydrogen,t,142,0\nheavy_oli_a,kL,39.1,2.5\n"
    _, issues = run({"ours.csv": ours}, 'factor_sets = ["ours.csv", "moe-furnace-1.0"]')
    [(row, message)] = issues.filter(source_file="ours.csv").select("source_row", "message").rows()
    assert row == 3
    assert "heavy_oil_a" in message


def test_a_suppliers_values_by_fiscal_year(run):
    specs = "fuel,年度,unit,co2_t_per_unit\nA重油,2023,kL,2.6\nA重油,2024,kL,2.7\n"
    furnaces, _ = run({"fuel_specs.csv": specs})
    # FY2025 has no row, and takes the Ministry's 2.75.
    assert furnaces["baseline_co2_t"].to_list() == pytest.approx([100 * (2.6 + 2.7 + 2.75) / 3])
