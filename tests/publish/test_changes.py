"""`changes`, worked from the Ministry's tables 1 and 2 (38.90 GJ and 2.75 t a kL; 54.70 GJ and 2.79 t a t)."""

import random
from collections import Counter

import polars as pl
import pytest

from fuelswitch.pipelines.interfaces.terminal.changes import change_lines
from fuelswitch.schemas.outputs import MEASURES
from tests.publish.plant import Plant, months, two_sites

BASE = months("2023-04", "2026-03")
BASELINE, REDUCTION, SAVING = MEASURES
LNG_PER_KL = 38.90 / 54.70
PER_KL = {BASELINE: 2.75, REDUCTION: 2.75 - LNG_PER_KL * 2.79, SAVING: 90_000 - LNG_PER_KL * 100_000}


def assert_adds_up(before, now):
    changes = now.table("changes")
    for measure in MEASURES:
        rows, left = changes.filter(measure=measure), Counter()
        for table, name, sign in [
            (now.table("furnaces"), measure, 1),
            (before.table("furnaces"), measure, -1),
            (rows, "delta", -1),
        ]:
            for site, furnace, value in table.select("site_id", "furnace_id", name).rows():
                left[site, furnace] += sign * (value or 0)
        assert left == pytest.approx(dict.fromkeys(left, 0), abs=1e-4)
        totals = [run.table("portfolio")[measure][0] or 0 for run in (before, now)]
        assert rows["portfolio_delta"].sum() == pytest.approx(totals[1] - totals[0], abs=1e-4)


def deltas(results, site=None, column="delta"):
    rows = results.table("changes").filter(pl.lit(True) if site is None else pl.col("site_id") == site)
    return {row[:-1]: row[-1] for row in rows.select("site_id", "furnace_id", "measure", "cause", column).rows()}


def oil(site, furnace, cause, kl):
    """What `kl` more A heavy oil a year does."""
    return {(site, furnace, measure, cause): kl * rate for measure, rate in PER_KL.items()}


def missing(results):
    return results.table("issues").filter(code="missing_site")["site_id"].to_list()


