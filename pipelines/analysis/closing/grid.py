"""The `coverage` table as a grid of furnaces by months, for any page that shows it."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from fuelswitch.schemas.closing import IS_LACKING

_FURNACE = ["site_id", "furnace_id"]
# A sign for each state, so that colour is never the only one. Their words are `coverage.STATE` in the wording.
SIGNS = {"received": "●", "between_loads": "·", "partial": "◐", "missing": "○"}


@dataclass(frozen=True)
class CoverageCell:
    state: str
    is_overdue: bool


@dataclass(frozen=True)
class CoverageRow:
    site_id: str
    furnace_id: str
    # One for each of the grid's months. None where the furnace was not in service.
    cells: list[CoverageCell | None]


@dataclass(frozen=True)
class CoverageGrid:
    months: list[date]
    rows: list[CoverageRow]
    # Of the whole table, which may have more furnaces than `rows`.
    furnace_count: int
    overdue_count: int


def coverage_grid(coverage: pl.LazyFrame, most_rows: int) -> CoverageGrid:
    """In the order of sites and furnaces. Where they do not all fit, those that lack most are kept."""
    counts = coverage.group_by(_FURNACE).agg(overdue=pl.col("is_overdue").sum(), lacking=IS_LACKING.sum())
    furnaces = counts.collect(engine="streaming")
    kept = furnaces.top_k(most_rows, by=["overdue", "lacking", *_FURNACE], reverse=[False, False, True, True])
    shown = coverage.join(kept.lazy(), on=_FURNACE, how="semi").sort(_FURNACE).collect(engine="streaming")
    months = shown["month"].unique().sort().to_list()
    rows = []
    for (site_id, furnace_id), own in shown.partition_by(_FURNACE, as_dict=True).items():
        cells = {month: CoverageCell(*cell) for month, *cell in own["month", "state", "is_overdue"].iter_rows()}
        rows.append(CoverageRow(site_id, furnace_id, [cells.get(month) for month in months]))
    return CoverageGrid(months, rows, furnaces.height, furnaces.filter(pl.col("overdue") > 0).height)
