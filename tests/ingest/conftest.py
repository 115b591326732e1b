import io
from dataclasses import dataclass
from datetime import date
from itertools import count

import openpyxl
import polars as pl
import pytest

from fuelswitch.pipelines.ingest import Portfolio, open_portfolio, read_purchases
from fuelswitch.schemas.issues import worded


@dataclass
class Read:
    portfolio: Portfolio
    rows: pl.DataFrame
    findings: pl.DataFrame
    sources: pl.DataFrame

    def good(self, *columns):
        rows = self.rows.filter(pl.col("fate").is_null()).sort("source", "source_row", maintain_order=True)
        rows = rows.with_columns(pl.col(pl.Date).cast(pl.String), pl.col(pl.Float64).round(9))
        return rows[columns[0]].to_list() if len(columns) == 1 else rows.select(columns).rows()

    @property
    def keys(self):
        return self.findings["message_key"].to_list()

    @property
    def fates(self):
        return self.rows["fate"].to_list()

    @property
    def message(self):
        return "\n".join(worded(self.findings, "en")["message"])


@pytest.fixture
def folder(tmp_path):
    """Writes a portfolio: purchases.csv from text, or files by name."""
    numbers = count()

    def write(files, toml=""):
        path = tmp_path / str(next(numbers))
        files = files if isinstance(files, dict) else {"purchases.csv": files}
        for name, content in {"portfolio.toml": toml, **files}.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(folder):
    """Reads a portfolio's purchases, or the side table that is named."""

    def run(files, toml="", table=None):
        portfolio = open_portfolio(folder(files, toml), as_of=date(2026, 6, 10))
        tables = [portfolio.tables[table]] if table else list(read_purchases(portfolio))
        parts = (pl.concat(getattr(t, part) for t in tables) for part in ("rows", "findings", "sources"))
        result = Read(portfolio, *parts)
        assert worded(result.findings, "ja")["message"].null_count() == 0
        rejected = set(result.rows.filter(fate="rejected")["source"])
        assert rejected <= set(result.findings.filter(severity="error")["source"]), "a rejection has its finding"
        return result

    return run


@pytest.fixture
def plant(read):
    """Reads one file of a site with two kilns, from its text or its lines."""

    def run(text, recipe=None, *, may_ask=False):
        text = text if isinstance(text, str) else "\n".join(text)
        files = {"furnaces.csv": "site,furnace\nLeeds,Kiln 1\nLeeds,Kiln 2\n", "purchases/Leeds.csv": text}
        result = read(files | ({"recipes/leeds.toml": recipe} if recipe else {}))
        assert may_ask or "rejected" not in result.fates, result.message
        return result

    return run


@pytest.fixture
def workbook():
    """The bytes of a workbook from {sheet: rows}; `edit` may change it before it is saved."""

    def make(sheets, edit=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        content = io.BytesIO()
        book.save(content)
        return content.getvalue()

    return make
