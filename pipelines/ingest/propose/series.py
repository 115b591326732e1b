"""The records that one row holds: a single one in a list, or one for each time, fuel, furnace or site across."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from fuelswitch.pipelines.ingest.lexicon import IGNORE, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.arithmetic import is_sum
from fuelswitch.pipelines.ingest.propose.columns import Column, is_serial
from fuelswitch.pipelines.ingest.propose.figures import Figures, figures_named, figures_of
from fuelswitch.pipelines.ingest.propose.headings import CUE, OWN_WORD, Heading, Headings
from fuelswitch.pipelines.ingest.propose.labels import Labels
from fuelswitch.pipelines.ingest.propose.quantities import mark_parts
from fuelswitch.pipelines.ingest.propose.times_across import Said, doubts_among_times, times_across
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.schemas.words import fold


@dataclass
class Series:
    figures: Figures
    said: Said = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)


@dataclass
class Across:
    """`first_month` is that of months across which have no year of their own."""

    series: list[Series]
    doubts: list[Doubt] = field(default_factory=list)
    first_month: int | None = None
    left_out: list[Column] = field(default_factory=list)

    @property
    def names(self) -> set[str]:
        return {name for series in self.series for name in series.said}


def series_of(columns: list[Column], labels: Labels, reader: Headings, *, has_unit: bool, has_fuel: bool) -> Across:
    """`has_unit` and `has_fuel` say whether anything but the headers gives one."""
    taken = {
        column.at for found in labels.others.values() for column in found if not figures_named(column.heading, reader)
    }
    free = [column for column in columns if column.at not in labels.used | taken]
    free += (
        [] if reader.has_periods else [c for c in columns if c.at in labels.used and figures_named(c.heading, reader)]
    )
    across = Across([])
    mark_parts(free, reader)
    keys = _keys(free, labels, across, reader, has_unit=has_unit, has_fuel=has_fuel) if reader.has_periods else {}
    plain_columns = [column for column in free if column not in keys and column not in across.left_out]
    groups: dict[tuple[object, ...], Series] = {}
    for column, said in keys.items():
        # Two spellings of one fuel may head its quantity and its amount.
        key: tuple[object, ...] = tuple(
            (n, reader.lexicon.fuel(text) or text if n == "fuel" else text) for n, (text, _) in sorted(said.items())
        )
        if key in groups and _is_second_quantity(column, groups[key], said, reader):
            key = (*key, column.at)
        groups.setdefault(key, Series(Figures(), said)).columns.append(column)
    if not groups:
        return Across([Series(figures_of(free, labels, reader, is_across=False, has_unit=has_unit))], across.doubts)
    _share_out(plain_columns, list(groups.values()), reader)
    for series in groups.values():
        series.figures = figures_of(series.columns, labels, reader, is_across=True, has_unit=True)
    whole = [series for series in groups.values() if series.figures.main]
    for series in (series for series in groups.values() if not series.figures.main and whole):
        own = {name: text for name, (text, _) in series.said.items()}.items()
        owners = [other for other in whole if own <= {name: text for name, (text, _) in other.said.items()}.items()]
        shares = _shares(series.columns, owners)
        for owner, share in zip(owners, shares, strict=False):
            owner.columns += share
            owner.figures = figures_of(owner.columns, labels, reader, is_across=True, has_unit=True)
        if owners and not shares and not any("amount" in owner.figures.columns for owner in owners):
            money = series.figures.columns.get("amount", ()) if not series.said.keys() & {*TIME_FIELDS} else ()
            across.doubts += [Doubt("not_read.shared_money", {"source_column": c.heading.text}) for c in money]
    has_cost = any(series.figures.columns.keys() & {"amount", "unit_price"} for series in whole)
    if whole and not has_cost and not whole[0].said.keys() & {*TIME_FIELDS}:
        sums = [c for c in plain_columns if c.counts and "amount" in dict(figures_named(c.heading, reader))]
        across.doubts += [Doubt("not_read.shared_money", {"source_column": c.heading.text}) for c in sums[:1]]
    whole = _without_receipts(whole, across, reader)
    across.series = whole or [series for series in groups.values() if series.figures.columns] or [Series(Figures())]
    return across


def _shares(columns: list[Column], owners: list[Series]) -> list[list[Column]]:
    """Each owner's part of some columns of money: those that follow its quantity, if every owner has some."""
    if len(owners) < 2:
        return [columns] * len(owners)
    starts = [owner.columns[0].at for owner in owners]
    shares = [[c for c in columns if start < c.at < end] for start, end in pairwise([*starts, inf])]
    # ガス代 after the gas is its cost, where the other fuels have theirs by name.
    is_named = all(pattern("gas").search(column.heading.text) for column in columns)
    pairs = zip(shares, owners, strict=True)
    return shares if all(share or (is_named and "amount" in owner.figures.columns) for share, owner in pairs) else []


