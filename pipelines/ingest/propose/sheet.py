"""The tables of one sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import polars as pl

from fuelswitch.pipelines.ingest.apply.columns import is_columnar
from fuelswitch.pipelines.ingest.containers.grid import Grid, Row, rows_of
from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.finishing import finished
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.layout import Layout, layout_of
from fuelswitch.pipelines.ingest.propose.lines import Line, line_of, names_labels
from fuelswitch.pipelines.ingest.propose.names import Location, sheet_label
from fuelswitch.pipelines.ingest.propose.regions import Region, regions_of
from fuelswitch.pipelines.ingest.propose.sections import sections_of, with_caption
from fuelswitch.pipelines.ingest.propose.tables import tables_of
from fuelswitch.pipelines.ingest.propose.titles import legend_in, noted_in, stated_in, time_named
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import Span
from fuelswitch.schemas.words import vocabulary

# A longer list is judged by its ends, and by one row for each label in it.
WHOLE_ROWS = 3000
_HEAD_ROWS, _TAIL_ROWS, _MOST_LABELS = 400, 50, 300
_FOOTNOTE_ROWS = 8


@dataclass(frozen=True)
class Outline:
    """A sheet's regions. They are of a sample of its rows if it `is_sampled`."""

    grid: Grid
    regions: list[Region]
    is_sampled: bool


def outline_of(grid: Grid, reader: Headings, *, may_sample: bool = True, ignored: Sequence[int] = ()) -> Outline:
    is_sampled = may_sample and grid.height > WHOLE_ROWS
    rows = _sample(grid) if is_sampled else enumerate(grid.rows)
    if ignored:
        rows = (
            (at, tuple("" if column in ignored else text for column, text in enumerate(cells))) for at, cells in rows
        )
    return Outline(
        grid, regions_of([line_of(at, cells, reader) for at, cells in rows if any(cells)], reader), is_sampled
    )


def _sample(grid: Grid) -> Iterator[tuple[int, Row]]:
    cells, words = grid.cells, vocabulary("marks")["patterns"]
    wanted = [pl.int_range(_HEAD_ROWS, eager=True), pl.int_range(grid.height - _TAIL_ROWS, grid.height, eager=True)]
    for column in cells:
        is_number = column.slice(_HEAD_ROWS, 200).drop_nulls().cast(pl.Float64, strict=False).is_not_null().mean() or 0
        if is_number == 1 and not column.has_nulls():
            continue
        firsts = column.arg_unique()
        if len(firsts) > _MOST_LABELS:
            texts = column.gather(firsts)
            is_odd = texts.is_null() | texts.str.contains(f"{words['maybe_total']}|{words['note']}|^#")
            firsts = firsts.filter(is_odd).head(WHOLE_ROWS)
        wanted.append(firsts.cast(pl.Int64))
    numbers = pl.concat(wanted).unique().sort()
    return zip(numbers, rows_of(cells[numbers]), strict=True)


def proposals_for(
    outline: Outline, place: Location, reader: Headings, ignored: Sequence[int] = ()
) -> tuple[list[Proposal], list[Doubt]]:
    """The sheet's tables, and the warnings about what was left out beside them."""
    proposals, skipped = _proposals(outline, place, reader)
    tables = [found.table for found in proposals]
    is_by_row = any(t.drop_rows or t.total_rows for t in tables) or any(
        d.rows and d.is_error for p in proposals for d in p.doubts
    )
    if outline.is_sampled and tables and (is_by_row or len(tables) > 1 or not is_columnar(tables[0])):
        return _proposals(outline_of(outline.grid, reader, may_sample=False, ignored=ignored), place, reader)
    if outline.is_sampled:  # a sample does not add up to a total
        proposals = [replace(p, doubts=tuple(d for d in p.doubts if d.key != "total_mismatch")) for p in proposals]
    return proposals, skipped


def _proposals(outline: Outline, place: Location, reader: Headings) -> tuple[list[Proposal], list[Doubt]]:
    proposals, skipped = [], []
    for region, stated in _titled(outline.regions, place, reader):
        has_fuel = not reader.is_purchases or bool(reader.lexicon.furnaces) or _has_fuel(stated, place, reader)
        has_commas = outline.grid.form.separator == ","
        layout = layout_of(region, reader, has_unit="unit" in stated, has_fuel=has_fuel, has_commas=has_commas)
        sections, own = list(sections_of(region.body, layout.labels, reader)), []
        for captions, first, end in sections:
            stated = with_caption(stated, captions, reader) | ({"has_others": "yes"} if len(sections) > 1 else {})
            above, lines = captions or region.header, region.body[first:end]
            start = above[-1].row + 1 if above else lines[0].row
            rows = Span(
                start, None if region.is_last and end == len(region.body) else lines[-1].row if lines else start
            )
            if _is_of_something_else(stated, layout, bool(captions) or region.follows, reader):
                title = (captions or region.titles or region.header or lines)[-1 if captions or region.follows else 0]
                skipped.append(Doubt("not_read.other_table", {"names": title.texts[0]}, rows=(title.row,)))
            else:
                tables = tables_of(layout, layout.body[first:end], rows, stated, reader)
                titles = (*(text for line in captions or region.titles[-2:] for text in line.texts), place.sheet or "")
                is_of_use = any(map(pattern("use_word").search, titles))
                own += [replace(found, is_of_use=is_of_use) for found in finished(tables, lines, stated, place, reader)]
        proposals += _with_unplaced_rows(own, sections[-1].captions if len(sections) > 1 else [])
    return proposals, skipped


