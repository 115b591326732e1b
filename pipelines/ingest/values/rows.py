"""A block of text as rows of its contract, each with its fate, and the findings about them."""

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from fuelswitch.pipelines.ingest.lexicon import IGNORE
from fuelswitch.pipelines.ingest.shapes.blocks import Block
from fuelswitch.pipelines.ingest.shapes.headings import NUMERIC, Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS
from fuelswitch.pipelines.ingest.table import row_schema
from fuelswitch.pipelines.ingest.values import asides, words
from fuelswitch.pipelines.ingest.values.faults import Faults, findings_of
from fuelswitch.pipelines.ingest.values.measures import PRICE_UNITS, checked_number, multiplied, parse_money, parse_unit
from fuelswitch.pipelines.ingest.values.numbers import parse_numbers
from fuelswitch.pipelines.ingest.values.periods import parse_periods, parse_time
from fuelswitch.pipelines.ingest.values.rates import in_own_unit, rates_in
from fuelswitch.schemas.contract import validate
from fuelswitch.schemas.inputs import FATE, OWN_FACTORS
from fuelswitch.schemas.issues import finding, findings, gathered

_CHECKS = {"not_nullable": "missing_value.blank", "in_range": "bad_number.range", "isin": "bad_value.choice"}
_FAULTY_MARKS = {"is_shifted": "bad_number.shifted", "is_merged": "bad_number.merged", "is_net": "bad_value.net"}


