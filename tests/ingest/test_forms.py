"""Hand-kept forms: their titles, corners, groups of columns and further tables."""

import pytest

OIL = ["年度,4月,5月,6月", "2023年度,10,11,12", "2024年度,13,14,15"]
OTHER = ["年度,4月,5月,6月", "2023年度,300,310,320", "2024年度,330,340,350"]


@pytest.mark.parametrize("caption", ["【稼働時間 h】", "【ショット】"])
def test_a_second_table_of_the_same_months_is_not_added_to_the_use(plant, caption):
    result = plant(["Kiln 1 灯油", "単位: kL", "【使用量】", *OIL, "", caption, *OTHER])
    assert result.good("quantity") == [10, 11, 12, 13, 14, 15]


def test_two_such_tables_are_a_question_if_neither_speaks_of_use(plant):
    result = plant(["Kiln 1 灯油", "単位: kL", "【甲】", *OIL, "", "【乙】", *OTHER], may_ask=True)
    assert "conflicting_rows.table" in result.keys


def test_tonnes_made_do_not_replace_the_heat_used(plant):
    result = plant(["Kiln 1 LPG", "", "Gas usage (GJ)", *OIL, "", "Steel dipped (tonnes)", *OTHER])
    assert result.good("quantity", "unit") == [(gj, "GJ") for gj in range(10, 16)]


@pytest.mark.parametrize(
    "titles",
    [
        ["事業所：Leeds,,作成：技術課", "Kiln 1 灯油 単位 L"],
        ["Kiln 1", "灯油はローリーで納入。単位 L（伝票どおり）"],
        ["灯油 受払簿", "事業所,Leeds,設備名,Kiln 1,（単位：L）", ""],
    ],
)
def test_titles_give_what_the_table_lacks(plant, titles):
    result = plant([*titles, "年月,使用量", "2024年4月,10"])
    assert result.good("site_id", "furnace_id", "fuel", "unit") == [("Leeds", "Kiln 1", "kerosene", "L")]


def test_a_note_that_excludes_a_fuel_does_not_name_the_table_s(plant):
    assert plant(["Kiln 1", "灯油は含みません。", "年月,使用量(L)", "2024年4月,10"], may_ask=True).fates == ["rejected"]


def test_the_brackets_after_a_titled_fuel_count(plant):
    assert plant(["Kiln 1", "燃料：ブタン（LPG）", "年月,使用量(kg)", "2024年4月,10"]).good("fuel") == ["lpg"]


def test_a_company_s_term_is_dated_by_its_months(plant):
    result = plant(["第72期（2023年4月～2024年3月）Kiln 1 灯油", "月,使用量(L)", "4月,10", "12月,11", "1月,12"])
    assert result.good("period_start") == ["2023-04-01", "2023-12-01", "2024-01-01"]


def test_each_block_has_the_year_in_its_corner(plant):
    months = "Jan,Feb,Mar,Apr"
    blocks = [line for year in (2023, 2024) for line in (f"{year},{months}", "Kiln 1,1,2,3,4", "Kiln 2,5,6,7,8", "")]
    result = plant(["Diesel usage (L) by calendar year", "", *blocks])
    assert sorted({start[:4] for start in result.good("period_start")}) == ["2023", "2024"]
    assert len(set(result.good("furnace_id", "period_start"))) == 16


def test_the_last_group_of_columns_ends_at_the_total(plant):
    header = ["Natural gas", ",Kiln 1,,Kiln 2,,,", "Month,Therms,Cost,Therms,Cost,Total cost,Weight (lb)"]
    result = plant([*header, "2024-04,10,90,20,180,270,7000"])
    assert result.good("quantity", "amount") == [(10, 90), (20, 180)]


def test_tonnes_among_a_furnace_s_fuels_are_left_out_with_a_warning(plant):
    result = plant(["2024年度", "窯,種別,単位,4月,5月", "Kiln 1,C重油,kL,10,11", ",成形量,t,700,800"])
    assert (result.good("quantity"), result.keys) == ([10, 11], ["not_read.other_goods"])


