"""Each whole month after a change: what was bought, against what would have been."""

import polars as pl

from fuelswitch.pipelines.baseline.provenance import distinct_sources, weighted
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.electricity import KWH_PER_MWH
from fuelswitch.pipelines.methods.bought import bought_since_change, monitored_months, with_loads_carried
from fuelswitch.pipelines.methods.coke_to_biomass import monthly_leakage_co2_t
from fuelswitch.pipelines.methods.interface import METHODS, by_method, is_within_boundary
from fuelswitch.pipelines.methods.monitored_use import AMOUNTS, MONTH, USE, as_use, phase_total
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import first_day, label
from fuelswitch.schemas.sums import total, total_if_all

_IS_REPLACED = pl.col("method") == "furnace_replacement"
# No new furnace does with a tenth of the old one's heat.
_LEAST_HEAT = 0.1
_LONGEST_LOAD_MONTHS = 6


def monitored_use(furnaces: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of USE for both phases of these furnaces, and the fuels that lie outside their methods' boundaries."""
    bought = bought_since_change(furnaces, batch)
    is_inside = is_within_boundary(batch)
    inside = bought.filter(is_inside)
    use = _both_phases(inside, batch)
    if (inside["month"] != inside["load_month"]).any():
        counted = _sums_by_month(use, batch).drop_nulls("co2_reduction_t")
        if (carried := with_loads_carried(inside, counted)) is not None:
            use = _both_phases(carried, batch)
    return use, bought.filter(~is_inside)


def _both_phases(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    parts = [USE.to_frame()]
    for method, those in by_method(bought):
        before = as_use(method.baseline_use(those, batch)).with_columns(phase=pl.lit("baseline"))
        both = before.filter("cancels").with_columns(phase=pl.lit("project"))
        parts += [before, both, as_use(those.join(both, on=[*MONTH, "fuel"], how="anti"))]
    return pl.concat(parts).sort(*MONTH, "phase", "fuel", "cancels")


def _sums_by_month(use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Each method's figures for the months that have any row of USE."""
    use = use.with_columns(batch.of_furnace("method"), monthly_leakage_co2_t(batch.of_furnace("leakage_co2_t")))
    fuel, quantity, is_bought = pl.col("fuel"), pl.col("quantity"), pl.col("phase") == "project"
    carried = pl.format("{} {}", fuel, label(pl.col("load_month"))).filter(is_bought & pl.col("is_carried"))
    of_any_method = {
        "project_energy_gj": phase_total("project", pl.col("energy_gj")),
        "grid_t_per_kwh": pl.col("co2_t_per_unit").filter(fuel == "electricity", quantity != 0).first() / KWH_PER_MWH,
        "lacking": fuel.filter(quantity.is_null() & ~pl.col("cancels") & is_bought).str.join(", "),
        "carried_loads": pl.when(carried.len() > 0).then(carried.str.join(", ")),
    }
    # Any method gives the columns where there are no rows.
    parts = list(by_method(use)) or [(METHODS["fuel_switch"], use)]
    return pl.concat(rows.group_by(MONTH).agg(**method.monthly_figures(), **of_any_method) for method, rows in parts)


def monthly_results(furnaces: pl.DataFrame, use: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A row for every monitored month of these furnaces, also for those without any record."""
    shows_a_year = (pl.col("method") != "fuel_switch") & (batch.of_furnace("status") != "closed")
    return (
        furnaces.select("furnace", "method", monthly_leakage_co2_t(pl.col("leakage_co2_t")), monitored_months(batch))
        .explode("month")
        .join(_sums_by_month(use, batch), on=MONTH, how="left", maintain_order="left")
        .join(_heat_at_hand(use), on=MONTH, how="left", maintain_order="left")
        .join(batch.output, on=MONTH, how="left", maintain_order="left")
        .with_columns(has_too_little_fuel=_IS_REPLACED & _has_too_little_fuel())
        .with_columns(is_complete=pl.col("co2_reduction_t").is_not_null() & ~pl.col("has_too_little_fuel"))
        .with_columns(
            # Else a dashboard that subtracts the two columns would find a saving.
            pl.when("is_complete").then(pl.col("baseline_energy_gj", "baseline_co2_t", "co2_reduction_t")),
            pl.when(_IS_REPLACED).then("grid_t_per_kwh"),
            in_yearly_figures=_in_latest_year() & shows_a_year,
        )
    )


def _heat_at_hand(use: pl.DataFrame) -> pl.DataFrame:
    """Each month's heat with every load spread evenly over the months that it covers, up to half a year."""
    is_near = pl.col("month") - pl.col("load_month") < _LONGEST_LOAD_MONTHS
    spread = pl.col("energy_gj").mean().over("furnace", "fuel", "load_month")
    rows = use.filter(pl.col("phase") == "project", is_near).with_columns(heat_at_hand_gj=spread)
    return rows.group_by(MONTH).agg(total(pl.col("heat_at_hand_gj")))


def _has_too_little_fuel() -> pl.Expr:
    """Production on next to no fuel: the main bills are missing. Over five months, since a tank can bridge a few."""
    baseline, heat = pl.col("baseline_energy_gj"), pl.col("heat_at_hand_gj").fill_null(0)
    baselines, heats = (
        pl.when(pl.col("co2_reduction_t").is_not_null())
        .then(energy)
        .fill_null(0)
        .rolling_sum(5, center=True, min_samples=1)
        for energy in (baseline, heat)
    )
    return ((heat < _LEAST_HEAT * baseline) & (heats < _LEAST_HEAT * baselines).over("furnace")).fill_null(False)


def _in_latest_year() -> pl.Expr:
    """The latest twelve complete months in a row. Across a hole, they could hold more than a year's deliveries."""
    month = pl.col("month")
    ends_a_year = pl.col("is_complete").cast(pl.Int32).rolling_sum(12) == 12
    last = pl.when(ends_a_year).then(month).max().over("furnace")
    return month.is_between(last - 11, last).fill_null(False)


def incomplete_months(months: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """A warning for each month that shows no saving, with what it lacks."""
    rows = batch.named(months.filter(~pl.col("is_complete"))).with_columns(
        key=pl.when("has_too_little_fuel")
        .then(pl.lit("incomplete_month.too_little_fuel"))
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
