"""Time the reading of hand-kept workbooks against the time that calamine needs just to load them.

Usage: python -m benchmarks.workbooks
"""

import gc
import math
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook
from xlsxwriter.worksheet import Worksheet

import fuelswitch
from benchmarks.compare import ratio

WORKBOOKS, FISCAL_YEARS, FURNACES = 300, (2022, 2023, 2024, 2025), ("1号炉", "2号炉", "3号炉")
MONTHS = (*range(4, 13), 1, 2, 3)
Filler = Callable[[Worksheet, int, random.Random], int]


def months_across(sheet: Worksheet, year: int, draw: random.Random) -> int:
    """A small form: two rows for each furnace, with totals. Returns the litres of oil in it."""
    litres = 0
    sheet.write_row("A3", ["炉", "燃料", "項目", "単位", *(f"{month}月" for month in MONTHS), "合計"])
    for at, furnace in enumerate(FURNACES):
        used = [draw.randrange(20_000, 40_000) for _ in MONTHS]
        paid = [quantity * draw.randrange(90, 100) for quantity in used]
        sheet.write_row(3 + 2 * at, 0, [furnace, "A重油", "使用量", "L", *used, sum(used)])
        sheet.write_row(4 + 2 * at, 0, [furnace, "A重油", "金額", "円", *paid, sum(paid)])
        litres += sum(used)
    sheet.write("A11", "※金額は税抜")
    return litres


def delivery_book(sheet: Worksheet, year: int, draw: random.Random) -> int:
    """A row for each load, and a total. Returns the litres of oil in it."""
    sheet.write_row("A3", ["納品日", "伝票No", "炉", "品名", "数量(L)", "単価(円/L)", "金額(税抜)", "備考"])
    days = [(month, day, furnace) for month in MONTHS for day in (5, 15, 25) for furnace in FURNACES]
    loads = [(draw.randrange(8_000, 12_000), draw.randrange(90, 100)) for _ in days]
    for at, ((month, day, furnace), (litres, price)) in enumerate(zip(days, loads, strict=True)):
        slip = [f"{year + (month < 4)}/{month}/{day}", f"D{year}-{at}", furnace, "A重油"]
        sheet.write_row(3 + at, 0, [*slip, litres, price, litres * price])
    total = sum(litres for litres, _ in loads)
    sheet.write_row(3 + len(days), 0, ["合計", "", "", "", total])
    return total


def write_portfolio(folder: Path, workbooks: int, fill: Filler) -> float:
    """A workbook for each site, with a titled sheet for each year. Returns the kL of oil in them."""
    (folder / "purchases").mkdir(parents=True)
    (folder / "portfolio.toml").write_text('as_of = 2026-04-10\ntarget_fuel = "lng"\n', encoding="utf-8")
    sites, draw, litres = [f"第{number}工場" for number in range(1, workbooks + 1)], random.Random(1), 0
    register = "".join(f"{site},{furnace}\n" for site in sites for furnace in FURNACES)
    (folder / "furnaces.csv").write_text(f"site_id,furnace_id\n{register}", encoding="utf-8")
    for site in sites:
        with xlsxwriter.Workbook(folder / "purchases" / f"{site}.xlsx") as book:
            for year in FISCAL_YEARS:
                sheet = book.add_worksheet(f"{year}年度")
                sheet.merge_range("A1:F1", f"{site} {year}年度 燃料使用実績")
                litres += fill(sheet, year, draw)
    return litres / 1000


def load(folder: Path) -> None:
    for path in (folder / "purchases").iterdir():
        with CalamineWorkbook.from_path(path) as book:
            for name in book.sheet_names:
                book.get_sheet_by_name(name).to_python()


def seconds(work: Callable[[Path], object], folder: Path) -> float:
    began = time.perf_counter()
    work(folder)
    return time.perf_counter() - began


def compare(title: str, fill: Filler, folder: Path) -> None:
    one, many = folder / "one", folder / "many"
    write_portfolio(one, 1, fill)
    written = write_portfolio(many, WORKBOOKS, fill)
    read = fuelswitch.calculate(many).monthly["quantity"].sum()
    if not math.isclose(read, written, rel_tol=1e-9):
        sys.exit(f"{written} kL were written, but {read} kL read")
    # A run on one workbook stands for the start-up.
    turns = [
        (seconds(load, many), seconds(fuelswitch.calculate, many) - seconds(fuelswitch.calculate, one))
        for _ in range(7)
    ]
    calamine, ours = (statistics.median(own) for own in zip(*turns, strict=True))
    print(f"\n{WORKBOOKS} workbooks of {len(FISCAL_YEARS)} sheets, {title}")
    print(f"  {'calamine, loading only':<28}{calamine:7.2f} s\n  {'fuelswitch, less start-up':<28}{ours:7.2f} s")
    ratio("time against calamine", ours / calamine, 5)


if __name__ == "__main__":
    gc.set_threshold(1_000_000)  # as the command does
    for title, fill in (("months across", months_across), ("delivery books", delivery_book)):
        with tempfile.TemporaryDirectory() as scratch:
            compare(title, fill, Path(scratch))
