"""The made-up example shows what the manual says that it shows."""

import csv
from pathlib import Path

import polars as pl
import pytest

PURCHASES = Path(__file__).parents[2] / "inputs/purchases"


def rows(name):
    return list(csv.reader((PURCHASES / name).read_text(encoding="utf-8-sig").splitlines()))


def test_the_tank_the_meter_and_the_recipe_give_what_their_files_add_up_to(example):
    fuels = pl.read_parquet(example / "latest/fuels.parquet").filter(phase="baseline")
    yearly = dict(fuels.select("furnace_id", "quantity").rows())
    tank, meter = rows("toyama/tank.csv")[1:37], rows("toyama/meter.csv")[1:38]
    burned = float(tank[0][4]) + sum(float(row[5]) for row in tank) - float(tank[-1][6])
    assert yearly["melter-3"] == pytest.approx(burned / 3)
    assert yearly["holding-2"] == pytest.approx((int(meter[-1][5]) - int(meter[0][5])) * 10 / 458 / 3)
    totals = [row for row in rows("sendai.csv") if row[1] == "年度計"]
    assert yearly["kiln-east"] == pytest.approx(sum(float(row[2]) for row in totals) / 3)
    assert yearly["kiln-west"] == pytest.approx(sum(float(row[3]) for row in totals) / 3)


def test_all_sites_have_whole_years_on_both_sides_of_the_target(example):
    years = pl.read_parquet(example / "latest/progress.parquet").filter(pl.col("site_id").is_null(), "is_complete")
    assert years["fiscal_year"].to_list() == [2023, 2024, 2025]
    assert years["gap_co2_t"].min() < 0 < years["gap_co2_t"].max()
