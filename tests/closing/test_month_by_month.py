"""Consecutive months, with late and corrected bills."""

import polars as pl
from pytest import approx

from fuelswitch.pipelines.interfaces.cli import main


def restated(results):
    rows = results.table("restatements").with_columns(pl.col("month").dt.strftime("%Y-%m"))
    return rows["furnace_id", "month", "kind", "previous_quantity", "quantity", "co2_change_t"].rows()


def test_three_months_of_a_late_bill_a_correction_and_its_arrival(company, capsys):
    company.buys(*company.bills("A", "F1", "2026-03"), *company.bills("A", "F2", "2026-03"))
    assert restated(company.run("2026-04-10", formats=("html",))) == [] and company.requests() == {}

    own = company.bills("A", "F1")
    own[30] = "A,F1,2025-10,city_gas,12,千Nm3"
    company.buys(*own[:-1], *company.bills("A", "F2", "2026-03"))
    arguments = ["run", str(company.portfolio), "--direct", "--formats", "csv", "--out", str(company.out)]
    assert main([*arguments, "--as-of", "2026-05-10"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "corrected since 2026-04-10: 1." in printed and "owe records or corrections: 1." in printed
    assert "FY2025 emissions of the furnaces: 549 t." in printed  # 242 x 2.27
    assert restated(company.run("2026-05-11")) == [("F1", "2025-10", "corrected", 10, 12, approx(4.54))]
    assert "- F2: 2026-04\n" in company.requests()["A.txt"]

    company.buys(*own, *company.bills("A", "F2"))
    assert restated(company.run("2026-06-10")) == []
    assert not (company.out / "latest" / "requests").exists() and not (company.out / "set-aside").exists()


def test_rows_that_appear_or_vanish_in_the_past_are_listed_but_not_an_error_or_a_new_furnace(company):
    rows = company.bills("A", "F1", "2026-04")
    company.buys(*rows[:5], *rows[6:], *company.bills("A", "spoiled", "2026-04"))
    company.run("2026-05-10")
    company.buys(*rows[:-1], "A,spoiled,2025-01,city_gas,x,千Nm3", *company.bills("A", "new"))
    assert restated(company.run()) == [
        ("F1", "2023-09", "added", None, 10, approx(22.7)),
        ("F1", "2026-04", "removed", 10, None, approx(-22.7)),
    ]


def test_the_rest_of_a_mid_month_bill_is_no_restatement(company):
    ends = [f"{2025 + n // 12}-{n % 12 + 1:02}" for n in range(17)]
    periods = [f"A,F1,{ends[n]}-21,{ends[n + 1]}-20,city_gas,10,千Nm3" for n in range(16)]
    for as_of, rows in (("2026-05-10", periods[:-1]), ("2026-06-10", periods)):
        company.write("purchases.csv", "site_id,furnace_id,period_start,period_end,fuel,quantity,unit", *rows)
        results = company.run(as_of)
    assert results.earlier_totals and restated(results) == []


def test_without_the_earlier_monthly_table_the_run_goes_on_and_says_so(company):
    company.buys(*company.bills("A", "F1"))
    company.run("2026-05-10")
    (company.out / "history" / "monthly" / "2026-05.parquet").unlink()
    assert "2026-05" in company.run().table("issues").filter(code="not_read")["message"].item()


def test_a_second_fuels_late_bill_is_no_restatement_but_a_forgotten_purchase_is(company):
    gas, oil = company.bills("A", "F1", "2026-04"), "A,F1,2023-06,kerosene,1,kL"
    company.buys(*gas, oil, *company.bills("A", "F1", "2026-03", fuel="electricity,10,MWh"))
    company.run("2026-05-10")
    company.buys(*gas, oil, "A,F1,2025-06,kerosene,2,kL", *company.bills("A", "F1", fuel="electricity,10,MWh"))
    assert restated(company.run()) == [("F1", "2025-06", "added", None, 2, approx(5))]


def test_a_site_whose_files_are_gone_is_lacking_until_it_is_signed_off(company):
    def last_year(as_of):
        path = company.run(as_of, formats=("html",)).table("progress").filter(fiscal_year=2025)
        return path["actual_co2_t", "gap_co2_t", "is_complete", "lacking_count"].rows()

    company.write("targets.csv", "site_id,fiscal_year,co2_t", ",2025,600", "A,2025,300")
    company.buys(*company.bills("A", "F1"), *company.bills("B", "F1"), *company.bills("B", "F2"))
    own = (approx(272.4), approx(-27.6), True, 0)
    assert last_year("2026-06-10") == [(approx(817.2), approx(217.2), True, 0), own]
    company.buys(*company.bills("A", "F1"))
    for as_of in ("2026-07-10", "2026-08-10", "2026-09-10"):
        assert last_year(as_of) == [(approx(272.4), None, False, 2), own]
    company.write("accepted.csv", "code,site_id,reason", "missing_site,B,Sold")
    assert last_year("2026-09-11") == [(approx(272.4), approx(-327.6), True, 0), own]
