"""Which cell of a header feeds which column of the contract, also where months or fuels run across."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fuelswitch.pipelines.ingest.lexicon import IGNORE, listed
from fuelswitch.pipelines.ingest.shapes.headings import (
    NUMERIC,
    OUR_NAME,
    USUAL_WORD,
    WEAK_WORD,
    Heading,
    Headings,
    rate_of,
    takes_label,
)
from fuelswitch.pipelines.ingest.values.dates import When
from fuelswitch.schemas.words import fold

TIME_COLUMNS = ("period_start", "period_end", "period", "date", "day", "month", "fiscal_year", "calendar_year")


@dataclass(frozen=True)
class Series:
    """One record's worth of each row: all of it in a plain table, one month or fuel of it in a wide one."""

    columns: dict[str, int]
    given: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Layout:
    """`rivals` are columns between which nothing decides: the contract's name, then the two headers."""

    headings: tuple[Heading, ...]
    series: tuple[Series, ...]
    rivals: tuple[tuple[str, str, str], ...]
    first_month: int | None

    @property
    def names(self) -> set[str]:
        return {name for series in self.series for name in (*series.columns, *series.given)}

    @property
    def unused(self) -> list[int]:
        used = {at for series in self.series for at in series.columns.values()}
        return [at for at in range(len(self.headings)) if at not in used]

    @property
    def is_wide(self) -> bool:
        return bool(self.series[0].given)


def layout_of(headings: tuple[Heading, ...], reader: Headings) -> Layout:
    cells = {at: heading for at, heading in enumerate(headings) if heading.text and not heading.is_aside}
    rivals: list[tuple[str, str, str]] = []
    plain = {at: h for at, h in cells.items() if not (h.when or h.fuel) or not h.is_measure}
    shared = _tidied(_chosen(plain, reader, rivals), headings)
    across = _across(cells, shared, reader) if reader.has_periods else {}
    if not across:
        return Layout(headings, (Series(shared),), tuple(rivals), None)

    rivals = [rival for rival in rivals if rival[0] not in ("quantity", "amount")]
    # A plain amount beside twelve months is their total, and one price does not fit several fuels.
    apart = {"quantity"} | ({"amount"} if len(across) > 1 else set())
    apart |= {"unit_price"} if len({fuel for _, fuel in across}) > 1 else set()
    series = []
    for (when, fuel), members in across.items():
        own = _chosen(members, reader, rivals)
        if "quantity" in own:
            given = ({"fuel": fuel} if fuel else {}) | (_time_cell(when, across) if when else {})
            series.append(Series({name: at for name, at in shared.items() if name not in apart} | own, given))
    first = next((when.month for when, _ in across if when and not when.year), None)
    return Layout(headings, tuple(series) or (Series(shared),), tuple(rivals), first)


def _candidates(heading: Heading, reader: Headings) -> list[tuple[str, int]]:
    """The columns that a heading can be, given what else it says."""
    if heading.unknown_name:
        return []
    ranks = list(heading.ranks)
    if not ranks and reader.has_periods:  # `Gallons`, `A重油(円)`, or just `4月`
        is_part = heading.when or heading.fuel
        name = "unit_price" if heading.price_unit else "amount" if heading.money and not heading.unit else "quantity"
        is_said = is_part or heading.unit or heading.money or heading.price_unit
        ranks = [(name, USUAL_WORD if is_part else 2 * WEAK_WORD)] if is_said and name in reader.kinds else []
    if heading.price_unit:  # `Cost ($/gal)` is a price
        ranks = [("unit_price" if name == "amount" else name, rank) for name, rank in ranks]
    if heading.unit and not heading.money:  # and `Amount (kg)` a quantity
        ranks = [("quantity" if name == "amount" else name, rank) for name, rank in ranks]
    return [
        (name, rank)
        for name, rank in ranks
        if name in reader.kinds and (rank < OUR_NAME or _fits(name, heading, reader))
    ]


def _fits(name: str, heading: Heading, reader: Headings) -> bool:
    """A number's header may not say anything that we would then overlook, as in 数量(前年同月) or 圧力(MPa)."""
    kind = reader.kinds[name]
    if kind not in NUMERIC:
        return True
    labels = [heading.unknown_note]
    if name == "quantity":
        # An unknown note is taken for its unit, and reported as one.
        labels = [heading.price_unit, None if reader.lexicon.multiple(heading.money) else heading.money]
    elif kind != "money":
        labels += [heading.unit, heading.price_unit, heading.money]
    return all(takes_label(name, label) or rate_of(name, label, reader.lexicon) for label in labels if label)


