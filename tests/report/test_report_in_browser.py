"""What a reader sees in Chromium.

Expected figures are worked from the Ministry's tables: A heavy oil has 38.90 GJ and 2.75 t of CO2 a kL, and LNG has
54.70 GJ and 2.79 t a tonne. So 1,000 kL emit 2,750 t, and the 711.15 t of LNG that replace them emit 1,984.1 t.
"""

import json
import re
from datetime import date

import pytest

from fuelswitch.pipelines.publish.report import write_report

AVERAGES = "site_id,furnace_id,fuel,quantity,unit"
MONTHS = "site_id,furnace_id,fuel,month,quantity,unit"
PRICES = ["fuel,price,price_unit", "heavy_oil_a,100000,円/kL", "lng,100000,円/t"]
SECTIONS = [
    *("emissions", "sites", "curve", "scenarios", "trend", "monitoring"),
    *("arrivals", "changes", "furnaces", "issues", "sources"),
]


def text(page, selector):
    return " ".join(page.locator(selector).first.inner_text().split())


def sections(page):
    return page.locator("section").evaluate_all("all => all.slice(1).map(section => section.id)")


def cells(page, section, column):
    return page.locator(f"#{section} tbody td:nth-child({column})").evaluate_all(
        "all => all.map(cell => cell.firstChild.textContent)"
    )


def chart_data(page, section):
    return json.loads(page.locator(f"#{section} script").first.text_content())


def bills(furnace, count, quantity=100, fuel="heavy_oil_a", unit="kL", skip=0):
    """A row a month from April 2023. The 38th is May 2026."""
    return [
        f"A,{furnace},{fuel},{2023 + n // 12}-{n % 12 + 1:02},{quantity},{unit}" for n in range(3 + skip, 3 + count)
    ]


@pytest.mark.parametrize(("lang", "width"), [("en", 1200), ("ja", 360)])
def test_the_example_has_every_section_with_its_charts_drawn_and_units_on_them(example, view, lang, width):
    page = view(example[lang], width)
    assert page.locator("html").get_attribute("lang") == lang
    assert sections(page) == SECTIONS
    for section in SECTIONS[:6]:
        for chart in page.locator(f"#{section} .chart svg").all() or [None]:
            assert chart.locator("[aria-label=rect] rect, [aria-label=line] path").count() >= 2
            labels = chart.locator("[aria-label$='axis label']").all_text_contents()
            assert labels and all(re.search("CO₂|GJ|JPY|円", label) for label in labels)
    assert not re.search("NaN|undefined|None|null|[{}]", text(page, "main"))
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#attention li").first.bounding_box()["y"] < 800
    assert {"en": "A heavy oil", "ja": "A重油"}[lang] in text(page, "#furnaces")
    assert {"en": "not a certification", "ja": "認証ではなく"}[lang] in text(page, "#monitoring")


def test_the_curve_marks_the_chosen_plan(example, view):
    curve = example["en"].results.table("abatement_curve").filter(scenario="base")
    bars = view(example["en"]).locator("#curve [aria-label=rect] rect")
    assert bars.evaluate_all("all => all.map(bar => bar.getAttribute('fill') == '#0072b2')") == list(curve["selected"])


def test_it_prints_on_a4_with_no_table_too_wide(example, view):
    page = view(example["en"], width=688)  # 182 mm
    boxes = set(re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True)))
    assert [tuple(map(float, box)) for box in boxes] == [pytest.approx((595, 842), abs=1)]
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 688


