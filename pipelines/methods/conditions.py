"""The conditions of the two credit methodologies. The Ministry's tool has none, so a plain switch never passes."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY
from fuelswitch.pipelines.methods.screening import condition, rounded
from fuelswitch.pipelines.methods.year_before import intensity_months

_GAS = ("city_gas", "city_gas_12a_13a_supply", "lng", "lng_vaporized")
_LPG = ("lpg", "propane", "butane")
_MOST_LIVES = 2
_MOST_CAPACITY = 1.5


def _is_allowed(fuel: pl.Expr) -> pl.Expr:
    return pl.when(fuel.is_in(_LPG)).then(~pl.col("has_gas_pipeline")).otherwise(fuel.is_in([*_GAS, *ELECTRICITY]))


def replacement_conditions(facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
    """EN-S-003: section 1, conditions 1 to 3, and the factors that section 6 and Annex A ask for."""
    recorded = intensity_months(facts, batch).group_by("furnace").agg(months=pl.len())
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
        name: rounded(pl.col(name))
        for name in ("baseline_gj", "project_gj", "baseline_primary_gj", "project_primary_gj")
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
        condition(facts.filter("uses_grid"), lang, "grid_factor", ~pl.col("has_retailer_factor"), "grid_factors.csv"),
        condition(
            facts.filter(pl.col("years_unrecorded").is_not_null()),
            lang,
            "generator_records",
            pl.when(pl.col("years_unrecorded") == "").then(True),
            "generators.csv",
        ),
    ]


def biomass_conditions(facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
    """Methodology 012: section 3, and section 10, by which running cost rises or the payback is too long."""
    lang = batch.reference.lang
    saving = pl.col("cost_saving") - pl.col("other_cost_change_per_year").fill_null(0)
    net_capex = pl.col("capex") - pl.col("subsidy").fill_null(0)
    is_slow = (net_capex > 0) & (net_capex >= saving * pl.col("additionality_payback_years"))
    return [
        condition(facts, lang, "can_burn_biomass", pl.col("can_burn_biomass"), "can_burn_biomass"),
        condition(facts, lang, "coke_would_continue", pl.col("coke_would_continue"), "coke_would_continue"),
        condition(
            facts,
            lang,
            "additionality",
            (saving < 0) | is_slow,
            pl.when(saving.is_null())
            .then(pl.lit("prices.csv, target_price, purchases (coke)"))
            .otherwise(pl.lit("capex, additionality_payback_years")),
            saving=rounded(saving),
            payback=pl.when(saving > 0).then(net_capex / saving).round(1),
        ),
    ]


CONDITIONS = {"furnace_replacement": replacement_conditions, "coke_to_biomass": biomass_conditions}
