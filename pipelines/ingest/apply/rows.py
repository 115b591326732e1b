"""A block of text as rows of its contract, each with its fate, and the findings about them."""

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from fuelswitch.pipelines.ingest.apply import words
from fuelswitch.pipelines.ingest.apply.block import Block, Origin
from fuelswitch.pipelines.ingest.apply.faults import Faults, findings_of
from fuelswitch.pipelines.ingest.apply.measures import IN_UNIT, checked_number, parse_unit
from fuelswitch.pipelines.ingest.apply.money import PRICE_UNITS, parse_money, without_tax
from fuelswitch.pipelines.ingest.apply.numbers import parse_numbers
from fuelswitch.pipelines.ingest.apply.periods import parse_periods, parse_time
from fuelswitch.pipelines.ingest.apply.rates import in_own_unit, rates_in
from fuelswitch.pipelines.ingest.context import NUMERIC, Context
from fuelswitch.pipelines.ingest.lexicon import is_blank, plain
from fuelswitch.pipelines.ingest.recipes.recipe import IGNORE, NO_UNIT, QUANTITY_FIELDS, TIME_FIELDS, Place
from fuelswitch.pipelines.ingest.table import row_schema
from fuelswitch.pipelines.ingest.values.rate_units import Rate, rate_of
from fuelswitch.schemas.contract import validate
from fuelswitch.schemas.inputs import FATE, OWN_FACTORS
from fuelswitch.schemas.issues import gathered

_CHECKS = {"not_nullable": "missing_value.blank", "in_range": "bad_number.range", "isin": "bad_value.choice"}
_SIGNED = ("quantity", "used_quantity", "amount", "fixed_amount", "tax_amount")


