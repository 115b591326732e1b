"""What a run prints at its end: totals, coverage, the largest reductions, what needs fixing, where the files are."""

from typing import Any

import polars as pl
from rich.console import Console
from rich.table import Table

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.interfaces.terminal.changes import change_lines
from fuelswitch.pipelines.interfaces.terminal.closing import closing_lines
from fuelswitch.pipelines.interfaces.terminal.decisions import decision_parts
from fuelswitch.pipelines.interfaces.terminal.figures import figure_table, whole
from fuelswitch.pipelines.interfaces.terminal.issues import print_issues
from fuelswitch.pipelines.publish import Published
from fuelswitch.schemas.messages import Language, say

_LARGEST = 5


def print_summary(console: Console, published: Published) -> None:
    results, lang = published.results, published.results.lang
    total = results.table("portfolio").row(0, named=True)
    furnaces = results.table("furnaces")
    name = results.settings.name or say("summary.unnamed", lang)
    console.print(say("summary.title", lang, name=name, as_of=results.as_of), style="bold")
    console.print(coverage_line(results))
    if total["ok_count"]:
        console.print(_totals(total, lang))
    for line in _notes(total, furnaces, lang):
        console.print(line)
    largest = furnaces.filter(pl.col("co2_reduction_t") > 0).sort(
        "co2_reduction_t", descending=True, maintain_order=True
    )
    if largest.height:
        console.print(_largest(largest.head(_LARGEST), total["currency"], lang))
    for part in decision_parts(results):
        console.print(part)
    for line in [*change_lines(results), *closing_lines(results, published.latest or published.folder)]:
        console.print(line)
    print_issues(console, results.table("issues"), lang, per_code=1)
    if published.note:
        console.print(published.note)
    console.print(say("summary.files", lang, folder=published.latest or published.folder))
    for failure in published.failures:
        console.print(failure, style="bold red")


def coverage_line(results: Results) -> str:
    others = results.table("furnaces").filter(pl.col("status") != "ok")["status"].value_counts().sort("status")
    statuses = ", ".join(
        say("summary.status_count", results.lang, count=whole(count), status=say(f"status.{status}", results.lang))
        for status, count in others.iter_rows()
    )
    left_out = say("summary.left_out", results.lang, statuses=statuses) if statuses else ""
    counts = results.table("portfolio").select("ok_count", "furnace_count", "site_count").row(0, named=True)
    return say("summary.coverage", results.lang, left_out=left_out, **{name: whole(n) for name, n in counts.items()})


def _totals(total: dict[str, Any], lang: Language) -> Table:
    table = figure_table(
        [say("summary.per_year", lang)], [*(say(f"summary.{key}", lang) for key in ("before", "after", "saved")), ""]
    )
    share = "" if total["co2_reduction_pct"] is None else f"{total['co2_reduction_pct']:.1f}%"
    tonnes = (whole(total[name]) for name in ("baseline_co2_t", "project_co2_t", "co2_reduction_t"))
    table.add_row(say("summary.co2", lang), *tonnes, share)
    costs = (whole(total[name]) for name in ("baseline_cost", "project_cost", "cost_saving"))
    table.add_row(say("summary.cost", lang, currency=total["currency"], count=whole(total["costed_count"])), *costs)
    return table


def _notes(total: dict[str, Any], furnaces: pl.DataFrame, lang: Language) -> list[str]:
    notes = []
    if total["leakage_co2_t"]:
        notes.append(say("summary.leakage", lang, tonnes=whole(total["leakage_co2_t"])))
    if total["co2_reduction_low_t"] is not None:
        notes.append(
            say(
                "summary.range",
                lang,
                low=whole(total["co2_reduction_low_t"]),
                high=whole(total["co2_reduction_high_t"]),
            )
        )
    elif total["ok_count"]:
        unranged = furnaces.filter(pl.col("status") == "ok")["co2_reduction_low_t"].null_count()
        notes.append(say("decisions.no_range", lang, count=whole(unranged)))
    if total["started_count"]:
        notes.append(
            say(
                "summary.started", lang, count=whole(total["started_count"]), tonnes=whole(total["started_reduction_t"])
            )
        )
    if furnaces.filter(pl.col("status") == "ok")["baseline_co2_t"].has_nulls():
        notes.append(say("summary.unrecorded", lang))
    if total["baseline_count"] > total["ok_count"]:
        notes.append(
            say(
                "summary.all_baselines",
                lang,
                count=whole(total["baseline_count"]),
                tonnes=whole(total["all_baseline_co2_t"]),
            )
        )
    return notes


def _largest(furnaces: pl.DataFrame, currency: str, lang: Language) -> Table:
    table = figure_table(
        [say("summary.largest", lang), say("summary.to_fuel", lang)],
        [say("summary.co2", lang), f"{say('summary.saved', lang)}, {currency}"],
    )
    for site, furnace, fuel, tonnes, saving in furnaces[
        "site_id", "furnace_id", "target_fuel", "co2_reduction_t", "cost_saving"
    ].iter_rows():
        table.add_row(f"{site} / {furnace}", fuel, whole(tonnes), whole(saving))
    return table
