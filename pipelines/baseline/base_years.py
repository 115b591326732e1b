"""The stage that decides which base years count, and averages each fuel over them. Nothing is ever filled in."""

import polars as pl

from fuelswitch.pipelines.baseline.provenance import with_provenance
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import AVERAGE, first_day, label
from fuelswitch.schemas.sums import total

_HISTORY_MONTHS = 11
_BILLED_MONTHLY = 11
_MOST_MONTHS = 7
_RECORDED_MONTHS = 9
_SUMS = ("quantity", "energy_gj", "co2_t", "whole_site_quantity", "invoiced_heat_gj")


def build_baselines(batch: Batch) -> Batch:
    recorded = _recorded_months(batch)
    years = _years(recorded, batch)
    counted = years.filter("counts")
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
    return batch.advanced(_gaps_in_history(recorded, counted, batch))


def _recorded_months(batch: Batch) -> pl.DataFrame:
    """Each furnace's months with a record of any fuel, in order."""
    rows = batch.monthly.select("furnace", "month").filter(pl.col("month") != AVERAGE)
    if batch.streams["furnace"].drop_nulls().is_duplicated().any():
        key = rows.select(key=pl.col("furnace").cast(pl.Int64) * 2**16 + pl.col("month"))["key"].sort()
        key = key.filter(key.ne_missing(key.shift()))
        rows = pl.DataFrame({"furnace": (key // 2**16).cast(pl.UInt32), "month": (key % 2**16).cast(pl.Int32)})
    return rows.set_sorted("furnace")


def _year_of_base(batch: Batch) -> pl.Expr:
    """0, 1 or 2 within the base period; null outside it."""
    month, since = pl.col("month"), batch.of_furnace("base_from")
    return pl.when(month.is_between(since, batch.of_furnace("base_to"), closed="left")).then((month - since) // 12)


def _years(recorded: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Three rows a furnace, in order. Part of a year must not pass for a lean year."""
    month, months = pl.col("month"), pl.col("months")
    gap = pl.when(pl.col("furnace") == pl.col("furnace").shift()).then(month.diff() - 1).otherwise(0)
    history = (
        recorded.filter(month < batch.of_furnace("cut_off"))
        .with_columns(gap=gap, year=_year_of_base(batch))
        .set_sorted("furnace")
        .group_by("furnace")
        .agg(
            *((pl.col("year") == year).sum().alias(f"year_{year}") for year in range(3)),
            since=month.min() - pl.col("gap").max(),
            until=month.max() + pl.col("gap").max(),
        )
    )
    in_years = [f"year_{year}" for year in range(3)]
    start = pl.col("base_from") + 12 * pl.col("year")
    # With a single year to go by, there is no fuller one to show that the furnace is billed monthly.
    monthly_from = pl.when(pl.col("method") == "fuel_switch").then(_BILLED_MONTHLY).otherwise(_MOST_MONTHS)
    spanned = pl.min_horizontal(start + 11, "until") - pl.max_horizontal(start, "since") + 1
    return (
        batch.furnaces.select("furnace", "method", "base_from")
        .join(history, on="furnace", how="left", maintain_order="left")
        .with_columns(months=pl.concat_arr(in_years), is_monthly=pl.max_horizontal(in_years) >= monthly_from)
        .explode("months")
        .with_columns(year=pl.int_range(pl.len(), dtype=pl.Int32) % 3)
        .with_columns(
            start=start,
            name=label(start),
            counts=(
                (months > 0) & (spanned >= _HISTORY_MONTHS) & (~pl.col("is_monthly") | (months >= _RECORDED_MONTHS))
            ).fill_null(False),
        )
    )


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
    rows = batch.monthly.with_columns(year=_year_of_base(batch))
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


def _gaps_in_history(recorded: pl.DataFrame, counted: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    # A furnace with a bad row is in error anyway, and its gaps may be just those rows.
    counted = counted.filter(~batch.of_furnace("is_spoiled"))
    short = batch.furnaces.filter(
        ~pl.col("is_spoiled"), pl.col("method") == "fuel_switch", pl.col("base_years").is_in([1, 2])
    )
    holed = counted.filter("is_monthly", pl.col("months") < 12)
    empty_months = (
        holed.select("furnace", month=pl.int_ranges("start", pl.col("start") + 12, dtype=pl.Int32))
        .explode("month")
        .join(recorded.filter(pl.col("furnace").is_in(holed["furnace"].implode())), on=["furnace", "month"], how="anti")
    )
    absent = (
        batch.baseline.filter(pl.col("year_bits") != 7)
        .join(counted, on="furnace")
        .filter(pl.col("year_bits") // 2 ** pl.col("year") % 2 == 0)
    )
    month, start = pl.col("month"), pl.col("start")
    return gathered(
        [
            findings(short, "short_history"),
            findings(batch.named(empty_months), "missing_months", months=label(month), month=first_day(month)),
            findings(batch.named(absent), "missing_fuel_year", source_value=pl.col("fuel"), month=first_day(start)),
            findings(
                _lean_years(counted, batch), "missing_fuel_months", source_value=pl.col("fuel"), month=first_day(start)
            ),
        ]
    )


def _lean_years(counted: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A year counts by the furnace's months, so one fuel's bills can hide that another's stopped arriving."""
    several = batch.baseline.filter(pl.col("furnace").is_duplicated())["stream"]
    rows = batch.monthly.head(batch.monthly.height if len(several) else 0)
    rows = rows.filter(pl.col("stream").is_in(several.implode()), "has_fuel").with_columns(year=_year_of_base(batch))
    bills = rows.group_by("stream", "furnace", "year").agg(bills=pl.len()).join(counted, on=["furnace", "year"])
    is_monthly = pl.col("bills").max().over("stream") >= _BILLED_MONTHLY
    return batch.named(bills.filter(is_monthly, pl.col("bills") < _RECORDED_MONTHS)).with_columns(
        batch.of_stream("fuel")
    )
