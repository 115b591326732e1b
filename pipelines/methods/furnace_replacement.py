"""A new furnace: J-Credit methodology EN-S-003 ver. 2.0, 工業炉の更新.

Equations 1 to 8 come first, in the document's order. The functions after them apply the equations;
`interface.Method` describes those. The factors of electricity are worked out with the other factors, so they stand in
`ingest/reference/electricity.py`: `blended_factor` and `transition` (section 6), and `generated_factor` (eq. a-1).

The document writes each figure for a year. Here they are for a month, and the months add up to any period (section 6).
A fuel's unit is kL, t or thousand Nm3. Electricity is in MWh, where the document has kWh.
"""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY, target_quantities
from fuelswitch.pipelines.methods.monitored_use import MONTH, phase_total
from fuelswitch.pipelines.methods.year_before import use_before
from fuelswitch.pipelines.use.factors import with_grid_factor
from fuelswitch.schemas.months import first_day

_IS_ELECTRICITY = pl.col("fuel").is_in(ELECTRICITY)
_CO2_T_PER_GJ = pl.col("co2_t_per_unit") / pl.col("hhv_gj_per_unit")


def co2_reduction_t(baseline_co2_t: pl.Expr, project_co2_t: pl.Expr) -> pl.Expr:
    """The CO2 that the new furnace saves, in t.

        ER = EM_BL − EM_PJ

    EM_BL  baseline_co2_t  what the old furnace would have emitted [t]
    EM_PJ  project_co2_t   what the new one emitted [t]

    Source: EN-S-003 ver. 2.0, section 2, eq. 1.
    """
    return baseline_co2_t - project_co2_t


def project_fuel_co2_t(quantity: pl.Expr, hhv_gj_per_unit: pl.Expr, co2_t_per_gj: pl.Expr) -> pl.Expr:
    """The CO2 of one fuel of the new furnace, in t.

        EM_PJ = F_PJ × HV_PJ × CEF_PJ

    F_PJ    quantity         fuel used [unit]
    HV_PJ   hhv_gj_per_unit  gross heating value [GJ/unit]
    CEF_PJ  co2_t_per_gj     CO2 factor [t/GJ]

    Source: EN-S-003 ver. 2.0, section 3, eq. 2.
    """
    return quantity * hhv_gj_per_unit * co2_t_per_gj


def project_electricity_co2_t(electricity_mwh: pl.Expr, co2_t_per_mwh: pl.Expr) -> pl.Expr:
    """The CO2 of the new furnace's electricity, in t.

        EM_PJ = EL_PJ × CEF_electricity,t

    EL_PJ              electricity_mwh  electricity used [MWh]
    CEF_electricity,t  co2_t_per_mwh    the month's CO2 factor [t/MWh]

    Source: EN-S-003 ver. 2.0, section 3, eq. 3.
    """
    return electricity_mwh * co2_t_per_mwh


def baseline_production(project_production: pl.Expr) -> pl.Expr:
    """What the old furnace is taken to have made, in the unit of production: just what the new one made.

        P_BL = P_PJ

    P_PJ  project_production  the new furnace's production [t, or another unit]

    Source: EN-S-003 ver. 2.0, section 4, eq. 4.
    """
    return project_production


def baseline_fuel_co2_t(production: pl.Expr, intensity_gj: pl.Expr, co2_t_per_gj: pl.Expr) -> pl.Expr:
    """The CO2 that one fuel of the old furnace would have given, in t.

        EM_BL = P_BL × BU_BL × CEF_BL

    P_BL    production    from eq. 4 [t, or another unit]
    BU_BL   intensity_gj  from eq. 6 [GJ per unit of production]
    CEF_BL  co2_t_per_gj  the old fuel's CO2 factor [t/GJ]

    Source: EN-S-003 ver. 2.0, section 5, eq. 5.
    """
    return production * intensity_gj * co2_t_per_gj


def fuel_intensity_gj(quantity_before: pl.Expr, hhv_gj_per_unit: pl.Expr, production_before: pl.Expr) -> pl.Expr:
    """The old furnace's use of one fuel, in GJ per unit of production.

        BU_BL = F_before × HV_BL ÷ P_before

    F_before  quantity_before    fuel used in the year before the change [unit]
    HV_BL     hhv_gj_per_unit    gross heating value [GJ/unit]
    P_before  production_before  production in that year [t, or another unit]

    Source: EN-S-003 ver. 2.0, section 5, eq. 6.
    """
    return quantity_before * hhv_gj_per_unit / production_before


