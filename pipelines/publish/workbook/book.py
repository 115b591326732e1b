"""The sheets, in order."""

from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.workbook.cells import CellWriter
from fuelswitch.pipelines.publish.workbook.grid import ranges_of, write_table
from fuelswitch.pipelines.publish.workbook.limits import is_too_large
from fuelswitch.pipelines.publish.workbook.result_sheet import write_result_sheet
from fuelswitch.pipelines.publish.workbook.rows import sheet_rows
from fuelswitch.pipelines.publish.workbook.summary import write_summary

_FONTS = {"en": "Calibri", "ja": "Yu Gothic"}


def write_workbook(results: Results, path: Path) -> None:
    # In memory, so that a full disk is a plain OSError from the last line, and no temporary file holds the data.
    content = BytesIO()
    font = {"font_name": _FONTS[results.lang], "font_size": 10}
    with Workbook(content, {"in_memory": True, "default_format_properties": font}) as book:
        writer = CellWriter(book, results.lang, results.settings.currency)
        if is_too_large(results):
            write_summary(writer, results, None)
        else:
            tables, ranges = sheet_rows(results, writer), ranges_of(writer)
            write_summary(writer, results, ranges)
            write_result_sheet(writer, tables, ranges)
            for name, rows in tables.items():
                write_table(writer, name, rows, ranges)
    path.write_bytes(content.getvalue())
