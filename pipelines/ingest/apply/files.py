"""Applies the recipes of many files, and parses together the records that have the same fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandera.polars as pa
import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block, Origin
from fuelswitch.pipelines.ingest.apply.cells import Extract, extract
from fuelswitch.pipelines.ingest.apply.columns import columnar_block, is_columnar
from fuelswitch.pipelines.ingest.apply.joining import join_values
from fuelswitch.pipelines.ingest.apply.places import constant, is_constant
from fuelswitch.pipelines.ingest.apply.rows import parse_block
from fuelswitch.pipelines.ingest.containers.grid import Form, Grid, Row
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import Span
from fuelswitch.pipelines.ingest.table import row_schema
from fuelswitch.schemas.inputs import FATE, PURCHASES
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.messages import blanks

# A longer list is applied to whole columns. Shorter ones cost less as cells, parsed with the others of their kind.
_COLUMNAR_ROWS = 3000
_LEFT_OUT = pl.Schema({"source": pl.UInt32(), "source_row": pl.UInt32(), "fate": FATE})


def origin_of(
    proposal: Proposal, source: int, file: int, form: Form, head: Sequence[Row], name: str, context: Context
) -> Origin:
    """`head` are the grid's first rows, and `name` is its file's."""
    table = proposal.table
    places = ((field, place) for field, place in table.fields.items() if is_constant(place))
    constants = {field: constant(field, place, head, name, table.sheet, context) for field, place in places}
    return Origin(source, file, form, proposal, constants, list(proposal.doubts))


@dataclass
class _Texts:
    """The records of tables that have the same fields, as a list for each field."""

    origins: list[Origin] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)

    def add(self, found: Extract) -> None:
        self.columns.setdefault("part", []).extend([len(self.origins)] * len(found.records))
        self.origins.append(found.origin)
        for name in ("source_row", *sorted(found.names)):
            self.columns.setdefault(name, []).extend([record.get(name) or None for record in found.records])

    def block(self) -> Block:
        schema = {name: pl.UInt32 if name in ("part", "source_row") else pl.String for name in self.columns}
        return Block(pl.DataFrame(self.columns, schema=schema), self.origins)


@dataclass
class Applied:
    """The records of some files of one table, first as text and after `parse` as rows."""

    contract: pa.DataFrameSchema = field(default_factory=lambda: PURCHASES)
    origins: list[Origin] = field(default_factory=list)
    sources_with_rows: set[int] = field(default_factory=set)
    _texts: dict[tuple[Context, frozenset[str], bool], _Texts] = field(default_factory=dict)
    _blocks: list[tuple[Block, Context]] = field(default_factory=list)
    _left_out: list[tuple[int, int, str]] = field(default_factory=list)
    _rows: list[pl.DataFrame] = field(default_factory=list)
    _findings: list[pl.DataFrame] = field(default_factory=list)
    _notes: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    _needs_sort: bool = False

    def note(self, source: int, doubt: Doubt, row: int | None = None, site: str | None = None) -> None:
        """A finding for each of the doubt's rows, or else one at `row`."""
        numbers: list[int | None] = [at + 1 for at in doubt.rows]
        for number in numbers or [row]:
            self._notes.setdefault(doubt.key, []).append(
                {**doubt.details, "source": source, "source_row": number, "site_id": site}
            )

    def add_parsed(self, rows: pl.DataFrame, origins: list[Origin]) -> None:
        self._rows.append(rows)
        self.origins += origins
        self.sources_with_rows |= {origin.source for origin in origins}

    def add_file(self, tables: Sequence[tuple[Grid, list[Origin]]], context: Context) -> int:
        """Apply the tables of each sheet of one file. Returns the number of records."""
        origins = [origin for _, own in tables for origin in own]
        self.origins += origins
        has_values = any(origin.table.values for origin in origins)
        count, extracts = 0, []
        for grid, own in tables:
            if grid.is_cut_off:
                own[-1].doubts.append(Doubt("unreadable_file.cut_off", rows=(grid.height - 1,)))
            if (
                grid.height > _COLUMNAR_ROWS
                and len(own) == 1
                and not (has_values or grid.merged)
                and is_columnar(own[0].table)
            ):
                count += self._add_columns(grid, own[0], context)
            else:
                extracts += [extract(grid, origin, context) for origin in own]
        join_values(extracts, context)
        used = {(found.origin.source, record["source_row"] - 1) for found in extracts for record in found.records}
        left_out = {(found.origin.source, row): fate for found in extracts for row, fate in found.left_out.items()}
        self._left_out += [
            (source, row + 1, fate) for (source, row), fate in left_out.items() if (source, row) not in used
        ]
        self.sources_with_rows |= {source for source, _ in used}
        self.sources_with_rows |= {found.origin.source for found in extracts if found.values or found.origin.doubts}
        for found in (found for found in extracts if found.records):
            key = context, frozenset(found.names), found.origin.header("unit") is None
            self._texts.setdefault(key, _Texts()).add(found)
            count += len(found.records)
        self._needs_sort |= bool(tables)
        return count

    def _add_columns(self, grid: Grid, origin: Origin, context: Context) -> int:
        span = (origin.table.rows or Span(0)).within(grid.height)
        body = grid.cells.slice(span.start, len(span)).with_row_index("source_row", span.start + 1)
        block, left_out = columnar_block(body.with_columns(part=pl.lit(0, pl.UInt32)), [origin], context)
        self._left_out += [(origin.source, row, fate) for _, row, fate in left_out.iter_rows()]
        self._blocks.append((block, context))
        self.sources_with_rows.add(origin.source)
        return block.cells.height

    def parse(self) -> None:
        order = {origin: at for at, origin in enumerate(self.origins)}
        blocks = [(texts.block(), context) for (context, _, _), texts in self._texts.items()]
        sites: dict[Origin, str | None] = {}
        for block, context in (*self._blocks, *blocks):
            if block.cells.height:
                rows, found = parse_block(block, context)
                self._rows.append(rows.with_columns(table=block.column(block.spread(order.get, pl.UInt32))))
                self._findings.append(found)
                if context.is_purchases and any(origin.doubts for origin in block.origins):
                    named = (
                        pl.DataFrame([block.cells["part"], rows["site_id"]]).unique().filter(pl.col("part").is_unique())
                    )
                    sites |= {block.origins[part]: site for part, site in named.iter_rows()}
        noted = set()
        for origin in self.origins:
            for doubt in origin.doubts:
                # The tables of one sheet share their doubts.
                if (key := (origin.source, doubt.key, doubt.rows, *doubt.details.values())) not in noted:
                    noted.add(key)
                    self.note(origin.source, doubt, origin.header_row, sites.get(origin))

    def frames(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows and the findings, in the order of the files."""
        schema = row_schema(self.contract)
        left_out = [pl.DataFrame(self._left_out, schema=_LEFT_OUT, orient="row")] if self._left_out else []
        rows = pl.concat([pl.DataFrame(schema=schema), *self._rows, *left_out], how="diagonal")
        if self._needs_sort and len(self._rows) + len(left_out) + len(self.origins) > 2:
            order = rows.select(
                pl.arg_sort_by("source", "source_row", *{"table"} & {*rows.columns}, maintain_order=True)
            )
            rows = rows[order.to_series()]
        found = list(self._findings)
        for key, notes in self._notes.items():
            texts = dict.fromkeys({"site_id", *blanks(key), *(name for note in notes for name in note)}, pl.String())
            columns = texts | {"source": pl.UInt32(), "source_row": pl.UInt32()}
            found.append(findings(pl.DataFrame(notes, schema=columns), key))
        return rows.select(*schema), gathered(found).sort("source", "source_row", maintain_order=True)
