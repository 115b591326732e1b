"""The days and months that bills, logs and loads cover. The base period is April 2023 to March 2026."""

import pytest
from pytest import approx

from tests.use.sites import BASE, GAS, OIL, Sites, dated, every, month_ends, monthly, periods

DAILY = every(1)
WORKDAYS = [day for day in DAILY if day.weekday() < 5 and not (day.month == 8 and 10 <= day.day <= 18)]
LNG = {"fuel": "lng", "unit": "t"}


def without(days, first, last):
    return [day for day in days if not first <= str(day) <= last]


def tenths(months):
    return [f"{month}-10" for month in months]


QUIET = {
    "bills": periods(10_000),
    "typed short": [row | {"period_end": row["period_end"].replace(day=7)} for row in periods(10_000)],
    "dated bills": dated(month_ends()[1:], 10_000, GAS),
    "daily": dated(DAILY, 1),
    "workdays": dated(WORKDAYS, 1),
    "weekly": dated(without(every(7), "2024-12-26", "2025-01-05"), 5),
    "quarterly": dated(every(91, "2023-05-20"), 30),
    "pairs of loads": dated([f"{month}-{day}" for month in BASE for day in (10, 11)], 5),
    "loads by month": monthly(20, OIL, BASE[::2]),
    "gas every second month": monthly(20_000, GAS, BASE[1::2]),
    "gas by the quarter": monthly(30_000, GAS, BASE[2::3]),
    "winters": dated([day for day in every(7) if day.month in (11, 12, 1, 2, 3)], 5),
    "new meter": periods(10_000, meter_id="x")[:20] + periods(10_000, meter_id="y")[20:],
    "meter closed": monthly(10, meter_id="x")
    + monthly(10, months=BASE[:9], meter_id="y")
    + monthly(0, months=BASE[9:10], meter_id="y"),
    "meter unnamed at times": [row | {"meter_id": "x" * (n % 3 > 0)} for n, row in enumerate(periods(10_000))],
    "months, then periods": monthly(10_000, months=BASE[:11]) + periods(10_000, day=1)[12:],
    "closed": periods(10_000, day=1, count=25),
    "fewer loads": dated(tenths(BASE[:12] + [month for n, month in enumerate(BASE[12:]) if n % 3 != 1]), 10),
}
# The dates that the warning names.
GAPS = {
    "lost bill": (periods(10_000, skip=["2024-06"]), "2024-06-10 to 2024-07-09"),
    "end": (periods(10_000, count=36), "2026-03-10 to 2026-03-31"),
    "start": (periods(10_000)[1:], "2023-04-01 to 2023-04-09"),
    "silent meter": (
        monthly(10, meter_id="x") + monthly(10, months=BASE[:18], meter_id="y"),
        "(y) has no record from 2024-10-01 to 2026-03-31",
    ),
    "whole site": (periods(10_000, skip=["2024-06"], furnace_id=""), "2024-06-10 to 2024-07-09"),
    "second fuel": (
        periods(10_000) + periods(5, skip=["2024-06"], fuel=OIL),
        "heavy_oil_a has no record from 2024-06-10",
    ),
    "two-monthly bill lost": (monthly(20_000, GAS, BASE[1:14:2] + BASE[17::2]), "to 2024-08-31"),
    "daily gap": (dated(without(DAILY, "2024-06-03", "2024-06-05"), 1), "2024-06-03 to 2024-06-05"),
    "workdays gap": (dated(without(WORKDAYS, "2024-06-03", "2024-06-14"), 1), "2024-06-01 to 2024-06-16"),
    "long wait": (dated(without(every(7), "2024-06-02", "2024-07-05"), 5), "2024-06-08 to 2024-07-05"),
}
BEFORE = monthly(
    10, OIL, [f"2022-{month:02}" for month in range(4, 13)] + ["2023-01", "2023-02", "2023-03"] + BASE[:24]
)
# After a change on 1 April 2025: the months, from then to May 2026, that are covered.
MONITORED = {
    "every other month": (dated(tenths(BASE[24::2]), 20, LNG), "111111111111.."),
    "a lost load": (dated(tenths(BASE[24:30:2] + BASE[32::2]), 20, LNG), "1111111.1111.."),
    "booked by month": (monthly(30, LNG, BASE[25::3]), ".111111111111."),
    "two loads a quarter": (dated([f"{m}-{day}" for m in BASE[24::3] for day in (10, 11)], 15, LNG), "111111111111.."),
    "three bills in four months": (monthly(10, LNG, BASE[24:26] + BASE[27:28]), "11.1.........."),
    "billed, one lost": (monthly(10, LNG, BASE[24:28] + BASE[29:]), "1111.1111111.."),
    "weekly, then none": (dated(every(7, "2025-04-02", "2026-02-05"), 2, LNG), "1111111111...."),
}
SITES = QUIET | {site: rows for site, (rows, _) in GAPS.items()}
SITES |= {site: BEFORE + rows for site, (rows, _) in MONITORED.items()}
SITES["lost twice"] = periods(10, skip=["2024-06", "2025-06"], fuel=OIL)
SITES["loads lost"] = dated(tenths(BASE[:14] + BASE[18:]), 10)


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    dates = {site: {"start_date": "2025-04-01"} for site in MONITORED} | {"closed": {"end_date": "2025-03-31"}}
    register = [{"site_id": site, "furnace_id": "1"} | dates.get(site, {}) for site in SITES]
    return Sites(tmp_path_factory.mktemp("coverage"), SITES, furnaces=register)


@pytest.mark.parametrize("site", QUIET)
def test_ordinary_records_raise_no_alarm(site, sites):
    assert set(sites.codes(site)) <= ({"short_history", "closed"} if site == "closed" else set())
    assert sites.furnace(site)["base_years"] == (2 if site == "closed" else 3)


@pytest.mark.parametrize("site", GAPS)
def test_a_gap_is_named_by_its_dates_and_changes_no_year(site, sites):
    (message,) = sites.messages(site, "coverage_gap")
    assert GAPS[site][1] in message
    assert (sites.furnace(site)["base_years"], sites.codes(site)) == (3, ["coverage_gap"])


def test_a_year_of_few_loads_counts_unless_two_months_in_a_row_are_empty(sites):
    assert sites.baseline("fewer loads") == approx((12 + 8 + 8) * 10 / 3)
    assert (sites.furnace("loads lost")["counted_years"], sites.codes("loads lost")) == (
        "2023-04, 2025-04",
        ["short_history"],
    )


@pytest.mark.parametrize("site", MONITORED)
def test_how_far_a_load_covers_after_a_change(site, sites):
    states = sites.table("coverage", site).sort("month")["state"]
    covered = "".join("1" if state in ("received", "between_loads") else "." for state in states)
    assert covered == MONITORED[site][1][2:]


def test_a_bill_lost_in_the_same_month_of_two_years_is_no_season(sites):
    assert len(sites.messages("lost twice", "coverage_gap")) == 2
