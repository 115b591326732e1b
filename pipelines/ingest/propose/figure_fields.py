"""The places of a table's figures, and of their units, money and tax."""

from collections.abc import Mapping

from fuelswitch.factor_db.units import INVOICED
from fuelswitch.pipelines.ingest.apply.money import PRICE_UNITS
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.factors import factors_of
from fuelswitch.pipelines.ingest.propose.figures import IN_UNIT
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.propose.heating_values import unit_of_gas_factor
from fuelswitch.pipelines.ingest.propose.labels import Labels
from fuelswitch.pipelines.ingest.propose.measure_rows import RowMeasure, place_of, rival_rows
from fuelswitch.pipelines.ingest.propose.row_kinds import saying
from fuelswitch.pipelines.ingest.propose.series import Series
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import Place
from fuelswitch.pipelines.ingest.values.rate_units import rate_of

_BASES = {True: "included", False: "excluded"}


def row_measure_fields(
    body: Body,
    measures: Mapping[int, RowMeasure],
    columns: list[Column],
    stated: Mapping[str, str],
    doubts: list[Doubt],
    reader: Headings,
    *,
    is_cross: bool,
) -> dict[str, Place]:
    """The places of what the rows' labels say: their measure, unit, money and tax."""
    if not measures:
        return {}
    has_unit = "unit" in body.fields and any(map(reader.lexicon.unit, body.of("unit")))
    is_money = stated.get("measure") in ("amount", "unit_price") and (
        "money" in stated or not (has_unit or "unit" in stated)
    )
    is_money = is_money and not any(found.measure == "amount" for found in measures.values())
    is_bare_money = "money" in stated and "unit" not in stated and not has_unit and stated.get("measure") != "quantity"
    is_bare_money = is_bare_money and not any(found.measure or found.unit for found in measures.values())
    is_bare_money = (
        is_bare_money
        and not any(column.heading.unit for column in body.figures)
        and not reader.lexicon.settings.defaults.unit
    )
    default = stated["measure"] if is_money else "amount" if is_bare_money else "quantity"
    is_worded = any(column.heading.ranks for column in body.figures) or any(
        found.measure for found in measures.values()
    )
    default = "meter_reading" if stated.get("measure") == "meter_reading" and not is_worded else default
    names = {index: found.measure or default for index, found in measures.items()}
    if {*names.values()} & {"opening_stock", "closing_stock"}:
        used = [i for column in columns for i in saying(body, column, "use_word") if names.get(i) == "quantity"]
        has_receipts = any(name == "quantity" and index not in used for index, name in names.items())
        names |= (
            dict.fromkeys(used, "used_quantity")
            if has_receipts
            else {i: "ignore" for i, n in names.items() if n.endswith("_stock")}
        )
    if "quantity" not in names.values():
        names = {index: "quantity" if name == "used_quantity" else name for index, name in names.items()}
    elif "meter_reading" in names.values():
        names = {index: "ignore" if name.endswith("_reading") else name for index, name in names.items()}
    doubts += rival_rows(body, [index for index, name in names.items() if name == "quantity"], columns, reader)
    wanted: dict[str, dict[int, str]] = {}
    if is_cross:
        wanted["measure"] = {
            i: "amount_part" if name == "amount" and measures[i].is_part else name for i, name in names.items()
        }
    wanted["quantity_in"] = {index: measures[index].unit for index, name in names.items() if name in IN_UNIT}
    for name, unit_field in (("amount", "amount_unit"), ("unit_price", "price_unit")):
        own = {index: measures[index] for index, other in names.items() if other == name}
        titled = stated.get("money" if name == "amount" else "price_unit", "")
        wanted[unit_field] = {index: found.money or titled for index, found in own.items()}
        wanted[f"{name}_tax_basis"] = {
            index: found.tax or _noted_basis(name, stated) or "" for index, found in own.items()
        }
    fields = {}
    sources = [*columns, *(body.fields[name] for name in ("unit", "fuel", "furnace_id") if name in body.fields)]
    for name, values in wanted.items():
        if any(values.values()) and set(values.values()) != {"quantity"}:
            if place := place_of(body, values, sources):
                fields[name] = place
            else:
                doubts.append(Doubt("missing_column.row_labels"))
    return fields


def _noted_basis(name: str, stated: Mapping[str, str]) -> str | None:
    notes = ("price_tax_basis", "tax_basis") if name in PRICE_UNITS else ("tax_basis", "price_tax_basis")
    return next(filter(None, map(stated.get, notes)), None)


