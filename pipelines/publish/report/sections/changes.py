"""What changed since the last run, and why."""

from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import Chart, ReportColumn, ReportSection, ReportTable
from fuelswitch.schemas.outputs import CAUSES, MEASURES
from fuelswitch.schemas.sums import total

_MOST_LISTED = 10
_HEADINGS = {"baseline_co2_t": "baseline", "co2_reduction_t": "reduction", "cost_saving": "saving"}


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    changes = results.table("changes")
    if changes.is_empty():
        return None
    earlier, now = results.earlier_totals, results.table("portfolio").row(0, named=True)
    notes = []
    measures = [name for name in MEASURES if earlier[name] is not None or now[name] is not None]
    if earlier["currency"] != now["currency"]:
        measures = [name for name in measures if name != "cost_saving"]
        notes.append(t("changes.new_currency", old=earlier["currency"], new=now["currency"]))
    sums = changes.filter(pl.col("portfolio_delta") != 0).group_by("measure", "cause")
    deltas = {(name, cause): delta for name, cause, delta in sums.agg(total(pl.col("portfolio_delta"))).iter_rows()}
    causes = [cause for cause in CAUSES if any((name, cause) in deltas for name in measures)]
    movers = _movers(changes)
    if movers.height > _MOST_LISTED:
        notes.append(t("changes.cut", shown=_MOST_LISTED, count=figure(movers.height)))

    bars = [
        {"name": t(f"cause.{cause}"), "value": delta, "label": figure(delta, signed=True)}
        for cause in causes
        if (delta := deltas.get(("co2_reduction_t", cause)))
    ]
    chart = Chart(t("changes.chart"), "bars", {"rows": bars, "axis": t("axis.reduction_change")})
    bridge = [_bridge(earlier, now, deltas, measures, causes, t)] if causes else []
    listed = [name for name in MEASURES if name != "cost_saving" or name in measures]
    return ReportSection(
        "changes",
        lead=_lead(earlier, now, bool(causes), t),
        charts=[chart] if len(bars) > 1 else [],
        tables=[*bridge, _movers_table(movers.head(_MOST_LISTED), listed, t)],
        notes=notes,
    )


def _lead(earlier: dict[str, Any], now: dict[str, Any], has_moved: bool, t: LocaleFormatter) -> str:
    since, before, after = t.day(earlier["as_of"]), earlier["co2_reduction_t"], now["co2_reduction_t"]
    if not has_moved:
        return t("changes.outside_totals", since=since)
    if before is None or after is None or figure(before) == figure(after):
        return t("changes.since", since=since)
    return t("changes.lead", since=since, before=figure(before), after=figure(after))


def _column(measure: str, values: list[float | None], t: LocaleFormatter, signed: bool) -> ReportColumn:
    if measure == "cost_saving":
        return t.money_column(_HEADINGS[measure], values, yearly=True, signed=signed)
    return t.tonnes_column(_HEADINGS[measure], values, signed=signed)


def _bridge(
    earlier: dict[str, Any],
    now: dict[str, Any],
    deltas: dict[tuple[str, str], float],
    measures: list[str],
    causes: list[str],
    t: LocaleFormatter,
) -> ReportTable:
    """From the earlier totals to today's, cause by cause."""
    ends = [t("changes.covering", furnaces=t.count("furnace", run["ok_count"])) for run in (earlier, now)]
    names = [t.day(earlier["as_of"]), *(t(f"cause.{cause}") for cause in causes), t.day(now["as_of"])]
    columns = [t.text_column("cause", names, [ends[0], *(t(f"cause.{cause}.detail") for cause in causes), ends[1]])]
    for name in measures:
        column = _column(name, [earlier[name], *(deltas.get((name, c), 0.0) for c in causes), now[name]], t, True)
        for end in (0, -1):
            column.cells[end] = column.cells[end].removeprefix("+")
        columns.append(column)
    return ReportTable(t("changes.totals"), columns, strong_rows=(0, len(names) - 1))


def _movers(changes: pl.DataFrame) -> pl.DataFrame:
    """A row for each furnace that moved, the largest move of the reduction first."""
    moves = changes.group_by("site_id", "furnace_id").agg(
        pl.col("cause").unique(), *(total(pl.col("delta").filter(measure=name)).alias(name) for name in MEASURES)
    )
    sizes = (-pl.col(name).abs() for name in ("co2_reduction_t", "baseline_co2_t", "cost_saving"))
    return moves.sort(*sizes, "site_id", "furnace_id")


def _movers_table(movers: pl.DataFrame, measures: list[str], t: LocaleFormatter) -> ReportTable:
    causes = (t.listed(t(f"cause.{cause}") for cause in CAUSES if cause in own) for own in movers["cause"].to_list())
    # No row in `changes` may mean a figure that is unknown in both runs, so it is not shown as zero.
    moved = {name: [value or None for value in movers[name]] for name in measures}
    figures = (_column(name, values, t, signed=True) for name, values in moved.items() if any(values))
    return ReportTable(t("changes.furnaces"), [t.furnace_column(movers), t.text_column("cause", causes), *figures])
