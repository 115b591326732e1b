"""The lines of one bill: tax and totals are left out, a repeated volume counts once, and the amounts add up."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.charges import with_charge_kinds
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.use import optional, step_contract, step_named

_KIND, _QUANTITY, _AMOUNT = pl.col("kind"), pl.col("quantity"), pl.col("amount")
_HAS_QUANTITY = _QUANTITY.is_not_null()
_BILL = ["slot", "source", "meter"]
# Of lines that repeat a quantity, the one with the lowest rank keeps it.
_RANKS = {"other": 1, "network": 2, "adjustment": 3}
# Without a quantity, any other line is a fixed charge.
_GROWS_WITH_QUANTITY = ("usage", "supply", "tier", "adjustment", "total")


def combine_bill_lines(rows: pl.DataFrame, batch: Batch) -> Changes:
    rows = with_charge_kinds(rows, batch)
    rows = rows.filter(pl.col("stream").is_in(rows.drop_nulls("kind")["stream"].unique().implode()))
    if rows.is_empty():
        return Changes(rows)
    meter = batch.of_row("meter_id")
    rows = rows.with_columns(
        *(optional(rows, name) for name in ("step", "fixed_amount", "bought", "related_row")),
        _KIND.fill_null(""),
        meter=pl.when((meter.is_not_null() | ~_HAS_QUANTITY).all().over("slot", "source")).then(meter),
    )
    rows = _without_tax_and_totals(rows)
    is_left_out = pl.col("step").is_in(["tax", "balance", "total"]).fill_null(False)
    lines = _with_fixed_charges(rows.filter(~is_left_out))
    repeating = _repeating_lines(lines.filter(_HAS_QUANTITY))
    lines = lines.join(repeating, on="row", how="left", maintain_order="left")
    is_line = pl.col("keeper").is_not_null() | (~_HAS_QUANTITY & _KIND.is_in(_GROWS_WITH_QUANTITY))
    lines = lines.with_columns(
        quantity=pl.when(~is_line).then(_QUANTITY),
        step=pl.when(is_line).then(step_named("bill_line")).otherwise("step"),
        fixed_amount=pl.when(is_line).then(pl.col("fixed_amount").fill_null(0)).otherwise("fixed_amount"),
        related_row=pl.coalesce("keeper", "related_row"),
    )
    return Changes(
        pl.concat([_with_what_was_bought(lines), rows.filter(is_left_out)], how="diagonal").sort("slot", "row")
    )


def _without_tax_and_totals(rows: pl.DataFrame) -> pl.DataFrame:
    """Mark them. A total keeps the quantity or the amount that no other line of its month and file gives."""
    month = ["stream", "source", "last_month"]
    is_total, is_aside = _KIND == "total", _KIND.is_in(["tax", "balance"])
    is_part = ~is_total & ~is_aside
    rows = rows.with_columns(
        has_parts=(is_part & _HAS_QUANTITY).any().over(month),
        has_amounts=(is_part & _AMOUNT.is_not_null()).any().over(month),
    )
    is_only_fuel = _HAS_QUANTITY & ~pl.col("has_parts")
    # Of a bill's subtotal and total, the smaller is without tax. Totals under one name are bills of their own.
    by_amount = pl.col("charge_type").sort_by(_AMOUNT.abs(), "row", nulls_last=True).first()
    is_least = pl.col("charge_type") == by_amount.over(*_BILL, "kind")
    keeps_quantity, keeps_amount = is_only_fuel & is_least, ~pl.col("has_amounts") & _AMOUNT.is_not_null() & is_least
    is_kept = is_total & (keeps_quantity | keeps_amount)
    # A remark about tax on a load of its own does not make it a line of tax.
    is_alone = (_HAS_QUANTITY & ~is_aside).sum().over("slot", "source") == 0
    step = (
        pl.when(is_aside & ~(_HAS_QUANTITY & is_alone))
        .then(pl.when(_KIND == "tax").then(step_named("tax")).otherwise(step_named("balance")))
        .when(is_total & ~is_kept)
        .then(step_named("total"))
    )
    return rows.with_columns(
        step=pl.coalesce(step, "step"),
        quantity=pl.when(~is_kept | keeps_quantity).then(_QUANTITY),
        amount=pl.when(~is_kept | keeps_amount).then(_AMOUNT),
    )


def _with_fixed_charges(lines: pl.DataFrame) -> pl.DataFrame:
    """The quantity of a fixed charge is a contracted flow or a count, if such lines ever stand beside one of fuel."""
    is_fixed = _KIND == "fixed"
    lines = lines.with_columns(is_beside_fuel=(~is_fixed & _HAS_QUANTITY).any().over("slot"))
    is_fixed &= ~_HAS_QUANTITY | pl.col("is_beside_fuel").any().over("stream", "charge_type")
    return lines.with_columns(
        quantity=pl.when(~is_fixed).then(_QUANTITY),
        fixed_amount=pl.when(is_fixed).then(_AMOUNT).otherwise("fixed_amount"),
        step=pl.when(is_fixed).then(step_named("fixed_charge")).otherwise("step"),
    )


def _repeating_lines(lines: pl.DataFrame) -> pl.DataFrame:
    """The `row` of each line whose quantity another line has, and that line as `keeper`."""
    charge = [*_BILL, "charge"]
    lines = lines.select(
        *(*charge, "row", "stream", "last_month", "is_piped", "charge_type"),
        _QUANTITY.round_sig_figs(7),
        total=_QUANTITY.sum().over(charge).round_sig_figs(7),
        rank=_KIND.replace_strict(_RANKS, default=0).max().over(charge),
    )
    ordered = lines.filter(pl.col("charge_type").is_not_null()).sort("rank", "row")
    best = {f"best_{name}": pl.col(name).first().over(*_BILL, "total") for name in ("charge", "row")}
    in_bill = ordered.with_columns(**best).filter(pl.col("charge") != pl.col("best_charge"))

    def other(name: str) -> pl.Expr:
        return pl.col(f"{name}_right")

    def same(name: str) -> pl.Expr:
        return pl.col(name).eq_missing(other(name))

    # A network's bill may stand in another file, under another number for the meter, and end on another day.
    riders = lines.filter(pl.col("rank") >= _RANKS["network"]).join(lines, on=["stream", "last_month"])
    repeats = same("slot") & (same("total") | same("quantity"))
    riders = riders.filter(
        other("rank") < pl.col("rank"),
        same("meter") | ~same("source"),
        repeats | (pl.col("is_piped") & (same("slot") | ~same("source"))),
    )
    pairs = [
        in_bill.select("row", keeper="best_row"),
        riders.sort(other("rank"), other("row")).select("row", keeper=other("row")),
    ]
    return pl.concat(pairs).unique("row", keep="first")


def _with_what_was_bought(lines: pl.DataFrame) -> pl.DataFrame:
    """Where the line with a bill's quantity has no amount, the first line that has one pays for that quantity."""
    pays = (pl.col("step") == "bill_line") & (_AMOUNT != 0) & (_KIND != "adjustment")
    unpriced = pl.when(_AMOUNT.fill_null(0) == 0).then(_QUANTITY).sum().over("slot", "source")
    is_first = pl.col("row") == pl.when(pays).then("row").min().over("slot", "source")
    own = pl.when(_HAS_QUANTITY).then("bought")
    return lines.with_columns(bought=pl.when(is_first & (unpriced != 0)).then(unpriced).otherwise(own))


STEP = Step(
    combine_bill_lines,
    step_contract("bill lines", "fixed_amount", "bought", "related_row", "step"),
    needs=("charge_type",),
)
