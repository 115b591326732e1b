import csv
from itertools import count

import polars as pl
import pytest

import fuelswitch


class Run:
    """A calculated portfolio, with short ways to ask about it."""

    def __init__(self, tables):
        self.tables = tables

    def __getattr__(self, name):
        return getattr(self.tables, name)

    def furnace(self, furnace_id="1"):
        return self.furnaces.row(by_predicate=pl.col("furnace_id") == furnace_id, named=True)

    def fuel(self, phase, fuel, furnace_id="1"):
        return self.fuels.filter(furnace_id=furnace_id, phase=phase, fuel=fuel).row(0, named=True)

    def month(self, month, furnace_id="1"):
        rows = self.monitoring.filter(pl.col("month").dt.strftime("%Y-%m") == month, furnace_id=furnace_id)
        return rows.row(0, named=True)

    def codes(self, severity=None):
        issues = self.issues.filter(severity=severity) if severity else self.issues
        return sorted(set(issues["code"]) - {"no_price", "late_records"})

    def results(self, furnace_id="1"):
        return dict(self.eligibility.filter(furnace_id=furnace_id)["criterion", "result"].iter_rows())


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Write a portfolio. A table is CSV text or a list of dicts; `files` go under purchases/."""
    root, numbers = tmp_path_factory.mktemp("portfolios"), count()

    def write(toml='target_fuel = "lng"', files=(), **tables):
        folder = root / str(next(numbers))
        (folder / "purchases").mkdir(parents=True)
        (folder / "portfolio.toml").write_text(f"as_of = 2026-06-10\n{toml}\n", encoding="utf-8")
        for name, rows in (tables | {f"purchases/{name}": rows for name, rows in dict(files).items()}).items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                if isinstance(rows, str):
                    file.writelines(line.strip() + "\n" for line in rows.strip().splitlines())
                else:
                    writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
                    writer.writeheader()
                    writer.writerows(rows)
        return folder

    return write


@pytest.fixture(scope="session")
def run(write):
    return lambda *args, **tables: Run(fuelswitch.calculate(write(*args, **tables)))


@pytest.fixture(scope="session")
def bills():
    def bills(first, months, quantity, fuel="heavy_oil_a", unit="kL", skip=(), **more):
        """Equal monthly rows of furnace 1 at site A. With `fuel=None`, production."""
        start = int(first[:4]) * 12 + int(first[5:]) - 1
        names = [f"{month // 12}-{month % 12 + 1:02}" for month in range(start, start + months)]
        row = {"site_id": "A", "furnace_id": "1", "quantity": quantity, "unit": unit, **more}
        return [row | {"month": name} | ({"fuel": fuel} if fuel else {}) for name in names if name not in skip]

    return bills
