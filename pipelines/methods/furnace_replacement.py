"""A new furnace: J-Credit methodology EN-S-003 ver. 2.0, 工業炉の更新."""

import polars as pl

from fuelswitch.pipelines.baseline.monthly import with_grid_factor
from fuelswitch.pipelines.baseline.provenance import with_provenance
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY, heat_of, target_for_heat
from fuelswitch.pipelines.methods.screening import condition, shown
from fuelswitch.schemas.months import first_day
from fuelswitch.schemas.sums import total

_GAS = ("city_gas", "city_gas_12a_13a_supply", "lng", "lng_vaporized")
_LPG = ("lpg", "propane", "butane")
_AMOUNTS = ("quantity", "energy_gj", "co2_t")
_LONGEST_STEP = 6
_MOST_LIVES = 2
_MOST_CAPACITY = 1.5


def at_intensity(production: pl.Expr, used_before: pl.Expr, production_before: pl.Expr) -> pl.Expr:
    """What the old furnace would use, or emit, for today's production (eq. 4 with 5 and 6, or with 7 and 8)."""
    return production * used_before / production_before


def obstacles() -> dict[str, pl.Expr]:
    return {
        "no_plan": pl.col("target_fuel").is_null(),
        "no_plan.saving": pl.col("planned_energy_saving_pct").is_null(),
    }


def covers() -> pl.Expr:
    return pl.lit(True)


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The plan is the year before, less the planned saving. Monitored figures are measured on both sides."""
    planned = plans.filter(pl.col("basis") == "planned").join(heat_of(measured), on="furnace")
    return target_for_heat(
        planned.with_columns(pl.col("heat_gj") * (1 - pl.col("planned_energy_saving_pct") / 100)), rates
    )


def year_before(furnaces: pl.DataFrame, batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The months before the change that give the intensity, with their production; and their fuel.

    They are the months that have both: either one alone would bend the ratio. Deliveries that come every two to
    six months cover the months between them.
    """
    month = pl.col("month")
    is_before = month.is_between(batch.of_furnace("base_from"), batch.of_furnace("base_to"), closed="left")
    fuel = batch.monthly.join(furnaces, on="furnace", how="semi", maintain_order="left").filter(is_before, "has_fuel")
    steps = month.unique().sort().diff().drop_nulls()
    rhythm = fuel.group_by("furnace").agg(
        with_fuel=month.unique(),
        is_lumpy=(steps.median() >= 2) & (steps.max() <= _LONGEST_STEP),
        since=month.min() - steps.max() + 1,
        until=month.max() + steps.max() - 1,
    )
    is_covered = pl.col("with_fuel").list.contains(month) | (pl.col("is_lumpy") & month.is_between("since", "until"))
    months = batch.output.filter(is_before).join(rhythm, on="furnace").filter(is_covered).sort("furnace", "month")
    return months, fuel.join(months, on=["furnace", "month"], how="semi", maintain_order="left")


