"""The way from one run's figures to another's, changing one thing at a time: quantity, plan, factor, price.

The price step takes in all that is money: the variable price, the fixed charges and the exchange rates.

The published `furnaces` and `fuels` hold all that the methods need, so the earlier run's input files are not needed.
"""

import polars as pl

from fuelswitch.pipelines.methods import evaluate
from fuelswitch.schemas.outputs import MEASURES

# Sums of the same records in another order or unit differ by far less; one litre in a year's fuel by far more.
ROUNDING = 1e-11

STEPS = ("quantity", "plan", "factor", "price")
PLAN_TERMS = (
    *("method", "status", "basis", "target_fuel", "leakage_co2_t"),
    *("lng_self_consumption_pct", "planned_energy_saving_pct", "planned_biomass_share_pct"),
)
_KEY = ("furnace", "phase", "fuel")
_HHV, _CO2, _PRICE, _FIXED = "hhv_gj_per_unit", "co2_t_per_unit", "price", "fixed_cost"
FUEL_TERMS = ("quantity", "unit", "is_measured", "whole_site_quantity", "invoiced_heat_gj", _HHV, _CO2, _PRICE, _FIXED)


def with_variable_price(fuels: pl.DataFrame) -> pl.DataFrame:
    """A run's `fuels` with `price` as `evaluate` takes it. A format 1 run has its fixed charges within the price."""
    price, fixed = (pl.col(name) if name in fuels else pl.lit(None, pl.Float64) for name in ("variable_price", _FIXED))
    return fuels.with_columns(
        price=pl.coalesce(price, _PRICE), fixed_cost=pl.when(pl.col(_PRICE).is_not_null()).then(fixed.fill_null(0.0))
    )


def old(name: str) -> pl.Expr:
    return pl.col(f"{name}_old")


def with_steps(furnaces: pl.DataFrame, fuels: pl.DataFrame) -> pl.DataFrame:
    """Add each measure as it stands after each step, such as `cost_saving_plan`. Null: no further than before it.

    Both frames have the new run's columns, and the earlier run's with the suffix `_old`.
    """
    fuels = _with_old_terms(fuels, furnaces)
    refactored = fuels.filter(_differs(_HHV) | _differs(_CO2))["furnace"].implode()
    repriced = fuels.filter(~_is_close(pl.col(_PRICE), pl.col("price_factor")) | _differs(_FIXED))["furnace"].implode()
    new_currency = pl.col("currency") != old("currency")
    # Status and basis are no terms of the register: they follow from it, or from the records.
    terms = [name for name in (*PLAN_TERMS, "share_pct") if name not in ("status", "basis")]
    furnaces = furnaces.with_columns(
        new_quantity=True,
        new_plan=pl.any_horizontal(pl.col(name).ne_missing(old(name)) for name in terms),
        new_factor=pl.col("furnace").is_in(refactored),
        new_price=pl.col("furnace").is_in(repriced) | new_currency,
    )

    # Another method measures other things, so a change of method is all `plan`.
    old_plans = furnaces.filter(pl.col("method") == old("method")).with_columns(
        *(old(name).alias(name) for name in terms),
        status=pl.when(pl.col("basis") == old("basis")).then(old("status")).otherwise("status"),
    )
    old_rates = fuels.select(*_KEY, "unit", *(old(name).alias(name) for name in (_HHV, _CO2, _PRICE, _FIXED)))
    new_factors = fuels.select(*_KEY, "unit", _HHV, _CO2, price="price_factor", fixed_cost=old(_FIXED))
    states = {"quantity": (old_plans, old_rates), "plan": (furnaces, old_rates), "factor": (furnaces, new_factors)}
    for step, (plans, rates) in states.items():
        # Only a furnace with a later step to take is worked out again. Any other has arrived at the published figure.
        goes_on = pl.any_horizontal(f"new_{later}" for later in STEPS[STEPS.index(step) + 1 :])
        worked = _figures(plans.filter(f"new_{step}", goes_on), fuels, rates, step)
        figures = furnaces.select("furnace").join(worked, on="furnace", how="left", maintain_order="left")
        furnaces = furnaces.with_columns(
            pl.when(goes_on).then(figures[name]).otherwise(name).alias(f"{name}_{step}") for name in MEASURES
        )
    # Amounts in two currencies cannot be mixed in one step.
    return furnaces.with_columns(pl.when(~new_currency).then(pl.col(f"cost_saving_{step}" for step in states)))