def test_twelve_monthly_runs(tmp_path):
    plant, runs = Plant(tmp_path), []
    furnace_b = plant.furnace("B", "F1")
    plant.furnace("A", "F1")
    rows_a = plant.buy("A", "F1", months("2022-04", "2025-08"), 100)
    plant.buy("B", "F1", [month for month in months("2022-04", "2025-08") if month != "2025-03"], 50)
    oil_price, _ = plant.price("heavy_oil_a", 90_000, "JPY/kL"), plant.price("lng", 100_000, "JPY/t")
    bills, calendar = {("A", "F1"): 100, ("B", "F1"): 50}, months("2025-09", "2026-09")

    def next_month(late=()):
        for (site, furnace), quantity in bills.items():
            plant.buy(site, furnace, [] if site in late else [calendar[len(runs)]], quantity)
        runs.append(plant.run(f"{calendar[len(runs) + 1]}-05").results)
        assert missing(runs[-1]) == list(late)
        if len(runs) > 1:
            assert_adds_up(*runs[-2:])
        return deltas(runs[-1])

    assert next_month() == {}  # October: the first run.
    assert next_month(late=["B"]) == {}  # November: B's file does not arrive.
    assert change_lines(runs[-1]) == ["Since 2025-10-05: no figure has moved.", "RECORDS MISSING from B."]

    plant.buy("B", "F1", ["2025-03", "2025-10"], 50)  # December: late bills, one of them of the base period.
    assert next_month() == pytest.approx(oil("B", "F1", "quantity", 50 / 3))
    assert "baseline CO2 +46 t (quantity)" in change_lines(runs[-1])[0]

    rows_a[0]["quantity"] = 70  # January: April 2022 is corrected.
    assert next_month() == pytest.approx(oil("A", "F1", "quantity", -30 / 3))

    oil_price["price"] = 95_000  # February: a price.
    assert next_month() == pytest.approx(
        {("A", "F1", SAVING, "price"): 1190 * 5000, ("B", "F1", SAVING, "price"): 600 * 5000}
    )

    oil_price["price"] = 90_000  # March: the price falls back, and a correction comes with it.
    rows_a[0]["quantity"] = 40
    at_old_price = oil("A", "F1", "quantity", -10) | {("A", "F1", SAVING, "quantity"): -10 * (PER_KL[SAVING] + 5000)}
    cheaper = {("A", "F1", SAVING, "price"): -1180 * 5000, ("B", "F1", SAVING, "price"): -600 * 5000}
    assert next_month() == pytest.approx(at_old_price | cheaper)

    # April: the fiscal year turns, and the low April 2022 leaves the base period.
    assert next_month() == pytest.approx(oil("A", "F1", "quantity", 60 / 3))

    plant.furnace("A", "F2")  # May: a new furnace, with its history.
    rows_new = plant.buy("A", "F2", BASE, 10)
    bills["A", "F2"] = 10
    assert next_month() == pytest.approx(oil("A", "F2", "added", 120))

    furnace_b["lng_self_consumption_pct"] = 2  # June: the plan.
    more_lng = 600 * LNG_PER_KL * 0.02
    assert next_month() == pytest.approx(
        {("B", "F1", REDUCTION, "plan"): -more_lng * 2.79, ("B", "F1", SAVING, "plan"): -more_lng * 100_000}
    )

    rows_new[0]["quantity"] = "ten"  # July: a bad row spoils a furnace.
    assert next_month() == pytest.approx(oil("A", "F2", "removed", -120))

    # August: the statutory table, with 38.9 GJ a kL and 0.0193 t of carbon a GJ.
    plant.settings["factor_sets"] = ["jp-shk-2024"]
    august = next_month()
    assert {key[-1] for key in august} == {"factor"}
    assert august["A", "F1", BASELINE, "factor"] == pytest.approx(1200 * (38.9 * 0.0193 * 44 / 12 - 2.75))

    plant.files["purchases"].reverse()  # September: the same records in another order.
    assert next_month() == {}
    assert len(list((plant.out / "history" / "changes").iterdir())) == 12


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """Two runs, between which each site has an edit of its own."""
    plant, edits = two_sites(tmp_path_factory.mktemp("edited")), []

    def site(name, before=None, after=None, bought=None, when=BASE):
        furnace = plant.furnace(name, "F1", **(before or {}))
        edits.append(lambda: furnace.update(after or {}))
        return plant.buy(name, **{"furnace": "F1", "when": when, "quantity": 100} | (bought or {}))

    def later(row, **values):
        edits.append(lambda: row.update(values))

    def spec(name, fuel, unit, hhv, co2):
        return plant.add("fuel_specs", site_id=name, fuel=fuel, unit=unit, hhv_gj_per_unit=hhv, co2_t_per_unit=co2)

    quote = {"target_price": 100_000, "target_price_unit": "JPY/t"}
    site("quote", quote, {"target_price": 110_000})
    site("target", quote, {"target_fuel": "lpg", "target_price": 120_000})
    site("scope", after={"has_process_co2": True})
    site("priced", {"target_fuel": "lpg"}, quote)
    later(site("share", {"share_pct": 50}, {"share_pct": 80}, {"furnace": None})[0], quantity=130)
    site("unshared", {"share_pct": 50}, {"share_pct": 0}, {"furnace": None, "fuel": "heavy_oil_c", "amount": 8e6})
    plant.buy("unshared", "F1", BASE, 100)
    site("heat", bought={"fuel": "city_gas", "quantity": 4500, "unit": "GJ", "amount": 9e6})
    later(spec("heat", "city_gas", "千Nm3", 45, 2.25), hhv_gj_per_unit=40, co2_t_per_unit=2.4)
    later(site("all", quote, {"lng_self_consumption_pct": 1, "target_price": 90_000})[0], quantity=400)
    later(spec("all", "heavy_oil_a", "kL", 38.9, 2.75), co2_t_per_unit=2.7)
    later(site("fuel")[0], fuel="heavy_oil_c", amount=8e6)
    for row in site("litres", bought={"quantity": 100.1, "amount": 9_123_457}):
        later(row, quantity=100_100, unit="L")
    # The twelfth month after the change ends between the runs.
    cupola = {"method": "coke_to_biomass", "target_fuel": "biomass", "planned_biomass_share_pct": 10}
    site(
        "cupola",
        cupola | {"start_date": "2025-05-01"},
        None,
        {"fuel": "coke", "unit": "t"},
        months("2024-05", "2025-04"),
    )
    plant.buy("cupola", "F1", months("2025-05", "2026-04"), 80, "coke", "t")
    plant.buy("cupola", "F1", months("2025-05", "2026-04"), 40, "biomass", "t")
    spec("cupola", "coke", "t", 30, 3)
    spec("cupola", "biomass", "t", 15, 0)

    before = plant.run("2026-04-05").results
    for edit in edits:
        edit()
    return before, plant.run("2026-05-05").results


