"""Biomass in place of coke in a melting furnace: methodology 012, 溶融炉におけるコークスからバイオマスへの切り替え.

Equations 1 to 6 come first, in the document's order. The functions after them apply the equations;
`interface.Method` describes those.

The document writes each figure for a year. Here they are for a month, and the months add up to any period. Heat is in
GJ, where the document has MJ, and a fuel's heat (F × HV) is the sum over its lots, each at its own heating value.
"""

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.fuel_switch import target_quantities
from fuelswitch.pipelines.methods.monitored_use import MONTH
from fuelswitch.schemas.months import first_day
from fuelswitch.schemas.sums import total, total_if_all

_IS_COKE = pl.col("fuel") == "coke"


def baseline_energy_gj(coke_gj: pl.Expr, biomass_gj: pl.Expr) -> pl.Expr:
    """The heat that coke alone would have had to give, in GJ.

        Q_BL = F_coke × HV_coke + F_biomass × HV_biomass

    F_coke × HV_coke        coke_gj     heat of the coke used after the change [GJ]
    F_biomass × HV_biomass  biomass_gj  heat of the biomass [GJ]

    Source: methodology 012, section 5 (2), eq. 1.
    """
    return coke_gj + biomass_gj


def baseline_co2_t(baseline_energy_gj: pl.Expr, carbon_t_per_gj: pl.Expr) -> pl.Expr:
    """The CO2 that coke alone would have given, in t.

        EM_BL = Q_BL × CF_coke × 44/12

    Q_BL     baseline_energy_gj  from eq. 1 [GJ]
    CF_coke  carbon_t_per_gj     coke's carbon factor [t of carbon/GJ]

    Source: methodology 012, section 5 (3), eq. 2.
    """
    return baseline_energy_gj * carbon_t_per_gj * CO2_PER_CARBON


def project_co2_t(coke_gj: pl.Expr, carbon_t_per_gj: pl.Expr) -> pl.Expr:
    """The CO2 of the coke that is still used, in t. That of the biomass counts as zero.

        EM_PJ = F_coke × HV_coke × CF_coke × 44/12

    F_coke × HV_coke  coke_gj          heat of the coke used after the change [GJ]
    CF_coke           carbon_t_per_gj  coke's carbon factor [t of carbon/GJ]

    Source: methodology 012, section 6, eq. 3.
    """
    return coke_gj * carbon_t_per_gj * CO2_PER_CARBON


def monthly_leakage_co2_t(leakage_co2_t_per_year: pl.Expr) -> pl.Expr:
    """The CO2 that the change causes outside the furnace, in t a month. The document leaves it to the applicant.

        LE = the yearly leakage ÷ 12

    leakage_co2_t_per_year  from the register [t/year]

    Source: methodology 012, section 7, eq. 4.
    """
    return leakage_co2_t_per_year / 12


def co2_reduction_t(baseline_co2_t: pl.Expr, project_co2_t: pl.Expr, leakage_co2_t: pl.Expr) -> pl.Expr:
    """The CO2 that the biomass saves, in t.

        ER = EM_BL − (EM_PJ + LE)

    EM_BL  baseline_co2_t  from eq. 2 [t]
    EM_PJ  project_co2_t   from eq. 3 [t]
    LE     leakage_co2_t   from eq. 4 [t]

    Source: methodology 012, section 8, eq. 5.
    """
    return baseline_co2_t - (project_co2_t + leakage_co2_t)


def co2_reduction_from_biomass_t(biomass_gj: pl.Expr, carbon_t_per_gj: pl.Expr, leakage_co2_t: pl.Expr) -> pl.Expr:
    """The same reduction where the coke was not recorded, in t.

        ER = F_biomass × HV_biomass × CF_coke × 44/12 − LE

    F_biomass × HV_biomass  biomass_gj       heat of the biomass [GJ]
    CF_coke                 carbon_t_per_gj  coke's carbon factor [t of carbon/GJ]
    LE                      leakage_co2_t    from eq. 4 [t]

    Source: methodology 012, section 8, eq. 6.
    """
    return biomass_gj * carbon_t_per_gj * CO2_PER_CARBON - leakage_co2_t


