"""Sub-meters: they give the quantity, the site's bill gives the price, and the rest of the bill is other use."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.amounts import FIXED, PRICED, PURCHASED, with_price_basis
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.months import prorate
from fuelswitch.schemas.sums import total, total_if_any
from fuelswitch.schemas.use import optional, step_contract, step_named

_MAIN = ["site_id", "fuel", "main"]
_MOST_OF_THE_BILL = 1.05


def price_submeters(rows: pl.DataFrame, batch: Batch) -> Changes:
    rows = rows.with_columns(
        *(optional(rows, name) for name in ("step", "fixed_amount", "bought")),
        *map(batch.of_stream, ("site_id", "fuel")),
    )
    is_whole_site = batch.of_account("furnace_id").is_null()
    subs = rows.with_columns(main=batch.of_row("submeter_of")).filter(pl.col("main").is_not_null(), ~is_whole_site)
    site_rows = rows.filter(is_whole_site).with_columns(main=batch.of_row("meter_id"))
    # A bill's fixed charges often stand without the meter's number.
    only_meter = pl.when(pl.col("main").drop_nulls().n_unique() == 1).then(pl.col("main").max()).over("stream")
    site_rows = site_rows.with_columns(pl.coalesce("main", pl.when(pl.col("quantity").is_null()).then(only_meter)))

    since = subs.group_by(_MAIN).agg(since=pl.col("period_start").min())
    # Before the sub-meters were fitted, the bill is shared out as any other, if the site has shares.
    is_shared_out = (pl.col("period_end") < pl.col("since")) & pl.col("account").is_in(
        batch.shares["account"].implode()
    )
    bills = site_rows.join(since, on=_MAIN, maintain_order="left").filter(~is_shared_out.fill_null(False))
    priced, excess = _priced(subs, bills)
    changed = [
        priced.with_columns(pl.col("step").fill_null(step_named("submeter"))),
        bills.with_columns(step=step_named("main_meter")),
    ]
    faults = [_unknown_mains(subs, site_rows, rows, batch), RowFault("implausible_share.submeters", excess)]
    return Changes(pl.concat(changed, how="diagonal").sort("slot", "row"), faults)


def _priced(subs: pl.DataFrame, bills: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The sub-meters' rows with their part of each month's bill; and a row of each bill that they exceed."""
    sums = (PURCHASED, PRICED, FIXED, "amount")
    billed = (
        prorate(with_price_basis(bills), *sums)
        .group_by(*_MAIN, "month")
        .agg(total_if_any(pl.col(name)) for name in sums)
    )
    months = prorate(
        subs.drop_nulls("quantity").select(*_MAIN, "row", "stream", "quantity", "^(period_.*|.*_month)$"), "quantity"
    )
    months = months.join(billed.filter(pl.col(PURCHASED) > 0), on=[*_MAIN, "month"], maintain_order="left")
    quantity = pl.col("quantity")
    fixed = pl.col(FIXED) * quantity / pl.col(PURCHASED)
    variable = (pl.col("amount") - pl.col(FIXED)) * quantity / pl.col(PRICED)
    parts = (
        months.filter(pl.col(PRICED) > 0)
        .group_by("row")
        .agg(amount=total(variable + fixed), fixed_amount=total(fixed), bought=total(quantity))
    )
    by_month = months.group_by(*_MAIN, "month").agg(pl.col("row", "stream", PURCHASED).min(), quantity.sum())
    by_main = (
        by_month.sort("row")
        .group_by(_MAIN)
        .agg(pl.col("row", "stream").first(), share=quantity.sum() / pl.col(PURCHASED).sum())
    )
    excess = by_main.filter(pl.col("share") > _MOST_OF_THE_BILL).with_columns(
        (pl.col("share") * 100).round().cast(pl.Int64)
    )
    return subs.update(parts, on="row", maintain_order="left"), excess


def _unknown_mains(subs: pl.DataFrame, site_rows: pl.DataFrame, rows: pl.DataFrame, batch: Batch) -> RowFault:
    """Rows that name no meter of the site's bills, while the fuel may stand in other rows and so count twice."""
    unknown = subs.join(site_rows, on=_MAIN, how="anti")
    of_furnaces = unknown.join(rows.with_columns(main=batch.of_row("meter_id")), on=_MAIN, how="semi")
    beside_bills = unknown.join(site_rows, on=_MAIN[:2], how="semi")
    faulty = pl.concat([of_furnaces, beside_bills]).unique("row").sort("row")
    return RowFault("bad_value.submeter", faulty.with_columns(source_value="main"))


STEP = Step(
    price_submeters,
    step_contract("sub-meters", "fixed_amount", "bought", "step"),
    needs=("submeter_of",),
)
