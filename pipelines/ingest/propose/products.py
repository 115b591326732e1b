"""What a supplier's or a ledger's names of goods mean: a grade of a fuel, or a charge on its bill."""

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.row_kinds import report
from fuelswitch.pipelines.ingest.terms.charges import charge_kind
from fuelswitch.pipelines.ingest.terms.fuels import is_gas

# A name on fewer rows may be a slip, or an odd purchase.
_ENOUGH_ROWS = 6


def product_meanings(body: Body, reader: Headings, *, is_cross: bool) -> dict[str, str]:
    """The fuel of each name in the column of fuels that is no fuel's as it stands."""
    lexicon, column = reader.lexicon, body.fields["fuel"]
    texts, furnaces = body.of("fuel"), body.of("furnace_id")
    lines: dict[str, list[int]] = {}
    for index in body.kept:
        lines.setdefault(texts[index], []).append(index)
    fuels = {text: fuel for text in lines if (fuel := lexicon.fuel_and_unit(text)[0])}
    unknown = [text for text in lines if text and text not in fuels and not lexicon.own("fuels", text)]
    charges = [text for text in unknown if charge_kind(text) or pattern("charge").search(plain(text))]
    if len(charges) > 1:  # on a bill, any line by the day or the month is one more
        units = body.of("unit")
        by_time = (text for text in unknown if all(pattern("no_quantity").search(units[i]) for i in lines[text]))
        charges += [text for text in by_time if text not in charges]
    # Beside the plain fuel, a longer name may be another product.
    grades = {
        text: fuel
        for text in unknown
        if text not in charges and (is_cross or len(lines[text]) >= _ENOUGH_ROWS) and not reader.of(text).ranks
        if not reader.of(text).furnace
        if (fuel := lexicon.fuel_in(text)) and fuel not in fuels.values() and not pattern("other_goods").search(text)
    }
    report(body, "spec_assumption.grade", [lines[text][0] for text in grades], column.at)
    fuels |= grades | {text: fuel for text in charges if (fuel := lexicon.fuel_in(text))}
    meanings = dict(grades)
    for text in unknown:  # a return may say why
        cells = (body.lines[index].cells[body.figures[0].at] for index in lines[text] if body.figures)
        is_return = body.figures and all((body.figures[0].number(cell) or 0) < 0 for cell in cells)
        if is_return and (fuel := lexicon.fuel_in(text)) and fuel in fuels.values():
            meanings[text] = fuel
    gases = {fuel for text in lines if is_gas(fuel := lexicon.fuel_in(text) or "")}
    for text in unknown if len(gases) == 1 else ():  # ガス代 is the cost of the table's one gas
        if reader.of(text).ranks and pattern("gas").search(text) and not lexicon.fuel_in(text):
            meanings[text] = min(gases)
    for text in charges if not is_cross else ():
        charged = {furnaces[index] for index in lines[text]}
        burned = {fuel for name, fuel in fuels.items() if any(furnaces[index] in charged for index in lines[name])}
        burned &= set(lexicon.fuels_in(text)) or burned
        if len(burned) == 1:
            meanings[text] = burned.pop()
            body.fields.setdefault("charge_type", column)
    return meanings
