"""Tables whose rows say which figure they hold: a quantity, its amount, its price, or something that is no fuel."""

from collections.abc import Mapping
from typing import NamedTuple

from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.propose.body import DROPPED, Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.figures import IN_UNIT, figures_named
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.propose.quantities import ENERGY_UNITS, GAS_UNITS
from fuelswitch.pipelines.ingest.propose.row_kinds import report
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, Place
from fuelswitch.pipelines.ingest.terms.charges import charge_kind

_MEASURES = ("unit_price", "amount", "tax_amount", *reversed(IN_UNIT))


class RowMeasure(NamedTuple):
    """What a row's labels say. `measure` is None where they do not name one."""

    measure: str | None = None
    unit: str = ""
    money: str = ""
    tax: str = ""
    # It is one charge of a bill, such as 基本料金.
    is_part: bool = False


def measure_columns(body: Body, reader: Headings) -> list[Column]:
    """The columns that are no field, and in which some label names a figure."""

    def names_figure(text: str) -> bool:
        heading = reader.of(text)
        is_plan = heading.is_aside and pattern("plan").search(text)
        return len(text) < 40 and bool(figures_named(heading, reader) or is_plan or pattern("actual").search(text))

    edge = max((column.at for column in body.figures), default=0)
    return [
        column
        for column in body.others
        if not column.is_figure
        and len(column.counts) <= 60
        and column.at < edge
        and not pattern("passive").search(column.heading.text)
        if any(names_figure(text) for text in set(body.texts(column.at)) if text)
    ]


def measures_by_row(body: Body, columns: list[Column], reader: Headings) -> dict[int, RowMeasure]:
    """The measure of each kept line. Lines that hold something else are left out."""
    named = [body.fields[name] for name in ("fuel", "furnace_id") if name in body.fields]
    unit = body.fields.get("unit")
    found: dict[int, RowMeasure] = {}
    unknown: list[tuple[int, int]] = []
    for index in body.kept:
        labels = [(c.at, reader.of(text)) for c in (*columns, *named) if (text := body.texts(c.at)[index])]
        written = body.texts(unit.at)[index] if unit else ""
        aside = next(
            (at for at, label in labels if _is_aside(label, reader, is_named=at not in [c.at for c in columns])), None
        )
        if aside is None and unit and _is_ratio(written, reader):
            aside = unit.at
        if aside is not None:
            body.leave_out([index], DROPPED, aside)
            continue
        found[index] = _measure([label for _, label in labels], reader.of(written), reader)
        if found[index].measure is None and body.has_figure(index):
            strange = (at for at, label in labels[: len(columns)] if label.unknown_name and not label.says_something)
            unknown += [(index, at) for at in strange if at in [c.at for c in columns]][:1]
    _keep_net_wholes(body, found, columns, reader)
    _keep_own_units(body, found, columns, reader)
    # An unknown label is not taken for fuel where its column names the quantity in so many words.
    for at in {at for _, at in unknown}:
        lines = [index for index, other in unknown if other == at]
        texts = {body.texts(at)[index] for index in found}
        if any(name == "quantity" for text in texts for name, _ in figures_named(reader.of(text), reader)) or any(
            map(pattern("actual").search, texts)
        ):
            if any(reader.of(text).ranks or pattern("actual").search(text) for text in texts) and not all(
                reader.of(t).fuel for t in texts
            ):
                report(body, "not_read.other_rows", body.leave_out(lines, DROPPED, at), at)
                continue
            for text in dict.fromkeys(body.texts(at)[index] for index in lines):
                details = {"source_value": text, "line": toml_line(text, "...")}
                body.doubts.append(
                    Doubt(
                        "missing_column.measure", details, rows=body.rows(i for i in lines if body.texts(at)[i] == text)
                    )
                )
    return {index: measure for index, measure in found.items() if index not in body.left_out}


def _keep_net_wholes(body: Body, found: dict[int, RowMeasure], columns: list[Column], reader: Headings) -> None:
    """Beside rows of whole amounts without tax, their parts and their twins with tax say the same again."""
    amounts = {index: row for index, row in found.items() if row.measure == "amount"}
    labels = {index: body.texts(columns[-1].at)[index] for index in amounts} if columns else {}
    if any(row.is_part for row in amounts.values()) and not any(map(_is_main_part, labels.values())):
        # `Gas charge` beside a rental is the rest of the bill, and `Amount` all of it.
        rest = (
            i for i, text in labels.items() if not reader.of(text).is_known and not pattern("grand_sum").search(text)
        )
        amounts |= {index: amounts[index]._replace(is_part=True) for index in rest}
        found |= amounts
    best = min(((row.is_part, row.tax == "included") for row in amounts.values()), default=None)
    if columns:
        spare = [index for index, row in amounts.items() if (row.is_part, row.tax == "included") != best]
        body.leave_out(spare, DROPPED, columns[-1].at)


def _is_main_part(text: str) -> bool:
    return charge_kind(text) == "usage"