def parse_block(block: Block, reader: Headings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows and the findings."""
    faults = Faults()
    rows, has_unit_cell = _parsed(block, reader, faults)
    for mark in filter(block.has, _FAULTY_MARKS):
        faults.add(block.cells[mark], "row", _FAULTY_MARKS[mark])
    _validate(rows, reader.contract, faults)
    rows = _apply_row_rules(block, rows, has_unit_cell, reader, faults)
    return _with_fates(block, rows, reader, faults)


def _parsed(block: Block, reader: Headings, faults: Faults) -> tuple[pl.DataFrame, pl.Series | None]:
    lexicon, schema = reader.lexicon, row_schema(reader.contract)
    kinds = {name: kind for name, kind in reader.kinds.items() if block.has(name)}
    labels = [n for n in kinds if n in ("site_id", "furnace_id", "day") or kinds[n] not in (*NUMERIC, "id", "text")]
    for name in labels:
        words.repeat_dittos(block, name)
    kinds = {n: kind for n, kind in kinds.items() if n in schema and not (reader.has_periods and n in TIME_COLUMNS)}
    numbers = parse_numbers(block, [name for name in kinds if kinds[name] in NUMERIC], lexicon.settings)
    columns = parse_periods(block, lexicon, faults) if reader.has_periods else []
    unit, has_unit_cell, rates = None, None, rates_in(block, reader)
    if "unit" in schema:
        unit, has_unit_cell = parse_unit(block, numbers.get("quantity"), reader, faults)
        columns.append(unit)
    for name, kind in kinds.items():
        if kind in NUMERIC:
            value = checked_number(name, numbers[name], reader, faults)
            value = multiplied(block, value, lexicon) if name == "quantity" else value
            value = in_own_unit(value, rates[name], unit, faults) if name in rates else value
            columns += parse_money(block, name, value, numbers[name], reader, faults) if kind == "money" else [value]
        elif kind in ("date", "month", "fiscal_year"):
            columns.append(parse_time(block, name, kind, lexicon, faults))
        elif kind == "id" and name != "unit":
            columns.append(words.parse_id(block, name, lexicon, faults, schema[name]))
        elif kind not in ("id", "unit", "price_unit"):
            fuel = words.fuel_meaning(lexicon, coins_fuels=reader.contract is OWN_FACTORS, may_ignore=name == "fuel")
            meaning = {
                "fuel": fuel,
                "flag": words.flag_meaning,
                "choice": words.choice_meaning(name),
                "text": words.tidy_text,
            }
            columns.append(words.looked_up(block, name, meaning[kind], faults, schema[name]))
    values: dict[str, pl.Expr | pl.Series] = {name: pl.lit(None, dtype) for name, dtype in schema.items()}
    values |= {column.name: column for column in columns}
    values["source"] = block.spread(lambda origin, _: origin.source, pl.UInt32)
    values["source_row"] = pl.col("source_row")
    values["source_column"] = block.spread(lambda _, s: block.heading(s, "quantity").text or None, pl.Categorical)
    return block.cells.select(**values), has_unit_cell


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


def _apply_row_rules(
    block: Block, rows: pl.DataFrame, has_unit_cell: pl.Series | None, reader: Headings, faults: Faults
) -> pl.DataFrame:
    """What a row needs depends on what else it has."""
    if reader.is_purchases and has_unit_cell is not None:
        quantity, has_amount = rows["quantity"], rows["amount"].is_not_null()
        if quantity.has_nulls() or rows["unit"].has_nulls():
            is_charge = (quantity.is_null() | ((quantity == 0) & rows["unit"].is_null())) & ~has_unit_cell
            is_charge = is_charge & has_amount & block.has("quantity") & ~faults.rows(rows.height, "quantity", "unit")
            faults.add(quantity.is_null() & ~is_charge, "quantity", "missing_value.blank")
            faults.add(quantity.is_not_null() & rows["unit"].is_null() & ~is_charge, "unit", "missing_value.blank")
            rows = rows.with_columns(pl.when(~pl.lit(is_charge)).then(pl.col("quantity", "unit")).name.keep())
        if block.has("is_return"):
            faults.add(block.cells["is_return"] & (quantity > 0), "quantity", "bad_number.positive_return")
        if block.has("unit_price"):
            is_spare = faults.rows(rows.height, "unit_price", "price_unit") & has_amount
            faults.forgive(is_spare, "unit_price", "price_unit")
            rows = rows.with_columns(pl.when(~pl.lit(is_spare)).then(pl.col("unit_price", "price_unit")).name.keep())
    for name in ("price", "target_price"):
        if name in rows:
            faults.add(
                rows[name].is_not_null() & rows[PRICE_UNITS[name]].is_null(), PRICE_UNITS[name], "missing_value.blank"
            )
    if "price" in rows and not block.has("price"):
        faults.add(rows["price"].is_null(), "price", "missing_value.blank")
    return rows


def _doubted(block: Block, name: str) -> pl.Series:
    return block.column(block.spread(lambda origin, _: any(d.blanks == name for d in origin.doubts), pl.Boolean))


def _with_fates(
    block: Block, rows: pl.DataFrame, reader: Headings, faults: Faults
) -> tuple[pl.DataFrame, pl.DataFrame]:
    is_faulty = faults.rows(rows.height)
    is_total = asides.subtotals(block, rows, is_faulty, reader)
    is_ignored = (rows["fuel"] == IGNORE).fill_null(False) if "fuel" in rows else is_faulty & False
    if is_ignored.any():
        rows = rows.with_columns(pl.when(~pl.lit(is_ignored)).then("fuel").name.keep())
    for mark in filter(block.has, ("is_empty", "is_left_out", "is_set_aside", "is_further_line")):
        is_ignored |= block.cells[mark].fill_null(False)
    is_use = asides.use_beside_purchases(block, rows)
    is_ignored |= is_use | asides.examples(block)
    if is_faulty.any():
        is_note = asides.notes(block, rows, is_faulty, reader)
        headed = asides.group_headings(block, is_note & ~is_total, reader)
        if headed.count():
            faults.forgive(headed.is_not_null(), *rows.columns, *TIME_COLUMNS)
            faults.add(headed.is_not_null(), "row", "missing_column.group_row", headed)
        is_ignored = (is_ignored | is_note) & headed.is_null()
    is_aside = is_total | is_ignored

    doubts = [(origin, doubt) for origin in block.origins for doubt in origin.doubts]
    found = [finding(d.key, source=origin.source, source_row=origin.header_row, **d.details) for origin, d in doubts]
    is_marked = block.cells["is_set_aside"] if block.has("is_set_aside") else is_use & False
    for key, applies in {"not_read.use_rows": is_use, "not_read.marked_rows": is_marked}.items():
        if applies.any():
            found.append(findings(rows.filter(applies)["source", "source_row"].unique("source", keep="first"), key))
    is_doubted = block.spread(
        lambda origin, _: any(not d.key.startswith("not_read") for d in origin.doubts), pl.Boolean
    )
    for blanks in {doubt.blanks for _, doubt in doubts if doubt.blanks}:
        where = _doubted(block, blanks)
        faults.forgive(where, blanks)
        name = "time_form" if blanks in TIME_COLUMNS else blanks
        rows = rows.with_columns(pl.when(~pl.lit(where)).then(name).name.keep())
    if is_faulty.any():
        found.append(findings_of(faults.frame().filter(~pl.lit(is_aside).gather(pl.col("at"))), block, rows))
    if doubts or is_faulty.any() or is_aside.any():
        fates = {
            "subtotal": pl.lit(is_total),
            "ignored": pl.lit(is_ignored),
            "rejected": pl.lit(is_faulty) | is_doubted,
        }
        fate = pl.coalesce(pl.when(applies).then(pl.lit(name, FATE)) for name, applies in fates.items())
        rows = rows.with_columns(fate=block.column(fate))
    return rows, gathered(found)
