"""A small made-up portfolio that a test edits between runs."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import polars as pl

from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job


def months(first, last):
    days = pl.date_range(date.fromisoformat(f"{first}-01"), date.fromisoformat(f"{last}-01"), "1mo", eager=True)
    return days.dt.strftime("%Y-%m").to_list()


def queried(warehouse, sql):
    """Without pyarrow, which stays uninstalled so that the tests show that the product needs none."""
    return pl.DataFrame(SimpleNamespace(__arrow_c_stream__=warehouse.sql(sql).__arrow_c_stream__))


@dataclass
class Plant:
    home: Path
    # By file: its rows.
    files: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)

    @property
    def folder(self):
        return self.home / "portfolio"

    @property
    def out(self):
        return self.home / "out [1]"

    def add(self, file, **row):
        self.files.setdefault(file, []).append(row)
        return row

    def furnace(self, site, furnace, **more):
        return self.add("furnaces", site_id=site, furnace_id=furnace, **({"target_fuel": "lng"} | more))

    def price(self, fuel, price, unit):
        return self.add("prices", fuel=fuel, price=price, price_unit=unit)

    def buy(self, site, furnace, when, quantity, fuel="heavy_oil_a", unit="kL", **more):
        row = {"site_id": site, "furnace_id": furnace, "fuel": fuel, "quantity": quantity, "unit": unit, **more}
        return [self.add("purchases", month=month, **row) for month in when]

    def write(self):
        self.folder.mkdir(exist_ok=True, parents=True)
        for old in self.folder.glob("*.csv"):
            old.unlink()
        for name, rows in self.files.items():
            if rows:
                pl.DataFrame(rows, infer_schema_length=None).write_csv(self.folder / f"{name}.csv")
        toml = "".join(f"{key} = {json.dumps(value)}\n" for key, value in self.settings.items())
        (self.folder / "portfolio.toml").write_text(toml, encoding="utf-8")

    def job(self, as_of, formats=("parquet",), **more):
        return Job(self.folder, self.out, date.fromisoformat(as_of), formats=formats, **more)

    def run(self, as_of, formats=("parquet",), **more):
        self.write()
        return stages.run(self.job(as_of, formats, **more), stages.DirectRunner())


def two_sites(home):
    """A/F1 burns 1,200 kL of A heavy oil a year and B/F1 600, until March 2026. Both would switch to LNG."""
    plant = Plant(home)
    for site, quantity in (("A", 100), ("B", 50)):
        plant.furnace(site, "F1")
        plant.buy(site, "F1", months("2023-04", "2026-03"), quantity)
    plant.price("heavy_oil_a", 90_000, "JPY/kL")
    plant.price("lng", 100_000, "JPY/t")
    return plant


def untidy(home):
    """After April's run: B is gone, ids hold the key's separator, and there are a fuel of one's own and bad rows."""
    plant = two_sites(home)
    plant.run("2026-04-05")
    for file in ("furnaces", "purchases"):
        plant.files[file] = [row for row in plant.files[file] if row["site_id"] != "B"]
    for site, furnace in (("C|1", "2"), ("C", "1|2"), ("第1工場", "'); DROP TABLE sites; --")):
        plant.furnace(site, furnace, site_name='"a",\r\n\\.\nb\\N')
        plant.buy(site, furnace, months("2023-04", "2026-03"), 10)
    plant.add("own", fuel="house_blend", unit="kL", hhv_gj_per_unit=40, co2_t_per_unit=3)
    plant.settings["factor_sets"] = ["moe-furnace-1.0", "own.csv"]
    plant.buy("C", "1|2", months("2023-04", "2026-03"), 5, "house_blend")
    plant.furnace("C", "idle", target_fuel="no such fuel")
    plant.buy("D", "not registered", ["2025-01"], 1)
    return plant


def digests(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "lock")
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


def whole_run(folder):
    """Assert that the folder is all of one run and nothing else. Return its `as_of`."""
    listed = manifest(folder)
    assert sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()) == listed["files"]
    for path in [*folder.glob("*.parquet"), *folder.glob("*.csv")]:
        table = (pl.read_parquet if path.suffix == ".parquet" else pl.read_csv)(path, glob=False)
        assert set(table["as_of"].cast(pl.String)) <= {listed["as_of"]}
        assert table.height == (listed["table_rows"] | {"records": listed["row_counts"]["read"]})[path.stem]
    return listed["as_of"]
