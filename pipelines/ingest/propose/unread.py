"""Columns that are not read, but that would change the figures if they are what they look like."""

from collections import Counter
from collections.abc import Iterator

from fuelswitch.pipelines.ingest.lexicon import IGNORE, pattern, plain
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import CUE, Headings
from fuelswitch.pipelines.ingest.propose.labels import looks_like
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.schemas.inputs import FUEL_SPECS, PRICES
from fuelswitch.schemas.words import fold, nearest

# Beside others of their kind, these are left out on purpose.
_SPARE = (
    *(*TIME_FIELDS, "days", "tax_amount", "meter_reading", "previous_reading", "meter_multiplier", "charge_type"),
    *("opening_stock", "closing_stock", "used_quantity", "unit", "tax_basis"),
)


def doubts_about(unread: list[Column], names: set[str], reader: Headings, *, is_across: bool) -> Iterator[Doubt]:
    """`names` are the fields that the table has, or that a sure title gives."""
    for column in (column for column in unread if column.counts and column.heading.text):
        heading = column.heading
        if reader.lexicon.own("columns", heading.text) == IGNORE:
            continue
        if doubt := _about_side_table(column, names, reader):
            yield doubt
        elif heading.is_aside or heading.is_total:
            continue
        elif heading.ranks and (heading.ranks[0][1] != CUE or column.is_figure):
            name = heading.ranks[0][0]
            is_spare = (name in _SPARE and reader.has_periods) or (
                is_across and name in ("quantity", "amount", "unit_price")
            )
            if name not in names and not is_spare and (heading.ranks[0][1] != CUE or name == "heating_value"):
                yield _about_column("not_read.column", heading.text, name)._replace(field=None)
        elif likely := looks_like(column, names, reader):
            yield _about_column("missing_column.unrecognised", heading.text, likely)
        elif near := _misspelt(heading.text, names, reader):
            yield _about_column("not_read.column", heading.text, near)._replace(field=None)


def _about_side_table(column: Column, names: set[str], reader: Headings) -> Doubt | None:
    """Unread, a column of target fuels leaves the default, and one of furnaces or years lets a row apply to all."""
    table, header = reader.context.contract.name, column.heading.text
    lacks_target = "target_fuel" in reader.kinds and "target_fuel" not in names
    if lacks_target and pattern("to_come").search(header) and any(map(reader.lexicon.fuel, column.counts)):
        return _about_column("not_read.column", header, "target_fuel")._replace(field=None)
    if table in (PRICES.name, FUEL_SPECS.name) and pattern("furnace").search(fold(header)):
        return Doubt("not_read.furnace_column", {"source_column": header})
    if table == FUEL_SPECS.name and not names & {"valid_from", "valid_to"} and pattern("time").search(fold(header)):
        return Doubt("not_read.time_column", {"source_column": header})
    return None


def _about_column(key: str, header: str, name: str) -> Doubt:
    return Doubt(key, {"name": name, "source_column": header, "line": toml_line(header, name)}, name)


def _misspelt(header: str, names: set[str], reader: Headings) -> str | None:
    if reader.is_purchases and len(fold(header)) < 6:
        return None
    name = nearest(header, reader.context.contract.columns, cutoff=0.82)
    return name if name not in names else None


def telling_column(body: Body, candidates: list[Column]) -> Column | None:
    """A column of a few labels that tells apart rows which are otherwise of one site, fuel and time."""
    kept = [index for index in body.kept if body.has_figure(index)]
    names = [name for name in body.fields if name not in ("invoice_id", "unit", "price_unit", "currency", "tax_basis")]
    keys = list(zip(*(body.of(name) for name in names), strict=True)) or [()] * len(body.lines)
    counts = Counter(keys[index] for index in kept)
    if len(counts) < 2 or sum(count for count in counts.values() if count > 1) < 0.8 * len(kept):
        return None
    for column in candidates:
        texts = body.texts(column.at)
        labels = {texts[index] for index in kept}
        is_label = not column.is_figure or pattern("account").search(plain(column.heading.text))
        is_few = "" not in labels and 1 < len(labels) <= max(counts.values()) * 2
        if is_label and is_few and len({(keys[index], texts[index]) for index in kept}) >= 0.95 * len(kept):
            return column
    return None
