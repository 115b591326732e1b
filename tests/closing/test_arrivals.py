"""Which months have arrived, and when one that has not is overdue."""

from datetime import date, timedelta

import polars as pl
import pytest


def overdue(coverage):
    rows = coverage.filter("is_overdue").select("furnace_id", pl.col("month").dt.strftime("%Y-%m"))
    return [" ".join(row) for row in rows.iter_rows()]


def late(tables):
    return tables.issues.filter(code="late_records", accepted=False)["furnace_id"].to_list()


@pytest.mark.parametrize(
    ("site", "others_until", "as_of", "months"),
    [
        pytest.param("A", "2026-05", "2026-06-01", ["2026-04"], id="own site, on the first"),
        pytest.param("A", "2026-05", "2026-06-08", ["2026-04", "2026-05"], id="own site, after a week"),
        pytest.param("B", "2026-05", "2026-06-04", [], id="another site, day 35"),
        pytest.param("B", "2026-05", "2026-06-05", ["2026-04"], id="another site, day 36"),
        pytest.param("B", "2026-03", "2026-06-01", [], id="nobody, on the first"),
        pytest.param("B", "2026-03", "2026-06-10", ["2026-04"], id="nobody, two months behind"),
    ],
)
def test_a_month_is_overdue_after_the_delay_that_the_others_show(company, site, others_until, as_of, months):
    company.buys(*company.bills("A", "slow", "2026-03"), *company.bills(site, "other", others_until))
    # A batch for each site, which must not change the delay.
    coverage = company.run(as_of, batch_rows=30).table("coverage")
    assert overdue(coverage.filter(furnace_id="slow")) == [f"slow {month}" for month in months]


def test_a_stated_delay_holds_for_the_whole_site(company):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F2", "2026-02"))
    company.write("furnaces.csv", "site_id,furnace_id,site_delay_days", "A,F1,50", "A,F2,")
    tables = company.calculate()
    assert (overdue(tables.coverage), late(tables)) == (["F2 2026-03"], ["F2"])


@pytest.mark.parametrize("recorded_years", [(2023, 2024, 2025), (2025,)])
def test_a_yearly_total_and_a_mid_month_bill_are_not_awaited_before_they_end(company, recorded_years):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F2"))
    years = (f"A,yearly,{year},kerosene,100,kL" for year in recorded_years)
    company.write("purchases/years.csv", "site_id,furnace_id,fiscal_year,fuel,quantity,unit", *years)
    ends = [f"{2025 + n // 12}-{n % 12 + 1:02}" for n in range(17)]
    periods = (f"A,mid,{ends[n]}-21,{ends[n + 1]}-20,city_gas,10,千Nm3" for n in range(16))
    company.write("purchases/periods.csv", "site_id,furnace_id,period_start,period_end,fuel,quantity,unit", *periods)
    tables = company.calculate()
    may = tables.coverage.filter(pl.col("month").dt.month() == 5)
    assert dict(may["furnace_id", "state"].iter_rows()) == {
        **{"F1": "received", "F2": "received"},
        **{"mid": "partial", "yearly": "missing"},
    }
    assert late(tables) == []
    assert "yearly" in late(company.calculate("2027-06-10"))


def test_a_furnace_with_yearly_totals_does_not_make_its_site_look_slow(company):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F2", "2026-04"))
    company.write("purchases/years.csv", "site_id,furnace_id,fiscal_year,fuel,quantity,unit", "A,F3,2025,kerosene,9,kL")
    assert overdue(company.calculate().coverage) == ["F2 2026-05"]


def test_a_quarterly_tanker_is_not_missing_in_between(company):
    days = (f"{year}-{month:02}-05" for year in range(2023, 2027) for month in (1, 4, 7, 10))
    rows = (f"A,F1,{day},kerosene,30,kL" for day in days if day < "2026-06")
    company.write("purchases/loads.csv", "site_id,furnace_id,date,fuel,quantity,unit", *rows)
    tables = company.calculate()
    assert tables.coverage["state"].to_list() == ["between_loads", "received", "between_loads"] * 4
    assert tables.emissions.filter(fiscal_year=2025)["co2_t", "is_complete"].rows() == [(300, True)]


def test_a_fuel_that_is_bought_only_in_winter_is_not_missing_in_summer(company):
    days = (f"{year}-{month:02}-10" for year in range(2023, 2027) for month in (1, 2, 12))
    rows = (f"A,F1,{day},kerosene,2,kL" for day in days if day < "2026-06")
    company.write("purchases/loads.csv", "site_id,furnace_id,date,fuel,quantity,unit", *rows)
    company.buys(*company.bills("A", "F1"))
    tables = company.calculate("2026-04-10")
    assert (tables.coverage["state"].to_list(), late(tables)) == (["received"] * 12, [])
    year = tables.emissions.filter(fiscal_year=2025)
    assert year["co2_t", "is_complete"].row(0) == (pytest.approx(272.4 + 15), True)


