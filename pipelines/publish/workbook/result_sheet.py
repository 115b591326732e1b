"""One fuel switch at a time, laid out as the result screen of the Ministry's tool (its figure 2)."""

import polars as pl

from fuelswitch.pipelines.publish.workbook.cells import CellWriter, Style
from fuelswitch.pipelines.publish.workbook.columns import KEYS_PER_FURNACE, looked_up
from fuelswitch.pipelines.publish.workbook.grid import Ranges

_CHOICE = "$B$3"
_HEADER_ROW = 9
_ABOUT = ("site_id", "furnace_id", "method", "status", "remark")
# The tool's rows, each with the column of the results that holds its total before the change.
_ITEMS: dict[str, tuple[Style, str | None]] = {
    "fuel": ("text", None),
    "unit": ("text", None),
    "hhv_gj_per_unit": ("factor", None),
    "quantity": ("quantity", None),
    "lng_self_consumption_pct": ("factor", None),
    "co2_t": ("amount", "baseline_co2_t"),
    "co2_reduction_t": ("amount", None),
    "energy_gj": ("amount", "baseline_energy_gj"),
    "cost": ("amount", "baseline_cost"),
    "co2_t_per_unit": ("factor", None),
}


def write_result_sheet(writer: CellWriter, tables: dict[str, pl.DataFrame], ranges: Ranges) -> None:
    switches = tables["results"].filter("is_switch")
    if switches.is_empty():
        return
    sheet, first = writer.sheet("result_sheet"), switches["no"][0]
    fuels = max(2, tables["before"].select((pl.col("key") % KEYS_PER_FURNACE).max()).item())
    shown = {name: tables[name].filter(pl.col("no") == first).to_dicts() for name in ("results", "before", "after")}

    def show(row: int, column: int, table: str, name: str, style: Style, place: int = 1) -> None:
        key, keys = (_CHOICE, "no") if table == "results" else (f"{_CHOICE}*{KEYS_PER_FURNACE}+{place}", "key")
        found = looked_up(ranges[table][name], key, ranges[table][keys])
        formula = f'IFERROR(IF({found}="","",{found}),"")'
        if row > _HEADER_ROW:
            # The other methods have several fuels after the change, and this layout would show only one.
            method = looked_up(ranges["results"]["method"], _CHOICE, ranges["results"]["no"])
            formula = f'IF({method}="{switches["method"][0]}",{formula},"")'
        published = shown[table][place - 1][name] if place <= len(shown[table]) else None
        writer.formula(sheet, row, column, f"={formula}", published, style)

    sheet.set_column(0, 0, 44)
    sheet.set_column(1, fuels + 2, 29)
    writer.value(sheet, 0, 0, writer.word("result_sheet.title"), "text", "title")
    writer.value(sheet, 1, 0, writer.word("result_sheet.how"), "text", "note")
    writer.value(sheet, 2, 0, writer.word("column.no"), "text")
    writer.value(sheet, 2, 1, first, "text", "choice")
    numbers = f"='{writer.word('sheet.results')}'!$A$2:$A${tables['results'].height + 1}"
    sheet.data_validation(2, 1, 2, 1, {"validate": "list", "source": numbers})
    for row, name in enumerate(_ABOUT, start=3):
        writer.value(sheet, row, 0, writer.word(f"column.{name}"), "text")
        show(row, 1, "results", name, "text")

    before = [writer.word("result_sheet.before", place=place) for place in range(1, fuels + 1)]
    headers = [
        writer.word("result_sheet.item"),
        *before,
        writer.word("result_sheet.sum"),
        writer.word("result_sheet.after"),
    ]
    for column, header in enumerate(headers):
        writer.value(sheet, _HEADER_ROW, column, header, "text", "header")
    for row, (name, (style, summed)) in enumerate(_ITEMS.items(), start=_HEADER_ROW + 1):
        writer.value(sheet, row, 0, writer.word(f"result_sheet.{name}"), "text")
        for column in range(1, fuels + 3):
            writer.value(sheet, row, column, None, style)
        show(row, fuels + 2, "results" if name == "co2_reduction_t" else "after", name, style)
        if summed:
            show(row, fuels + 1, "results", summed, style)
        if name not in ("co2_reduction_t", "lng_self_consumption_pct"):
            for place in range(1, fuels + 1):
                show(row, place, "before", name, style, place)
