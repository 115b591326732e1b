from datetime import datetime

import pytest

MONTHS = [*range(4, 13), 1, 2, 3]
FISCAL_2024 = [f"{2024 + (month < 4)}-{month:02}-01" for month in MONTHS]
TWELVE = ",".join(map(str, range(101, 113)))


def across(header, title=""):
    return f"{title}\n事業所,炉,燃料,単位,{header},合計\nA,1,灯油,L,{TWELVE},1278\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", across(",".join(f"{m}月" for m in MONTHS), "令和6年度 燃料使用量\n作成日: 2025年5月10日")),
        ("a", across(",".join(map(str, MONTHS)), "FY2024")),
        ("川崎_2024", across(",".join(f"{m}月" for m in MONTHS))),
        ("R6年度/a", across(",".join(f"{m}月分" for m in MONTHS))),
        ("a", across(",".join(FISCAL_2024))),
        ("a", across(",".join(f"{datetime.fromisoformat(day):%b-%y}" for day in FISCAL_2024))),
        ("a", across("2024年4月," + ",".join(f"{m}月" for m in MONTHS[1:]))),
        ("a", across(",".join(f"{m}月" for m in MONTHS), ",,,,2024年,,,,,,,,,2025年,,,")),
        ("a", across(",".join(f"{m}月" for m in MONTHS), ",,,,2024年,,,,,,,,,,,,")),
        ("a", f"年度,site,fuel,unit,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar\n2024,A,灯油,L,{TWELVE}\n"),
        ("a", f"2024年度 (単位:L)\n燃料,{','.join(f'{m}月' for m in MONTHS)}\n灯油,{TWELVE}\n"),
        ("a", f"2024年度\n項目,{','.join(f'{m}月' for m in MONTHS)}\n灯油(L),{TWELVE}\n"),
        ("a", "2024年度\n月,灯油(L)\n" + "".join(f"{m}月,{101 + at}\n" for at, m in enumerate(MONTHS)) + "計,1278\n"),
    ],
)
def test_months_take_their_year_from_wherever_it_stands(read, name, text):
    result = read({f"purchases/{name}.csv": text})
    assert result.keys == []
    assert result.good("period_start", "quantity") == list(zip(FISCAL_2024, range(101, 113), strict=True))
    assert set(result.good("fuel", "unit", "time_form")) == {("kerosene", "L", "month")}


def test_months_without_a_clear_year_are_refused(read):
    assert set(read(across(",".join(f"{m}月" for m in MONTHS))).keys) == {"bad_date.no_year"}
    assert "bad_date.fiscal_order" in read(across(",".join(f"{m}月" for m in range(1, 13)), "2024年度")).keys


def test_one_year_under_another(read):
    result = read("2023年度\n炉,燃料,単位,4月,5月\n1,灯油,L,1,2\n\n2024年度\n炉,燃料,単位,4月,5月\n1,灯油,L,3,\n")
    assert result.good("period_start", "quantity", "source_row", "source_column") == [
        ("2023-04-01", 1, 3, "4月"),
        ("2023-05-01", 2, 3, "5月"),
        ("2024-04-01", 3, 7, "4月"),
    ]


def test_fiscal_years_across(read):
    result = read("炉,燃料,単位,2023年度,2024年度,3年平均\n1,灯油,L,1,3,2\n")
    assert result.good("time_form", "period_start", "quantity") == [
        ("fiscal_year", "2023-04-01", 1),
        ("fiscal_year", "2024-04-01", 3),
    ]


@pytest.mark.parametrize(
    "header",
    [
        "年月,A重油(kL),A重油 金額(千円),都市ガス使用量(m3),都市ガス料金(円),合計金額",
        "年月,A重油,,都市ガス,,合計\n,数量(kL),金額(千円),数量(m3),金額(円),金額",
        ",A重油,A重油,都市ガス,都市ガス,合計\n年月,数量,金額,数量,金額,金額\n,kL,千円,m3,円,円",
        "month,heavy_oil_a_kl,Heavy Oil A cost (thousand JPY),City gas [m3],City gas cost,CO2 (t)",
    ],
)
def test_a_column_for_each_fuel(read, header):
    result = read(f"{header}\n2024-04,2,190,30,2400,192400\n")
    assert result.keys == []
    assert result.good("fuel", "quantity", "unit", "amount") == [
        ("heavy_oil_a", 2, "kL", 190_000),
        ("city_gas", 30, "m3", 2400),
    ]