LNG_T = 1200 * LNG_PER_KL
LPG_T = 1200 * 38.90 / 50.08
EXPECTED = {
    "A": {},
    "litres": {},
    "quote": {("quote", "F1", SAVING, "price"): -LNG_T * 10_000},
    "target": {
        ("target", "F1", REDUCTION, "plan"): LNG_T * 2.79 - LPG_T * 2.99,
        ("target", "F1", SAVING, "plan"): LNG_T * 100_000 - LPG_T * 120_000,
    },
    "scope": oil("scope", "F1", "removed", -1200) | {("scope", "F1", BASELINE, "removed"): 0},
    "priced": {("priced", "F1", SAVING, "added"): 1200 * 90_000 - LPG_T * 100_000},
    "share": oil("share", "F1", "quantity", 10 * 0.5) | oil("share", "F1", "plan", 1210 * 0.3),
    # The same 54,000 GJ and the same bills.
    "heat": {("heat", "F1", name, "factor"): 54_000 * (2.4 / 40 - 2.25 / 45) for name in (BASELINE, REDUCTION)},
    "all": oil("all", "F1", "quantity", 100)
    | {
        ("all", "F1", REDUCTION, "plan"): -1300 * LNG_PER_KL * 0.01 * 2.79,
        ("all", "F1", SAVING, "plan"): -1300 * LNG_PER_KL * 0.01 * 100_000,
        ("all", "F1", BASELINE, "factor"): 1300 * -0.05,
        ("all", "F1", REDUCTION, "factor"): 1300 * -0.05,
        ("all", "F1", SAVING, "price"): 1300 * LNG_PER_KL * 1.01 * 10_000,
    },
    # Planned: a tenth of 1,200 t of coke. Monitored: 480 t of biomass displace 240 t.
    "cupola": {("cupola", "F1", REDUCTION, "quantity"): (240 - 120) * 3},
}


@pytest.mark.parametrize("site", EXPECTED)
def test_cause(edited, site):
    assert deltas(edited[1], site) == pytest.approx(EXPECTED[site])


@pytest.mark.parametrize(("site", "cause"), [("unshared", "plan"), ("fuel", "quantity")])
def test_cause_of_a_fuel_that_comes_or_goes(edited, site, cause):
    assert {key[2:] for key in deltas(edited[1], site)} == {(measure, cause) for measure in MEASURES}


def test_furnace_that_leaves_the_totals_takes_its_baseline_along(edited):
    assert_adds_up(*edited)
    assert deltas(edited[1], "scope", "portfolio_delta") == pytest.approx(oil("scope", "F1", "removed", -1200))


