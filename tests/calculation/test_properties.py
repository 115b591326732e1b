"""What holds for any input, tried on seeded random portfolios."""

import random
from contextlib import closing
from datetime import date, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job

SEEDS = range(4)
SHARES = {"1": 50, "2": 30}
UNITS = {"heavy_oil_a": ("kL", "L"), "lpg": ("t", "kg"), "city_gas": ("thousand Nm3", "Nm3")}
REGISTER = [
    {"site_id": site, "furnace_id": name, "share_pct": share} for site in "ABC" for name, share in SHARES.items()
]


def random_bills(seed):
    """Back-to-back periods of any length, for furnaces and for whole sites."""
    draw, rows = random.Random(seed), []
    for site in "ABC":
        for furnace in ("1", "2", ""):
            fuel, start = draw.choice(list(UNITS)), date(2022, 11, 1) + timedelta(draw.randrange(100))
            while start < date(2026, 5, 1):
                end = start + timedelta(draw.randrange(70))
                quantity = draw.randrange(10_000, 30_000) / 1000
                rows.append(
                    {"site_id": site, "furnace_id": furnace, "period_start": start, "period_end": end, "fuel": fuel}
                    | {
                        "quantity": quantity,
                        "unit": UNITS[fuel][0],
                        "amount": round(quantity * draw.uniform(9e4, 11e4)),
                    }
                )
                start = end + timedelta(1)
    return rows


def assert_same_figures(one, other):
    for name in ("furnaces", "fuels", "monthly", "sites", "portfolio"):
        assert_frame_equal(getattr(one, name), getattr(other, name), rel_tol=1e-10, abs_tol=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_quantity_and_amount_survive_proration_and_allocation(seed, run):
    rows = random_bills(seed)
    monthly = run(purchases=rows, furnaces=REGISTER).monthly
    for (site, furnace, fuel), months in monthly.group_by("site_id", "furnace_id", "fuel"):
        weights = {furnace: 1, "": SHARES[furnace] / 100}
        theirs = [row for row in rows if (row["site_id"], row["fuel"]) == (site, fuel)]
        for name in ("quantity", "amount"):
            assert months[name].sum() == pytest.approx(
                sum(row[name] * weights.get(row["furnace_id"], 0) for row in theirs)
            )
    assert monthly["quantity"].sum() == pytest.approx(
        sum(row["quantity"] * (1 if row["furnace_id"] else 0.8) for row in rows)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_baseline_is_a_third_of_what_falls_in_the_base_period(seed, run):
    rows = random_bills(seed)
    result = run(purchases=rows, furnaces=REGISTER)

    def in_base(row):
        days = (min(row["period_end"], date(2026, 3, 31)) - max(row["period_start"], date(2023, 4, 1))).days + 1
        return row["quantity"] * max(days, 0) / ((row["period_end"] - row["period_start"]).days + 1)

    expected = sum(in_base(row) * (1 if row["furnace_id"] else 0.8) for row in rows) / 3
    assert result.fuels.filter(phase="baseline")["quantity"].sum() == pytest.approx(expected)
    for name in ("baseline_co2_t", "project_co2_t", "co2_reduction_t"):
        assert result.furnaces[name].sum() == pytest.approx(result.sites[name].sum())
        assert result.furnaces[name].sum() == pytest.approx(result.portfolio[name].item())


@pytest.mark.parametrize("seed", SEEDS)
def test_order_files_and_units_change_nothing(seed, run):
    rows, draw = random_bills(seed), random.Random(seed)
    small = [row | {"quantity": round(row["quantity"] * 1000), "unit": UNITS[row["fuel"]][1]} for row in rows]
    mixed = [draw.choice(pair) for pair in zip(rows, small, strict=True)]
    draw.shuffle(mixed)
    files = {"a": mixed[:100], "b": mixed[80:200], "c": mixed[200:]}
    assert_same_figures(run(purchases=rows, furnaces=REGISTER), run(files=files, furnaces=REGISTER))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_row_is_accounted_for(seed, write):
    rows, draw = random_bills(seed), random.Random(seed)
    again = draw.sample(rows, draw.randrange(1, 9))
    bad = [rows[0] | {"quantity": "x"}] * draw.randrange(1, 4)
    water = [rows[0] | {"fuel": "water"}] * draw.randrange(1, 4)
    subtotal = [{"site_id": "Total", "amount": 1}]
    folder = write(
        '[fuels]\nwater = "ignore"', files={"a": rows + bad + water + subtotal, "b": again}, furnaces=REGISTER
    )
    with closing(SpillStore()) as spill:
        results = stages.calculate(Job(folder), stages.DirectRunner(), spill)
    used = sum(row["period_end"] >= date(2023, 4, 1) and row["period_start"] <= date(2026, 3, 31) for row in rows)
    fates = {"used": used, "outside_period": len(rows) - used, "repeated": len(again), "rejected": len(bad)}
    fates |= {"ignored": len(water), "subtotal": 1}
    assert results.row_counts == fates | {"read": sum(fates.values())}
    assert dict(results.table("records")["fate"].value_counts().iter_rows()) == fates


@pytest.mark.parametrize(("has_register", "batch_count"), [(True, 2), (True, 20), (False, 20)])
def test_small_batches_on_disk_give_the_tables_of_one_in_memory(has_register, batch_count, write):
    rows = random_bills(0)
    rows[40]["quantity"] = "x"
    random.Random(0).shuffle(rows)
    rows = rows if has_register else [row for row in rows if row["furnace_id"]]
    folder = write(files={"a": rows[::2], "b": rows[1::2]}, **({"furnaces": REGISTER} if has_register else {}))
    with closing(SpillStore()) as memory, closing(SpillStore(rows_in_memory=0)) as disk:
        whole = stages.calculate(Job(folder), stages.DirectRunner(), memory)
        batched = stages.calculate(Job(folder, batch_rows=len(rows) // batch_count), stages.DirectRunner(), disk)
        for name in whole.tables:
            assert_frame_equal(
                whole.table(name), batched.table(name), check_exact=True, check_row_order=name != "records"
            )
    assert whole.table("furnaces").filter(pl.col("status") == "error").height == 1