def test_an_unknown_fuel_among_fuel_columns_is_reported(read):
    assert read("年月,灯油(L),重油(kL)\n2024-04,1,2\n").keys == ["unknown_fuel.vague"]
    assert read("年月,重油(kL)\n2024-04,2\n").keys == ["unknown_fuel.vague"]
    assert read("年月,灯油(L),重油(kL)\n2024-04,1,2\n", '[fuels]\n"重油" = "C重油"').good("fuel")[1] == "heavy_oil_c"


@pytest.mark.parametrize(
    "rows",
    [
        "炉,燃料,項目,4月,5月\n1,灯油,使用量(L),10,20\n1,灯油,金額(千円),1,2\n1,灯油,単価(円/L),100,100\n",
        "炉,燃料,区分,単位,4月,5月\n1,灯油,数量,L,10,20\n,,金額,千円,1,2\n",
        "炉,燃料,単位,4月,5月\n1,灯油,L,10,20\n1,灯油,千円,1,2\n",
    ],
)
def test_rows_of_amounts_under_rows_of_quantities(read, rows):
    result = read("2024年度\n" + rows)
    assert (result.keys, result.good("quantity", "unit", "amount")) == ([], [(10, "L", 1000), (20, "L", 2000)])


def test_planned_rows_are_not_added_to_actual_ones(read):
    result = read("年月,燃料,区分,数量(L)\n2024-04,灯油,計画,12\n2024-04,灯油,実績,10\n")
    assert (result.fates, result.good("quantity")) == (["ignored", None], [10])


def test_totals_and_notes_are_kept_but_not_counted(read):
    result = read(
        "No,site,furnace,month,fuel,quantity,unit\n"
        "1,Total Energies,温度計,2024-04,lpg,1,t\n"
        "2,川崎,1,2024-04,lpg,2,t\n"
        "3,川崎,1,2024-05,lpg,3,t\n"
        ",川崎 計,,2024-05,lpg,5,t\n"
        ",川崎,小　計,2024-05,lpg,5,t\n"
        ",川崎,,5月計,lpg,3,t\n"
        "合計,川崎,,2024-05,lpg,5,t\n"
        ",,,,,6,\n"
        "※ 5月は速報値,,,,,,\n"
        ",Source: invoices\n"
    )
    assert (result.keys, result.fates) == ([], [None] * 3 + ["subtotal"] * 5 + ["ignored"] * 2)


def test_a_bare_number_that_is_no_sum_is_an_error(read):
    assert read("month,fuel,quantity (t)\n2024-04,lpg,2\n,,7\n").fates == [None, "rejected"]


@pytest.mark.parametrize(
    ("header", "amount"),
    [
        ("数量累計,数量(kL),前年数量,金額(千円)", 1_100_000),
        ("使用量(GJ換算),使用量 kL,消費税,税込金額", 1000),
        ("Quantity YTD,Quantity_kL,Amount (incl. tax),Amount", 1100),
        ("数量(累計),数量,備考,金額\n,(kL),,(千円・税込)", 1_000_000),
    ],
)
def test_look_alike_columns_and_units_in_headers(read, header, amount):
    result = read(f"燃料,{header.replace(chr(10), chr(10) + ',')}\n灯油,99,5,100,1100\n")
    assert (result.keys, result.good("quantity", "unit", "amount")) == ([], [(5, "kL", amount)])