def test_a_header_in_two_languages_is_read_by_the_known_one(plant):
    result = plant(["Diesel Kiln 1", '"ปี\nYear","เดือน\nMonth",Litres', "2023,Jan,10", ",Feb,11", ",Mar,12", ",Apr,13"])
    assert result.good("period_start")[:2] == ["2023-01-01", "2023-02-01"]


def test_prices_meet_their_months_however_those_are_written(read, workbook):
    sheets = {
        "2024年度": [["月", "灯油(L)", "LPG(kg)"], ["4月", 10, 20], ["1月", 11, 21]],
        "単価": [["年月", "灯油(円/L)", "LPG(円/kg)"], ["2024年4月", 90, 120], ["2025年1月", 95, 125]],
    }
    result = read({"purchases/川崎.xlsx": workbook(sheets)})
    assert sorted(result.good("quantity", "unit_price")) == [(10, 90), (11, 95), (20, 120), (21, 125)]


def test_a_caption_heads_all_the_blocks_beside_each_other(plant):
    block = ["2023年度,,,2024年度,", "月,使用量(L),,月,使用量(L)", "4月,10,,4月,11", "5月,12,,5月,13", ""]
    result = plant(["灯油", "", "【Kiln 1】", *block, "【Kiln 2】", *block])
    assert sorted(result.good("furnace_id")) == ["Kiln 1"] * 4 + ["Kiln 2"] * 4


def test_a_file_s_name_gives_no_fuel_where_its_sheets_are_named_for_theirs(read, workbook):
    sheets = {name: [["Month", "Quantity (kL)"], ["2024-04", litres]] for name, litres in (("XO", 5), ("Diesel", 7))}
    register = "site,furnace\nLeeds,Kiln 1\n"
    result = read({"furnaces.csv": register, "purchases/XO and diesel register.xlsx": workbook(sheets)})
    assert (result.good("quantity"), result.fates.count("rejected")) == ([7], 1)


TANK = ["Diesel Kiln 1 2024", "calendar year", ",Jan,Feb,Mar", "Deliveries (L),100,0,90"]


def test_what_was_burned_is_not_added_to_the_deliveries_beside_stocks(plant):
    stocks = ["Beginning inventory (L),50,90,40", "Ending inventory (L),90,40,60", "Litres burned,60,50,70"]
    assert plant([*TANK, *stocks]).good("quantity", "used_quantity") == [(100, 60), (0, 50), (90, 70)]


def test_two_rows_that_could_be_the_quantity_are_a_question(plant):
    assert plant([*TANK, "Litres burned,60,50,70"], may_ask=True).keys == ["missing_column.rivals"]
    recipe = 'files = "purchases/*"\n[columns]\n"Deliveries (L)" = "ignore"'
    assert plant([*TANK, "Litres burned,60,50,70"], recipe).good("quantity") == [60, 50, 70]


def test_the_fuel_of_one_furnace_s_block_does_not_pass_to_the_next(plant):
    block = ["Month,Quantity (t)", "2024-04,10", "2024-05,11", ""]
    result = plant(["Register", "", "Kiln 1 coke", *block, "Kiln 2 XYZ", *block], may_ask=True)
    assert result.good("furnace_id", "fuel") == [("Kiln 1", "coke")] * 2


def test_the_end_of_a_quarter_comes_before_the_plant_s_own_name_for_it(plant):
    result = plant(["Diesel Kiln 1", "Quarter ended,Quarter,Litres", "2023-09-30,FY24 Q1,10", "2023-12-31,FY24 Q2,11"])
    assert result.good("period_start", "period_end") == [("2023-07-01", "2023-09-30"), ("2023-10-01", "2023-12-31")]


def test_a_meter_read_on_the_first_is_not_read_at_the_month_s_end(plant):
    result = plant(["Diesel Kiln 1", "Date read,Reading (L)", *(f"2024-0{month}-01,{month}00" for month in (4, 5, 6))])
    assert result.good("period_end") == ["2024-04-01", "2024-05-01", "2024-06-01"]


