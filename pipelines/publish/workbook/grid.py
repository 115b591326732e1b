"""Writing a sheet that is a table."""

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from fuelswitch.pipelines.publish.workbook.cells import LINE_HEIGHT, CellWriter, Role
from fuelswitch.pipelines.publish.workbook.column import Column
from fuelswitch.pipelines.publish.workbook.columns import TABLES

Ranges = dict[str, dict[str, str]]
_MOST_LINES = 25
_FROZEN = ("site_id", "furnace_id")


def _letters(columns: tuple[Column, ...]) -> dict[str, str]:
    return {column.name: xl_col_to_name(place) for place, column in enumerate(columns)}


def ranges_of(writer: CellWriter) -> Ranges:
    """Each table's columns as a formula names them. Whole columns, so that a row added by hand counts."""
    return {
        table: {
            name: f"'{writer.word(f'sheet.{table}')}'!${letter}:${letter}" for name, letter in _letters(columns).items()
        }
        for table, columns in TABLES.items()
    }


def write_table(writer: CellWriter, name: str, rows: pl.DataFrame, ranges: Ranges) -> None:
    columns, sheet = TABLES[name], writer.sheet(name)
    own = {name: f"${letter}{{0}}" for name, letter in _letters(columns).items()}
    headers = [writer.word(f"column.{column.label or column.name}") for column in columns]
    rows = rows.with_columns(always=True)
    for place, column in enumerate(columns):
        sheet.set_column(place, place, column.width)
        writer.value(sheet, 0, place, headers[place], "text", "header")
        formula = column.formula.format(**own, **ranges) if column.formula else None
        otherwise: Role = "fixed" if formula or column.input_if else "plain"
        cells = zip(
            rows[column.name].to_list(),
            rows[column.live_if or "always"].to_list(),
            rows[column.input_if or "always"].to_list(),
            strict=True,
        )
        for row, (value, is_live, is_input) in enumerate(cells, start=1):
            if formula and is_live:
                writer.formula(sheet, row, place, formula.format(row + 1), value, column.style)
            elif column.input_if and is_input:
                writer.value(sheet, row, place, value, column.style, "input")
            elif value is not None or name != "records":  # Most cells of the records are blank.
                writer.value(sheet, row, place, value, column.style, otherwise if value else "plain")
    for row, lines in enumerate(_lines_of_rows(columns, headers, rows)):
        if lines > 1:
            sheet.set_row(row, LINE_HEIGHT * min(lines, _MOST_LINES))
    sheet.freeze_panes(1, max((place + 1 for place, column in enumerate(columns) if column.name in _FROZEN), default=0))
    sheet.autofilter(0, 0, rows.height, len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _lines_of_rows(columns: tuple[Column, ...], headers: list[str], rows: pl.DataFrame) -> list[int]:
    """How many lines each row's wrapped text takes, the header first. Not every viewer fits a row by itself."""

    def lines(text: pl.Expr, width: pl.Expr | int) -> pl.Expr:
        # A Japanese letter is three bytes long and two letters wide.
        return ((text.str.len_bytes() + text.str.len_chars()) / 2 / (width - 2)).ceil().cast(pl.Int32)

    heads = pl.DataFrame({"text": headers, "width": [column.width for column in columns]}).with_row_index()
    heads = heads.with_columns(pl.col("text").str.split("\n")).explode("text")
    heads = heads.group_by("index").agg(lines(pl.col("text"), pl.col("width")).sum())
    prose = [lines(pl.col(column.name), column.width) for column in columns if column.style == "prose"]
    return [max(heads["text"]), *rows.with_columns(lines=pl.max_horizontal(1, *prose))["lines"]]
