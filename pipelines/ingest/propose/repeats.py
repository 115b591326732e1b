"""Tables that say again what others of the same file say: as sums, in another unit, or as a copy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from fuelswitch.pipelines.ingest.apply.cells import row_fates
from fuelswitch.pipelines.ingest.containers.grid import Grid
from fuelswitch.pipelines.ingest.lexicon import Lexicon, pattern
from fuelswitch.pipelines.ingest.propose.arithmetic import is_close
from fuelswitch.pipelines.ingest.recipes.proposal import Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS, Place, Span, TableRecipe
from fuelswitch.pipelines.ingest.values.numerals import number

# Fewer different figures than this may agree by chance.
_ENOUGH_FIGURES = 6


def _grain(table: TableRecipe) -> int:
    times = table.fields.keys() & {*TIME_FIELDS}
    steps = (
        {*TIME_FIELDS},
        {*TIME_FIELDS} - {*YEAR_FIELDS},
        {*TIME_FIELDS} - {*YEAR_FIELDS, "quarter"},
        {"date", "day"},
    )
    return sum(bool(times & step) for step in steps)


def is_summary(found: Proposal, others: Sequence[Proposal], lexicon: Lexicon) -> bool:
    """Whether finer tables, or tables in the fuel's own unit, cover all of its years, furnaces and fuels."""

    def is_heat(table: TableRecipe) -> bool:
        return lexicon.unit(table.fields.get("unit", Place()).text or "") in ("MJ", "GJ", "TJ")

    grain, as_heat = _grain(found.table), is_heat(found.table)
    # Beside the heat that was used, tonnes that do not say so may be the output.
    own_units = [o for o in others if as_heat and not is_heat(o.table) and o.is_of_use >= found.is_of_use]
    finer = [o for o in others if _grain(o.table) > grain] + [o for o in own_units if _grain(o.table) == grain]
    # A bare year may be a calendar year, which reaches into the fiscal year before it.
    steps = (0, 1) if grain == 1 and "year" in found.table.fields else (0,)
    covered = {year + step for other in finer for year in other.years for step in steps}
    return bool(finer) and found.years <= covered and found.subjects <= {s for other in finer for s in other.subjects}


def _figures(found: Proposal, grid: Grid) -> Counter[str]:
    table = found.table
    span = (table.rows or Span(0)).within(grid.height)
    body = grid.rows[span.start : span.stop]
    left_out = row_fates(body, span.start, table)
    columns = [*table.value_columns(grid.width), *table.fields.get("quantity", Place()).columns]
    rows = (row for at, row in enumerate(body, span.start) if at not in left_out)
    return Counter(text for row in rows for at in columns if at < len(row) and (text := row[at]).strip("0.- "))


def months_beside_days(tables: Sequence[tuple[Proposal, Grid]]) -> Iterator[tuple[int, int]]:
    """Each table of months that has the years and furnaces of a table of days, but not their sum; and that table."""

    def total(places: Sequence[int]) -> float:
        return sum((number(text) or 0) * count for at in places for text, count in _figures(*tables[at]).items())

    monthly, daily = ([at for at, (found, _) in enumerate(tables) if _grain(found.table) == grain] for grain in (3, 4))

    def overlap(a: int, b: int) -> bool:
        first, second = tables[a][0], tables[b][0]
        return (
            bool(first.years & second.years)
            and (first.subjects <= second.subjects or second.subjects <= first.subjects)
            and (("furnace_id" in first.table.fields) == ("furnace_id" in second.table.fields))
        )

    pairs = [(a, b) for a in monthly for b in daily if overlap(a, b)]
    months, days = (total(sorted(set(side))) for side in zip(*pairs, strict=True)) if pairs else (0, 0)
    has_measures = any("measure" in tables[at][0].table.fields for pair in pairs for at in pair)
    if not has_measures and not any(is_close(months * scale, days, 0.02) for scale in (1, 1e3)):
        yield from dict(pairs).items()


def copies(tables: Sequence[tuple[Proposal, Grid]]) -> Iterator[tuple[int, int, bool]]:
    """Each table that holds mostly the figures of another, that other, and whether all of them agree."""

    @cache
    def figures(at: int) -> Counter[str]:
        return _figures(*tables[at])

    taken: set[int] = set()
    for at in reversed(range(len(tables))):
        own = tables[at][0]
        for other, (found, _) in enumerate(tables):
            if other == at or other in taken or not _may_repeat(own, found) or len(figures(at)) < _ENOUGH_FIGURES:
                continue
            shared = (figures(at) & figures(other)).total()
            if shared >= 0.8 * figures(at).total():
                taken.add(at)
                yield at, other, shared == figures(at).total()
                break


def lookalikes(tables: Sequence[Proposal]) -> Iterator[tuple[int, int]]:
    """Each table that has the very furnaces, fuels and times of one before it, and that one.

    Lists say what their figures are, and so may add up from different sheets, as may those of named meters or tanks.
    """
    seen: dict[object, int] = {}
    for at, found in enumerate(tables):
        table = found.table
        is_bare = table.values and not pattern("part_of_use").search(table.sheet or "")
        if len(found.times) > 2 and found.subjects and not table.fields.keys() & {"measure", "meter_id", "invoice_id"}:
            first = seen.setdefault((found.subjects, found.times, None if is_bare else table.sheet), at)
            if (tables[first].table.sheet, tables[first].table.rows) != (table.sheet, table.rows):
                yield at, first


def _may_repeat(own: Proposal, other: Proposal) -> bool:
    if not own.years <= other.years or not own.subjects <= other.subjects:
        return False
    times = ((own.table.fields.get(name), other.table.fields.get(name)) for name in ("month", "quarter", "period"))
    is_apart = own.table.sheet != other.table.sheet or own.table.rows != other.table.rows
    return is_apart and not any(a and b and a.text and b.text and a != b for a, b in times)
