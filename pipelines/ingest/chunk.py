"""Files on their way to one Table: each is opened, given a recipe and applied, and those alike are parsed together."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block, Origin, description_of
from fuelswitch.pipelines.ingest.apply.columns import columnar_block
from fuelswitch.pipelines.ingest.apply.files import Applied, origin_of
from fuelswitch.pipelines.ingest.apply.rows import parse_block
from fuelswitch.pipelines.ingest.containers.delimited import read_delimited, read_together, separator_of
from fuelswitch.pipelines.ingest.containers.disk import read_bytes
from fuelswitch.pipelines.ingest.containers.grid import Form, Sheet, Unreadable
from fuelswitch.pipelines.ingest.containers.opening import Text, open_file
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.propose.headings import headings_of
from fuelswitch.pipelines.ingest.propose.names import Location, site_of_file
from fuelswitch.pipelines.ingest.propose.tidy import sole_header, tidy_proposal, tidy_table, untidy_parts
from fuelswitch.pipelines.ingest.propose.workbook import SheetPlan, plan_file
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe
from fuelswitch.pipelines.ingest.table import SOURCE_COLUMNS, Table

Source = dict[str, Any]


@dataclass
class _TidyFile:
    """A file that waits for others with the same header."""

    source: Source
    text: Text
    proposal: Proposal


@dataclass
class Chunk:
    """`numbers` hands out the source numbers of the whole portfolio. With `keeps_plans`, `plans` has each file's."""

    numbers: Iterator[int]
    keeps_plans: bool = False
    rows: int = 0
    plans: dict[str, list[SheetPlan]] = field(default_factory=dict)
    _sources: dict[int, Source] = field(default_factory=dict)
    _tidy: dict[tuple[Context, bytes, str, frozenset[str]], list[_TidyFile]] = field(default_factory=dict)
    _applied: Applied = field(default_factory=Applied)
    _excused: set[str] = field(default_factory=set)

    def add(self, path: Path, name: str, context: Context, recipe: Recipe, *, may_be_empty: bool) -> None:
        source: Source = {"source": next(self.numbers), "source_file": name, "table": context.contract.name}
        self._sources[source["source"]] = source
        self._applied.contract = context.contract
        self._excused |= {name} if may_be_empty else set()
        try:
            data = read_bytes(path)
            source["sha256"] = hashlib.sha256(data).hexdigest()
            opened = open_file(data, context.lexicon.settings.encoding)
            if not isinstance(opened, Text):
                self._add_sheets(source, opened, context, recipe)
            elif recipe.tables or not self._wait_as_tidy(source, opened, context):
                self._add_sheets(source, [Sheet(None, False, opened.grid)], context, recipe)
        except Unreadable as fault:
            self._note(source, context, Doubt(fault.key, fault.details))

    def table(self) -> Table:
        for (context, _, separator, _), files in self._tidy.items():
            for file in self._add_tidy(files, separator, context):
                try:
                    self._add_sheets(file.source, [Sheet(None, False, file.text.grid)], context, Recipe())
                except Unreadable as fault:
                    self._note(file.source, context, Doubt(fault.key, fault.details))
        applied = self._applied
        applied.parse()
        by_source = attrgetter("source")
        for source, origins in groupby(sorted(applied.origins, key=by_source), by_source):
            self._sources[source] |= description_of(list(origins))
        self._note_empty_files(applied.sources_with_rows)
        rows, found = applied.frames()
        return Table(rows, found, pl.DataFrame(list(self._sources.values()), schema=SOURCE_COLUMNS).sort("source"))

    def _note(self, source: Source, context: Context, doubt: Doubt) -> None:
        source["is_noted"] = True
        self._hint(source, context)
        self._applied.note(source["source"], doubt)

    def _hint(self, source: Source, context: Context) -> None:
        if context.is_purchases and "site_hint" not in source:
            place = Location(source["source_file"])
            named = site_of_file(place, context.lexicon)
            is_sure = named in context.lexicon.sites or not context.lexicon.sites
            source["site_hint"] = named if is_sure else context.named("site_id", place.stem) or named

    def _wait_as_tidy(self, source: Source, text: Text, context: Context) -> bool:
        if not (header := sole_header(text.text)):
            return False
        reader, separator = headings_of(context), separator_of(header)
        table = tidy_table(header, separator, reader)
        if not table or not (proposal := tidy_proposal(table, source["source_file"], reader)):
            return False
        key = context, header, separator, frozenset(proposal.table.fields)
        self._tidy.setdefault(key, []).append(_TidyFile(source, text, proposal))
        self.rows += text.height
        return True

    def _add_tidy(self, files: list[_TidyFile], separator: str, context: Context) -> list[_TidyFile]:
        """Apply one recipe to whole columns of all the files. Returns those that turn out not to be tidy."""
        try:
            read = read_together([file.text for file in files], separator) if len(files) > 1 else None
            if read is None and len(files) > 1:
                return [odd for file in files for odd in self._add_tidy([file], separator, context)]
            cells = read[0] if read else read_delimited(files[0].text.text, separator).slice(1)
        except Unreadable:
            return (
                files
                if len(files) == 1
                else [odd for file in files for odd in self._add_tidy([file], separator, context)]
            )
        heights = pl.DataFrame({"height": read[1] if read else [cells.height]}).with_row_index("part")
        places = heights.select("part", source_row=pl.int_ranges(2, pl.col("height") + 2, dtype=pl.UInt32))
        body = cells.rechunk().hstack(places.explode("source_row").drop_nulls())
        origins: list[Origin] = []
        for file in files:
            number, form = file.source["source"], Form("CSV", file.text.encoding, separator)
            origins.append(origin_of(file.proposal, number, number, form, [], file.source["source_file"], context))
        block: Block = columnar_block(body, origins, context)[0]
        rows, _ = parse_block(block, context)
        untidy = untidy_parts(block, body, rows, headings_of(context))
        if untidy:
            rows = rows.filter(~block.cells["part"].is_in(untidy))
        self._applied.add_parsed(rows, [origin for at, origin in enumerate(origins) if at not in untidy])
        for at, file in enumerate(files):
            if self.keeps_plans and at not in untidy:
                self.plans[file.source["source_file"]] = [SheetPlan(None, file.text.grid(), [file.proposal])]
            if "site_id" in origins[at].constants:
                file.source["site_hint"] = origins[at].constants["site_id"]
        return [files[at] for at in sorted(untidy)]

    def _add_sheets(self, file: Source, sheets: list[Sheet], context: Context, recipe: Recipe) -> None:
        name = file["source_file"]
        plans = plan_file(sheets, name, recipe.tables, headings_of(context))
        self._hint(file, context)
        if self.keeps_plans:
            self.plans[name] = plans
        tables = []
        for at, plan in enumerate(plans):
            source = file if at == 0 else file | {"source": next(self.numbers), "is_noted": False}
            source["source_sheet"] = plan.name
            self._sources[source["source"]] = source
            for doubt in plan.doubts:
                self._note(source, context, doubt)
            if plan.grid and plan.proposals:
                head = plan.grid.head(200)
                origins = [
                    origin_of(p, source["source"], file["source"], plan.grid.form, head, name, context)
                    for p in plan.proposals
                ]
                tables.append((plan.grid, origins))
                if site := origins[0].constants.get("site_id"):
                    source["site_hint"] = site
                if plan.grid.strays:
                    self._applied.note(
                        source["source"], Doubt("not_read.stray_cells", {"cells": ", ".join(plan.grid.strays)})
                    )
        self.rows += self._applied.add_file(tables, context)

    def _note_empty_files(self, filled: set[int]) -> None:
        files = {source["source_file"] for number, source in self._sources.items() if number in filled}
        for number, source in self._sources.items():
            if number not in filled and not source.get("is_noted"):
                is_excused = source["source_file"] in files or source["source_file"] in self._excused
                self._applied.note(number, Doubt("not_read.no_rows" if is_excused else "unreadable_file.no_rows"))