def baseline_electricity_co2_t(production: pl.Expr, intensity_mwh: pl.Expr, co2_t_per_mwh: pl.Expr) -> pl.Expr:
    """The CO2 that the old furnace's electricity would have given, in t.

        EM_BL = P_BL × BU_BL × CEF_electricity,t

    P_BL               production     from eq. 4 [t, or another unit]
    BU_BL              intensity_mwh  from eq. 8 [MWh per unit of production]
    CEF_electricity,t  co2_t_per_mwh  the monitored month's CO2 factor [t/MWh]

    Source: EN-S-003 ver. 2.0, section 5, eq. 7.
    """
    return production * intensity_mwh * co2_t_per_mwh


def electricity_intensity_mwh(electricity_before_mwh: pl.Expr, production_before: pl.Expr) -> pl.Expr:
    """The old furnace's use of electricity, in MWh per unit of production.

        BU_BL = EL_before ÷ P_before

    EL_before  electricity_before_mwh  electricity used in the year before the change [MWh]
    P_before   production_before       production in that year [t, or another unit]

    Source: EN-S-003 ver. 2.0, section 5, eq. 8.
    """
    return electricity_before_mwh / production_before


def obstacles() -> dict[str, pl.Expr]:
    return {
        "no_plan": pl.col("target_fuel").is_null(),
        "no_plan.saving": pl.col("planned_energy_saving_pct").is_null(),
    }


def within_boundary(batch: Batch) -> pl.Expr:
    """Section 2 takes in all of the furnace's fuel and electricity."""
    return pl.lit(True)


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The plan is the year before, less the planned saving. Monitored figures are measured on both sides."""
    planned = plans.filter(pl.col("basis") == "planned")
    return target_quantities(planned, measured, rates, 1 - pl.col("planned_energy_saving_pct") / 100)


def yearly_reduction() -> pl.Expr:
    return co2_reduction_t(pl.col("baseline_co2_t"), pl.col("project_co2_t"))


def baseline_use(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Each month's production at the old intensity of each fuel. Electricity takes that month's factor."""
    rows = use_before(bought, batch).join(batch.output.join(bought, on=MONTH, how="semi"), on="furnace")
    production, made_before = baseline_production(pl.col("production")), pl.col("production_before")
    used_before, hhv = pl.col("quantity"), pl.col("hhv_gj_per_unit")
    in_gj, in_mwh = (
        fuel_intensity_gj(used_before, hhv, made_before),
        electricity_intensity_mwh(used_before, made_before),
    )
    fired = rows.filter(~_IS_ELECTRICITY).with_columns(
        quantity=production * in_gj / hhv,
        energy_gj=production * in_gj,
        co2_t=baseline_fuel_co2_t(production, in_gj, _CO2_T_PER_GJ),
    )
    electric = _with_monthly_factor(rows.filter(_IS_ELECTRICITY), batch).with_columns(
        quantity=production * in_mwh,
        energy_gj=production * in_mwh * hhv,
        co2_t=baseline_electricity_co2_t(production, in_mwh, pl.col("co2_t_per_unit").fill_null(float("nan"))),
    )
    return pl.concat([fired, electric], how="diagonal_relaxed")


def _with_monthly_factor(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Rows of electricity with the factor of their `month`: the grid's, or that of the site's generators."""
    generated = rows.filter(pl.col("fuel") == "self_generated_electricity").select(
        *("furnace", "stream", "month", "fuel", "quantity", "production", "production_before"),
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")),
        day=first_day(pl.col("month")),
    )
    grid = with_grid_factor(rows.filter(pl.col("fuel") == "electricity"), batch)
    return pl.concat([grid, batch.reference.book.on_day(generated)], how="diagonal_relaxed")


def monthly_figures() -> dict[str, pl.Expr]:
    quantity = pl.col("quantity")
    emitted = (
        pl.when(quantity == 0)
        .then("co2_t")
        .when(_IS_ELECTRICITY)
        .then(project_electricity_co2_t(quantity, pl.col("co2_t_per_unit")))
        .otherwise(project_fuel_co2_t(quantity, pl.col("hhv_gj_per_unit"), _CO2_T_PER_GJ))
    )
    baseline, project = phase_total("baseline", pl.col("co2_t")), phase_total("project", emitted)
    return {
        "baseline_energy_gj": phase_total("baseline", pl.col("energy_gj")),
        "baseline_co2_t": baseline,
        "project_co2_t": project,
        "co2_reduction_t": co2_reduction_t(baseline, project),
    }
