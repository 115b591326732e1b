"""Months, back-filling, pruning, and folders that were not as we left them."""

import json
import shutil
from datetime import date

import polars as pl
import pytest

from fuelswitch.pipelines.interfaces.terminal.changes import change_lines
from fuelswitch.pipelines.publish import publish
from fuelswitch.pipelines.publish.manifest import FORMAT_VERSION
from fuelswitch.schemas.issues import Refusal
from tests.publish.plant import digests, manifest, two_sites, whole_run


@pytest.fixture
def plant(tmp_path):
    return two_sites(tmp_path)


def history_dates(plant):
    files = sorted((plant.out / "history" / "portfolio").iterdir())
    return [str(pl.read_parquet(path, glob=False)["as_of"][0]) for path in files]


def test_rerun_replaces_its_month_and_keeps_its_explanation(plant):
    assert change_lines(plant.run("2026-04-05", ("csv",)).results) == []
    plant.files["purchases"][0]["quantity"] += 30
    first = plant.run("2026-05-20", ("records",)).results.table("changes")
    again = plant.run("2026-05-05").results.table("changes")
    assert history_dates(plant) == ["2026-04-05", "2026-05-05"]
    assert whole_run(plant.out / "latest") == "2026-05-05"
    assert first.height == 3
    assert again.drop("as_of").equals(first.drop("as_of"))


def test_in_the_first_month_a_run_is_compared_with_the_one_before(plant):
    plant.run("2026-04-05")
    plant.files["purchases"][0]["quantity"] += 30
    changes = plant.run("2026-04-06").results.table("changes").filter(measure="baseline_co2_t")
    assert changes.select("delta", "previous_as_of").rows() == [(pytest.approx(30 / 3 * 2.75), date(2026, 4, 5))]


def test_backfill_leaves_latest_and_pruning_leaves_history(plant):
    plant.settings["keep_runs"] = 1
    newest = plant.run("2026-06-05")
    before = digests(newest.latest)
    assert change_lines(plant.run("2026-04-05").results) == []
    filled = plant.run("2026-05-05")
    assert filled.latest is None
    assert "2026-06-05" in filled.note
    assert digests(newest.latest) == before
    assert change_lines(filled.results)[0] == "Since 2026-04-05: no figure has moved."
    assert set((plant.out / "runs").iterdir()) == {newest.folder, filled.folder}

    last = plant.run("2026-07-05")
    assert list((plant.out / "runs").iterdir()) == [last.folder]
    assert history_dates(plant) == ["2026-04-05", "2026-05-05", "2026-06-05", "2026-07-05"]


def test_files_of_others_are_never_deleted(plant):
    plant.settings["keep_runs"] = 1
    (plant.out / "latest").mkdir(parents=True)
    (plant.out / "latest" / "manifest.json").write_text("mine 0")
    first = plant.run("2026-04-05")
    places = [first.latest, first.folder / "notes", plant.out, plant.out / "runs" / "old", plant.out / "history"]
    for number, folder in enumerate(places, 1):
        folder.mkdir(exist_ok=True)
        (folder / "mine.json").write_text(f"mine {number}")
    second = plant.run("2026-05-05")
    assert "set-aside" in first.note
    assert "set-aside" in second.note
    assert whole_run(second.latest) == "2026-05-05"
    assert {path.read_bytes() for path in plant.out.rglob("*.json")} >= {b"mine %d" % number for number in range(6)}
    assert not list((plant.out / "set-aside").rglob("*.parquet"))


def test_edit_in_latest_reaches_neither_history_nor_run(plant):
    first = plant.run("2026-04-05")
    (first.latest / "furnaces.parquet").write_text("overwritten")
    assert whole_run(first.folder) == "2026-04-05"
    assert plant.run("2026-05-05").results.table("changes").is_empty()


def test_history_alone_is_enough_to_go_on(plant):
    plant.run("2026-04-05")
    for name in ("latest", "runs", ".fuelswitch"):
        shutil.rmtree(plant.out / name)
    assert change_lines(plant.run("2026-05-05").results)[0].startswith("Since 2026-04-05")


@pytest.mark.parametrize("name", ["latest/manifest.json", "history/2026-04.json"])
def test_newer_format_is_refused_untouched(plant, name):
    first = plant.run("2026-04-05")
    (plant.out / name).write_text(json.dumps(manifest(first.latest) | {"format_version": FORMAT_VERSION + 1}))
    before = digests(plant.out)
    with pytest.raises(Refusal, match="newer fuelswitch"):
        publish(first.results, plant.job("2026-04-05"))
    assert digests(plant.out) == before


@pytest.mark.parametrize("name", ["fuels", "issues"])
def test_damaged_history_is_named(plant, name):
    plant.run("2026-04-05")
    (plant.out / "history" / name / "2026-04.parquet").write_text("damaged, not a Parquet file")
    with pytest.raises(Refusal, match=rf"{name}.2026-04\.parquet is missing or damaged"):
        plant.run("2026-05-05", ("duckdb",))
    assert whole_run(plant.out / "latest") == "2026-04-05"


@pytest.mark.parametrize(("kept", "as_of"), [("", "2026-05-05"), ("A", "2026-05-05"), ("", "2026-03-05")])
def test_another_portfolio_in_the_output_folder_is_named_and_not_compared_with(tmp_path, kept, as_of):
    plant = two_sites(tmp_path)
    plant.furnace("C", "F1")
    plant.settings["name"] = "Example"
    plant.run("2026-04-05")
    for row in (*plant.files["furnaces"], *plant.files["purchases"]):
        row["site_id"] += "" if row["site_id"] == kept else "2"
    plant.settings["name"] = "Acme" if kept else "Example"
    published = plant.run(as_of, ("html",))
    codes = published.results.table("issues")["code"]
    assert "other_portfolio" in codes and "missing_site" not in codes and "--out" in published.note
    assert published.results.table("changes").is_empty() and not published.results.earlier_totals
