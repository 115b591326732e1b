"""Whole portfolios through the command, against the answers in each one's expected.csv."""

import csv
from pathlib import Path

import pytest

from fuelswitch.pipelines.interfaces.cli import main

CASES = sorted(path.parent for path in Path(__file__).parents[1].glob("cases/*/*/expected.csv"))


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def figure(rows, column):
    if column == "count":
        return str(len(rows))
    if column.startswith("sum:"):
        return str(sum(float(row[column[4:]] or 0) for row in rows))
    [row] = rows
    return row[column]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_case(case, tmp_path):
    status = main(["run", str(case), "--direct", "--formats", "csv", "--out", str(tmp_path)])
    tables = {path.stem: read(path) for path in (tmp_path / "latest").glob("*.csv")} | {"run": [{"exit": str(status)}]}
    for want in read(case / "expected.csv"):
        where = dict(pair.split("=") for pair in want["where"].split("&") if pair)
        rows = [row for row in tables[want["table"]] if where.items() <= row.items()]
        got = figure(rows, want["column"])
        number, _, tolerance = want["value"].partition("±")
        if number.startswith(">="):
            assert float(got) >= float(number[2:]), want
        elif number.lstrip("-")[:1].isdigit():
            assert float(got) == pytest.approx(float(number), rel=1e-9, abs=float(tolerance or 1e-6)), want
        else:
            assert got == number, want
