"""How much a workbook holds, and the warnings for what it leaves out."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.issues import finding, gathered
from fuelswitch.schemas.outputs import RECORDS

# Each furnace's formulas search all the fuel rows, so the time to recalculate grows with the square of this.
MOST_FURNACES = 2_000
MOST_ROWS = 10_000
# A record has some forty cells, and each fuel's sums search all records.
MOST_RECORDS = 5_000
LISTS = (
    "monitoring",
    "monitoring_yearly",
    "eligibility",
    "emissions",
    "progress",
    "coverage",
    "restatements",
    "issues",
)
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


def shown_records(results: Results) -> pl.DataFrame:
    """The records of as many whole sites as fit, since a part of a site's would not add up to its figures."""
    if "records" not in results.tables:
        return empty(RECORDS)
    return (
        results.tables["records"]
        .join(_sites_that_fit(results).lazy(), on="site_id", how="semi", nulls_equal=True)
        .collect()
    )


def _sites_that_fit(results: Results) -> pl.DataFrame:
    sites = results.tables["records"].group_by("site_id").len().sort("site_id", nulls_last=True).collect()
    return sites.filter(pl.col("len") <= MOST_RECORDS).filter(pl.col("len").cum_sum() <= MOST_RECORDS)


def _records_cut(results: Results) -> list[pl.DataFrame]:
    if "records" not in results.tables or (count := _height(results.tables["records"])) <= MOST_RECORDS:
        return []
    shown = _sites_that_fit(results)["len"].sum()
    return [finding("output_cut.records", count=f"{count:,}", limit=f"{shown:,}")]


def cuts(results: Results) -> pl.DataFrame:
    if is_too_large(results):
        count = _height(results.tables["furnaces"])
        return finding("output_cut.workbook", count=f"{count:,}", limit=f"{MOST_FURNACES:,}")
    tables = results.tables | {"issues": results.tables["issues"].filter(~_IS_CUT)}
    lists = (
        finding("output_cut.sheet", table=name, count=f"{count:,}", limit=f"{MOST_ROWS:,}")
        for name in LISTS
        if (count := _height(tables[name])) > MOST_ROWS
    )
    return gathered([*lists, *_records_cut(results)])