def figure_fields(
    series: Series, body: Body, labels: Labels, by_row: Mapping[str, Place], stated: Mapping[str, str], reader: Headings
) -> tuple[dict[str, Place], float]:
    """The places of one record's figures and of what they are in, and the multiple in its quantity's header."""
    figures, lexicon = series.figures, reader.lexicon
    fields = {
        name: Place(
            columns=tuple(c.at for c in columns),
            within=columns[0].is_described,
            times=factors_of(name, figures, reader),
        )
        for name, columns in figures.columns.items()
    }
    texts: dict[str, str | None] = {}
    for name, (column, *_) in sorted(figures.columns.items(), key=lambda figure: figure[0] == "fixed_amount"):
        heading = column.heading
        if name == "fixed_amount":
            texts["amount_unit"] = texts.get("amount_unit") or heading.money or stated.get("money")
        elif reader.kinds[name] == "money" and name != "tax_amount":
            texts |= _money_fields(name, heading, figures.amount_includes_tax, body, stated, reader)
        elif name not in IN_UNIT and rate_of(name, heading.unknown_note or heading.unit, lexicon):
            texts[f"{name}_in"] = heading.unknown_note or heading.unit
        elif name == "heating_value":
            texts["heating_value_in"] = unit_of_gas_factor(column)
    if main := figures.main:
        fields |= _own_labels(series, main, body, labels)
        has_column = "unit" in fields or "unit" in body.fields
        headings = [figures.columns[name][0].heading for name in IN_UNIT if name in figures.columns]
        in_header = _unit_in(main.heading, reader, has_column=has_column) or next(
            (h.unit for h in headings if h.unit), None
        )
        in_header = in_header or (body.fields["fuel"].heading.unit if "fuel" in body.fields else None)
        is_by_row = (
            has_column
            or main.is_described
            or "quantity_in" in by_row
            or any(not text[-1].isdigit() and reader.is_figure(text) for text in list(main.counts)[:20])
        )
        is_by_row = is_by_row or any(lexicon.fuel_and_unit(text)[1] for text in {*body.of("fuel")})
        if in_header and "quantity_in" not in by_row:
            texts["quantity_in" if has_column else "unit"] = in_header
        elif reader.is_purchases:
            texts["default_unit" if is_by_row else "unit"] = in_header or stated.get("unit")
        if "meter_reading" in fields and "meter_multiplier" not in fields:
            marks = (
                pattern("multiplier").search(plain(text))
                for _, label in main.path
                for text in (label.text, label.unknown_note or "")
            )
            bare = (label.text for _, label in main.path if reader.is_figure(label.text) and not label.when)
            texts["meter_multiplier"] = next((mark[1] for mark in marks if mark), None) or next(bare, None)
    scale = lexicon.multiple(main.heading.money) if main else None
    return fields | {name: Place(text) for name, text in texts.items() if text}, scale or 1


def _money_fields(
    name: str,
    heading: Heading,
    amount_includes_tax: bool | None,
    body: Body,
    stated: Mapping[str, str],
    reader: Headings,
) -> dict[str, str | None]:
    unit_name = PRICE_UNITS.get(name)
    if unit_name:
        said = heading.price_unit or (f"{heading.money or ''}/{heading.unit}" if heading.unit else heading.money)
        has_column = unit_name in body.fields
        is_unit = bool(heading.price_unit or heading.unit)
        fields = {unit_name if is_unit and not has_column else f"{name}_in": said}
        fields |= {unit_name: stated.get("price_unit")} if not said and not has_column else {}
    else:
        fields = {"amount_unit" if name == "amount" else f"{name}_in": heading.money or stated.get("money")}
    in_header = amount_includes_tax if name == "amount" else heading.includes_tax
    if in_header is None and "tax_basis" in body.fields:  # the rows say it, and a note only where they do not
        return fields | {"default_tax_basis": _noted_basis(name, stated)}
    return fields | {f"{name}_tax_basis": _noted_basis(name, stated) if in_header is None else _BASES[in_header]}


def _own_labels(series: Series, main: Column, body: Body, labels: Labels) -> dict[str, Place]:
    """Of several columns of units or fuels, the one that stands with this record's quantity."""
    fields = {}
    for name, columns in labels.others.items():
        if len(columns) > 1 and name in body.fields and name in ("unit", "fuel"):
            top = main.path[0][1].text if len(main.path) > 1 else None
            grouped = [c for c in columns if top and c.path and c.path[0][1].text == top]
            beside = [c for c in columns if name == "unit" and c.at == main.at + 1]
            if (own := next(iter(grouped or beside), None)) and own is not body.fields[name]:
                fields[name] = Place(columns=(own.at,))
    return fields


def _unit_in(heading: Heading, reader: Headings, *, has_column: bool) -> str | None:
    note = (
        None
        if heading.fuel and not heading.unit and heading.fuel in (heading.unknown_note or "")
        else heading.unknown_note
    )
    if note and (
        ((pattern("multiplier").search(note) or reader.is_figure(note)) and heading.rank("meter_reading") is not None)
        or (heading.fuel and reader.lexicon.fuel_in(note))
    ):
        note = None
    # Beside a unit, a note that we do not know matters only if it may change it, as in m3(N) or (×10).
    if note and (heading.unit or has_column) and not pattern("changes_unit").search(note):
        may_be_invoiced = not heading.unit or reader.lexicon.unit(heading.unit) in INVOICED
        note = note if may_be_invoiced and pattern("gas_state").search(note) else None
    if note and heading.unit:
        return note if heading.unit in note else f"{heading.unit}({note})"
    return heading.unit or note
