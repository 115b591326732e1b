"""Compares a run with the one that the history has before it."""

from dataclasses import replace
from functools import partial

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.analysis.changes import RunTables, changes_between
from fuelswitch.pipelines.analysis.closing.gone_sites import with_gone_sites
from fuelswitch.pipelines.analysis.closing.owed import stalled_sites
from fuelswitch.pipelines.analysis.closing.requests import with_requests
from fuelswitch.pipelines.analysis.closing.restatements import MonthlyTables, restatements_between
from fuelswitch.pipelines.analysis.missing_sites import gone_sites, missing_sites
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.disk import retried
from fuelswitch.pipelines.publish.output_folder import OutputFolder, month_name
from fuelswitch.pipelines.publish.tables import scan_parquet
from fuelswitch.schemas.closing import COVERAGE, EMISSIONS, RESTATEMENTS
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.issues import Refusal, finding
from fuelswitch.schemas.outputs import CHANGES, FUELS, FURNACES, ISSUES, MONTHLY, PORTFOLIO, SITES


def with_comparison(results: Results, out: OutputFolder) -> Results:
    """Add `changes`, `restatements` and the `missing_site` warnings, if there is a run to compare with."""
    this_month = month_name(results.as_of)
    # The last earlier month, so that a rerun keeps its explanation. Failing that, the run before in this month.
    if not (months := out.months()):
        return results
    month = max((month for month in months if month < this_month), default=months[0])
    stored = partial(_stored, out, month)
    earlier_sites, earlier_totals = stored(SITES), stored(PORTFOLIO).row(0, named=True)
    if _is_another_portfolio(earlier_sites, earlier_totals["name"], results):
        return results.with_findings(finding("other_portfolio", since=str(earlier_totals["as_of"])))
    if month > this_month:
        return results

    before = RunTables(stored(FURNACES), stored(FUELS))
    changes = changes_between(before, RunTables(results.table("furnaces"), results.table("fuels")))
    results = _with_restatements(results.with_table(changes, CHANGES), before.furnaces, out, month)
    sites = results.table("sites")
    gone = gone_sites(earlier_sites, sites, *(_if_stored(out, month, table) for table in (ISSUES, EMISSIONS)))
    missing = missing_sites(earlier_sites, sites, gone, results.awaited, results.as_of)
    if missing.height:
        results = with_gone_sites(results.with_findings(missing), gone)
        results = with_requests(results, {"stalled": stalled_sites(results)})
    return replace(results, earlier_totals=earlier_totals)


def _is_another_portfolio(sites: pl.DataFrame, name: str | None, results: Results) -> bool:
    """Two companies may each have a site of one name, so under another name most of the sites must be the same."""
    shared = sites.join(results.table("sites"), on="site_id", how="semi").height
    is_renamed = name is not None and name != results.settings.name
    return shared == 0 or (is_renamed and 2 * shared < sites.height)


def _with_restatements(results: Results, furnaces: pl.DataFrame, out: OutputFolder, month: str) -> Results:
    """The history's `monthly` is large and may have been deleted to save room, so its loss is only a warning."""
    monthly, coverage = (out.history_table(name, month) for name in ("monthly", "coverage"))

    def restated() -> pl.DataFrame:
        covered = scan_parquet(coverage, COVERAGE) if coverage.is_file() else empty(COVERAGE).lazy()
        now = MonthlyTables(results.table("furnaces"), results.tables["monthly"], results.tables["coverage"])
        return restatements_between(MonthlyTables(furnaces, scan_parquet(monthly, MONTHLY), covered), now)

    try:
        rows = retried(restated)
    except (OSError, pl.exceptions.PolarsError):
        return results.with_findings(finding("not_read.history", earlier=month))
    return results.with_table(rows, RESTATEMENTS)


def _if_stored(out: OutputFolder, month: str, contract: DataFrameSchema) -> pl.LazyFrame:
    """Empty for a month that an earlier release stored without the table."""
    is_stored = out.history_table(str(contract.name), month).is_file()
    return (_stored(out, month, contract) if is_stored else empty(contract)).lazy()


def _stored(out: OutputFolder, month: str, contract: DataFrameSchema) -> pl.DataFrame:
    path = out.history_table(str(contract.name), month)
    try:
        return retried(lambda: scan_parquet(path, contract).collect())
    except (OSError, pl.exceptions.PolarsError) as error:
        raise Refusal("publish.damaged_history", path=path) from error
