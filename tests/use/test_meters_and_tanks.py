"""Readings, stocks, sub-meters, and the fuel's own values."""

import pytest
from pytest import approx

from tests.use.sites import BASE, GAS, OIL, Sites, dated, every, month_ends, monthly

DAYS = month_ends()
LPG = {"fuel": "lpg", "unit": "m3"}


def readings(first=500_000, step=10_000, days=DAYS, **more):
    return [
        {"date": day, "quantity": "", "meter_reading": first + step * n, **GAS, **more} for n, day in enumerate(days)
    ]


def megajoules(per_m3):
    return {"標準熱量(MJ/m3)": per_m3}


def tank(**changes):
    """It burns 10 kL a month. 25 kL come every other month, for 90 yen a litre, so the stock grows."""
    rows, stock = [], 20
    for place, month in enumerate(BASE):
        bought = 25 * (place % 2)
        row = {"month": month, **OIL, "opening_stock": stock, "quantity": bought, "closing_stock": stock + bought - 10}
        rows.append(
            {name: value for name, value in (row | {"amount": bought * 90_000} | changes).items() if value is not None}
        )
        stock += bought - 10
    return rows


WITH_PREVIOUS = [row | {"previous_reading": row["meter_reading"] - 10_000} for row in readings()[1:]]
REPLACED = readings(days=DAYS[:20]) + readings(0, days=DAYS[19:])
# Each of these is 10,000 Nm3 in every month.
METERS = {
    "readings": readings(),
    "newest first": readings()[::-1],
    "multiplier": readings(5000, 1000, meter_multiplier=10),
    "with previous": WITH_PREVIOUS,
    "on two lines of a bill": [
        row | {"charge_type": name} for row in WITH_PREVIOUS for name in ("Usage", "Distribution")
    ],
    "by month": [{"month": str(row.pop("date"))[:7]} | row for row in readings()],
    "replaced": REPLACED,
    "replaced, newest first": REPLACED[::-1],
    "renumbered": readings(days=DAYS[:20], meter_id="old") + readings(0, days=DAYS[19:], meter_id="new"),
    "two meters": readings(step=4000, meter_id="x") + readings(100, 6000, meter_id="y"),
    "a file a year": readings()[:13] + readings(file="b")[12:],
    "beside quantities": [row | {"quantity": 10_000, "meter_multiplier": 10} for row in readings(0, 1000)[1:]],
}
TANKS = {
    "stocks": tank(),
    "stated": tank(used_quantity=10),
    "repeated on each load": [
        row | {"quantity": part * row["quantity"], "amount": part * row["amount"]}
        for row in tank()
        for part in ((0.6, 0.4) if row["quantity"] else (1,))
    ],
    "closing only": [{"month": "2023-03", **OIL, "quantity": "", "closing_stock": 20}, *tank(opening_stock=None)],
    "unit price": tank(amount=None, unit_price=90, price_unit="円/L"),
    "dips beside loads": [
        *({"date": day, **OIL, "quantity": "", "closing_stock": 20 + 2 * n} for n, day in enumerate(DAYS)),
        *dated([f"{month}-15" for month in BASE], 12, amount=12 * 90_000),
    ],
    "book by month": monthly(12, OIL, amount=12 * 90_000) + monthly("", OIL, used_quantity=10),
    "book with dips": [
        *dated([f"{month}-05" for month in BASE], 12, amount=12 * 90_000),
        *dated([f"{month}-20" for month in BASE], "", used_quantity=10),
        *({"date": day, **OIL, "quantity": "", "closing_stock": 20 + 2 * n} for n, day in enumerate(DAYS)),
    ],
    "book of stock": dated([f"{month}-05" for month in BASE], 12, amount=12 * 90_000)
    + dated(DAYS[1:], "", used_quantity=10),
}
MAIN = monthly(10_000, furnace_id="", amount=1_000_000, meter_id="M")
CHARGE = monthly("", {"fuel": "city_gas", "unit": ""}, furnace_id="", amount=100_000)
OTHERS = {
    "fallen": readings(days=DAYS[:20]) + readings(3000, days=DAYS[20:]),
    "lost reading": readings()[:10] + readings()[11:],
    "lost row with previous": WITH_PREVIOUS[:10] + WITH_PREVIOUS[11:],
    "multiplier alone": monthly(1000, meter_multiplier=10),
    "running total": [row | {"quantity": 500_000 + 10_000 * n} for n, row in enumerate(monthly(0, amount=1e6))],
    "growing": [
        row | {"quantity": 9000 + 100 * n, "amount": (9000 + 100 * n) * 100} for n, row in enumerate(monthly(0))
    ],
    "wrapped": [row | {"quantity": -90_000} if n == 9 else row for n, row in enumerate(monthly(10_000, amount=1e6))],
    "refund": monthly(10_000, amount=1e6) + monthly(-8000, months=["2024-01"], amount=-8e5),
    "disagreeing": tank(used_quantity=14),
    "lost receipt": [row | {"quantity": 0} if n == 5 else row for n, row in enumerate(tank())],
    "sub": MAIN + CHARGE + monthly(6000, submeter_of="M") + readings(step=3000, furnace_id="2", submeter_of="M"),
    "sub since 2024": MAIN + monthly(7000, months=BASE[12:], submeter_of="M"),
    "sub of nothing": MAIN + monthly(6000, submeter_of="N"),
    "sub too large": MAIN + monthly(60_000, submeter_of="M"),
    "twice": MAIN + monthly(9000),
    "twice, signed off": MAIN + monthly(9000),
    "own supply": MAIN + monthly(3000),
    "on the bill": monthly(10_000, {"fuel": "city_gas", "unit": "m3"}, **megajoules(40)),
    "without its unit": monthly(10_000, heating_value=40),
    "billed as heat": monthly(400, {"fuel": "city_gas", "unit": "GJ"}, **megajoules(40)),
    "on some bills": monthly(10_000, months=BASE[:12], **megajoules(36)) + monthly(10_000, months=BASE[12:]),
    "in another unit": monthly(10_000, **megajoules(40_000)),
    "12A": monthly(10_000, {"fuel": "都市ガス12A", "unit": "Nm3"}),
    "carbon": monthly(10_000, carbon_content=0.7),
    "lpg": monthly(500, LPG, unit_price=300, price_unit="円/m3"),
    "ran out": dated(every(30), 10),
}
SITES = METERS | TANKS | OTHERS


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    return Sites(
        tmp_path_factory.mktemp("meters"),
        SITES,
        furnaces=[{"site_id": site, "furnace_id": "1"} for site in SITES] + [{"site_id": "sub", "furnace_id": "2"}],
        accepted=[{"code": "double_metered", "site_id": "twice, signed off", "reason": "Two supplies"}],
        fuel_specs=[
            {"site_id": "lpg", "fuel": "lpg", "m3_per_t": 500, "valid_to": "2025-03-31"},
            {"site_id": "lpg", "fuel": "lpg", "m3_per_t": 400, "valid_from": "2025-04-01"},
            {"site_id": "ran out", **OIL, "co2_t_per_unit": 2.7, "valid_to": "2025-03-31"},
        ],
    )


