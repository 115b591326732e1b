"""OpenDocument workbooks (.ods), read from their XML, since calamine hides their errors and merged cells."""

from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, fromstring

from fuelswitch.pipelines.ingest.containers.grid import (
    MAX_SHEET_CELLS,
    UNCALCULATED,
    Form,
    Sheet,
    Unreadable,
    check_limit,
)
from fuelswitch.pipelines.ingest.containers.package import Package
from fuelswitch.pipelines.ingest.containers.sheets import Content, as_percent, cell_text, lazy_sheet

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


def ods_sheets(package: Package) -> list[Sheet]:
    package.check_size()
    if package.has("META-INF/manifest.xml") and b"encryption-data" in package.part("META-INF/manifest.xml"):
        raise Unreadable("password")
    book = fromstring(package.part("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in book.iterfind(f"*/{_STYLE}style")
        if any(properties.get(f"{_TABLE}display") == "false" for properties in style)
    }
    day_zero = book.find(f"*/*/*/{_TABLE}null-date")
    form = Form("ODS", counts_from_1904=day_zero is not None and "1904" in day_zero.get(f"{_TABLE}date-value", ""))
    return [
        lazy_sheet(
            table.get(f"{_TABLE}name"),
            form,
            partial(_content, table),
            is_hidden=table.get(f"{_TABLE}style-name") in hidden,
        )
        for table in book.iterfind(f"*/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _content(table: Element) -> Content:
    content, top = Content(), 0
    for row in table.iter(f"{_TABLE}table-row"):
        left, height = 0, _count(row, "rows-repeated")
        for cell in row:
            width = _count(cell, "columns-repeated")
            if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
                check_limit("cells", len(content.texts) + height * width, MAX_SHEET_CELLS)
                content.texts |= dict.fromkeys(product(range(top, top + height), range(left, left + width)), text)
                last = top + _count(cell, "rows-spanned") - 1, left + _count(cell, "columns-spanned") - 1
                if last != (top, left):
                    content.merged.append(((top, left), last))
            left += width
        top += height
    return content


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _text(cell: Element) -> str:
    kind = "error" if cell.get(_CALC_TYPE) == "error" else cell.get(f"{_OFFICE}value-type")
    value = cell.get(f"{_OFFICE}value")
    if value and kind in ("float", "currency", "percentage"):
        return as_percent(float(value)) if kind == "percentage" else cell_text(float(value))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "").partition("T")[0]
    paragraphs = cell.findall(f"{_TEXT}p")
    if not paragraphs and kind != "string" and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return cell_text("\n".join(map(_written, paragraphs)) or cell.get(f"{_OFFICE}string-value", ""))


def _written(element: Element) -> str:
    """The text of a paragraph, without the readings that are set above kanji."""
    if element.tag == f"{_TEXT}ruby-text":
        return ""
    inner = "".join(_written(child) + (child.tail or "") for child in element)
    return _SPACES.get(element.tag, "") + (element.text or "") + inner
