"""Actual emissions, and their path against the targets. A year of the usual bills is 12 x 22.7 = 272.4 t."""

import pytest
from pytest import approx

FIGURES = ("co2_t", "is_complete", "covered_count", "lacking_count")


def year(tables, fiscal_year=2025, site="A", scope=1):
    return tables.emissions.filter(site_id=site, fiscal_year=fiscal_year, scope=scope)[FIGURES].row(0)


def test_only_bought_electricity_is_scope_2_and_a_target_counts_both(company):
    company.buys(
        *company.bills("A", "F1"),
        *company.bills("A", "F1", fuel="electricity,100,MWh"),
        *company.bills("A", "F1", fuel="self_generated_electricity,10,MWh"),
    )
    generated = (f"A,{year},kerosene,200,kL,1000000" for year in range(2023, 2027))
    company.write("generators.csv", "site_id,fiscal_year,fuel,quantity,unit,generated_kwh", *generated)
    company.write("targets.csv", "site_id,fiscal_year,co2_t", ",2025,800", ",2027,700")
    tables = company.calculate()
    # The generators emit 500 t for 1,000 MWh, and the grid 0.423 t a MWh.
    assert year(tables) == (approx(272.4 + 60), True, 1, 0)
    assert year(tables, scope=2) == (approx(507.6), True, 1, 0)
    assert tables.emissions.filter(fiscal_year=2025, scope=2)["energy_gj"].item() == approx(1200 * 3.6)
    assert tables.progress.filter(fiscal_year=2025)["site_id", "gap_co2_t"].row(0) == (None, approx(40))
    # A fuel switch leaves electricity out of its baseline, but the furnace still uses it.
    assert tables.progress.filter(fiscal_year=2027)["after_started_co2_t"].item() == approx(840)


@pytest.mark.parametrize(
    ("change", "averages", "tonnes"),
    [
        pytest.param(lambda rows: [], [], 272.4, id="nothing sent"),
        pytest.param(lambda rows: [], ["A,F2,kerosene,100,kL"], 272.4, id="averages only"),
        pytest.param(lambda rows: rows, ["A,F2,kerosene,100,kL"], 544.8, id="one fuel as an average"),
        pytest.param(lambda rows: rows[:30] + rows[31:], [], 544.8 - 22.7, id="a hole"),
        pytest.param(lambda rows: rows[27:], [], 544.8 - 3 * 22.7, id="records that begin in July"),
        pytest.param(lambda rows: [*rows, "A,F2,2024-01,city_gas,x,千Nm3"], [], 272.4, id="an error"),
    ],
)
def test_a_part_never_passes_for_the_whole(company, change, averages, tonnes):
    company.buys(*company.bills("A", "F1"), *change(company.bills("A", "F2")))
    if averages:
        company.write("purchases/averages.csv", "site_id,furnace_id,fuel,quantity,unit", *averages)
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1", "A,F2")
    company.write("targets.csv", "site_id,fiscal_year,co2_t", "A,2025,600", ",2025,600")
    tables = company.calculate()
    assert year(tables) == (approx(tonnes), False, 1, 1)
    assert tables.progress["gap_co2_t"].count() == 0


@pytest.mark.parametrize("row", ["A,F1,2022-07,city_gas,x,千Nm3", "A,F1,2022-07,self_generated_electricity,5,MWh"])
def test_a_bad_row_or_a_missing_factor_before_the_base_period_leaves_only_its_year_incomplete(company, row):
    company.buys(*company.bills("A", "F1", since="2022-04"), row)
    tables = company.calculate()
    assert (year(tables, 2022), year(tables, 2023)) == ((approx(272.4), False, 0, 1), (approx(272.4), True, 1, 0))


def test_biomass_without_the_coke_beside_it_is_not_a_year_of_no_emissions(company):
    company.buys(
        *company.bills("A", "F1", "2025-03", fuel="coke,10,t"),
        *company.bills("A", "F1", since="2025-04", fuel="biomass,2,t"),
    )
    company.write("furnaces.csv", "site_id,furnace_id,method,start_date", "A,F1,coke_to_biomass,2025-04-01")
    company.write("fuel_specs.csv", "fuel,unit,hhv_gj_per_unit", "biomass,t,18")
    tables = company.calculate()
    assert (year(tables, 2024)[1], year(tables, 2025)[1]) == (True, False)


def test_a_site_that_sent_nothing_is_unknown_and_a_share_is_the_furnaces_part(company):
    company.buys(*company.bills("A", ""))
    company.write("furnaces.csv", "site_id,furnace_id,share_pct", "A,F1,50", "A,F2,25", "B,F1,")
    tables = company.calculate()
    assert (year(tables), year(tables, site="B")) == ((approx(204.3), True, 2, 0), (None, False, 0, 1))
    assert year(tables, 2026) == (approx(0.75 * 45.4), False, 2, 0)


def test_fiscal_years_follow_the_setting(company):
    company.write("portfolio.toml", "fiscal_year_start_month = 1")
    company.buys(*company.bills("A", "F1", "2025-12"))
    rows = company.calculate("2026-01-05").emissions["fiscal_year", "co2_t", "is_complete"].rows()
    assert rows == [(2023, approx(204.3), False), (2024, approx(272.4), True), (2025, approx(272.4), True)]


