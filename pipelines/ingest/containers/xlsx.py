"""Excel workbooks (.xlsx). calamine gives the values; what it hides is looked up in the sheet's XML."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fuelswitch.pipelines.ingest.containers.grid import (
    MAX_COLUMNS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
    Form,
    Grid,
    Unreadable,
    check_limit,
)
from fuelswitch.pipelines.ingest.containers.sheets import as_percent, cell_text, is_percent_format, sheet_grid

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FAULTS = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, OSError)


def read_xlsx(data: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_limit("unpacked", sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES)
            return list(_grids(data, archive))
    except (*_FAULTS, LookupError, ValueError, OverflowError, RuntimeError) as error:
        raise Unreadable("damaged", reason=str(error)) from error


def _grids(data: bytes, archive: zipfile.ZipFile) -> Iterator[Grid]:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def part(name: str) -> bytes:
        return archive.read(members[f"xl/{name}".lower()])

    book = ElementTree.fromstring(part("workbook.xml"))
    links = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(part("_rels/workbook.xml.rels"))}
    paths = {
        sheet.get("name"): links[next(value for name, value in sheet.items() if name.endswith("}id"))]
        for sheet in book.iterfind(".//{*}sheet")
    }
    is_1904 = any(setup.get("date1904") in ("1", "true") for setup in book.iterfind("{*}workbookPr"))
    percent_styles = _percent_styles(part("styles.xml")) if "xl/styles.xml" in members else set()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        xml = part(str(PurePosixPath(paths[about.name])).removeprefix("/").removeprefix("xl/"))
        height, width = _extent(xml)
        sheet = workbook.get_sheet_by_name(about.name)
        rows = [[cell_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        if marks := list(_marks(xml, percent_styles)):
            rows += [[] for _ in range(height - len(rows))]
            rows = [row + [""] * (width - len(row)) for row in rows]
        for row, column, text in marks:
            rows[row][column] = text
        form, is_hidden = Form("Excel", counts_from_1904=is_1904), about.visible != SheetVisibleEnum.Visible
        yield sheet_grid(rows, sheet.merged_cell_ranges or [], form, about.name, is_hidden=is_hidden)


def _extent(xml: bytes) -> tuple[int, int]:
    """Checked first, because one stray cell in the far corner would have the whole rectangle allocated."""
    filled = _FILLED.findall(xml)
    height = max(map(int, {row for _, row in filled}), default=0)
    width = max(map(_column_number, {column for column, _ in filled}), default=0)
    check_limit("columns", width, MAX_COLUMNS)
    check_limit("cells", height * width, MAX_SHEET_CELLS)
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _percent_styles(xml: bytes) -> set[bytes]:
    styles = ElementTree.fromstring(xml)
    own = {f.get("numFmtId") for f in styles.iterfind("{*}numFmts/*") if is_percent_format(f.get("formatCode", ""))}
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(at).encode() for at, style in cell_styles if style.get("numFmtId") in {"9", "10", *own}}


def _marks(xml: bytes, percent_styles: set[bytes]) -> Iterator[tuple[int, int, str]]:
    """Cells whose value alone misleads: errors and uncalculated formulas look blank, and 55% looks like 0.55."""
    if not (b't="e"' in xml or _FORMULA.search(xml) or any(b's="%s"' % style in xml for style in percent_styles)):
        return
    for opening, content in _CELL.findall(xml):
        about = dict(_ATTRIBUTE.findall(opening))
        place, value, kind = about.get(b"r"), _VALUE.search(content), about.get(b"t", b"n")
        if kind == b"e":
            text = value[1].decode() if value else "#N/A"
        elif kind == b"n" and not value and _FORMULA.search(content):
            text = "=?"
        elif kind == b"n" and value and about.get(b"s") in percent_styles:
            text = as_percent(float(value[1]))
        else:
            continue
        if place:
            letters = place.rstrip(b"0123456789")
            yield int(place[len(letters) :]) - 1, _column_number(letters) - 1, text
