"""Lines of bills, fixed charges, currencies and corrections. A plain gas bill is 10,000 Nm3 for 1,000,000 yen."""

import pytest
from pytest import approx

from tests.use.sites import BASE, GAS, OIL, Sites, dated, every, month_ends, monthly, periods

NO_FUEL = {"fuel": "city_gas", "unit": ""}
AUGUST = ["2025-08"]


def line(name, quantity, amount, **more):
    return monthly(quantity, GAS if quantity != "" else NO_FUEL, charge_type=name, amount=amount, **more)


def bill(quantity=10_000, months=BASE, **more):
    return monthly(quantity, months=months, **{"amount": quantity * 100} | more)


LINES = [
    *line("基本料金", "", 50_000),
    *line("従量料金", 10_000, 900_000),
    *line("原料費調整額", 10_000, 200_000),
    *line("政府支援値引き", 10_000, -150_000),
    *line("GST", "", 100_000),
    *line("Amount due", 10_000, 1_100_000),
]
# Each of these is 120 thousand Nm3 for 12 million yen a year.
SAME_AS_PLAIN = {
    "lines": LINES,
    "lines backwards": LINES[::-1],
    "lines twice": LINES + [row | {"file": "b"} for row in LINES],
    "tiers": line("従量料金 第1段", 5000, 500_000)
    + line("従量料金 第2段", 5000, 400_000)
    + line("燃料費調整", 10_000, 100_000),
    "tiers of a period": [
        {"period_start": f"{row.pop('month')}-01", "period_end": end} | row
        for name in ("Tier 1", "Tier 2")
        for row, end in zip(line(name, 5000, 500_000), month_ends()[1:], strict=True)
    ],
    "blocks": line("First block charge", 5000, 600_000) + line("Second block charge", 5000, 400_000),
    "network": line("Gas Supply", 10_000, 700_000, invoice_id="S")
    + line("Delivery", 10_000, 300_000, invoice_id="N", file="b"),
    "network with losses": line("Commodity", 10_000, 700_000) + line("Distribution Charge", 9800, 300_000),
    "network beside a plain file": bill(amount=700_000) + line("託送料金", 10_000, 300_000, file="b"),
    "two charges": line("Gas Supply", 10_000, 900_000) + line("Merchant Function Charge", 10_000, 100_000),
    "two meters": [
        row
        for m in "xy"
        for row in line("従量料金", 5000, 400_000, meter_id=m) + line("調整額", 5000, 100_000, meter_id=m)
    ],
    "contracted flow": line("流量基本料金", 500, 100_000) + line("従量料金", 10_000, 900_000),
    "charge for use": line("ガス使用料", 10_000, 900_000) + line("原料費調整額", 10_000, 100_000),
    "unknown charges": line("Usage", 10_000, 8e5)
    + line("Public Purpose", 10_000, 1e5)
    + line("Storm Fund", 10_000, 1e5),
    "total alone": line("ご請求額", 10_000, 1_000_000),
    "amount in the total": line("Usage", 10_000, "") + line("Amount payable", "", 1_000_000),
    "arrears": line("Usage", 10_000, 1_000_000) + line("Previous balance", "", 1_000_000),
    "brought forward": line("従量料金", 10_000, 1_000_000) + line("前月繰越", "", 1_100_000),
    "a duty": line("Usage", 10_000, 900_000) + line("Climate Change Levy", 10_000, 100_000) + line("VAT", "", 200_000),
    "a remark": line("4月分 消費税込", 10_000, 1_000_000),
    "price and fixed part": monthly(10_000, unit_price=95, price_unit="円/Nm3", fixed_amount=50_000),
    "discount by the unit": line("従量料金", 10_000, 1_150_000, unit_price=115)
    + line("値引", 10_000, "", unit_price=-15, price_unit="円/Nm3"),
    "tax rate as a fraction": monthly(10_000, **{"金額(税込)": 1_080_000, "税率": 0.08}),
    "cancelled pair": bill() + bill(7000, AUGUST) + bill(-7000, AUGUST),
    "pair like the bill": bill() + bill(10_000, AUGUST, file="b") + bill(-10_000, AUGUST, file="b"),
    "billed again alike": bill() + bill(-10_000, AUGUST, file="b") + bill(10_000, AUGUST, file="b"),
    "in three files": bill() + bill(-10_000, AUGUST, file="b") + bill(10_000, AUGUST, file="c"),
    "dollars": monthly(10_000, amount=8000, amount_currency="USD"),
    "dollar prices": monthly(10_000, unit_price=0.8, amount_currency="USD"),
}
REBILLED = bill(-10_000, AUGUST, file="b") + bill(7000, AUGUST, file="b")
VARIED = [row | {"quantity": 9000 + 700 * (place % 5)} for place, row in enumerate(monthly(0))]
OTHERS = {
    "loads": [row for name in ("午前便", "午後便") for row in monthly(10, OIL, charge_type=name)],
    "loads with freight": [
        row for name, yen in (("燃料代", 9e5), ("運賃", 3e4)) for row in monthly(10, OIL, charge_type=name, amount=yen)
    ],
    "equal load with a remark": monthly(10, OIL, charge_type="", amount=9e5)
    + monthly(10, OIL, charge_type="値引 5円", amount=8.5e5),
    "load after a check": monthly(10, OIL, charge_type="") + monthly(4, OIL, charge_type="点検後"),
    "remarks on loads": monthly(10, OIL, charge_type="") + monthly(12, OIL, charge_type="値引 5円"),
    "month's total": dated(every(10), 1, charge_type="納品") + dated(["2024-04-30"], 3, charge_type="4月合計"),
    "falling use": bill(20_000, BASE[:24]) + bill(5000, BASE[24:]) + line("", "", 100_000),
    "rebilled": bill() + REBILLED,
    "rebilled in a full export": bill() + bill(file="b") + REBILLED,
    "rebilled between exports": bill() + REBILLED + bill(file="c"),
    "no rate": monthly(10_000, amount=8000, amount_currency="THB"),
    "no rate for a charge": bill() + monthly("", NO_FUEL, amount=800, amount_currency="THB"),
    "negative price": monthly(10_000, unit_price=-100, price_unit="円/Nm3"),
    "copy": VARIED
    + [row | {"file": "b"} for row in [*VARIED[:-1], VARIED[-1] | {"quantity": 1}]]
    + monthly(5000, furnace_id="2"),
    "short copy": VARIED + [row | {"file": "b"} for row in [*VARIED[-5:-1], VARIED[-1] | {"quantity": 9500}]],
    "two suppliers": monthly(0, months=BASE[:33])
    + monthly(5, months=BASE[33:])
    + monthly(0, months=BASE[:33], file="b")
    + monthly(6, months=BASE[33:], file="b"),
    "second bill": bill() + bill(10_400, AUGUST),
    "second invoice": [row | {"invoice_id": place} for place, row in enumerate(bill() + bill(10_000, AUGUST))],
    "second dated bill": dated([*month_ends()[1:], "2025-08-20"], 10_000, GAS),
    "drifting dates": dated(every(30, "2023-04-10"), 10_000, GAS)[:6]
    + dated([day for day in month_ends()[7:] if str(day) != "2025-02-28"] + ["2025-03-01"], 10_000, GAS),
    "unknown lines": line("Alpha", 10_000, 8e5) + line("Beta", 10_000, 2e5),
    "marked as reissued": line("通常", 10_000, 1e6) + line("再発行", 10_400, 1e6, months=AUGUST),
    "always two": bill() + bill(3000),
    "second unit": monthly(10_000) + monthly(452, {"fuel": "city_gas", "unit": "GJ"}),
    "estimate put right": [row | {"estimated": row["month"] == "2025-08"} for row in bill()],
    "estimate at the end": [row | {"estimated": str(row["period_start"]) == "2026-02-10"} for row in periods(10_000)],
    "new unit": monthly(10, {"fuel": "lpg", "unit": "t"}, BASE[:20], amount=1e6)
    + monthly(10_000, {"fuel": "lpg", "unit": "lb"}, BASE[20:], amount=2e6),
}


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    return Sites(tmp_path_factory.mktemp("bills"), SAME_AS_PLAIN | OTHERS, "[exchange_rates]\nusd = 125")


