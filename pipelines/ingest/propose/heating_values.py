"""A column of heating values whose header has no unit. The size of its figures says what they are in."""

from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.columns import Column

# A gas bill's therm or BTU factor, by the unit in which natural gas has that size.
_FACTORS = {"therm/ccf": (0.8, 1.3), "therm/mcf": (8, 13), "Btu/scf": (800, 1300)}
# MJ per kg, L or m3, which is also GJ per t, kL or thousand m3. A row's whole heat would not stay within this.
_USUAL = (8, 60)


def is_bare_heating_value(column: Column) -> bool:
    heading = column.heading
    is_bare = not (heading.unit or heading.unknown_note or pattern("net_heat").search(heading.text))
    if heading.rank("heating_value") is None or not is_bare or not column.is_figure:
        return False
    return bool(unit_of_gas_factor(column)) or (
        not pattern("gas_factor").search(heading.text) and _fits(column, _USUAL)
    )


def unit_of_gas_factor(column: Column) -> str | None:
    if not pattern("gas_factor").search(column.heading.text):
        return None
    return next((unit for unit, bounds in _FACTORS.items() if _fits(column, bounds)), None)


def _fits(column: Column, bounds: tuple[float, float]) -> bool:
    numbers = [number for number in column.numbers if number]
    return bool(numbers) and bounds[0] <= min(numbers) and max(numbers) <= bounds[1]
