"""Gives each row of `fuel_specs` a heating value and a CO2 factor: the stated ones, or else estimates."""

import re
import unicodedata

import polars as pl

from fuelswitch.factor_db.analysis import combustion, gas, regressions
from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.analysis.plausible import plausible
from fuelswitch.factor_db.analysis.stated import stated_values
from fuelswitch.factor_db.tables import data_table
from fuelswitch.factor_db.units import GAS
from fuelswitch.schemas.issues import gathered

_ESTIMATED = {
    **dict.fromkeys(("estimated_hhv", "estimated_carbon", "lhv_gj_per_unit", "net_carbon_t_per_gj"), pl.Float64),
    **dict.fromkeys(("co2max_dry_pct", "co2max_wet_pct"), pl.Float64),
    **dict.fromkeys(("estimated_by", "net_equation"), pl.String),
}
_NAME = re.compile(r"\d+(?:-\d+){3}|jis[ -]*k?[ -]*2279|[^\s,;、+]+")
_GAS_METHODS = {
    **{name: name for name in (gas.TOTAL_CARBON, gas.COMBUSTIBLE_CARBON, gas.ENERGY_ALLOCATION)},
    "総炭素法": gas.TOTAL_CARBON,
    "可燃炭素法": gas.COMBUSTIBLE_CARBON,
    "エネルギー消費量按分法": gas.ENERGY_ALLOCATION,
}
_C_H_NAME = "C/H approximation (燃焼によるCO2発生量)"
# Methane, and the anthracite of the document's table 1.
_C_H_LOW, _C_H_HIGH = 2.97, 20.0


def _equation_names(cell: str | None) -> list[str]:
    words = _NAME.findall(unicodedata.normalize("NFKC", cell or "").casefold().replace("式", " "))
    return [regressions.JIS if word.startswith("jis") else _GAS_METHODS.get(word, word) for word in words]


def _estimated(rows: pl.DataFrame) -> Checked:
    """Estimates for rows that are alike in all that decides which equations apply."""
    first = rows.row(0, named=True)
    named, material = _equation_names(first["equation"]), first["material"]

    def refused(key: str) -> Checked:
        return checked(rows, [Fault(key, "equation", pl.lit(True))])

    if first["composition"] is not None:
        if len(named) > 1 or not set(named) <= set(_GAS_METHODS):
            return refused("bad_value.spec_gas_method")
        rows = rows.with_columns(pl.col("factor_unit").fill_null(GAS))
        return gas.gas_estimates(rows, named[0] if named else None)
    if set(named) & set(regressions.MISPRINTED):
        return refused("bad_value.spec_misprint")
    if named:
        # JIS K 2279 serves crude oil and products alike. A fuel with no equations of its own may borrow any.
        listed = data_table("equations").filter(pl.col("equation").is_in(named))
        own = material if material not in (None, "gas") else listed["material"].last()
        fitting = listed.filter(material=own) if own else listed
        if set(fitting["equation"]) != set(named) or fitting["result"].is_duplicated().any() or material == "gas":
            return refused("bad_value.spec_equation")
        material = own
    if material in (None, "gas") or not (named or first["has_analysis"]):
        is_stuck = pl.col("has_analysis") & ~pl.col("has_own_value") & pl.col("carbon_hydrogen_ratio").is_null()
        return checked(rows, [Fault("bad_value.spec_no_equation", "fuel", is_stuck)])
    rows = rows.with_columns(pl.col("factor_unit").fill_null("t" if material == "coal" else "kL"))
    return regressions.regression_estimates(rows, material, named)


def _with_estimates(rows: pl.DataFrame) -> Checked:
    has_co2 = pl.col("co2_t_per_unit").is_not_null() | pl.col("carbon_t_per_gj").is_not_null()
    rows = rows.with_row_index("order").with_columns(
        *(pl.lit(None, dtype).alias(name) for name, dtype in _ESTIMATED.items()),
        has_analysis=pl.any_horizontal(pl.col("density_g_cm3", "carbon_pct", "volatile_pct").is_not_null()),
        has_co2=has_co2,
        is_open=~pl.col("is_rejected") & ~(pl.col("hhv_gj_per_unit").is_not_null() & has_co2),
    )
    given = pl.col("composition", "hhv_gj_per_unit", "density_g_cm3").is_null().name.suffix("_is_blank")
    kinds = rows.filter("is_open").group_by("material", "equation", "factor_unit", "has_analysis", "has_co2", given)
    parts = [_estimated(alike) for _, alike in kinds]
    done = [rows.filter(~pl.col("is_open")), *(part.select(rows.columns) for part, _ in parts)]
    return pl.concat(done).sort("order"), gathered(found for _, found in parts)


