"""Excel workbooks (.xlsx). calamine gives the values; what it hides is looked up in the sheet's XML."""

import io
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fuelswitch.pipelines.ingest.containers.grid import UNCALCULATED, Form, Position, Sheet
from fuelswitch.pipelines.ingest.containers.package import Package
from fuelswitch.pipelines.ingest.containers.sheets import (
    Content,
    as_percent,
    find_strays,
    is_compact,
    is_percent_format,
    lazy_sheet,
    texts_of,
)

_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
# A cell outside both A1:AZ9999 and A1:ZZ999. A sheet without one is small, whatever it holds.
_DISTANT = re.compile(rb' r="[A-Z](?:[0-9]{5}|[A-Z](?:[A-Z]|[0-9]{5}|(?<!A.)[0-9]{4}))')
_FILLED = re.compile(rb'<c [^>]*?\br="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>(?!</)')
_CELL = re.compile(rb'<c (?=[^>]*?\br="([A-Z]{1,3})([0-9]+)")([^>]*)(?<!/)>(.*?)</c>', re.DOTALL)
_VALUE = re.compile(rb"<v(?: [^>]*)?>([^<]+)")
_FORMULA = rb"<f(?:>[^<]*+</f>| [^>]*+(?:(?<=/)>|>[^<]*+</f>)|/>)\s*+"
_ANY_FORMULA = re.compile(_FORMULA)
_WITHOUT_RESULT = re.compile(_FORMULA + rb"(?!<v(?: [^>/]*)?>[^<]|<is>)")
_WITH_RESULT = re.compile(_FORMULA + rb"<v(?: [^>/]*)?>(?!0?<)")
_ERROR = re.compile(rb' t="e"')
_NOT_A_NUMBER = re.compile(rb'\bt="(?!n")')


def xlsx_sheets(package: Package) -> list[Sheet]:
    package.check_size()
    book = ElementTree.fromstring(package.part("xl/workbook.xml"))
    settings = {name: value in ("1", "true") for element in book for name, value in element.items()}
    form = Form("Excel", counts_from_1904=settings.get("date1904", False))
    workbook = _Workbook(package, recalculates=settings.get("fullCalcOnLoad", False))
    paths, sheets = package.sheet_paths("workbook.xml"), []
    for sheet in book.iterfind("{*}sheets/*"):
        name = sheet.get("name", "")
        path = paths.get(next(value for key, value in sheet.items() if key.endswith("}id")), "")
        if path and not re.search("(chart|dialog|macro)sheets/", path):
            is_hidden = sheet.get("state", "visible") != "visible"
            sheets.append(lazy_sheet(name, form, partial(workbook.content, name, path), is_hidden=is_hidden))
    return sheets


class _Workbook:
    """`recalculates` says that the program which wrote the workbook left its formulas for Excel to calculate."""

    def __init__(self, package: Package, *, recalculates: bool) -> None:
        self._package, self._recalculates = package, recalculates

    @cached_property
    def _values(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._package.data))

    @cached_property
    def _percent_style(self) -> re.Pattern[bytes] | None:
        return _percent_style(self._package.part("xl/styles.xml")) if self._package.has("xl/styles.xml") else None

    def content(self, name: str, path: str) -> Content:
        xml = self._package.part(path)
        if prefix := _PREFIX.search(xml, 0, 500):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        strays = _strays(xml)
        if strays:
            xml = _CELL.sub(lambda cell: b"" if _position(cell[1], cell[2]) in strays else cell[0], xml)
        values = (
            CalamineWorkbook.from_filelike(io.BytesIO(self._package.with_sheet(path, xml))) if strays else self._values
        )
        sheet = values.get_sheet_by_name(name)
        rows = texts_of(sheet.to_python(skip_empty_area=False))
        return Content(rows, dict(self._misleading(xml)), sheet.merged_cell_ranges or [], strays)

    def _misleading(self, xml: bytes) -> Iterator[tuple[Position, str]]:
        """The true texts of cells whose value misleads: an error looks blank, and 55% looks like 0.55."""
        for at, about, value in _cells_with(self._percent_style, xml):
            if value and not _NOT_A_NUMBER.search(about):
                yield at, as_percent(float(value))
        for at, _, value in _cells_with(_ERROR, xml):
            yield at, value.decode() or "#N/A"
        # Some programs write 0 as the result of every formula.
        has_only_zeros = self._recalculates and not _WITH_RESULT.search(xml)
        for at, about, _ in _cells_with(_ANY_FORMULA if has_only_zeros else _WITHOUT_RESULT, xml):
            if not _NOT_A_NUMBER.search(about):
                yield at, UNCALCULATED


def _strays(xml: bytes) -> set[Position]:
    filled = _FILLED.findall(xml) if _DISTANT.search(xml) else []
    rows, columns = {digits for _, digits in filled}, {letters for letters, _ in filled}
    if is_compact([int(digits) - 1 for digits in rows], [_column_number(letters) for letters in columns]):
        return set()
    return find_strays([_position(*at) for at in filled])


def _cells_with(mark: re.Pattern[bytes] | None, xml: bytes) -> Iterator[tuple[Position, bytes, bytes]]:
    """The position, attributes and value of each cell in whose XML `mark` is found."""
    for found in mark.finditer(xml) if mark else ():
        start = xml.rfind(b"<c ", max(found.start() - 300, 0), found.end())
        if start >= 0 and (cell := _CELL.match(xml, start)) and cell.end() >= found.end():
            value = _VALUE.search(cell[4])
            yield _position(cell[1], cell[2]), cell[3], value[1] if value else b""


def _position(letters: bytes, digits: bytes) -> Position:
    return int(digits) - 1, _column_number(letters)


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _percent_style(xml: bytes) -> re.Pattern[bytes] | None:
    """A pattern for the attribute of cells that are formatted as percentages, or None if no style is."""
    if not (b"%" in xml or b'numFmtId="9"' in xml or b'numFmtId="10"' in xml):
        return None
    styles = ElementTree.fromstring(xml)
    own = {f.get("numFmtId") for f in styles.iterfind("{*}numFmts/*") if is_percent_format(f.get("formatCode", ""))}
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
    numbers = [b"%d" % at for at, style in cell_styles if style.get("numFmtId") in {"9", "10", *own}]
    return re.compile(b' s="(?:%s)"' % b"|".join(numbers)) if numbers else None