def test_the_same_results_give_the_same_file(example, tmp_path):
    write_report(example["ja"].results, tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == (example["ja"].folder / "report.html").read_bytes()


def test_totals_come_with_their_coverage_and_the_table_sorts_and_searches(run, view):
    purchases = [
        "A,mid,heavy_oil_a,1000,kL",
        "A,big,heavy_oil_a,2000,kL",
        "B,bad,heavy_oil_a,x,kL",
        "B,small,灯油,100,kL",
    ]
    page = view(run({"purchases.csv": [AVERAGES, *purchases], "prices.csv": PRICES}, target_fuel="lng"))
    # Kerosene: 100 x (2.50 - 36.49 / 54.70 x 2.79) = 63.9 t, with no price. In all 3 x 765.9 + 63.9.
    assert text(page, "#co2 .big") == "2,362 t"
    # 3 x (1,000 - 711.15) x 100,000
    assert text(page, "#cost .big") == "JPY 86.7 million"
    assert "Covers 2 of 4 furnaces" in text(page, "#cost")
    assert text(page, "#coverage .big") == "3 of 4 furnaces"
    assert text(page, "#attention li") == "Left out for errors in the data: 1 furnace (B)."
    assert sections(page) == ["sites", "furnaces", "issues", "sources"]

    assert cells(page, "furnaces", 3) == ["1,532", "766", "64", "–"]
    saving = page.locator("#furnaces th", has_text="saving").locator("button")
    saving.click()
    assert cells(page, "furnaces", 5) == ["57.8", "28.9", "–", "–"]
    saving.click()
    assert cells(page, "furnaces", 5) == ["28.9", "57.8", "–", "–"]
    page.locator("#furnaces th").first.click()
    assert cells(page, "furnaces", 1) == ["bad", "big", "mid", "small"]
    page.locator("#furnaces input").fill("ＫＥＲＯ")
    assert cells(page, "furnaces", 1) == ["small"]
    assert text(page, "#furnaces output") == "Showing 1 of 4"


def test_one_furnace_whose_co2_rises_with_no_prices_and_names_that_look_like_markup(run, view):
    site = "</script><b>x</b>"
    page = view(run({"purchases.csv": [AVERAGES, f"{site},=1+2,lng,1000,t"]}, target_fuel="heavy_oil_a"))
    # 54,700 / 38.90 x 2.75 - 2,790
    assert text(page, "#co2").startswith("CO₂ increase a year 1,077 t 38.6% more")
    assert text(page, "#cost .big") == "–"
    assert [cells(page, "furnaces", column) for column in (1, 2, 3)] == [["=1+2"], [site], ["−1,077"]]
    assert site in page.locator("#sites svg").text_content()


def test_with_no_plan_the_baseline_is_shown_and_no_saving(run, view):
    page = view(run({"purchases.csv": [AVERAGES, "A,1,heavy_oil_a,1000,kL"]}))
    assert [text(page, f"#{card} .big") for card in ("co2", "cost", "coverage")] == ["–", "–", "0 of 1 furnace"]
    assert text(page, "#sites tbody") == "A 1 / 1 2,750"


AUGUSTS = [f"A,1,heavy_oil_a,{2023 + n // 12}-{n % 12 + 1:02},{40 if n % 12 == 7 else 100},kL" for n in range(3, 44)]


@pytest.mark.parametrize(
    ("rows", "as_of", "last", "incomplete"),
    [
        pytest.param(bills(1, 41), date(2026, 6, 10), "2026-05-01", [], id="records past as_of"),
        pytest.param(
            bills(1, 38) + bills(2, 36), date(2026, 6, 10), "2026-05-01", ["2026-04-01", "2026-05-01"], id="late bills"
        ),
        pytest.param(
            bills(1, 38) + bills(2, 33) + bills(2, 38, skip=34),
            date(2026, 6, 10),
            "2026-05-01",
            ["2026-01-01"],
            id="hole",
        ),
        pytest.param(bills(1, 37) + bills(1, 38, 60, skip=37), date(2026, 6, 10), "2026-05-01", [], id="a real fall"),
        pytest.param(bills(1, 38) + bills(2, 20), date(2026, 6, 10), "2026-05-01", [], id="long closed"),
        pytest.param(AUGUSTS, date(2026, 9, 1), "2026-08-01", [], id="the usual summer stop"),
    ],
)
def test_the_trend_ends_with_a_whole_month_and_marks_those_that_lack_records(run, view, rows, as_of, last, incomplete):
    page = view(run({"purchases.csv": [MONTHS, *rows]}, as_of=as_of, target_fuel="lng"))
    data = chart_data(page, "trend")
    assert (data["rows"][-1]["month"], data["incomplete"]) == (last, incomplete)
    assert data["rows"][0]["value"] == pytest.approx(275 * len({row.split(",")[1] for row in rows}))
    assert ("Records incomplete" in page.locator("#trend svg").text_content()) == bool(incomplete)


def test_the_trend_marks_a_month_whose_bill_ends_halfway(run, view):
    rows = [f"A,1,city_gas,2025-{m:02}-16,2025-{m + 1:02}-15,10,千Nm3" for m in range(1, 12)]
    files = {"purchases.csv": ["site_id,furnace_id,fuel,period_start,period_end,quantity,unit", *rows]}
    page = view(run(files | {"portfolio.toml": ['base_period = "rolling"']}, as_of=date(2026, 1, 10)))
    assert chart_data(page, "trend")["incomplete"][-1] == "2025-12-01"


def test_the_grid_shows_late_months_by_a_sign_and_the_path_marks_a_part(run, view):
    files = {
        "purchases.csv": [MONTHS, *bills(1, 38), *bills(2, 36)],
        "targets.csv": ["fiscal_year,co2_t", "2025,6000", "2028,5000"],
    }
    page = view(run(files, target_fuel="lng"))
    assert page.locator("#arrivals tbody tr").nth(1).locator("td").all_inner_texts() == ["●"] * 10 + ["○!"] * 2
    assert "Records are overdue for 1 furnace (A)." in text(page, "#attention")
    # 24 x 100 kL x 2.75, and two months of one furnace in FY2026.
    assert text(page, "#emissions .lead").endswith("6,600 t of CO₂. That is 600 t over the target of 6,000 t.")
    assert [row["label"] for row in chart_data(page, "emissions")["rows"]] == [*["6,600"] * 3, "≥550", "", ""]


def test_the_first_screen_has_the_worst_scenario_and_the_payback_on_cash_and_a_cheap_bar_its_reason(run, view):
    files = {
        "purchases.csv": [AVERAGES, "A,big,heavy_oil_a,1000,kL", "A,small,heavy_oil_a,100,kL"],
        "prices.csv": PRICES,
        "furnaces.csv": ["site_id,furnace_id,capex,other_cost_change_per_year", "A,big,60e6,18884826", "A,small,9e6,"],
        "portfolio.toml": [
            "[economics]\ndiscount_rate_pct = 0\nhorizon_years = 10\ncarbon_price_per_t = 10000\nbudget = 60e6",
            "[scenarios.dear]\nprice_change_pct = { lng = 50 }",
        ],
    }
    page = view(run(files, target_fuel="lng"))
    # A year: 28.885 - 18.885 = 10 million of cash, and 7.659 of carbon. Dearer LNG costs 35.558 more.
    shown = [" ".join(value.split()) for value in page.locator("#plan dd").all_inner_texts()]
    assert shown == ["JPY 117 million", "JPY −239 million", "6.0 years"]
    assert "with the carbon price: 3.4 years" in text(page, "#plan")
    # 9 million for 76.6 t.
    assert "It takes JPY 118,000 of investment for each tonne" in text(page, "#curve")


def test_the_japanese_report_has_one_unit_for_sums_of_money(example, view):
    assert set(re.findall("[十百千万億兆]+円", text(view(example["ja"]), "main"))) == {"百万円"}


def test_a_corrected_month_is_listed_with_both_quantities(run, view):
    run({"purchases.csv": [MONTHS, *bills(1, 37)]}, as_of=date(2026, 5, 10), target_fuel="lng")
    rows = [*bills(1, 36), *bills(1, 37, 80, skip=36), *bills(1, 38, skip=37)]
    page = view(run({"purchases.csv": [MONTHS, *rows]}, target_fuel="lng"))
    assert text(page, "#restatements tbody") == "1 A Apr 2026 A heavy oil 100.00 kL 80.00 kL −55.0"


def test_plan_against_actual_counts_only_complete_months(run, view):
    # Of March to May, April has no record. 50 t of LNG stand for 2,735 GJ of oil: 193.3 t less 139.5 t, twice.
    after = ["A,1,lng,2026-03,50,t", "A,1,lng,2026-05,50,t"]
    register = ["site_id,furnace_id,target_fuel,start_date", "A,1,lng,2026-03-01"]
    page = view(run({"purchases.csv": [MONTHS, *bills(1, 35), *after], "furnaces.csv": register}))
    # The plan is 76.6 t for each month's 100 kL. Less heat was needed, which is production and no cause for an alert.
    assert text(page, "#monitoring tbody") == "1 A 153 108 −45 0 −45 0 2 / 3 Fuel switch"
    assert "short of their plan" not in text(page, "#attention")


def test_the_alert_speaks_of_performance(run, view):
    # Half of the 100 kL is still burned beside the LNG that replaces the other half, so half of 76.6 t is not saved.
    after = ["A,1,lng,2026-05,35.558,t", "A,1,heavy_oil_a,2026-05,50,kL"]
    register = ["site_id,furnace_id,target_fuel,start_date", "A,1,lng,2026-05-01"]
    page = view(run({"purchases.csv": [MONTHS, *bills(1, 37), *after], "furnaces.csv": register}))
    assert "perform 38 t short of their plan" in text(page, "#attention")


def test_changes_lead_from_the_last_totals_to_todays(run, view):
    run({"purchases.csv": [AVERAGES, "A,1,heavy_oil_a,1000,kL"]}, as_of=date(2026, 5, 10), target_fuel="lng")
    page = view(run({"purchases.csv": [AVERAGES, "A,1,heavy_oil_a,900,kL", "A,2,A重油,2000,kL"]}, target_fuel="lng"))
    assert cells(page, "changes", 1)[:4] == ["10 May 2026", "Quantities", "Added", "10 Jun 2026"]
    assert cells(page, "changes", 3)[:4] == ["766", "−77", "+1,532", "2,221"]


def test_a_files_issues_can_be_saved_without_the_others(run, view):
    files = {
        f"purchases/{site}.csv": [AVERAGES, f"{site},1,heavy_oil_a,{cell},kL"] for site, cell in ("Ax", "By", "C1")
    }
    page = view(run(files | {"prices.csv": PRICES}, target_fuel="lng"))
    with page.expect_download() as download:
        page.locator("details", has_text="purchases/B.csv").locator("button").click()
    saved = download.value.path().read_text(encoding="utf-8-sig")
    assert "row 2" in saved and "B / 1" in saved and "A / 1" not in saved


def test_5000_furnaces_with_long_names_stay_under_5_mb_and_the_report_says_what_it_cut(run, view):
    long = "炉" * 80
    rows = [f"{n // 5}{long},{n}{long},heavy_oil_a,{n + 1},kL" for n in range(5000)]
    published = run({"purchases.csv": [AVERAGES, *rows]}, target_fuel="lng", lang="ja")
    assert (published.folder / "report.html").stat().st_size < 5_000_000
    assert published.results.table("issues").filter(code="output_cut").height == 3
    page = view(published)
    assert "5,000 基のうち、CO₂の増減が大きい 2,000 基" in text(page, "#furnaces .lead")
    assert "1,000 事業所のうち排出量の大きい 500 事業所" in text(page, "#sites > .notes")
    # The total is not cut: 12,502,500 kL x 2.75.
    assert cells(page, "sites", 3)[0] == "34,381,875"
    page.locator("#furnaces input").fill("4321炉")
    assert cells(page, "furnaces", 1) == [f"4321{long}"[:59] + "…"]