@pytest.mark.parametrize("site", SAME_AS_PLAIN)
def test_a_bill_counts_once_however_it_is_written(site, sites):
    assert (sites.baseline(site), sites.baseline(site, "cost")) == approx((120, 12e6))
    assert sites.months(site, "amount")["2025-08"] == approx(1e6)
    assert sites.codes(site) == (["duplicate_dropped"] if site == "lines twice" else [])


def test_records_say_what_became_of_each_line(sites):
    assert sites.steps("lines") == {
        (None, "used"): 36,
        ("fixed_charge", "used"): 36,
        ("bill_line", "used"): 72,
        ("tax", "ignored"): 36,
        ("total", "subtotal"): 36,
    }
    first = sites.table("records", "lines", step="bill_line").row(0, named=True)
    assert (first["input_quantity"], first["quantity"], first["related_row"]) == (10_000, None, 38)
    dollars = sites.table("records", "dollars").row(0, named=True)
    assert (dollars["input_amount"], dollars["exchange_rate"], dollars["amount"]) == (8000, 125, 1e6)


@pytest.mark.parametrize(
    ("site", "kilolitres"),
    [
        ("loads", 240),
        ("loads with freight", 120),
        ("remarks on loads", 264),
        ("equal load with a remark", 240),
        ("load after a check", 168),
        ("month's total", 110 / 3),
    ],
)
def test_loads_are_not_taken_for_lines(site, kilolitres, sites):
    assert (sites.baseline(site), sites.codes(site)) == (approx(kilolitres), [])


