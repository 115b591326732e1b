"""What portals send under the name .xls: a web page with tables, or an Excel 2003 XML workbook."""

import re
from functools import partial
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, fromstring

from fuelswitch.pipelines.ingest.containers.grid import MAX_COLUMNS, UNCALCULATED, Form, Position, Sheet, Unreadable
from fuelswitch.pipelines.ingest.containers.sheets import (
    Content,
    as_percent,
    cell_text,
    is_percent_format,
    lazy_sheet,
    reporting_damage,
)

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_UNSEEN = ("script", "style", "title", "xml", "rt")
_BLOCKS = ("p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6")
_LONGEST_SPAN = 5_000


def markup_sheets(text: str, encoding: str) -> list[Sheet]:
    if re.search(r"<(\w+:)?Workbook\b", text[:2000]):
        return _xml_sheets(text)
    opened, closed = (len(re.findall(f"<{slash}table\\b", text, re.IGNORECASE)) for slash in ("", "/"))
    if not opened:
        raise Unreadable("no_html_table")
    if closed < opened and not re.search("</(table|body|html)>", text[-200:], re.IGNORECASE):
        raise Unreadable("cut_off")
    return [lazy_sheet(None, Form("HTML", encoding), partial(_page_content, text))]


def _page_content(text: str) -> Content:
    page = _Page()
    page.feed(text)
    page.close()
    page.end_cell()
    return page.content


class _Page(HTMLParser):
    """Lays a page out as Excel does: its tables one under another, and each line of other text in column A."""

    def __init__(self) -> None:
        super().__init__()
        self.content = Content()
        self._row, self._column = -1, 0
        self._span: Position | None = None  # the rows and columns of the open cell
        self._covered_to: dict[int, int] = {}  # for each column, the last row that a cell above covers
        self._words: list[str] = []
        self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN or (self._is_unseen and tag not in ("body", "table"))
        self._break_at(tag)
        if tag == "tr":
            self._row, self._column = self._row + 1, 0
        elif tag in ("td", "th"):
            self._row = max(self._row, 0)
            while self._covered_to.get(self._column, -1) >= self._row:
                self._column += 1
            spans = {name: int(value) for name, value in attrs if value and re.fullmatch("[1-9][0-9]{0,5}", value)}
            self._span = min(spans.get("rowspan", 1), _LONGEST_SPAN), min(spans.get("colspan", 1), MAX_COLUMNS)

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = self._is_unseen and tag not in _UNSEEN
        self._break_at(tag)
        if tag == "table":
            self._covered_to.clear()
            # A range that claims more rows than its table has must not spill into the next.
            self.content.merged = [(first, (min(row, self._row), col)) for first, (row, col) in self.content.merged]

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._words.append(data)

    def _break_at(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th") or (tag in _BLOCKS and not self._span):
            self.end_cell()
        elif tag in _BLOCKS:
            self._words.append(" ")

    def end_cell(self) -> None:
        text = cell_text(" ".join("".join(self._words).split()))
        if self._span:
            first, (height, width) = (self._row, self._column), self._span
            last = self._row + height - 1, self._column + width - 1
            self._covered_to |= dict.fromkeys(range(first[1], last[1] + 1), last[0])
            self._column += width
            if text and last != first:
                self.content.merged.append((first, last))
        else:
            self._row += bool(text)
            first = self._row, 0
        if text:
            self.content.texts[first] = text
        self._words, self._span = [], None


def _xml_sheets(text: str) -> list[Sheet]:
    if "Workbook>" not in text[-200:]:
        raise Unreadable("cut_off")
    with reporting_damage():
        book = fromstring(text.lstrip())
    formats = ((style.get(f"{_SS}ID"), code) for style in book.iter(f"{_SS}Style") for code in style)
    percent_styles = {
        style for style, code in formats if is_percent_format(code.get(f"{_SS}Format", "").replace("Percent", "%"))
    }
    return [
        lazy_sheet(
            sheet.get(f"{_SS}Name"),
            Form("Excel XML"),
            partial(_xml_content, sheet, percent_styles),
            is_hidden="Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", ""),
        )
        for sheet in book.iterfind(f"{_SS}Worksheet")
    ]


def _xml_content(sheet: Element, percent_styles: set[str | None]) -> Content:
    content, top = Content(), 0
    for row in sheet.iter(f"{_SS}Row"):
        top, left = int(row.get(f"{_SS}Index", top + 1)) - 1, 0
        for cell in row.iterfind(f"{_SS}Cell"):
            left = int(cell.get(f"{_SS}Index", left + 1)) - 1
            last = top + int(cell.get(f"{_SS}MergeDown", 0)), left + int(cell.get(f"{_SS}MergeAcross", 0))
            if text := _xml_text(cell, is_percent=cell.get(f"{_SS}StyleID") in percent_styles):
                content.texts[top, left] = text
                if last != (top, left):
                    content.merged.append(((top, left), last))
            left = last[1] + 1
        top += 1 + int(row.get(f"{_SS}Span", 0))
    return content


def _xml_text(cell: Element, *, is_percent: bool) -> str:
    data = cell.find(f"{_SS}Data")
    if data is None:
        return UNCALCULATED if cell.get(f"{_SS}Formula") else ""
    kind, text = data.get(f"{_SS}Type"), "".join(data.itertext())
    if kind == "Number" and text.strip():
        return as_percent(float(text)) if is_percent else cell_text(float(text))
    return text.partition("T")[0] if kind == "DateTime" else cell_text(text)
