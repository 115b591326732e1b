"""The messages to the sites."""

import re

from fuelswitch.pipelines.analysis.closing.requests import file_names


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
