"""The stage that closes the month: it finishes `coverage`, and adds `emissions`, `progress` and the requests."""

from dataclasses import replace

import polars as pl

from fuelswitch.pipelines.analysis.closing.coverage import last_awaited_months
from fuelswitch.pipelines.analysis.closing.emissions import emissions
from fuelswitch.pipelines.analysis.closing.owed import late_furnaces, late_records, owed_by_sites
from fuelswitch.pipelines.analysis.closing.progress import progress, usable_targets
from fuelswitch.pipelines.analysis.closing.requests import site_contacts, with_requests
from fuelswitch.pipelines.analysis.closing.service import not_closed
from fuelswitch.pipelines.analysis.tables.figures import Figures
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.ingest.batches.ledger import Ledger
from fuelswitch.schemas.closing import EMISSIONS, PROGRESS
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.months import fiscal_year_of


def close_month(results: Results, figures: Figures, ledger: Ledger) -> Results:
    """It comes after the decisions, since `progress` needs the best plan."""
    furnaces, start_month = figures.furnaces, results.settings.fiscal_year_start_month
    tables = dict(results.tables)
    sums, covered, unregistered = (
        tables.pop(name).collect() for name in ("site_sums", "covered_furnaces", "unregistered")
    )
    awaited = last_awaited_months(tables["coverage"])
    results = replace(results, tables=tables | {"coverage": tables["coverage"].drop("is_awaited")}, awaited=awaited)
    emitted = emissions(sums, covered, furnaces, unregistered, figures.reference.this_month, start_month)
    results = results.with_table(emitted, EMISSIONS)

    targets, stray_targets = usable_targets(figures.reference.targets, furnaces["site_id"])
    if targets.height:
        this_year = fiscal_year_of(results.as_of, start_month)
        unknown = pl.concat([unregistered, not_closed(results.table("issues"))], how="vertical_relaxed")
        path = progress(
            targets, results.table("emissions"), furnaces, unknown, results.table("options"), this_year, start_month
        )
        results = results.with_table(path, PROGRESS)

    late = late_furnaces(results, furnaces)
    contacts, unknown_languages = site_contacts(furnaces, results.lang)
    if (found := gathered([stray_targets, late_records(late), unknown_languages])).height:
        results = results.with_findings(found)
    return with_requests(replace(results, contacts=contacts), owed_by_sites(results, furnaces, late, ledger))
