"""The last stage of a batch: its rows of the published tables, with ids in place of integer keys."""

from collections import Counter
from dataclasses import dataclass

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.analysis.closing.coverage import batch_coverage
from fuelswitch.pipelines.analysis.closing.emissions import recorded_emissions
from fuelswitch.pipelines.analysis.closing.progress import with_other_fuels
from fuelswitch.pipelines.analysis.closing.service import fuel_after_end
from fuelswitch.pipelines.analysis.closing.states import month_states
from fuelswitch.pipelines.analysis.tables.compact import conform_compact
from fuelswitch.pipelines.analysis.tables.monitoring import monitoring_table, yearly_monitoring_table
from fuelswitch.pipelines.analysis.tables.records import fate_counts, records_table
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.eligibility import primary_energy_gj
from fuelswitch.pipelines.methods.fuel_switch import TOOL_BASE_YEARS, TOOL_FACTOR_SET, TOOL_MOST_FUELS
from fuelswitch.pipelines.methods.working import intensities, with_intensity_basis
from fuelswitch.schemas import outputs
from fuelswitch.schemas.contract import conform
from fuelswitch.schemas.months import AVERAGE, first_day, fiscal_year, last_day
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.sums import total_if_all


@dataclass(frozen=True)
class Outcome:
    # These two have more columns than their contracts: the register's, and `factor_set`, for the analysis.
    furnaces: pl.DataFrame
    fuels: pl.DataFrame
    # By name. All are finished but `coverage` and the parts of `emissions`, which `close_month` finishes.
    tables: dict[str, pl.DataFrame]
    fates: Counter[str]
    findings: pl.DataFrame
    verdicts: pl.DataFrame


def tabulate(batch: Batch) -> Outcome:
    passes = batch.eligibility.group_by("furnace").agg(passes_screening=(pl.col("result") == "pass").all())
    furnaces = with_intensity_basis(_furnaces(batch), batch).join(
        passes, on="furnace", how="left", maintain_order="left"
    )
    batch = batch.advanced(
        fuel_after_end(batch),
        furnaces=furnaces.with_columns(pl.col("passes_screening").fill_null(False) & (pl.col("status") != "error")),
    )

    def finished(rows: pl.DataFrame, contract: DataFrameSchema) -> pl.DataFrame:
        return conform(batch.named(rows).with_columns(as_of=batch.reference.as_of), contract)

    tables = {
        "monthly": conform_compact(_monthly(batch), batch, outputs.MONTHLY),
        "monitoring": finished(monitoring_table(batch), outputs.MONITORING),
        "monitoring_yearly": finished(yearly_monitoring_table(batch), outputs.MONITORING_YEARLY),
        "eligibility": finished(batch.eligibility, outputs.ELIGIBILITY),
    }
    states = month_states(batch)
    tables |= {"coverage": batch_coverage(batch, states), **recorded_emissions(batch, states)}
    if (old_use := intensities(batch)) is not None:
        tables["intensities"] = finished(old_use, outputs.INTENSITIES)
    if batch.keep_records:
        tables["records"] = records_table(batch.purchases, batch.records, batch.sources, batch.reference.as_of)
    return Outcome(
        furnaces=with_other_fuels(batch.furnaces, batch).drop("furnace"),
        fuels=batch.named(batch.fuels).drop("furnace"),
        tables=tables,
        fates=fate_counts(batch.records),
        findings=batch.findings,
        verdicts=batch.named(batch.verdicts).drop("furnace"),
    )


def _furnaces(batch: Batch) -> pl.DataFrame:
    reference, is_baseline = batch.reference, pl.col("phase") == "baseline"
    fuels = batch.fuels.with_columns(crude_oil_kl=primary_energy_gj(reference) * reference.crude_oil_kl_per_gj)
    is_used = (pl.col("quantity") != 0) | ~is_baseline
    is_as_in_tool = (pl.col("factor_set") == TOOL_FACTOR_SET).fill_null(False)
    if reference.settings.invoice_m3_to_nm3 != Settings().invoice_m3_to_nm3:
        is_as_in_tool &= pl.col("fuel") != "city_gas"
    furnaces = batch.furnaces.drop("leakage_co2_t").join(batch.figures, on="furnace", how="left", maintain_order="left")
    for phase in ("baseline", "project"):
        sums = fuels.filter(pl.col("phase") == phase).set_sorted("furnace").group_by("furnace")
        crude_oil = sums.agg(total_if_all(pl.col("crude_oil_kl")).alias(f"{phase}_crude_oil_kl"))
        furnaces = furnaces.join(crude_oil, on="furnace", how="left", maintain_order="left")
    scope = (
        fuels.filter(is_used)
        .select("furnace", is_baseline=is_baseline, is_as_in_tool=is_as_in_tool)
        .group_by("furnace")
        .agg(fits_tool=pl.col("is_as_in_tool").all() & (pl.col("is_baseline").sum() <= TOOL_MOST_FUELS))
    )
    status = pl.col("status")
    return furnaces.join(scope, on="furnace", how="left", maintain_order="left").with_columns(
        pl.when(status != "error").then(pl.col("base_years", "months_covered", "counted_years")),
        pl.when(status == "ok").then("basis"),
        first_day(pl.col("last_record_month")).alias("last_record_month"),
        within_tool_scope=pl.when((pl.col("method") != "fuel_switch") | (status == "out_of_scope"))
        .then(False)
        .when(status == "ok")
        .then(pl.col("fits_tool") & (pl.col("base_years") == TOOL_BASE_YEARS)),
        base_start=first_day(pl.col("base_from")),
        base_end=last_day(pl.col("base_to") - 1),
        currency=pl.lit(reference.settings.currency),
    )


def _monthly(batch: Batch) -> pl.DataFrame:
    amount = pl.when("is_priced").then("amount")
    rows = batch.monthly.select("furnace", "stream", "month", "quantity", "energy_gj", "co2_t", amount=amount)
    is_shown = (pl.col("month") != AVERAGE) & pl.lit(batch.furnaces["status"] != "error").gather("furnace")
    rows = rows.filter(is_shown).with_columns(key=pl.col("furnace").cast(pl.Int64) * 2**16 + pl.col("month"))
    # A furnace's streams are in the order of their fuels, and a stable sort keeps that.
    rows = rows if rows["key"].is_sorted() else rows.sort("key", maintain_order=True)
    return rows.with_columns(
        *batch.streams.select("fuel", "unit").cast(pl.Categorical)[rows["stream"]],
        pl.col("energy_gj", "co2_t").fill_nan(None),
        fiscal_year=fiscal_year(pl.col("month"), batch.reference.settings.fiscal_year_start_month),
        month=first_day(pl.col("month")),
    )
