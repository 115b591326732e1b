"""Rows and cells that look like purchases, but would count fuel or money twice."""

import pytest

HEADER = "site,furnace,month,fuel,quantity,unit"


@pytest.mark.parametrize(
    ("bought", "other", "keys"),
    [
        ("入庫", "出庫", ["not_read.use_rows"]),
        ("Purchased", "Consumed", ["not_read.use_rows"]),
        ("1:当月購入", "2:当月使用", ["not_read.use_rows"]),
        ("実績値", "計画値", []),
        ("当月", "累計", []),
        ("購入", "月末在庫", ["not_read.marked_rows"]),
        ("Received", "Closing stock", ["not_read.marked_rows"]),
        ("", "記入例", ["not_read.marked_rows"]),
    ],
)
def test_only_what_was_bought_counts(read, bought, other, keys):
    result = read(f"{HEADER},区分\nA,1,2025-04,灯油,9,kL,{other}\nA,1,2025-04,灯油,10,kL,{bought}\n")
    assert (result.good("quantity"), result.fates, result.keys) == ([10], ["ignored", None], keys)


def test_use_counts_for_a_fuel_without_purchases_and_a_remark_is_no_stock(read):
    mixed = read(f"{HEADER},区分\nA,1,2025-04,灯油,10,kL,購入\nA,1,2025-04,都市ガス,7,m3,使用\n")
    assert (mixed.good("quantity"), mixed.keys) == ([10, 7], [])
    assert read(f"{HEADER},備考\nA,1,2025-04,灯油,10,kL,在庫\n").good("quantity") == [10]


@pytest.mark.parametrize(
    "other", ["A,2,2025-04,灯油,7,kL,,Delivery", "A,1,2024-04,灯油,7,kL,,Delivery", "A,1,2025-04,灯油,,,7,Delivery"]
)
def test_use_counts_beside_another_furnaces_or_years_purchases_and_beside_a_charge(read, other):
    assert read(f"{HEADER},amount,Type\nA,1,2025-04,灯油,10,kL,,Usage\n{other}\n").fates == [None, None]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Order type", "Delivery", "Stock"),
        ("Invoice status", "Received", "Issued"),
        ("区分,用途", "購入,使用", "購入,使用"),
        ("備考", "例）ローリー", ""),
        ("", "記入例", ""),
    ],
)
def test_a_word_in_a_column_about_something_else_drops_no_row(read, header, first, second):
    result = read(f"{HEADER},{header}\nA,1,2025-04,灯油,10,kL,{first}\nA,1,2025-04,灯油,9,kL,{second}\n")
    assert result.good("quantity") == [10, 9]


def test_a_column_of_tax_codes_drops_neither_a_zero_nor_a_charge(read):
    rows = "".join(f"A,1,2025-04,灯油,{figures},VAT 20%\n" for figures in ("10,kL,900", "0,kL,0", ",,50"))
    assert read(f"{HEADER},amount,Code\n{rows}").fates == [None, None, None]


def test_a_planned_furnace_is_a_row_of_the_register(read):
    files = {"purchases.csv": f"{HEADER}\n", "furnaces.csv": "site,furnace,状況\nA,1,実績\nA,2,予定\n"}
    assert read(files, table="furnaces").good("furnace_id") == ["1", "2"]


def test_a_record_merged_over_two_lines_counts_once(read, workbook):
    def merge(book):
        for column in "ABC":
            book["a"].merge_cells(f"{column}2:{column}3")

    rows = [["燃料", "数量(L)", "金額", "備考"], ["灯油", 10, 1000, "a"], [None, None, None, "b"]]
    result = read({"purchases.xlsx": workbook({"a": rows}, merge)})
    assert (result.good("quantity", "amount"), result.keys) == ([(10, 1000)], [])


def test_amounts_across_the_months_stay_with_the_purchases(read):
    text = "2025年度\n燃料,区分,4月,5月\n灯油,使用量(L),8,9\n灯油,購入量(L),10,11\n灯油,金額(円),1000,1100\n"
    assert read(text).good("quantity", "amount") == [(10, 1000), (11, 1100)]


@pytest.mark.parametrize("whole", ["A,全体", "全社,", "A,All furnaces"])
def test_the_whole_is_a_total_only_beside_its_parts(read, whole):
    rows = [
        "A,1,2025-04,灯油,10,kL",
        "A,2,2025-04,灯油,5,kL",
        f"{whole},2025-04,灯油,15,kL",
        f"{whole},2025-04,LPG,3,t",
    ]
    assert read("\n".join([HEADER, *rows])).fates == [None, None, "subtotal", None]