@pytest.mark.parametrize("site", METERS)
def test_use_is_the_difference_of_the_readings(site, sites):
    assert sites.months(site) == approx(dict.fromkeys(BASE, 10))
    assert sites.codes(site) == (["duplicate_dropped"] if site == "a file a year" else [])


def test_records_show_the_reading_before(sites):
    first, second = sites.table("records", "multiplier").head(2).rows(named=True)
    assert (first["step"], first["quantity"], second["step"], second["related_row"]) == (
        "first_reading",
        None,
        "reading",
        2,
    )
    assert (second["previous_reading"], second["quantity"], str(second["period_start"])) == (
        5000,
        approx(10),
        "2023-04-01",
    )


def test_a_lost_reading_loses_no_fuel_but_a_lost_bill_is_a_gap(sites):
    assert (sites.baseline("lost reading"), sites.codes("lost reading")) == (approx(120), [])
    assert (sites.baseline("lost row with previous"), sites.codes("lost row with previous")) == (
        approx(350 / 3),
        ["coverage_gap", "missing_months"],
    )


@pytest.mark.parametrize("site", TANKS)
def test_use_follows_the_stock_and_the_price_what_was_bought(site, sites):
    assert sites.months(site) == approx(dict.fromkeys(BASE, 10))
    assert (sites.baseline(site, "price"), sites.codes(site)) == (approx(90_000), [])


@pytest.mark.parametrize(
    ("site", "status", "codes"),
    [
        ("fallen", "error", ["bad_number"]),
        ("multiplier alone", "error", ["unit_mismatch"]),
        ("running total", "error", ["unit_slip"]),
        ("growing", "ok", ["running_total"]),
        ("wrapped", "ok", ["outlier"]),
        ("refund", "ok", []),
        ("disagreeing", "error", ["conflicting_rows"]),
        ("lost receipt", "error", ["bad_number"]),
        ("sub of nothing", "error", ["bad_value"]),
        ("sub too large", "ok", ["implausible_share"]),
        ("twice", "error", ["double_metered"]),
        ("twice, signed off", "ok", ["double_metered"]),
        ("own supply", "ok", []),
        ("in another unit", "ok", ["spec_assumption"]),
        ("12A", "ok", ["spec_assumption"]),
        ("carbon", "ok", ["spec_assumption"]),
        ("ran out", "ok", ["spec_assumption"]),
    ],
)
def test_what_is_reported(site, status, codes, sites):
    assert (sites.furnace(site)["status"], sites.codes(site)) == (status, codes)


def test_submeters_give_the_quantity_and_the_bill_the_price(sites):
    for furnace, share in (("1", 0.6), ("2", 0.3)):
        found = [sites.baseline("sub", column, furnace) for column in ("quantity", "cost", "fixed_cost")]
        assert found == approx([120 * share, 13_200_000 * share, 1_200_000 * share])
    assert sites.codes("sub") == []


def test_before_the_submeter_the_bill_is_the_only_furnaces(sites):
    assert (sites.baseline("sub since 2024"), sites.codes("sub since 2024")) == (approx((120 + 2 * 84) / 3), [])


@pytest.mark.parametrize(
    ("site", "gj"),
    [
        ("on the bill", 120 * 0.9282 * 40),
        ("without its unit", 4800),
        ("billed as heat", 4800),
        ("on some bills", 120 * (36 + 2 * 45) / 3),
    ],
)
def test_a_bills_heating_value_keeps_the_co2_per_gj(site, gj, sites):
    assert (sites.baseline(site, "energy_gj"), sites.baseline(site, "co2_t")) == approx((gj, gj * 2.27 / 45))
    assert "heating_value" in sites.table("fuels", site, phase="baseline")["factor_source"].item()


def test_lpg_takes_the_suppliers_ratio_of_its_dates(sites):
    assert (sites.baseline("lpg"), sites.baseline("lpg", "price")) == approx(((12 + 12 + 15) / 3, 300 * 400))
