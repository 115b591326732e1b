import errno
import io
import zipfile
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HEADER = ["site_id", "furnace_id", "date", "fuel", "quantity", "unit", "amount"]
TEXT = ",".join(HEADER) + "\n{site},1,2024-04-05,kerosene,12.5,kL,900\n{site},2,2024-05-06,lpg,3,t,\n"
ROW = ["A", 1, datetime(2024, 4, 5, 23, 30), "kerosene", 12.5, "kL", 900]
SEEN = ("site_id", "furnace_id", "period_start", "quantity")


@pytest.mark.parametrize(
    ("encoding", "site"),
    [
        *[(encoding, "髙田工場") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932")],
        *[(encoding, site) for encoding in ("cp932", "euc_jp") for site in ("川崎", "堺", "さいたま", "第2工場")],
        ("cp932", "ｶﾜｻｷ工場"),
        *[("cp1252", site) for site in ("Müller", "Société Générale", "Århus", "St John’s", "São João")],
    ],
)
def test_encodings(read, encoding, site):
    assert read(TEXT.format(site=site).encode(encoding)).good("site_id") == [site.replace("ｶﾜｻｷ", "カワサキ")] * 2


def test_an_encoding_that_cannot_be_told_is_named_in_the_settings(read):
    data = TEXT.format(site="Łódź Żółć").encode("cp1250")
    assert read(data, 'encoding = "cp1250"').good("site_id") == ["Łódź Żółć"] * 2
    broken = read(TEXT.format(site="川崎工場").encode().replace(b"lpg", b"l\xff\xffg"))
    assert broken.keys == ["unreadable_file.encoding"]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ";"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", ", ").replace("kerosene", '"kerosene"'),
        lambda text: '"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
        lambda text: text.replace("\n", ",\n") + ",,,,,,,\n\n\x1a",
        lambda text: text.replace(",900", ',900,a 5" pipe'),
        lambda text: text.replace(",t,", ",t"),
    ],
)
def test_dialects(read, change):
    result = read(change(TEXT.format(site="A")))
    assert result.good(*SEEN) == [("A", "1", "2024-04-05", 12.5), ("A", "2", "2024-05-06", 3)]
    assert result.keys == []


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    text = 'Title\n\nsite,fuel,quantity,unit,note\nA,lpg,1,t,"two\nlines"\n\nA,lpg,x,t,\n'
    assert read(text).findings.select("source_row", "source_column", "source_value").rows() == [(6, "quantity", "x")]


def test_an_open_quote_does_not_swallow_rows(read):
    assert read(TEXT.format(site="A").replace("kerosene", '"kerosene')).keys == ["unreadable_file.quote"]


def test_a_comma_within_an_unquoted_number_is_caught(read):
    result = read("site,month,fuel,unit,quantity\nA,2024-04,lpg,kg,1,200\nA,2024-05,lpg,kg,900\n")
    assert (result.keys, result.good("quantity")) == (["bad_number.shifted"], [900])


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04junk", b"\xd0\xcf\x11\xe0junk", b"PAR1junk", bytes(range(256)) * 9]
)
def test_a_broken_file_has_a_source_and_an_error(read, content):
    result = read({"purchases/川崎.xlsx": content})
    assert result.findings["code"].to_list() == ["unreadable_file"]
    assert result.sources["site_hint"].to_list() == ["川崎"]


def test_sheets_that_are_not_read_are_named(read, workbook):
    def hide(book):
        book["old"].sheet_state = "hidden"

    sheets = {"notes": [["Fill in monthly"]], "list": [["site", "furnace"], ["A", 1]], "old": [HEADER, ROW]}
    files = {"purchases/a.xlsx": workbook(sheets | {"data": [HEADER, ROW]}, hide), "purchases/~$a.xlsx": "lock"}
    result = read(files)
    assert result.good(*SEEN) == [("A", "1", "2024-04-05", 12.5)]
    assert result.keys == ["not_read.no_table", "not_read.no_table", "not_read.hidden_sheet"]
    assert read(files, 'sheets = ["OLD"]').keys == ["not_read.unlisted_sheet"] * 3
    assert read(files, 'sheets = ["dta"]').keys == ["unreadable_file.no_sheet"]


