"""The heating value and CO2 factor of each piece of a record: the row's own, the supplier's, or the set's."""

import polars as pl

from fuelswitch.pipelines.checks.impact import in_use
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.electricity import TAKES_GRID_FACTOR
from fuelswitch.pipelines.ingest.reference.factor_book import FACTOR_COLUMNS
from fuelswitch.pipelines.use.amounts import FIXED, PRICED, PURCHASED
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import AVERAGE, days_between, first_day, label

_NAN = float("nan")
_ON_THE_BILL = "heating_value of the purchases"
_VALUES = ("hhv_gj_per_unit", "co2_t_per_unit")
_PROVENANCE = ("stream", "month", "factor_set", "factor_source", "is_supplied")


def with_factors(pieces: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The pieces with their factors; and, with their provenance, those of streams whose factors vary."""
    varies = batch.of_stream("is_dated")
    if "own_hhv" in pieces:
        varies |= pl.col("stream").is_in(pieces.drop_nulls("own_hhv")["stream"].unique().implode())
    elif not batch.streams["is_dated"].any():
        dated = pieces.clear().with_columns(map(batch.of_stream, (*_PROVENANCE[2:], *_VALUES, "has_run_out")))
        return pieces.with_columns(map(batch.of_stream, _VALUES)), dated
    steady = pieces.filter(~varies).with_columns(map(batch.of_stream, _VALUES))
    dated = _cut_at_new_specs(pieces.filter(varies), batch)
    if "own_hhv" in dated:
        dated = _with_own_heating_values(dated)
    # What was invoiced as heat has been carried at a nominal heating value.
    as_fuel = pl.when("is_heat").then(pl.col("nominal_hhv") / pl.col("hhv_gj_per_unit")).fill_null(1.0)
    dated = dated.with_columns(pl.col("quantity", PRICED, PURCHASED) * as_fuel)
    return pl.concat([steady, dated.select(steady.columns)]), dated


def _with_own_heating_values(pieces: pl.DataFrame) -> pl.DataFrame:
    """A row's heating value keeps the CO2 per GJ that holds for its dates."""
    own, hhv, co2 = pl.col("own_hhv"), pl.col("hhv_gj_per_unit"), pl.col("co2_t_per_unit")
    has_own = own.is_not_null() & ~pl.col("is_rejected")
    differs = has_own & ~own.is_close(hhv, rel_tol=1e-9).fill_null(False)
    is_rescaled = differs & ~pl.col("is_co2_per_unit")
    with_co2_source = pl.format(f"{_ON_THE_BILL}; CO2: {{}}", "factor_source")
    source = pl.when("is_biogenic").then(pl.lit(_ON_THE_BILL)).otherwise(with_co2_source)
    return pieces.with_columns(
        hhv_gj_per_unit=pl.when(has_own).then(own).otherwise(hhv),
        co2_t_per_unit=pl.when(has_own & pl.col("is_biogenic"))
        .then(0.0)
        .when(is_rescaled)
        .then(co2 * own / hhv)
        .otherwise(co2),
        factor_set=pl.when(~differs).then("factor_set"),
        factor_source=pl.when(differs).then(source).otherwise("factor_source"),
        is_supplied=pl.col("is_supplied") | (has_own & (pl.col("is_biogenic") | pl.col("is_co2_supplied"))),
    )


def _cut_at_new_specs(pieces: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Split each piece by days wherever a supplier's values start or end."""
    key = ["scope", "fuel", "period_start", "period_end"]
    pieces = pieces.with_columns(
        batch.of_stream(name) for name in ("scope", "fuel", "method", "gas_supplier", "nominal_hhv")
    )
    start, end = pl.col("period_start"), pl.col("period_end")
    stretches = (
        pieces.select(key)
        .unique()
        .join(batch.reference.book.timeline, on=key[:2])
        .with_columns(days=days_between(pl.max_horizontal(start, "first"), pl.min_horizontal(end, "last")))
        .filter(pl.col("days") > 0)
        .sort("first")
    )
    parts = batch.reference.book.for_furnaces(pieces.join(stretches, on=key, maintain_order="left_right"))
    share = pl.col("days") / days_between(start, end)
    return parts.with_columns(pl.col("quantity", "amount", FIXED, PRICED, PURCHASED) * share)


def with_grid_factor(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The factor columns for each `furnace` and `month` of a replaced furnace's grid electricity."""
    month = pl.col("month")
    wanted = rows.with_columns(
        *(
            batch.of_furnace(name)
            for name in ("site_id", "method", "gas_supplier", "start_date", "use_all_source_factor")
        ),
        fuel=pl.lit("electricity"),
        day=first_day(month),
        is_monitored=(month >= batch.of_furnace("monitored_from")) & (month < batch.reference.this_month),
    )
    applied = batch.reference.grid.apply(batch.reference.book.on_day(wanted))
    return applied.select(*rows.drop(FACTOR_COLUMNS, strict=False).columns, *FACTOR_COLUMNS)


def with_grid_factors(monthly: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """So that `monthly` and `monitoring` show the same CO2 for a replaced furnace's electricity."""
    streams = batch.streams.filter(TAKES_GRID_FACTOR)
    if streams.is_empty():
        return monthly, streams.with_columns(month=pl.lit(None, pl.Int32)).select(_PROVENANCE)
    rows = with_grid_factor(monthly.join(streams, on="stream", how="semi"), batch)
    co2 = (
        pl.when(pl.col("quantity") != 0)
        .then(pl.col("quantity") * pl.col("co2_t_per_unit").fill_null(_NAN))
        .otherwise(0)
    )
    updated = monthly.update(rows.select("stream", "month", co2_t=co2), on=["stream", "month"], maintain_order="left")
    return updated, rows.select(_PROVENANCE)


def factor_findings(dated: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.Series]:
    """Report suppliers' values that ran out and factors that are missing; and name the furnaces that this spoils."""
    found, spoiled = _without_factor(batch)
    fell_back = dated.filter("has_run_out", pl.col("quantity") != 0, pl.col("co2_t_per_unit").is_not_null())
    if fell_back.is_empty():
        return found, spoiled
    fell_back = (
        fell_back.filter(~TAKES_GRID_FACTOR).sort("period_start").unique("stream", keep="first", maintain_order=True)
    )
    since = pl.max_horizontal("period_start", "first")
    ran_out = findings(
        batch.named(fell_back),
        "spec_assumption.ran_out",
        source_value=pl.col("fuel"),
        since=since,
        month=since.dt.month_start(),
    )
    return gathered([found, ran_out]), spoiled


def _without_factor(batch: Batch) -> tuple[pl.DataFrame, pl.Series]:
    """A finding for each stream that lacks a factor, and the furnaces that lack one in a period in use."""
    month = pl.col("month")
    lacking = batch.monthly.filter(pl.col("co2_t").is_nan()).with_columns(first_month=month, last_month=month)
    if lacking.is_empty():
        return gathered([]), lacking["furnace"]
    bounds = (batch.of_furnace(name) for name in ("base_from", "base_to", "monitored_from"))
    lacking = (
        lacking.with_columns(matters=(month == AVERAGE) | in_use(*bounds, this_month=batch.reference.this_month))
        .sort(~pl.col("matters"), "month")
        .unique("stream", keep="first")
        .with_columns(
            batch.of_stream(name) for name in ("fuel", "method", "is_biogenic", "is_dated", "is_rejected", "site_id")
        )
    )
    first_rows = batch.purchases.select("source", "source_row", pl.col("site_id", "fuel").cast(pl.String))
    lacking = batch.named(lacking).join(first_rows.unique(["site_id", "fuel"], keep="first"), on=["site_id", "fuel"])
    fuel = pl.col("fuel")
    lacking = lacking.with_columns(
        key=pl.when(TAKES_GRID_FACTOR)
        .then(pl.lit("no_factor.grid"))
        .when(fuel == "self_generated_electricity")
        .then(pl.lit("no_factor.self_generated"))
        .when(pl.col("is_dated") | pl.col("is_rejected") | pl.col("is_biogenic"))
        .then(pl.lit("no_factor.spec"))
        .otherwise(pl.lit("no_factor")),
        since=label(pl.when(month == AVERAGE).then(batch.of_furnace("base_from")).otherwise(month)),
        month=pl.when(month != AVERAGE).then(first_day(month)),
        source_value=fuel,
        sets=pl.lit(", ".join(batch.reference.settings.factor_sets)),
    )
    found = gathered(
        findings(rows, key).with_columns(severity=pl.lit("error" if matters else "warning"))
        for (key, matters), rows in lacking.partition_by("key", "matters", as_dict=True).items()
    )
    return found, lacking.filter("matters")["furnace"]
