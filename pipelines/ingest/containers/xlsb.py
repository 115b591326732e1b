"""Excel binary workbooks (.xlsb). calamine gives the values; what it hides is looked up in the sheet's records.

The record numbers and layouts are those of Microsoft's [MS-XLSB].
"""

import io
import struct
from collections.abc import Iterator
from functools import partial

from python_calamine import CalamineWorkbook

from fuelswitch.pipelines.ingest.containers.grid import Form, Position, Sheet
from fuelswitch.pipelines.ingest.containers.package import Package
from fuelswitch.pipelines.ingest.containers.sheets import (
    Content,
    as_percent,
    find_strays,
    is_percent_format,
    lazy_sheet,
    texts_of,
)

_ROW, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 153, 156, 176, 617
_FILLED_CELLS, _NUMBER_CELLS, _ERROR_CELLS = range(2, 12), (2, 5, 9), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def xlsb_sheets(package: Package) -> list[Sheet]:
    package.check_size()
    records = list(_records(package.part("xl/workbook.bin")))
    form = Form("Excel", counts_from_1904=any(kind == _PROPERTIES and body[0] & 1 for kind, body, _ in records))
    paths, sheets = package.sheet_paths("workbook.bin"), []
    for body in (body for kind, body, _ in records if kind == _SHEET):
        link, end = _string(body, 8)
        name = _string(body, end)[0]
        if "worksheets/" in paths.get(link, ""):
            sheets.append(lazy_sheet(name, form, partial(_content, package, name, paths[link]), is_hidden=body[0] != 0))
    return sheets


def _content(package: Package, name: str, path: str) -> Content:
    data, percent_styles = package.part(path), _percent_styles(package)
    content, row, percentages = Content(), 0, []
    spans: dict[Position, slice] = {}
    for kind, body, span in _records(data):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            content.merged.append(((top, left), (bottom, right)))
        elif kind in _FILLED_CELLS:
            at = row, int.from_bytes(body[:4], "little")
            spans[at] = span
            if kind in _ERROR_CELLS:
                content.texts[at] = _ERRORS.get(body[8], "#N/A")
            elif kind in _NUMBER_CELLS and int.from_bytes(body[4:7], "little") in percent_styles:
                percentages.append(at)
    content.strays = find_strays(spans)
    for at in sorted(content.strays, reverse=True):
        data = data[: spans[at].start] + data[spans[at].stop :]
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(package.with_sheet(path, data) if content.strays else package.data)
    )
    content.rows = texts_of(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
    for row, column in set(percentages).difference(content.strays):
        content.texts[row, column] = as_percent(float(content.rows[row][column]))
    return content


def _percent_styles(package: Package) -> set[int]:
    formats = {9, 10}
    styles: list[int] = []
    for kind, body, _ in _records(package.part("xl/styles.bin") if package.has("xl/styles.bin") else b""):
        if kind == _FORMAT and is_percent_format(_string(body, 2)[0]):
            formats.add(int.from_bytes(body[:2], "little"))
        elif kind == _CELL_STYLES:  # those before it are named styles
            styles = []
        elif kind == _STYLE:
            styles.append(int.from_bytes(body[2:4], "little"))
    return {at for at, number_format in enumerate(styles) if number_format in formats}


def _records(data: bytes) -> Iterator[tuple[int, bytes, slice]]:
    """Each record's number, its body, and where the whole record lies in `data`."""
    start = 0
    while start < len(data):
        kind, at = _varint(data, start)
        size, at = _varint(data, at)
        yield kind, data[at : at + size], slice(start, at + size)
        start = at + size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number written in seven bits to a byte, and the offset after it."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


def _string(body: bytes, at: int) -> tuple[str, int]:
    """A text that follows its length, and the offset after it."""
    end = at + 4 + 2 * max(int.from_bytes(body[at : at + 4], "little", signed=True), 0)
    return body[at + 4 : end].decode("utf-16-le"), end
