"""Writing one cell: its type, number format and colour. Text is never taken for a formula, a number or a link."""

from datetime import date
from typing import Any, Literal

from fuelswitch.schemas.messages import Language, say

Style = Literal["text", "prose", "count", "amount", "quantity", "factor", "fine", "date", "month"]
Role = Literal["plain", "input", "formula", "fixed", "choice", "header", "title", "heading", "note"]

_STYLES: dict[Style, dict[str, object]] = {
    "text": {"align": "left", "indent": 1},
    "prose": {"align": "left", "indent": 1, "text_wrap": True},
    "count": {"num_format": "0"},
    "amount": {"num_format": "#,##0.0"},
    "quantity": {"num_format": "#,##0.000"},
    "factor": {"num_format": "0.00##"},
    "fine": {"num_format": "0.000000"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left", "indent": 1},
    "month": {"num_format": "yyyy-mm", "align": "left", "indent": 1},
}
LINE_HEIGHT = 16
_RULED = {"border": 1, "border_color": "#C8CCD0", "valign": "top"}
# Yellow, green and blue mean what they mean in the Ministry's tool.
_ROLES: dict[Role, dict[str, object]] = {
    "plain": _RULED,
    "input": _RULED | {"bg_color": "#FFF6C2"},
    "choice": _RULED | {"bg_color": "#D5EDCB"},
    "formula": _RULED | {"bg_color": "#E1EEFA"},
    "fixed": _RULED | {"bg_color": "#E7E7E7", "italic": True},
    "header": _RULED | {"bg_color": "#1F3A5F", "font_color": "#FFFFFF", "bold": True, "text_wrap": True},
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True},
    "note": {"valign": "top"},
}


class _EmptyText(str):
    """XlsxWriter caches a result equal to "" as a number without digits, which a viewer may show as 0."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return other is self


class CellWriter:
    """One workbook, in one language and currency."""

    def __init__(self, book: Any, lang: Language, currency: str) -> None:
        self.book, self.lang = book, lang
        # The Ministry's sheet counts in thousands of yen.
        self.money_scale = 1000 if currency == "JPY" else 1
        self.money = say("workbook.thousand_yen", lang) if currency == "JPY" else currency
        self._formats: dict[tuple[Style, Role], Any] = {}

    def word(self, key: str, /, **details: object) -> str:
        return say(f"workbook.{key}", self.lang, money=self.money, **details)

    def format(self, style: Style, role: Role) -> Any:
        if (style, role) not in self._formats:
            self._formats[style, role] = self.book.add_format(_STYLES[style] | _ROLES[role])
        return self._formats[style, role]

    def sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(self.word(f"sheet.{name}"))
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.hide_gridlines(2)
        return sheet

    def value(self, sheet: Any, row: int, column: int, value: object, style: Style, role: Role = "plain") -> None:
        look = self.format(style, role)
        if value is None:
            sheet.write_blank(row, column, None, look)
        elif isinstance(value, bool):
            sheet.write_string(row, column, self.word("yes" if value else "no"), look)
        elif isinstance(value, str):
            sheet.write_string(row, column, value, look)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, look)
        else:
            sheet.write_number(row, column, value, look)

    def formula(self, sheet: Any, row: int, column: int, formula: str, published: object, style: Style) -> None:
        """`published` is what a viewer that does not recalculate shows."""
        cached = _EmptyText() if published is None else published
        sheet.write_formula(row, column, formula, self.format(style, "formula"), cached)