def _keep_own_units(body: Body, found: dict[int, RowMeasure], columns: list[Column], reader: Headings) -> None:
    """A row of heat under one of the same furnace and fuel in litres or m3 says the same again.

    The heat stays where gas is billed by it.
    """
    labels = [body.of(name) for name in body.fields if name in ("site_id", "furnace_id", *TIME_FIELDS)]
    units, fuels = body.of("unit"), body.of("fuel")
    rows: dict[tuple[str | None, ...], dict[str, list[int]]] = {}
    for index, row in found.items():
        if row.measure in (None, "quantity") and body.has_figure(index) and (unit := row.unit or units[index]):
            key = (reader.of(fuels[index]).fuel, *(texts[index] for texts in labels))
            rows.setdefault(key, {}).setdefault(reader.lexicon.unit(unit) or "", []).append(index)
    shown = body.fields.get("unit") or next(iter(columns), None) or body.fields.get("fuel")
    for by_unit in rows.values():
        heats = by_unit.keys() & {*ENERGY_UNITS}
        if heats and (others := by_unit.keys() - heats) and (heats <= {"MJ", "GJ", "TJ"} or others <= {*GAS_UNITS}):
            is_billed = others <= {*GAS_UNITS} and heats <= {"therm", "Dth", "MMBtu"}
            spare = others if is_billed else heats - {"kWh", "MWh"}  # those may be electricity
            body.leave_out((i for unit in spare for i in by_unit[unit]), DROPPED, shown.at if shown else None)


def _is_aside(label: Heading, reader: Headings, *, is_named: bool) -> bool:
    """A column of furnaces or fuels also holds names that we do not know, whatever words are in them."""
    if is_named and (reader.lexicon.fuel_and_unit(label.text)[0] or plain(label.text) in reader.lexicon.furnaces):
        return False
    if is_named and pattern("furnace_value").search(label.text):
        return False
    note = (label.unknown_note or "") if label.includes_tax is None else ""
    is_other = any(name not in (*_MEASURES, "amount_part", "fixed_amount") for name, _ in label.ranks) and not is_named
    if is_other and label.rank("invoice_id") is not None:
        return True
    return label.is_aside or (is_other and not label.fuel and _is_figure(label, reader)) or _is_ratio(note, reader)


def _is_figure(label: Heading, reader: Headings) -> bool:
    return any(reader.kinds.get(name) in ("number", "integer") for name, _ in label.ranks)


def _is_ratio(unit: str, reader: Headings) -> bool:
    """Such as L/t, % or hours."""
    lexicon = reader.lexicon
    if is_blank(unit) or not pattern("ratio_unit").search(plain(unit)):
        return False
    return not (
        lexicon.unit(unit) or (lexicon.price_unit(unit) or [None])[0] or pattern("per_time").search(plain(unit))
    )


def _measure(labels: list[Heading], unit: Heading, reader: Headings) -> RowMeasure:
    names = {name.removesuffix("_part") for label in (*labels, unit) for name, _ in figures_named(label, reader)}
    if unit.unit and not unit.money:  # the unit is surer than a word such as "value" or "rate"
        names -= {"amount", "unit_price"}
    names |= {"amount"} if "fixed_amount" in names else set()
    is_worded = any(label.ranks or label.money or label.price_unit for label in labels) or not unit.unit
    measure = next((name for name in _MEASURES if name in names), None)
    measure = None if measure == "quantity" and not is_worded and not any(label.unit for label in labels) else measure
    taxed = next((label.includes_tax for label in (*labels, unit) if label.includes_tax is not None), None)
    tax = {True: "included", False: "excluded", None: ""}[taxed]
    if measure in ("amount", "unit_price", "tax_amount"):
        is_part = any(name in ("amount_part", "fixed_amount") for label in labels for name, _ in label.ranks)
        words = (label.price_unit or label.money for label in (*labels, unit))
        return RowMeasure(measure, "", next(filter(None, words), ""), tax, is_part)
    strange = (label.unknown_note for label in labels if label.unknown_note and label.ranks and not label.fuel)
    return RowMeasure(
        measure, next(filter(None, (label.unit for label in labels)), None) or ("" if unit.text else next(strange, ""))
    )


def rival_rows(body: Body, quantities: list[int], columns: list[Column], reader: Headings) -> list[Doubt]:
    """Two rows of one furnace, fuel and time under different labels add up only if they are its parts."""
    keys = [
        body.of(name) for name in body.fields if name in ("site_id", "furnace_id", "fuel", "meter_id", *TIME_FIELDS)
    ]
    for column in columns:
        labels: dict[tuple[str, ...], dict[str, None]] = {}
        for index in quantities:
            text = body.texts(column.at)[index]
            if reader.of(text).ranks and not (
                reader.lexicon.own("columns", text) or pattern("part_of_use").search(text)
            ):
                labels.setdefault(tuple(texts[index] for texts in keys), {})[text] = None
        for first, second, *_ in (texts for texts in labels.values() if len(texts) > 1):
            details = {"name": "quantity", "source_column": first, "other": second, "line": toml_line(second, "ignore")}
            return [Doubt("missing_column.rivals", details, "measure")]
    return []


def place_of(body: Body, values: Mapping[int, str], columns: list[Column]) -> Place | None:
    """The place that gives each line its value: one text, or a column whose labels mean them."""
    if len(set(values.values())) == 1:
        return Place(next(iter(values.values())))
    for column in columns:
        texts, means = body.texts(column.at), {}  # type: ignore[var-annotated]
        if all(means.setdefault(texts[index], value) == value for index, value in values.items()):
            different = tuple((text, value) for text, value in means.items() if text != value)
            return Place(columns=(column.at,), fill=column.at in body.filling, means=different)
    return None
