"""A supplier's own values, brought to the factor unit and to the fuel as it is bought."""

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.tables import data_table
from fuelswitch.factor_db.units import GAS, HEAT, INVOICED, factor_units_per, measure_of, size_of

# Two factors that were rounded for print may differ by this much.
_ROUNDING = 0.01


def as_received_share(basis: pl.Expr, water_pct: pl.Expr, inherent_water_pct: pl.Expr, ash_pct: pl.Expr) -> pl.Expr:
    """Tonnes on `basis` in a tonne as bought (RIETI 14-J-047, 補論3). Ash is that of the air-dried sample."""
    dry = 1 - water_pct / 100
    return (
        pl.when(basis == "dry")
        .then(dry)
        .when(basis == "air_dried")
        .then(dry / (1 - inherent_water_pct / 100))
        .when(basis == "dry_ash_free")
        .then(dry * (1 - ash_pct / (100 - inherent_water_pct.fill_null(0))))
        .otherwise(1.0)
    )


def _is_fraction(name: str) -> pl.Expr:
    """Whether a percentage looks typed as a fraction: hardly any solid fuel has under 1% of water, or coal of ash."""
    return pl.col(name).is_between(0, 1, closed="none") & pl.col("state").ne_missing("liquid")


def _as_percent(name: str) -> pl.Expr:
    return (pl.col(name) * 100).round_sig_figs(4)


def _faults(measure: pl.Expr) -> list[Fault]:
    hhv, co2, carbon = pl.col("hhv_gj_per_unit"), pl.col("co2_t_per_unit"), pl.col("carbon_t_per_gj")
    basis, state, material = pl.col("hhv_basis"), pl.col("state"), pl.col("material").fill_null("")
    is_per_unit = hhv.is_not_null() | co2.is_not_null()
    is_dried = is_per_unit & (basis != "wet")
    is_foreign = (
        pl.when(state == "electricity")
        .then(measure != HEAT)
        .when(measure == HEAT)
        .then(hhv.is_not_null())
        .when(measure == GAS)
        .then(pl.col("is_known") & (material != "gas"))
        .otherwise((measure == "kL") & (state != "liquid") & (material != "oil_product"))
    )
    gj_per_unit = pl.when(measure == HEAT).then(size_of(pl.col("unit"))).otherwise(hhv)
    agree = (co2 - gj_per_unit * carbon * CO2_PER_CARBON).abs() <= _ROUNDING * co2
    needs = {"water_pct": is_dried, "inherent_water_pct": basis == "air_dried", "ash_pct": basis == "dry_ash_free"}
    return [
        Fault("missing_value.spec_unit", "unit", is_per_unit & pl.col("unit").is_null()),
        Fault("unit_mismatch.spec", "unit", is_foreign),
        Fault("bad_number.spec_two_factors", "carbon_t_per_gj", (co2 * carbon).is_not_null() & ~agree.fill_null(False)),
        *(
            Fault("missing_value.spec_basis", name, is_dried & due & pl.col(name).is_null())
            for name, due in needs.items()
        ),
        *(
            Fault("implausible_share.spec", name, is_dried & due & _is_fraction(name), {"meant": _as_percent(name)})
            for name, due in (needs | {"ash_pct": needs["ash_pct"] & (material == "coal")}).items()
        ),
        Fault(
            "bad_number.spec_inherent_water", "inherent_water_pct", pl.col("inherent_water_pct") > pl.col("water_pct")
        ),
    ]


def stated_values(rows: pl.DataFrame, invoice_m3_to_nm3: float) -> Checked:
    """Add the fuel's facts and `factor_unit`, and restate the heating value and the CO2 factor per that unit.

    A CO2 factor per unit of heat moves to `carbon_t_per_gj`.
    """
    fuels = data_table("fuels").select("fuel", "state", "is_biogenic", "material", "dummy", usual_unit="unit")
    rows = rows.join(fuels, on="fuel", how="left", validate="m:1", maintain_order="left").with_columns(
        pl.col("is_biogenic").fill_null(False), is_known=pl.col("state").is_not_null()
    )
    unit, usual, density = pl.col("unit"), pl.col("usual_unit"), pl.col("density_g_cm3")
    hhv, co2, carbon = pl.col("hhv_gj_per_unit"), pl.col("co2_t_per_unit"), pl.col("carbon_t_per_gj")
    measure = measure_of(unit)
    rows, found = checked(rows, _faults(measure))

    is_per_heat = ((measure == HEAT) & usual.ne_missing("MWh")).fill_null(False)
    # An oil's certificate gives MJ per kg and a density, while the oil is bought by volume.
    is_by_density = (measure == "t") & (usual == "kL") & density.is_not_null() & hhv.is_not_null()
    is_metered_lpg = (pl.col("fuel") == "lpg") & unit.is_in(INVOICED)
    rows = rows.with_columns(
        factor_unit=pl.when(unit.is_null() | (measure == HEAT) | is_by_density | is_metered_lpg)
        .then(usual)
        .otherwise(measure)
    )
    size = (
        pl.when(is_by_density)
        .then(size_of(unit) / density)
        .otherwise(
            factor_units_per(unit, pl.col("fuel"), pl.col("factor_unit"), pl.lit(None, pl.Float64), invoice_m3_to_nm3)
        )
    )
    share = as_received_share(pl.col("hhv_basis"), pl.col("water_pct"), pl.col("inherent_water_pct"), pl.col("ash_pct"))
    return rows.with_columns(
        pl.coalesce(carbon, co2).alias("written_carbon_t_per_gj"),
        pl.col("hhv_gj_per_unit", "co2_t_per_unit").name.prefix("written_"),
        hhv_gj_per_unit=hhv * share / size,
        co2_t_per_unit=co2 * share / size,
        carbon_t_per_gj=carbon.fill_null(pl.when(is_per_heat).then(co2 / size_of(unit) / CO2_PER_CARBON)),
        has_own_value=pl.any_horizontal(pl.col("hhv_gj_per_unit", "co2_t_per_unit", "carbon_t_per_gj").is_not_null()),
    ), found