def _chosen(cells: dict[int, Heading], reader: Headings, rivals: list[tuple[str, str, str]]) -> dict[str, int]:
    entries: dict[str, list[tuple[tuple[int, bool, int], int]]] = {}
    for at, heading in cells.items():
        for name, rank in _candidates(heading, reader):
            if reader.kinds[name] in NUMERIC and USUAL_WORD <= rank < WEAK_WORD:
                rank = USUAL_WORD  # 購入量 is no better than 使用量, so the user has to choose
            tax = {False: 0, None: 1, True: 2}[heading.includes_tax]
            entries.setdefault(name, []).append(((rank, bool(heading.unknown_note), tax), at))
    chosen = {}
    for name, found in entries.items():
        (best, chosen[name]), *others = sorted(found)
        if others and others[0][0] == best and name != "unit":  # a second 単位 belongs to the price
            rivals.append((name, cells[chosen[name]].text, cells[others[0][1]].text))
    return chosen


def _tidied(columns: dict[str, int], headings: Sequence[Heading]) -> dict[str, int]:
    """Drop the time columns that cannot stand alone or that say less than another."""

    def is_weak(name: str) -> bool:
        return name in columns and dict(headings[columns[name]].ranks)[name] >= WEAK_WORD

    dropped = set()
    if is_weak("date") and "month" in columns:  # the month of use is better than the day of the invoice
        dropped.add("date")
    if "period_end" not in columns and (is_weak("period_start") or {"date", "month"} & set(columns)):
        dropped.add("period_start")
    if "period_start" not in columns and (is_weak("period_end") or {"date", "month"} & set(columns)):
        dropped.add("period_end")
    kept = {name: at for name, at in columns.items() if name not in dropped}
    if "day" in kept and "month" not in kept:
        kept.setdefault("date", kept.pop("day"))
    if "period_end" in kept and "period_start" not in kept:
        kept["date"] = kept.pop("period_end")
    return kept


def _across(
    cells: dict[int, Heading], shared: dict[str, int], reader: Headings
) -> dict[tuple[When | None, str | None], dict[int, Heading]]:
    """The cells that belong to one month or fuel each."""
    is_dated = bool({"date", "month", "period_start", "period"} & set(shared)) and "quantity" in shared
    has_fuels = any(h.fuel and h.is_measure for h in cells.values()) and not {"fuel", "quantity"} <= set(shared)
    if reader.is_purchases and not {"fuel", "quantity"} & set(shared):
        has_fuels = has_fuels or any(_has_fuel_cue(heading) for heading in cells.values())
    times = {} if is_dated else _times({at: h.when for at, h in cells.items() if h.when and h.is_measure})
    across: dict[tuple[When | None, str | None], dict[int, Heading]] = {}
    for at, heading in cells.items():
        if has_fuels and at not in shared.values() and _may_be_fuel(heading):
            heading = replace(heading, fuel=heading.unknown_name, unknown_name=None)
        fuel = heading.fuel if has_fuels else None
        if (at in times or (fuel and not times)) and heading.is_measure and not heading.unknown_name:
            # Two spellings of one fuel may head its quantity and its amount.
            known = reader.lexicon.fuel(fuel) if fuel else None
            across.setdefault((times.get(at), fuel if known in (None, IGNORE) else known), {})[at] = heading
    return across


def _may_be_fuel(heading: Heading) -> bool:
    """Among columns of fuels, one of an unknown fuel must be reported, not passed over."""
    return bool(heading.unknown_name and heading.unit) or _has_fuel_cue(heading)


def _has_fuel_cue(heading: Heading) -> bool:
    name = fold(heading.unknown_name or "")
    return any(name.endswith(cue) or (heading.unit and cue in name) for cue in listed("fuel_cues"))


def _times(written: dict[int, When]) -> dict[int, When]:
    """The finest of the times across, each month with the year that the ones before it imply."""
    months = {at: when for at, when in written.items() if when.month}
    times: dict[int, When] = {}
    last: When | None = None
    label = None
    for at, when in months.items():
        is_implied = when.year is None or (when.year == label and not when.day and not when.is_fiscal)
        label = when.year or label
        if last and last.year and last.month and when.month and is_implied:
            turns = last.month - when.month > 1 and not last.is_fiscal
            when = last._replace(year=last.year + turns, month=when.month, day=None)
        times[at] = last = when
    return times or written


def _time_cell(when: When, across: dict[tuple[When | None, str | None], dict[int, Heading]]) -> dict[str, str]:
    """The time as the cell that a plain table would have had."""
    year = f"{when.year}{'年度' if when.is_fiscal else '年'}" if when.year else ""
    if not when.month:
        return {"calendar_year": year}
    times = {other for other, _ in across if other}
    is_daily = when.day and len({other[:2] for other in times}) < len(times)
    return {"date": f"{year}{when.month}月{when.day}日"} if is_daily else {"month": f"{year}{when.month}月"}
