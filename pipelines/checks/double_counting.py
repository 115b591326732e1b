"""The same fuel recorded twice in ways that are no plain repeat: two meters, two bills, two units."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.checks.impact import one_per_stream
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.months import prorate
from fuelswitch.schemas.use import has_step

_LEAST_MONTHS = 12
_SAME_FUEL = (0.80, 1.05)
_MOST_MONTHS = 0.75
_USUALLY_ONE_BILL = 0.75
# Two units of one figure differ by their heating values and reference states.
_RESTATED = 0.12
_COMPARED = ("row", "source", "quantity", "written_unit", "invoice_id", "charge_type")


def double_metered(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Whole-site rows that the furnaces' own rows of the same fuel follow month by month."""
    key, is_site = ["site_id", "fuel"], pl.col("is_site")
    streams = batch.streams.filter(pl.col("furnace").is_null())
    streams = streams.filter(batch.of_account("furnace_id").is_null()).select(*key, site_stream="stream")
    if streams.is_empty():
        return []
    streams = batch.streams.join(streams, on=key).filter(
        pl.col("furnace").is_not_null() | (pl.col("stream") == pl.col("site_stream"))
    )
    rows = rows.filter(
        pl.col("quantity").is_not_null(), pl.col("time_form") != "average", ~has_step(rows, "main_meter")
    )
    rows = rows.join(streams.select("stream", "site_stream"), on="stream", maintain_order="left").with_columns(
        is_site=pl.col("stream") == pl.col("site_stream")
    )
    rows = rows.filter(pl.col("site_stream").is_in(rows.filter(~is_site)["site_stream"].unique().implode()))
    months = (
        prorate(rows, "quantity")
        .group_by("site_stream", "month")
        .agg(site=pl.col("quantity").filter(is_site).sum(), own=pl.col("quantity").filter(~is_site).sum())
        .filter(pl.col("site") > 0, pl.col("own") > 0)
        .with_columns(follows=(pl.col("own") / pl.col("site")).round(9).is_between(*_SAME_FUEL))
    )
    is_same = (pl.len() >= _LEAST_MONTHS) & (pl.col("follows").mean() >= _MOST_MONTHS)
    months = months.filter(is_same.over("site_stream")).select(stream="site_stream", last_month="month")
    bills = rows.join(months, on=["stream", "last_month"], how="semi")
    return [RowFault("double_metered", one_per_stream(bills, batch))]


def _sharing_a_time(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The positive records of one meter that have the same time as another, each with the first as `other_row`."""
    slot = pl.col("slot")
    shares_slot = rows.select((slot == slot.shift()) | (slot == slot.shift(-1))).to_series()
    rows = rows.filter(shares_slot).filter(pl.col("quantity") > 0, pl.col("time_form") != "average")
    rows = rows.with_columns(
        map(batch.of_row, ("meter_id", "invoice_id", "charge_type")), written_unit=batch.of_row("unit")
    )
    first = {f"other_{name}": pl.col(name).first().over("slot", "meter_id") for name in _COMPARED}
    return rows.with_columns(**first).filter(pl.col("row") != pl.col("other_row"))


def _is_reported() -> pl.Expr:
    """The step of repeats has reported equal rows, unless their invoices differ, and all rows of two files."""
    is_equal = pl.col("quantity").is_close(pl.col("other_quantity"), rel_tol=1e-10)
    has_own_invoice = (pl.col("invoice_id") != pl.col("other_invoice_id")).fill_null(False)
    return pl.when(is_equal).then(~has_own_invoice).otherwise(pl.col("source") != pl.col("other_source"))


def _is_restated() -> pl.Expr:
    is_alike = pl.col("quantity").is_close(pl.col("other_quantity"), rel_tol=_RESTATED)
    return (is_alike & (pl.col("written_unit") != pl.col("other_written_unit"))).fill_null(False)


def second_bills(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """A second bill for one time on a piped fuel's meter, where its other times have one."""
    if not batch.streams["is_piped"].any():
        return []
    later, meter = _sharing_a_time(rows, batch).filter(batch.of_stream("is_piped")), ["stream", "meter_id"]
    if later.is_empty():
        return []
    bills = rows.filter(pl.col("stream").is_in(later["stream"].implode()), pl.col("quantity") > 0)
    times = bills.group_by("stream", batch.of_row("meter_id"), "slot").len()
    single = times.group_by(meter).agg(share=(pl.col("len") == 1).mean()).filter(pl.col("share") >= _USUALLY_ONE_BILL)
    # A line that some bills have, such as a higher tier, is no second bill.
    is_named = (pl.col("charge_type") != pl.col("other_charge_type")).fill_null(False)
    is_other_line = is_named & (pl.len().over("stream", "charge_type") > 1)
    second = later.join(single, on=meter, how="semi", nulls_equal=True)
    return [RowFault("possible_duplicate.second_bill", second.filter(~_is_reported(), ~_is_restated(), ~is_other_line))]


def second_dated_bills(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """The same for bills with a date alone: a second in one month, where the months on both sides have theirs."""
    if not batch.streams["is_piped"].any():
        return []
    month, meter = pl.col("first_month"), ["stream", "meter_id"]
    is_again = (
        (month == month.shift()) & (pl.col("stream") == pl.col("stream").shift()) & (pl.col("time_form") == "date")
    )
    suspects = rows.select(pl.col("stream").filter(is_again).unique()).filter(batch.of_stream("is_piped"))["stream"]
    if suspects.is_empty():
        return []
    bills = rows.filter(
        pl.col("stream").is_in(suspects.implode()), pl.col("time_form") == "date", pl.col("quantity") > 0
    )
    months = bills.group_by("stream", batch.of_row("meter_id"), month, maintain_order=True).agg(
        other_row=pl.col("row").first(), row=pl.col("row").last(), days=pl.col("slot").n_unique()
    )
    second = months.filter(
        pl.col("days") > 1,
        (pl.col("days") == 1).mean().over(meter) >= _USUALLY_ONE_BILL,
        (month.diff().fill_null(1) - month.diff(-1).fill_null(-1)).over(meter) == 2,
    )
    return [RowFault("possible_duplicate.second_bill", second)]


def restated_figures(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Two rows of one meter and time that give nearly the same fuel in different units."""
    return [
        RowFault("possible_duplicate.second_unit", _sharing_a_time(rows, batch).filter(_is_restated(), ~_is_reported()))
    ]
