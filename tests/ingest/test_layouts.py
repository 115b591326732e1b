"""Layouts that need no recipe. Each holds the same four records, drawn in another way."""

import pytest

JA = "site,furnace\n川崎,1号炉\n川崎,2号炉\n堺,3号炉\n"
EN = "site,furnace\nLeeds,Kiln 1\nLeeds,Kiln 2\nHull,Oven\n"
# Furnace, month, litres of kerosene and yen.
RECORDS = [
    (1, "2024-04", 110, 11000),
    (1, "2024-05", 120, 12600),
    (2, "2024-04", 210, 21000),
    (2, "2024-05", 220, 23100),
]

WITH_MONEY = {
    "a bill's charges in rows": """川崎 灯油 2024年度
炉,料金項目,4月,5月
1号炉,使用量(L),110,120
,基本料金,1000,1000
,従量料金,10000,11600
2号炉,使用量(L),210,220
,基本料金,1000,1000
,従量料金,20000,22100""",
    "net, tax and gross in rows": """川崎 灯油 2024年度
炉,項目,4月,5月
1号炉,使用量(L),110,120
,税込金額,12100,13860
,消費税,1100,1260
,税抜金額,11000,12600
2号炉,使用量(L),210,220
,税込金額,23100,25410
,消費税,2100,2310
,税抜金額,21000,23100""",
    "captions over blocks": """川崎工場 2024年度 灯油
【1号炉】
月,使用量(L),金額(円)
4月,110,11000
5月,120,12600
計,230,23600

【2号炉】
月,使用量(L),金額(円)
4月,210,21000
5月,220,23100
計,430,44100

【工場合計】
月,使用量(L),金額(円)
4月,320,32000
5月,340,35700""",
    "captions inside one table": """川崎工場 灯油 2024年度
項目,4月,5月,計
1号炉
使用量(L),110,120,230
金額(円),11000,12600,23600
生産量(t),5,6,11
2号炉
使用量(L),210,220,430
金額(円),21000,23100,44100
生産量(t),7,8,15""",
    "measures over furnaces": """川崎工場 灯油
,使用量(L),,,金額(円),,
年月,1号炉,2号炉,計,1号炉,2号炉,計
2024/4,110,210,320,11000,21000,32000
2024/5,120,220,340,12600,23100,35700""",
    "everything in one header cell": """年月,1号炉 灯油(L),1号炉 金額(円),2号炉 灯油(L),2号炉 金額(円),生産量(t)
2024/4,110,11000,210,21000,9
2024/5,120,12600,220,23100,9""",
    "one price for all furnaces": """川崎 灯油使用量(L)
年月,1号炉,2号炉,単価(円/L)
2024/4,110,210,100
2024/5,120,220,105""",
    "two measures under each month": """川崎工場 令和6年度
炉,燃料,4月,,5月,,年計,
,,数量(L),金額,数量(L),金額,数量(L),金額
1号炉,灯油,110,11000,120,12600,230,23600
2号炉,灯油,210,21000,220,23100,430,44100""",
    "items and values": """年月,設備,燃料,項目,値,単位
2024-04,1号炉,灯油,使用量,110,L
2024-04,1号炉,灯油,金額,11000,円
2024-04,1号炉,灯油,生産量,4,t
2024-05,1号炉,灯油,使用量,120,L
2024-05,1号炉,灯油,金額,12600,円
2024-04,2号炉,灯油,使用量,210,L
2024-04,2号炉,灯油,金額,21000,円
2024-05,2号炉,灯油,使用量,220,L
2024-05,2号炉,灯油,金額,23100,円""",
    "measures down and furnaces across": """川崎 灯油
年月,項目,1号炉,2号炉
2024年4月,使用量(L),110,210
,金額(円),11000,21000
,稼働時間(h),300,310
2024年5月,使用量(L),120,220
,金額(円),12600,23100
,稼働時間(h),300,310""",
    "a table of quantities over one of money": """川崎工場 2024年度
1. 灯油使用量(L)
炉,4月,5月
1号炉,110,120
2号炉,210,220

2. 燃料費(円)
炉,4月,5月
1号炉,11000,12600
2号炉,21000,23100

3. 生産量(t)
炉,4月,5月
1号炉,3,4
2号炉,5,6""",
    "a table of quantities beside one of money": """川崎工場 灯油,,,,,,
使用量(L),,,,金額(円),,
年月,1号炉,2号炉,,年月,1号炉,2号炉
2024/4,110,210,,2024/4,11000,21000
2024/5,120,220,,2024/5,12600,23100""",
    "headers that say nothing": """a,b,c,d,e,f,g
2024-04-01,1号炉,灯油,110,L,100,11000
2024-05-01,1号炉,灯油,120,L,105,12600
2024-04-01,2号炉,灯油,210,L,100,21000
2024-05-01,2号炉,灯油,220,L,105,23100
2024-06-01,2号炉,灯油,0,L,105,0""",
    "furnace and fuel in one label": """川崎工場,2024/4,2024/5
1号炉(灯油) 使用量 L,110,120
1号炉(灯油) 金額 円,11000,12600
2号炉(灯油) 使用量 L,210,220
2号炉(灯油) 金額 円,21000,23100""",
    "plan and actual columns": """Kerosene - Leeds Works
Month,Kiln,Budget litres,Actual litres,Variance,Actual cost,Cost per litre,Tonnes fired
Apr-24,Kiln 1,100,110,10,11000,100,7
Apr-24,Kiln 2,200,210,10,21000,100,8
May-24,Kiln 1,100,120,20,12600,105,7
May-24,Kiln 2,200,220,20,23100,105,9""",
    "a summary under the list": """Leeds fuel log
Month,Equipment,Fuel,Litres,Cost
2024-04,Kiln 1,Kerosene,110,11000
2024-05,Kiln 1,Kerosene,120,12600
,Kiln 1 total,,230,23600
2024-04,Kiln 2,Kerosene,210,21000
2024-05,Kiln 2,Kerosene,220,23100
,Kiln 2 total,,430,44100

Summary by furnace
Equipment,Fuel,Litres,Cost
Kiln 1,Kerosene,230,23600
Kiln 2,Kerosene,430,44100""",
    "a list in German": """Werk Leeds
Monat;Anlage;Brennstoff;Verbrauch in Liter;Kosten netto;Betriebsstunden
04.2024;Kiln 1;Kerosene;110,0;11.000,00;700
05.2024;Kiln 1;Kerosene;120,0;12.600,00;710
04.2024;Kiln 2;Kerosene;210,0;21.000,00;720
05.2024;Kiln 2;Kerosene;220,0;23.100,00;730""",
    "a list in Chinese": """月份,设备名称,燃料种类,用量,单位,含税金额,不含税金额,产量(吨)
2024年4月,Kiln 1,Kerosene,110,L,12430,11000,3
2024年5月,Kiln 1,Kerosene,120,L,14238,12600,3
2024年4月,Kiln 2,Kerosene,210,L,23730,21000,3
2024年5月,Kiln 2,Kerosene,220,L,26103,23100,3""",
    "readings beside the use": """川崎 灯油
年月,炉,前月指針,当月指針,使用量(L),小計,消費税,請求額
2024/4,1号炉,1000,1110,110,11000,1100,12100
2024/5,1号炉,1110,1230,120,12600,1260,13860
2024/4,2号炉,5000,5210,210,21000,2100,23100
2024/5,2号炉,5210,5430,220,23100,2310,25410""",
    "codes beside names": """工場CD,工場名,設備CD,設備名,品目CD,品名,計上年月,数量,単位,金額
10,川崎工場,101,1号炉,7001,灯油,202404,110,L,11000
10,川崎工場,101,1号炉,7001,灯油,202405,120,L,12600
10,川崎工場,102,2号炉,7001,灯油,202404,210,L,21000
10,川崎工場,102,2号炉,7001,灯油,202405,220,L,23100""",
    "months as captions": """川崎工場 燃料日計
炉,燃料,数量(L),金額
2024年4月
1号炉,灯油,110,11000
2号炉,灯油,210,21000
2024年5月
1号炉,灯油,120,12600
2号炉,灯油,220,23100""",
    "a furnace's own fuel column": """年月,1号炉,,,2号炉,,
,燃料,数量(L),金額,燃料,数量(L),金額
2024/4,灯油,110,11000,灯油,210,21000
2024/5,灯油,120,12600,灯油,220,23100""",
    "Reiwa years as bare numbers": """年(令和),月,炉,燃料,数量(L),金額
6,4,1号炉,灯油,110,11000
6,5,1号炉,灯油,120,12600
6,4,2号炉,灯油,210,21000
6,5,2号炉,灯油,220,23100""",
    "debits of a ledger": """総勘定元帳 燃料費 川崎工場
日付,伝票No,摘要,数量,単位,借方金額,貸方金額,残高
2024/4/1,,前期繰越,,,,,0
2024/4/30,1,灯油 1号炉,110,L,11000,,11000
2024/4/30,2,灯油 2号炉,210,L,21000,,32000
2024/5/31,3,灯油 1号炉,120,L,12600,,44600
2024/5/31,4,灯油 2号炉,220,L,23100,,67700""",
}

