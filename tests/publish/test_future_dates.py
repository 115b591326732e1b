"""A mistyped `--as-of` in the future is accepted with a warning, but never stands in the way of real runs."""

import json
import shutil
from datetime import UTC, date, datetime
from pathlib import Path

import duckdb
import pytest

from fuelswitch.pipelines.publish.future_dates import is_after_today, is_future_dated
from tests.publish.plant import digests, months, two_sites, whole_run

TYPO = "2062-05-05"


@pytest.fixture
def plant(tmp_path):
    plant = two_sites(tmp_path)
    # Without records in its base years, a run in 2062 would be refused.
    plant.buy("A", "F1", months("2059-04", "2062-03"), 100)
    return plant


def warehouse_dates(published):
    with duckdb.connect(published.latest / "warehouse.duckdb", read_only=True) as warehouse:
        return [day for (day,) in warehouse.sql("SELECT as_of::TEXT FROM history.portfolio ORDER BY 1").fetchall()]


def compared_with(published):
    return published.results.earlier_totals.get("as_of")


@pytest.mark.parametrize(
    ("as_of", "published_at", "is_warned_of", "is_set_apart"),
    [
        ("2026-07-01", "2026-06-30T21:00", False, False),  # 06:00 on the 1st in Tokyo
        ("2026-07-01", "2026-06-30T09:00", True, True),
        ("2026-06-30", "2026-06-25T00:00", True, False),
        ("2026-05-05", "2026-06-25T00:00", False, False),
    ],
)
def test_what_counts_as_the_future(as_of, published_at, is_warned_of, is_set_apart):
    dates = date.fromisoformat(as_of), datetime.fromisoformat(published_at).replace(tzinfo=UTC)
    assert (is_after_today(*dates), is_future_dated(*dates)) == (is_warned_of, is_set_apart)


def test_beside_real_runs_it_gets_its_own_folder_and_nothing_more(plant):
    plant.run("2026-04-05")
    before = digests(plant.out / "latest"), digests(plant.out / "history")
    typo = plant.run(TYPO)

    assert (digests(plant.out / "latest"), digests(plant.out / "history")) == before
    assert whole_run(typo.folder) == TYPO
    assert (typo.latest, typo.failures, compared_with(typo)) == (None, (), None)
    assert str(typo.folder) in typo.note
    assert typo.results.table("issues").filter(code="future_as_of")["severity"].to_list() == ["warning"]
    real = plant.run("2026-05-05")
    assert (whole_run(real.latest), compared_with(real)) == ("2026-05-05", date(2026, 4, 5))
    assert "future_as_of" not in real.results.table("issues")["code"]


def test_a_folder_of_future_runs_works_until_the_first_real_one(plant):
    plant.run(TYPO)
    second = plant.run("2062-06-05")
    assert (whole_run(second.latest), compared_with(second)) == ("2062-06-05", date(2062, 5, 5))

    real = plant.run("2026-05-05", ("duckdb",))
    assert (whole_run(real.latest), compared_with(real)) == ("2026-05-05", None)
    assert warehouse_dates(real) == ["2026-05-05"]


def test_one_that_the_first_release_stored_stays_apart_when_its_month_has_come(plant):
    shutil.copytree(Path(__file__).parent / "format-1", plant.out)
    # The stored run is as of May 2026. Make it one that was published a year early.
    for path in (plant.out / "latest/manifest.json", plant.out / "history/2026-05.json"):
        stored = json.loads(path.read_text(encoding="utf-8"))
        path.write_text(json.dumps(stored | {"created_at": "2025-05-05T00:00:00+00:00"}), encoding="utf-8")
    history = digests(plant.out / "history")

    assert whole_run(plant.run("2026-04-05").latest) == "2026-04-05"
    june = plant.run("2026-06-05", ("duckdb",))
    assert compared_with(june) == date(2026, 4, 5)
    assert warehouse_dates(june) == ["2026-04-05", "2026-06-05"]
    assert digests(plant.out / "history").items() > history.items()

    plant.run("2026-05-20")
    assert warehouse_dates(plant.run("2026-06-05", ("duckdb",))) == ["2026-04-05", "2026-05-20", "2026-06-05"]