def test_new_currency_is_price_and_new_unit_is_factor(tmp_path):
    plant = Plant(tmp_path, settings={"factor_sets": ["own.csv", "moe-furnace-1.0"]})
    plant.furnace("A", "F1")
    rows = plant.buy("A", "F1", BASE, 1000, "my_oil", "GJ")
    own = plant.add("own", fuel="my_oil", unit="kL", hhv_gj_per_unit=40, co2_t_per_unit=2.8)
    prices = [plant.price("my_oil", 2000, "JPY/GJ"), plant.price("lng", 1500, "JPY/GJ")]
    plant.run("2026-04-05")
    own |= {"unit": "t", "hhv_gj_per_unit": 45, "co2_t_per_unit": 3.6}
    factor = 12_000 * (3.6 / 45 - 2.8 / 40)
    assert deltas(plant.run("2026-05-05").results) == pytest.approx(
        {("A", "F1", name, "factor"): factor for name in (BASELINE, REDUCTION)}
    )

    plant.settings["currency"] = "USD"
    rows[0]["quantity"] += 300
    for row, dollars in zip(prices, (14, 10), strict=True):
        row |= {"price": dollars, "price_unit": "USD/GJ"}
    results = plant.run("2026-06-05").results
    savings = {key[3]: delta for key, delta in deltas(results).items() if key[2] == SAVING}
    assert savings == pytest.approx({"price": 12_100 * 4 - 12_000 * 500})
    assert "the currency changed from JPY to USD" in change_lines(results)[0]


def test_any_edits_add_up(tmp_path):
    draw, runs = random.Random(6), []
    for as_of in ("2026-03-05", "2026-04-05", "2026-05-05"):
        plant = two_sites(tmp_path)
        plant.settings["factor_sets"] = [draw.choice(["moe-furnace-1.0", "jp-shk-2024", "jp-shk-2010"])]
        for site in draw.sample([f"S{number}" for number in range(80)], 70):
            plant.furnace(
                site,
                "F1",
                method=draw.choice(["fuel_switch"] * 3 + ["furnace_replacement"]),
                target_fuel=draw.choice(["lng", "lng", "lng", "lpg", "electricity", None]),
                planned_energy_saving_pct=draw.choice([10, 20]),
                share_pct=draw.choice([None, 0, 40, 100]),
            )
            for fuel in draw.sample(["heavy_oil_a", "heavy_oil_c", "lpg"], draw.choice([0, 1, 1, 2, 2])):
                quantity, amount = draw.choice([0, 500, 700.7, 900]), draw.choice([None, 1e6, 1.3e6, 1.5e6])
                plant.buy(site, draw.choice(["F1", None]), BASE, quantity, fuel, "GJ", amount=amount)
        runs.append(plant.run(as_of).results)
    assert_adds_up(*runs[:2])
    assert_adds_up(*runs[1:])
    assert runs[2].table("changes")["cause"].n_unique() == 6


def test_sites_stand_out_when_their_records_are_missing_and_only_then(tmp_path):
    plant = two_sites(tmp_path)
    for site in ("gone", "emptied", "shortened", "quarterly", "yearly", "signed off"):
        plant.furnace(site, "F1")
        plant.buy(site, "F1", {"quarterly": BASE[2::3], "yearly": []}.get(site, BASE), 10)
    for year in (2023, 2024, 2025):
        plant.add("purchases", site_id="yearly", furnace_id="F1", fuel="lpg", quantity=9, unit="t", fiscal_year=year)
    plant.add("accepted", code="missing_site", site_id="signed off", reason="Closed for repairs")
    plant.run("2026-04-05")
    plant.buy("A", "F1", months("2026-04", "2026-06"), 100)
    plant.files["furnaces"] = [row for row in plant.files["furnaces"] if row["site_id"] != "gone"]
    plant.files["purchases"] = [
        row
        for row in plant.files["purchases"]
        if row["site_id"] not in ("gone", "emptied") and (row["site_id"], row.get("month")) != ("shortened", "2026-03")
    ]
    may = plant.run("2026-05-05").results
    assert sorted(missing(may)) == ["B", "emptied", "gone", "shortened", "signed off"]
    assert change_lines(may)[1].startswith("RECORDS MISSING from B, emptied, gone, shortened.")
    july = plant.run("2026-07-05", lang="ja").results
    assert sorted(missing(july)) == ["B", "gone", "shortened", "signed off"]
    assert change_lines(july)[1] == "【記録が届いていません】B, gone, shortened。"
    # The load of June is a whole usual wait late by the end of August.
    assert "quarterly" in missing(plant.run("2026-09-05").results)