def test_both_date_systems(read, workbook):
    serial = (date(2024, 4, 5) - date(1904, 1, 1)).days
    book = workbook(
        {"s": [HEADER, ROW, [*ROW[:2], serial, *ROW[3:]]]}, lambda b: setattr(b, "epoch", CALENDAR_MAC_1904)
    )
    assert read({"purchases.xlsx": book}).good("period_start") == ["2024-04-05"] * 2


def test_a_formula_without_a_result_is_not_a_fixed_charge(read, workbook):
    rows = [["fuel", "quantity (kL)", "amount"], ["kerosene", "#N/A", 5], ["kerosene", "=1+1", 5]]
    assert read({"purchases.xlsx": workbook({"s": rows})}).keys == ["bad_number.text", "bad_number.formula"]


def test_a_stored_number_and_a_text_that_look_alike(read, workbook):
    rows = [["fuel", "quantity (t)"], ["lpg", 1.234], ["lpg", "1.234"], ["lpg", "1.234,5"]]
    assert read({"purchases.xlsx": workbook({"s": rows})}).good("quantity") == [1.234, 1234, 1234.5]


def test_a_cell_formatted_as_a_percentage(read, workbook):
    def edit(book):
        book["s"]["C2"].number_format = "0%"

    book = workbook({"s": [["site", "furnace", "share_pct"], ["A", 1, 0.55], ["A", 2, 45]]}, edit)
    assert read({"furnaces.xlsx": book, "purchases.csv": ""}, table="furnaces").good("share_pct") == [55, 45]


def test_xls_with_merged_cells_and_a_date(read):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("s")
    for at, name in enumerate(HEADER):
        sheet.write(0, at, name)
    sheet.write_merge(1, 2, 0, 0, "川崎")
    for row in (1, 2):
        for at, value in enumerate([row, *ROW[2:]], 1):
            sheet.write(row, at, value, xlwt.easyxf(num_format_str="yyyy/m/d" if at == 2 else "General"))
    book.save(content)
    assert read({"purchases.xls": content.getvalue()}).good(*SEEN) == [("川崎", n, "2024-04-05", 12.5) for n in "12"]


def test_parquet_keeps_the_date_of_its_own_zone(read):
    row = ["A", 1.0, datetime(2024, 4, 1, 0, 30, tzinfo=ZoneInfo("Asia/Tokyo")), *ROW[3:]]
    frame = pl.DataFrame({name: [value] for name, value in zip(HEADER, row, strict=True)}).with_columns(tags=[1, 2])
    content = io.BytesIO()
    frame.write_parquet(content)
    assert read({"purchases.parquet": content.getvalue()}).good(*SEEN) == [("A", "1", "2024-04-01", 12.5)]


def test_limits(read, workbook):
    assert read("a," * 3000 + "\n1\n").keys == ["unreadable_file.columns"]
    far = workbook({"s": [HEADER, ROW]}, lambda book: [book["s"].cell(1_000_000, 150 + at, "x") for at in range(30)])
    assert read({"purchases.xlsx": far}).keys == ["unreadable_file.cells"]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.getinfo("xl/workbook.xml").file_size = 2_000_000_000
    assert read({"purchases.xlsx": content.getvalue()}).keys == ["unreadable_file.unpacked"]


@pytest.mark.parametrize(("failures", "keys"), [(2, []), (9, ["unreadable_file.closed"])])
def test_a_locked_file_is_tried_again(read, monkeypatch, failures, keys):
    # POSIX has no lock that stops a read, so Windows' error is raised here.
    locks, read_bytes = [PermissionError(errno.EACCES, "in use")] * failures, Path.read_bytes

    def locked(path):
        if path.name == "purchases.csv" and locks:
            raise locks.pop()
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", locked)
    assert read(TEXT.format(site="A")).keys == keys
