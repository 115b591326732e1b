"""The solver against an exhaustive search."""

import itertools
import random

import polars as pl
import pytest

from fuelswitch.pipelines.analysis.decisions.selection import select_plan
from fuelswitch.schemas.settings import Economics

FUELS = ("lng", "city_gas", "lpg")


def made_up(seed, furnaces=5, sites=2):
    """Round figures, so that ties and plans that just fit are common."""
    draw = random.Random(seed)
    site_costs = {(s, fuel): draw.choice([0, 0, 10e6, 25e6, None]) for s in range(sites) for fuel in FUELS}
    rows = [
        {
            "site_id": str(furnace % sites),
            "furnace_id": str(furnace),
            "target_fuel": fuel,
            "is_started": furnace == 0 and seed % 3 == 0,
            "co2_reduction_t": 100.0 * draw.randint(-1, 6),
            "project_co2_t": 1000.0,
            "net_capex": None if draw.random() < 0.1 else 5e6 * draw.randint(0, 8),
            "site_net_capex": site_costs[furnace % sites, fuel],
            "npv": 1e6 * draw.randint(-60, 30),
        }
        for furnace in range(furnaces)
        for fuel in FUELS
    ]
    options = pl.DataFrame(rows, schema_overrides={"net_capex": pl.Float64, "site_net_capex": pl.Float64})
    return options.with_columns(end_date=pl.lit(None, pl.Date), is_stale=False)


def worth(plan):
    """Reduction, net capex and NPV, with each site's cost once."""
    once = sum({(row["site_id"], row["target_fuel"]): row["site_net_capex"] for row in plan}.values())
    reduction, capex, npv = (sum(row[name] for row in plan) for name in ("co2_reduction_t", "net_capex", "npv"))
    return reduction, capex + once, npv - once


def every_plan(options):
    usable = options.filter(~pl.col("is_started"), pl.col("co2_reduction_t") > 0).drop("end_date").drop_nulls()
    choices = [[None, *rows.to_dicts()] for rows in usable.partition_by("furnace_id")]
    return [worth([row for row in plan if row]) for plan in itertools.product(*choices)]


def chosen(selection):
    plan = selection.options.filter("selected")
    assert plan["furnace_id"].is_unique().all()
    return worth(plan.to_dicts())


@pytest.mark.parametrize("seed", range(20))
def test_each_goal_gives_what_an_exhaustive_search_gives(seed):
    options, draw = made_up(seed), random.Random(seed)
    plans, budget, target = every_plan(options), 5e6 * draw.randint(0, 20), 100.0 * draw.randint(1, 18)
    affordable = [plan for plan in plans if plan[1] <= budget]

    reduction, capex, npv = chosen(select_plan(options, Economics(budget=budget)))
    assert capex <= budget
    assert (reduction, npv) == max((plan[0], plan[2]) for plan in affordable)

    for limit, allowed in ((None, plans), (budget, affordable)):
        selection = select_plan(options, Economics(budget=limit, reduction_target_t=target))
        assert selection.reachable_reduction_t == max(plan[0] for plan in allowed)
        if reaching := [plan for plan in allowed if plan[0] >= target]:
            assert (selection.outcome, selection.gap_pct) == ("optimal", 0)
            assert chosen(selection) in reaching
            assert chosen(selection)[2] == max(plan[2] for plan in reaching)
        else:
            assert (selection.outcome, chosen(selection)) == ("unreachable", (0, 0, 0))


@pytest.mark.parametrize("size", [1e8, 1e11])
def test_one_yen_over_the_budget_is_over_the_budget(size):
    options = made_up(1, furnaces=2).filter(target_fuel="lng")
    options = options.with_columns(co2_reduction_t=pl.Series([5.0, 6.0]), net_capex=size, site_net_capex=0.0)
    assert chosen(select_plan(options, Economics(budget=2 * size)))[0] == 11
    assert chosen(select_plan(options, Economics(budget=2 * size - 1)))[0] == 6


def test_a_large_portfolio_is_within_its_gap_of_the_optimum_by_dynamic_programming():
    options = made_up(2, furnaces=120).with_columns(site_net_capex=0.0)
    steps = 100
    most = [0.0] * (steps + 1)
    for rows in options.drop_nulls("net_capex").partition_by("furnace_id"):
        offers = [(int(capex / 5e6), tonnes) for capex, tonnes in rows["net_capex", "co2_reduction_t"].iter_rows()]
        most = [max([most[k], *(most[k - n] + t for n, t in offers if n <= k)]) for k in range(steps + 1)]
    selection = select_plan(options, Economics(budget=5e6 * steps))
    reduction, capex, _ = chosen(selection)
    assert capex <= 5e6 * steps
    assert selection.gap_pct <= 0.01
    assert reduction <= most[-1] <= reduction * (1 + selection.gap_pct / 100) + 1e-6


def test_a_large_portfolios_target_is_met_or_called_unreachable():
    options = made_up(2, furnaces=120, sites=12)
    most = chosen(select_plan(options, Economics(budget=5e8)))[0]
    reduction, capex, _ = chosen(select_plan(options, Economics(budget=5e8, reduction_target_t=0.9 * most)))
    assert reduction >= 0.9 * most
    assert capex <= 5e8
    assert select_plan(options, Economics(budget=5e8, reduction_target_t=1.1 * most)).outcome == "unreachable"


def test_with_no_time_the_plan_still_fits_and_is_not_called_optimal():
    selection = select_plan(made_up(2, furnaces=300, sites=30), Economics(budget=1e9), time_limit_s=0)
    reduction, capex, _ = chosen(selection)
    assert selection.outcome == "time_limit"
    assert reduction > 0
    assert capex <= 1e9


def test_an_option_without_a_price_can_fill_a_budget_but_not_a_target():
    options = made_up(1, furnaces=1).head(1)
    options = options.with_columns(co2_reduction_t=5.0, net_capex=1.0, site_net_capex=0.0, npv=pl.lit(None, pl.Float64))
    assert select_plan(options, Economics(budget=1)).options["selected"].item()
    assert select_plan(options, Economics(reduction_target_t=1)).options["excluded_because"].item() == "no_npv"
