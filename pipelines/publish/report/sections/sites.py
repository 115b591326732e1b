"""Before and after, by site."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.analysis.totals import IS_OK
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import MOST_ROWS
from fuelswitch.pipelines.publish.report.parts import Chart, ReportColumn, ReportSection, ReportTable

_CHARTED = 12


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    total = results.table("portfolio")
    has_plans = total["ok_count"].item() > 0
    before = "baseline_co2_t" if has_plans else "all_baseline_co2_t"
    sites = results.table("sites").sort(
        before, "all_baseline_co2_t", descending=True, nulls_last=True, maintain_order=True
    )
    known = sites.filter(pl.col(before).is_not_null())
    if known.is_empty() and not has_plans:
        return None
    shown = sites.head(MOST_ROWS["sites"])
    notes = _notes(results, t)
    if shown.height < sites.height:
        notes.insert(0, t("sites.cut", shown=figure(shown.height), count=figure(sites.height)))
    return ReportSection(
        "sites",
        lead=_lead(sites, t) if has_plans else t("sites.no_plans"),
        charts=[_chart(known, before, t)] if known.height else [],
        tables=[_table(shown, total, has_plans, t)],
        notes=notes,
    )


def _lead(sites: pl.DataFrame, t: LocaleFormatter) -> str:
    best = sites.filter(pl.col("co2_reduction_t") > 0).sort("co2_reduction_t", descending=True, maintain_order=True)
    if sites.height == 1 or best.is_empty():
        return ""
    return t("sites.lead", site=t.site(best["site_id"][0]), tonnes=figure(best["co2_reduction_t"][0]))


def _chart(known: pl.DataFrame, before: str, t: LocaleFormatter) -> Chart:
    largest = known.head(_CHARTED)
    rows = [
        {"name": name, "values": values, "labels": [figure(value) for value in values]}
        for name, values in zip(
            t.sites(largest["site_id"]), largest.select(before, "project_co2_t").rows(), strict=True
        )
    ]
    series = [t("head.before"), t("head.after")][: 2 if largest["project_co2_t"].count() else 1]
    note = t("sites.charted", shown=_CHARTED, count=figure(known.height)) if known.height > _CHARTED else ""
    title = t("sites.chart" if before == "baseline_co2_t" else "head.baseline")
    return Chart(title, "pairs", {"rows": rows, "series": series, "axis": t("axis.co2_year")}, note)


def _table(sites: pl.DataFrame, total: pl.DataFrame, has_plans: bool, t: LocaleFormatter) -> ReportTable:
    names = t.sites(sites["site_id"])
    rows = sites
    if sites.height > 1:
        rows, names = pl.concat([total, sites], how="diagonal"), [t("sites.all"), *names]

    def covered(key: str, count: str) -> ReportColumn:
        cells = [f"{part:,} / {whole:,}" for part, whole in rows.select(count, "furnace_count").iter_rows()]
        return ReportColumn(t(f"head.{key}"), cells, t("unit.furnaces"), rows[count].to_list())

    columns = [t.text_column("site", names)]
    if has_plans:
        columns += [
            covered("covered", "ok_count"),
            t.tonnes_column("before", rows["baseline_co2_t"]),
            t.tonnes_column("after", rows["project_co2_t"]),
            *t.reduction_columns(rows),
        ]
    else:
        columns += [covered("known", "baseline_count"), t.tonnes_column("before", rows["all_baseline_co2_t"])]
    if rows["cost_saving"].count():
        columns += [t.money_column("saving", rows["cost_saving"], yearly=True), covered("costed", "costed_count")]
    return ReportTable("", columns, is_long=sites.height > _CHARTED, strong_rows=(0,) if sites.height > 1 else ())


def _notes(results: Results, t: LocaleFormatter) -> list[str]:
    counted = results.table("furnaces").filter(IS_OK)
    applies = {
        "signs": counted.height > 0,
        "leakage": (counted["leakage_co2_t"] > 0).any(),
        "unrecorded": counted["baseline_co2_t"].has_nulls(),
    }
    return [t(f"note.{key}") for key, holds in applies.items() if holds]
