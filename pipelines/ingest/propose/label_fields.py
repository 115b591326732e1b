"""The places of a table's labels, with what each odd label means."""

import re
from collections.abc import Mapping

from fuelswitch.pipelines.ingest.apply.places import written
from fuelswitch.pipelines.ingest.lexicon import BRACKETED, pattern, plain
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import Heading, Headings
from fuelswitch.pipelines.ingest.propose.measure_rows import RowMeasure
from fuelswitch.pipelines.ingest.propose.products import product_meanings
from fuelswitch.pipelines.ingest.propose.row_kinds import saying
from fuelswitch.pipelines.ingest.propose.tax_notes import tax_basis_of_cell
from fuelswitch.pipelines.ingest.propose.time_columns import time_kind
from fuelswitch.pipelines.ingest.recipes.recipe import NO_UNIT, Place
from fuelswitch.pipelines.ingest.terms.fuels import is_changed
from fuelswitch.pipelines.ingest.values.dates import readings
from fuelswitch.pipelines.ingest.values.times_in_text import time_in
from fuelswitch.schemas.words import fold


def label_fields(body: Body, reader: Headings, measures: Mapping[int, RowMeasure]) -> dict[str, Place]:
    fields = {}
    if reader.is_purchases and "tax_basis" not in body.fields:
        remarks = (c for c in body.others if not pattern("other_charge").search(c.heading.text))
        if marked := next((column for column in remarks if saying(body, column, "tax_remark")), None):
            body.fields["tax_basis"] = marked
    goods = body.fields.get("fuel")
    is_described = goods and any(figure.is_described and figure.at == goods.at for figure in body.figures)
    has_products = reader.is_purchases and goods and not is_described
    products = product_meanings(body, reader, is_cross=bool(measures)) if has_products else {}
    for name, column in body.fields.items():
        texts = body.texts(column.at)
        if name == "fuel" and is_described:
            fields[name] = Place(columns=(column.at,), within=True)
            continue
        distinct = dict.fromkeys(texts[index] for index in body.kept) if name in _MEANINGS else {}
        known = products if name == "fuel" else {}
        means = ((text, known.get(text) or _MEANINGS[name](text, column, body, reader)) for text in distinct if text)
        different = tuple(
            (text, meant)
            for text, meant in means
            if meant is not None and meant != text and (meant or measures or name == "tax_basis")
        )
        is_filled = column.at in body.filling or (
            bool(measures) and name in ("fuel", "furnace_id") and any(not m for _, m in different)
        )
        fields[name] = Place(columns=(column.at,), fill=is_filled, means=different)
    return fields


def _is_explained(label: Heading) -> bool:
    """Whether all that a cell has beside a registered name is a fuel, a unit, a figure's name or a note in brackets."""
    return not label.unknown_name or bool(label.ranks or label.fuel)


def _site(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    if (word := plain(text)) in reader.lexicon.sites or not reader.has_periods:
        return None
    label = reader.of(text)
    if not label.site or word.casefold() == label.site.casefold():
        return None
    # A company's name may stand before it, but `kawasaki_east` is another site.
    for mention in reader.context.mentions("site_id", word)[:1]:
        before, after = word[: mention.start], word[mention.end :]
        is_company = pattern("company").search(before) or (after and before.endswith(" ") and not before.isascii())
        if is_company and not pattern("site_suffix").sub("", after).strip():
            return label.site
    return label.site if _is_explained(label) else None


def _furnace(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    if plain(text) in reader.lexicon.furnaces or not reader.has_periods:
        return None
    label = reader.of(text)
    if label.furnace:
        is_respelt = len(plain(text)) <= len(label.furnace) + 1 and column.heading.text == "furnace_id"
        is_bare = fold(pattern("code_beside").sub("", plain(text))) == fold(label.furnace)
        return label.furnace if (is_bare or _is_explained(label)) and not is_respelt else None
    # In a column that also names figures and fuels, those lines belong to the furnace above.
    return (
        ""
        if label.is_known and (label.ranks or label.fuel or label.money) and not pattern("furnace").search(text.lower())
        else None
    )


def _fuel(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    label, lexicon = reader.of(text), reader.lexicon
    if not reader.is_purchases or lexicon.fuel_and_unit(text)[0]:
        return None
    if (bare := pattern("container").sub("", plain(text)).strip()) and lexicon.fuel_and_unit(bare)[0]:
        return bare
    if label.fuel and (label.is_known or label.ranks or label.furnace):
        return label.fuel
    # A contract or tariff may give its fuel in brackets. Beside plain fuels, such a name may be another product.
    is_noted = label.fuel in BRACKETED.findall(plain(text)) and not is_changed(text)
    if is_noted and not any(lexicon.fuel_and_unit(other)[0] for other in column.counts):
        return label.fuel
    return (
        ""
        if label.is_known and not label.fuel and (label.ranks or label.money or label.price_unit or label.furnace)
        else None
    )


def _unit(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    lexicon = reader.lexicon
    if not reader.is_purchases or lexicon.sized_unit(text) or lexicon.own("units", text):
        return None
    is_charge = "charge_type" in body.fields or not pattern("per_time").search(plain(text))
    return NO_UNIT if is_charge and pattern("no_quantity").search(plain(text)) else None


def _time(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    """A time with a word or a mark beside it, as in 4月(見込) or Y2024."""
    if not reader.has_periods or (text[:1].isdigit() and text[-1:].isdigit()) or time_kind(text, reader):
        return None
    when = reader.of(text).when or (time_in(text, reader.lexicon.as_of.year) if len(text) < 16 else None)
    return written(when) if when and not (reader.of(text).is_aside or reader.of(text).is_total) else None


def _year(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    """Under a Japanese header, a small number is a year of Reiwa."""
    short = re.fullmatch(r"([0-9]{1,2})(年度?)?", plain(text))
    if not short or not reader.has_periods:
        return _time(text, column, body, reader)
    is_reiwa = not column.heading.text.isascii() and 2018 + int(short[1]) <= reader.lexicon.as_of.year + 1
    is_recent = -2 < reader.lexicon.as_of.year - 2000 - int(short[1]) < 10
    return f"令和{short[1]}{short[2] or '年'}" if is_reiwa else f"20{plain(text)}" if is_recent else None


def _period(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    """The three months that end on a day."""
    is_end = pattern("quarter_end").search(column.heading.text)
    found = readings(text, "day", reader.lexicon.as_of.year).by_order.values() if is_end else ()
    last = {when.year * 12 + when.month - 1 for when in found if when.year and when.month and (when.day or 0) > 27}
    ends = (f"{month // 12}-{month % 12 + 1:02}" for end in last for month in (end - 2, end))
    return " ~ ".join(ends) if len(last) == 1 else None


def _day(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    return plain(text).partition("(")[0].strip() if "(" in plain(text) else None


def _tax_basis(text: str, column: Column, body: Body, reader: Headings) -> str | None:
    return tax_basis_of_cell(text) if column.heading.ranks or pattern("tax_remark").search(text) else ""


_MEANINGS = {"site_id": _site, "furnace_id": _furnace, "fuel": _fuel, "unit": _unit, "tax_basis": _tax_basis}
_MEANINGS |= {"month": _time, "year": _year, "fiscal_year": _year, "quarter": _time, "day": _day, "period": _period}
