"""Bounds on a user's own values: wide enough for real fuels, tight enough for kcal as MJ or carbon as CO2."""

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.store import FactorStore

# From wet bark to hydrogen, from methanol to asphalt, from blast-furnace gas to butane.
_LOWEST_GJ = {"t": 5.0, "kL": 15.0, "thousand Nm3": 2.0, "MWh": 3.59}
_HIGHEST_GJ = {"t": 145.0, "kL": 50.0, "thousand Nm3": 140.0, "MWh": 3.61}
_HIGHEST_BIOMASS_GJ_PER_T = 42.0
_OIL_GJ_PER_T_OR_KL = (28.0, 50.0)
# Electricity from an old coal-fired generator.
_HIGHEST_CO2_T_PER_GJ = 0.5
# The smallest slip of a unit is 3.6 times (kWh for MJ), and carbon for CO2 is 3.67.
_LEEWAY = 2.0


def _published() -> pl.DataFrame:
    """The extremes among the built-in sets, by fuel and unit."""
    hhv, per_gj = pl.col("hhv_gj_per_unit"), pl.col("co2_t_per_unit") / pl.col("hhv_gj_per_unit")
    return (
        FactorStore()
        .built_in_rows()
        .filter(pl.col("unit") != "MWh")
        .select(
            "fuel",
            factor_unit="unit",
            least_hhv=hhv.min().over("fuel", "unit"),
            most_hhv=hhv.max().over("fuel", "unit"),
            least_co2=per_gj.min().over("fuel"),
            most_co2=per_gj.max().over("fuel"),
        )
        .unique()
    )


def plausible(rows: pl.DataFrame) -> Checked:
    """Reject the rows whose stated heating value or CO2 factor, per `factor_unit`, no such fuel has."""
    published = _published()
    bounded = rows.join(
        published.drop("least_co2", "most_co2"), on=["fuel", "factor_unit"], how="left", maintain_order="left"
    ).join(published.select("fuel", "least_co2", "most_co2").unique(), on="fuel", how="left", maintain_order="left")

    unit, is_fossil = pl.col("factor_unit"), ~pl.col("is_biogenic")
    is_oil = pl.col("material").is_in(["crude_oil", "oil_product"])
    low = pl.max_horizontal(
        unit.replace_strict(_LOWEST_GJ, default=None),
        # The sets' biomass is dry, and real biomass may be mostly water.
        pl.when(is_fossil).then(pl.col("least_hhv") / _LEEWAY),
        pl.when(is_oil).then(_OIL_GJ_PER_T_OR_KL[0]),
    )
    high = pl.min_horizontal(
        unit.replace_strict(_HIGHEST_GJ, default=None),
        pl.when(is_fossil).then(pl.col("most_hhv") * _LEEWAY).when(unit == "t").then(_HIGHEST_BIOMASS_GJ_PER_T),
        pl.when(is_oil).then(_OIL_GJ_PER_T_OR_KL[1]),
    )
    hhv, co2, carbon = pl.col("hhv_gj_per_unit"), pl.col("co2_t_per_unit"), pl.col("carbon_t_per_gj")
    is_hhv_off = ~hhv.is_between(low, high)
    least, most = (
        (pl.col("least_co2") / _LEEWAY).fill_null(0),
        (pl.col("most_co2") * _LEEWAY).fill_null(_HIGHEST_CO2_T_PER_GJ),
    )
    heat = pl.coalesce(pl.when(~is_hhv_off).then(hhv), (pl.col("least_hhv") + pl.col("most_hhv")) / 2)
    bounds = {
        "hhv_gj_per_unit": (pl.lit(True), low, high),
        "co2_t_per_unit": (
            is_fossil & ~is_hhv_off.fill_null(False),
            least * heat.fill_null(low),
            most * heat.fill_null(high),
        ),
        "carbon_t_per_gj": (is_fossil, least / CO2_PER_CARBON, most / CO2_PER_CARBON),
    }
    faults = [
        Fault(
            f"bad_number.spec_{name}",
            name,
            applies & ~pl.col(name).is_between(lowest, highest),
            {
                "source_value": pl.col(f"written_{name}"),
                "value": pl.col(name).round_sig_figs(4),
                "low": lowest.round_sig_figs(3),
                "high": highest.round_sig_figs(3),
            },
        )
        for name, (applies, lowest, highest) in bounds.items()
    ]
    has_co2 = (co2 > 0) | (carbon > 0)
    bounded, found = checked(bounded, [*faults, Fault("spec_assumption.biogenic", "fuel", ~is_fossil & has_co2)])
    return bounded.select(rows.columns), found
