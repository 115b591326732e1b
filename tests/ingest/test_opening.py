"""From bytes to grids, for every kind of container."""

import gzip
import io
import shutil
import struct
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from fuelswitch.pipelines.ingest.containers import delimited
from fuelswitch.pipelines.ingest.containers.grid import Unreadable, is_error
from fuelswitch.pipelines.ingest.containers.opening import open_file


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def refusal(data):
    with pytest.raises(Unreadable) as raised:
        opened = open_file(data)
        [sheet.grid() for sheet in (opened if isinstance(opened, list) else [opened])]
    return raised.value.key.removeprefix("unreadable_file.")


# What each sample workbook holds, besides a stray cell and a hidden sheet.
ROWS = [("川崎", "川崎", ""), ("2024-04-05", "12.5", "55%"), ("#DIV/0!", "1.234 ", "1.234")]


def xlsx_sample():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("data")
        sheet.merge_range("A1:B1", " 川崎")
        sheet.write("A2", 45387, book.add_format({"num_format": "yyyy/m/d"}))
        sheet.write_formula("B2", "=25/2", None, 12.5)
        sheet.write("C2", 0.55, book.add_format({"num_format": "0.0%"}))
        sheet.write_formula("A3", "=1/0", None, "#DIV/0!")
        sheet.write_row("B3", ["1.234", 1.234])
        sheet.write("AB60000", "x")
        book.add_worksheet("old").hide()
    return content.getvalue()


def xlsb_sample():
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def row(number, *cells):
        head = record(0, struct.pack("<I", number) + bytes(13))
        return head + b"".join(record(kind, struct.pack("<II", at, style) + v) for at, kind, style, v in cells)

    def real(value):
        return struct.pack("<d", value)

    cells = (
        row(0, (0, 6, 0, text("川崎")))
        + row(1, (0, 5, 1, real(45387)), (1, 5, 0, real(12.5)), (2, 5, 2, real(0.55)))
        + row(2, (0, 3, 0, b"\x07"), (1, 6, 0, text("1.234")), (2, 5, 0, real(1.234)))
        + row(59999, (27, 6, 0, text("x")))
    )
    sheet = record(129) + record(148, struct.pack("<4I", 0, 59999, 0, 27)) + record(145) + cells + record(146)
    merged = record(177, struct.pack("<I", 1)) + record(176, struct.pack("<4I", 0, 0, 0, 1)) + record(178)
    listed = (
        record(156, struct.pack("<II", n, n + 1) + text(f"r{n}") + text(s)) for n, s in enumerate(["data", "old"])
    )
    styles = b"".join(record(47, struct.pack("<HH", 0, code) + bytes(12)) for code in (0, 14, 9))
    links = "".join(f'<Relationship Id="r{n}" Type="worksheet" Target="worksheets/sheet{n}.bin"/>' for n in (0, 1))
    root = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    return zipped(
        {
            "_rels/.rels": f'<Relationships><Relationship Type="{root}" Target="xl/workbook.bin"/></Relationships>',
            "xl/workbook.bin": record(131) + record(143) + b"".join(listed) + record(144) + record(157) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
            "xl/styles.bin": record(617, struct.pack("<I", 3)) + styles + record(618),
            "xl/worksheets/sheet0.bin": sheet + merged + record(130),
            "xl/worksheets/sheet1.bin": b"never read",
        }
    )


def assert_is_the_sample(data):
    sheets = open_file(data)
    assert [(sheet.name, sheet.is_hidden) for sheet in sheets] == [("data", False), ("old", True)]
    grid = sheets[0].grid()
    assert (grid.rows, grid.merged, grid.strays) == (ROWS, [((0, 0), (0, 1))], ["AB60000"])
    assert grid.cells.row(0) == ("川崎", "川崎", None)


@pytest.mark.parametrize("sample", [xlsx_sample, xlsb_sample])
def test_a_workbook_shows_what_its_user_sees(sample):
    assert_is_the_sample(sample())


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_the_same_workbook_as_libreoffice_saves_it(tmp_path_factory, tmp_path, kind):
    (tmp_path / "a.xlsx").write_bytes(xlsx_sample())
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, "a.xlsx"], cwd=tmp_path, check=True)
    assert_is_the_sample((tmp_path / f"a.{kind}").read_bytes())