def _figures(plans: pl.DataFrame, fuels: pl.DataFrame, rates: pl.DataFrame, step: str) -> pl.DataFrame:
    if plans.is_empty():
        return plans.select("furnace", *MEASURES)
    is_theirs, quantity = pl.col("furnace").is_in(plans["furnace"].implode()), pl.col(f"quantity_{step}")
    measured = fuels.filter(is_theirs, pl.col("is_measured") | (quantity != 0)).select(*_KEY, quantity=quantity)
    _, figures = evaluate(plans.select("furnace", *PLAN_TERMS), measured, rates.filter(is_theirs))
    return figures.select("furnace", *MEASURES)


def _with_old_terms(fuels: pl.DataFrame, furnaces: pl.DataFrame) -> pl.DataFrame:
    """Add the measured quantity as each step sees it, and the old price as the new factors would have stated it."""
    hhv, price, quantity = pl.col(_HHV), pl.col(_PRICE), pl.col("quantity")
    rates = (_HHV, _CO2, _PRICE)
    # A fuel whose unit changed with the factor set is matched by its heat.
    old_units_per_unit = pl.when(pl.col("unit") != old("unit")).then(hhv / old(_HHV)).otherwise(1.0)
    fuels = (
        fuels.join(furnaces.select("furnace", "share_pct", "share_pct_old"), on="furnace", maintain_order="left")
        .with_columns(
            *(pl.coalesce(old(name) * old_units_per_unit, name).alias(f"{name}_old") for name in rates),
            fixed_cost_old=pl.coalesce(old(_FIXED), _FIXED),
            whole_site_quantity_old=old("whole_site_quantity") / old_units_per_unit,
        )
        .with_columns(pl.coalesce(name, old(name)) for name in (*rates, _FIXED))
    )

    # What was invoiced as heat became a quantity by the heating value, so the old one would have made it another.
    heat = pl.col("invoiced_heat_gj")
    stretch = (1 + heat * (1 / old(_HHV) - 1 / hhv) / pl.when(quantity != 0).then(quantity)).fill_nan(None)
    fuels = fuels.with_columns(stretch=stretch.fill_null(1.0), quantity_factor=pl.when("is_measured").then(quantity))
    stretch = pl.col("stretch")

    share, old_share = pl.col("share_pct").fill_null(0), old("share_pct").fill_null(0)
    # With no share left the site's new purchases are not known here, so the old ones stand in.
    rescaled = pl.col("whole_site_quantity") * stretch * (old_share / share - 1)
    by_old_share = pl.when(share > 0).then(rescaled).otherwise(old("whole_site_quantity"))
    planned = pl.col("quantity_factor") * stretch

    # A price per GJ that stood still is another price per tonne once the heating value moves.
    is_per_gj = _is_close(price * old(_HHV), old(_PRICE) * hhv)
    restated = pl.when(~_differs(_PRICE) | is_per_gj).then(price).otherwise(old(_PRICE) * stretch)
    return fuels.with_columns(
        quantity_quantity=pl.coalesce(planned + by_old_share, planned, pl.when(by_old_share != 0).then(by_old_share)),
        quantity_plan=planned,
        price_factor=restated,
    )


def _differs(name: str) -> pl.Expr:
    return ~_is_close(pl.col(name), old(name))


def _is_close(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    """Much finer than ROUNDING, so that what is passed over here cannot show up under another cause."""
    return (one - other).abs() <= ROUNDING / 100 * one.abs()
