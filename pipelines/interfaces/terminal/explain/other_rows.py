"""The rows that give no fuel or are not used, each with its reason."""

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import Page
from fuelswitch.pipelines.interfaces.terminal.explain.record_groups import FILE, place
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Subject
from fuelswitch.pipelines.publish.record_arithmetic import GIVES_FUEL

_RELATED = ("related_file", "related_sheet")
_LEFT_OUT = ("tax", "balance", "total", "cancelled", "repeated")


def show_other_rows(page: Page, subject: Subject) -> None:
    if subject.records is None:
        return
    step, is_used = pl.col("step"), pl.col("fate") == "used"
    without_fuel = subject.records.filter(is_used, ~GIVES_FUEL)
    is_charge = step.is_null() & pl.col("input_quantity").is_null()
    reason = pl.when(is_charge).then(pl.lit("fixed_charge")).otherwise(step)
    _show(page, "without_fuel", without_fuel.with_columns(reason=reason).drop_nulls("reason"))
    reason = pl.when(step.is_in(_LEFT_OUT), pl.col("fate") != "rejected").then(step).otherwise("fate")
    _show(page, "unused", subject.records.filter(~is_used).with_columns(reason=reason))


def _show(page: Page, heading: str, rows: pl.DataFrame) -> None:
    has_other = pl.col("reason").is_in(["bill_line", "cancelled", "repeated"])
    keys = ("reason", *FILE, *_RELATED)
    groups = rows.with_columns(pl.when(has_other).then(pl.col(_RELATED))).group_by(keys)
    if rows.height:
        page.heading(heading)
    for reason, file, sheet, *other, own_rows, other_rows in (
        groups.agg("source_row", pl.col("related_row").drop_nulls()).sort(keys).iter_rows()
    ):
        see = " " + page.word("see_rows", rows=place(page, other[0], other[1], other_rows)) if other[0] else ""
        page.line(f"{place(page, file, sheet, own_rows)}: {page.word(f'fate.{reason}')}{see}")
