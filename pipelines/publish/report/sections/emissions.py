"""Where we stand: each year's emissions, and their path against the targets."""

from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.closing.progress import yearly_actuals
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import BLANK, LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import Chart, ReportColumn, ReportSection, ReportTable
from fuelswitch.schemas.months import fiscal_year_of
from fuelswitch.schemas.sums import total_if_any

_MOST_SITES, _MOST_SITE_CHARTS, _MOST_PAST_YEARS, _MOST_YEARS = 30, 4, 8, 40
_KEY = ["site_id", "fiscal_year"]
_ALL_SITES = pl.col("site_id").is_null()
# The chart's series, in the order in which charts.js gives them their looks.
_LINES = ("target_co2_t", "after_started_co2_t", "after_plan_co2_t")


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    emissions, progress = results.table("emissions"), results.table("progress")
    if not emissions["co2_t"].count() and progress.is_empty():
        return None
    last_year = fiscal_year_of(results.as_of, results.settings.fiscal_year_start_month) - 1
    years = (
        yearly_actuals(emissions)
        .join(progress.select(*_KEY, *_LINES, "gap_co2_t"), on=_KEY, how="full", coalesce=True, nulls_equal=True)
        .filter(pl.col("fiscal_year").is_between(last_year - _MOST_PAST_YEARS, last_year + _MOST_YEARS))
        .sort(_KEY)
    )
    is_one_site = emissions["site_id"].n_unique() == 1
    targeted = progress.drop_nulls("site_id").group_by("site_id").agg(pl.col("target_co2_t").max())
    charted = targeted.sort(-pl.col("target_co2_t"), "site_id")["site_id"].head(_MOST_SITE_CHARTS).to_list()
    # With one site, the picture of all sites would be that site's again.
    if not (is_one_site and charted and progress.filter(_ALL_SITES).is_empty()):
        charted.insert(0, None)
    sites = years.filter(fiscal_year=last_year).sort(
        ~_ALL_SITES, -pl.col("actual_co2_t"), nulls_last=True, maintain_order=True
    )
    notes = [t("emissions.scope")]
    if any(progress[name].count() for name in _LINES[1:]):
        notes.append(t("emissions.outlook"))
    if sites.height - 1 > _MOST_SITES or targeted.height > _MOST_SITE_CHARTS:
        notes.insert(0, t("emissions.cut", sites=_MOST_SITES, charts=_MOST_SITE_CHARTS))
    listed = sites.head(_MOST_SITES + 1)
    if is_one_site and listed.filter(_ALL_SITES)["target_co2_t"].has_nulls():
        listed = listed.filter(~_ALL_SITES)
    return ReportSection(
        "emissions",
        lead=_lead(sites.row(0, named=True), t),
        charts=[_chart(years.filter(pl.col("site_id").eq_missing(site)), last_year + 1, t) for site in charted],
        tables=[_table(listed, emissions.filter(fiscal_year=last_year), t)],
        notes=notes,
    )


def _lead(year: dict[str, Any], t: LocaleFormatter) -> str:
    details = {"year": year["fiscal_year"], "tonnes": figure(year["actual_co2_t"])}
    if year["actual_co2_t"] is None:
        return t("emissions.unknown", **details)
    if not year["is_complete"]:
        return t("emissions.part", furnaces=t.count("furnace", year["lacking_count"]), **details)
    gap, against = year["gap_co2_t"], None
    if gap is not None:
        key = "emissions.over" if gap > 0 else "emissions.within"
        against = t(key, gap=figure(abs(gap)), target=figure(year["target_co2_t"]))
    return t.sentences(t("emissions.whole", **details), against)


def _name(site_id: str | None, t: LocaleFormatter) -> str:
    return t("sites.all") if site_id is None else t.site(site_id)


def _chart(years: pl.DataFrame, this_year: int, t: LocaleFormatter) -> Chart:
    # Early years in which few furnaces were on record would make what follows look like a surge.
    is_telling = (pl.col("covered_count") >= pl.col("lacking_count")) | pl.col("target_co2_t").is_not_null()
    years = years.filter((is_telling | (pl.col("fiscal_year") >= this_year - 1)).fill_null(False).cum_max())
    rows = []
    for year in years.iter_rows(named=True):
        name, actual = t("fiscal_year", year=year["fiscal_year"]), year["actual_co2_t"]
        figures = {"actual" if year["is_complete"] else "so_far": actual} | {line: year[line] for line in _LINES}
        tip = [f"{t(f'emissions.{key}')}: {figure(value)} t" for key, value in figures.items() if value is not None]
        rows.append(
            {
                "year": year["fiscal_year"],
                "actual": actual,
                "complete": bool(year["is_complete"]),
                "label": "" if actual is None else ("" if year["is_complete"] else "≥") + figure(actual),
                "lines": [year[line] for line in _LINES],
                "line_labels": [figure(year[line]) for line in _LINES],
                "tip": "\n".join([name, *tip]),
            }
        )
    data: dict[str, object] = {
        "rows": rows,
        "bars": [t("emissions.actual"), t("emissions.so_far")],
        "lines": [t(f"emissions.{line}") for line in _LINES],
        "y": t("axis.co2_year"),
        "year_label": t("fiscal_year", year="#"),
    }
    later = years.filter(pl.col("fiscal_year") > this_year)
    note = t("emissions.no_outlook") if later["after_started_co2_t"].has_nulls() else ""
    return Chart(_name(years["site_id"][0], t), "path", data, note)


def _table(sites: pl.DataFrame, emissions: pl.DataFrame, t: LocaleFormatter) -> ReportTable:
    def of_scope(scope: int) -> list[float | None]:
        rows = emissions.filter(scope=scope)
        tonnes = dict(rows["site_id", "co2_t"].iter_rows()) | {None: rows.select(total_if_any(pl.col("co2_t"))).item()}
        # A complete site without a row of this scope has bought no electricity.
        return [tonnes.get(site, 0.0 if whole else None) for site, whole in sites["site_id", "is_complete"].iter_rows()]

    unit = t("unit.t")
    columns = [t.text_column("site", (_name(site, t) for site in sites["site_id"]))]
    if (emissions["scope"] == 2).any():
        columns += [t.figure_column(f"scope_{scope}", of_scope(scope), unit) for scope in (1, 2)]
    actual = t.figure_column("emitted", sites["actual_co2_t"], unit)
    marks = [
        None if whole or cell == BLANK else t("emissions.only_part")
        for whole, cell in zip(sites["is_complete"], actual.cells, strict=True)
    ]
    counts = [f"{part:,} / {part + rest:,}" for part, rest in sites["covered_count", "lacking_count"].iter_rows()]
    columns += [
        ReportColumn(actual.heading, actual.cells, unit, actual.values, marks),
        ReportColumn(t("head.fully_recorded"), counts, t("unit.furnaces"), sites["covered_count"].to_list()),
    ]
    if sites["target_co2_t"].count():
        columns += [
            t.figure_column("target", sites["target_co2_t"], unit),
            t.figure_column("over_target", sites["gap_co2_t"], unit, 0, signed=True),
        ]
    title = t("emissions.table", year=sites["fiscal_year"][0])
    return ReportTable(title, columns, strong_rows=(0,) if sites["site_id"][0] is None else ())
