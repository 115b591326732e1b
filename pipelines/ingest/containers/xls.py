"""Excel 97-2003 workbooks (.xls), through xlrd, which also tells errors and percentages."""

import io

import xlrd

from fuelswitch.pipelines.ingest.containers.grid import Form, Grid, Unreadable
from fuelswitch.pipelines.ingest.containers.sheets import as_percent, cell_text, is_percent_format, sheet_grid


def read_xls(data: bytes) -> list[Grid]:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        sheets = [(s, [[_text(cell, book) for cell in row] for row in s.get_rows()]) for s in book.sheets()]
    except Exception as error:  # xlrd reports damage with whichever exception its parser happens on
        raise Unreadable("damaged", reason=str(error)) from error
    return [
        sheet_grid(
            rows,
            [((top, left), (below - 1, past - 1)) for top, below, left, past in sheet.merged_cells],
            Form("Excel", counts_from_1904=book.datemode == 1),
            sheet.name,
            is_hidden=sheet.visibility != 0,
        )
        for sheet, rows in sheets
    ]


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
