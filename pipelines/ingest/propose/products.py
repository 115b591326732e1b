"""What a supplier's or a ledger's names of goods mean: a grade of a fuel, or a charge on its bill."""

from collections.abc import Mapping

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.row_kinds import report
from fuelswitch.pipelines.ingest.terms.charges import charge_kind
from fuelswitch.pipelines.ingest.terms.fuels import is_gas

# A name on fewer rows may be a slip, or an odd purchase.
_ENOUGH_ROWS = 6


# Each name in the column of fuels, with its lines.
Names = Mapping[str, list[int]]


def product_meanings(body: Body, reader: Headings, *, is_cross: bool) -> dict[str, str]:
    """The fuel of each name in the column of fuels that is no fuel's as it stands."""
    lexicon, texts = reader.lexicon, body.of("fuel")
    names: dict[str, list[int]] = {}
    for index in body.kept:
        names.setdefault(texts[index], []).append(index)
    fuels = {name: fuel for name in names if (fuel := lexicon.fuel_and_unit(name)[0])}
    unknown = {name: names[name] for name in names if name and name not in fuels and not lexicon.own("fuels", name)}
    charges = _charges(unknown, body)
    goods = {name: lines for name, lines in unknown.items() if name not in charges}
    grades = _grades({name: lines for name, lines in goods.items() if is_cross or len(lines) >= _ENOUGH_ROWS}, reader)
    # Beside the plain fuel, a longer name may be another product.
    grades = {name: fuel for name, fuel in grades.items() if fuel not in fuels.values()}
    report(body, "spec_assumption.grade", [names[name][0] for name in grades], body.fields["fuel"].at)
    fuels |= grades | {name: fuel for name in charges if (fuel := lexicon.fuel_in(name))}
    charged = {} if is_cross else _fuels_charged(charges, names, fuels, body, reader)
    if charged:
        body.fields.setdefault("charge_type", body.fields["fuel"])
    return grades | _returns(goods, fuels, body, reader) | _costs_of_gas(unknown, names, reader) | charged


def _charges(unknown: Names, body: Body) -> list[str]:
    """The names of charges. Among several, any line by the day or the month is one more."""
    worded = [name for name in unknown if charge_kind(name) or pattern("charge").search(plain(name))]
    units = body.of("unit")
    by_time = [name for name in unknown if all(pattern("no_quantity").search(units[i]) for i in unknown[name])]
    return list(dict.fromkeys(worded + by_time)) if len(worded) > 1 else worded


def _grades(goods: Names, reader: Headings) -> dict[str, str]:
    """`Diesel 50ppm` is diesel."""
    labels = (reader.of(name) for name in goods if not pattern("other_goods").search(name))
    products = (label.text for label in labels if not (label.ranks or label.furnace))
    return {name: fuel for name in products if (fuel := reader.lexicon.fuel_in(name))}


def _returns(goods: Names, fuels: Mapping[str, str], body: Body, reader: Headings) -> dict[str, str]:
    """A return may add its reason to the fuel's name."""

    def is_negative(index: int) -> bool:
        return any((column.number(body.lines[index].cells[column.at]) or 0) < 0 for column in body.figures[:1])

    returned = (name for name, lines in goods.items() if all(map(is_negative, lines)))
    return {name: fuel for name in returned if (fuel := reader.lexicon.fuel_in(name)) and fuel in fuels.values()}


def _costs_of_gas(unknown: Names, names: Names, reader: Headings) -> dict[str, str]:
    """ガス代 is the cost of the table's one gas."""
    gases = {fuel for name in names if is_gas(fuel := reader.lexicon.fuel_in(name) or "")}
    costs = (name for name in unknown if {"amount", "unit_price"} & dict(reader.of(name).ranks).keys())
    of_gas = [name for name in costs if pattern("gas").search(name) and not reader.lexicon.fuel_in(name)]
    return dict.fromkeys(of_gas, min(gases)) if len(gases) == 1 else {}


def _fuels_charged(
    charges: list[str], names: Names, fuels: Mapping[str, str], body: Body, reader: Headings
) -> dict[str, str]:
    """Each charge's fuel, if its furnaces burn only one, or it names one of theirs."""
    furnaces, found = body.of("furnace_id"), {}
    for charge in charges:
        charged = {furnaces[index] for index in names[charge]}
        burned = {fuel for name, fuel in fuels.items() if any(furnaces[index] in charged for index in names[name])}
        burned &= set(reader.lexicon.fuels_in(charge)) or burned
        if len(burned) == 1:
            found[charge] = burned.pop()
    return found
