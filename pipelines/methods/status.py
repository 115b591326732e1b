"""What a furnace's plan may promise: its status, and whether its baseline still describes it."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.pipelines.methods.interface import METHODS
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import label

_RECENT_MONTHS = 12


def is_among(furnaces: pl.DataFrame | pl.Series) -> pl.Expr:
    """Whether a row's `furnace` is one of these."""
    keys = furnaces["furnace"] if isinstance(furnaces, pl.DataFrame) else furnaces
    return pl.col("furnace").is_in(keys.implode())


def with_only_electricity(batch: Batch) -> pl.DataFrame:
    """The furnaces, with `has_only_electricity`: the baseline has electricity and no fuel."""
    used, is_electricity = batch.baseline.filter(pl.col("quantity") != 0), pl.col("fuel").is_in(ELECTRICITY)
    powered = used.filter(is_electricity)
    unfired = powered.filter(~is_among(used.filter(is_among(powered), ~is_electricity)))
    return batch.furnaces.with_columns(has_only_electricity=is_among(unfired))


def with_status(baseline: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The furnaces, with `status` and, as `obstacle`, the key of the message that explains it."""
    biogenic = batch.reference.book.timeline.filter("is_biogenic")["fuel"].unique()
    obstacle = pl.coalesce(
        pl.when((pl.col("method") == name) & holds).then(pl.lit(key))
        for name, method in METHODS.items()
        for key, holds in method.obstacles().items()
    )
    no_data = pl.when(pl.col("method") == "fuel_switch").then(pl.lit("no_data")).otherwise(pl.lit("no_data.before"))
    furnaces = batch.furnaces.with_columns(target_is_biogenic=pl.col("target_fuel").is_in(biogenic.implode()))
    furnaces = furnaces.with_columns(obstacle=obstacle).with_columns(
        obstacle=pl.when(is_among(baseline) | pl.col("obstacle").str.starts_with("out_of_scope"))
        .then("obstacle")
        .otherwise(no_data)
    )
    is_closed = pl.col("end_date") <= batch.reference.as_of
    status = pl.when(is_closed).then(pl.lit("closed")).otherwise(pl.col("obstacle").str.extract(r"^(\w+)"))
    furnaces = furnaces.with_columns(status=status.fill_null("ok"), basis=pl.lit("planned"))
    return with_errors(furnaces, furnaces.filter("is_spoiled")["furnace"])


def with_errors(furnaces: pl.DataFrame, keys: pl.Series) -> pl.DataFrame:
    """Set the status of these furnaces to `error`."""
    return furnaces.with_columns(status=pl.when(is_among(keys)).then(pl.lit("error")).otherwise("status"))


def stale_baselines(furnaces: pl.DataFrame, baseline: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The plain switches without a `start_date` that have dated records, but no recent use of a fuel to be replaced.

    A row has the `furnace` and those `fuels`. A credit method's baseline is itself the last twelve months.
    """
    waiting = furnaces.filter(
        pl.col("method") == "fuel_switch",
        pl.col("status").is_in(["ok", "no_plan"]),
        pl.col("start_date").is_null(),
        pl.col("counted_years").is_not_null(),
    )
    burned = baseline.select("furnace", "stream", "fuel", "quantity").filter(is_among(waiting), pl.col("quantity") > 0)
    is_target = pl.col("fuel").eq_missing(batch.of_furnace("target_fuel"))
    # A furnace that burns nothing but its target may still have other options, which would replace that.
    replaced = burned.filter(~is_target | ~is_among(burned.filter(~is_target)))
    this_month = batch.reference.this_month
    recent = batch.monthly.select("stream", "month", "quantity").filter(
        pl.col("month").is_between(this_month - _RECENT_MONTHS, this_month), pl.col("quantity") > 0
    )
    in_use = replaced.filter(pl.col("stream").is_in(recent["stream"].unique().implode()))
    return replaced.filter(~is_among(in_use)).group_by("furnace").agg(fuels=pl.col("fuel").sort().str.join(", "))


def stale_findings(stale: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    since = label(pl.lit(batch.reference.this_month - _RECENT_MONTHS))
    return findings(batch.named(stale), "stale_baseline", source_value=pl.col("fuels"), since=since)


def status_findings(batch: Batch) -> pl.DataFrame:
    """A warning for each furnace that its method holds back. A closed furnace needs none."""
    held_back = batch.furnaces.filter(~pl.col("status").is_in(["ok", "error", "closed"]))
    return gathered(findings(rows, key) for (key,), rows in held_back.partition_by("obstacle", as_dict=True).items())
