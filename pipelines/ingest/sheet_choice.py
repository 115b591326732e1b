"""Which of a file's sheets are read, and what is said about the others."""

from typing import NamedTuple

from fuelswitch.pipelines.ingest.containers.grid import Grid, rows_of
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.shapes.header_rows import SEARCHED_ROWS
from fuelswitch.pipelines.ingest.shapes.headings import Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS
from fuelswitch.pipelines.ingest.shapes.names import sheet_label
from fuelswitch.pipelines.ingest.shapes.sections import Section, sections_of
from fuelswitch.pipelines.ingest.shapes.surroundings import time_in


class Sheet(NamedTuple):
    """A sheet with its tables, or with the finding that says why it has none."""

    grid: Grid
    sections: list[Section]
    key: str | None
    details: dict[str, str]


def chosen_sheets(grids: list[Grid], file: str, reader: Headings) -> list[Sheet]:
    wanted = {plain(name).casefold() for name in reader.lexicon.settings.sheets or ()}
    listed = [grid.sheet for grid in grids if plain(grid.sheet or "").casefold() in wanted]
    if wanted and not listed and len(grids) > 1 and reader.is_purchases:
        names = ", ".join(grid.sheet or "" for grid in grids)
        return [Sheet(Grid(grids[0].cells, grids[0].form), [], "unreadable_file.no_sheet", {"sheets": names})]
    sheets = []
    for grid in grids:
        if listed and grid.sheet not in listed:
            sheets.append(Sheet(grid, [], "not_read.unlisted_sheet", {}))
        elif grid.is_hidden and not listed:
            sheets.append(Sheet(grid, [], "not_read.hidden_sheet", {}))
        else:
            sheets.append(Sheet(grid, sections_of(grid.cells, reader), None, {}))
    # A sheet of totals, a budget or an example would be added to the records beside it.
    asides = [at for at, grid in enumerate(grids) if pattern("aside_sheet").search(sheet_label(grid.sheet or ""))]
    if asides and reader.has_periods and not listed:
        times = [time_in([grid.sheet or ""], reader.lexicon) for grid in grids]
        recorded = {times[at] for at, sheet in enumerate(sheets) if at not in asides and _is_table(sheet, reader)}
        for at in asides:
            # 2024年度集計 may be all that is left of its year.
            if sheets[at].sections and recorded and (not times[at] or recorded & {None, times[at]}):
                sheets[at] = Sheet(sheets[at].grid, [], "not_read.aside_sheet", {})
    # Beside a real table, a sheet that merely lists sites or fuels is not a broken one.
    has_table = any(_is_table(sheet, reader) for sheet in sheets)
    has_any = has_table or any(sheet.sections for sheet in sheets)
    fullest = max((sheet for sheet in sheets if not sheet.key), key=lambda s: s.grid.cells.height, default=None)
    for at, sheet in enumerate(sheets):
        if sheet.key or _is_table(sheet, reader) or (sheet.sections and not has_table):
            continue
        if (sheet is fullest and not has_any and not file.lower().endswith(".txt")) or sheet.grid.sheet in listed:
            sheets[at] = Sheet(sheet.grid, [], "missing_column.no_header", _about_header(sheet.grid, reader))
        else:
            sheets[at] = Sheet(sheet.grid, [], "not_read.no_table", {})
    return sheets


def _is_table(sheet: Sheet, reader: Headings) -> bool:
    names = {name for section in sheet.sections for name in section.layout.names}
    if reader.has_periods:
        return len(names) > 1 and ("quantity" in names or (len(names) > 2 and bool(names & set(TIME_COLUMNS))))
    needed = {name for name, column in reader.contract.columns.items() if not column.nullable}
    return len(names) > 1 and needed - {"site_id"} <= names


def _about_header(grid: Grid, reader: Headings) -> dict[str, str]:
    likely = max(rows_of(grid.cells.head(SEARCHED_ROWS)), key=lambda row: len(set(row) - {""}), default=())
    needed = [name for name, column in reader.contract.columns.items() if not column.nullable or name == "quantity"]
    return {"found": ", ".join(cell[:30] for cell in likely[:12] if cell) or "-", "needed": ", ".join(needed)}
