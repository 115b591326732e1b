"""Values of one site, furnace, fuel and time make one record, also across a file's tables."""

from collections.abc import Sequence

from fuelswitch.pipelines.ingest.apply.cells import Extract, Record
from fuelswitch.pipelines.ingest.context import NUMERIC, Context
from fuelswitch.pipelines.ingest.lexicon import is_blank
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import QUANTITY_FIELDS, TIME_FIELDS
from fuelswitch.pipelines.ingest.values.dates import sole_reading

_KEY = ("site_id", "furnace_id", *TIME_FIELDS)
# What belongs to a measure, and moves with it.
_WITH = {
    "amount": ("amount_unit", "amount_in", "currency", "amount_tax_basis"),
    "unit_price": ("price_unit", "unit_price_in", "currency", "unit_price_tax_basis"),
    "heating_value": ("heating_value_in",),
}


def join_values(extracts: Sequence[Extract], context: Context) -> None:
    """Move each table's `values` into the records that they belong to. Money that finds none is reported."""
    if not any(extract.values for extract in extracts):
        return
    if len({frozenset(extract.names & {*TIME_FIELDS}) for extract in extracts}) > 1:
        _spell_out_months(extracts, context)
    key_names = [name for name in _KEY if any(name in extract.names for extract in extracts)]
    fuel_of = {
        text: context.lexicon.fuel_and_unit(text)[0] or text
        for extract in extracts
        for text in {record.get("fuel") for record in (*extract.records, *(value for _, value in extract.values))}
        if text
    }
    records: dict[tuple[str | None, ...], list[tuple[Extract, Record]]] = {}
    for extract in extracts:
        for record in extract.records:
            records.setdefault(tuple(map(record.get, key_names)), []).append((extract, record))
    waiting = [(extract, measure, value) for extract in extracts for measure, value in extract.values]
    unknown: dict[tuple[int, str], list[int]] = {}
    # Stocks and readings may make records of their own, which money then joins.
    for_all = [value for _, measure, value in waiting if measure == "unit_price" and not value.get("furnace_id")]
    for extract, measure, value in sorted(waiting, key=lambda entry: entry[1] not in QUANTITY_FIELDS):
        if is_part := measure == "amount_part":
            measure, value["amount"] = "amount", value.pop(measure)
        if context.kinds.get(measure) not in NUMERIC:
            unknown.setdefault((extracts.index(extract), measure), []).append(value["source_row"] - 1)
            measure, value["quantity"] = "quantity", value.pop(measure)
        alike = records.setdefault(tuple(map(value.get, key_names)), [])
        fuel = fuel_of.get(value.get("fuel") or "")
        fitting = [entry for entry in alike if fuel_of.get(entry[1].get("fuel") or "") == fuel]
        for owner, record in fitting or (alike if not fuel and len(alike) == 1 else ()):
            if measure not in record and measure != "quantity":
                _move(measure, value, record, owner, context)
                break
            if is_part:
                name = f"amount+{sum(name.startswith('amount+') for name in record) + 1}"
                record[name] = value[measure]
                owner.names.add(name)
                break
        else:
            if measure in QUANTITY_FIELDS:
                extract.records.append(value)
                extract.names.add(measure)
                alike.append((extract, value))
            elif measure == "amount" and not is_blank(value[measure].strip("0")):
                unknown.setdefault((extracts.index(extract), ""), []).append(value["source_row"] - 1)
    _share_prices(for_all, extracts, [name for name in key_names if name != "furnace_id"], fuel_of, context)
    for (at, measure), rows in unknown.items():
        details = {"source_value": measure, "line": toml_line(measure, "...")}
        doubt = Doubt("missing_column.measure", details, rows=tuple(dict.fromkeys(rows)))
        extracts[at].origin.doubts.append(doubt if measure else Doubt("not_read.lone_money", rows=(rows[0],)))


def _spell_out_months(extracts: Sequence[Extract], context: Context) -> None:
    """Write 4月 of 2024年度 as another table of the file may, so that their values meet."""
    settings, this_year = context.lexicon.settings, context.lexicon.as_of.year
    for extract in extracts:
        table = extract.origin.table
        is_usual = table.first_month in (None, settings.fiscal_year_start_month) and table.years != "calendar"
        if "month" not in extract.names or not is_usual or settings.fiscal_year_named_for == "end":
            continue
        for record in (*extract.records, *(value for _, value in extract.values)):
            name = "fiscal_year" if "fiscal_year" in record else "year"
            month = sole_reading(record["month"], "month", this_year)
            year = sole_reading(record.get(name) or "", "year", this_year)
            if month and month.month and month.year and not month.is_fiscal and not year:
                record["month"] = f"{month.year}-{month.month:02}"
            elif month and month.month and not month.year and year and year.year and (year.is_fiscal or name != "year"):
                record["month"] = f"{year.year + (month.month < settings.fiscal_year_start_month)}-{month.month:02}"
                del record[name]


def _share_prices(
    prices: list[Record], extracts: Sequence[Extract], names: list[str], fuel_of: dict[str, str], context: Context
) -> None:
    """A fuel's price that names no furnace is that of each furnace."""

    def key(record: Record) -> tuple[str | None, ...]:
        return fuel_of.get(record.get("fuel") or ""), *map(record.get, names)

    by_key = {key(price): price for price in prices}
    for extract in extracts if prices else ():
        for record in extract.records:
            if "unit_price" not in record and (price := by_key.get(key(record))):
                _move("unit_price", price, record, extract, context)


def _move(measure: str, value: Record, record: Record, owner: Extract, context: Context) -> None:
    record[measure] = value[measure]
    owner.names.add(measure)
    for name in _WITH.get(measure, ()):
        if name in value:
            record[name] = value[name]
            owner.names.add(name)
    # On a row of money, the column of units says 千円 or 円/L.
    unit, lexicon = value.get("unit"), context.lexicon
    if unit and measure in ("amount", "unit_price") and (lexicon.money(unit) or (lexicon.price_unit(unit) or [0])[0]):
        record[f"{measure}_in"] = unit
        owner.names.add(f"{measure}_in")