def _is_second_quantity(column: Column, series: Series, said: Said, reader: Headings) -> bool:
    """Two columns that the user maps to one fuel add up, and so do two tables of one time side by side."""
    own = {figure for figure, _ in figures_named(column.heading, reader)} or {"quantity"}
    is_taken = any(
        own == ({figure for figure, _ in figures_named(c.heading, reader)} or {"quantity"}) for c in series.columns
    )
    is_mapped = "fuel" in said and reader.lexicon.own("fuels", said["fuel"][0]) and said["fuel"] != series.said["fuel"]
    return own == {"quantity"} and is_taken and bool(is_mapped)


def _share_out(plain_columns: list[Column], groups: list[Series], reader: Headings) -> None:
    """Give the columns that stand under no time, fuel or furnace to the records that they are about."""
    owners = {column.at: series for series in groups for column in series.columns}
    repeats = Counter(column.heading.text for column in plain_columns)
    has_one_fuel = len({series.said.get("fuel", ("",))[0] for series in groups}) == 1
    for column in plain_columns:
        names = {name.removesuffix("_part") for name, _ in figures_named(column.heading, reader)}
        if not names or (column.heading.is_total and len(groups) > 1):
            continue
        before = owners.get(column.at - 1)
        if len(groups) == 1:
            groups[0].columns.append(column)
        elif before and "quantity" not in names and (repeats[column.heading.text] > 1 or column.at < max(owners)):
            before.columns.append(column)
            owners[column.at] = before
        elif names <= {"unit_price", "tax_rate_pct", "heating_value", "meter_multiplier"} and has_one_fuel:
            for series in groups:
                series.columns.append(column)


def _keys(
    free: list[Column], labels: Labels, across: Across, reader: Headings, *, has_unit: bool, has_fuel: bool
) -> dict[Column, Said]:
    """The time, fuel, furnace and site that stand over each column of figures."""
    usable = [
        c
        for c in free
        if c.heading.text
        and not c.heading.is_aside
        and (c.is_figure or not c.counts or c.heading.when or c.heading.fuel or c.heading.furnace)
    ]
    # 上期 is a total beside its months, and a time without them.
    has_finer = any(
        c.heading.when and not c.heading.is_total and (c.heading.when.month or c.heading.when.part) for c in usable
    )
    parts = [c for c in usable if not c.heading.is_total or (c.heading.when and c.heading.when.part and not has_finer)]
    named = [
        c for c in parts
        if any(n == "quantity" and rank < CUE for n, rank in figures_named(c.heading, reader))
        and not any(h.when or h.fuel or h.furnace or h.site for _, h in c.path)
    ]  # fmt: skip
    is_dated = bool(labels.fields.keys() & {"date", "month", "period_start", "period"})
    keys: dict[Column, Said] = {column: {} for column in parts}
    times, across.first_month = ({}, None) if is_dated and named else times_across(parts)
    for column in parts:
        keys[column] |= times.get(column, {})
        for row, label in column.path:
            found = {"site_id": label.site, "furnace_id": label.furnace, "fuel": label.fuel}
            for name, text in found.items():
                if text and not (name in labels.fields and (named or name != "furnace_id")):
                    keys[column][name] = text, row
    if reader.is_purchases and not named:
        _add_unknown_names(keys, labels, across, reader)
    if "furnace_id" not in labels.fields and reader.context.register.only_switches_fuel:
        _leave_out_site_power(keys, across, reader)
    if times:
        across.doubts += doubts_among_times(parts, times)
        return {column: said for column, said in keys.items() if column in times}
    if not (has_fuel or has_unit or any(c.heading.unit or c.heading.fuel or "fuel" in keys[c] for c in keys)):
        return {}
    is_owned = any(c.heading.rank("quantity") == OWN_WORD and not said for c, said in keys.items())
    return {} if is_owned else {column: said for column, said in keys.items() if said}


