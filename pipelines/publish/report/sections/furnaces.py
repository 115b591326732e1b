"""The table of furnaces."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import BLANK, LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import MOST_ROWS, clipped
from fuelswitch.pipelines.publish.report.parts import ReportSection, ReportTable

_FURNACE = ("site_id", "furnace_id")
_FUELS_NAMED = 3


def section(results: Results, t: LocaleFormatter) -> ReportSection:
    furnaces = results.table("furnaces")
    rows = _with_fuels(_largest(furnaces), results.tables["fuels"])
    sites = t.sites(rows["site_id"])
    site_ids = (None if name == site else name for name, site in zip(map(clipped, rows["site_id"]), sites, strict=True))
    methods = (t(f"method.{method}") if method not in (None, "fuel_switch") else None for method in rows["method"])
    changes = (_change(fuels, target, t) for fuels, target in rows.select("fuel", "target_fuel").iter_rows())
    # What a phone has room for comes first.
    columns = [
        t.text_column("furnace", map(clipped, rows["furnace_id"])),
        t.text_column("site", sites, site_ids),
        *t.reduction_columns(rows),
        *([t.money_column("saving", rows["cost_saving"], yearly=True)] if rows["cost_saving"].count() else []),
        t.tonnes_column("before", rows["baseline_co2_t"]),
        t.tonnes_column("after", rows["project_co2_t"]),
        t.text_column("fuels", changes, methods),
        t.text_column("status", (t(f"state.{state}") for state in rows["state"])),
    ]
    is_cut = rows.height < furnaces.height
    return ReportSection(
        "furnaces",
        lead=t("furnaces.cut", shown=figure(rows.height), count=figure(furnaces.height)) if is_cut else "",
        tables=[ReportTable("", columns, is_long=True)],
        notes=[t("note.signs"), t("furnaces.blank")],
    )


def _largest(furnaces: pl.DataFrame) -> pl.DataFrame:
    """A rise in CO2 is kept as a fall of its size is. Furnaces without a reduction go by their baseline."""
    state = (
        pl.when(pl.col("status") != "ok")
        .then("status")
        .when(pl.col("basis") == "monitored")
        .then(pl.lit("monitored"))
        .when("is_started")
        .then(pl.lit("started"))
        .otherwise(pl.lit("planned"))
    )
    reduction, baseline = pl.col("co2_reduction_t"), pl.col("baseline_co2_t")
    kept = furnaces.sort(-reduction.abs(), -baseline, nulls_last=True, maintain_order=True).head(MOST_ROWS["furnaces"])
    return kept.sort(-reduction, nulls_last=True, maintain_order=True).with_columns(state=state)


def _with_fuels(furnaces: pl.DataFrame, fuels: pl.LazyFrame) -> pl.DataFrame:
    burnt = (
        fuels.filter(pl.col("phase") == "baseline", pl.col("quantity").ne_missing(0))
        .join(furnaces.lazy(), on=_FURNACE, how="semi")
        .sort(-pl.col("energy_gj"), "fuel", nulls_last=True)
        .group_by(_FURNACE)
        .agg("fuel")
    )
    return furnaces.join(burnt.collect(), on=_FURNACE, how="left", maintain_order="left")


def _change(fuels: list[str] | None, target: str | None, t: LocaleFormatter) -> str:
    names = [t.fuel(fuel) for fuel in fuels or []]
    before = t.listed([*names[:_FUELS_NAMED], *(["…"] if names[_FUELS_NAMED:] else [])]) or BLANK
    return before if target is None else f"{before} → {t.fuel(target)}"