def _titled(regions: list[Region], place: Location, reader: Headings) -> Iterator[tuple[Region, dict[str, str]]]:
    """Each region with what its titles, those before them and the sheet's notes say."""
    has_others = len(regions) > 1
    tail = (line for region in regions for line in region.body[-_FOOTNOTE_ROWS:])
    notes = [line.cells for line in tail if not line.figures and len(line.texts) < 3]
    noted = noted_in(notes) | legend_in(notes, reader) | _of_sheet_name(place, reader)
    noted |= {"has_others": "yes"} if has_others else {}
    stated: dict[str, str] = {}
    for region, after in zip_longest(regions, regions[1:]):
        if region.follows:
            stated = with_caption(stated, region.titles, reader)
        else:
            stated = noted | stated_in([line.cells for line in region.titles], reader, has_others=has_others)
            if has_others and reader.is_purchases:
                # Its last titles are the first table's own, as many as the next table has.
                count = max(len(after.titles) if after and after.follows else 0, 1)
                stated = with_caption(stated, region.titles[-count:], reader)
        corner, titled = _in_corner(region, reader), reader.of(stated.get("time", "")).when
        is_nearer = "time" in corner and titled and not titled.year
        yield region, corner | stated | ({"time": corner["time"]} if is_nearer else {})


def _has_fuel(stated: dict[str, str], place: Location, reader: Headings) -> bool:
    is_named = any(map(reader.lexicon.fuel_in, (place.stem, place.sheet or "")))
    return is_named or bool(
        stated.keys() & {"fuel", "titled_fuel", "remarked_fuel", "money"} or reader.lexicon.settings.defaults.fuel
    )


def _of_sheet_name(place: Location, reader: Headings) -> dict[str, str]:
    label = sheet_label(place.sheet or "") if reader.is_purchases else ""
    said = stated_in([(label,)], reader, has_others=False) if label else {}
    return {name: said[name] for name in ("measure", "unit", "money") if name in said}


def _in_corner(region: Region, reader: Headings) -> dict[str, str]:
    """What the header says over the labels, where it may also be a title: a year, a furnace, a fuel or a unit."""
    if not reader.has_periods or not region.header:
        return {}
    edge = min((at for line in region.body[:6] for at in line.figures), default=1) or 1
    cells = [text for line in region.header for text in line.cells[:edge] if text and not reader.of(text).ranks]
    names = ["time", "furnace_id", "titled_fuel", "unit", "site_id"]
    corner, *rest = region.header[0].texts
    label, has_times = reader.of(corner), sum(bool(reader.of(text).when) for text in rest[:4]) > 2
    if (
        edge == len(region.header) == 1
        and has_times
        and not names_labels(label, reader)
        and (label.fuel or label.is_aside)
    ):
        cells, names = [corner], [*names, "measure", "money", "tax_basis"]  # `Gas cost ($)` is the block's whole title
    said = stated_in([tuple(cells)], reader, has_others=False) if cells else {}
    top = time_named(region.header[0].texts, reader.lexicon) if len(region.header) > 1 else None
    return ({"time": top} if top else {}) | {name: said[name] for name in names if name in said}


def _is_of_something_else(stated: dict[str, str], layout: Layout, is_captioned: bool, reader: Headings) -> bool:
    """Whether the titles say so, and the columns do not say otherwise."""
    if "total" in stated or stated.get("measure") != "aside":
        return "total" in stated
    mains = [series.figures.main for series in layout.across.series if series.figures.main]
    is_worded = any(
        pattern("use_word").search(main.heading.text) or (main.heading.fuel and main.heading.unit) for main in mains
    )
    unit = layout.labels.fields.get("unit")
    has_units = bool(unit and unit.share(lambda text: reader.lexicon.unit(text) not in (None, "t")))
    return (is_captioned and not is_worded) or not (is_worded or has_units)


def _with_unplaced_rows(proposals: list[Proposal], captions: list[Line]) -> list[Proposal]:
    """Rows above the first caption of a site or furnace are not known to be another's."""
    if not captions or not proposals:
        return proposals
    first, last = proposals[0].table, proposals[-1].table
    is_unplaced = "furnace_id" in last.fields and "furnace_id" not in first.fields
    sites = {found.table.fields["site_id"].text for found in proposals if found.table.rows != first.rows}
    is_unplaced |= (
        proposals[0].is_site_guessed and any(not found.is_site_guessed for found in proposals) and bool(sites)
    )
    if not is_unplaced or first.rows == last.rows:
        return proposals
    doubt = Doubt("missing_column.group_row", {"hint": captions[-1].texts[0]})
    return [
        replace(found, doubts=(*found.doubts, doubt)) if found.table.rows == first.rows else found
        for found in proposals
    ]
