"""The stage that averages each fuel over the base years that count. Nothing is ever filled in."""

import polars as pl

from fuelswitch.pipelines.baseline.history_warnings import history_warnings
from fuelswitch.pipelines.baseline.provenance import with_provenance
from fuelswitch.pipelines.baseline.years import base_years, recorded_months, year_of_base
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issues import findings
from fuelswitch.schemas.months import AVERAGE, label
from fuelswitch.schemas.sums import total

_SUMS = ("quantity", "energy_gj", "co2_t", "whole_site_quantity", "invoiced_heat_gj")


def build_baselines(batch: Batch) -> Batch:
    recorded = recorded_months(batch)
    years = base_years(recorded, batch)
    summary = _counted_years(years)
    latest = recorded.filter(pl.col("month") <= batch.reference.this_month).set_sorted("furnace")
    latest = latest.group_by("furnace").agg(last_record_month=pl.col("month").max())
    batch = batch.advanced(
        furnaces=batch.furnaces.join(summary, on="furnace", how="left", maintain_order="left")
        .join(latest, on="furnace", how="left", maintain_order="left")
        .with_columns(
            pl.col("base_years").fill_null(0), since=label(pl.col("base_from")), until=label(pl.col("base_to") - 1)
        )
    )
    baseline = _yearly_use(years, batch)
    negative = batch.named(baseline.filter(pl.col("quantity") < -1e-9))
    has_only_averages = (pl.col("base_years") == 0) & pl.col("furnace").is_in(baseline["furnace"].implode())
    batch = batch.advanced(
        findings(negative, "negative_total", source_value=pl.col("quantity").round(3)),
        baseline=baseline,
        furnaces=batch.spoiling(negative["furnace"]).with_columns(
            base_years=pl.when(has_only_averages)
            .then((pl.col("base_to") - pl.col("base_from")) // 12)
            .otherwise("base_years")
        ),
    )
    return batch.advanced(history_warnings(years, batch))


def _counted_years(years: pl.DataFrame) -> pl.DataFrame:
    """A row for each furnace that has any. Its three rows are taken side by side, which is quicker than grouping."""

    def each(name: str) -> list[pl.Expr]:
        return [pl.when("counts").then(name).gather_every(3, year) for year in range(3)]

    return years.select(
        pl.col("furnace").gather_every(3),
        base_years=pl.sum_horizontal(each("counts")),
        months_covered=pl.sum_horizontal(each("months")),
        counted_years=pl.concat_str(each("name"), separator=", ", ignore_nulls=True),
    ).filter(pl.col("base_years") > 0)


def _yearly_use(years: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Each stream's total over the counted years, divided by their number. A ready average is used as it is."""
    is_average, divisor = pl.col("month") == AVERAGE, batch.of_furnace("base_years").clip(1)
    rows = batch.monthly.with_columns(year=year_of_base(batch))
    counts = pl.lit(years["counts"]).gather(pl.col("furnace") * 3 + pl.col("year")).fill_null(False)
    if rows.select(is_average.any()).item():
        # An average alone is a partial sum where the furnace also has dated fuel of a year that does not count.
        is_lost = pl.col("year").is_not_null() & (pl.col("quantity") != 0) & (batch.of_furnace("base_years") == 0)
        counts |= is_average & ~is_lost.any().over("furnace")
        rows = rows.with_columns(pl.col(_SUMS) * pl.when(is_average).then(divisor).otherwise(1))
    year_bit = pl.lit(pl.Series([1, 2, 4], dtype=pl.UInt8)).gather("year") * pl.col("has_fuel")
    year_bit = year_bit.fill_null(7)
    rows = rows.select("stream", "furnace", "month", *_SUMS, year_bit=year_bit, counts=counts).filter("counts")
    sums = (
        rows.set_sorted("stream")
        .group_by("stream", maintain_order=True)
        .agg(
            pl.col("furnace").first(),
            *(total(pl.col(name)) for name in _SUMS),
            year_bits=pl.col("year_bit").bitwise_or(),
        )
    )
    return with_provenance(sums.with_columns(pl.col(_SUMS) / divisor), rows, batch, by=["stream"])
