"""A row's time cells as dates. Day or month first is decided for each file, from all of its dates."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.lexicon import Lexicon, is_blank, is_undecided, plain
from fuelswitch.pipelines.ingest.shapes.blocks import Block, Origin
from fuelswitch.pipelines.ingest.shapes.headings import OUR_NAME
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS
from fuelswitch.pipelines.ingest.values.dates import TIME_OF_DAY, Readings, ends_of, readings
from fuelswitch.pipelines.ingest.values.faults import Faults
from fuelswitch.pipelines.ingest.values.row_time import EXPECTED, BadTime, RowTime, Span
from fuelswitch.schemas.inputs import TIME_FORM

_PERIOD: dict[str, Any] = {"time_form": TIME_FORM, "period_start": pl.Date, "period_end": pl.Date}


def parse_periods(block: Block, lexicon: Lexicon, faults: Faults) -> list[pl.Series]:
    """`time_form`, `period_start` and `period_end` of purchases or production."""
    names = [name for name in TIME_COLUMNS if block.has(name)]
    if not names:
        average = {name: pl.lit("average" if name == "time_form" else None, dtype) for name, dtype in _PERIOD.items()}
        return [block.column(value).alias(name) for name, value in average.items()]
    lacks_years = _lacks_years(block, names, lexicon)
    helpers = [name for name in ("titled_year", "first_month") if lacks_years and block.has(name)]
    for origin in (
        block.origins if "titled_year" in helpers and not {"calendar_year", "fiscal_year"} & set(names) else ()
    ):
        origin.decided["year"] = origin.given.get("titled_year", "?")
    for name in {"month", "period"}.intersection(names):
        _doubt_lost_zeros(block, name, faults)
    is_calendar = dict(block.heading(block.layout.series[0], "calendar_year").ranks).get("calendar_year", 9) <= OUR_NAME

    def parse(time: RowTime) -> Span:
        # Where the year only completes the month, a row that has lost its month is not the whole year.
        return replace(time, is_calendar=is_calendar).period(names, takes_years=not lacks_years)

    return _per_distinct(block, names, helpers, lexicon, faults, parse, _PERIOD)


def _doubt_lost_zeros(block: Block, name: str, faults: Faults) -> None:
    """A spreadsheet stores October, typed as 2024.10, as the number 2024.1."""
    distinct, at = block.spellings(name)
    if (
        distinct.str.contains(r"^[0-9]{4}\.(0[0-9]|1[12])$").any()
        and not distinct.str.contains(r"^[0-9]{4}\.10$").any()
    ):
        faults.add(distinct.str.contains(r"^[0-9]{4}\.1$").gather(at), name, "bad_date.lost_zero")


def parse_time(block: Block, name: str, kind: str, lexicon: Lexicon, faults: Faults) -> pl.Series:
    """A single date, month or fiscal year of one of the other tables."""

    def parse(time: RowTime) -> tuple[date | int | None]:
        text = time.cells.get(name)
        # Systems write "no end" as the last day that they can.
        if not text or (kind == "date" and is_undecided(text)) or (name == "valid_to" and text.startswith("9999")):
            return (None,)
        if kind != "fiscal_year" and len(text) == 4 and text.startswith(("19", "20")) and text.isdigit():
            raise BadTime(name, "bad_date.not_a_day")
        form, first, last = time.cell(name, EXPECTED.get(kind, "day"))
        if form == "period" or (form == "fiscal_year" and kind != "fiscal_year" and not name.startswith("valid")):
            raise BadTime(name, "bad_date.text" if kind == "fiscal_year" else "bad_date.not_a_day")
        return (first.year if kind == "fiscal_year" else last if name == "valid_to" else first,)

    return _per_distinct(
        block, [name], [], lexicon, faults, parse, {name: pl.Int32 if kind == "fiscal_year" else pl.Date}
    )[0]


def _per_distinct(
    block: Block,
    names: list[str],
    helpers: list[str],
    lexicon: Lexicon,
    faults: Faults,
    parse: Callable[[RowTime], tuple[Any, ...]],
    schema: dict[str, Any],
) -> list[pl.Series]:
    """Parse each distinct combination of time cells once."""
    for name in names:
        if len(block.spellings(name)[0]) > 20_000:  # timestamps; the date as written is all that counts
            block.replace(name, block.cells[name].str.replace(TIME_OF_DAY, ""))
    orders = _orders(block, lexicon)
    habits = sorted({(orders.get(origin.file, ""), origin.form.counts_from_1904) for origin in block.origins})
    texts = {name: block.spellings(name)[0].to_list() for name in (*names, *helpers)}
    keys = pl.DataFrame({name: block.spellings(name)[1] for name in texts})
    if len(habits) > 1:
        habit = block.spread(lambda o, _: habits.index((orders.get(o.file, ""), o.form.counts_from_1904)), pl.UInt32)
        keys = keys.with_columns(habit=block.column(habit))
    if keys.width == 1:
        distinct, at = pl.DataFrame({names[0]: range(len(texts[names[0]]))}), keys.to_series()
    else:
        distinct = keys.unique()
        at = keys.join(distinct.with_row_index("at"), on=keys.columns, how="left", maintain_order="left")["at"]
    results = []
    for row in distinct.iter_rows(named=True):
        cells = {name: text for name in texts if not is_blank(text := texts[name][row[name]])}
        try:
            results.append((*parse(RowTime(lexicon, cells, *habits[row.get("habit", 0)])), None, None))
        except BadTime as fault:
            results.append((*[None] * len(schema), fault.name, fault.key))
    parsed = pl.DataFrame(results, schema={**schema, "name": pl.String, "key": pl.String}, orient="row")
    if parsed["key"].count():
        keys_by_row = parsed["key"].gather(at)
        faults.add(keys_by_row.is_not_null(), parsed["name"].gather(at), keys_by_row)
    return parsed.select(*schema)[at].get_columns()


def _all_readings(text: str, name: str, lexicon: Lexicon) -> Iterable[Readings]:
    ends = ends_of(text)
    return (readings(end, "day" if len(ends) == 2 else EXPECTED.get(name, "day"), lexicon.as_of.year) for end in ends)


def _lacks_years(block: Block, names: list[str], lexicon: Lexicon) -> bool:
    found = (r for name in names for text in block.spellings(name)[0] for r in _all_readings(text, name, lexicon))
    return any(when.year is None for reading in found for when in reading.by_order.values())


def _orders(block: Block, lexicon: Lexicon) -> dict[int, str]:
    """For each file with dates such as 03/04/2024, the orders that fit all of them, narrowed by what the user said."""
    possible: dict[int, set[str]] = {}
    names = [n for n in block.cells.columns if n in TIME_COLUMNS or n.endswith("_date") or n.startswith("valid_")]
    for name in names:
        distinct, at = block.spellings(name)
        shown = [
            " ".join(sorted(set.intersection(*found) or {"mixed"})) if found else None
            for text in distinct
            for found in [[set(r.by_order) for r in _all_readings(text, name, lexicon) if set(r.by_order) - {""}]]
        ]
        if any(shown):
            by_row = block.cells.select(
                shown=pl.Series(shown, dtype=pl.Categorical).gather(at),
                file=block.spread(lambda o, _: o.file, pl.UInt32),
            )
            for fitting, file in by_row.drop_nulls().unique().iter_rows():
                possible[file] = possible.get(file, {"ymd", "dmy", "mdy"}) & set(fitting.split())
    headings = [block.heading(block.layout.series[0], name) for name in names]
    # Japanese headers come with the year first.
    is_japanese = any(letter >= "\u3000" for heading in headings for letter in plain(heading.text))
    wishes = [*(heading.date_order for heading in headings), lexicon.settings.date_order, is_japanese and "ymd"]
    orders = {
        file: next((str(wish) for wish in wishes if wish in fitting), " ".join(sorted(fitting)) or "mixed")
        for file, fitting in possible.items()
    }
    for origin in block.origins if orders else ():
        _note_order(origin, orders.get(origin.file, ""))
    return orders


def _note_order(origin: Origin, order: str) -> None:
    if len(order) == 3:
        origin.decided["date_order"] = order
