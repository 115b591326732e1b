"""A plain change of fuel: the Ministry of the Environment's furnace fuel-switch tool v1.0 ("the tool").

Equations 1 to 15 of the tool's appendix A1 come first, in its order. The functions after them apply the equations;
`interface.Method` describes those. Equations 16 to 18 convert units as the records are read, so they stand in
`factor_db/units.py`: `normal_volume`, `lpg_mass_t` and `pressure_correction`.

A fuel's unit is kL, t or thousand Nm3. Money is in the portfolio's currency, where the tool has thousands of yen.
"""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.monitored_use import MONTH, phase_total
from fuelswitch.schemas.sums import total, total_if_all

ELECTRICITY = ("electricity", "self_generated_electricity")
TOOL_FACTOR_SET = "moe-furnace-1.0"
TOOL_MOST_FUELS = 2
TOOL_BASE_YEARS = 3
# The tool's conditions of use, 2 (2) to (5): the charge itself reacts or burns, or the furnace is too complex.
_OTHER_TYPES = (
    "blast_furnace",
    "converter",
    "coke_oven",
    "reformer",
    "dry_distillation",
    "reflow",
    "cement_kiln",
    "incinerator",
)


def energy_gj(quantity: pl.Expr, hhv_gj_per_unit: pl.Expr) -> pl.Expr:
    """The gross heat of one fuel, in GJ a year.

        E = Q × HH

    Q   quantity         fuel used [unit/year]
    HH  hhv_gj_per_unit  gross heating value [GJ/unit]

    Source: the tool, eq. 1 and 2 (before the switch) and eq. 12 (after it).
    """
    return quantity * hhv_gj_per_unit


def total_energy_gj(energy_gj: pl.Expr) -> pl.Expr:
    """The heat of all of a furnace's fuels, in GJ a year. An aggregation, null if one fuel's is unknown.

        E1 = E11 + E12

    E11, E12  energy_gj  each fuel's heat [GJ/year]

    Source: the tool, eq. 3.
    """
    return total_if_all(energy_gj)


def co2_t(quantity: pl.Expr, co2_t_per_unit: pl.Expr) -> pl.Expr:
    """The CO2 of one fuel, in t a year.

        C = Q × a

    Q  quantity        fuel used [unit/year]
    a  co2_t_per_unit  CO2 factor [t/unit]

    Source: the tool, eq. 4 and 5 (before the switch) and eq. 13 (after it).
    """
    return quantity * co2_t_per_unit


def total_co2_t(co2_t: pl.Expr) -> pl.Expr:
    """The CO2 of all of a furnace's fuels, in t a year. An aggregation, null if one fuel's is unknown.

        C1 = C11 + C12

    C11, C12  co2_t  each fuel's CO2 [t/year]

    Source: the tool, eq. 6.
    """
    return total_if_all(co2_t)


def cost(quantity: pl.Expr, price: pl.Expr) -> pl.Expr:
    """The cost of one fuel, in money a year.

        F = Q × f

    Q  quantity  fuel used [unit/year]
    f  price     its price, with any fixed charges spread over Q [money/unit]

    Source: the tool, eq. 7 and 8 (before the switch) and eq. 15 (after it).
    """
    return quantity * price


def total_cost(cost: pl.Expr) -> pl.Expr:
    """The cost of all of a furnace's fuels, in money a year. An aggregation, null if one fuel's is unknown.

        F1 = F11 + F12

    F11, F12  cost  each fuel's cost [money/year]

    Source: the tool, eq. 9.
    """
    return total_if_all(cost)


def same_heat_quantity(quantity: pl.Expr, hhv_gj_per_unit: pl.Expr, target_hhv_gj_per_unit: pl.Expr) -> pl.Expr:
    """The target fuel that gives the heat of a furnace's old fuels, in its own unit a year. An aggregation.

        Q2 = Q11 × (HH11 ÷ HH2) + Q12 × (HH12 ÷ HH2)

    Q11, Q12    quantity                each old fuel [unit/year]
    HH11, HH12  hhv_gj_per_unit         its gross heating value [GJ/unit]
    HH2         target_hhv_gj_per_unit  that of the target fuel [GJ/unit]

    Source: the tool, eq. 10.
    """
    return total_if_all(quantity * (hhv_gj_per_unit / target_hhv_gj_per_unit))


def with_self_consumption(quantity: pl.Expr, self_consumption_pct: pl.Expr) -> pl.Expr:
    """The LNG to buy where its vaporiser burns some of it, in t a year.

        Q3 = Q2 × (1 + x ÷ 100)

    Q2  quantity              LNG that reaches the furnace [t/year]
    x   self_consumption_pct  what the vaporiser burns [%]

    Source: the tool, eq. 11.
    """
    return quantity * (1 + self_consumption_pct / 100)