def test_two_columns_that_could_both_be_the_quantity(read):
    text = "燃料,数量,使用量,単位\n灯油,5,4,L\n"
    assert '"使用量" = "ignore"' in read(text).message
    assert read(text, '[columns]\n"使用量" = "ignore"').good("quantity") == [5]
    assert read(text.replace("数量", "購入量")).good("quantity", "used_quantity") == [(5, 4)]


@pytest.mark.parametrize(
    ("header", "cell", "name"),
    [
        ("締め", "2024/4/30", "date"),
        ("Posted", "Apr 2024", "month"),
        ("期", "2024", "fiscal_year"),
        ("使用先", "1号炉", "furnace_id"),
        ("Line equipment", "B7", "furnace_id"),
        ("所属", "川崎工場", "site_id"),
    ],
)
def test_an_unrecognised_column_that_matters_is_not_passed_over(read, header, cell, name):
    text = f"{header},fuel,quantity,unit\n{cell},lpg,1,t\n"
    result = read(text)
    assert (result.keys, result.fates) == (["missing_column.unrecognised"], ["rejected"])
    assert f'"{header}" = "{name}"' in result.message
    assert read(text, f'[columns]\n"{header}" = "{name}"').fates == [None]
    assert read(text, f'[columns]\n"{header}" = "ignore"').good("time_form") == ["average"]


def test_a_missing_column_is_one_finding_and_the_rows_keep_their_site(read):
    result = read("site,month,fuel,Inflow,unit,amount\nA,2024-04,lpg,1,,5\nA,2024-05,lpg,1,,5\n")
    assert result.findings.select("code", "source_row").rows() == [("missing_column", 1)]
    assert result.rows.select("site_id", "fate").rows() == [("A", "rejected")] * 2


def test_a_table_without_quantities_is_not_a_page_of_notes(read):
    assert "missing_column.needed" in read("年月,1号炉,2号炉\n2024-04,1,2\n").keys


def test_what_titles_and_names_give(read, workbook):
    rows = [["事業所:", "川崎"], ["設備名：1号炉　燃料：灯油"], ["2024年4月分"], ["日付", "数量(L)"], ["4/15", 3]]
    result = read({"purchases/report.xlsx": workbook({"Sheet1": rows})})
    assert result.good("site_id", "furnace_id", "fuel", "period_start") == [("川崎", "1号炉", "kerosene", "2024-04-15")]


def test_monthly_files_without_a_time_column_are_not_averages(read):
    text = "炉,燃料,数量,単位\n1,灯油,5,L\n"
    result = read({"purchases/川崎/2024-04.csv": text, "purchases/横浜_202405.csv": text, "purchases/堺.csv": text})
    assert set(result.good("site_id", "time_form", "period_start")) == {
        ("川崎", "month", "2024-04-01"),
        ("横浜", "month", "2024-05-01"),
        ("堺", "average", None),
    }


def test_sheets_named_for_sites_are_not_merged(read, workbook):
    rows = [["炉", "燃料", "数量(L)"], [1, "灯油", 5]]
    files = {"purchases.xlsx": workbook({"川崎": rows, "横浜": rows})}
    assert read(files).keys == ["missing_column.sheet_site"] * 2
    assert read(files | {"furnaces.csv": "site,furnace\n川崎,1\n横浜,1"}).good("site_id") == ["川崎", "横浜"]
    assert read(files, '[sites]\n"川崎" = "K"\n"横浜" = "Y"').good("site_id") == ["K", "Y"]


def test_a_corner_without_a_header(read):
    down = read("2024年度 1号炉\n,灯油(L),LPG(kg)\n4月,1,2\n1月,3,\n")
    assert down.good("furnace_id", "period_start", "fuel", "quantity") == [
        ("1号炉", "2024-04-01", "kerosene", 1),
        ("1号炉", "2024-04-01", "lpg", 2),
        ("1号炉", "2025-01-01", "kerosene", 3),
    ]
    assert read("2024年度\n,4月,5月※,6月\n灯油(L),1,2,3\n").good("fuel", "unit", "quantity")[1] == ("kerosene", "L", 2)