def _with_ratio(rows: pl.DataFrame) -> Checked:
    """Estimate the carbon factor by the C/H approximation, where nothing else gives one."""
    ratio = pl.col("carbon_hydrogen_ratio")
    has_carbon = pl.any_horizontal(pl.col("estimated_carbon", "carbon_t_per_gj", "co2_t_per_unit").is_not_null())
    is_used = ratio.is_not_null() & ~has_carbon
    gross, net = (
        combustion.co2_kg_per_mj(ratio, hydrogen) / CO2_PER_CARBON
        for hydrogen in (combustion.HYDROGEN_GROSS_MJ_PER_KG, combustion.HYDROGEN_NET_MJ_PER_KG)
    )
    by_ratio = {
        "estimated_carbon": gross,
        "net_carbon_t_per_gj": net,
        "lhv_gj_per_unit": pl.col("hhv_gj_per_unit") * gross / net,
        "estimated_by": pl.lit(_C_H_NAME),
        "net_equation": pl.lit(_C_H_NAME),
    }
    is_outside = is_used & (ratio >= 1) & ~ratio.is_between(_C_H_LOW, _C_H_HIGH)
    rows, found = checked(
        rows,
        [
            Fault("bad_number.spec_ratio", "carbon_hydrogen_ratio", ratio < 1),
            Fault(
                "outside_fitted_range.spec", "carbon_hydrogen_ratio", is_outside, {"low": _C_H_LOW, "high": _C_H_HIGH}
            ),
        ],
    )
    return rows.with_columns(
        *(pl.when(is_used).then(value).otherwise(name).alias(name) for name, value in by_ratio.items()),
        pl.col("co2max_dry_pct").fill_null(combustion.hydrocarbon_co2max_pct(ratio, is_wet=False)),
        pl.col("co2max_wet_pct").fill_null(combustion.hydrocarbon_co2max_pct(ratio, is_wet=True)),
    ), found


def estimates(rows: pl.DataFrame, invoice_m3_to_nm3: float) -> Checked:
    """`rows` with their values per factor unit, the net values, the equations used, and `is_rejected`."""
    rows = rows.with_columns(pl.col(pl.Categorical).cast(pl.String), is_rejected=pl.col("fate").eq_missing("rejected"))
    rows, misstated = stated_values(rows, invoice_m3_to_nm3)
    found = [misstated]
    for step in (plausible, _with_estimates, _with_ratio):
        rows, more = step(rows)
        found.append(more)

    hhv, co2 = pl.col("hhv_gj_per_unit").fill_null(pl.col("estimated_hhv")), pl.col("co2_t_per_unit")
    carbon = pl.coalesce(co2 / hhv / CO2_PER_CARBON, "carbon_t_per_gj", "estimated_carbon")
    rows, empty = checked(
        rows,
        [Fault("missing_value.spec_empty", "hhv_gj_per_unit", hhv.is_null() & co2.is_null() & carbon.is_null())],
    )
    is_biogenic = pl.col("is_biogenic")
    carbon = pl.when(is_biogenic).then(0.0).otherwise(carbon)
    co2 = pl.when(is_biogenic).then(hhv * 0.0).otherwise(co2.fill_null(hhv * carbon * CO2_PER_CARBON))
    return rows.with_columns(
        hhv_gj_per_unit=hhv,
        carbon_t_per_gj=carbon,
        co2_t_per_unit=co2,
        net_carbon_t_per_gj=pl.col("net_carbon_t_per_gj") * ~is_biogenic,
        unit=pl.when(hhv.is_not_null() | co2.is_not_null()).then("factor_unit"),
        equation="estimated_by",
    ), gathered([*found, empty])
