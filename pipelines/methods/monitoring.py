"""Each whole month after a change: what was bought, against what would have been."""

import polars as pl

from fuelswitch.pipelines.baseline.provenance import distinct_sources, weighted, with_provenance
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.electricity import KWH_PER_MWH
from fuelswitch.pipelines.methods.coke_to_biomass import monthly_leakage_co2_t
from fuelswitch.pipelines.methods.interface import METHODS, by_method
from fuelswitch.pipelines.methods.monitored_use import AMOUNTS, MONTH, USE, as_use, phase_total
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import first_day, label, month_of
from fuelswitch.schemas.sums import total, total_if_all

_IS_REPLACED = pl.col("method") == "furnace_replacement"
# No new furnace does with a tenth of the old one's heat.
_LEAST_HEAT = 0.1


def monitored_until(batch: Batch) -> pl.Expr:
    """For rows of a `furnace`: the first month that is not monitored, since it is not over or is after closing."""
    after_closing = month_of(batch.of_furnace("end_date").dt.offset_by("1d"))
    return pl.min_horizontal(after_closing, batch.reference.this_month).cast(pl.Int32)


def monitored_use(furnaces: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of USE for both phases of these furnaces, and the fuels that lie outside their methods' boundaries."""
    month = pl.col("month")
    theirs = pl.col("furnace").is_in(furnaces["furnace"].implode())
    rows = batch.monthly.filter(theirs).filter(
        "has_fuel", month >= batch.of_furnace("monitored_from"), month < monitored_until(batch)
    )
    rows = rows.join(batch.gaps, on=["stream", "month"], how="anti", maintain_order="left")
    rows = pl.concat(
        [rows, batch.gaps.filter(theirs, month >= batch.of_furnace("monitored_from"), month < monitored_until(batch))],
        how="diagonal",
    ).sort("stream", "month")
    bought = with_provenance(rows, rows, batch, by=["stream", "month"]).with_columns(
        batch.of_furnace("method"), phase=pl.lit("project")
    )
    parts, outside = [USE.to_frame()], [bought.clear()]
    for method, those in by_method(bought):
        inside = those.filter(method.within_boundary(batch))
        outside.append(those.filter(~method.within_boundary(batch)))
        before = as_use(method.baseline_use(inside, batch)).with_columns(phase=pl.lit("baseline"))
        both = before.filter("cancels").with_columns(phase=pl.lit("project"))
        parts += [before, both, as_use(inside.join(both, on=[*MONTH, "fuel"], how="anti"))]
    return pl.concat(parts).sort(*MONTH, "phase", "fuel", "cancels"), pl.concat(outside)


def monitored_months(furnaces: pl.DataFrame, use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row for every monitored month of these furnaces, also for those without any record."""
    leakage = monthly_leakage_co2_t(batch.of_furnace("leakage_co2_t"))
    use = use.with_columns(batch.of_furnace("method"), leakage)
    is_bought, quantity = pl.col("phase") == "project", pl.col("quantity")
    of_any_method = {
        "project_energy_gj": phase_total("project", pl.col("energy_gj")),
        "grid_t_per_kwh": pl.col("co2_t_per_unit").filter(pl.col("fuel") == "electricity", quantity != 0).first()
        / KWH_PER_MWH,
        "lacking": pl.col("fuel").filter(quantity.is_null() & ~pl.col("cancels") & is_bought).str.join(", "),
    }
    # Any method gives the columns where there are no rows.
    parts = list(by_method(use)) or [(METHODS["fuel_switch"], use)]
    by_month = pl.concat(
        rows.group_by(MONTH).agg(**method.monthly_figures(), **of_any_method) for method, rows in parts
    )
    return (
        furnaces.select(
            "furnace", "method", leakage, month=pl.int_ranges("monitored_from", monitored_until(batch), dtype=pl.Int32)
        )
        .explode("month")
        .join(by_month, on=MONTH, how="left", maintain_order="left")
        .join(batch.output, on=MONTH, how="left", maintain_order="left")
        .with_columns(is_starved=_IS_REPLACED & _is_starved())
        .with_columns(is_complete=pl.col("co2_reduction_t").is_not_null() & ~pl.col("is_starved"))
        .with_columns(
            in_yearly_figures=_in_latest_year()
            & (pl.col("method") != "fuel_switch")
            & (batch.of_furnace("status") != "closed")
        )
        .with_columns(
            # Else a dashboard that subtracts the two columns would find a saving.
            pl.when("is_complete").then(pl.col("baseline_energy_gj", "baseline_co2_t", "co2_reduction_t")),
            pl.when(_IS_REPLACED).then("grid_t_per_kwh"),
        )
    )


def _is_starved() -> pl.Expr:
    """Production on next to no fuel: the main bills are missing. Over five months, since a tank can bridge a few."""
    baseline, project = (
        pl.when(pl.col("co2_reduction_t").is_not_null())
        .then(name)
        .fill_null(0)
        .rolling_sum(5, center=True, min_samples=1)
        for name in ("baseline_energy_gj", "project_energy_gj")
    )
    is_low = pl.col("project_energy_gj") < _LEAST_HEAT * pl.col("baseline_energy_gj")
    return (is_low & (project < _LEAST_HEAT * baseline).over("furnace")).fill_null(False)


def _in_latest_year() -> pl.Expr:
    """The latest twelve complete months in a row. Across a hole, they could hold more than a year's deliveries."""
    month = pl.col("month")
    ends_a_year = pl.col("is_complete").cast(pl.Int32).rolling_sum(12) == 12
    last = pl.when(ends_a_year).then(month).max().over("furnace")
    return month.is_between(last - 11, last).fill_null(False)


def incomplete_months(months: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    rows = batch.named(months.filter(~pl.col("is_complete"))).with_columns(
        key=pl.when("is_starved")
        .then(pl.lit("incomplete_month.starved"))
        .when(pl.col("lacking") != "")
        .then(pl.lit("incomplete_month.bill"))
        .when(pl.col("project_co2_t").is_null() | (pl.col("method") == "coke_to_biomass"))
        .then(pl.lit("incomplete_month"))
        .when(_IS_REPLACED & pl.col("production").is_null())
        .then(pl.lit("incomplete_month.production"))
        .otherwise(pl.lit("incomplete_month.before")),
        name=label(pl.col("month")),
        month=first_day(pl.col("month")),
    )
    return gathered(findings(those, key) for (key,), those in rows.partition_by("key", as_dict=True).items())


def latest_year(use: pl.DataFrame, months: pl.DataFrame) -> pl.DataFrame:
    """The sums of the months that are `in_yearly_figures`."""
    rows = use.join(months.filter("in_yearly_figures"), on=MONTH, how="semi", maintain_order="left")
    # Where some month's coke is unrecorded the year's is unknown, and only what was displaced is kept.
    is_partial = pl.col("quantity").has_nulls().over("furnace")
    rows = rows.filter(~(is_partial & pl.col("cancels") & (pl.col("phase") == "baseline")))
    return (
        rows.group_by("furnace", "phase", "fuel", maintain_order=True)
        .agg(
            *(total_if_all(pl.col(name)) for name in AMOUNTS[:3]),
            *(total(pl.col(name)) for name in AMOUNTS[3:]),
            pl.col("unit", "hhv_gj_per_unit", "co2_t_per_unit").drop_nulls().last(),
            pl.col("is_derived").any(),
            pl.col("is_supplied").all(),
            factor_source=distinct_sources(),
        )
        .with_columns(
            hhv_gj_per_unit=weighted("energy_gj", pl.col("hhv_gj_per_unit")),
            co2_t_per_unit=weighted("co2_t", pl.col("co2_t_per_unit")),
            factor_set=pl.lit(None, pl.String),
        )
    )
