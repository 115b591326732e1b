"""Records whose times cover each other or have not ended, so that fuel may be counted twice or too thinly."""

from datetime import date

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.checks.impact import record_in_use
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.use import has_step


def _purchases(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The rows with a quantity, but for mere changes of stock: those repeat no purchase."""
    rows = rows.filter(pl.col("quantity").is_not_null())
    return rows.filter(~has_step(rows, "stock") | batch.of_row("quantity").is_not_null()) if "step" in rows else rows


def overlapping_periods(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Bills of one meter that overlap. One that starts on the day the last one ended does not."""
    form = pl.col("time_form")
    if not (rows["time_form"] == "period").any():
        return []
    bills = _purchases(rows, batch).filter(form.is_in(["period", "month"]))
    # In this order, any overlap within a stream shows between two neighbours.
    touches = (pl.col("stream") == pl.col("stream").shift()) & (pl.col("period_start") < pl.col("period_end").shift())
    bills = bills.filter(pl.col("stream").is_in(bills["stream"].filter(bills.select(touches).to_series()).implode()))
    bills, meter = bills.with_columns(batch.of_row("meter_id")), ["stream", "meter_id"]
    if batch.has("charge_type"):
        # The tiers of one bill share its period.
        line = batch.of_row("charge_type")
        bills = bills.filter((line == line.first().over("slot", "meter_id")).fill_null(True))
    end = pl.col("period_end")
    any_end, period_end = end.cum_max(), pl.when(form == "period").then(end).cum_max().forward_fill()
    latest = pl.when(end == any_end).then("row").forward_fill()
    # Two rows of one month are two deliveries; it takes a billing period to overlap.
    reached = pl.when(form == "period").then(any_end.shift().over(meter)).otherwise(period_end.shift().over(meter))
    overlaps = bills.with_columns(other_row=latest.shift().over(meter)).filter(pl.col("period_start") < reached)
    return [RowFault("overlapping_periods", overlaps)]


def dates_within_bills(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """A delivery dated within a month or a period that has a row of its own: one export may repeat another."""
    is_date, is_bill = pl.col("time_form") == "date", pl.col("time_form").is_in(["period", "month"])
    if not rows.select(is_date.any() & is_bill.any()).item():
        return []
    bought, meter = _purchases(rows, batch).filter(pl.col("quantity") > 0), ["stream", "meter"]
    bought = bought.with_columns(meter=batch.of_row("meter_id").fill_null("")).sort("period_start", maintain_order=True)
    bills = bought.filter(is_bill).select(*meter, "period_start", other_row="row", until="period_end")
    dated = bought.filter(is_date).join_asof(bills, on="period_start", by=meter, check_sortedness=False)
    return [RowFault("possible_duplicate.forms", dated.filter(pl.col("period_start") <= pl.col("until")))]


def is_open_year(as_of: date) -> pl.Expr:
    """A row for the fiscal year under way is probably the year to date, yet it is spread over all twelve months."""
    return (pl.col("time_form") == "fiscal_year") & (pl.col("period_end") > as_of)


def open_years(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Rows for a fiscal year under way that reach into their account's base period."""
    is_used = pl.col("first_month") < batch.of_account("base_to")
    return [RowFault("open_year", rows.filter(is_open_year(batch.reference.as_of)).filter(is_used))]


def estimated_reads(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Estimated bills in use whose correction, the next bill that was read, is not wholly in the same period."""
    if not batch.has("estimated"):
        return []
    is_estimate = batch.of_row("estimated").fill_null(False)
    bills = rows.filter(pl.col("quantity").is_not_null()).with_columns(batch.of_row("meter_id"), estimate=is_estimate)
    read_in = pl.when(~pl.col("estimate")).then("last_month").backward_fill().over("stream", "meter_id")
    base_to = batch.of_account("base_to")
    end = pl.when(pl.col("first_month") < base_to).then(base_to).otherwise(batch.reference.this_month)
    estimates = bills.with_columns(read_in=read_in).filter("estimate")
    return [
        RowFault("estimated_read", estimates.filter(record_in_use(batch), (pl.col("read_in") >= end).fill_null(True)))
    ]


def mixed_periods(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Averages and fiscal years beside finer rows of the same time. An average's time is its account's base period."""
    form = pl.col("time_form")
    fineness = form.replace_strict({"average": 0, "fiscal_year": 1}, default=2, return_dtype=pl.Int8)
    coarse = _purchases(rows.filter((form == "average") | (form == "fiscal_year")), batch)
    if coarse.is_empty():
        return []
    is_average = pl.col("time_form") == "average"
    coarse = coarse.with_columns(batch.of_account("base_from"), batch.of_account("base_to")).select(
        "row",
        "stream",
        fineness=fineness,
        since=pl.when(is_average).then("base_from").otherwise("first_month"),
        until=pl.when(is_average).then(pl.col("base_to") - 1).otherwise("last_month"),
    )
    finer = _purchases(rows.filter(~is_average), batch).select(
        "stream", "first_month", "last_month", other_row="row", other_fineness=fineness
    )
    clashes = coarse.join(finer, on="stream").filter(
        pl.col("other_fineness") > pl.col("fineness"),
        pl.col("first_month") <= pl.col("until"),
        pl.col("last_month") >= pl.col("since"),
    )
    return [RowFault("mixed_periods", clashes.group_by("row", "stream").agg(pl.col("other_row").min()))]
