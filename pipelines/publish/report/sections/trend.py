"""The monthly trend by fuel, with the months that still lack records marked."""

from datetime import date

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import Chart, ReportSection
from fuelswitch.schemas.closing import IS_LACKING
from fuelswitch.schemas.months import first_day, month_number, month_of

_MOST_MONTHS, _MOST_FUELS = 48, 7
_FURNACE = ("site_id", "furnace_id")
# A month is marked when the furnaces that `coverage` finds lacking would add over this share of its heat.
_NOTICEABLE = 0.03
_HEAT = pl.col("energy_gj")


def _exact_sum(values: pl.Expr) -> pl.Expr:
    """Whole millionths add up the same in any order. Unlike `sums.total`, this needs no rows held in memory."""
    return (values * 1e6).round().cast(pl.Int128).sum().cast(pl.Float64) / 1e6


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    monthly = (
        results.tables["monthly"]
        .select(*_FURNACE, "fuel", "co2_t", _HEAT, month=month_of(pl.col("month")))
        .filter(pl.col("month") < month_number(results.as_of))
    )
    sums = monthly.group_by("month", "fuel").agg(_exact_sum(pl.col("co2_t", "energy_gj"))).collect(engine="streaming")
    if not (sums["energy_gj"] > 0).any():
        return None
    last = sums.select(pl.col("month").max()).item()
    sums = sums.filter(pl.col("month") > last - _MOST_MONTHS).sort("month", "fuel")
    furnaces = _heat_on_record(monthly, last)
    is_shown = pl.col("month") >= _first_full_month(furnaces, last)
    notes = [t("trend.scope"), *([t("trend.late_start")] if sums.filter(~is_shown).height else [])]
    sums = sums.filter(is_shown)
    short = _short_months(results.tables["coverage"], monthly, furnaces, sums)

    sums = sums.with_columns(day=first_day(pl.col("month")))
    count = t.count("furnace", results.table("portfolio")["furnace_count"].item())
    first_label, last_label = t.month(sums["day"][0]), t.month(sums["day"][-1])
    warning = t("trend.incomplete", months=t.listed(map(t.month, short))) if short else ""
    shared = {"incomplete": [month.isoformat() for month in short], "incomplete_label": t("trend.incomplete_label")}
    # With one fuel, the heat would be the same picture again.
    measures = ("co2_t", "energy_gj") if sums["fuel"].n_unique() > 1 or not sums["co2_t"].sum() else ("co2_t",)
    return ReportSection(
        "trend",
        lead=t("trend.lead", first=first_label, last=last_label, covered=figure(furnaces.height), furnaces=count),
        charts=[
            Chart(t(f"trend.{name}"), "trend", _stacks(sums, name, t) | shared, warning if name == "co2_t" else "")
            for name in measures
        ],
        notes=notes,
    )


def _heat_on_record(monthly: pl.LazyFrame, last: int) -> pl.DataFrame:
    """A row for each furnace with dated records: its first month, and its heat in a usual month of the last year."""
    month = pl.col("month")
    recent = month.is_between(last - 12, last)
    span = (month.max() - month.min().clip(last - 12) + 1).clip(1)
    return (
        monthly.filter(month > last - _MOST_MONTHS)
        .group_by(_FURNACE)
        .agg(start=month.min(), usual_gj=(_exact_sum(_HEAT * recent) / span).clip(0))
        .collect(engine="streaming")
    )


def _first_full_month(furnaces: pl.DataFrame, last: int) -> int:
    """When most of the fuel came on record. A few early furnaces alone would make what follows look like a surge."""
    heat = pl.col("usual_gj")
    starts = furnaces.sort("start", *_FURNACE).filter(heat.cum_sum() >= heat.sum() / 2)["start"]
    return int(min([*starts.head(1), last - 12]))


def _short_months(
    coverage: pl.LazyFrame, monthly: pl.LazyFrame, furnaces: pl.DataFrame, sums: pl.DataFrame
) -> list[date]:
    """The months whose bars are noticeably low for want of records."""
    key = [*_FURNACE, "month"]
    lacking = (
        coverage.filter(IS_LACKING)
        .select(*_FURNACE, month=month_of(pl.col("month")))
        .join(furnaces.lazy(), on=_FURNACE)
        .filter(pl.col("month") >= pl.col("start"))
    )
    arrived = monthly.join(lacking, on=key, how="semi").group_by(key).agg(_exact_sum(_HEAT))
    short = (
        lacking.join(arrived, on=key, how="left")
        .group_by("month")
        .agg(short_gj=_exact_sum((pl.col("usual_gj") - _HEAT.fill_null(0)).clip(0)))
        .collect(engine="streaming")
        .join(sums.group_by("month").agg(_exact_sum(_HEAT)), on="month")
        .filter(pl.col("short_gj") > _NOTICEABLE * _HEAT)
    )
    return short.select(first_day(pl.col("month")).sort()).to_series().to_list()


def _stacks(sums: pl.DataFrame, measure: str, t: LocaleFormatter) -> dict[str, object]:
    """Both charts rank the fuels by heat, so that a fuel has one colour."""
    ranked = sums.group_by("fuel").agg(_exact_sum(_HEAT)).sort(-_HEAT, "fuel")["fuel"].to_list()
    own = ranked if len(ranked) <= _MOST_FUELS + 1 else ranked[:_MOST_FUELS]
    series = [*map(t.fuel, own), *([t("trend.other_fuels")] if own != ranked else [])]
    place = pl.col("fuel").replace_strict(own, range(len(own)), default=len(own))
    stacks = sums.group_by("day", place.alias("place")).agg(_exact_sum(pl.col(measure))).sort("day", "place")
    unit = t(f"unit.month.{measure}")
    rows = [
        {"month": day.isoformat(), "series": place, "value": value}
        | {"tip": f"{t.month(day)}\n{series[place]}\n{figure(value)} {unit}"}
        for day, place, value in stacks.iter_rows()
    ]
    return {"rows": rows, "series": series, "y": t(f"axis.month.{measure}"), "months": t.month_names}
