"""Sums for `group_by` that are the same in every run, and honest about blanks."""

import polars as pl


def total(values: pl.Expr) -> pl.Expr:
    """The sum of the values that are known.

    A plain grouped `sum` adds in whatever order its threads finish, which changes the last digit from run to run.
    """
    return values.implode().list.sum()


def total_if_any(values: pl.Expr) -> pl.Expr:
    """Null, not zero, where no value is known."""
    return pl.when(values.count() > 0).then(total(values))


def total_if_all(values: pl.Expr) -> pl.Expr:
    """Null where a value is missing: a partial sum must not pass for a total."""
    return pl.when((values.null_count() == 0) & (values.count() > 0)).then(total(values))