def obstacles() -> dict[str, pl.Expr]:
    return {
        "out_of_scope.not_biomass": ~pl.col("target_is_biogenic"),
        "no_plan.share": pl.col("planned_biomass_share_pct").is_null(),
    }


def within_boundary(batch: Batch) -> pl.Expr:
    """Section 4 leaves auxiliaries, and so their fuels, outside the boundary."""
    return _IS_COKE | ((pl.col("phase") == "project") & pl.col("is_biogenic"))


def yearly_quantities(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The plan replaces a share of last year's coke by heat. Monitored figures work the coke back from the heat."""
    is_planned, share = pl.col("basis") == "planned", pl.col("planned_biomass_share_pct") / 100
    planned = plans.filter(is_planned)
    coke_left = planned.join(measured, on="furnace").select(
        "furnace", phase=pl.lit("project"), fuel="fuel", quantity=pl.col("quantity") * (1 - share)
    )
    heat = pl.when(pl.col("quantity") != 0).then(pl.col("quantity") * pl.col("hhv_gj_per_unit")).otherwise(0.0)
    heats = measured.group_by("furnace").agg(
        heat_gj=baseline_energy_gj(total(heat.filter(_IS_COKE)), total(heat.filter(~_IS_COKE)))
    )
    coke_instead = (
        plans.filter(~is_planned)
        .join(heats, on="furnace")
        .join(rates.filter(_IS_COKE, pl.col("phase") == "baseline"), on="furnace")
        .select("furnace", "phase", "fuel", quantity=pl.col("heat_gj") / pl.col("hhv_gj_per_unit"))
    )
    return pl.concat([target_quantities(planned, measured, rates, share), coke_left, coke_instead])


def yearly_reduction() -> pl.Expr:
    return co2_reduction_t(pl.col("baseline_co2_t"), pl.col("project_co2_t"), pl.col("leakage_co2_t"))


def baseline_use(bought: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The coke that was burned, which cancels out (eq. 6), and the coke that the biomass displaced."""
    heat = bought.filter(~_IS_COKE).group_by(MONTH).agg(total_if_all(pl.col("energy_gj")))
    coke = bought.filter(_IS_COKE)
    own_factors = coke.filter(pl.col("quantity") > 0).select(
        *MONTH, "hhv_gj_per_unit", "co2_t_per_unit", "factor_source"
    )
    wanted = heat.with_columns(
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")),
        fuel=pl.lit("coke"),
        day=first_day(pl.col("month")),
    )
    nan = float("nan")
    displaced = (
        batch.reference.book.on_day(wanted)
        .update(own_factors, on=MONTH)
        .with_columns(quantity=pl.col("energy_gj") / pl.col("hhv_gj_per_unit").fill_null(nan))
        .with_columns(co2_t=pl.col("quantity") * pl.col("co2_t_per_unit").fill_null(nan))
    )
    unrecorded = displaced.join(coke, on=MONTH, how="anti").select(*MONTH, "fuel", "unit")
    burned = pl.concat([coke.join(heat, on=MONTH, how="semi"), unrecorded], how="diagonal").with_columns(cancels=True)
    return pl.concat([displaced.with_columns(is_derived=True), burned], how="diagonal_relaxed")


def monthly_figures() -> dict[str, pl.Expr]:
    is_bought = pl.col("phase") == "project"
    coke_gj, biomass_gj = (total_if_all(pl.col("energy_gj").filter(is_bought & kind)) for kind in (_IS_COKE, ~_IS_COKE))
    factors = pl.col("co2_t_per_unit") / pl.col("hhv_gj_per_unit") / CO2_PER_CARBON
    # The displaced coke has the month's factor even where none was bought.
    carbon = pl.coalesce(factors.filter("is_derived").first(), factors.filter(_IS_COKE).first())
    heat, leakage = baseline_energy_gj(coke_gj, biomass_gj), pl.col("leakage_co2_t").first()
    baseline, project = baseline_co2_t(heat, carbon), project_co2_t(coke_gj, carbon)
    return {
        "baseline_energy_gj": heat,
        "baseline_co2_t": baseline,
        "project_co2_t": project,
        "co2_reduction_t": pl.coalesce(
            co2_reduction_t(baseline, project, leakage), co2_reduction_from_biomass_t(biomass_gj, carbon, leakage)
        ),
    }