def test_the_same_workbook_as_excel_2003_xml():
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    book = f"""<?xml version="1.0" encoding="UTF-8"?><Workbook xmlns="{space}" xmlns:ss="{space}">
        <Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles><Worksheet ss:Name="data"><Table>
        <Row><Cell ss:MergeAcross="1"><Data ss:Type="String">川崎</Data></Cell></Row>
        <Row><Cell><Data ss:Type="DateTime">2024-04-05T00:00:00.000</Data></Cell>
        <Cell><Data ss:Type="Number">12.5</Data></Cell><Cell ss:StyleID="p"><Data ss:Type="Number">0.55</Data></Cell>
        </Row><Row><Cell><Data ss:Type="Error">#DIV/0!</Data></Cell><Cell><Data ss:Type="String">1.234</Data></Cell>
        <Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
        <Row ss:Index="60000"><Cell ss:Index="28"><Data ss:Type="String">x</Data></Cell></Row></Table></Worksheet>
        <Worksheet ss:Name="old"><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
        </Workbook>"""
    assert_is_the_sample(book.encode())


def test_ods_repeats_cells_and_rows_but_not_the_blank_rest():
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = f"""<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="s">
        <table:table-row table:number-rows-repeated="2">
        <table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="7"/>
        <table:table-cell table:formula="of:=1+1"/><table:table-cell table:number-columns-repeated="16000"/>
        </table:table-row><table:table-row table:number-rows-repeated="1048574"><table:table-cell/></table:table-row>
        </table:table></office:spreadsheet></office:body></office:document-content>"""
    data = zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})
    assert open_file(data)[0].grid().rows == [("7", "7", "=?")] * 2


def test_a_sheet_is_parsed_only_when_wanted():
    sheets = open_file(zipped(parts_of(xlsx_sample()) | {"xl/worksheets/sheet2.xml": "<worksheet><sheetData><row"}))
    assert sheets[0].grid().rows == ROWS
    with pytest.raises(Unreadable):
        sheets[1].grid()


@pytest.mark.parametrize("name", ["AB1048576", "XFD1048576", "XFD2", "A1048576"])
def test_a_stray_cell_is_named_and_left_out(workbook, name):
    data = workbook({"s": [["a", 1], ["b", 2]]}, lambda book: book["s"].__setitem__(name, "x"))
    grid = open_file(data)[0].grid()
    assert (grid.rows, grid.strays) == ([("a", "1"), ("b", "2")], [name])


def test_a_stray_cell_in_an_xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("s")
    sheet.write(0, 0, "a")
    sheet.write(65535, 255, "x")
    book.save(content)
    grid = open_file(content.getvalue())[0].grid()
    assert (grid.rows, grid.strays) == ([("a",)], ["IV65536"])


@pytest.mark.parametrize(("results", "row"), [((0, 0), ("0", "=?", "=?")), ((0, 6), ("0", "0", "6"))])
def test_zeros_that_stand_in_for_the_results_of_formulas(results, row):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 0)
        sheet.write_formula("B1", "=A1*2", None, results[0])
        sheet.write_formula("C1", "=2*3", None, results[1])
    assert open_file(content.getvalue())[0].grid().rows == [row]


def test_xml_with_a_prefix_on_every_tag(workbook):
    parts = parts_of(workbook({"s": [[1, "#REF!", "=1+1"]]}))
    xml = (
        parts["xl/worksheets/sheet1.xml"]
        .replace(b"<", b"<x:")
        .replace(b"<x:/", b"</x:")
        .replace(b"xmlns=", b"xmlns:x=")
    )
    assert open_file(zipped(parts | {"xl/worksheets/sheet1.xml": xml}))[0].grid().rows == [("1", "#REF!", "=?")]


def test_a_chart_is_no_sheet(workbook):
    data = workbook({"s": [[1]]}, lambda book: book.create_chartsheet("c").add_chart(openpyxl.chart.BarChart()))
    assert [sheet.name for sheet in open_file(data)] == ["s"]


def test_a_web_page_is_laid_out_as_in_excel():
    page = """<!DOCTYPE html><meta charset="Shift_JIS"><title>portal</title><style>td {}</style><h1>堺 <b>工場</b></h1>
        <TABLE><tr><th rowspan=2>月<th colspan="2">LPG<tr><th>kg<th>円<br>税抜
        <tr><td>4月</td><td>1,200</td><td>&nbsp;</td></tr></TABLE><p>R&amp;D"""
    assert open_file(page.encode("cp932"))[0].grid().rows == [
        ("堺 工場", "", ""),
        ("月", "LPG", "LPG"),
        ("月", "kg", "円 税抜"),
        ("4月", "1,200", ""),
        ("R&D", "", ""),
    ]


