"""The keys that a dashboard's relationships stand on."""

import json
import shutil
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuelswitch
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.furnace_key import FURNACE_KEY_SQL, furnace_keys
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.outputs import RECORDS, TABLES
from tests.publish.plant import months, two_sites, untidy

EXAMPLE = Path(__file__).parents[2] / "inputs"


def stored(folder, name):
    return pl.read_parquet(folder / f"{name}.parquet", glob=False)


@pytest.fixture(scope="module", params=["example", "untidy"])
def latest(request, tmp_path_factory):
    home = tmp_path_factory.mktemp("star")
    if request.param == "untidy":
        return untidy(home).run("2026-05-05", ("parquet", "records")).latest
    job = Job(shutil.copytree(EXAMPLE, home / "inputs"), home / "out", formats=("parquet", "records"))
    return stages.run(job, stages.DirectRunner()).latest


def schemas(latest):
    package = json.loads((latest / "datapackage.json").read_text(encoding="utf-8"))
    return {resource["name"]: resource["schema"] for resource in package["resources"]}


def links(latest):
    return {
        (name, *key["fields"], key["reference"]["resource"], *key["reference"]["fields"])
        for name, schema in schemas(latest).items()
        for key in schema.get("foreignKeys", [])
    }


def test_every_key_of_the_package_holds(latest):
    for name, schema in schemas(latest).items():
        if key := schema.get("primaryKey"):
            rows = stored(latest, name).select(key)
            assert rows.drop_nulls().n_unique() == rows.height, name
    for name, column, parent, parent_column in links(latest):
        known = stored(latest, parent)[parent_column]
        assert known.drop_nulls().n_unique() == known.len(), parent
        assert set(stored(latest, name)[column].drop_nulls()) <= set(known), (name, column)


def test_tables_are_linked_as_a_star(latest):
    assert {link for link in links(latest) if link[0] in ("monthly", "furnaces")} == {
        ("monthly", "furnace_key", "furnaces", "furnace_key"),
        ("monthly", "month", "calendar", "month"),
        ("monthly", "fuel", "fuel_types", "fuel"),
        ("furnaces", "site_id", "sites", "site_id"),
        ("furnaces", "target_fuel", "fuel_types", "fuel"),
    }


def test_every_table_of_furnaces_has_the_key(latest):
    for contract in (*TABLES, RECORDS):
        if "furnace_id" in contract.columns:
            for site, furnace, key in stored(latest, contract.name)["site_id", "furnace_id", "furnace_key"].rows():
                assert key == (site and furnace and f"{site.replace('|', '%7C')}|{furnace}")


def test_key_stays_when_other_furnaces_come_and_go(tmp_path):
    published = untidy(tmp_path).run("2026-05-05")
    history = published.latest.parent / "history" / "furnaces"
    before, after = (set(stored(history, month)["furnace_key"]) for month in ("2026-04", "2026-05"))
    assert (before - after, before & after) == ({"B|F1"}, {"A|F1"})
    assert {"C%7C1|2", "C|1|2"} <= after
    assert "B|F1" in published.results.table("changes").filter(cause="removed")["furnace_key"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(
        st.tuples(*[st.none() | st.lists(st.sampled_from(["|", "%", "7C", "25", "炉"]), max_size=2).map("".join)] * 2)
    )
)
def test_no_two_furnaces_have_one_key_and_duckdb_gives_the_same(ids):
    ids = sorted(ids * 2, key=str)
    keys = furnace_keys(pl.DataFrame(ids, {"site_id": pl.String, "furnace_id": pl.String}, orient="row")).to_list()
    assert len(set(keys) - {None}) == len({pair for pair in ids if None not in pair})
    query = f"SELECT {FURNACE_KEY_SQL} FROM (SELECT unnest(?::TEXT[]) AS site_id, unnest(?::TEXT[]) AS furnace_id)"
    assert duckdb.execute(query, [[pair[0] for pair in ids], [pair[1] for pair in ids]]).fetchall() == [
        *zip(keys, strict=True)
    ]


@pytest.mark.parametrize(
    ("start", "first", "last", "february"),
    [(4, "2023-04", "2027-03", (2023, 4, 11)), (1, "2023-01", "2026-12", (2024, 1, 2))],
)
def test_calendar_has_whole_fiscal_years(tmp_path, start, first, last, february):
    plant = two_sites(tmp_path)
    plant.settings["fiscal_year_start_month"] = start
    plant.write()
    calendar = fuelswitch.calculate(plant.folder, "2026-05-05").calendar
    assert calendar["month_label"].to_list() == months(first, last)
    leap = calendar.filter(month=date(2024, 2, 1))
    assert leap["fiscal_year", "fiscal_quarter", "fiscal_month", "calendar_year", "days"].row(0) == (
        *february,
        2024,
        29,
    )
    assert calendar.filter("is_past")["month"].max() == date(2026, 4, 1)


def test_fuel_types_name_the_fuels_in_use(tmp_path):
    fuels = untidy(tmp_path).run("2026-05-05").results.table("fuel_types").drop("as_of")
    assert fuels.filter(fuel="heavy_oil_a").row(0) == ("heavy_oil_a", "A heavy oil", "A重油", "liquid", False)
    assert fuels.filter(fuel="house_blend").row(0) == ("house_blend", "house_blend", "house_blend", None, None)
    assert "coke" not in fuels["fuel"]