@pytest.mark.parametrize("caption", ["{n}．Kiln {n}（{fuel}）", "Item: {fuel},Unit: L,Issued to: Kiln {n}"])
def test_each_block_has_its_own_caption(plant, caption):
    block = ["Month,Quantity (L),Amount", "2024-04,10,900", "2024-05,11,990", "2024-06,12,1080", ""]
    captions = (caption.format(n=n, fuel=fuel) for n, fuel in ((1, "Kerosene"), (2, "Diesel")))
    result = plant(["Fuel book", "", *(line for text in captions for line in (text, *block))])
    assert set(result.good("furnace_id", "fuel")) == {("Kiln 1", "kerosene"), ("Kiln 2", "diesel")}


def test_a_pivot_table_with_its_field_names(plant):
    header = ["合計 / 使用量,,設備,燃料,", ",,Kiln 1,,Kiln 2", "年度,月,C重油(kL),LNG(t),LNG(t)"]
    result = plant([*header, "2023年度,4月,4.5,1.5,3.5", ",5月,4.6,1.6,3.6", "総計,,9.1,3.1,7.1"])
    assert set(result.good("furnace_id", "fuel", "quantity")) >= {("Kiln 1", "lng", 1.5), ("Kiln 2", "lng", 3.6)}
    assert len(result.good("quantity")) == 6


def test_a_compact_pivot_table_has_years_and_quarters_over_their_months(plant):
    lines = [
        "2023,21,42",
        "Qtr1,6,12",
        "Jan,1,2",
        "Feb,2,4",
        "Mar,3,6",
        "Qtr2,15,30",
        "Apr,4,8",
        "May,5,10",
        "Jun,6,12",
    ]
    result = plant(["Natural gas by calendar year", "", ",Kiln 1,Kiln 2", "Row Labels,Sum of GJ,Sum of GJ", *lines])
    assert sum(result.good("quantity")) == 21 + 42


FROM_JULY = [
    "Month,Litres",
    *(f"{month},10" for month in ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"]),
]


def test_a_year_from_july_may_be_named_for_its_end(plant):
    lines = ["Diesel Kiln 1 FY24", *FROM_JULY]
    assert plant(lines, may_ask=True).keys == ["bad_date.year_name"]
    for named_for, start in (("end", "2023-07-01"), ("start", "2024-07-01")):
        recipe = f'files = "purchases/*"\nfiscal_year_named_for = "{named_for}"'
        assert plant(lines, recipe).good("period_start")[0] == start
    starts = plant(["Year ending 30 June 2024", *lines]).good("period_start")
    assert (starts[0], starts[-1]) == ("2023-07-01", "2024-06-01")


def test_one_of_several_users_in_a_title_is_not_the_only_one(plant):
    assert plant(["Diesel for the dryers and Kiln 1", "Month,Litres", "2024-04,10"]).good("furnace_id") == [None]


def test_an_invoice_s_total_with_tax_says_nothing_of_its_lines(plant):
    lines = ["Kiln 1 2024年4月分", "ご請求金額（税込）,11000", "", "品名,数量,単位,金額", "灯油,100,L,10000"]
    assert plant(lines).good("amount") == [10_000]


def test_a_part_of_a_year_is_dated_by_the_title_s_months(plant):
    result = plant(["Diesel Kiln 1", "FY23 (1 July 2022 - 30 June 2023)", "Month,Litres", "March,10", "April,11"])
    assert result.good("period_start") == ["2023-03-01", "2023-04-01"]


def test_a_tank_s_account_with_months_across_counts_the_issues(plant):
    lines = ["前月繰越,,40,30", "受入,,80,90", "払出,Kiln 1,50,51", ",Kiln 2,40,41", "月末在庫,,30,28"]
    result = plant(["2023年度 灯油 (単位: kL)", "区分,,4月,5月", *lines])
    assert result.good("furnace_id", "quantity") == [("Kiln 1", 50), ("Kiln 1", 51), ("Kiln 2", 40), ("Kiln 2", 41)]
