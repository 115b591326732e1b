"""The summary's lines on closing the month: last year's emissions, corrected months and whom to chase."""

from pathlib import Path

import polars as pl

from fuelswitch.pipelines.analysis.closing.progress import yearly_actuals
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.interfaces.terminal.figures import whole
from fuelswitch.pipelines.publish.output_folder import REQUESTS
from fuelswitch.schemas.messages import say
from fuelswitch.schemas.months import fiscal_year_of


def closing_lines(results: Results, folder: Path) -> list[str]:
    """`folder` is where the run was published."""
    lang, lines = results.lang, _emitted(results)
    if (restated := results.table("restatements")).height:
        lines.append(say("closing.restated", lang, since=restated["previous_as_of"][0], count=whole(restated.height)))
    if results.requests:
        lines.append(say("closing.requests", lang, count=whole(len(results.requests)), folder=folder / REQUESTS))
    return lines


def _emitted(results: Results) -> list[str]:
    year = fiscal_year_of(results.as_of, results.settings.fiscal_year_start_month) - 1
    all_sites = pl.col("site_id").is_null() & (pl.col("fiscal_year") == year)
    actual = yearly_actuals(results.table("emissions").filter(fiscal_year=year)).row(by_predicate=all_sites, named=True)
    if actual["actual_co2_t"] is None:
        return []
    details = {"year": year, "tonnes": whole(actual["actual_co2_t"]), "lacking": whole(actual["lacking_count"])}
    parts = [say("closing.emitted" if actual["is_complete"] else "closing.emitted_part", results.lang, **details)]
    gaps = results.table("progress").filter(all_sites)["gap_co2_t"].drop_nulls()
    return [" ".join([*parts, *(say("closing.gap", results.lang, gap=f"{gap:+,.0f}") for gap in gaps)])]
