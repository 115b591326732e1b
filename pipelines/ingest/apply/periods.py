"""A row's time cells as dates. Day or month first is decided for each file, from all of its dates."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block, Origin
from fuelswitch.pipelines.ingest.apply.faults import Faults
from fuelswitch.pipelines.ingest.apply.row_time import EXPECTED, BadTime, RowTime, Span
from fuelswitch.pipelines.ingest.lexicon import Lexicon, is_blank, is_undecided, plain
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.pipelines.ingest.values.dates import TIME_OF_DAY, Readings, ends_of, readings
from fuelswitch.schemas.inputs import TIME_FORM

_PERIOD: dict[str, Any] = {"time_form": TIME_FORM, "period_start": pl.Date, "period_end": pl.Date}


def parse_periods(block: Block, lexicon: Lexicon, faults: Faults) -> list[pl.Series]:
    """`time_form`, `period_start` and `period_end` of purchases or production."""
    names = [name for name in TIME_FIELDS if block.has(name)]
    if not names:
        average = {name: pl.lit("average" if name == "time_form" else None, dtype) for name, dtype in _PERIOD.items()}
        return [block.column(value).alias(name) for name, value in average.items()]
    for name in {"month", "period"}.intersection(names):
        _doubt_lost_zeros(block, name, faults)

    def parse(time: RowTime) -> Span:
        return time.period(names)

    return _per_distinct(block, names, ["days"] * block.has("days"), lexicon, faults, parse, _PERIOD)


def _doubt_lost_zeros(block: Block, name: str, faults: Faults) -> None:
    """A spreadsheet stores October, typed as 2024.10, as the number 2024.1."""
    distinct, at = block.spellings(name)
    if distinct.str.contains(r"^[0-9]{4}\.1$").any():

        def has(spelling: str) -> pl.Expr:
            return pl.lit(distinct.str.contains(rf"^[0-9]{{4}}\.{spelling}$").gather(at))

        file = block.spread(lambda origin: origin.file, pl.UInt32)
        marks = block.cells.with_columns(file=file, lost=has("1"), padded=has("(0[0-9]|1[12])"), whole=has("10"))
        is_lost = pl.col("lost") & (pl.col("padded").any() & ~pl.col("whole").any()).over("file")
        faults.add(marks.select(is_lost).to_series(), name, "bad_date.lost_zero")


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
    orders, yearless = _orders(block, lexicon), _files_without_years(block, names, lexicon)

    def habit_of(origin: Origin) -> tuple[str, bool, int, bool, str]:
        order, first_month = orders.get(origin.file, ""), origin.table.first_month or 0
        return order, origin.form.counts_from_1904, first_month, origin.file in yearless, origin.table.years or ""

    habits = sorted(set(map(habit_of, block.origins)))
    texts = {name: block.spellings(name)[0].to_list() for name in (*names, *helpers)}
    keys = pl.DataFrame({name: block.spellings(name)[1] for name in texts})
    if len(habits) > 1:
        keys = keys.with_columns(habit=block.column(block.spread(lambda o: habits.index(habit_of(o)), pl.UInt32)))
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
    expected = "day" if len(ends) == 2 else EXPECTED.get(name, "day")
    # With all four arguments, as `RowTime` gives them, so that both calls share one cached result.
    return (readings(end, expected, lexicon.as_of.year, False) for end in ends)


def _files_without_years(block: Block, names: list[str], lexicon: Lexicon) -> set[int]:
    """The files in which some days, months or quarters take their year from another field."""
    files: set[int] = set()
    for name in names if len(names) > 1 else ():
        distinct, at = block.spellings(name)
        found = (
            (when for r in _all_readings(text, name, lexicon) for when in r.by_order.values()) for text in distinct
        )
        lacks = pl.Series([any(when.year is None for when in whens) for whens in found], dtype=pl.Boolean)
        if lacks.any():
            files |= {block.origins[part].file for part in block.cells["part"].filter(lacks.gather(at)).unique()}
    return files


def _orders(block: Block, lexicon: Lexicon) -> dict[int, str]:
    """For each file with dates such as 03/04/2024, the orders that fit all of them, narrowed by what the user said."""
    possible: dict[int, set[str]] = {}
    names = [n for n in block.cells.columns if n in TIME_FIELDS or n.endswith("_date") or n.startswith("valid_")]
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
                file=block.spread(lambda o: o.file, pl.UInt32),
            )
            for fitting, file in by_row.drop_nulls().unique().iter_rows():
                possible[file] = possible.get(file, {"ymd", "dmy", "mdy"}) & set(fitting.split())
    orders = {}
    for origin in (origin for origin in block.origins if origin.file in possible):
        # Japanese headers come with the year first.
        is_japanese = any(letter >= "\u3000" for name in names for letter in plain(origin.header(name) or ""))
        wishes = [origin.table.date_order, lexicon.settings.date_order, is_japanese and "ymd"]
        fitting = possible[origin.file]
        orders[origin.file] = next((str(w) for w in wishes if w in fitting), " ".join(sorted(fitting)) or "mixed")
    for origin in block.origins if orders else ():
        _note_order(origin, orders.get(origin.file, ""))
    return orders


def _note_order(origin: Origin, order: str) -> None:
    if len(order) == 3:
        origin.decided["date_order"] = order
