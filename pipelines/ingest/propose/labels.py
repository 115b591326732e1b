"""Which field each column of labels is: by the user's word, then by what its cells hold, then by its header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fuelswitch.pipelines.ingest.apply.places import quantity_in
from fuelswitch.pipelines.ingest.context import NUMERIC
from fuelswitch.pipelines.ingest.lexicon import IGNORE, pattern, plain
from fuelswitch.pipelines.ingest.propose.columns import Column, is_weak
from fuelswitch.pipelines.ingest.propose.headings import CUE, OUR_NAME, OWN_WORD, WEAK_WORD, Heading, Headings
from fuelswitch.pipelines.ingest.propose.time_columns import kind_of_times, settle_times
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.pipelines.ingest.terms.charges import charge_kind
from fuelswitch.schemas.words import fold

_BY_VALUES = 3 * WEAK_WORD


@dataclass
class Labels:
    """`fields` has each field's column; `others` every column that could be that field, for tables side by side."""

    fields: dict[str, Column] = field(default_factory=dict)
    others: dict[str, list[Column]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def used(self) -> set[int]:
        return {column.at for column in self.fields.values()}


def labels_of(columns: list[Column], reader: Headings) -> Labels:
    entries: dict[str, list[tuple[tuple[int, int, int], Column]]] = {}
    first_headed = next((column.at for column in columns if column.heading.text), len(columns))
    last_headed = max((column.at for column in columns if column.heading.text), default=len(columns))
    for column in columns:
        heading = column.heading
        if (heading.is_total and column.is_figure) or (
            heading.is_aside and (not heading.unknown_name or reader.lexicon.own("columns", heading.text) == IGNORE)
        ):
            continue
        by_header = {name: rank for name, rank in heading.ranks if _is_label(name, reader) and rank != CUE}
        is_said = OWN_WORD in by_header.values() or ("_" in heading.text and heading.text in by_header)
        proved = set() if is_said else set(_proved(column, by_header, reader))
        if column.at > last_headed + 1 or (not heading.text and column.at > max(first_headed, last_headed)):
            proved &= {"unit"}  # a list of names to the right of the table is not part of it
        for name in {*by_header, *proved}:
            is_refuted = (
                name not in proved and proved and name in ("fuel", "furnace_id", "site_id", "charge_type", *TIME_FIELDS)
            )
            is_refuted = is_refuted and not (name == "charge_type" and any(map(charge_kind, list(column.counts)[:30])))
            is_refuted = is_refuted or (
                name not in proved and by_header[name] > OWN_WORD and _cannot_be(name, column, reader)
            )
            if not is_refuted:
                rank = by_header.get(name, _BY_VALUES)
                entries.setdefault(name, []).append(
                    (
                        (
                            rank > OUR_NAME and name not in proved,
                            rank,
                            -_variety(name, column, reader) if rank == _BY_VALUES else 0,
                        ),
                        column,
                    )
                )
    has_money = any(column.heading.money or column.heading.rank("amount") is not None for column in columns)
    if not has_money and any(_names_figures(column, reader) for _, column in entries.get("charge_type", ())):
        del entries["charge_type"]
    labels = Labels()
    for name, found in entries.items():
        (best, labels.fields[name]), *others = found = sorted(found, key=lambda entry: entry[0])
        labels.others[name] = [column for _, column in found]
        is_rival = others and others[0][0] == best and best[1] < _BY_VALUES and name not in ("unit", "charge_type")
        if is_rival and others[0][1].cells != found[0][1].cells and len(others[0][1].path) < 2:
            labels.doubts.append(rivals(name, found[0][1], others[0][1]))
    if reader.has_periods:
        settle_times(labels.fields, columns, reader)
        labels.doubts = [doubt for doubt in labels.doubts if doubt.field in labels.fields]
    return labels


def _names_figures(column: Column, reader: Headings) -> bool:
    """Whether labels of charges stand beside one such as 使用量, and so say what each row's figures are."""
    named = (name for text in column.counts for name, _ in reader.of(text).ranks)
    return column.heading.text != "charge_type" and "quantity" in named


def _cannot_be(name: str, column: Column, reader: Headings) -> bool:
    """Whether the cells belie the header: `Item` may head the names of figures, and `Main meter` quantities."""
    if name in ("unit", "fuel") and reader.has_periods and column.share(lambda text: reader.of(text).when) > 0.9:
        return True  # the word in the corner names a row of the header
    if name == "day":
        return column.is_figure and any(number % 1 or number > 31 for number in column.numbers if number)
    if name in ("meter_id", "submeter_of"):
        return (
            column.is_figure
            and len(column.counts) == len(column.cells) > (name == "meter_id") * 11 + 1
            and "_" not in column.heading.text
        )

    def is_figure(text: str) -> bool:
        label = reader.of(text)
        return not label.fuel and (label.is_aside or any(not _is_label(name, reader) for name, _ in label.ranks))

    may_name_figures = name in ("fuel", *TIME_FIELDS) or is_weak(column, name)
    return reader.is_purchases and may_name_figures and len(column.counts) < 30 and column.share(is_figure) > 0.6


def _variety(name: str, column: Column, reader: Headings) -> int:
    """How many of a field's values a column has: a column of kinds may name one fuel, and the next one all."""
    said = {"fuel": "fuel", "furnace_id": "furnace", "site_id": "site", "unit": "unit"}.get(name, "text")
    return len({getattr(reader.of(text), said) for text in column.counts} - {None})


def rivals(name: str, first: Column, second: Column) -> Doubt:
    a, b = first.heading.text, second.heading.text
    details = {"name": name, "source_column": a, "other": b, "line": toml_line(b, "ignore")}
    return Doubt("missing_column.rivals", details, name)


def _is_label(name: str, reader: Headings) -> bool:
    return name in ("day", "days") or reader.kinds.get(name, "number") not in NUMERIC


def _proved(column: Column, by_header: dict[str, int], reader: Headings) -> Iterator[str]:
    """The fields whose values a column holds. One cell may hold several, as `1号炉 A重油(L)` does."""
    heading, lexicon = column.heading, reader.lexicon
    if not reader.has_periods or not column.counts or (heading.when and column.is_figure):
        return
    # `Delivered to` is no end of a period.
    if any(by_header[name] < WEAK_WORD or kind_of_times(column, reader) for name in by_header.keys() & {*TIME_FIELDS}):
        return
    if column.is_figure and not by_header:
        is_code = heading.unknown_name and not heading.says_something and len(column.counts) > 1
        if is_code and all(len(text) > 2 and text in lexicon.furnaces for text in column.counts):
            yield "furnace_id"
        return
    is_passive = pattern("passive").search(heading.text) and not pattern("issue").search(heading.text)
    if is_passive or len(column.counts) > 2000 or by_header.keys() & {"invoice_id"}:
        return
    of = reader.of
    furnaces = column.share(lambda text: of(text).furnace or reader.context.own_furnace(text))
    exact = sum(plain(text) in lexicon.furnaces for text in column.counts if not text.isdigit())
    if (furnaces > 0.4 or exact > 1) and not (
        heading.rank("site_id") is not None and column.share(lambda t: of(t).site and not _names_both(of(t))) > 0.5
    ):
        yield "furnace_id"
    if column.share(lambda text: of(text).site) > 0.5 and not (
        furnaces > 0.4 and column.share(lambda t: plain(t) in lexicon.furnaces) > 0.5
    ):
        yield "site_id"
    if not reader.is_purchases:
        return

    def is_subject(text: str) -> bool:
        is_other = pattern("other_goods").search(text) or pattern("charge").search(text)
        return not (of(text).is_aside or of(text).is_total or of(text).ranks or is_other)

    is_list_of_goods = len(column.counts) < 12 and column.counts.total() * 2 > len(column.cells)

    def is_fuel(text: str) -> bool:  # ガス代 names a figure, and leaves it to the title to say which gas
        is_gas = lexicon.is_plain_gas(text) and not any(rank == CUE for _, rank in of(text).ranks)
        is_product = is_list_of_goods and not pattern("company").search(plain(text))
        is_item = (is_product or quantity_in(text, lexicon)) and lexicon.fuel_in(text)
        is_named = of(text).site or (of(text).furnace and not of(text).fuel)  # Asphalt Plant, Coke Oven
        return bool(lexicon.fuel_and_unit(text)[0] or is_gas or (not is_named and (of(text).fuel or is_item)))

    def is_unit(text: str) -> object:
        return lexicon.unit(text) or (text[0] > "9" and (lexicon.money(text) or pattern("ratio_unit").search(text)))

    fuels = column.share(is_fuel)
    is_bill = _lists_charges(column)
    half = 0.5 * column.share(lambda text: is_subject(text) or of(text).fuel)
    if fuels > half or (fuels and (is_bill or (fuels == half and is_list_of_goods))):
        yield "fuel"
    elif column.share(is_unit) > 0.5:
        if any(lexicon.unit(text) and (len(text) > 1 or text in "Ltℓｔ㍑㎏㎥㎘l") for text in column.counts):
            yield "unit"
        elif all(lexicon.money(text) for text in column.counts) and "unit" not in by_header:
            yield "currency"
    elif is_bill or (len(column.counts) > 1 and column.share(pattern("charge").search) > 0.3 and not fuels):
        yield "charge_type"


def _names_both(label: Heading) -> bool:
    return bool(label.site and label.furnace) and label.site != label.furnace


def _lists_charges(column: Column) -> bool:
    kinds = {charge_kind(text) for text in column.counts} if len(column.counts) < 30 else set()
    return len(kinds - {None, "tier", "other", "total"}) > 1 and column.share(charge_kind) > 0.6


def looks_like(column: Column, names: set[str], reader: Headings) -> str | None:
    """The field that a column which is not read may be, where the figures would be wrong without it."""
    header, lexicon = fold(column.heading.text), reader.lexicon
    if reader.has_periods and not names & ({*TIME_FIELDS} - {*YEAR_FIELDS}):
        has_year, kind = bool(names & {*YEAR_FIELDS}), kind_of_times(column, reader)
        if kind and (not has_year or (kind not in YEAR_FIELDS and len(column.counts) > 3)):
            return "fiscal_year" if kind == "year" else kind
        if pattern("time").search(header) and not has_year:
            return "period"
    if "site_id" in reader.kinds and "site_id" not in names and not lexicon.settings.defaults.site_id:
        is_named = pattern("site").search(header) or column.share(pattern("site_value").search) > 0.5
        if is_named or column.share(lambda text: not text.isdigit() and plain(text) in lexicon.sites) > 0.5:
            return "site_id"
    if reader.is_purchases and "furnace_id" not in names:
        is_named = bool(pattern("furnace").search(header)) and not re.search("[0-9]", header)
        if is_named or column.share(pattern("furnace_value").search) > 0.5:
            return "furnace_id"
    return None