def test_later_years_have_what_the_started_changes_and_the_best_plan_leave(company):
    oil = "kerosene,10,kL"
    company.buys(*(row for name in ("done", "chosen", "dear", "closing") for row in company.bills("A", name, fuel=oil)))
    company.write(
        "furnaces.csv",
        "site_id,furnace_id,start_date,capex,end_date",
        *("A,done,2026-06-01,,", "A,chosen,,100,", "A,dear,,900,", "A,closing,,,2028-03-31"),
    )
    company.write("portfolio.toml", 'target_fuel = "lng"', "[economics]", "budget = 500")
    company.write("targets.csv", "site_id,fiscal_year,co2_t", "A,2028,700")
    later = company.calculate().progress.drop_nulls("after_started_co2_t")
    lng = 120 * 36.49 / 54.70 * 2.79
    assert later["fiscal_year", "after_started_co2_t", "after_plan_co2_t"].rows() == [
        (2027, approx(lng + 900), approx(2 * lng + 600)),
        (2028, approx(lng + 600), approx(2 * lng + 300)),
    ]


def test_later_years_are_blank_where_a_furnace_is_unknown(company):
    company.buys(*company.bills("A", "F1"))
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1", "B,F1")
    company.write("targets.csv", "事業所,年度,目標排出量(t-CO2)", "A,2027年度,200", ",令和9年度,300")
    rows = company.calculate().progress.filter(fiscal_year=2027)["site_id", "target_co2_t", "after_started_co2_t"]
    assert rows.rows() == [(None, 300, None), ("A", 200, approx(272.4))]


@pytest.mark.parametrize(
    "lines",
    [
        ["site_id,fiscal_year,co2_t", "Z,2025,1"],
        ["site_id,fiscal_year,co2_t", "A,2025,-1"],
        ["site_id,fiscal_year,co2_t", "A,2025,1", "A,2025,2"],
        ["site_id,fiscal_year,co2_t", "合計,2025,1"],
        ["事業所,年度,目標排出量(千t)", "A,2025,1"],
        ["site_id,fiscal_year,reduction target (%)", "A,2025,10"],
        ["product,sales", "bolts,1"],
    ],
)
def test_a_faulty_target_is_reported_and_stops_nothing(company, lines):
    company.buys(*company.bills("A", "F1"))
    company.write("targets.csv", *lines)
    tables = company.calculate()
    assert tables.progress.is_empty() and year(tables)[1]
    assert tables.issues.filter(source_file="targets.csv")["severity"].unique().to_list() == ["warning"]


@pytest.mark.parametrize(("site", "furnace"), [("A", "F2"), ("B", "F1"), ("B", "")])
@pytest.mark.parametrize("batch_rows", [30, 1000])
def test_a_furnace_or_site_that_the_register_lacks_is_lacking(company, site, furnace, batch_rows):
    company.buys(*company.bills("A", "F1"), *company.bills(site, furnace, since="2024-04"))
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1")
    company.write("targets.csv", "site_id,fiscal_year,co2_t", ",2025,300", ",2027,300")
    results = company.run(batch_rows=batch_rows, formats=("html",))
    path = results.table("progress").rows_by_key("fiscal_year", named=True, unique=True)
    assert (path[2023]["is_complete"], path[2027]["after_started_co2_t"]) == (True, None)
    assert [path[2025][name] for name in ("actual_co2_t", "gap_co2_t", *FIGURES[1:])] == [
        approx(272.4),
        None,
        False,
        1,
        1,
    ]
    assert results.table("emissions").filter(site_id=site, fiscal_year=2025)["lacking_count"].item() == 1


def test_an_unregistered_furnace_of_long_ago_leaves_later_years_complete(company):
    company.buys(*company.bills("A", "F1"), *company.bills("A", "old", "2024-03"))
    company.write("furnaces.csv", "site_id,furnace_id", "A,F1")
    tables = company.calculate()
    assert (year(tables, 2023), year(tables)) == ((approx(272.4), False, 1, 1), (approx(272.4), True, 1, 0))


@pytest.mark.parametrize(("until", "later"), [("2026-05", None), ("2025-04", approx(136.2))])
def test_a_closed_furnaces_share_of_a_bill_that_goes_on_is_no_cut(company, until, later):
    company.buys(
        *company.bills("A", "", until),
        *company.bills("A", "F1", since="2025-05", fuel="city_gas,5,千Nm3") * (until < "2026"),
    )
    company.write("furnaces.csv", "site_id,furnace_id,share_pct,end_date", "A,F1,50,", "A,F2,50,2025-03-31")
    company.write("targets.csv", "site_id,fiscal_year,co2_t", "A,2027,200", ",2027,200")
    tables = company.calculate()
    assert tables.progress.filter(fiscal_year=2027)["after_started_co2_t"].to_list() == [later, later]
    assert tables.issues.filter(code="fuel_after_end")["furnace_id"].to_list() == (["F2"] if later is None else [])
    company.write("accepted.csv", "code,reason", "fuel_after_end,The bill has halved since")
    assert company.calculate().progress["after_started_co2_t"].max() == approx(136.2)


def test_a_yearly_total_of_the_year_of_closing_is_no_fuel_after_the_end(company):
    years = (f"A,F1,{year},kerosene,100,kL" for year in (2023, 2024, 2025))
    company.write("purchases.csv", "site_id,furnace_id,fiscal_year,fuel,quantity,unit", *years)
    company.write("furnaces.csv", "site_id,furnace_id,end_date", "A,F1,2025-06-30")
    assert "fuel_after_end" not in company.calculate().issues["code"]
