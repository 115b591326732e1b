import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import fuelswitch
from fuelswitch.pipelines.interfaces.cli import main

CASES = Path(__file__).parent / "cases" / "switch"


def run(portfolio, out, *options):
    return main(["run", str(portfolio), "--direct", "--formats", "parquet", "--out", str(out), *options])


def test_python_gives_the_published_tables_and_neither_imports_prefect(tmp_path):
    script = (
        "import sys, fuelswitch; from fuelswitch.pipelines.interfaces.cli import main;"
        "fuelswitch.calculate(sys.argv[1]); main(['run', sys.argv[1], '--direct']);"
        "sys.exit('prefect' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, CASES / "whole-site"], cwd=tmp_path, check=True)
    tables = fuelswitch.calculate(CASES / "whole-site")
    published = sorted((tmp_path / "outputs" / "latest").glob("*.parquet"))
    assert [path.stem for path in published] == sorted(vars(tables))
    for path in published:
        assert_frame_equal(pl.read_parquet(path), getattr(tables, path.stem))


def test_strict_publishes_nothing_and_keeps_what_was_there(tmp_path, capsys):
    assert run(CASES / "scope", tmp_path, "--strict") == 0
    before = (tmp_path / "latest" / "manifest.json").read_bytes()
    assert run(CASES / "bad-rows", tmp_path, "--strict") == 2
    assert (tmp_path / "latest" / "manifest.json").read_bytes() == before
    assert "purchases.csv:5" in capsys.readouterr().out


@pytest.mark.parametrize(("case", "status"), [("scope", 0), ("bad-rows", 3)])
def test_check_exits_as_run_would_and_writes_nothing(case, status, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / "portfolio"))
    before = sorted(tmp_path.rglob("*"))
    assert main(["check", "."]) == status
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--as-of", "06/10/2026"], "06/10/2026"),
        (["--as-of", "9999-01-01"], "9999"),
        (["--target-fuel", "steam"], "steam"),
        (["--lang", "fr"], "fr"),
        (["--dask", "tcp://127.0.0.1:1"], "--direct"),
        (["--no-such-flag"], "--no-such-flag"),
    ],
)
def test_a_wrong_option_is_named(options, named, tmp_path, capsys):
    assert run(CASES / "scope", tmp_path / "out", *options) == 2
    assert named in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_results_are_not_published_among_the_purchases(tmp_path):
    portfolio = shutil.copytree(CASES / "scope", tmp_path / "portfolio")
    assert run(portfolio, portfolio / "purchases" / "out") == 2
    assert not (portfolio / "purchases").exists()


def test_a_single_file_with_options(tmp_path):
    options = ("--as-of", "2025-06-10", "--target-fuel", "都市ガス")
    assert run(CASES / "fiscal-years" / "purchases.csv", tmp_path, *options) == 0
    furnace = pl.read_parquet(tmp_path / "latest" / "furnaces.parquet").row(0, named=True)
    # Fiscal years 2022 to 2024 hold 1, 10 and 20 kL.
    assert (furnace["as_of"], furnace["target_fuel"]) == (date(2025, 6, 10), "city_gas")
    assert furnace["baseline_co2_t"] == pytest.approx(31 / 3 * 2.75)


def test_messages_follow_the_language(tmp_path, capsys):
    assert run(CASES / "bad-rows", tmp_path, "--lang", "ja") == 3
    assert "対策前" in capsys.readouterr().out
    assert pl.read_parquet(tmp_path / "latest" / "issues.parquet")["message"].str.contains("ください").all()


def test_names_are_printed_as_they_are(tmp_path, capsys):
    file = tmp_path / "purchases.csv"
    file.write_text("site_id,furnace_id,fuel,quantity,unit\n[/b],:fire:,kerosene,10,kL\n", encoding="utf-8")
    assert run(file, tmp_path / "out", "--target-fuel", "lng") == 0
    assert "[/b] / :fire:" in capsys.readouterr().out
