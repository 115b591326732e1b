"""Warnings about what the counted years lack. None of them changes which years count."""

import polars as pl

from fuelswitch.pipelines.baseline.years import BILLED_MONTHLY, RECORDED_MONTHS, year_of_base
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issue_table import with_acceptance
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import days_between, first_day, label, month_of, prorate

_MONTH, _START = pl.col("month"), pl.col("start")


def history_warnings(years: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    # A furnace with a bad row is in error anyway, and its gaps may be just those rows.
    counted = years.filter("counts", ~batch.of_furnace("is_spoiled"))
    short = batch.furnaces.filter(
        ~pl.col("is_spoiled"), pl.col("method") == "fuel_switch", pl.col("base_years").is_in([1, 2])
    )
    empty_months = (
        counted.filter("is_monthly", pl.col("months") < 12)
        .select("furnace", "start", "month_bits", month=pl.int_ranges("start", _START + 12, dtype=pl.Int32))
        .explode("month")
        .filter(pl.col("month_bits") // 2 ** (_MONTH - _START) % 2 == 0)
    )
    absent = (
        batch.baseline.filter(pl.col("year_bits") != 7)
        .join(counted, on="furnace")
        .filter(pl.col("year_bits") // 2 ** pl.col("year") % 2 == 0)
    )
    lean = _lean_years(counted, batch)
    of_fuel = {"source_value": batch.of_stream("fuel"), "fuel": batch.of_stream("fuel"), "month": first_day(_START)}
    idle_months = _signed_off(empty_months, "missing_months", _MONTH, batch).select("furnace", "month")
    idle_years = _signed_off(lean, "missing_fuel_months", _START, batch)
    years_without = pl.concat(part.select("stream", "year") for part in (absent, idle_years))
    return gathered(
        [
            findings(short, "short_history"),
            findings(batch.named(empty_months), "missing_months", months=label(_MONTH), month=first_day(_MONTH)),
            findings(batch.named(absent), "missing_fuel_year", **of_fuel),
            findings(batch.named(lean), "missing_fuel_months", **of_fuel),
            _coverage_gaps(counted, idle_months, years_without, batch),
        ]
    )


def _signed_off(rows: pl.DataFrame, code: str, month: pl.Expr, batch: Batch) -> pl.DataFrame:
    """The `rows` whose warning of that `code` and `month` the user has signed off."""
    found = batch.named(rows).with_columns(code=pl.lit(code), month=first_day(month))
    return rows.filter(with_acceptance(found, batch.reference.accepted)["accepted_reason"].is_not_null())


def _lean_years(counted: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A year counts by the furnace's months, so one fuel's bills can hide that another's stopped arriving."""
    several = batch.baseline.filter(pl.col("furnace").is_duplicated())["stream"]
    rows = batch.monthly.select("stream", "furnace", "month", "has_fuel", "is_load").head(
        batch.monthly.height if len(several) else 0
    )
    rows = rows.filter(pl.col("stream").is_in(several.implode()), "has_fuel", ~pl.col("is_load"))
    bills = rows.group_by("stream", "furnace", year=year_of_base(batch)).agg(bills=pl.len())
    is_monthly = pl.col("bills").max().over("stream") >= BILLED_MONTHLY
    return bills.join(counted, on=["furnace", "year"]).filter(is_monthly, pl.col("bills") < RECORDED_MONTHS)


def _coverage_gaps(
    counted: pl.DataFrame, idle_months: pl.DataFrame, years_without: pl.DataFrame, batch: Batch
) -> pl.DataFrame:
    """Days without a record in a counted year or between monitored records, but for idle months and unused fuels."""
    first, last = pl.col("first_day"), pl.col("last_day")
    gaps = batch.uncovered_days.filter(
        days_between(first, last) >= pl.col("least_days"), ~pl.col("is_seasonal"), ~batch.of_furnace("is_spoiled")
    )
    gaps = gaps.with_row_index("gap").with_columns(
        period_start=first, period_end=last, first_month=month_of(first), last_month=month_of(last)
    )
    is_monitored = (batch.of_furnace("monitored_from") <= _MONTH) & (batch.reference.this_month > _MONTH)
    months = prorate(gaps).with_columns(year=year_of_base(batch))
    months = months.join(counted.select("furnace", "year", "counts"), on=["furnace", "year"], how="left")
    months = months.filter(pl.col("counts") | (is_monitored & ~pl.col("is_open")))
    lacking = months.join(idle_months, on=["furnace", "month"], how="anti")
    lacking = lacking.join(years_without, on=["stream", "year"], how="anti")
    # A month with a fixed charge and no fuel was idle.
    lacking = lacking.join(batch.monthly.filter(~pl.col("has_fuel")), on=["stream", "month"], how="anti")
    days = days_between(pl.col("period_start"), pl.col("period_end")).sum().over("gap")
    spans = (
        months.join(lacking.filter(days >= pl.col("least_days")), on="gap", how="semi")
        .group_by("gap")
        .agg(since=pl.col("period_start").min(), until=pl.col("period_end").max())
    )
    supply = pl.concat_str(batch.of_stream("fuel"), pl.format("({})", "meter_id"), separator=" ", ignore_nulls=True)
    found = batch.named(gaps.join(spans, on="gap", maintain_order="left")).with_columns(
        source_value=supply,
        days=days_between(pl.col("since"), pl.col("until")),
        usual=pl.col("usual_wait").round().cast(pl.Int32),
        month=pl.col("since").dt.month_start(),
    )
    is_loads = pl.col("is_loads")
    return gathered(
        [findings(found.filter(~is_loads), "coverage_gap"), findings(found.filter(is_loads), "coverage_gap.loads")]
    )
