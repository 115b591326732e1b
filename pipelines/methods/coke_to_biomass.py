"""Biomass in place of coke in a melting furnace: methodology 012, 溶融炉におけるコークスからバイオマスへの切り替え.

Coke's CO2 per GJ is its carbon factor × 44/12, so eq. 2 and 3 are a quantity of coke times its CO2 factor.
"""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import heat_of, target_for_heat
from fuelswitch.pipelines.methods.screening import condition, shown
from fuelswitch.schemas.months import first_day
from fuelswitch.schemas.sums import total_if_all

_IS_COKE = pl.col("fuel") == "coke"


def coke_for_heat(heat_gj: pl.Expr, coke_hhv_gj_per_t: pl.Expr) -> pl.Expr:
    """The coke that would have given the heat of coke and biomass together (eq. 1)."""
    return heat_gj / coke_hhv_gj_per_t


def obstacles() -> dict[str, pl.Expr]:
    return {
        "out_of_scope.not_biomass": ~pl.col("target_is_biogenic"),
        "no_plan.share": pl.col("planned_biomass_share_pct").is_null(),
    }


def covers() -> pl.Expr:
    """Section 4 leaves auxiliaries, and so their fuels, outside the boundary."""
    return _IS_COKE | ((pl.col("phase") == "project") & pl.col("is_biogenic"))


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The plan replaces a share of last year's coke by heat. Monitored figures work the coke back from the heat."""
    is_planned, share = pl.col("basis") == "planned", pl.col("planned_biomass_share_pct") / 100
    plans = plans.join(heat_of(measured), on="furnace")
    planned = plans.filter(is_planned)
    coke_left = planned.join(measured, on="furnace").select(
        "furnace", phase=pl.lit("project"), fuel="fuel", quantity=pl.col("quantity") * (1 - share)
    )
    coke_instead = (
        plans.filter(~is_planned)
        .join(rates.filter(_IS_COKE, pl.col("phase") == "baseline"), on="furnace")
        .select("furnace", "phase", "fuel", quantity=coke_for_heat(pl.col("heat_gj"), pl.col("hhv_gj_per_unit")))
    )
    return pl.concat([target_for_heat(planned.with_columns(pl.col("heat_gj") * share), rates), coke_left, coke_instead])


def counterfactual(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The coke that was burned, which cancels out (eq. 6), and the coke that the biomass displaced."""
    month = ["furnace", "month"]
    heat = bought.filter(~_IS_COKE).group_by(month).agg(total_if_all(pl.col("energy_gj")))
    coke = bought.filter(_IS_COKE)
    own_factors = coke.filter(pl.col("quantity") > 0).select(
        *month, "hhv_gj_per_unit", "co2_t_per_unit", "factor_source"
    )
    wanted = heat.with_columns(
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")),
        fuel=pl.lit("coke"),
        day=first_day(pl.col("month")),
    )
    nan = float("nan")
    displaced = (
        batch.reference.book.on_day(wanted)
        .update(own_factors, on=month)
        .with_columns(quantity=coke_for_heat(pl.col("energy_gj"), pl.col("hhv_gj_per_unit").fill_null(nan)))
        .with_columns(co2_t=pl.col("quantity") * pl.col("co2_t_per_unit").fill_null(nan))
    )
    unrecorded = displaced.join(coke, on=month, how="anti").select(*month, "fuel", "unit")
    burned = pl.concat([coke.join(heat, on=month, how="semi"), unrecorded], how="diagonal").with_columns(cancels=True)
    return pl.concat([displaced.with_columns(is_derived=True), burned], how="diagonal_relaxed")


def conditions(facts: pl.DataFrame, batch: Batch) -> list[pl.DataFrame]:
    """Section 3, and the additionality of section 10: running cost rises, or the payback is too long."""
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
            saving=shown(saving),
            payback=pl.when(saving > 0).then(net_capex / saving).round(1),
        ),
    ]
