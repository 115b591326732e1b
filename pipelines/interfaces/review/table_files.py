"""Adds rows to the register or the sign-offs, in the columns and the format that the user's file has."""

import codecs
import csv
import io
import zipfile
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

import pandera.polars as pa
import polars as pl

from fuelswitch.pipelines.ingest.chunk import Chunk
from fuelswitch.pipelines.ingest.containers.decoding import decoded
from fuelswitch.pipelines.ingest.containers.grid import Grid
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.portfolio import Portfolio
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe, TableRecipe
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.pipelines.interfaces.review.folder import PortfolioFolder
from fuelswitch.pipelines.publish.tables import without_formulas
from fuelswitch.schemas.issues import Refusal

NewRow = Mapping[str, str]


def table_file(folder: PortfolioFolder, contract: pa.DataFrameSchema) -> str:
    return folder.table_file(str(contract.name)) or f"{contract.name}.csv"


def add_rows(
    folder: PortfolioFolder, portfolio: Portfolio, contract: pa.DataFrameSchema, rows: Sequence[NewRow], version: str
) -> None:
    """Nothing is saved unless the reader then finds the old rows and the new ones."""
    name, fields = table_file(folder, contract), list(rows[0])
    context = Context(contract, portfolio.lexicon, Register(), portfolio.settings.currency)
    by_hand = Refusal("review.add_by_hand", name=name, rows="; ".join(", ".join(row.values()) for row in rows[:20]))
    old = folder.read(name)
    with folder.scratch() as scratch:
        scratch.write_bytes(old := old or codecs.BOM_UTF8 + (",".join(fields) + "\r\n").encode())
        before, layouts = _read(scratch, name, context)
        if len(layouts) != 1 or layouts[0][1].header_row is None:
            raise by_hand
        grid, table = layouts[0]
        places = {field: place.columns[0] for field, place in table.fields.items() if place.columns}
        lacking = [field for field in fields if field not in places and any(row[field] for row in rows)]
        headers = dict(enumerate(lacking, grid.width))
        places |= {field: at for at, field in headers.items()}
        cells = [{places[field]: text for field, text in row.items() if text} for row in rows]
        if grid.form.separator:
            new = _longer_text(old, grid, table.header_row or 0, headers, cells)
        elif name.lower().endswith(".xlsx") and _holds_only_values(old):
            new = _longer_workbook(old, grid, table.header_row or 0, headers, cells)
        else:
            raise by_hand
        scratch.write_bytes(new)
        after, _ = _read(scratch, name, context)
        ids = [field for field in fields if field.endswith("_id")]
        added = [tuple(row[field] or None for field in ids) for row in rows]
        if not after.head(before.height).equals(before) or after[before.height :].select(ids).rows() != added:
            raise by_hand
        folder.put(scratch, name, version, replaces=None if grid.form.separator else name)


def _read(path: Path, name: str, context: Context) -> tuple[pl.DataFrame, list[tuple[Grid, TableRecipe]]]:
    chunk = Chunk(count(), keeps_plans=True)
    chunk.add(path, name, context, Recipe(), may_be_empty=True)
    rows = chunk.table().rows.filter(pl.col("fate").is_null()).select(list(context.contract.columns))
    plans = chunk.plans.get(name, [])
    return rows, [(plan.grid, found.table) for plan in plans if plan.grid for found in plan.proposals]


def _longer_text(
    old: bytes, grid: Grid, header_row: int, headers: dict[int, str], cells: list[dict[int, str]]
) -> bytes:
    data, encoding = decoded(old, grid.form.encoding)
    text, written = data.decode(), io.StringIO()
    writer = csv.writer(written, delimiter=grid.form.separator, lineterminator="\r\n" if "\r\n" in text else "\n")
    if headers:
        lines = list(csv.reader(io.StringIO(text), delimiter=grid.form.separator))
        lines[header_row] += [""] * (grid.width - len(lines[header_row])) + list(headers.values())
        writer.writerows(line + [""] * (grid.width + len(headers) - len(line)) for line in lines)
    else:
        written.write(text.rstrip("\r\n") + writer.dialect.lineterminator)
    new = pl.DataFrame({str(at): [row.get(at, "") for row in cells] for at in range(grid.width + len(headers))})
    writer.writerows(new.select(without_formulas(pl.all())).rows())
    # Excel takes UTF-8 for the local code page unless it is marked.
    try:
        return written.getvalue().encode("utf-8-sig" if encoding == "utf-8" else encoding)
    except UnicodeEncodeError:
        return written.getvalue().encode("utf-8-sig")


def _holds_only_values(workbook: bytes) -> bool:
    """openpyxl would lose pictures, charts and the results of formulas."""
    if not zipfile.is_zipfile(io.BytesIO(workbook)):
        return False
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        sheets = (package.read(name) for name in package.namelist() if name.startswith("xl/worksheets/"))
        return not any(mark in sheet for sheet in sheets for mark in (b"<f>", b"<f ", b"<drawing ", b"<extLst"))


def _longer_workbook(
    old: bytes, grid: Grid, header_row: int, headers: dict[int, str], cells: list[dict[int, str]]
) -> bytes:
    import openpyxl

    book, written = openpyxl.load_workbook(io.BytesIO(old), rich_text=True), io.BytesIO()
    last = max(at for at, row in enumerate(grid.rows) if any(row))
    for row, texts in [(header_row, headers), *enumerate(cells, last + 1)]:
        for column, text in texts.items():
            book[grid.sheet].cell(row + 1, column + 1, text).data_type = "s"
    book.save(written)
    return written.getvalue()
