"""The time cells of one row, put together into the days that the row covers."""

import re
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from fuelswitch.pipelines.ingest.lexicon import Lexicon, plain
from fuelswitch.pipelines.ingest.recipes.recipe import YEAR_FIELDS
from fuelswitch.pipelines.ingest.values.dates import Expected, When, ends_of, part_span, readings

_LONGEST_DAYS = 1100  # three years on one row
EXPECTED: dict[str, Expected] = {"month": "month", "period": "month", "quarter": "month"}
EXPECTED |= {"fiscal_year": "year", "calendar_year": "year", "year": "year"}
# 2024/25, 2024年度 and 2025年3月期 say for themselves when they start.
_SAYS_ITS_START = re.compile(r"[0-9]\s*[-/–]\s*[0-9]|年度|期")
Span = tuple[str, date, date]


class BadTime(Exception):
    def __init__(self, name: str, key: str) -> None:
        super().__init__(key)
        self.name, self.key = name, key


@dataclass(frozen=True)
class RowTime:
    """Reads the time cells of one row. `orders` are the ones that its file's dates leave possible."""

    lexicon: Lexicon
    cells: dict[str, str]
    orders: str
    counts_from_1904: bool
    first_month: int  # that of the year which a bare month belongs to, or 0
    lacks_years: bool  # then a year only completes a month, and a row that has lost its month is not the whole year
    years: str  # what the recipe says that a bare year is

    def when(self, name: str, text: str, expected: Expected) -> When:
        if name == "quarter" and plain(text) in ("1", "2", "3", "4"):
            return When(None, part=int(plain(text)), parts=4)
        when, settings = self._as_written(name, text, expected), self.lexicon.settings
        if self.years == "fiscal" and when.year and not when.month and name != "calendar_year":
            when = when._replace(is_fiscal=True)
        if self.years == "calendar" and name != "fiscal_year":
            when = when._replace(is_fiscal=False)
        is_shifted = settings.fiscal_year_named_for == "end" and settings.fiscal_year_start_month > 1
        if is_shifted and when.year and (when.is_fiscal or name == "fiscal_year") and not _SAYS_ITS_START.search(text):
            return when._replace(year=when.year - 1)
        return when

    def _year_around(self, name: str) -> When:
        """The year for a time that has none."""
        column = next((n for n in ("calendar_year", "fiscal_year", "year", "month") if n in self.cells), name)
        if column == name:
            raise BadTime(name, "bad_date.no_year")
        year = self.when(column, self.cells[column], "month" if column == "month" else "year")
        if column == "month" and not year.year:
            return self.dated(column, year)
        if not year.year:
            raise BadTime(name, "bad_date.no_year")
        return year._replace(is_fiscal=year.is_fiscal or column == "fiscal_year")

    def _as_written(self, name: str, text: str, expected: Expected) -> When:
        found = readings(text, expected, self.lexicon.as_of.year, self.counts_from_1904)
        fitting = {order: when for order, when in found.by_order.items() if order in self.orders} or found.by_order
        if len(set(fitting.values())) == 1:
            return next(iter(fitting.values()))
        if found.usual_order in fitting and "mixed" not in self.orders:
            return fitting[str(found.usual_order)]
        raise BadTime(name, "bad_date.order" if fitting else "bad_date.text")

    def dated(self, name: str, when: When) -> When:
        """A month or day with its calendar year, which may stand in another column or in a title."""
        start = self.lexicon.settings.fiscal_year_start_month
        if when.year is None:
            year = self._year_around(name)
            is_fiscal, first = year.is_fiscal, 0 if "calendar_year" in self.cells else self.first_month
            if not year.year or not when.month:
                raise BadTime(name, "bad_date.no_year")
            if first and is_fiscal and first < start <= when.month:  # January to December of an April year
                raise BadTime(name, "bad_date.fiscal_order")
            if year.month and not is_fiscal and not first:  # a bill of January may list a day in December
                return when._replace(year=year.year + round((year.month - when.month) / 12))
            turns = when.month < first or (is_fiscal and when.month < start and first < start)
            return when._replace(year=year.year + turns)
        return when._replace(year=when.year + (when.is_fiscal and (when.month or 12) < start))

    def span(self, name: str, when: When) -> Span:
        start = self.lexicon.settings.fiscal_year_start_month
        if when.part:
            around = when if when.year else self._year_around(name)
            dated = when._replace(year=around.year, is_fiscal=when.is_fiscal or around.is_fiscal)
            if not (dated.is_fiscal or start == 1 or self.years or "calendar_year" in self.cells):
                raise BadTime(name, "bad_date.which_year")
            return "period", *part_span(dated, start)
        if when.month is None and when.year:
            is_fiscal = when.is_fiscal or name == "fiscal_year" or start == 1
            if not is_fiscal and name != "calendar_year" and not self.years:
                raise BadTime(name, "bad_date.which_year" if name in ("year", "period") else "bad_date.text")
            first = date(when.year, start if is_fiscal else 1, 1)
            last = date.fromordinal(first.replace(year=first.year + 1).toordinal() - 1)
            return "fiscal_year" if is_fiscal else "period", first, last
        year, month, day, *_ = self.dated(name, when)
        try:
            first = date(year or 0, month or 0, 1 if day is None else day)
        except ValueError:
            raise BadTime(name, "bad_date.text") from None
        return (
            ("date", first, first)
            if day
            else ("month", first, first.replace(day=monthrange(first.year, first.month)[1]))
        )

    def between(self, name: str, first: When, last: When, end_name: str) -> Span:
        if first.month is None or last.month is None:
            raise BadTime(name if first.month is None else end_name, "bad_date.text")
        start = self.span(name, first)[1]
        if last.year is None:
            last = last._replace(year=start.year + (last.month < start.month))
        end = self.span(end_name, last)[2]
        if not 0 <= (end - start).days <= _LONGEST_DAYS:
            raise BadTime(end_name, "bad_date.backwards" if end < start else "bad_date.too_long")
        return "period", start, end

    def cell(self, name: str, expected: Expected) -> Span:
        ends = ends_of(self.cells[name])
        if len(ends) == 2:
            return self.between(name, self.when(name, ends[0], "day"), self.when(name, ends[1], "day"), name)
        when = self.when(name, ends[0], expected)
        if when.part:
            return self.span(name, when)
        if name == "month" and when.month:
            day = plain(self.cells.get("day", "")).removesuffix("日")
            if day and not (day.isascii() and day.isdigit() and len(day) < 3):
                raise BadTime("day", "bad_date.text")
            when = when._replace(day=int(day) if day else None)
        if (expected == "year" and when.month) or (name in ("date", "month") and not when.month and not when.is_fiscal):
            raise BadTime(name, "bad_date.text")
        return self.span(name, when)

    def period(self, columns: Sequence[str]) -> Span:
        """The period, else the finest time that the row has."""
        ends = ("period_start", "period_end")
        if all(name in self.cells for name in ends):
            first, last = (self.when(name, self.cells[name], "day") for name in ends)
            return self.between(ends[0], first, last, ends[1])
        if "period" in self.cells and len(ends_of(self.cells["period"])) == 2:
            return self.cell("period", "day")
        has_half = any(name in self.cells for name in ends)
        for name in ("date", "month") if has_half else ("date", "month", "period", "quarter", *YEAR_FIELDS):
            if name in self.cells and not (self.lacks_years and name in YEAR_FIELDS):
                if name == "month" and self.lacks_years and "date" in columns:
                    break
                if (
                    name == "month"
                    and "day" in columns
                    and "day" not in self.cells
                    and not self.cells.keys() & YEAR_FIELDS
                ):
                    break
                return self._back_by_days(self.cell(name, EXPECTED.get(name, "day")))
        blank = next((name for name in (*(ends if has_half else ()), *columns) if name not in self.cells), "month")
        raise BadTime(blank, "missing_value.blank")

    def _back_by_days(self, span: Span) -> Span:
        """A closing date and a count of days make a period."""
        if span[0] != "date" or "days" not in self.cells:
            return span
        count = re.fullmatch(r"([0-9]{1,4})(?:\.0+)?\s*(?:日間?|days?)?", plain(self.cells["days"]))
        if not count or int(count[1]) > _LONGEST_DAYS:
            raise BadTime("days", "bad_number.text")
        return ("period", span[2] - timedelta(int(count[1]) - 1), span[2]) if int(count[1]) else span
