"""Numbers with what they are measured in: quantities and their units, and money without scale or tax."""

from typing import Any

import polars as pl

from fuelswitch.factor_db.units import INVOICED
from fuelswitch.pipelines.ingest.lexicon import Lexicon, Money, is_blank, pattern
from fuelswitch.pipelines.ingest.shapes.blocks import Block, Origin
from fuelswitch.pipelines.ingest.shapes.headings import Headings, takes_label
from fuelswitch.pipelines.ingest.shapes.layout import Series
from fuelswitch.pipelines.ingest.shapes.tax_notes import tax_basis_of_cell, tax_within
from fuelswitch.pipelines.ingest.values.faults import Faults
from fuelswitch.pipelines.ingest.values.rates import rates_in
from fuelswitch.pipelines.ingest.values.words import Unknown, looked_up, unknown_unit

PRICE_UNITS = {"unit_price": "price_unit", "price": "price_unit", "target_price": "target_price_unit"}


def checked_number(name: str, found: pl.DataFrame, reader: Headings, faults: Faults) -> pl.Series:
    """The values of one of `parse_numbers`' columns, with its faults noted."""
    if "fault" not in found:
        return found["value"].alias(name)
    faults.add(found["fault"].is_not_null(), name, found["fault"])
    lexicon, labels = reader.lexicon, found["label"].drop_nulls().unique().to_list()
    if reader.kinds[name] == "money":
        wrong = [label for label in labels if not lexicon.money(label) and not _is_price(name, label, lexicon)]
    elif name == "quantity":
        wrong = [
            label
            for label in labels
            if not lexicon.unit(label) and (reader.kinds["unit"] == "unit" or not label.isalpha())
        ]
    else:
        wrong = [label for label in labels if not takes_label(name, label)]
    is_wrong = found["label"].is_in(wrong).fill_null(False)
    faults.add(is_wrong | (found["is_unknown"] & (name == "quantity")), name, "bad_number.text")
    # Nothing bought is a record of zero; no sum or price is a blank.
    value = pl.when(pl.col("is_dash") & (name == "quantity")).then(0.0).when(~pl.lit(is_wrong)).then("value")
    return found.select(value.alias(name)).to_series()


def multiplied(block: Block, quantity: pl.Series, lexicon: Lexicon) -> pl.Series:
    """With the 千 or `x1000` of its header."""

    def multiple(series: Series) -> float:
        return lexicon.multiple(block.heading(series, "quantity").money) or 1.0

    if all(multiple(series) == 1 for series in block.layout.series):
        return quantity
    return quantity * block.column(block.spread(lambda _, series: multiple(series), pl.Float64))


def _is_price(name: str, label: str, lexicon: Lexicon) -> bool:
    return name in PRICE_UNITS and lexicon.price_unit(label) is not None


def _mapped(texts: pl.Series, meaning: Any, dtype: Any) -> pl.Series:
    mapping = {text: meaning(text) for text in texts.drop_nulls().unique()}
    return texts.replace_strict(mapping, default=None, return_dtype=dtype) if mapping else texts.cast(dtype)


def parse_unit(
    block: Block, numbers: pl.DataFrame | None, reader: Headings, faults: Faults
) -> tuple[pl.Series, pl.Series]:
    """The quantity's unit, from its column, the number, the fuel or the header; and whether its own cell gave one."""
    lexicon, dtype = reader.lexicon, reader.contract.columns["unit"].dtype.type
    is_monthly = block.has("month") or block.has("date") or block.has("period_start")

    def meaning(text: str) -> str | Unknown:
        if reader.kinds["unit"] == "id":
            return lexicon.unit(text) or text.strip()
        return lexicon.unit(text, is_monthly=is_monthly) or unknown_unit(text, lexicon)

    def known(text: str | None) -> str | None:
        return unit if text and isinstance(unit := meaning(text), str) else None

    def in_header(series: Series) -> str | None:
        heading = block.heading(series, "quantity")
        note = heading.unknown_note
        # Beside a unit, a note that we do not know matters only if it may change it, as in m3(N) or (×10).
        if note and (heading.unit or block.has("unit")) and not pattern("changes_unit").search(note):
            may_be_invoiced = not heading.unit or lexicon.unit(heading.unit) in INVOICED
            note = note if may_be_invoiced and pattern("gas_state").search(note) else None
        if note and heading.unit:
            return note if heading.unit in note else f"{heading.unit}({note})"
        return heading.unit or note or block.heading(series, "fuel").unit

    said = []
    if block.has("unit"):
        said.append(looked_up(block, "unit", meaning, faults, dtype))
    if numbers is not None and "label" in numbers and numbers["label"].count():
        said.append(_mapped(numbers["label"], known, pl.String).cast(dtype))
    if block.has("fuel"):
        distinct, at = block.spellings("fuel")
        beside_fuel = pl.Series([known(lexicon.fuel_and_unit(text)[1]) for text in distinct], dtype=dtype)
        said += [beside_fuel.gather(at)] if beside_fuel.count() else []
    for text in {in_header(series) for series in block.layout.series}:
        if text and isinstance(fault := meaning(text), Unknown):
            is_there = block.column(block.spread(lambda _, series: in_header(series))) == text
            key = "unknown_unit.header" if fault.key == "unknown_unit.name" else fault.key
            faults.add(is_there, "unit", key, fault.hint)
    if any(known(in_header(series)) for series in block.layout.series):
        said.append(block.column(block.spread(lambda _, series: known(in_header(series))).cast(dtype)))
    for at_other, other in enumerate(said):
        for earlier in said[:at_other]:
            faults.add(earlier != other, "unit" if block.has("unit") else "quantity", "unit_mismatch.two_units")
    per = next((rate.per for rate in rates_in(block, reader).values() if not rate.column_per), None)
    fallback = block.spread(lambda origin, _: known(origin.given.get("unit")) or per).cast(dtype)
    is_written = said[0].is_not_null() if block.has("unit") else pl.repeat(False, block.cells.height, eager=True)
    if len(said) == 1 and not said[0].has_nulls():
        return said[0].alias("unit"), is_written
    return block.column(pl.coalesce(*map(pl.lit, said), fallback)).alias("unit"), is_written


