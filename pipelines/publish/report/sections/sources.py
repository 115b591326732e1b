"""The methods and the factors, with their sources."""

import polars as pl

from fuelswitch.factor_db.tables import data_table
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.pipelines.publish.report.parts import ReportColumn, ReportSection, ReportTable
from fuelswitch.schemas.inputs import METHODS
from fuelswitch.schemas.messages import say

_MOST_FACTORS, _LONGEST_SOURCE = 40, 240


def section(results: Results, t: LocaleFormatter) -> ReportSection:
    furnaces = results.table("furnaces").filter(pl.col("status").is_in(("ok", "no_plan")))
    factors = _factors(results.tables["fuels"])
    notes = [t("sources.basis"), t("sources.limits")]
    if factors.height > _MOST_FACTORS:
        notes.insert(0, t("sources.cut", shown=_MOST_FACTORS, count=figure(factors.height)))
    if results.table("portfolio")["co2_reduction_low_t"].count():
        notes.append(t("sources.range"))
    notes.append(say("summary.rows", t.lang, **{fate: figure(count) for fate, count in results.row_counts.items()}))
    tables = [_methods(furnaces, t), _factors_table(factors.head(_MOST_FACTORS), t), _documents(factors, t)]
    return ReportSection("sources", tables=[table for table in tables if table.columns[0].cells], notes=notes)


def _methods(furnaces: pl.DataFrame, t: LocaleFormatter) -> ReportTable:
    counts = dict(furnaces["method"].value_counts().iter_rows())
    used = [method for method in METHODS if method in counts]
    columns = [
        t.text_column("method", (t(f"method.{m}") for m in used), (t.count("furnace", counts[m]) for m in used)),
        t.text_column("working", (t(f"method.{m}.working") for m in used), (t(f"method.{m}.source") for m in used)),
    ]
    return ReportTable(t("sources.methods"), columns)


def _factors(fuels: pl.LazyFrame) -> pl.DataFrame:
    """A row for each fuel and source, the most used first. Values weighted by what was bought give a range."""
    values = pl.col("hhv_gj_per_unit", "co2_t_per_unit")
    return (
        fuels.filter(pl.col("factor_source").is_not_null())
        .group_by("fuel", "unit", "factor_source")
        .agg(values.min().name.prefix("low_"), values.max().name.prefix("high_"), pl.len())
        .sort(-pl.col("len").cast(pl.Int64), "fuel", "factor_source", "unit")
        .collect()
    )


def _factors_table(factors: pl.DataFrame, t: LocaleFormatter) -> ReportTable:
    rows = factors.sort("fuel", maintain_order=True)

    def span(key: str, name: str, unit: str, decimals: int) -> ReportColumn:
        ends = rows.select(f"low_{name}", f"high_{name}").iter_rows()
        cells = [t("range_mark").join(dict.fromkeys(figure(end, decimals) for end in pair)) for pair in ends]
        return ReportColumn(t(f"head.{key}"), cells, t(unit), rows[f"low_{name}"].to_list())

    columns = [
        t.text_column("fuel", map(t.fuel, rows["fuel"])),
        t.text_column("unit", map(t.unit, rows["unit"])),
        span("hhv", "hhv_gj_per_unit", "unit.gj_per_unit", 2),
        span("co2_factor", "co2_t_per_unit", "unit.t_per_unit", 3),
        t.text_column("source", (clipped(source, _LONGEST_SOURCE) for source in rows["factor_source"])),
    ]
    return ReportTable(t("sources.factors"), columns)


def _documents(factors: pl.DataFrame, t: LocaleFormatter) -> ReportTable:
    """The full titles of the documents that the factors' sources cite in short."""
    cited = "\n".join(factors["factor_source"].unique())
    # An estimate from an analysis cites RIETI's paper by its number alone.
    forms = (pl.col("citation"), pl.col("citation").str.replace("Discussion Paper ", ""))
    rows = data_table("documents").filter(pl.any_horizontal(pl.lit(cited).str.contains(f, literal=True) for f in forms))
    publishers = (" · ".join(filter(None, row)) for row in rows.select("publisher", "url").iter_rows())
    columns = [t.text_column("cited_as", rows["citation"]), t.text_column("document", rows["title"], publishers)]
    return ReportTable(t("sources.documents"), columns)