@pytest.mark.parametrize(
    ("data", "key"),
    [
        (zipped({"a.csv": "a,b"}), "archive"),
        (gzip.compress(b"a,b", mtime=0), "archive"),
        (b"7z\xbc\xaf\x27\x1c", "archive"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not_text"),
        (b"%PDF-1.7\na,b\n", "not_text"),
        (xlsx_sample()[:3000], "cut_off"),
        (b"PAR1" + bytes(50), "cut_off"),
        ("炉,数量\n加熱炉".encode()[:-1], "cut_off"),
        (b"<html><table><tr><td>1</td><td>51", "cut_off"),
        (b"<html><body>Please log in</body></html>", "no_html_table"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_gives_no_cells_says_why(data, key):
    assert refusal(data) == key


@pytest.mark.parametrize(
    ("ending", "is_cut_off"),
    [
        ("2024-07,lp", True),
        ("2024-07,lpg,5" + "\0" * 9, True),
        ("\0" * 4000, True),
        ("2024-07,lpg,5", False),
        ("Total,9", False),
        ("\0" * 9, False),
    ],
    ids=range(6),
)
def test_a_last_line_that_stops_short(ending, is_cut_off):
    text = "month,fuel,kg\n2024-04,lpg,2\n2024-05,lpg,3\n2024-06,lpg,4\n" + ending
    assert open_file(text.encode()).grid().is_cut_off is is_cut_off


def test_the_row_limit_is_checked_before_parsing(monkeypatch):
    monkeypatch.setattr(delimited, "MAX_ROWS", 3)
    monkeypatch.setattr(delimited.pl, "read_csv", None)
    assert refusal(b"a,b\n1,2\n3,4\n5,6") == "rows"


def test_error_cells():
    assert all(map(is_error, ["#REF!", "#N/A", "#DIV/0!", "#NAME?", "#BEZUG!", "#¡VALOR!", "#####", "Err:502", "=?"]))
    assert not any(map(is_error, ["#2 Oil", "#1", "#A", "# note!", "=1+1"]))


PLANTS = {
    "cp932": [
        "事業所,炉,燃料,数量",
        "川崎",
        "堺",
        "ｶﾜｻｷ",
        "ﾌﾟﾛﾊﾟﾝｶﾞｽ,ﾊﾞﾙｸ",
        "鷺羽台",
        "饗庭",
        "灯油",
        "㍑",
        "A重油",
        "ｹｲﾕ",
    ],
    "euc_jp": ["事業所,炉,燃料,数量", "名古屋工場", "さいたま", "灯油"],
    "gbk": ["工厂,日期,燃料,数量,单位", "苏州工厂,加热炉", "天然气", "柴油", "上海", "无锡,熔炼炉"],
    "cp949": ["사업장,연료,사용량,단위", "울산공장,가열로", "도시가스", "경유", "부산", "창원"],
    "big5": ["廠區,燃料,數量,單位", "高雄廠,加熱爐", "天然氣", "柴油", "桃園"],
    "tis-620": ["โรงงาน,เชื้อเพลิง,ปริมาณ", "ระยอง", "ก๊าซธรรมชาติ", "น้ำมันเตา", "ชลบุรี"],
    "cp1252": ["Mühlenbrück-Süd,Härteofen", "Coût,€,m³", "Fundição", "Cañada,°C", "£"],
    "cp1250": ["Zakład,Ilość,Miesiąc", "Łódź", "Spotřeba,Množství,Měsíc", "Wrocław"],
    "cp1254": ["Doğalgaz,Fırın,Tüketim"],
}


@pytest.mark.parametrize(("encoding", "words"), [(page, words) for page in PLANTS for words in PLANTS[page]])
def test_text_is_read_in_its_own_code_page(encoding, words):
    text = f"site,quantity\n{words},5\n"
    assert open_file(text.encode(encoding)).text.decode() == text


@pytest.mark.parametrize(("encoding", "words"), [("cp1251", "Завод,Топливо"), ("cp1253", "Καύσιμο"), ("gbk", "邯郸")])
def test_text_that_fits_no_code_page_needs_its_encoding_named(encoding, words):
    data = f"site,quantity\n{words},5\n".encode(encoding)
    assert refusal(data) == "encoding"
    assert words in open_file(data, encoding).text.decode()