WITHOUT_MONEY = {
    "units in a row of their own": """Leeds
Month,Kiln 1,Kiln 2,Site total
,Kerosene,Kerosene,
,litres,litres,litres
Apr 2024,110,210,320
May 2024,120,220,340""",
    "fuels in a legend": """川崎工場 燃料使用量
年月,1号炉,2号炉
2024/4,110,210
2024/5,120,220
※1号炉:灯油(L)、2号炉:灯油(L)""",
    "a pivot table": """Sum of Kerosene (L),Column Labels,,
Row Labels,Kiln 1,Kiln 2,Grand Total
2024,230,430,660
Apr,110,210,320
May,120,220,340
Grand Total,230,430,660""",
    "this year beside last year": """川崎 灯油(L) 2024年度
月,1号炉,,,2号炉,,
,今年,前年,前年比,今年,前年,前年比
4月,110,100,110%,210,200,105%
5月,120,100,120%,220,200,110%""",
    "running totals in rows": """Leeds kerosene FY2024 (litres)
Kiln,,Apr,May
Kiln 1,Monthly,110,120
,Cumulative,110,230
Kiln 2,Monthly,210,220
,Cumulative,210,430""",
    "heat and CO2 under the fuel": """川崎 2024年度
設備,項目,単位,4月,5月
1号炉,灯油,L,110,120
,熱量,GJ,4,4.4
,CO2,t,0.3,0.3
2号炉,灯油,L,210,220
,熱量,GJ,7.7,8
,CO2,t,0.5,0.5""",
    "no header at all": """2024-04,1号炉,灯油,110,L
2024-05,1号炉,灯油,120,L
2024-04,2号炉,灯油,210,L
2024-05,2号炉,灯油,220,L""",
    "a margin and a long preamble": "".join(f",注{n} この表は社内限りです。\n" for n in range(95))
    + """,年月,炉,燃料,数量(L)
,2024-04,1号炉,灯油,110
,2024-05,1号炉,灯油,120
,2024-04,2号炉,灯油,210
,2024-05,2号炉,灯油,220""",
    "totals at the top": """Leeds kerosene use in litres
,Total,Kiln 1,Kiln 2
Total,660,230,430
2024-04,320,110,210
2024-05,340,120,220""",
    "an indented outline": """川崎工場(単位:L),2024年4月,2024年5月
灯油,320,340
 1号炉,110,120
 2号炉,210,220""",
    "a header printed again on each page": """燃料使用明細 川崎工場,,,,1頁
年月,炉,燃料,数量(L),
2024-04,1号炉,灯油,110,
2024-05,1号炉,灯油,120,
頁計,,,230,
燃料使用明細 川崎工場,,,,2頁
年月,炉,燃料,数量(L),
2024-04,2号炉,灯油,210,
2024-05,2号炉,灯油,220,""",
    "a receipts column beside the furnaces' use": """川崎 灯油タンク受払(L)
年月,前月残,受入,1号炉,2号炉,払出計,当月残
2024/4,500,400,110,210,320,580
2024/5,580,0,120,220,340,240""",
    "fuel and output under each furnace": """Leeds
Month,Kiln 1,,Kiln 2,
,Kerosene (L),Ware (t),Kerosene (L),Ware (t)
2024-04,110,5,210,6
2024-05,120,5,220,6""",
    "energy beside the quantity": """Site,Asset,Period start,Period end,Source,Activity data,UoM,Energy (GJ),tCO2e
Leeds,Kiln 1,2024-04-01,2024-04-30,Kerosene,110,L,4.0,0.3
Leeds,Kiln 1,2024-05-01,2024-05-31,Kerosene,120,L,4.4,0.3
Leeds,Kiln 2,2024-04-01,2024-04-30,Kerosene,210,L,7.7,0.5
Leeds,Kiln 2,2024-05-01,2024-05-31,Kerosene,220,L,8.0,0.5""",
}


