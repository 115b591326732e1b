"""Excel 97-2003 workbooks (.xls), through xlrd, which also tells errors and percentages."""

import io
from functools import partial

import xlrd

from fuelswitch.pipelines.ingest.containers.grid import Form, Sheet, Unreadable
from fuelswitch.pipelines.ingest.containers.sheets import (
    Content,
    as_percent,
    cell_text,
    is_percent_format,
    lazy_sheet,
    reporting_damage,
)


def xls_sheets(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:  # an .xlsx with a password is wrapped like an .xls
        raise Unreadable("password")
    with reporting_damage():
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
    form = Form("Excel", counts_from_1904=book.datemode == 1)
    # xlrd's public way to learn that a sheet is hidden is to load it.
    hidden = vars(book)["_sheet_visibility"]
    return [
        lazy_sheet(name, form, partial(_content, book, at), is_hidden=hidden[at] != 0)
        for at, name in enumerate(book.sheet_names())
    ]


def _content(book: xlrd.Book, index: int) -> Content:
    sheet = book.sheet_by_index(index)
    cells = (((row, column), cell) for row in range(sheet.nrows) for column, cell in enumerate(sheet.row(row)))
    return Content(
        texts={at: text for at, cell in cells if (text := _text(cell, book))},
        merged=[((top, left), (below - 1, past - 1)) for top, below, left, past in sheet.merged_cells],
    )


def _text(cell: xlrd.sheet.Cell, book: xlrd.Book) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(int(cell.value), "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_text(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 1 <= float(cell.value) < 2_900_000:
        return cell_text(xlrd.xldate_as_datetime(float(cell.value), book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index or 0].format_key)
        if style and is_percent_format(style.format_str or ""):
            return as_percent(float(cell.value))
    return cell_text(cell.value)
