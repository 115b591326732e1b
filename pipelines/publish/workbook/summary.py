"""The first sheet: the portfolio's totals, live beside the published ones, and how to read the rest."""

from typing import Any

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.workbook.cells import LINE_HEIGHT, CellWriter, Role, Style
from fuelswitch.pipelines.publish.workbook.columns import TOTALS, total
from fuelswitch.pipelines.publish.workbook.grid import Ranges
from fuelswitch.pipelines.publish.workbook.limits import cuts
from fuelswitch.pipelines.publish.workbook.rows import for_reader
from fuelswitch.schemas.issues import worded
from fuelswitch.schemas.messages import say

_FIRST_ROW = 4
_COLOURS: tuple[Role, ...] = ("input", "formula", "choice", "fixed")
_NOTES = {"sheets": 3, "totals": 2, "methods": 3, "sorting": 2, "limits": 2}  # and the lines that each takes


def _formulas() -> dict[str, str]:
    baseline = "{results[baseline_co2_t]}"
    ok_baseline = f"SUMIFS({baseline},{{results[is_ok]}},1)"
    # A furnace whose coke is unrecorded has a reduction but no baseline, and would inflate the percentage.
    comparable = f'SUMIFS({{results[co2_reduction_t]}},{{results[is_ok]}},1,{baseline},"<1E+300")'
    started = "SUMIFS({results[co2_reduction_t]},{results[is_ok]},1,{results[is_started]},1)"
    return {
        "furnace_count": "=COUNT({results[no]})",
        "ok_count": "=SUM({results[is_ok]})",
        "costed_count": "=SUM({results[is_costed]})",
        **{name: total(name, flag, by_site=False) for name, flag in TOTALS.items()},
        "co2_reduction_pct": f'=IF({ok_baseline}>0,100*{comparable}/{ok_baseline},"")',
        "started_reduction_t": f'=IF(SUM({{results[is_ok]}})>0,{started},"")',
        "all_baseline_co2_t": f'=IF(COUNT({baseline})>0,SUM({baseline}),"")',
    }


def write_summary(writer: CellWriter, results: Results, ranges: Ranges | None) -> None:
    """Without `ranges` the workbook has no other sheets, and this one only the published totals."""
    sheet, whole = writer.sheet("summary"), for_reader(results.table("portfolio"), writer).row(0, named=True)
    sheet.set_portrait()
    sheet.set_column(0, 0, 58)
    sheet.set_column(1, 3, 19)
    name = whole["name"] or say("summary.unnamed", writer.lang)
    writer.value(sheet, 0, 0, say("summary.title", writer.lang, name=name, as_of=results.as_of), "text", "title")
    writer.value(sheet, 1, 0, writer.word("subtitle"), "text", "note")
    for place, key in enumerate(("total", "published", "live", "difference") if ranges else ("total", "published")):
        writer.value(sheet, _FIRST_ROW - 1, place, writer.word(f"summary.{key}"), "text", "header")
    for row, (figure, formula) in enumerate(_formulas().items(), start=_FIRST_ROW):
        style: Style = "count" if figure.endswith("_count") else "amount"
        writer.value(sheet, row, 0, writer.word(f"column.{figure}").replace("\n", " "), "text")
        writer.value(sheet, row, 1, whole[figure], style)
        if ranges:
            writer.formula(sheet, row, 2, formula.format(**ranges), whole[figure], style)
            difference = f'=IF(COUNT(B{row + 1}:C{row + 1})=2,ROUND(C{row + 1}-B{row + 1},3),"")'
            writer.formula(sheet, row, 3, difference, None if whole[figure] is None else 0, style)

    row += 2
    for message in worded(cuts(results), writer.lang)["message"]:
        row = _note(writer, sheet, row, message, 4)
    if ranges:
        writer.value(sheet, row, 0, writer.word("summary.how"), "text", "heading")
        for role in _COLOURS:
            row += 1
            writer.value(sheet, row, 0, writer.word(f"colour.{role}"), "text", role)
        row += 2
        for key, lines in _NOTES.items():
            row = _note(writer, sheet, row, writer.word(f"note.{key}"), lines)


def _note(writer: CellWriter, sheet: Any, row: int, text: str, lines: int) -> int:
    """A merged cell does not grow with its text, so it is given its height."""
    sheet.merge_range(row, 0, row, 3, "", writer.format("prose", "note"))
    writer.value(sheet, row, 0, text, "prose", "note")
    sheet.set_row(row, LINE_HEIGHT * lines + 6)
    return row + 1
