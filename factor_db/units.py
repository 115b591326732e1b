"""Units of purchase, and their conversion to the metric unit of a fuel's factor. No density is ever assumed."""

import polars as pl

GAS = "thousand Nm3"
HEAT = "GJ"
INVOICED = ("m3", "thousand m3")

_KL_PER_GALLON = 0.003785411784
_KL_PER_UK_GALLON = 0.00454609
_T_PER_POUND = 0.00045359237
_GJ_PER_MMBTU = 1.05505585262
# A standard cubic foot is at 60 °F and 1 atm.
_NM3_PER_SCF = 0.028316846592 * 273.15 / (273.15 + (60 - 32) / 1.8)
# A standard cubic metre is at 15 °C and 1 atm (ISO 13443).
_NM3_PER_SM3 = 273.15 / (273.15 + 15)
# The International Table calorie.
_GJ_PER_GCAL = 4.1868
LPG_M3_PER_T = 458
_ATMOSPHERE_KPA = 101.325
_REFERENCE_GAUGE_KPA = 0.981
_LOW_PRESSURE_LIMIT_KPA = 2.5


def normal_volume(satp_volume: float) -> float:
    """A gas's volume at 0 °C and 101.325 kPa, from its volume at 25 °C and 100 kPa (SATP).

        V_N = 100 / 101.325 × 273.15 / (273.15 + 25) × V_SATP = 0.9042 × V_SATP

    V_SATP is in m3 and V_N in Nm3. The factor is taken as printed, to four places.
    Source: Ministry of the Environment, furnace fuel-switch tool v1.0, annex A1, eq. 16.
    """
    return 0.9042 * satp_volume


def lpg_mass_t(volume_m3: pl.Expr, m3_per_t: pl.Expr) -> pl.Expr:
    """The mass of LPG that was metered as a gas.

        M = V / 458

    V is in m3 and M in t. A supplier's own `m3_per_t`, where it is not null, takes the place of 458.
    Source: Ministry of the Environment, furnace fuel-switch tool v1.0, annex A2, eq. 17.
    """
    return volume_m3 / m3_per_t.fill_null(LPG_M3_PER_T)


def pressure_correction(meter_pressure_kpa: pl.Expr) -> pl.Expr:
    """Billed m3 for each m3 read off an uncorrected medium-pressure gas meter.

        V / V1 = (101.325 + P) / (101.325 + 0.981)

    P is the gauge pressure in kPa, and 0.981 kPa the reference gauge pressure. Up to 2.5 kPa the ratio is 1.
    Source: Ministry of the Environment, furnace fuel-switch tool v1.0, annex A3, eq. 18.
    """
    corrected = (_ATMOSPHERE_KPA + meter_pressure_kpa) / (_ATMOSPHERE_KPA + _REFERENCE_GAUGE_KPA)
    return pl.when(meter_pressure_kpa > _LOW_PRESSURE_LIMIT_KPA).then(corrected).otherwise(1.0)


# Each unit's size in the unit that heads its group.
_SIZES = {
    "kL": {"L": 1e-3, "kL": 1.0, "gal": _KL_PER_GALLON, "UK gal": _KL_PER_UK_GALLON, "bbl": 42 * _KL_PER_GALLON},
    "t": {"kg": 1e-3, "t": 1.0, "short ton": 2000 * _T_PER_POUND, "lb": _T_PER_POUND},
    GAS: {
        "m3": 1e-3,
        "thousand m3": 1.0,
        "Nm3": 1e-3,
        GAS: 1.0,
        "Sm3": _NM3_PER_SM3 / 1000,
        "thousand Sm3": _NM3_PER_SM3,
        "m3_satp": normal_volume(1.0) / 1000,
        "thousand m3_satp": normal_volume(1.0),
        "scf": _NM3_PER_SCF / 1000,
        "ccf": _NM3_PER_SCF / 10,
        "mcf": _NM3_PER_SCF,
        "kscf": _NM3_PER_SCF,
        "MMcf": _NM3_PER_SCF * 1000,
    },
    HEAT: {
        "MJ": 1e-3,
        "GJ": 1.0,
        "TJ": 1000.0,
        "kWh": 0.0036,
        "MWh": 3.6,
        "GWh": 3600.0,
        "Gcal": _GJ_PER_GCAL,
        "kBtu": _GJ_PER_MMBTU / 1000,
        "therm": _GJ_PER_MMBTU / 10,
        "Dth": _GJ_PER_MMBTU,
        "MMBtu": _GJ_PER_MMBTU,
    },
}


def units_per(unit: str, other: str) -> float | None:
    """How many of `other` one `unit` is, if both measure the same."""
    return next((sizes[unit] / sizes[other] for sizes in _SIZES.values() if unit in sizes and other in sizes), None)


def measure_of(unit: pl.Expr) -> pl.Expr:
    """What a unit measures, named by its metric unit: kL, t, thousand Nm3 or GJ."""
    measures = {name: measure for measure, sizes in _SIZES.items() for name in sizes}
    return unit.cast(pl.String).replace_strict(measures, default=None, return_dtype=pl.String)


def size_of(unit: pl.Expr) -> pl.Expr:
    """One `unit` in the metric unit of its measure, before any correction of invoiced gas."""
    sizes = {name: size for group in _SIZES.values() for name, size in group.items()}
    return unit.cast(pl.String).replace_strict(sizes, default=None, return_dtype=pl.Float64)


def factor_units_per(
    unit: pl.Expr,
    fuel: pl.Expr,
    factor_unit: pl.Expr,
    hhv_gj_per_unit: pl.Expr,
    invoice_m3_to_nm3: float,
    lpg_m3_per_t: pl.Expr | None = None,
) -> pl.Expr:
    """How many `factor_unit` of `fuel` one `unit` is; null where it cannot be converted."""
    measure, size = measure_of(unit), size_of(unit)
    is_invoiced = unit.cast(pl.String).is_in(INVOICED)
    m3_per_t = pl.lit(None, pl.Float64) if lpg_m3_per_t is None else lpg_m3_per_t
    return (
        pl.when((factor_unit == "MWh") & (measure == HEAT))
        .then(size / _SIZES[HEAT]["MWh"])
        .when(measure == HEAT)
        .then(size / hhv_gj_per_unit)
        .when(is_invoiced & (factor_unit == GAS))
        .then(size * invoice_m3_to_nm3)
        .when(is_invoiced & (fuel == "lpg") & (factor_unit == "t"))
        .then(lpg_mass_t(size * 1000, m3_per_t))
        .when(measure == factor_unit)
        .then(size)
    )
