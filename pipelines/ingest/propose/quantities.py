"""Which of several columns that could be a record's quantity it is, by their units and by arithmetic."""

import re
from collections.abc import Sequence

from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.arithmetic import is_product, is_sum, spread_of_ratio
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.labels import Labels

ENERGY_UNITS = ("MJ", "GJ", "TJ", "kWh", "MWh", "therm", "Dth", "MMBtu")
_GAS_VOLUME = ("m3", "thousand m3", "scf", "ccf", "mcf")
_CORRECTED_VOLUME = ("Nm3", "thousand Nm3", "Sm3", "thousand Sm3")
GAS_UNITS = (*_GAS_VOLUME, *_CORRECTED_VOLUME)
_JAPANESE = re.compile("[ぁ-ヿ]|熱量|使用量")
# How far a conversion moves from row to row: a heating value a little, a density hardly. Fuel per output moves more.
_HEAT_SPREAD, _DENSITY_SPREAD = 0.02, 0.005

Ranked = Sequence[tuple[int, Column]]


def mark_parts(columns: list[Column], reader: Headings) -> None:
    """Note which columns of one fuel and unit come to a total after them, as bed coke and charge coke do."""
    figures = [column for column in columns if column.is_figure and not column.heading.is_aside]
    for total in (column for column in figures if column.heading.is_total and reader.is_purchases):
        kinds: dict[tuple[str | None, ...], list[Column]] = {}
        for column in figures:
            heading = column.heading
            if column.at < total.at and heading.unit and not (heading.is_total or heading.when or heading.furnace):
                kinds.setdefault((heading.unit, heading.fuel), []).append(column)
        for parts in (parts for parts in kinds.values() if len(parts) > 1 and is_sum(total, parts)):
            for part in parts:
                part.total_at = total.at


def quantity_among(entries: Ranked, prices: list[Column], amounts: list[Column], reader: Headings) -> list[Column]:
    """The columns that add up to the quantity, or none if only the headers can tell. The best header comes first."""
    columns = [column for _, column in entries]
    sized = {column: reader.lexicon.sized_unit(column.heading.unit or "") for column in columns}
    units = {column: found.unit if found else None for column, found in sized.items()}
    if len(parts := [column for column in columns if column.total_at is not None]) > 1 and columns[0] in parts:
        return [part for part in parts if part.total_at == columns[0].total_at]
    for other in columns[1:]:
        if better := _one_of_two_units(columns[0], other, units) or _one_of_two_units(other, columns[0], units):
            return [better]
    if all(pattern("part_of_use").search(c.path[-1][1].text) for c in columns) and len({*sized.values()}) == 1:
        return columns
    factors = (1, 1 + reader.lexicon.settings.tax_rate_pct / 100)
    proved = [c for c in columns if any(is_product(a, c, p, f) for a in amounts for p in prices for f in factors)]
    return proved if len(proved) == 1 else []


def _one_of_two_units(plain: Column, other: Column, units: dict[Column, str | None]) -> Column | None:
    """One figure in two units. Gas is billed by its energy or corrected volume, and other fuels by their own unit."""
    first, second = units[plain], units[other]
    if not second or first in ENERGY_UNITS:
        return None
    spread = spread_of_ratio(other, plain, [0] * 400, least=1)
    if spread is None:  # on a single row, only the headers can tell
        spread = 0 if second in ENERGY_UNITS or not other.heading.unknown_name else 1
    if not first:  # a unit that we cannot be sure of, such as tons
        return other if plain.heading.unit and second not in ENERGY_UNITS and spread < _DENSITY_SPREAD else None
    if second in ENERGY_UNITS:
        # In Japan, the joules beside a volume are the plant's own conversion, and not the bill's.
        is_own = second in ("MJ", "GJ") and _JAPANESE.search(other.heading.text)
        is_billed = first in GAS_UNITS and not is_own
        return (other if is_billed else plain) if spread < _HEAT_SPREAD else None
    is_corrected = second in _CORRECTED_VOLUME or (second in ("kg", "t") and spread < _DENSITY_SPREAD)
    return other if first in _GAS_VOLUME and is_corrected else None


def steadier_than_best(amount: Column, entries: Ranked, labels: Labels) -> Column | None:
    """A column with a weaker header that gives a far steadier price than the best one does."""
    keys = [labels.fields[name].cells for name in ("site_id", "furnace_id", "fuel") if name in labels.fields]
    groups = list(zip(*keys, strict=True)) or [()] * len(amount.cells)
    first, *others = (spread_of_ratio(amount, column, groups) for _, column in entries)
    steadier = (
        column
        for (_, column), spread in zip(entries[1:], others, strict=True)
        if spread is not None and spread * 2 < (first or 0)
    )
    return next(steadier, None)
