"""Units of purchase, and equations 16 to 18 of the Ministry's tool."""

import polars as pl
import pytest

from fuelswitch.factor_db.units import lpg_mass_t, measure_of, normal_volume, pressure_correction, size_of
from fuelswitch.schemas.inputs import UNITS


def value(expression):
    return pl.select(expression).item()


def test_equation_16_gives_the_printed_ratio():
    assert normal_volume(1000) == pytest.approx(1000 * 100 / 101.325 * 273.15 / 298.15, abs=0.05)
    assert 2.05 / normal_volume(1) == pytest.approx(2.27, abs=0.005)


@pytest.mark.parametrize(("m3_per_t", "tonnes"), [(None, 916 / 458), (502.0, 916 / 502)])
def test_equation_17_takes_the_suppliers_ratio_before_the_tools(m3_per_t, tonnes):
    assert value(lpg_mass_t(pl.lit(916.0), pl.lit(m3_per_t, pl.Float64))) == pytest.approx(tonnes)


@pytest.mark.parametrize(
    ("kpa", "ratio"),
    [(None, 1), (0, 1), (2.5, 1), (2.51, 1.014945), (15, 1.137030), (50, 1.479141), (98, 1.948322), (300, 3.922790)],
)
def test_equation_18_applies_to_every_pressure_above_low_pressure(kpa, ratio):
    assert value(pressure_correction(pl.lit(kpa, pl.Float64))) == pytest.approx(ratio, abs=1e-6)


@pytest.mark.parametrize(
    ("unit", "count", "other"),
    [
        ("kBtu", 0.001, "MMBtu"),
        ("Dth", 10, "therm"),
        ("kscf", 1000, "scf"),
        ("MMcf", 1000, "mcf"),
        ("Gcal", 1163, "kWh"),
        ("TJ", 1000, "GJ"),
        ("GWh", 1000, "MWh"),
        ("Sm3", 0.947944, "Nm3"),
        ("thousand Sm3", 1000, "Sm3"),
        ("UK gal", 4.54609, "L"),
    ],
)
def test_a_unit_is_so_many_of_another(unit, count, other):
    assert value(measure_of(pl.lit(unit))) == value(measure_of(pl.lit(other)))
    assert value(size_of(pl.lit(unit)) / size_of(pl.lit(other))) == pytest.approx(count, rel=1e-6)


def test_every_input_unit_has_a_size():
    assert not pl.DataFrame({"unit": UNITS}).select(size_of(pl.col("unit"))).to_series().has_nulls()
