"""What the database holds after a load, month after month and release after release."""

import re
import shutil
from datetime import date
from pathlib import Path

import polars as pl
import psycopg
import pytest
from polars.testing import assert_frame_equal

from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.outputs import MONTHLY, TABLES
from tests.publish.plant import months, two_sites, untidy
from tests.publish.test_stored_format import HERE as STORED
from tests.publish.test_stored_format import stored_tables, with_a_cupola

FUTURE = f"{date.today().year + 2}-05-05"
SUMS = "SELECT as_of::text, baseline_co2_t FROM {}.portfolio ORDER BY as_of"


def assert_same_rows(found, expected):
    assert_frame_equal(found, expected, check_row_order=False, check_exact=True)


def test_every_table_arrives_whole_with_its_comments_and_keys(database, tmp_path):
    plant = untidy(tmp_path)
    published = database.run(plant, "2026-05-05")
    assert not published.failures and "2026-04, 2026-05" in published.note

    for contract in TABLES:
        name, dtypes = contract.name, dtypes_of(contract)
        assert_same_rows(database.frame(f"fuelswitch.{name}", dtypes), published.results.table(name))
        for schema in ("fuelswitch", "fuelswitch_history")[: 1 if contract is MONTHLY else 2]:
            comments = database.rows(
                "SELECT attname, col_description(attrelid, attnum), obj_description(attrelid, 'pg_class') "
                f"FROM pg_attribute WHERE attrelid = '{schema}.{name}'::regclass AND attnum > 0 ORDER BY attnum"
            )
            assert comments == [(n, spec.description, contract.description) for n, spec in contract.columns.items()]
        if contract is not MONTHLY:
            stored = pl.concat(pl.read_parquet(path, glob=False) for path in (plant.out / "history" / name).iterdir())
            assert_same_rows(database.frame(f"fuelswitch_history.{name}", dtypes), stored)

    for change, violation in [
        ("INSERT INTO fuelswitch.monthly SELECT * FROM fuelswitch.monthly", psycopg.errors.UniqueViolation),
        ("INSERT INTO fuelswitch_history.fuels SELECT * FROM fuelswitch.fuels", psycopg.errors.UniqueViolation),
        ("DELETE FROM fuelswitch.furnaces", psycopg.errors.ForeignKeyViolation),
        ("DELETE FROM fuelswitch.calendar", psycopg.errors.ForeignKeyViolation),
        ("DELETE FROM fuelswitch.fuel_types", psycopg.errors.ForeignKeyViolation),
    ]:
        with pytest.raises(violation):
            database.rows(change)


def test_rerun_replaces_its_month_and_a_back_fill_leaves_the_latest_run(database, tmp_path):
    plant = two_sites(tmp_path)
    database.run(plant, "2026-05-05")
    plant.files["purchases"][0]["quantity"] += 30
    database.run(plant, "2026-05-20")
    plant.files["purchases"][0]["quantity"] += 30
    published = database.run(plant, "2026-04-05")

    may, april = ("2026-05-20", pytest.approx(1810 * 2.75)), ("2026-04-05", pytest.approx(1820 * 2.75))
    assert database.rows(SUMS.format("fuelswitch")) == [may]
    assert database.rows(SUMS.format("fuelswitch_history")) == [april, may]
    assert database.dates("fuelswitch_history.furnaces") == ["2026-04-05", "2026-05-20"]
    assert published.note.endswith("history: 2026-04.")


def test_month_that_the_folder_has_lost_stays_until_its_run_is_deleted(database, tmp_path):
    plant = two_sites(tmp_path)
    database.run(plant, "2026-04-05")
    shutil.rmtree(plant.out)
    database.run(plant, "2026-05-05")
    assert database.dates("fuelswitch_history.fuels") == ["2026-04-05", "2026-05-05"]
    database.rows("DELETE FROM fuelswitch_history.runs WHERE as_of = '2026-04-05'")
    assert database.dates("fuelswitch_history.fuels") == ["2026-05-05"]


