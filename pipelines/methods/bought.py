"""What each furnace bought in each month since its change, as far as the stage of use says that records cover it."""

import polars as pl

from fuelswitch.pipelines.baseline.provenance import with_provenance
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.monitored_use import AMOUNTS, MONTH
from fuelswitch.schemas.months import month_of

_KEY = ["stream", "month"]


def monitored_until(batch: Batch) -> pl.Expr:
    """For rows of a `furnace`: the first month that is not monitored, since it is not over or is after closing."""
    after_closing = month_of(batch.of_furnace("end_date").dt.offset_by("1d"))
    return pl.min_horizontal(after_closing, batch.reference.this_month).cast(pl.Int32)


def monitored_months(batch: Batch) -> pl.Expr:
    """For rows of a `furnace`: the list of its monitored months."""
    return pl.int_ranges(batch.of_furnace("monitored_from"), monitored_until(batch), dtype=pl.Int32).alias("month")


def bought_since_change(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row per stream and monitored month in which it is due, with its factors.

    The amounts are null where a record is missing. Between loads they are zero, and `load_month` is the month of the
    load that the furnace then burned; otherwise that is the row's own month.
    """

    def theirs(rows: pl.DataFrame) -> pl.DataFrame:
        is_monitored = pl.col("month").is_between(batch.of_furnace("monitored_from"), monitored_until(batch), "left")
        return rows.filter(pl.col("furnace").is_in(furnaces["furnace"].implode())).filter(is_monitored)

    gaps = theirs(batch.gaps).select("furnace", *_KEY)
    received = theirs(batch.monthly).filter("has_fuel").join(gaps, on=_KEY, how="anti")
    between = theirs(batch.between_loads).select("furnace", *_KEY, **dict.fromkeys(AMOUNTS, pl.lit(0.0)))
    rows = pl.concat([received, between, gaps], how="diagonal")
    rows = _with_load_month(pl.concat([rows, _without_target(rows, batch)], how="diagonal").sort(_KEY))
    return with_provenance(rows, rows, batch, by=_KEY).with_columns(batch.of_furnace("method"), phase=pl.lit("project"))


def _without_target(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The months in which the target fuel has no row. Its first bill may be the missing one, so it is always due."""
    targets = rows.select("furnace", "stream").unique()
    targets = targets.filter(batch.of_stream("fuel") == batch.of_furnace("target_fuel"))
    return targets.with_columns(monitored_months(batch)).explode("month").join(rows, on=_KEY, how="anti")


def _with_load_month(rows: pl.DataFrame) -> pl.DataFrame:
    """A month of zero after a missing one may have lived on the missing load, so it counts as missing too."""
    quantity = pl.col("quantity")
    is_waiting = (quantity == 0).fill_null(False) & pl.col("is_load").any().over("stream")

    def of_last_load(value: pl.Expr) -> pl.Expr:
        return pl.when(~is_waiting).then(value).forward_fill().over("stream")

    return rows.with_columns(
        pl.when(~of_last_load(quantity.is_null()).fill_null(False)).then(pl.col(AMOUNTS)),
        load_month=of_last_load(pl.col("month")).fill_null(pl.col("month")),
    )


def with_loads_carried(bought: pl.DataFrame, counted: pl.DataFrame) -> pl.DataFrame | None:
    """Move each load whose month is not among the `counted` ones to the first counted month that it covers.

    That month would otherwise earn its baseline on no fuel. None where there is no such load.
    """
    moves = (
        bought.filter(pl.col("month") != pl.col("load_month"), pl.col("quantity").is_not_null())
        .join(counted, on=MONTH, how="semi")
        .join(counted, left_on=["furnace", "load_month"], right_on=MONTH, how="anti")
        .group_by("stream", "load_month")
        .agg(to=pl.col("month").min())
    )
    if moves.is_empty():
        return None
    month, load, to = pl.col("month"), pl.col("load_month"), pl.col("to")
    # The load and that month's row of zero change places.
    swapped = pl.when(month == to).then(load).when(month == load).then(pl.coalesce(to, month)).otherwise(month)
    return (
        bought.join(moves, on=["stream", "load_month"], how="left")
        .with_columns(month=swapped, is_carried=to.is_not_null() & (month == load))
        .drop("to")
        .sort(_KEY)
    )