def _add_unknown_names(keys: dict[Column, Said], labels: Labels, across: Across, reader: Headings) -> None:
    """Among columns of fuels or furnaces, one of an unknown name must be reported, not passed over."""
    known = [(column, dict(said)) for column, said in keys.items()]
    for column, said in list(keys.items()):
        for row, label in column.path:
            if not label.unknown_name or label.furnace or label.site or label.fuel or label.when or is_serial(column):
                continue
            siblings = {
                name: [c for c, s in known if name in s and s[name][1] == row]
                for name in ("furnace_id", "site_id", "fuel")
            }
            name = _kind_of_name(label, siblings, labels, reader)
            if name is None or name in said or (label.ranks and (name != "fuel" or label.ranks[0][0] != "quantity")):
                continue
            word = (
                pattern("quantity_words").sub("", label.unknown_name).strip(" _-")
                if label.ranks
                else label.unknown_name
            )
            if (
                not word
                or fold(word) in listed("neutral")
                or (name == "fuel" and not siblings[name] and reader.lexicon.is_plain_gas(word))
            ):
                continue
            if (
                is_sum(column, [c for c in siblings[name] if c.heading.ranks == column.heading.ranks])
                and len(siblings[name]) > 1
            ):
                del keys[column]
            elif any(pattern(kind).search(label.text) for kind in ("other_user", "other_goods", "remainder")):
                key = (
                    "not_read.other_goods"
                    if name == "fuel" and not pattern("other_user").search(label.text)
                    else "not_read.other_user"
                )
                across.doubts.append(Doubt(key, {"names": label.text}))
                across.left_out.append(column)
                del keys[column]
            elif (
                name == "fuel"
                and not _has_fuel_cue(label)
                and (
                    "furnace_id" in said
                    or (len(column.path) == 1 and reader.lexicon.unit(column.heading.unit or "t") == "t")
                )
            ) or (name == "furnace_id" and _is_unlike(column, siblings[name], reader)):
                across.doubts += [Doubt("not_read.fuel_column", {"source_column": label.text})] if column.counts else []
                across.left_out.append(column)
                del keys[column]
            else:
                said[name] = word, row
                continue
            break
    for column, said in list(keys.items()):
        if any(
            text == IGNORE or (name == "fuel" and reader.lexicon.fuel(text) == IGNORE)
            for name, (text, _) in said.items()
        ):
            del keys[column]


def _is_unlike(column: Column, furnaces: list[Column], reader: Headings) -> bool:
    """Whether a column beside those of furnaces lacks their fuel or their unit, as the tonnes produced do."""
    if not furnaces or column.heading.fuel or any(pattern("furnace_value").search(h.text) for _, h in column.path):
        return False
    own, *units = (reader.lexicon.unit(each.heading.unit or "") for each in (column, *furnaces))
    if any(units):
        return not own or own not in units or all(other.heading.fuel for other in furnaces if other.heading.unit)
    return bool(own) or (not column.heading.ranks and all(other.heading.ranks for other in furnaces))


def _without_receipts(whole: list[Series], across: Across, reader: Headings) -> list[Series]:
    """Where a tank's account has the issues to each furnace, they count, and what the tank received does not."""

    def key(series: Series) -> tuple[object, ...]:
        said = {name: text for name, (text, _) in series.said.items() if name != "furnace_id"}
        return tuple(sorted((name, reader.lexicon.fuel(text) or text) for name, text in said.items()))

    issued = {key(series) for series in whole if "furnace_id" in series.said}
    tanks = [
        series
        for series in whole
        if "furnace_id" not in series.said and key(series) in issued and series.figures.main
        if "closing_stock" in series.figures.columns or pattern("receipt").search(series.figures.main.heading.text)
    ]
    across.doubts += [Doubt("not_read.receipts", {"names": ""})] if tanks else []
    money = (column for series in tanks for column in series.figures.columns.get("amount", ()))
    across.doubts += [Doubt("not_read.shared_money", {"source_column": column.heading.text}) for column in money]
    return [series for series in whole if not any(series is tank for tank in tanks)]


def _leave_out_site_power(keys: dict[Column, Said], across: Across, reader: Headings) -> None:
    fuels = {
        column: reader.lexicon.fuel_and_unit(said["fuel"][0])[0] for column, said in keys.items() if "fuel" in said
    }
    power = [c for c, fuel in fuels.items() if fuel == "electricity" and "furnace_id" not in keys[c]]
    if power and len(power) < len(fuels) and not any(reader.lexicon.own("fuels", keys[c]["fuel"][0]) for c in power):
        across.doubts.append(Doubt("not_read.site_power", {"names": power[0].heading.text}))
        across.left_out += power
        for column in power:
            del keys[column]


def _kind_of_name(label: Heading, siblings: dict[str, list[Column]], labels: Labels, reader: Headings) -> str | None:
    name = plain(label.unknown_name or "")
    if "fuel" not in labels.fields and _has_fuel_cue(label) and not pattern("furnace_value").search(name):
        return "fuel"
    if "furnace_id" not in labels.fields and pattern("furnace_value").search(name):
        return "furnace_id"
    if "site_id" not in labels.fields and pattern("site_value").search(name):
        return "site_id"
    return next((kind for kind, columns in siblings.items() if columns), None)


def _has_fuel_cue(heading: Heading) -> bool:
    name = fold(heading.unknown_name or "")
    return any(name.endswith(cue) or (heading.unit and cue in name) for cue in listed("fuel_cues"))