def test_views_and_grants_survive_and_new_columns_and_tables_are_added(database, tmp_path):
    plant, reader = two_sites(tmp_path), f"reader_{database.name}"
    database.run(plant, "2026-04-05")
    database.as_admin(f"CREATE ROLE {reader}")
    # The database as a release with fewer columns, tables and keys would have left it, and what a user built on it.
    database.rows(f"""
        ALTER TABLE fuelswitch.furnaces DROP business_unit, DROP target_fuel, ADD my_note text;
        ALTER TABLE fuelswitch_history.furnaces DROP baseline_co2_t;
        DROP TABLE fuelswitch.fuels, fuelswitch_history.fuels;
        ALTER TABLE fuelswitch.monthly ADD CONSTRAINT fuelswitch_00000000 CHECK (as_of < '2026-05-01');
        CREATE VIEW fuelswitch.mine AS SELECT as_of, furnace_key FROM fuelswitch.furnaces;
        GRANT SELECT ON fuelswitch.furnaces TO {reader}
    """)
    assert not database.run(plant, "2026-05-05").failures

    assert database.dates("fuelswitch.mine") == ["2026-05-05"]
    assert database.rows(f"SELECT has_table_privilege('{reader}', 'fuelswitch.furnaces', 'SELECT')") == [(True,)]
    assert database.rows("SELECT target_fuel, my_note FROM fuelswitch.furnaces") == [("lng", None)] * 2
    assert database.rows("SELECT sum(baseline_co2_t) FROM fuelswitch_history.furnaces") == [(2 * 1800 * 2.75,)]
    assert database.dates("fuelswitch_history.fuels") == ["2026-04-05", "2026-05-05"]
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        database.rows("UPDATE fuelswitch.furnaces SET target_fuel = 'wood'")


@pytest.mark.parametrize("stored", sorted(STORED.glob("format-*")), ids=lambda path: path.name)
def test_stored_outputs_take_an_earlier_and_a_later_month(database, tmp_path, stored):
    plant = with_a_cupola(tmp_path)
    shutil.copytree(stored, plant.out)
    may = stored_tables(plant.out)
    # After a back-fill, the latest run is still the stored one.
    assert not database.run(plant, "2026-04-05").failures
    assert database.dates("fuelswitch.monthly") == ["2026-05-05"]
    assert not database.run(plant, "2026-06-05").failures

    for name in may.keys() - {"monthly"}:
        kept = database.frame(f"fuelswitch_history.{name}", may[name].schema, "as_of = '2026-05-05'")
        assert_same_rows(kept, may[name])
    keys = "SELECT furnace_key, count(*) FROM fuelswitch_history.furnaces GROUP BY 1 ORDER BY 1"
    assert database.rows(keys) == [("A|F1", 3), ("B|F1", 3), ("溶解|=1", 3)]
    assert database.dates("fuelswitch.calendar") == database.dates("fuelswitch.monthly") == ["2026-06-05"]
    assert "2026-06-05" in database.dates("fuelswitch_history.calendar")


def test_set_up_and_queries_of_the_manual(database, tmp_path):
    """The user that loads may create nothing but tables in its two schemas, and the reader sees every new table."""
    page = (Path(__file__).parents[2] / "docs" / "bi.md").read_text(encoding="utf-8")
    set_up = re.search(r"```sql\n(CREATE ROLE.*?)```", page, re.DOTALL)[1]
    database.as_admin(set_up.replace("'...'", "'made-up'"), inside=True)
    loader, reader = (
        f"postgresql://{role}:made-up@{database.url.partition('@')[2]}" for role in ("fuelswitch", "dashboards")
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FUELSWITCH_DATABASE_URL", loader)
        assert not two_sites(tmp_path).run("2026-05-05").failures
    with psycopg.connect(reader) as connection:
        assert connection.execute("SELECT count(*) FROM fuelswitch_history.furnaces").fetchall() == [(2,)]
        connection.execute("SET search_path TO fuelswitch")
        largest, *others = (
            connection.execute(query) for query in re.findall(r"```sql\n(SELECT.*?)```", page, re.DOTALL)
        )
        assert largest.fetchone()[:4] == ("A", "F1", "lng", pytest.approx(1200 * (2.75 - 38.90 / 54.70 * 2.79)))
        assert len(others) == 4
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            connection.execute("DELETE FROM fuelswitch.issues")


def test_text_that_postgresql_cannot_hold_does_not_stop_the_load(database, tmp_path):
    plant = two_sites(tmp_path)
    plant.settings["name"] = "a\0b"
    assert not database.run(plant, "2026-05-05").failures
    assert database.rows("SELECT name FROM fuelswitch.portfolio") == [("a\ufffdb",)]


def test_an_earlier_or_future_run_from_another_folder_leaves_the_latest_run(database, tmp_path):
    def run(as_of, more):
        plant = two_sites(tmp_path / f"{as_of} {more}")
        if as_of == FUTURE:
            plant.buy("A", "F1", months("2026-04", FUTURE[:7]), 100)
        plant.files["purchases"][-1]["quantity"] += more
        published = database.run(plant, as_of)
        assert not published.failures
        return published.note

    run(FUTURE, 0)
    run("2026-05-05", 30)
    assert "keeps its latest run, as of 2026-05-05" in run("2026-04-05", 60)
    assert "keeps its latest run, as of 2026-05-05" in run(FUTURE, 3)
    may, april = ("2026-05-05", pytest.approx(1810 * 2.75)), ("2026-04-05", pytest.approx(1820 * 2.75))
    assert database.rows(SUMS.format("fuelswitch")) == [may]
    assert database.rows(SUMS.format("fuelswitch_history")) == [april, may]