def test_a_cancelled_row_is_not_counted_and_a_forms_example_is_no_site(read):
    result = read(f"{HEADER},Status\nA,1,2025-04,灯油,10,kL,Cancelled\n(例)東京工場,1,2025-04,灯油,5,kL,\n")
    assert result.fates == ["rejected", "ignored"]
    assert result.keys == ["bad_number.positive_return", "not_read.marked_rows"]


def test_a_sheet_of_totals_is_read_only_if_it_is_alone_or_listed(read, workbook):
    sheet = [HEADER.split(","), ["A", "1", "2025-04", "灯油", 10, "kL"]]
    both = {"purchases.xlsx": workbook({"集計": sheet, "明細": sheet})}
    assert (read(both).good("quantity"), read(both).keys) == ([10], ["not_read.aside_sheet"])
    assert read(both, 'sheets = ["集計", "明細"]').good("quantity") == [10, 10]
    assert read({"purchases.xlsx": workbook({"集計": sheet})}).good("quantity") == [10]
    assert read({"purchases.xlsx": workbook({"2024年度集計": sheet, "2025年度": sheet})}).good("quantity") == [10, 10]


@pytest.mark.parametrize(
    ("rows", "cells", "good"),
    [
        ([["燃料", "単位", "2025年4月", "2025年5月"], ["灯油", "L", 20, None]], "C2:D2", []),
        ([["燃料", "単位", "2025年4月", "2025年5月"], ["灯油", "L", 0, None]], "C2:D2", [0, 0]),
        ([["燃料", "数量(L)", "金額"], ["灯油", 1, 300], ["灯油", 2, None], ["灯油", 4, 400]], "C2:C3", [4]),
        ([["燃料", "数量(L)", "単価(円/L)"], ["灯油", 1, 100], ["灯油", 2, None]], "C2:C3", [1, 2]),
    ],
)
def test_a_merged_sum_is_not_counted_for_each_of_its_cells(read, workbook, rows, cells, good):
    result = read({"purchases.xlsx": workbook({"a": rows}, lambda book: book["a"].merge_cells(cells))})
    assert result.good("quantity") == good
    assert set(result.keys) == ({"bad_number.merged"} if "rejected" in result.fates else set())


@pytest.mark.parametrize(
    "text",
    [
        "燃料,数量(L),金額,税区分\n灯油,10,1100,課税仕入10%(税込)",
        "燃料,数量(L),請求金額,うち消費税\n灯油,10,1100,100",
        "燃料,数量(L),金額\n灯油,10,1100\n※金額には消費税を含みます",
        "燃料,数量(L),金額\n灯油,10,1000\n※金額には消費税を含みません",
        "Amounts include 10% consumption tax\nfuel,quantity (L),amount\nkerosene,10,1100",
        "Amounts do not include tax\nfuel,quantity (L),amount\nkerosene,10,1000",
        "燃料,数量(L),金額\n灯油,10,1000\n※消費税を含んでおりません",
        "燃料,数量(L),金額\n灯油,10,1000\n※軽油引取税込み",
        "燃料,数量(L),金額\n灯油,10,1100\n※料金には消費税等相当額を含みます",
        "燃料,数量(L),金額\n灯油,10,1100\n※単価は税抜、金額は税込",
        "燃料,数量(L),金額\n灯油,10,1000\n※金額は税抜、合計は税込",
        "燃料,数量(L),金額\n灯油,10,1000\n※合計は税込\n※金額は税抜",
        "燃料,数量(L),金額\n灯油,10,1100\n※消費税込（運賃は含まず）",
        "燃料,数量(L),金額\n灯油,10,1100\n※消費税(10%)および運賃を含み手数料は含まず",
        "燃料,数量(L),金額\n灯油,10,1000\n※消費税は別途（運賃を含む）",
        "Amounts including VAT but not including delivery\nfuel,quantity (L),amount\nkerosene,10,1100",
        "燃料,数量(L),金額,運賃税区分\n灯油,10,1000,税込",
        "fuel,quantity (L),Tax,Invoice amount\nkerosene,10,0.00,1000",
        "燃料,数量(L),金額,備考\n灯油,10,1100,税込",
        "燃料,数量(L),小計,消費税,合計金額\n灯油,10,1000,100,1100",
        "fuel,quantity (L),VAT,Net amount\nkerosene,10,100,1000",
        "品名,数量,単位,金額\n灯油,10,L,1000\n仮払消費税,,,100",
        "燃料,数量,単位,金額,摘要\n灯油,10,L,1000,\n灯油,,,100,消費税(10%)",
    ],
)
def test_tax_is_taken_off_however_it_is_stated(read, text):
    assert read(text).good("amount") == [1000]
