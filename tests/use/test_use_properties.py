"""The same fuel, written down in another way, gives the same figures. Tried on seeded random bills."""

import random
from datetime import date, timedelta

import pytest
from polars.testing import assert_frame_equal
from pytest import approx

from tests.use.sites import BASE, GAS, OIL, Sites, monthly

SEEDS = range(5)
LNG = {"fuel": "lng", "unit": "t"}


def random_bills(draw):
    """Back-to-back bills of any length, on two meters of the furnace and one of the whole site."""
    rows = []
    for furnace, meter in (("1", "x"), ("1", "y"), ("", "z")):
        start = date(2022, 11, 1) + timedelta(draw.randrange(100))
        while start < date(2026, 5, 1):
            end, quantity, fixed = start + timedelta(draw.randrange(5, 60)), draw.randrange(8000, 20_000), 30_000
            bill = {"furnace_id": furnace, "meter_id": meter, "period_start": start, "period_end": end, **GAS}
            rows.append(bill | {"quantity": quantity, "amount": quantity * draw.randrange(90, 110) + fixed})
            rows[-1]["fixed_amount"], start = fixed, end + timedelta(1)
    return rows


def as_lines(rows, draw):
    lines = []
    for row in rows:
        bill = {name: value for name, value in row.items() if name != "fixed_amount"}
        tier, adjustment = draw.randrange(2000, 6000), draw.randrange(-50_000, 50_000)
        network, first = draw.randrange(1, 99_000), tier * 80
        rest = row["amount"] - row["fixed_amount"] - adjustment - network - first
        lines += [
            bill | {"charge_type": "基本料金", "quantity": "", "unit": "", "amount": row["fixed_amount"]},
            bill | {"charge_type": "従量料金 第1段", "quantity": tier, "amount": first},
            bill | {"charge_type": "従量料金 第2段", "quantity": row["quantity"] - tier, "amount": rest},
            bill | {"charge_type": "原料費調整額", "amount": adjustment},
            bill | {"charge_type": "託送料金", "amount": network, "file": draw.choice("ab")},
            bill | {"charge_type": "消費税", "quantity": "", "unit": "", "amount": row["amount"] // 10},
        ]
    return draw.sample(lines, len(lines))


def as_readings(rows, draw):
    readings, counters = [], {}
    for row in rows:
        read = {name: value for name, value in row.items() if not name.startswith("period_")} | {"quantity": ""}
        if row["meter_id"] not in counters:
            counters[row["meter_id"]] = draw.randrange(10**6)
            first = {"date": row["period_start"] - timedelta(1), "amount": "", "fixed_amount": ""}
            readings.append(read | first | {"meter_reading": counters[row["meter_id"]]})
        counters[row["meter_id"]] += row["quantity"]
        readings.append(read | {"date": row["period_end"], "meter_reading": counters[row["meter_id"]]})
    return draw.sample(readings, len(readings))


def with_cancelled_pairs(rows, draw):
    pairs = []
    for row in draw.sample(rows, 8):
        wrong = row | {"quantity": draw.choice([row["quantity"], 999_999]), "file": draw.choice("ab")}
        pairs += draw.sample(
            [wrong, wrong | {name: -wrong[name] for name in ("quantity", "amount", "fixed_amount")}], 2
        )
    return rows + pairs


REWRITINGS = (as_lines, as_readings, with_cancelled_pairs)


@pytest.fixture(scope="module")
def rewritten(tmp_path_factory):
    sites = {}
    for seed in SEEDS:
        draw = random.Random(seed)
        sites[f"plain {seed}"] = bills = random_bills(draw)
        sites |= {f"{rewrite.__name__} {seed}": rewrite(bills, draw) for rewrite in REWRITINGS}
    register = [{"site_id": site, "furnace_id": "1", "share_pct": 60} for site in sites]
    return Sites(tmp_path_factory.mktemp("rewritten"), sites, furnaces=register)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rewrite", REWRITINGS)
def test_another_way_to_write_the_bills_changes_nothing(rewrite, seed, rewritten):
    plain, other = f"plain {seed}", f"{rewrite.__name__} {seed}"
    assert rewritten.furnace(plain)["baseline_cost"] > 0
    for name in ("furnaces", "fuels", "monthly", "coverage"):
        tables = (rewritten.table(name, site).drop("site_id", "furnace_key") for site in (plain, other))
        assert_frame_equal(*tables, rel_tol=1e-9)
    assert rewritten.codes(other) == rewritten.codes(plain)


def as_loads(rows, draw, by_date):
    """The same total in equal steps of one to four months."""
    step = draw.choice([2, 3, 4] if not by_date else [1, 2, 3, 4])
    loads = []
    for first in range(0, 12, step):
        load = rows[first] | {"quantity": sum(row["quantity"] for row in rows[first : first + step])}
        loads.append(load | {"month": "", "date": f"{load['month']}-{draw.randrange(8, 14):02}"} if by_date else load)
    return loads


def test_bills_and_loads_give_the_same_reduction_over_a_covered_year(tmp_path):
    sites, production, expected = {}, [], {}
    for seed in SEEDS:
        draw = random.Random(seed)
        before = [row | {"quantity": draw.randrange(40, 60)} for row in monthly(0, OIL, BASE[12:24])]
        after = [row | {"quantity": draw.randrange(20, 30)} for row in monthly(0, LNG, BASE[24:])]
        made = [draw.randrange(800, 1200) for _ in BASE[12:]]
        oil, lng = (sum(row["quantity"] for row in rows) for rows in (before, after))
        forms = {"bills": before + after}
        for form in ("dated", "booked"):
            forms[form] = as_loads(before, draw, form == "dated") + as_loads(after, draw, form == "dated")
        for form, rows in forms.items():
            site = f"{form} {seed}"
            sites[site], expected[site] = rows, sum(made[12:]) * oil / sum(made[:12]) * 2.75 - lng * 2.79
            ids = {"site_id": site, "furnace_id": "1", "unit": "t"}
            production += [ids | {"month": month, "quantity": t} for month, t in zip(BASE[12:], made, strict=True)]
    plan = {"furnace_id": "1", "method": "furnace_replacement", "start_date": "2025-04-01"}
    result = Sites(tmp_path, sites, furnaces=[{"site_id": site} | plan for site in sites], production=production)
    assert {site: result.furnace(site)["co2_reduction_t"] for site in sites} == approx(expected)