def test_one_fuel_or_the_whole_sites_bill_can_be_late(company):
    company.buys(
        *company.bills("A", "F1"),
        *company.bills("A", "F1", "2026-03", fuel="electricity,10,MWh"),
        *company.bills("B", "", "2026-03"),
    )
    company.write("furnaces.csv", "site_id,furnace_id,share_pct", "A,F1,", "B,G1,60", "B,G2,30")
    tables = company.calculate()
    april = tables.coverage.filter(pl.col("month").dt.month() == 4)
    assert (april["state"].to_list(), late(tables)) == (["partial", "missing", "missing"], ["F1", "G1", "G2"])


def test_nothing_is_awaited_of_a_furnace_before_it_is_built_or_after_it_closes(company):
    company.buys(
        *company.bills("A", "F1"), *company.bills("A", "new", since="2026-01"), *company.bills("A", "old", "2025-09")
    )
    header = "site_id,furnace_id,first_service_date,end_date"
    company.write("furnaces.csv", header, "A,F1,,", "A,new,2026-01-01,", "A,old,,2025-09-30", "A,next,2027-01-01,")
    results = company.run()
    assert dict(results.table("coverage")["furnace_id"].value_counts().iter_rows()) == {"F1": 12, "new": 5, "old": 4}
    year = results.table("emissions").filter(fiscal_year=2025).row(0, named=True)
    assert (year["co2_t"], year["is_complete"], year["covered_count"]) == (pytest.approx(21 * 22.7), True, 3)
    assert company.requests() == {}


def test_a_silent_site_is_missing_only_if_a_record_is_awaited(company):
    company.buys(*(row for site in ("silent", "closed", "slow") for row in company.bills(site, "F1", "2026-03")))
    header = "site_id,furnace_id,end_date,site_delay_days"
    company.write("furnaces.csv", header, "silent,F1,,", "closed,F1,2026-03-31,", "slow,F1,,45")
    company.run("2026-04-10")
    assert company.run("2026-05-10").table("issues").filter(code="missing_site")["site_id"].to_list() == ["silent"]
    assert list(company.requests()) == ["silent.txt"]


def test_a_lost_bill_is_a_gap_too_but_is_asked_for_and_signed_off_once(company):
    company.buys(*(row for row in company.bills("A", "F1") if "2024-08" not in row))
    codes = company.run().table("issues").filter(pl.col("code") != "no_price")["code"]
    assert sorted(codes) == ["coverage_gap", "missing_months"]
    assert company.requests()["A.txt"].count("\n- ") == 1
    company.write("accepted.csv", "code,site_id,furnace_id,month,reason", "missing_months,A,F1,2024-08,Relined")
    assert company.calculate().issues.filter(~pl.col("accepted"), pl.col("code") != "no_price").is_empty()


def test_a_month_that_is_signed_off_is_not_asked_for(company):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F2", "2026-03"))
    company.write("accepted.csv", "code,site_id,furnace_id,month,reason", "late_records,A,F2,2026-04,Bill in dispute")
    issues = company.run().table("issues").filter(code="late_records")
    assert [(month.month, accepted) for month, accepted in issues["month", "accepted"].iter_rows()] == [
        (5, False),
        (4, True),
    ]
    assert "- F2: 2026-05\n" in company.requests()["A.txt"]


@pytest.mark.parametrize("as_of", ["2026-04-01", "2026-04-20", "2026-05-05"])
@pytest.mark.parametrize(
    ("more", "state"), [([], "partial"), (["2026-03-18"], "received"), (["2026-04-01"], "received")]
)
def test_a_month_in_which_a_load_fell_due_is_not_whole_until_one_comes(company, as_of, more, state):
    days = [date(2026, 3, 4) - timedelta(14 * n) for n in range(77)]
    rows = (f"A,F1,{day},kerosene,20,kL" for day in [*days, *more])
    company.write("purchases.csv", "site_id,furnace_id,date,fuel,quantity,unit", *rows)
    tables = company.calculate(as_of)
    assert tables.coverage.filter(month=date(2026, 3, 1))["state"].item() == state
    # 25 loads from 2 April 2025 to 4 March 2026, at 50 t each.
    tonnes = 50 * (25 + more.count("2026-03-18"))
    assert tables.emissions.filter(fiscal_year=2025)["co2_t", "is_complete"].row(0) == (
        pytest.approx(tonnes),
        bool(more),
    )
    assert as_of > "2026-05" or late(tables) == []