def test_a_title_right_above_the_months_is_not_their_group(read):
    result = read("CO2算定表,,,,2024年度\n炉,燃料,単位,4月,5月\n1,灯油,L,1,2\n")
    assert result.good("furnace_id", "period_start") == [("1", "2024-04-01"), ("1", "2024-05-01")]


def test_a_misspelt_month_is_not_skipped(read):
    assert read("fuel,unit,Jan 2024,Febuary 2024,Mar 2024\nlpg,t,1,2,3\n").keys == ["missing_column.among_months"]
    assert read("fuel,unit,Feb 2024,Mar 2024,Q1,Apr 2024\nlpg,t,1,2,3,4\n").good("quantity") == [1, 2, 4]


@pytest.mark.parametrize("label", ["【横浜工場】", "2号炉"])
def test_groups_under_heading_rows_are_not_added_together(read, label):
    result = read(f"2024年度\n燃料,単位,4月,5月\n灯油,L,1,2\n{label}\n灯油,L,3,4\n")
    assert (result.keys, result.fates.count("rejected")) == (["missing_column.group_row"], 2)
    assert result.good("quantity") == [3, 4]


def test_a_year_in_a_heading_row_holds_for_the_rows_below(read):
    result = read("2024年度\n燃料,単位,4月,5月\n灯油,L,1,2\n2025年度\n灯油,L,3,4\n")
    assert result.good("period_start") == ["2024-04-01", "2024-05-01", "2025-04-01", "2025-05-01"]


def test_tables_under_their_own_titles(read):
    result = read("".join(f"{site}\n年月,燃料,数量(L)\n2024-04,灯油,200\n" for site in ("川崎工場", "横浜工場")))
    assert result.good("site_id", "quantity") == [("川崎工場", 200), ("横浜工場", 200)]


def test_a_period_over_three_columns(read):
    result = read("使用期間,,,燃料,数量(t)\n2024/4/5,～,2024/5/4,LPG,1\n")
    assert result.good("period_start", "period_end") == [("2024-04-05", "2024-05-04")]


def test_multiples_and_tax_in_headers_and_notes(read):
    assert read("fuel,quantity (x1000),unit\nlpg,5,kg\n").good("quantity") == [5000]
    assert read("fuel,quantity (十万),unit\nlpg,5,kg\n").keys == ["unknown_unit.header"]
    assert read("fuel,Amount (kg),Cost\nlpg,5,9\n").good("quantity", "unit", "amount") == [(5, "kg", 9)]
    assert read("fuel,入荷量kL\nlpg,5\n", '[columns]\n"入荷量kL" = "quantity"').good("unit") == ["kL"]
    assert read("Amounts in thousands of yen\nfuel,qty_t,amount\nlpg,5,110\n").good("amount") == [110_000]
    plain = "month,fuel,qty_t,金額\n2024-04,lpg,5,110\n"
    result = read({"purchases/a.csv": plain, "purchases/b.csv": plain + "※金額は税込、単位:千円\n"})
    assert result.good("amount") == [110, 100_000]


def test_rows_that_would_be_counted_wrongly(read):
    assert read("fuel,qty_t,区分\nlpg,5,購入\nlpg,2,返品\nlpg,-2,返品\n").fates == [None, "rejected", None]
    assert read("site,month,fuel,qty_t\nA,2024-04,lpg,5\nA,2024-0").fates == [None, "rejected"]
    assert read("month,fuel,qty_t\n2024.1,lpg,5\n2024.11,lpg,5\n").keys == ["bad_date.lost_zero"]


def test_merged_cells_and_dittos_repeat_their_value(read, workbook):
    rows = [["事業所", "燃料", "数量(L)", None], ["A", "灯油", 1], [None, "〃", 2]]

    def merge(book):
        for cells in ("A2:A3", "C1:D1", "C2:D2", "C3:D3"):
            book["s"].merge_cells(cells)

    result = read({"purchases.xlsx": workbook({"s": rows}, merge)})
    assert result.good("site_id", "fuel", "quantity") == [("A", "kerosene", 1), ("A", "kerosene", 2)]
