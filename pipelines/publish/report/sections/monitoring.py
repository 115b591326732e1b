"""Plan against actual, for the changes that have started."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.methods.plan_against_actual import EFFECTS
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import Chart, ReportColumn, ReportSection, ReportTable
from fuelswitch.schemas.sums import total, total_if_all, total_if_any

_MOST_LISTED = 20
# As a share of the planned reduction.
_NOTABLE_SHORTFALL = 0.1
_FURNACE = ("site_id", "furnace_id")
_ACTUAL, _PLANNED = pl.col("co2_reduction_t"), pl.col("planned_reduction_t")


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    months = results.tables["monitoring"]
    furnaces = (
        months.group_by(_FURNACE)
        .agg(
            pl.col("method").first(),
            pl.col("passes_screening").all(),
            *(total_if_all(pl.col(name).filter("is_complete")) for name in EFFECTS),
            months=pl.len(),
            complete=pl.col("is_complete").sum(),
            actual=total_if_any(_ACTUAL.filter("is_complete")),
            planned=total_if_all(_PLANNED.filter("is_complete")),
        )
        .sort(-pl.col("actual").abs(), *_FURNACE, nulls_last=True)
        .collect()
    )
    if furnaces.is_empty():
        return None
    measured = furnaces.filter(pl.col("complete") > 0)
    # An actual without a plan must not make the others look ahead of theirs.
    compared = measured.filter(pl.col("planned").is_not_null())
    charted = compared if compared.height else measured
    notes = [t("monitoring.complete_only")]
    if compared.height:
        notes.insert(0, t("monitoring.effects"))
    if furnaces.height > _MOST_LISTED:
        notes.insert(0, t("monitoring.cut", shown=_MOST_LISTED, count=figure(furnaces.height)))
    if (furnaces["method"] != "fuel_switch").any():
        notes.append(t("monitoring.no_certification"))
    return ReportSection(
        "monitoring",
        lead=_lead(measured, compared, t),
        charts=[_chart(months, charted, compared.height > 0, t)] if charted.height else [],
        tables=[_table(furnaces.head(_MOST_LISTED), results.tables["eligibility"], t)],
        notes=notes,
    )


def performance_shortfall(monitoring: pl.LazyFrame) -> float | None:
    """The tonnes by which the furnaces' performance is behind their plans, if that is enough to raise an alert."""
    compared = monitoring.filter("is_complete", _PLANNED.is_not_null())
    performance, planned = compared.select(total(pl.col("performance_effect_t")), total(_PLANNED)).collect().row(0)
    return -performance if -performance > max(_NOTABLE_SHORTFALL * abs(planned), 0.5) else None


def _lead(measured: pl.DataFrame, compared: pl.DataFrame, t: LocaleFormatter) -> str:
    if measured.is_empty():
        return t("monitoring.nothing_yet")
    actual = float(measured["actual"].sum())
    way = "rises" if actual < 0 else "falls"
    lead = t(f"monitoring.{way}", furnaces=t.count("furnace", measured.height), tonnes=figure(abs(actual)))
    if compared.is_empty():
        return lead
    sums = {name: figure(float(compared[name].sum())) for name in ("actual", "planned")}
    key = "monitoring.planned" if compared.height == measured.height else "monitoring.partly_planned"
    performance = float(compared["performance_effect_t"].sum())
    verdict = t("monitoring.worse" if performance <= -0.5 else "monitoring.better", tonnes=figure(abs(performance)))
    return t.sentences(lead, t(key, furnaces=t.count("furnace", compared.height), **sums), verdict)


def _chart(months: pl.LazyFrame, charted: pl.DataFrame, has_plan: bool, t: LocaleFormatter) -> Chart:
    running = (
        months.filter("is_complete")
        .join(charted.lazy(), on=_FURNACE, how="semi", maintain_order="left")
        .group_by("month")
        .agg(actual=total_if_any(_ACTUAL), planned=total_if_any(_PLANNED))
        .sort("month")
        .with_columns(pl.col("actual", "planned").cum_sum())
        .collect()
    )
    names = ("actual", "planned") if has_plan else ("actual",)
    rows = [
        {"month": month.isoformat(), "series": place, "value": value, "label": figure(value)}
        | {"tip": f"{t.month(month)}\n{t(f'head.{name}')} {figure(value)} {t('unit.t')}"}
        for place, name in enumerate(names)
        for month, value in running.select("month", name).iter_rows()
    ]
    series = [t(f"head.{name}") for name in names]
    title = t("monitoring.chart", furnaces=t.count("furnace", charted.height))
    return Chart(title, "lines", {"rows": rows, "series": series, "y": t("axis.cumulative"), "months": t.month_names})


def _table(furnaces: pl.DataFrame, eligibility: pl.LazyFrame, t: LocaleFormatter) -> ReportTable:
    failing = eligibility.filter(result="fail").select(_FURNACE).unique().with_columns(fails=True)
    screening = (
        pl.when(pl.col("method") == "fuel_switch")
        .then(pl.lit("none"))
        .when("fails")
        .then(pl.lit("fail"))
        .when("passes_screening")
        .then(pl.lit("pass"))
        .otherwise(pl.lit("unknown"))
    )
    rows = (
        furnaces.lazy()
        .join(failing, on=_FURNACE, how="left", maintain_order="left")
        .with_columns(screening=screening, gap=pl.col("actual") - pl.col("planned"))
        .collect()
    )
    months = [f"{complete} / {count}" for complete, count in rows.select("complete", "months").iter_rows()]
    columns = [
        t.furnace_column(rows),
        t.figure_column("planned", rows["planned"], t("unit.t")),
        t.figure_column("actual", rows["actual"], t("unit.t")),
        t.figure_column("gap", rows["gap"], t("unit.t"), 0, signed=True),
        *(t.figure_column(name, rows[name], t("unit.t"), 0, signed=True) for name in EFFECTS if rows[name].count()),
        ReportColumn(t("head.complete"), months, t("unit.months"), rows["complete"].to_list()),
        t.text_column("method", (t(f"method.{method}") for method in rows["method"])),
    ]
    if (rows["screening"] != "none").any():
        columns.append(t.text_column("screening", (t(f"screening.{result}") for result in rows["screening"])))
    return ReportTable("", columns)
