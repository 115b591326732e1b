"""The Superset bundle's queries, on the example. Superset itself is too large for these tests: see `make dashboard`."""

from zipfile import ZipFile

import pytest
import yaml

from dashboard.example import BUNDLE, load_example, write_bundle
from tests.publish.plant import two_sites


def bundled(kind):
    return {path.stem: yaml.safe_load(path.read_text(encoding="utf-8")) for path in (BUNDLE / kind).glob("*.yaml")}


def metrics_by(database, name, column, where="true"):
    """As a chart asks for them: for each value of `column`, the dataset's metrics by name."""
    dataset = bundled("datasets")[name]
    metrics = {metric["metric_name"]: metric["expression"] for metric in dataset["metrics"]}
    query = f"SELECT {', '.join([column, *metrics.values()])} FROM ({dataset['sql']}) t WHERE {where} GROUP BY 1"
    return {row[0]: dict(zip(metrics, row[1:], strict=True)) for row in database.rows(query)}


def test_every_column_and_metric_has_values_in_the_example(database, tmp_path):
    load_example(database.url, tmp_path)
    for name, dataset in bundled("datasets").items():
        columns = [column["column_name"] for column in dataset["columns"]]
        (counts,) = database.rows(f"SELECT {', '.join(f'count({c})' for c in columns)} FROM ({dataset['sql']}) t")
        assert all(counts), (name, counts)
        groups = metrics_by(database, name, f"ROW({', '.join(columns)})::text").values()
        for metric in dataset["metrics"]:
            assert any(group[metric["metric_name"]] is not None for group in groups), metric


def test_sites_are_never_added_to_the_total_of_all_sites(database, tmp_path):
    plant = two_sites(tmp_path)
    database.run(plant, "2026-05-05")
    assert list(metrics_by(database, "progress", "site")) == ["(no targets)"]

    plant.add("targets", site_id=None, fiscal_year=2025, co2_t=4000)
    plant.add("targets", site_id="A", fiscal_year=2025, co2_t=3000)
    database.run(plant, "2026-05-05")
    whole = metrics_by(database, "progress", "fiscal_year", "site = '(all sites)'")["FY2025"]
    assert (whole["actual"], whole["partial"], whole["target"]) == (pytest.approx(1800 * 2.75), None, 4000)
    assert set(metrics_by(database, "progress", "fiscal_year")["FY2025"].values()) == {None}


def test_a_year_says_how_many_sites_it_is_complete_for(database, tmp_path):
    plant = two_sites(tmp_path)
    del plant.files["purchases"][-12:]
    database.run(plant, "2026-05-05")
    years = metrics_by(database, "emissions", "fiscal_year")
    assert years["FY2024 (2 of 2)"]["scope_1"] == pytest.approx(1800 * 2.75)
    assert years["FY2025 (1 of 2)"]["scope_1"] == pytest.approx(1200 * 2.75)


def test_charts_ask_only_for_what_their_datasets_have():
    datasets = {dataset["uuid"]: dataset for dataset in bundled("datasets").values()}
    charts = bundled("charts").values()
    for chart in charts:
        dataset, asked = datasets[chart["dataset_uuid"]], chart["params"]
        metrics = {*asked.get("metrics", ()), *asked.get("metrics_b", ())}
        columns = {name for key in ("all_columns", "groupbyRows", "groupbyColumns") for name in asked.get(key, ())}
        assert metrics <= {metric["metric_name"] for metric in dataset["metrics"]}
        assert columns | {asked.get("x_axis")} <= {None, *(column["column_name"] for column in dataset["columns"])}
    parts = bundled("dashboards")["fuelswitch"]["position"]
    assert {parts[name]["meta"]["uuid"] for name in parts if name.startswith("CHART")} == {c["uuid"] for c in charts}


def test_zipped_bundle_names_the_example_s_database(tmp_path):
    write_bundle("postgresql:///example", tmp_path / "bundle.zip")
    with ZipFile(tmp_path / "bundle.zip") as archive:
        connection = yaml.safe_load(archive.read("bundle/databases/fuelswitch.yaml"))
    assert connection["sqlalchemy_uri"] == "postgresql:///example"
