"""The rows in which the methods describe a monitored month: each fuel as it was bought, and as it would have been."""

import polars as pl

from fuelswitch.schemas.sums import total_if_all

MONTH = ["furnace", "month"]
AMOUNTS = ("quantity", "energy_gj", "co2_t", "whole_site_quantity", "invoiced_heat_gj")
# A null amount is a missing record. A row that `cancels` stands in both phases, so the reduction does without it.
# `load_month` and `is_carried` are described in bought.py.
USE = pl.Schema(
    {
        "furnace": pl.UInt32(),
        **dict.fromkeys(("month", "load_month"), pl.Int32()),
        **dict.fromkeys(("phase", "fuel", "unit", "state", "factor_source"), pl.String()),
        **dict.fromkeys((*AMOUNTS, "hhv_gj_per_unit", "co2_t_per_unit"), pl.Float64()),
        **dict.fromkeys(("is_supplied", "cancels", "is_derived", "is_carried"), pl.Boolean()),
    }
)


def as_use(rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` in the columns of USE, blank where they lack one."""
    filled = pl.concat([USE.to_frame(), rows], how="diagonal_relaxed").select(USE.names()).cast(USE)
    return filled.with_columns(pl.col("cancels", "is_derived", "is_carried").fill_null(False))


def phase_total(phase: str, amount: pl.Expr) -> pl.Expr:
    """For `group_by`: the sum of `amount` over the rows of one phase. Null if it has none, or a record is missing."""
    return total_if_all(amount.filter(pl.col("phase") == phase))