def test_fixed_charges_do_not_grow_with_quantity(sites):
    assert sites.baseline("falling use", "cost") == approx(180_000 * 100 + 1_200_000)
    assert sites.baseline("falling use", "price") == approx(19_200_000 / 180)
    assert sites.baseline("price and fixed part", "fixed_cost") == approx(600_000)


@pytest.mark.parametrize("site", ["rebilled", "rebilled in a full export", "rebilled between exports"])
def test_a_cancelled_bill_gives_way_to_the_new_one(site, sites):
    assert sites.baseline(site) == approx(119)
    assert set(sites.codes(site)) <= {"duplicate_dropped"}


def test_without_a_rate_the_cost_is_blank_and_the_co2_stands(sites):
    assert (sites.baseline("no rate", "cost"), sites.baseline("no rate", "co2_t")) == (None, approx(120 * 2.27))
    assert any("THB" in message for message in sites.messages("no rate", "no_price"))


def test_a_part_of_the_money_is_no_cost(sites):
    assert sites.baseline("no rate for a charge", "cost") is None


def test_a_negative_price_is_an_error_outside_a_bills_lines(sites):
    assert (sites.furnace("negative price")["status"], sites.codes("negative price")) == ("error", ["bad_number"])


def test_listed_prices_take_the_exchange_rate(tmp_path):
    prices = [{"fuel": "city_gas", "price": 0.8, "price_unit": "USD/Nm3"}]
    register = [{"site_id": "A", "furnace_id": "1", "target_price": 700, "target_price_unit": "USD/t"}]
    sites = Sites(tmp_path, {"A": monthly(10_000)}, "[exchange_rates]\nUSD = 125", prices=prices, furnaces=register)
    furnace = sites.furnace("A")
    assert (furnace["baseline_cost"], furnace["project_cost"]) == approx((12e6, 120 * 45 / 54.7 * 700 * 125))


def test_a_corrected_copy_spoils_only_the_furnaces_that_differ(sites):
    assert [sites.furnace("copy", furnace)["status"] for furnace in "12"] == ["error", "ok"]
    assert len(sites.messages("copy", "conflicting_rows")) == 2


@pytest.mark.parametrize(
    ("site", "codes"),
    [
        ("short copy", ["duplicate_dropped", "possible_duplicate"]),
        ("two suppliers", ["duplicate_dropped", "possible_duplicate"]),
        ("second bill", ["possible_duplicate"]),
        ("second invoice", ["possible_duplicate"]),
        ("second dated bill", ["possible_duplicate"]),
        ("drifting dates", ["coverage_gap", "missing_months"]),
        ("unknown lines", ["possible_duplicate"]),
        ("marked as reissued", ["possible_duplicate"]),
        ("always two", []),
        ("second unit", ["possible_duplicate"]),
        ("estimate put right", []),
        ("estimate at the end", ["estimated_read"]),
        ("new unit", ["implausible_price"]),
    ],
)
def test_doubtful_bills_are_counted_and_reported(site, codes, sites):
    assert (sites.furnace(site)["status"], sites.codes(site)) == ("ok", codes)
