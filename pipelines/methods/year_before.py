"""The year before a replacement: the fuel and the production that give the old furnace's intensity."""

import polars as pl

from fuelswitch.pipelines.baseline.provenance import with_provenance
from fuelswitch.pipelines.checks.base_periods import COMMISSIONING_MONTHS
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.monitored_use import MONTH
from fuelswitch.pipelines.use.coverage import coverage_by_month
from fuelswitch.schemas.issues import findings
from fuelswitch.schemas.months import AVERAGE, first_day, label, month_of
from fuelswitch.schemas.sums import total

_AMOUNTS = ("quantity", "energy_gj", "co2_t")


def with_commissioning(batch: Batch) -> Batch:
    """Mark each stream that `is_commissioning`, with a warning: its fuel dried out the new furnace.

    That is a fuel which first appears in the last three months before a replacement, later than the furnace's others.
    """
    replaced = batch.furnaces.filter(pl.col("method") == "furnace_replacement", pl.col("start_date").is_not_null())
    if replaced.is_empty():
        return batch.advanced(streams=batch.streams.with_columns(is_commissioning=False))
    first, start = pl.col("first"), month_of(batch.of_furnace("start_date"))
    new = (
        batch.monthly.filter(pl.col("furnace").is_in(replaced["furnace"].implode()))
        .filter(pl.col("quantity") > 0, pl.col("month") != AVERAGE)
        .group_by("furnace", "stream", maintain_order=True)
        .agg(first=pl.col("month").min())
        .filter(first.is_between(start - COMMISSIONING_MONTHS, start - 1), first > first.min().over("furnace"))
    )
    rows = batch.named(new).with_columns(batch.of_stream("fuel"), since=label(first), month=first_day(first))
    return batch.advanced(
        findings(rows, "commissioning_fuel", source_value=pl.col("fuel")),
        streams=batch.streams.with_columns(is_commissioning=pl.col("stream").is_in(new["stream"].implode())),
    )


def intensity_months(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The months of the year before that give the intensity, with their `production`.

    They have a production record, and the records of each old fuel cover them. Either alone would bend the ratio.
    """
    return _months_of(_coverage(furnaces, batch), batch)


def use_before(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row per furnace and old fuel: its use in the `intensity_months`, its factors, and their `production_before`.

    A bill belongs to its month. A load does not, so all the year's loads count as `recorded_quantity`, and the use is
    their `share`: that of the months they cover which are intensity months.
    """
    coverage = _coverage(furnaces, batch)
    months = _months_of(coverage, batch)
    rows = (
        coverage.filter("is_covered")
        .join(months.select(*MONTH, "production"), on=MONTH, how="left", maintain_order="left")
        .join(batch.monthly.select("stream", "month", "is_load", *_AMOUNTS), on=["stream", "month"], how="left")
        .sort("stream", "month")
    )
    is_used, is_empty = pl.col("production").is_not_null(), pl.col("quantity").fill_null(0) == 0
    is_lumpy = (pl.col("is_load").any() & is_empty.any()).over("stream")
    rows = rows.filter(is_used | is_lumpy)
    sums = (
        rows.group_by("furnace", "stream", maintain_order=True)
        .agg(*(total(pl.col(name)) for name in _AMOUNTS), share=is_used.mean())
        .with_columns(pl.col(_AMOUNTS) * pl.col("share"), recorded_quantity="quantity")
        .filter(pl.col("quantity") != 0)
    )
    made = months.group_by("furnace").agg(production_before=total(pl.col("production")))
    return with_provenance(sums, rows, batch, by=["stream"]).join(
        made.filter(pl.col("production_before") > 0), on="furnace", maintain_order="left"
    )


def _coverage(furnaces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Whether each old fuel `is_covered`, in each month of the year before in which it is due."""
    rows = coverage_by_month(batch, batch.of_furnace("base_from"), batch.of_furnace("base_to"))
    rows = rows.filter(pl.col("furnace").is_in(furnaces["furnace"].implode()), ~batch.of_stream("is_commissioning"))
    rows = rows.select("stream", *MONTH, is_covered=pl.col("state").is_in(["received", "between_loads"]))
    return pl.concat([rows, _around_rare_loads(rows, batch)])


def _around_rare_loads(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The other months with production, for a furnace whose whole year came in one or two loads.

    These have no rhythm and so cover only their own months, whose output alone would make the intensity far too high.
    """
    month = pl.col("month")
    are_far_apart = (month.n_unique() == 1) | ((month.n_unique() == 2) & (month.max() - month.min() > 1))
    loads = rows.join(batch.monthly.select("stream", "month", "is_load"), on=["stream", "month"], how="left")
    loads = loads.filter((pl.col("is_load").fill_null(False).all() & are_far_apart).over("furnace"))
    is_before = month.is_between(batch.of_furnace("base_from"), batch.of_furnace("base_to"), closed="left")
    return (
        loads.select("stream", "furnace")
        .unique()
        .join(batch.output.filter(is_before), on="furnace")
        .join(rows, on=["stream", "month"], how="anti")
        .select("stream", *MONTH, is_covered=True)
    )


def _months_of(coverage: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    covered = coverage.group_by(MONTH).agg(pl.col("is_covered").all()).filter("is_covered")
    return batch.output.join(covered, on=MONTH, how="semi").sort(MONTH)
