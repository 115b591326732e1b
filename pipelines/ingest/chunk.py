"""Files on their way to one Table. Those of one layout are parsed and checked together."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.containers.delimited import read_together, separator_of
from fuelswitch.pipelines.ingest.containers.disk import read_bytes
from fuelswitch.pipelines.ingest.containers.grid import Form, Grid, Unreadable
from fuelswitch.pipelines.ingest.containers.opening import Text, open_file
from fuelswitch.pipelines.ingest.shapes.blocks import Origin, block_of
from fuelswitch.pipelines.ingest.shapes.doubts_around import doubts_around
from fuelswitch.pipelines.ingest.shapes.given import given_for
from fuelswitch.pipelines.ingest.shapes.headings import Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS, Layout
from fuelswitch.pipelines.ingest.shapes.names import Place, site_of_file
from fuelswitch.pipelines.ingest.shapes.row_marks import merged_sums
from fuelswitch.pipelines.ingest.shapes.sections import Section, sections_of
from fuelswitch.pipelines.ingest.sheet_choice import chosen_sheets
from fuelswitch.pipelines.ingest.table import SOURCE_COLUMNS, Table, row_schema
from fuelswitch.pipelines.ingest.values.rows import parse_block
from fuelswitch.schemas.issues import finding, gathered

_SMALL_BYTES = 1_000_000
_NUMBER_CELL = re.compile(rb'(?:^|[,;\t|])"?-?[0-9][-0-9.,/]*"?(?:[,;\t|\r\n]|$)')


@dataclass
class _Text:
    """A small text file that waits for others with the same header."""

    source: dict[str, Any]
    text: bytes
    encoding: str


@dataclass
class _Group:
    origins: list[Origin] = field(default_factory=list)
    bodies: list[pl.DataFrame] = field(default_factory=list)


class Chunk:
    """`numbers` hands out the source numbers of the whole portfolio."""

    def __init__(self, reader: Headings, numbers: Iterator[int]) -> None:
        self._reader, self._numbers = reader, numbers
        self._sources: dict[int, dict[str, Any]] = {}
        self._findings: list[pl.DataFrame] = []
        self._waiting: dict[bytes, list[_Text]] = {}
        self._groups: dict[tuple[Layout, frozenset[str]], _Group] = {}
        self._excused: set[str] = set()
        self.rows = 0

    def add(self, path: Path, name: str, *, may_be_empty: bool) -> None:
        source: dict[str, Any] = {
            "source": next(self._numbers),
            "source_file": name,
            "table": self._reader.contract.name,
        }
        if self._reader.is_purchases:
            source["site_hint"] = site_of_file(Place(name), self._reader.lexicon)
        if may_be_empty:
            self._excused.add(name)
        self._sources[source["source"]] = source
        try:
            data = read_bytes(path)
            source["sha256"] = hashlib.sha256(data).hexdigest()
            opened = open_file(data, self._reader.lexicon.settings.encoding)
            if not isinstance(opened, Text):
                self._add_grids(source, [sheet.grid() for sheet in opened])
                return
            text = _Text(source, opened.text, opened.encoding)
            if len(text.text) < _SMALL_BYTES and (header := _sole_header(text.text)):
                self._waiting.setdefault(header, []).append(text)
                self.rows += text.text.count(b"\n")
            else:
                self._add_text(text)
        except Unreadable as fault:
            self._note(source, fault.key, **fault.details)

    def table(self) -> Table:
        for texts in self._waiting.values():
            for text in [] if len(texts) > 1 and self._add_together(texts) else texts:
                self._add_text(text)
        parts = [pl.DataFrame(schema=row_schema(self._reader.contract))]
        for (layout, _), group in self._groups.items():
            block = block_of(layout, group.origins, group.bodies, self._reader)
            if block.cells.height:
                rows, found = parse_block(block, self._reader)
                parts.append(rows)
                self._findings.append(found)
            self._describe(layout, group.origins)
        rows = pl.concat(parts)
        self._note_empty_files(rows)
        found = gathered(self._findings).sort("source", "source_row", maintain_order=True)
        return Table(rows, found, pl.DataFrame(list(self._sources.values()), schema=SOURCE_COLUMNS).sort("source"))

    def _note(self, source: dict[str, Any], key: str, **details: str) -> None:
        source["is_noted"] = True
        self._findings.append(finding(key, source=source["source"], **details))

    def _add_text(self, text: _Text) -> None:
        try:
            self._add_grids(text.source, [Text(text.text, text.encoding).grid()])
        except Unreadable as fault:
            self._note(text.source, fault.key, **fault.details)

    def _add_grids(self, file: dict[str, Any], grids: list[Grid]) -> None:
        sheets = chosen_sheets(grids, file["source_file"], self._reader)
        names = tuple(sheet.grid.sheet or "" for sheet in sheets if sheet.sections)
        for at, (grid, sections, key, details) in enumerate(sheets):
            source = file if at == 0 else file | {"source": next(self._numbers), "is_noted": False}
            source["source_sheet"] = grid.sheet
            self._sources[source["source"]] = source
            if key:
                self._note(source, key, **details)
            for section in sections:
                place = Place(file["source_file"], grid.sheet, names)
                group, origin = self._origin(section, place, grid.form, source["source"], file["source"])
                body = grid.cells.slice(section.start, section.end - section.start)
                body = body.with_row_index("source_row", section.start + 1)
                marks = merged_sums(grid, section.layout) | {"origin": pl.lit(origin, pl.UInt32)}
                group.bodies.append(body.with_columns(**marks))
                self.rows += body.height * len(section.layout.series)

    def _add_together(self, texts: list[_Text]) -> bool:
        """Parse files of one plain header in one call. False if each needs a look of its own."""
        separator = separator_of(texts[0].text)
        try:
            read = read_together([text.text for text in texts], separator)
        except Unreadable:
            return False
        sections = sections_of(read[0].head(read[1][0]), self._reader) if read else []
        if not read or len(sections) != 1 or sections[0].start != 1:
            return False
        section, (cells, heights) = sections[0], read
        is_dated = section.layout.names & set(TIME_COLUMNS)
        if (
            section.layout.is_wide
            or section.stated
            or section.doubts
            or not is_dated
            or not section.layout.names & {"quantity"}
        ):
            return False
        for text in texts:
            number, form = text.source["source"], Form("CSV", text.encoding, separator)
            group, last = self._origin(section, Place(text.source["source_file"]), form, number, number)
        files = pl.DataFrame({"height": heights}).with_row_index("origin", last + 1 - len(texts))
        places = files.select("origin", source_row=pl.int_ranges(1, pl.col("height") + 1, dtype=pl.UInt32)).explode(
            "source_row"
        )
        body = cells.with_columns(places).select("source_row", *cells.columns, "origin")
        group.bodies.append(body.filter(pl.col("source_row") > 1))
        return True

    def _origin(self, section: Section, place: Place, form: Form, source: int, file: int) -> tuple[_Group, int]:
        given = given_for(section.layout, place, section.stated, self._reader)
        doubts = section.doubts + doubts_around(place, section.layout, given, section.stated, self._reader)
        group = self._groups.setdefault((section.layout, frozenset(given).intersection(TIME_COLUMNS)), _Group())
        group.origins.append(Origin(source, file, form, section.start, given, doubts))
        return group, len(group.origins) - 1

    def _describe(self, layout: Layout, origins: list[Origin]) -> None:
        headers = [" ".join(heading.text.split()) for heading in layout.headings]
        used: dict[str, dict[str, None]] = {}
        for at, name in sorted((at, name) for series in layout.series for name, at in series.columns.items()):
            used.setdefault(name, {})[headers[at]] = None
        columns = "\n".join(f"{' / '.join(texts)} → {name}" for name, texts in used.items())
        unused = "\n".join(headers[at] for at in layout.unused if headers[at])
        for origin in reversed(origins):
            shown = {name: value for name, value in origin.given.items() if name not in ("titled_year", "first_month")}
            assumed = "\n".join(f"{name} = {value}" for name, value in (shown | origin.decided).items())
            self._sources[origin.source] |= {
                "read_as": str(origin.form),
                "header_row": origin.header_row,
                "columns": columns,
                "unused_columns": unused,
                "assumed": assumed,
            }

    def _note_empty_files(self, rows: pl.DataFrame) -> None:
        filled = set(rows["source"].unique())
        files = {source["source_file"] for number, source in self._sources.items() if number in filled}
        for number, source in self._sources.items():
            if number not in filled and not source.get("is_noted"):
                is_excused = source["source_file"] in files or source["source_file"] in self._excused
                self._note(source, "not_read.no_rows" if is_excused else "unreadable_file.no_rows")


def _sole_header(text: bytes) -> bytes | None:
    """The first line, if the second and the last hold numbers: then there is no row of units and no footnote."""
    header, _, rest = text.partition(b"\n")
    second, last = rest[:2000].partition(b"\n")[0], rest[-2000:].rstrip().rpartition(b"\n")[2]
    return header if _NUMBER_CELL.search(second) and _NUMBER_CELL.search(last) else None
