"""What a run's files hold, for BI tools, spreadsheets and `explain`."""

import csv
import hashlib
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import duckdb
import frictionless
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from polars.testing import assert_frame_equal

from fuelswitch.pipelines.publish import publish
from fuelswitch.pipelines.publish.published import open_run
from fuelswitch.pipelines.publish.tables import scan_csv, write_csv
from fuelswitch.schemas.contract import column, dtypes_of, table
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.outputs import TABLES
from tests.publish.plant import digests, manifest, months, queried, two_sites, whole_run

FORMATS = ("parquet", "csv", "duckdb", "records")
NAMES = [contract.name for contract in TABLES]
AWKWARD = ["=1+2", "007", "-5", "@x'); --", "第1炉"]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    plant = two_sites(tmp_path_factory.mktemp("files"))
    plant.run("2026-04-05", ("csv",))
    for furnace in AWKWARD:
        plant.furnace("C", furnace)
        plant.buy("C", furnace, months("2023-04", "2026-03"), 10)
    return plant


@pytest.fixture(scope="module")
def published(plant):
    return plant.run("2026-05-05", (*FORMATS, "xlsx", "html"))


@pytest.fixture
def warehouse(published, tmp_path):
    """A copy, with no output folder beside it."""
    with duckdb.connect(shutil.copy(published.latest / "warehouse.duckdb", tmp_path), read_only=True) as database:
        database.execute("SET enable_external_access = false")
        yield database


def test_latest_is_the_run_in_the_formats_asked_for(published):
    tables = {f"{name}.{ending}" for name in NAMES for ending in ("csv", "parquet")}
    others = {
        "manifest.json",
        "datapackage.json",
        "records.parquet",
        "warehouse.duckdb",
        "workbook.xlsx",
        "report.html",
        "requests/A.txt",
        "requests/B.txt",
    }
    assert set(digests(published.latest)) == tables | others
    assert digests(published.latest) == digests(published.folder)
    assert whole_run(published.latest) == "2026-05-05"
    assert not published.latest.is_symlink()


def test_manifest_says_what_went_in(plant, published):
    listed = manifest(published.latest)
    purchases = hashlib.sha256((plant.folder / "purchases.csv").read_bytes()).hexdigest()
    assert listed["format_version"] == 2
    assert listed["inputs"]["purchases.csv"] == purchases
    assert re.fullmatch("[0-9a-f]{64}", listed["factor_sets"]["moe-furnace-1.0"])
    assert listed["settings"]["currency"] == "JPY"
    assert listed["row_counts"].pop("read") == sum(listed["row_counts"].values()) == 7 * 36


def test_same_inputs_give_the_same_bytes(plant, tmp_path):
    first, second = (digests(replace(plant, home=tmp_path / n).run("2026-05-05", FORMATS).latest) for n in "ab")
    assert {name for name in first if first[name] != second[name]} <= {"manifest.json", "warehouse.duckdb"}


@pytest.mark.parametrize("formats", [FORMATS, ("duckdb",)])
def test_frictionless_accepts_the_package(plant, published, tmp_path, formats):
    latest = publish(published.results, replace(plant.job("2026-05-05", formats), out=tmp_path)).latest
    report = frictionless.Package(str(latest / "datapackage.json")).validate()
    assert report.valid, report.flatten(["title", "message"])
    assert "csv" not in formats or [task.name for task in report.tasks] == NAMES


def test_warehouse_has_every_table_with_its_types_and_comments(published, warehouse):
    for contract in TABLES:
        stored = pl.read_parquet(published.latest / f"{contract.name}.parquet", glob=False)
        assert dict(stored.schema) == dtypes_of(contract)
        assert_frame_equal(queried(warehouse, f'FROM "{contract.name}"'), stored)
        comments = "SELECT DISTINCT column_name, comment FROM duckdb_columns() WHERE table_name = ? AND NOT internal"
        found = warehouse.execute(comments, [contract.name]).fetchall()
        assert set(found) == {(name, spec.description) for name, spec in contract.columns.items()}
    history = warehouse.sql("SELECT as_of::TEXT, furnace_count FROM history.portfolio").fetchall()
    assert history == [("2026-04-05", 2), ("2026-05-05", 7)]


def test_queries_of_the_bi_page(warehouse):
    page = (Path(__file__).parents[2] / "docs" / "bi.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(SELECT.*?)```", page.replace("fuelswitch_history", "history"), re.DOTALL)
    largest, totals, moved, by_year, attention = (warehouse.sql(query).fetchall() for query in queries)
    per_kl = 2.75 - 38.90 / 54.70 * 2.79
    assert largest[0][:4] == ("A", "F1", "lng", pytest.approx(1200 * per_kl))
    assert [row[2] for row in totals] == pytest.approx([1800 * 2.75, 2400 * 2.75])
    assert [row[1:] for row in moved] == [("added", pytest.approx(600 * per_kl))]
    assert by_year == [*((year, 1, pytest.approx(2400 * 2.75)) for year in (2023, 2024, 2025)), (2026, 1, None)]
    assert ("B", "warning", "missing_site", 1) in attention


def test_csv_guards_formulas_only(published):
    raw = (published.latest / "furnaces.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf")
    rows = [row for row in csv.DictReader(raw.decode("utf-8-sig").splitlines()) if row["site_id"] == "C"]
    assert {row["furnace_id"] for row in rows} == {"'=1+2", "007", "-5", "'@x'); --", "第1炉"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_spreadsheet_program_finds_no_formula_in_a_csv(tmp_path):
    write_csv(pl.LazyFrame({"name": ["=1+2", "+A1", "F-1"], "saving": [-1.5, 2, 3]}), tmp_path / "t.csv")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", "t.csv"], cwd=tmp_path, check=True)
    rows = list(load_workbook(tmp_path / "t.xlsx").active.iter_rows(min_row=2))
    assert [(name.data_type, saving.value) for name, saving in rows] == [("s", -1.5), ("s", 2), ("s", 3)]


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.none() | st.text("=+-@＝' \t\r\n\",1.a炉", max_size=5), max_size=30))
def test_any_text_comes_back_from_csv(tmp_path_factory, texts):
    contract = table("t", "", {"text": column("text", ""), "n": column("integer", "")})
    frame = pl.LazyFrame({"text": texts, "n": range(len(texts))}, schema=dtypes_of(contract))
    path = tmp_path_factory.getbasetemp() / "text.csv"
    write_csv(frame, path)
    assert_frame_equal(scan_csv(path, contract), frame)


@pytest.mark.parametrize(("only", "with_history"), [("parquet", False), ("csv", False), ("records", True)])
def test_open_run_reads_any_format(plant, published, tmp_path, only, with_history):
    results = publish(published.results, replace(plant.job("2026-05-05", (only,)), out=tmp_path)).results
    if not with_history:
        shutil.rmtree(tmp_path / "history")
    run = open_run(tmp_path)
    for name in NAMES:
        assert_frame_equal(run.table(name).collect(), results.table(name), check_exact=True)
    assert run.has_records == (only == "records")


def test_open_run_says_when_there_is_none(tmp_path):
    with pytest.raises(Refusal, match="no published run"):
        open_run(tmp_path)
