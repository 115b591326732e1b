"""What a file's screen shows: a window of its grid, the records of those rows, and its months as bars."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.preview import Preview, Role
from fuelswitch.schemas import months

WINDOW_ROWS, WINDOW_COLUMNS = 100, 52
_MOST_RECORDS, _MOST_CHARTS, _MOST_MONTHS = 200, 4, 120


@dataclass(frozen=True)
class Window:
    """`fields` has what each of `columns` was taken for, and `constants` what holds for the sheet's records."""

    sheet: str | None
    height: int
    width: int
    first: int
    columns: range
    fields: list[str]
    rows: list[list[Role]]
    constants: dict[str, str]
    doubted_rows: set[int]
    records: list[dict[str, Any]]


@dataclass(frozen=True)
class Chart:
    """`bars` has every month from the first to the last, with None where there is no record."""

    fuel: str
    unit: str
    is_reading: bool
    bars: list[tuple[str, float | None]]
    highest: float
    price: float | None
    currency: str | None


def window_of(view: Preview, sheet: str | None, row: int, column: int) -> Window | None:
    """The window that holds a cell. A sheet that the file lacks gives its first one with a table."""
    if not view.grids:
        return None
    if sheet not in view.grids:
        sheet = next((table.sheet for table in view.recipe.tables), next(iter(view.grids)))
    grid = view.grids[sheet]
    first = max(min(row, grid.height - 1), 0) // WINDOW_ROWS * WINDOW_ROWS
    left = max(min(column, grid.width - 1), 0) // WINDOW_COLUMNS * WINDOW_COLUMNS
    columns = range(left, min(left + WINDOW_COLUMNS, grid.width))
    rows = [cells[left : columns.stop] for cells in view.roles(sheet, first, first + WINDOW_ROWS)]
    fields = [
        next((cell.detail for cell in reversed(cells) if cell.kind in ("value", "label")), "")
        for cells in zip(*rows, strict=True)
    ]
    places = [place for table in view.recipe.tables if table.sheet == sheet for place in table.fields.items()]
    constants = {
        name: " / ".join(dict.fromkeys(place.text for own, place in places if own == name and place.text))
        for name, first_place in places
        if first_place.text
    }
    numbers = view.table.sources.filter(pl.col("source_sheet").eq_missing(sheet))["source"].to_list()
    is_shown = pl.col("source").is_in(numbers) & pl.col("source_row").is_between(first + 1, first + WINDOW_ROWS)
    doubted = set(view.table.findings.filter(is_shown, severity="error")["source_row"])
    records = view.table.rows.filter(is_shown, pl.col("fate").is_null()).sort("source_row", maintain_order=True)
    shown = records.head(_MOST_RECORDS).to_dicts()
    return Window(sheet, grid.height, grid.width, first, columns, fields, rows, constants, doubted, shown)


def charts_of(rows: pl.DataFrame) -> list[Chart]:
    """A chart for each fuel and unit, so that a column in another unit stands apart."""
    dated = rows.filter(pl.col("fate").is_null(), pl.col("period_start").is_not_null()).select(
        pl.col("fuel", "unit", "amount_currency").cast(pl.String),
        *("period_start", "period_end", "quantity", "amount"),
        value=pl.coalesce("used_quantity", "quantity", "meter_reading"),
        is_reading=pl.coalesce("used_quantity", "quantity").is_null(),
        first_month=months.month_of(pl.col("period_start")),
        last_month=months.month_of(pl.col("period_end")),
    )
    parts = dated.drop_nulls(["value", "unit"]).partition_by("fuel", "unit", "is_reading", as_dict=True)
    charts = []
    for (fuel, unit, is_reading), own in sorted(parts.items(), key=lambda part: -part[1].height)[:_MOST_CHARTS]:
        sums: dict[int, float] = dict(months.prorate(own, "value").group_by("month").agg(pl.sum("value")).rows())
        span = range(min(sums), max(sums) + 1)[-_MOST_MONTHS:]
        bars = [(f"{month // 12}-{month % 12 + 1:02}", sums.get(month)) for month in span]
        currency = own["amount_currency"][0]
        paid = own.filter(pl.col("amount_currency").eq_missing(currency)).drop_nulls(["amount", "quantity"])
        price = float(paid["amount"].sum()) / float(bought) if (bought := paid["quantity"].sum()) else None
        charts.append(Chart(fuel, unit, is_reading, bars, max(abs(value or 0) for _, value in bars), price, currency))
    return charts
