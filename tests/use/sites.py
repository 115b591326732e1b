"""Each test module runs one portfolio, in which every site is a scenario of its own."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

import fuelswitch

BASE = [f"{month // 12}-{month % 12 + 1:02}" for month in range(2023 * 12 + 3, 2026 * 12 + 3)]
GAS = {"fuel": "city_gas", "unit": "Nm3"}
OIL = {"fuel": "heavy_oil_a", "unit": "kL"}
# Warnings that any short test portfolio gets.
BACKGROUND = {"no_price", "late_records", "stale_baseline"}


def monthly(quantity, fuel=GAS, months=BASE, **more):
    return [{"month": month, "quantity": quantity, **fuel, **more} for month in months]


def dated(days, quantity, fuel=OIL, **more):
    return [{"date": day, "quantity": quantity, **fuel, **more} for day in days]


def every(days, first="2023-04-01", last="2026-03-31"):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [first + timedelta(step) for step in range(0, (last - first).days + 1, days)]


def month_ends(first=2023 * 12 + 2, count=37):
    return [date(month // 12, month % 12 + 1, 1) - timedelta(1) for month in range(first + 1, first + 1 + count)]


def periods(quantity, day=10, skip=(), fuel=GAS, count=38, **more):
    """Bills from one `day` of the month to the day before the next, from March 2023."""
    starts = [date(month // 12, month % 12 + 1, day) for month in range(2023 * 12 + 2, 2023 * 12 + 3 + count)]
    rows = [
        {"period_start": a, "period_end": b - timedelta(1), "quantity": quantity, **fuel, **more}
        for a, b in pairwise(starts)
    ]
    return [row for row in rows if str(row["period_start"])[:7] not in skip]


def write_csv(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


class Sites:
    """`sites` gives each site's rows. A row's `file` names its file, and its furnace is `1` by default."""

    def __init__(self, folder, sites, toml="", **tables):
        files = defaultdict(list)
        for number, (site, rows) in enumerate(sites.items()):
            for row in rows:
                cells = {"site_id": site, "furnace_id": "1"} | row
                files[f"{number}{cells.pop('file', 'a')}"].append(cells)
        for name, rows in files.items():
            write_csv(folder / "purchases" / f"f{name}.csv", rows)
        for name, rows in tables.items():
            write_csv(folder / f"{name}.csv", rows)
        (folder / "portfolio.toml").write_text(f'as_of = 2026-06-10\ntarget_fuel = "lng"\n{toml}', encoding="utf-8")
        self.tables = fuelswitch.calculate(folder)

    def table(self, name, site, **where):
        return getattr(self.tables, name).filter(site_id=site, **where)

    def furnace(self, site, furnace="1"):
        return self.table("furnaces", site, furnace_id=furnace).row(0, named=True)

    def baseline(self, site, column="quantity", furnace="1"):
        values = self.table("fuels", site, furnace_id=furnace, phase="baseline")[column]
        return values.sum() if values.count() else None

    def codes(self, site):
        return sorted(set(self.table("issues", site)["code"]) - BACKGROUND)

    def messages(self, site, code):
        return self.table("issues", site, code=code)["message"].to_list()

    def months(self, site, column="quantity"):
        return dict(self.table("monthly", site).select(pl.col("month").dt.strftime("%Y-%m"), column).rows())

    def steps(self, site):
        counts = self.table("records", site).group_by("step", "fate").len()
        return {(step, fate): count for step, fate, count in counts.rows()}
