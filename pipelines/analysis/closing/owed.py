"""What the sites owe: late months, furnaces without usable records, and cells to correct."""

import polars as pl

from fuelswitch.pipelines.analysis.closing.requests import without_own_steps
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.ingest.batches.ledger import Ledger
from fuelswitch.schemas.issue_table import months_together, with_acceptance
from fuelswitch.schemas.issues import ERRORS, findings
from fuelswitch.schemas.messages import blanks, template
from fuelswitch.schemas.months import first_day, month_of

_FURNACE = ["site_id", "furnace_id"]
_MONTH = [*_FURNACE, "month"]
# The errors that the portfolio's own tables settle, and the warnings that only the site can.
_ERRORS_NOT_FOR_SITES = ("no_factor", "unknown_furnace", "unallocated", "double_metered")
_ABOUT_HOLES = ("missing_months", "missing_fuel_year", "missing_fuel_months", "coverage_gap", "incomplete_month")
_WARNINGS_FOR_SITES = (*_ABOUT_HOLES, "overlapping_periods", "possible_duplicate", "outlier")


def late_furnaces(results: Results, furnaces: pl.DataFrame) -> pl.DataFrame:
    """A row for each furnace with overdue months, and another for those of them that are signed off.

    A hole between records that already has a warning is left out. The months since the last record are always late.
    """
    overdue = results.tables["coverage"].filter("is_overdue").select(*_FURNACE, "month", "state").collect()
    incomplete = results.findings.filter(code="incomplete_month").select(_MONTH)
    warned = (
        pl.concat([_months_of_holes(results.findings), incomplete])
        .join(furnaces.select(*_FURNACE, "last_record_month"), on=_FURNACE)
        .filter(pl.col("month") < pl.col("last_record_month"))
    )
    overdue = overdue.join(warned, on=_MONTH, how="anti", maintain_order="left").with_columns(
        code=pl.lit("late_records")
    )
    return (
        with_acceptance(overdue, results.accepted)
        .group_by(*_FURNACE, "accepted_reason", maintain_order=True)
        .agg(pl.col("month").first(), months=pl.col("month").dt.strftime("%Y-%m"), states="state")
    )


def _months_of_holes(found: pl.DataFrame) -> pl.DataFrame:
    """Each furnace and month that a warning of empty months, of a gap or of a fuel's year is about."""
    first = month_of(pl.col("month"))
    last_months = {"missing_months": first, "missing_fuel_year": first + 11, "missing_fuel_months": first + 11}
    for key in ("coverage_gap", "coverage_gap.loads"):
        last_months[key] = month_of(pl.col("details").list.get(blanks(key).index("until")).str.to_date("%Y-%m-%d"))
    spans = (
        found.filter(message_key=key).select(*_FURNACE, month=pl.int_ranges(first, last + 1, dtype=pl.Int32))
        for key, last in last_months.items()
    )
    return pl.concat(spans).explode("month").drop_nulls("month").with_columns(month=first_day(pl.col("month")))


def late_records(late: pl.DataFrame) -> pl.DataFrame:
    return findings(late, "late_records", months=pl.col("months").list.join(", "))


def owed_by_sites(
    results: Results, furnaces: pl.DataFrame, late: pl.DataFrame, ledger: Ledger
) -> dict[str, pl.DataFrame]:
    """The rows of each part of a request, by the part's name. What has been signed off is left out."""
    is_open = pl.col("accepted_reason").is_null()
    undated = furnaces.filter(pl.col("last_record_month").is_null(), ~pl.col("status").is_in(["error", "closed"]))
    undated = undated.filter((pl.col("first_service_date") < results.as_of.replace(day=1)).fill_null(True))
    undated = undated.with_columns(code=pl.lit("late_records"), month=pl.lit(None, pl.Date))
    undated = with_acceptance(undated, results.accepted).filter(is_open)
    # Averages are enough for a plan, so dated records are asked for only where a target needs them.
    targeted = results.table("progress")["site_id"]
    has_target = pl.col("site_id").is_in(targeted.implode()) | targeted.has_nulls()
    has_averages = pl.col("base_years") > 0
    return {
        "months": late.filter(is_open).select(*_FURNACE, "months", "states"),
        "without_records": undated.filter(~has_averages).select(_FURNACE),
        "with_averages_only": undated.filter(has_averages, has_target).select(_FURNACE),
        "cells": _cells(results, late, ledger),
    }


def stalled_sites(results: Results) -> pl.DataFrame:
    """Sites whose records have not advanced since the earlier run, unless they are asked for months already."""
    stalled = results.table("issues").filter(code="missing_site", accepted=False).drop_nulls("month")
    unasked = stalled.join(results.owed["months"], on="site_id", how="anti")
    return unasked.select("site_id", since=pl.col("month").dt.strftime("%Y-%m"))


def _cells(results: Results, late: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """The open findings about a site's purchases and production, errors first."""
    codes = [*(code for code in ERRORS if code not in _ERRORS_NOT_FOR_SITES), *_WARNINGS_FOR_SITES]
    sources = results.sources.filter(pl.col("table").is_in(["purchases", "production"]))
    is_the_sites = pl.col("source").is_in(sources["source"].implode()).fill_null(True)
    found = results.findings.filter(pl.col("code").is_in(codes), is_the_sites)
    # Some faults lie wholly in a recipe or a setting.
    keys = [key for key in found["message_key"].unique() if without_own_steps(template(key, "en"))]
    found = found.filter(pl.col("message_key").is_in(keys))
    if found.is_empty():
        return found
    found = with_acceptance(found, results.accepted).with_columns(accepted=pl.col("accepted_reason").is_not_null())
    # An empty month is a gap as well, and is asked for once.
    empty_months = found.filter(code="missing_months").select(*_FURNACE, "month", code=pl.lit("coverage_gap"))
    found = found.join(empty_months.cast({"code": found["code"].dtype}), on=empty_months.columns, how="anti")
    # So is a monitored month that is late, or lies in a gap.
    late_months = late.explode("months").select(*_FURNACE, month=pl.col("months").str.to_date("%Y-%m"))
    keys_of_bills = pl.DataFrame({"message_key": ["incomplete_month", "incomplete_month.bill"]})
    asked = pl.concat([late_months, _months_of_holes(found)]).join(keys_of_bills, how="cross")
    asked = pl.concat([asked, late_months.with_columns(message_key=pl.lit("missing_months"))])
    found = found.join(asked, on=asked.columns, how="anti")
    # A fault of a whole file goes to the site that it holds back, if that is one site.
    owners = ledger.invalidations.select("source", owner="site_id").unique().unique("source", keep="none")
    return (
        months_together(found.filter(~pl.col("accepted")))
        .join(owners, on="source", how="left")
        .with_columns(pl.coalesce("site_id", "owner"))
        .join(sources.select("source", "source_file", "source_sheet"), on="source", how="left")
        .sort("severity", "source", "source_row", *_FURNACE, "month", "message_key", "details", nulls_last=True)
    )