def records(result):
    rows = result.good("site_id", "furnace_id", "period_start", "fuel", "unit", "quantity", "amount", "unit_price")
    assert {(row[0] in ("川崎", "Leeds"), *row[3:5]) for row in rows} == {(True, "kerosene", "L")}
    assert result.findings.filter(severity="error")["message_key"].to_list() == []
    return sorted(
        (int(furnace.strip("Kiln 号炉")), start[:7], quantity, amount or (price and price * quantity))
        for _, furnace, start, _, _, quantity, amount, price in rows
        if quantity
    )


@pytest.mark.parametrize("name", [*WITH_MONEY, *WITHOUT_MONEY])
def test_a_layout_gives_its_records(read, name):
    text = (WITH_MONEY | WITHOUT_MONEY)[name] + "\n"
    result = read({"purchases/report.csv": text, "furnaces.csv": EN if "Kiln" in text else JA})
    assert records(result) == [(*row[:3], row[3] if name in WITH_MONEY else None) for row in RECORDS]


USE = [["灯油(L)"], ["年月", "1号炉", "2号炉"], *([f"2024/{month}", 100 + month, 200 + month] for month in range(4, 9))]
USED = sum(row[1] + row[2] for row in USE[2:])


@pytest.mark.parametrize(
    ("name", "rows", "key"),
    [
        ("工場計", [["年月", "灯油(L)"], ["2024/4", 308], ["2024/5", 310]], "not_read.aside_sheet"),
        ("報告", USE, "not_read.summary"),
        ("生産量", [["単位:t"], *USE[1:3]], "not_read.other_table"),
        ("年別", [["炉", "燃料", "単位", "2024年度"], ["1号炉", "灯油", "L", 530]], "not_read.summary"),
        ("熱量", [["灯油(GJ)"], USE[1], ["2024/4", 4, 7]], "not_read.summary"),
    ],
)
def test_a_sheet_that_says_the_same_again_is_not_added(read, workbook, name, rows, key):
    result = read({"purchases/川崎.xlsx": workbook({"実績": USE, name: rows}), "furnaces.csv": JA})
    assert (sum(result.good("quantity")), result.keys) == (USED, [key])


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        ([*USE[:-1], ["2024/8", 999, 208]], "conflicting_rows.sheet"),
        ([USE[0], ["日付", "1号炉", "2号炉"], ["2024/4/1", 3, 7], ["2024/4/2", 4, 6]], "mixed_periods.sheet"),
    ],
)
def test_two_sheets_that_may_hold_the_same_fuel_are_asked_about(read, workbook, rows, key):
    assert read({"purchases/川崎.xlsx": workbook({"a": USE, "b": rows}), "furnaces.csv": JA}).keys == [key]