def co2_reduction_t(baseline_co2_t: pl.Expr, project_co2_t: pl.Expr) -> pl.Expr:
    """The CO2 that the switch saves, in t a year.

        ΔC = C1 − C2

    C1  baseline_co2_t  CO2 before the switch [t/year]
    C2  project_co2_t   CO2 after it [t/year]

    Source: the tool, eq. 14.
    """
    return baseline_co2_t - project_co2_t


def target_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame, share: pl.Expr) -> pl.DataFrame:
    """The target fuel to buy for a `share` of the heat of each plan's `measured` fuels. All three methods plan so."""
    heating_values = rates.select("furnace", "phase", "fuel", target_hhv="hhv_gj_per_unit")
    targets = plans.select(
        "furnace", "lng_self_consumption_pct", share=share, phase=pl.lit("project"), fuel="target_fuel"
    ).join(heating_values, on=["furnace", "phase", "fuel"], how="left")
    quantity = pl.col("quantity").fill_null(0.0)
    # A fuel that was not used needs no heating value.
    hhv = pl.when(quantity != 0).then("hhv_gj_per_unit").otherwise(0.0)
    needed = (
        measured.select("furnace", quantity, hhv=hhv)
        .join(targets.select("furnace", "target_hhv"), on="furnace", maintain_order="left")
        .group_by("furnace")
        .agg(same_heat_quantity(pl.col("quantity"), pl.col("hhv"), pl.col("target_hhv")))
    )
    burned = pl.col("quantity") * pl.col("share")
    return targets.join(needed, on="furnace").select(
        "furnace", "phase", "fuel", quantity=with_self_consumption(burned, _vaporiser_pct())
    )


def _vaporiser_pct() -> pl.Expr:
    """A row's self-consumption. Only LNG has a vaporiser."""
    return pl.when(pl.col("fuel") == "lng").then("lng_self_consumption_pct").fill_null(0.0)


def obstacles() -> dict[str, pl.Expr]:
    kind = pl.col("furnace_type")
    return {
        "out_of_scope.electric": (kind == "electric") | pl.col("has_only_electricity"),
        "out_of_scope.cupola": kind == "cupola",
        "out_of_scope.type": kind.is_in(_OTHER_TYPES),
        "out_of_scope.process_co2": pl.col("has_process_co2"),
        "out_of_scope.efficiency": pl.col("efficiency_changes"),
        "out_of_scope.electrification": pl.col("target_fuel").is_in(ELECTRICITY),
        "no_plan": pl.col("target_fuel").is_null(),
    }


def within_boundary(batch: Batch) -> pl.Expr:
    """The electricity of a fired furnace's fans stays as it is. That of an electric furnace is its baseline."""
    is_electric = batch.of_furnace("furnace_type").eq_missing("electric") | batch.of_furnace("has_only_electricity")
    return ~pl.col("fuel").is_in(ELECTRICITY) | is_electric


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The same gross heat before and after."""
    return target_quantities(plans, measured, rates, pl.lit(1.0))


def yearly_reduction() -> pl.Expr:
    return co2_reduction_t(pl.col("baseline_co2_t"), pl.col("project_co2_t"))


def baseline_use(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The heat actually bought, less the vaporiser's, at the baseline's CO2 per GJ."""
    heat = (
        bought.with_columns(batch.of_furnace("lng_self_consumption_pct"))
        .with_columns(pl.col("energy_gj") / with_self_consumption(pl.lit(1.0), _vaporiser_pct()))
        .group_by(MONTH)
        .agg(total_energy_gj(pl.col("energy_gj")))
    )
    before = (
        batch.baseline.join(heat, on="furnace", how="semi", maintain_order="left")
        .filter(within_boundary(batch))
        .group_by("furnace")
        .agg(before_co2=total(pl.col("co2_t")), before_gj=total(pl.col("energy_gj")))
        .filter(pl.col("before_gj") > 0)
    )
    return heat.join(before, on="furnace").select(
        *MONTH, "energy_gj", co2_t=pl.col("energy_gj") * pl.col("before_co2") / pl.col("before_gj")
    )


def monthly_figures() -> dict[str, pl.Expr]:
    baseline, project = phase_total("baseline", pl.col("co2_t")), phase_total("project", pl.col("co2_t"))
    return {
        "baseline_energy_gj": phase_total("baseline", pl.col("energy_gj")),
        "baseline_co2_t": baseline,
        "project_co2_t": project,
        "co2_reduction_t": co2_reduction_t(baseline, project),
    }
