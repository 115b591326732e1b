"""What has arrived: the grid of furnaces by months."""

from fuelswitch.pipelines.analysis.closing.grid import SIGNS, CoverageCell, coverage_grid
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.pipelines.publish.report.parts import GridCell, MonthGrid, ReportSection
from fuelswitch.schemas.messages import say

_MOST_ROWS = 40


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    grid = coverage_grid(results.tables["coverage"], _MOST_ROWS)
    if not grid.rows:
        return None
    rows = [(clipped(row.furnace_id), t.site(row.site_id), [_cell(c, t) for c in row.cells]) for row in grid.rows]
    columns = [
        (t.month_names[month.month - 1], str(month.year) if month == grid.months[0] or month.month == 1 else "")
        for month in grid.months
    ]
    legend = [_cell(CoverageCell(state, is_overdue=False), t) for state in SIGNS]
    legend.append(GridCell("!", "overdue", say("coverage.overdue", t.lang)))
    overdue = t("arrivals.overdue", furnaces=t.count("furnace", grid.overdue_count))
    requests = t("arrivals.requests", sites=t.count("site", len(results.requests))) if results.requests else None
    notes = [t("arrivals.due")]
    if undated := results.table("portfolio")["furnace_count"].item() - grid.furnace_count:
        notes.insert(0, t("arrivals.undated", furnaces=t.count("furnace", undated)))
    if grid.furnace_count > len(rows):
        notes.insert(0, t("arrivals.cut", shown=len(rows), count=figure(grid.furnace_count)))
    return ReportSection(
        "arrivals",
        lead=t.sentences(overdue if grid.overdue_count else t("arrivals.none_overdue"), requests),
        grid=MonthGrid(columns, rows, legend),
        notes=notes,
    )


def _cell(cell: CoverageCell | None, t: LocaleFormatter) -> GridCell:
    if cell is None:
        return GridCell("", "", say("coverage.not_in_service", t.lang))
    sign, meaning = SIGNS[cell.state], say(f"coverage.{cell.state}", t.lang)
    if cell.is_overdue:
        return GridCell(f"{sign}!", "overdue", t.listed([meaning, say("coverage.overdue", t.lang)]))
    return GridCell(sign, cell.state, meaning)