def test_a_sheet_of_prices_gives_each_furnace_its_price(read, workbook):
    prices = [["年月", "灯油単価(円/L)"], *([f"2024/{month}", 90 + month] for month in range(4, 9))]
    result = read({"purchases/川崎.xlsx": workbook({"使用量": USE, "単価": prices}), "furnaces.csv": JA})
    assert result.good("unit_price") == [90 + month for month in range(4, 9) for _ in range(2)]


def test_months_in_no_order_keep_the_year_beside_them(read):
    rows = "".join(f"2024,{month},kerosene,1\n" for month in ("Mar", "Dec", "Jan", "Jul", "Feb"))
    assert {start[:4] for start in read(f"year,month,fuel,litres\n{rows}").good("period_start")} == {"2024"}


def test_a_title_says_that_the_figures_are_readings_or_running_totals(read):
    table = "\n日付,1号炉,2号炉\n2024/3/31,100,200\n2024/4/30,150,270\n"
    readings, totals = (
        read({"purchases/川崎.csv": title + table, "furnaces.csv": JA}) for title in ("灯油 指針(L)", "灯油 累計(L)")
    )
    assert readings.good("quantity", "meter_reading") == [(None, 100), (None, 200), (None, 150), (None, 270)]
    assert totals.keys == ["missing_column.running_totals"]


def test_the_further_lines_of_a_slip_have_its_date(read):
    rows = "2024/4/1,灯油,1\n,LPG,2\n2024/4/9,灯油,3\n2024/4/20,灯油,4\n2024/5/1,灯油,5\n,LPG,6\n"
    days = read(f"納品日,品名,数量(L)\n{rows}").good("period_start")
    assert [day[5:] for day in days] == ["04-01", "04-01", "04-09", "04-20", "05-01", "05-01"]
