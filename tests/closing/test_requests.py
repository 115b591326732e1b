"""The messages to the sites."""

import re

import pytest

from fuelswitch.pipelines.analysis.closing.requests import file_names, without_own_steps
from fuelswitch.schemas.messages import template


def test_each_site_is_asked_for_its_own_months_and_cells_in_its_own_language(company):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F2", "2026-03"), *company.bills("D", "F1"))
    company.buys(*company.bills("B", "F1", "2026-04"), "B,F1,2026-05,city_gas,abc,千Nm3", file="b")
    company.write(
        "furnaces.csv",
        "site_id,furnace_id,site_language,site_contact",
        *("A,F1,,", 'A,F2,English,"desk@example.com\nBcc: x"', "B,F1,日本語,", "C,idle,de,", "D,F1,,"),
    )
    issues = company.run().table("issues")
    requests = company.requests()
    assert sorted(requests) == ["A.txt", "B.txt", "C.txt"]
    assert requests["A.txt"].startswith("To: desk@example.com Bcc: x\nSubject:")
    assert re.findall("^- (.*)", requests["A.txt"], re.MULTILINE) == ["F2: 2026-04, 2026-05"]
    (cell,) = re.findall("^- (.*)", requests["B.txt"], re.MULTILINE)
    assert cell.startswith("purchases/b.csv、39行目、列 quantity") and "abc" in cell and "ください" in cell
    assert "We have no records" in requests["C.txt"] and "- idle" in requests["C.txt"]
    assert issues.filter(code="not_read")["site_id", "source_value"].rows() == [("C", "de")]


def test_a_file_that_cannot_be_read_is_asked_of_its_site(company):
    company.buys(*company.bills("A", "F1"))
    (company.portfolio / "purchases" / "north.xlsx").write_bytes(b"PK\x03\x04 cut short")
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1", "north,F1")
    company.run()
    assert list(company.requests()) == ["north.txt"] and "purchases/north.xlsx" in company.requests()["north.txt"]


def test_averages_are_enough_until_a_target_needs_more(company):
    company.write("purchases.csv", "site_id,furnace_id,fuel,quantity,unit", "A,F1,kerosene,100,kL")
    company.run()
    assert company.requests() == {}
    company.write("targets.csv", "site_id,fiscal_year,co2_t", "A,2025,200")
    company.run()
    assert "only averages" in company.requests()["A.txt"]


def test_file_names_are_safe_and_distinct_whatever_a_site_is_called():
    sites = ["kawasaki", "川崎", "a", "A", "../../x", "a/b", "a\\b", "a_b", "CON", "nul", ".", "x:y?", "炉" * 300, "-r"]
    names = file_names(sites)
    assert (names["kawasaki"], names["川崎"]) == ("kawasaki.txt", "川崎.txt")
    assert len({name.casefold() for name in names.values()}) == len(sites)
    for name in names.values():
        assert re.fullmatch(r"\w[\w~-]*\.txt", name) and len(name.encode()) < 200
        assert name.lower() not in ("con.txt", "nul.txt")


def test_a_site_that_has_sent_nothing_new_since_last_month_is_asked_before_any_month_is_overdue(company):
    company.buys(*company.bills("A", "F1", "2026-04"))
    company.run("2026-05-10")
    assert company.requests() == {}
    assert not company.run("2026-06-10").table("coverage")["is_overdue"].any()
    assert "No newer records" in company.requests()["A.txt"] and "- 2026-05" in company.requests()["A.txt"]


def test_past_the_limit_the_run_says_that_some_sites_have_no_message(company, monkeypatch):
    monkeypatch.setattr("fuelswitch.pipelines.analysis.closing.requests.MOST_REQUESTS", 2)
    company.buys(*(row for site in "ABC" for row in company.bills(site, "F1", "2026-01")))
    company.run("2026-05-10")
    issues = company.run("2026-06-10").table("issues")
    assert sorted(company.requests()) == ["A.txt", "B.txt"]
    assert "2 of the 3 sites" in issues.filter(code="output_cut")["message"].item()


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_a_site_is_told_of_a_fault_once_and_nothing_of_the_senders_own_files(company, lang):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "F9"), *company.bills("A", "F2", fuel="重油,1,kL"))
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1", "A,F2")
    company.run(lang=lang)
    (line,) = re.findall("^- (.*)", company.requests()["A.txt"], re.MULTILINE)
    # The header and two furnaces' 38 months come first.
    assert re.search(r"78\D+79\D.*87\D+38\D.*重油", line) and not re.search("F9|furnaces.csv|toml|fuels]", line)


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("key", ["outlier", "unit_slip", "double_metered", "incomplete_month.production"])
def test_what_is_wrong_is_left_once_the_senders_own_steps_are_taken_out(key, lang):
    left = without_own_steps(template(key, lang))
    assert left and left.endswith((".", "。")) and not re.search(r"\.(csv|toml)", left)


@pytest.mark.parametrize("start_date", ["", "2025-04-01"])
def test_the_last_month_of_a_year_is_asked_for_once(company, start_date):
    company.buys(*company.bills("A", "F1", "2026-03"), *company.bills("A", "F2", "2026-02"))
    company.write("furnaces.csv", "site_id,furnace_id,start_date,target_fuel", "A,F1,,", f"A,F2,{start_date},city_gas")
    codes = company.run("2026-04-10").table("issues")["code"]
    assert ("late_records" in codes, "missing_months" in codes) == (True, not start_date)
    assert company.requests()["A.txt"].count("2026-03") == 1


def test_a_warning_about_one_hole_does_not_hide_another(company):
    holes = ("2023-08", "2025-06", "2025-09", "2025-12", "2026-02")
    company.buys(*(row for row in company.bills("A", "F1") if row.split(",")[2] not in holes))
    company.run()
    assert [company.requests()["A.txt"].count(month) for month in holes] == [1] * 5
