"""The monthly trend by fuel, with the months that still lack records marked."""

from datetime import timedelta

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.parts import Chart, ReportSection
from fuelswitch.schemas.months import first_day, month_number, month_of

_MOST_MONTHS, _MOST_FUELS = 48, 7
_FURNACE = ("site_id", "furnace_id")
# A furnace with records in this many of its last twelve months is expected to have one in the next.
_REGULAR_MONTHS = 9
# A last month under this share of what was expected is taken for part of a month.
_PART_OF_A_MONTH = 0.85
# How many months before a furnace's last to look at: the month before, and the same two a year earlier.
_AGES = (0, 1, 12, 13)
# A month is marked when what seems to be missing is over this share of its heat.
_NOTICEABLE = 0.03
_HEAT = pl.col("energy_gj")


def _exact_sum(values: pl.Expr) -> pl.Expr:
    """Whole millionths add up the same in any order. Unlike `sums.total`, this needs no rows held in memory."""
    return (values * 1e6).round().cast(pl.Int128).sum().cast(pl.Float64) / 1e6


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    last_whole_month = month_number(results.as_of + timedelta(days=1)) - 1
    monthly = (
        results.tables["monthly"]
        .select(*_FURNACE, "fuel", "co2_t", _HEAT, month=month_of(pl.col("month")))
        .filter(pl.col("month") <= last_whole_month)
    )
    sums = monthly.group_by("month", "fuel").agg(_exact_sum(pl.col("co2_t", "energy_gj"))).collect(engine="streaming")
    if not (sums["energy_gj"] > 0).any():
        return None
    last = sums.select(pl.col("month").max()).item()
    sums = sums.filter(pl.col("month") > last - _MOST_MONTHS).sort("month", "fuel")
    habits = _habits(monthly, results.tables["furnaces"], last)
    is_shown = pl.col("month") >= _first_full_month(habits, last)
    notes = [t("trend.scope"), *([t("trend.late_start")] if sums.filter(~is_shown).height else [])]
    sums = sums.filter(is_shown)
    short = _first_short_month(habits, sums, last)

    sums = sums.with_columns(day=first_day(pl.col("month")))
    count = t.count("furnace", results.table("portfolio")["furnace_count"].item())
    first_label, last_label = t.month(sums["day"][0]), t.month(sums["day"][-1])
    since = None if short is None else pl.select(first_day(pl.lit(short))).item()
    warning = t("trend.incomplete", month=t.month(since)) if since else ""
    shared = {"incomplete": since and since.isoformat(), "incomplete_label": t("trend.incomplete_label")}
    # With one fuel, the heat would be the same picture again.
    measures = ("co2_t", "energy_gj") if sums["fuel"].n_unique() > 1 or not sums["co2_t"].sum() else ("co2_t",)
    return ReportSection(
        "trend",
        lead=t("trend.lead", first=first_label, last=last_label, covered=figure(habits.height), furnaces=count),
        charts=[
            Chart(t(f"trend.{name}"), "trend", _stacks(sums, name, t) | shared, warning if name == "co2_t" else "")
            for name in measures
        ],
        notes=notes,
    )


def _habits(monthly: pl.LazyFrame, furnaces: pl.LazyFrame, last: int) -> pl.DataFrame:
    """A row for each furnace with dated records: its first and last month, and its heat in that month and before."""
    ends = furnaces.select(*_FURNACE, end=month_of(pl.col("last_record_month")).clip(upper_bound=last))
    age, heat = pl.col("age"), pl.col("whole_mj")
    # A bit for each month, since a furnace may have several fuels in one.
    bit = pl.lit(pl.Series([1 << month for month in range(12)] + [0], dtype=pl.UInt16)).gather(age.clip(0, 12))
    return (
        monthly.filter(pl.col("month") > last - _MOST_MONTHS)
        .join(ends, on=_FURNACE)
        .with_columns(age=pl.col("end") - pl.col("month"), whole_mj=(_HEAT * 1e3).cast(pl.Int64, strict=False))
        .with_columns(bit=bit)
        .group_by(_FURNACE)
        .agg(
            pl.col("end").first(),
            start=pl.col("month").min(),
            months=pl.col("bit").bitwise_or().bitwise_count_ones(),
            year=(heat * (age < 12)).sum() / 1e3,
            **{f"age_{months}": (heat * (age == months)).sum() / 1e3 for months in _AGES},
        )
        .collect(engine="streaming")
    )


def _first_full_month(habits: pl.DataFrame, last: int) -> int:
    """When most of the fuel came on record. A few early furnaces alone would make what follows look like a surge."""
    heat = pl.col("year").clip(0)
    starts = habits.sort("start", *_FURNACE).filter(heat.cum_sum() >= heat.sum() / 2)["start"]
    return int(min([*starts.head(1), last - 12]))


def _first_short_month(habits: pl.DataFrame, sums: pl.DataFrame, last: int) -> int | None:
    """From which month on the bars are low for want of records: bills that are late, or that end in mid-month."""
    end, latest = pl.col("end"), pl.col("age_0")
    # A furnace that has been silent for a year has closed.
    running = habits.filter(end > last - 12)

    def expected(age_1: pl.Expr, age_12: pl.Expr, age_13: pl.Expr) -> pl.Expr:
        """The month before, less the dip that the season brought a year ago."""
        return age_1 * pl.when(age_12 > 0, age_13 > 0).then(age_12 / age_13).clip(upper_bound=1).fill_null(1)

    earlier = [pl.col(f"age_{age}") for age in _AGES[1:]]
    usual = expected(*earlier)
    cut_short = _exact_sum((usual - latest) * (latest < _PART_OF_A_MONTH * usual))
    # Lumpy deliveries leave some furnaces low every month and others high, so the total must be low as well.
    low_in_all = expected(*map(_exact_sum, earlier)) - _exact_sum(latest)
    lacking = running.group_by(end).agg(
        in_last=pl.min_horizontal(cut_short, low_in_all).clip(0),
        thereafter=_exact_sum(pl.col("year") / pl.col("months").clip(1) * (pl.col("months") >= _REGULAR_MONTHS)),
    )
    months = sums.group_by("month").agg(_exact_sum(_HEAT)).join(lacking, how="cross")
    missing = pl.col("in_last") * (end == pl.col("month")) + pl.col("thereafter") * (end < pl.col("month"))
    months = months.group_by("month").agg(is_short=_exact_sum(missing) > _NOTICEABLE * _HEAT.first()).sort("month")
    # Only the unbroken run at the end.
    first: int | None = months.select(pl.col("month").filter(pl.col("is_short").cum_min(reverse=True)).min()).item()
    return first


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