def counterfactual(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Each month's production at the old intensity of each fuel. Electricity takes that month's factor (eq. 7)."""
    months, fuel = year_before(bought, batch)
    sums = fuel.group_by("furnace", "stream").agg(total(pl.col(name)) for name in _AMOUNTS)
    before = months.group_by("furnace").agg(production_before=total(pl.col("production")))
    rows = (
        with_provenance(sums, fuel, batch, by=["stream"])
        .join(before.filter(pl.col("production_before") > 0), on="furnace")
        .join(batch.output.join(bought, on=["furnace", "month"], how="semi"), on="furnace")
        .with_columns(
            at_intensity(pl.col("production"), pl.col(name), pl.col("production_before")).alias(name)
            for name in _AMOUNTS
        )
    )
    generated = rows.filter(pl.col("fuel") == "self_generated_electricity").select(
        *("furnace", "stream", "month", "fuel", "quantity", "energy_gj"),
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")),
        day=first_day(pl.col("month")),
    )
    electricity = [
        with_grid_factor(rows.filter(pl.col("fuel") == "electricity"), batch),
        batch.reference.book.on_day(generated),
    ]
    co2 = pl.col("quantity") * pl.col("co2_t_per_unit").fill_null(float("nan"))
    parts = [
        rows.filter(pl.col("state").ne_missing("electricity")),
        *(part.with_columns(co2_t=co2) for part in electricity),
    ]
    return pl.concat(parts, how="diagonal_relaxed")


def _is_allowed(fuel: pl.Expr) -> pl.Expr:
    return pl.when(fuel.is_in(_LPG)).then(~pl.col("has_gas_pipeline")).otherwise(fuel.is_in([*_GAS, *ELECTRICITY]))


def conditions(facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
    """Section 1, conditions 1 to 3, and the supplier's values that section 6 asks for."""
    recorded = year_before(facts, batch)[0].group_by("furnace").agg(months=pl.len())
    facts = facts.join(recorded, on="furnace", how="left").with_columns(
        pl.when(pl.col("furnace").is_in(batch.output["furnace"].implode())).then(pl.col("months").fill_null(0))
    )
    lang = batch.reference.lang
    new_fuel, main_fuel = pl.coalesce("target_fuel", "main_fuel"), pl.coalesce("main_fuel", "target_fuel")
    others = pl.col("fuels_in_use").list.filter(~pl.element().is_in([*_GAS, *ELECTRICITY]))
    cofired = pl.when(_is_allowed(pl.lit("lpg"))).then(others.list.filter(~pl.element().is_in(_LPG))).otherwise(others)
    # The methodology allows several fuels, and does not say whether each must be on its list.
    only_allowed = pl.when(cofired.list.len().fill_null(0) == 0).then(True)
    # Electricity counts as 3.6 GJ per MWh at the furnace and 8.64 at the power station; the methodology names neither.
    falls, falls_primary = (
        pl.col(f"project_{kind}") < pl.col(f"baseline_{kind}") * (1 - 1e-9) for kind in ("gj", "primary_gj")
    )
    changed_on = pl.col("start_date").fill_null(batch.reference.as_of)
    most_months = (pl.col("statutory_life_years").clip(0, 500) * _MOST_LIVES * 12).round().cast(pl.Int64)
    too_old_after = pl.col("old_install_date").dt.offset_by(pl.format("{}mo", most_months))
    age = (changed_on - pl.col("old_install_date")).dt.total_days() / 365.25
    is_waived = pl.col("usage_unchanged").fill_null(False)
    is_stable = pl.col("intensity_is_stable").fill_null(False) & (pl.col("months") > 0)
    fits = pl.col("new_capacity") <= _MOST_CAPACITY * pl.col("old_capacity") * (1 + 1e-12)
    heats = {
        name: shown(pl.col(name)) for name in ("baseline_gj", "project_gj", "baseline_primary_gj", "project_primary_gj")
    }
    return [
        condition(
            facts,
            lang,
            "new_fuel",
            _is_allowed(new_fuel) & _is_allowed(main_fuel) & only_allowed,
            "target_fuel, has_gas_pipeline",
            cofired=cofired.list.join(", "),
        ),
        condition(
            facts,
            lang,
            "intensity_falls",
            pl.when(falls == falls_primary).then(falls),
            pl.when(falls.is_null()).then(pl.lit("production.csv, planned_energy_saving_pct")),
            **heats,
        ),
        condition(
            facts,
            lang,
            "old_furnace_known",
            pl.when(pl.col("old_install_date").is_not_null()).then(True),
            "old_install_date",
        ),
        condition(facts, lang, "old_usable", pl.col("old_usable"), "old_usable"),
        condition(
            facts,
            lang,
            "old_age",
            pl.when(age >= 0).then(changed_on <= too_old_after),
            "old_install_date, statutory_life_years",
            age=age.round(1),
        ),
        condition(facts, lang, "same_capability", is_waived | pl.col("same_capability"), "same_capability"),
        condition(facts, lang, "capacity", is_waived | fits, "old_capacity, new_capacity"),
        condition(facts, lang, "not_heat_source_only", ~pl.col("heat_source_only"), "heat_source_only"),
        condition(facts, lang, "twelve_months", (pl.col("months") >= 12) | is_stable, "production.csv"),
        condition(facts, lang, "supplier_values", pl.when(pl.col("unsupplied") == "").then(True), "fuel_specs.csv"),
    ]
