"""How much a workbook holds, and the warnings for what it leaves out."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.issues import finding, gathered

# Each furnace's formulas search all the fuel rows, so the time to recalculate grows with the square of this.
MOST_FURNACES = 2_000
MOST_ROWS = 10_000
_LISTS = ("monitoring", "eligibility", "issues")
# These warnings join the issues after they are counted, and so have no part in the count.
_IS_CUT = pl.col("code") == "output_cut"


def _height(table: pl.LazyFrame) -> int:
    return int(table.select(pl.len()).collect().item())


def is_too_large(results: Results) -> bool:
    return _height(results.tables["furnaces"]) > MOST_FURNACES


def first_rows(results: Results, name: str) -> pl.DataFrame:
    """As much of a list as its sheet shows."""
    table = results.tables[name]
    if name == "issues":
        return table.filter(_IS_CUT | ((~_IS_CUT).cum_sum() <= MOST_ROWS)).collect()
    return table.head(MOST_ROWS).collect()


def cuts(results: Results) -> pl.DataFrame:
    if is_too_large(results):
        count = _height(results.tables["furnaces"])
        return finding("output_cut.workbook", count=f"{count:,}", limit=f"{MOST_FURNACES:,}")
    tables = results.tables | {"issues": results.tables["issues"].filter(~_IS_CUT)}
    return gathered(
        finding("output_cut.sheet", table=name, count=f"{count:,}", limit=f"{MOST_ROWS:,}")
        for name in _LISTS
        if (count := _height(tables[name])) > MOST_ROWS
    )
