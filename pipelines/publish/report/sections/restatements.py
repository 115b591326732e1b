"""Months whose quantities were corrected since the last run."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import BLANK, LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import ReportColumn, ReportSection, ReportTable
from fuelswitch.schemas.sums import total_if_all

_MOST_LISTED = 15


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    everything = results.table("restatements")
    if everything.is_empty():
        return None
    change = pl.col("co2_change_t")
    rows = everything.sort(-change.abs(), nulls_last=True, maintain_order=True).head(_MOST_LISTED)

    def quantities(key: str, values: pl.Series) -> ReportColumn:
        cells = [
            BLANK if value is None else f"{figure(value, 2)} {t.unit(unit)}"
            for value, unit in zip(values, rows["unit"], strict=True)
        ]
        return ReportColumn(t(f"head.{key}"), cells, values=values.to_list())

    columns = [
        t.furnace_column(rows),
        t.text_column("month", map(t.month, rows["month"])),
        t.text_column("fuel", map(t.fuel, rows["fuel"])),
        quantities("previous", rows["previous_quantity"]),
        quantities("now", rows["quantity"]),
        t.figure_column("co2_change", rows["co2_change_t"], t("unit.t"), signed=True),
    ]
    net = everything.select(total_if_all(change)).item()
    lead = t.sentences(
        t(
            "restatements.lead",
            since=t.day(everything["previous_as_of"][0]),
            quantities=t.count("quantity", everything.height),
        ),
        None if net is None else t("restatements.net", tonnes=figure(net, signed=True)),
    )
    notes = [t("restatements.scope")]
    if everything.height > rows.height:
        notes.insert(0, t("restatements.cut", shown=rows.height, count=figure(everything.height)))
    return ReportSection("restatements", lead=lead, tables=[ReportTable("", columns)], notes=notes)