def parse_block(block: Block, context: Context) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows, and the findings about their cells."""
    faults = Faults()
    rows = _parsed(block, context, faults)
    _validate(rows, context.contract, faults)
    if context.is_purchases:
        rows = _apply_purchase_rules(block, rows, faults)
    for name in (name for name in ("price", "target_price") if name in rows):
        unit = PRICE_UNITS[name]
        faults.add(rows[name].is_not_null() & rows[unit].is_null(), unit, "missing_value.blank")
    if "price" in rows and not block.has("price"):
        faults.add(rows["price"].is_null(), "price", "missing_value.blank")
    return _with_fates(block, rows, context, faults)


def _parsed(block: Block, context: Context, faults: Faults) -> pl.DataFrame:
    lexicon, schema = context.lexicon, row_schema(context.contract)
    kinds = {name: kind for name, kind in context.kinds.items() if block.has(name)}
    for name, kind in kinds.items():
        if name in ("site_id", "furnace_id", "day") or kind not in (*NUMERIC, "id", "text"):
            words.repeat_dittos(block, name)
    is_time = {*TIME_FIELDS, "days"} if context.has_periods else set()
    kinds = {name: kind for name, kind in kinds.items() if name not in is_time}
    values = _figures(block, [name for name in kinds if kinds[name] in NUMERIC], context, faults)
    values |= {column.name: column for column in (parse_periods(block, lexicon, faults) if is_time else ())}
    for name, kind in kinds.items():
        if name not in schema or kind in (*NUMERIC, "price_unit") or name == "unit":
            continue
        if kind in ("date", "month", "fiscal_year"):
            values[name] = parse_time(block, name, kind, lexicon, faults)
        elif kind == "id":
            values[name] = words.parse_id(block, name, context, faults, schema[name])
        else:
            meaning = {
                "fuel": words.fuel_meaning(
                    lexicon, coins_fuels=context.contract is OWN_FACTORS, may_ignore=name == "fuel"
                ),
                "unit": lambda text: lexicon.unit(text) or words.unknown_unit(text, lexicon),
                "flag": words.is_estimate if name == "estimated" else words.flag_meaning,
                "choice": words.choice_meaning(name),
                "text": words.tidy_text,
            }
            values[name] = words.looked_up(block, name, meaning[kind], faults, schema[name])
    if "gas_group" in schema and block.has("fuel") and any(map(_gas_group, block.spellings("fuel")[0])):
        values["gas_group"] = block.mapped("fuel", _gas_group, pl.String)
    columns = {n: values[n].cast(dtype) if n in values else pl.lit(None, dtype) for n, dtype in schema.items()}
    figure = next(filter(block.has, QUANTITY_FIELDS), "quantity")
    header = pl.col("header") if block.has("header") else block.spread(lambda o: o.header(figure), pl.Categorical)
    columns["source"] = block.spread(lambda origin: origin.source, pl.UInt32)
    return block.cells.select(
        **columns | {"source_row": pl.col("source_row"), "source_column": header.cast(pl.Categorical)}
    )


def _gas_group(fuel: str) -> str | None:
    return "12A" if "12A" in plain(fuel).upper() and "13A" not in plain(fuel).upper() else None


def _figures(block: Block, names: list[str], context: Context, faults: Faults) -> dict[str, pl.Series]:
    """The numbers and their units."""
    parts = [name for name in block.cells.columns if name.partition("+")[0] in names]
    numbers = parse_numbers(block, parts, context.lexicon.settings)
    values: dict[str, pl.Series] = {}
    size = None
    if "unit" in context.contract.columns:
        units = parse_unit(block, next((numbers[n] for n in IN_UNIT if n in numbers), None), context, faults)
        values["unit"], size = units["unit"], units.get_column("size", default=None)
    rates = rates_in(block, context)
    signs = {origin.table.sign for origin in block.origins}
    for name in names:
        own = (part for part in parts if part.split("+")[0] == name)
        found = [_multiplied(block, part, checked_number(part, numbers[part], context, faults)) for part in own]
        value = found[0]
        if len(found) > 1:
            each = [pl.lit(part) for part in found]
            value = block.column(pl.when(pl.coalesce(each).is_not_null()).then(pl.sum_horizontal(each)))
        if name in _SIGNED and signs != {1}:
            value = value * block.column(block.spread(lambda origin: origin.table.sign, pl.Float64))
        if name in IN_UNIT:
            value = value if size is None else value * size
            if any(origin.table.scale != 1 for origin in block.origins):
                value = value * block.column(block.spread(lambda origin: origin.table.scale, pl.Float64))
        if name == "heating_value" and block.has("heating_value_in"):
            values |= _heating_value(block, value, context)
        elif context.kinds[name] == "money":
            money = parse_money(block, name, value, numbers[name], context, faults)
            if "amount_currency" in values and "amount_currency" in money:
                money["amount_currency"] = values["amount_currency"].fill_null(money["amount_currency"])
            values |= money
        else:
            values[name] = in_own_unit(value, rates[name], values.get("unit"), faults) if name in rates else value
    if "unit_price" in values and size is not None:  # a price without a unit of its own is per drum, not per litre
        per_size = pl.when(values["price_unit"].is_null()).then(pl.lit(size)).otherwise(1.0)
        values["unit_price"] = values["unit_price"] / block.column(per_size)
    return values | without_tax(block, values, context)


def _multiplied(block: Block, part: str, values: pl.Series) -> pl.Series:
    name, _, nth = part.partition("+")

    def factor(origin: Origin) -> float:
        times = origin.table.fields.get(name, Place()).times
        return times[int(nth or 0)] if times else 1

    is_plain = all(factor(origin) == 1 for origin in block.origins)
    return values if is_plain else values * block.column(block.spread(factor, pl.Float64))


def _heating_value(block: Block, value: pl.Series, context: Context) -> dict[str, pl.Series]:
    def rate(text: str) -> Rate | None:
        return rate_of("heating_value", text, context.lexicon)

    scale = block.mapped("heating_value_in", lambda text: (found := rate(text)) and found.scale, pl.Float64)
    per = block.mapped("heating_value_in", lambda text: (found := rate(text)) and found.per, pl.String)
    return {"heating_value": value * scale, "heating_value_unit": per}


def _validate(rows: pl.DataFrame, contract: pa.DataFrameSchema, faults: Faults) -> None:
    """Run the contract, and note each failure as a fault."""
    try:
        validate(rows, contract)
    except SchemaErrors as errors:
        for (name, check), failed in errors.failure_cases.partition_by("column", "check", as_dict=True).items():
            limits = next((c.statistics for c in contract.columns[name].checks if c.error == check), None) or {}
            lowest = f"{'' if limits.get('include_min', True) else '>'}{limits.get('min_value', 0):g}"
            allowed = ", ".join(limits.get("allowed_values", ())) or f"{lowest} … {limits.get('max_value', 0):g}"
            faults.add_at(failed["index"], name, _CHECKS[check.partition("(")[0]], allowed)


def _apply_purchase_rules(block: Block, rows: pl.DataFrame, faults: Faults) -> pl.DataFrame:
    """What a purchase needs depends on what else it has."""
    has_amount = rows["amount"].is_not_null()
    if rows["quantity"].has_nulls() or rows["unit"].has_nulls():
        quantity = rows.select(pl.coalesce(QUANTITY_FIELDS)).to_series()
        is_charge = (quantity.is_null() | ((quantity == 0) & rows["unit"].is_null())).fill_null(False)
        if block.has("unit") and block.origins[0].header("unit"):
            is_charge &= block.mapped("unit", is_blank, pl.Boolean).fill_null(True)
            is_charge |= (block.cells["unit"] == NO_UNIT).fill_null(False)
        is_charge = is_charge & has_amount & block.has("quantity") & ~faults.rows(rows.height, "quantity", "unit")
        figure = next(filter(block.has, QUANTITY_FIELDS), "quantity")
        faults.add(quantity.is_null() & ~is_charge, figure, "missing_value.blank")
        lacks_unit = quantity.is_not_null() & rows["unit"].is_null() & ~is_charge
        if lacks_unit.any():  # a zero needs no unit, so it takes that of its fuel's other rows
            usual = pl.col("unit").drop_nulls().first().over("source", "fuel")
            rows = rows.with_columns(unit=pl.when(lacks_unit & (quantity == 0)).then(usual).otherwise("unit"))
            faults.add(lacks_unit & rows["unit"].is_null(), "unit", "missing_value.blank")
        rows = rows.with_columns(pl.when(~pl.lit(is_charge)).then(pl.col("quantity", "unit")).name.keep())
    if block.has("unit_price"):
        is_spare = faults.rows(rows.height, "unit_price", "price_unit") & has_amount
        is_spare |= rows["unit_price"].is_null() & has_amount
        faults.forgive(is_spare, "unit_price", "price_unit")
        rows = rows.with_columns(pl.when(~pl.lit(is_spare)).then(pl.col("unit_price", "price_unit")).name.keep())
    return rows


def _with_fates(
    block: Block, rows: pl.DataFrame, context: Context, faults: Faults
) -> tuple[pl.DataFrame, pl.DataFrame]:
    is_faulty = faults.rows(rows.height)
    is_ignored = is_faulty & False
    if block.has("day") and is_faulty.any():  # a form has a 31st in every month
        is_ignored = faults.rows(rows.height, "month") & (rows["quantity"] == 0).fill_null(False)
    for name in ("fuel", "furnace_id", "site_id"):
        may_ignore = name == "fuel" or context.has_periods
        if may_ignore and block.has(name) and (is_named := (rows[name] == IGNORE).fill_null(False)).any():
            rows = rows.with_columns(pl.when(~pl.lit(is_named)).then(name).name.keep())
            is_ignored |= is_named
    errors = [(at, doubt) for at, origin in enumerate(block.origins) for doubt in origin.doubts if doubt.is_error]
    is_doubted = (
        block.cells["part"].is_in([at for at, doubt in errors if not doubt.rows]) if errors else is_faulty & False
    )
    if doubted := [(at << 32) + row + 1 for at, doubt in errors for row in doubt.rows]:
        is_listed = block.column((pl.col("part").cast(pl.Int64) * 2**32 + pl.col("source_row")).is_in(doubted))
        is_doubted |= is_listed
        faults.forgive(is_listed, *block.cells.columns, *rows.columns)
    for field in {doubt.field for _, doubt in errors if doubt.field}:
        where = block.cells["part"].is_in([at for at, doubt in errors if doubt.field == field and not doubt.rows])
        # A fault that only follows from an open question is not shown.
        faults.forgive(
            where, *(TIME_FIELDS if field in TIME_FIELDS else (field, "unit") if field == "quantity" else [field])
        )
        if (name := "time_form" if field in TIME_FIELDS else field) in rows:
            rows = rows.with_columns(pl.when(~pl.lit(where)).then(name).name.keep())
    found = gathered([])
    if is_faulty.any():
        found = findings_of(faults.frame().filter(~pl.lit(is_ignored).gather(pl.col("at"))), block, rows)
    if errors or is_faulty.any() or is_ignored.any():
        fate = pl.when(is_ignored).then(pl.lit("ignored", FATE)).when(is_faulty | is_doubted)
        rows = rows.with_columns(fate=block.column(fate.then(pl.lit("rejected", FATE))))
    return rows, found