def parse_money(
    block: Block, name: str, value: pl.Series, numbers: pl.DataFrame, reader: Headings, faults: Faults
) -> list[pl.Series]:
    """The sum in plain currency without tax; for a price, also the unit that it is per."""
    lexicon = reader.lexicon
    words: list[pl.Series] = []
    columns = []
    if "label" in numbers and numbers["label"].count():
        words.append(numbers["label"])
    if block.has("currency"):
        words.append(block.cells["currency"])
    unit_name = PRICE_UNITS.get(name)
    if unit_name and block.has(unit_name):
        looked_up(
            block,
            unit_name,
            lambda text: "" if lexicon.price_unit(text) else Unknown("unknown_unit.price"),
            faults,
            pl.String,
        )
        words.append(block.cells[unit_name])

    def in_header(origin: Origin, series: Series) -> str | None:
        heading = block.heading(series, name)
        if not unit_name:
            return heading.money or origin.given.get("money")
        per = f"{heading.money or ''}/{heading.unit}" if heading.unit else heading.money
        if heading.price_unit or per:
            return heading.price_unit or per
        return None if words else origin.given.get("price_unit")

    if any(in_header(origin, series) for origin in block.origins for series in block.layout.series):
        words.append(block.column(block.spread(in_header)))
    if words:
        value = value * _scale(words, value, name, lexicon, faults)
    if unit_name:
        units = [
            _mapped(texts, lambda text: (lexicon.price_unit(text) or (None, None))[1], pl.String) for texts in words
        ]
        for other in units[1:]:
            faults.add(units[0] != other, name, "unit_mismatch.two_units")
        unit = block.column(pl.coalesce(*map(pl.lit, units), pl.lit(None, pl.String)))
        columns.append(unit.alias(unit_name).cast(reader.contract.columns[unit_name].dtype.type))
    return [_without_tax(block, name, value, reader).alias(name), *columns]


def _scale(words: list[pl.Series], value: pl.Series, name: str, lexicon: Lexicon, faults: Faults) -> pl.Series:
    """What the cell, its neighbours and its header say that the sum is counted in. They must agree."""

    def money(text: str) -> Money | None:
        return None if is_blank(text) else lexicon.money(text) or (lexicon.price_unit(text) or (None, None))[0]

    def scale(text: str) -> float | None:
        found = money(text)
        # A currency's code says which currency, not that a header's thousands are wrong.
        return found.scale if found and text.strip() != lexicon.settings.currency else None

    scales = []
    for texts in words:
        is_foreign = _mapped(texts, lambda text: not (money(text) or Money(1, True)).is_ours, pl.Boolean)
        faults.add(is_foreign & value.is_not_null(), name, "unit_mismatch.currency", texts)
        scales.append(_mapped(texts, scale, pl.Float64))
    agreed = pl.select(pl.coalesce(*map(pl.lit, scales), 1.0)).to_series()
    for other in scales[1:]:
        faults.add((agreed != other) & value.is_not_null(), name, "unit_mismatch.two_units")
    return agreed


def _without_tax(block: Block, name: str, value: pl.Series, reader: Headings) -> pl.Series:
    settings, headings = reader.lexicon.settings, block.layout.headings
    # Beside a 税込金額, the plain 金額 has no tax.
    has_taxed_twin = any(h.includes_tax and name in dict(h.ranks) for h in headings)
    amounts = {series.columns.get("amount") for series in block.layout.series}
    gross = {at for at in amounts if tax_within(headings, at) is not None}
    notes = ("price_tax_basis", "tax_basis") if name in PRICE_UNITS else ("tax_basis", "price_tax_basis")

    def is_included(origin: Origin, series: Series) -> bool:
        in_header = block.heading(series, name).includes_tax
        if in_header is None and name == "amount" and series.columns.get(name) in gross:
            return True
        if in_header is not None or has_taxed_twin:
            return bool(in_header)
        if noted := next(filter(None, map(origin.given.get, notes)), None):
            return noted == "included"
        return settings.amount_includes_tax and reader.is_purchases

    included = block.spread(is_included, pl.Boolean)
    by_row = next(filter(block.has, ("tax_basis", "tax_remark")), None)
    if by_row and block.heading(block.layout.series[0], name).includes_tax is None:
        basis = _mapped(block.cells[by_row], tax_basis_of_cell, pl.String)
        included = pl.lit(basis == "included").fill_null(included)
    elif not any(is_included(origin, series) for origin in block.origins for series in block.layout.series):
        return value
    if block.has("is_untaxed") and name == "amount":
        included &= ~pl.col("is_untaxed")
    return block.column(
        pl.when(included).then(pl.lit(value) * 100 / (100 + settings.tax_rate_pct)).otherwise(pl.lit(value))
    )
