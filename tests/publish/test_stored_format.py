"""What the first release stored must open whole in every later one.

`format-1/` is the output of a made-up portfolio. Once released it is never written again: if a test here fails, mend
the reader. `python -m tests.publish.test_stored_format` wrote it, and writes the folder of a new format version.
"""

import shutil
import tempfile
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from fuelswitch.pipelines.publish.manifest import FORMAT_VERSION
from fuelswitch.pipelines.publish.published import open_run
from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.outputs import MONTHLY, TABLES
from tests.publish.plant import digests, manifest, months, queried, two_sites, whole_run

HERE = Path(__file__).parent


def with_a_cupola(home):
    plant = two_sites(home)
    plan = {"target_fuel": "biomass", "planned_biomass_share_pct": 10, "start_date": "2026-02-01", "capex": 1e7}
    plant.furnace("溶解", "=1", method="coke_to_biomass", **plan)
    plant.buy("溶解", "=1", months("2025-02", "2026-04"), 100, "coke", "t")
    plant.buy("溶解", "=1", months("2026-02", "2026-04"), 20, "biomass", "t")
    plant.add("fuel_specs", fuel="biomass", unit="t", hhv_gj_per_unit=15)
    return plant


@pytest.fixture(params=sorted(path.name for path in HERE.glob("format-*")))
def plant(request, tmp_path):
    plant = with_a_cupola(tmp_path)
    shutil.copytree(HERE / request.param, plant.out)
    return plant


def stored_tables(out):
    names = manifest(out / "latest")["table_rows"]
    return {name: pl.read_parquet(out / "history" / name / "2026-05.parquet", glob=False) for name in names}


@pytest.mark.parametrize("from_csv", [False, True])
def test_every_stored_column_opens(plant, from_csv):
    stored = stored_tables(plant.out)
    if from_csv:
        shutil.rmtree(plant.out / "history")
    run = open_run(plant.out)
    assert stored["furnaces"].height == 3
    for name, table in stored.items():
        assert_frame_equal(run.table(name).select(table.columns).collect(), table, check_exact=True)


def test_a_month_corrected_since_the_stored_run_is_restated(plant):
    row = plant.files["purchases"][0]
    row["quantity"] += 30
    restated = plant.run("2026-06-05", ("csv",)).results.table("restatements")
    assert restated["site_id", "previous_quantity", "quantity"].rows() == [
        (row["site_id"], row["quantity"] - 30, row["quantity"])
    ]


def test_next_run_goes_on_from_the_stored_history(plant):
    stored, history = stored_tables(plant.out), digests(plant.out / "history")
    plant.files["purchases"][0]["quantity"] += 30
    plant.files["prices"][0]["price"] += 1000
    published = plant.run("2026-06-05", ("duckdb",))

    moved = published.results.table("changes").filter(site_id="A")
    assert moved.filter(measure="baseline_co2_t")["delta"].to_list() == pytest.approx([30 / 3 * 2.75])
    assert moved.filter(cause="price")["delta"].to_list() == pytest.approx([1210 * 1000])
    assert published.note is None
    assert whole_run(published.latest) == "2026-06-05"
    assert digests(plant.out / "history").items() > history.items()
    with duckdb.connect(published.latest / "warehouse.duckdb", read_only=True) as warehouse:
        for name in stored.keys() - {"monthly"}:
            kept = queried(warehouse, f"FROM history.\"{name}\" WHERE as_of = '2026-05-05'")
            assert_frame_equal(kept.select(stored[name].columns), stored[name], check_exact=True)


def test_later_month_has_today_s_tables_and_every_month_its_keys(plant):
    keys = ["A|F1", "B|F1", "溶解|=1"]
    assert open_run(plant.out).table("furnaces").collect()["furnace_key"].to_list() == keys
    published = plant.run("2026-06-05", ("duckdb",))
    assert manifest(published.latest)["format_version"] == FORMAT_VERSION
    with duckdb.connect(published.latest / "warehouse.duckdb", read_only=True) as warehouse:
        for contract in TABLES:
            june = pl.read_parquet(plant.out / "history" / contract.name / "2026-06.parquet", glob=False)
            assert dict(june.schema) == dtypes_of(contract)
            if contract is not MONTHLY:
                kept = queried(warehouse, f'FROM history."{contract.name}"')
                assert_frame_equal(kept.filter(as_of=published.results.as_of), june, check_row_order=False)
                if "furnace_id" in kept:
                    assert kept["furnace_key"].equals(kept["site_id"] + "|" + kept["furnace_id"])
        months_of = "SELECT furnace_key, count(*) FROM history.furnaces GROUP BY ALL ORDER BY ALL"
        assert warehouse.sql(months_of).fetchall() == [(key, 2) for key in keys]


def test_month_stored_before_a_column_or_table_existed(plant):
    path = plant.out / "history" / "furnaces" / "2026-05.parquet"
    pl.read_parquet(path.read_bytes()).drop("business_unit", "share_pct").write_parquet(path)
    shutil.rmtree(plant.out / "history" / "monitoring")
    published = plant.run("2026-06-05", ("duckdb",))
    assert published.results.table("changes").filter(site_id="A").is_empty()
    with duckdb.connect(published.latest / "warehouse.duckdb", read_only=True) as warehouse:
        assert warehouse.sql("SELECT count(*), count(business_unit) FROM history.furnaces").fetchall() == [(6, 0)]


def store():
    target = HERE / f"format-{FORMAT_VERSION}"
    with tempfile.TemporaryDirectory() as home:
        two_sites(Path(home)).run("2026-05-01")  # So that `changes` has rows.
        plant = with_a_cupola(Path(home))
        plant.run("2026-05-05", ("csv",))
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(plant.out, target, ignore=shutil.ignore_patterns("runs", ".fuelswitch"))


if __name__ == "__main__":
    store()
