"""Which columns date the rows, and how finely."""

import re
from itertools import pairwise

from fuelswitch.pipelines.ingest.lexicon import IGNORE, pattern, plain
from fuelswitch.pipelines.ingest.propose.columns import Column, is_weak
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.pipelines.ingest.values.dates import ends_of, readings

# Fewer distinct times than this do not show that their column dates the rows.
_ENOUGH_TIMES = 3


def time_kind(text: str, reader: Headings) -> str | None:
    """The field that a text would be, if it is a time."""
    this_year, ends = reader.lexicon.as_of.year, ends_of(text)
    when = next(iter(readings(ends[0], "day", this_year).by_order.values()), None)
    if when is None:
        return "day" if re.fullmatch(r"[0-9]{1,2}日(\(.\))?", plain(text)) else None
    if reader.is_figure(text):
        is_recent = when.year and this_year - 12 <= when.year <= this_year + 1
        if not is_recent or re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
            return None
    if re.fullmatch(r"[0-9]{1,2}-[0-9]{1,2}", text):
        return None
    if len(ends) == 2 or when.part:
        return "quarter" if when.part else "period"
    return "date" if when.day else "month" if when.month else "fiscal_year" if when.is_fiscal else "year"


def kind_of_times(column: Column, reader: Headings) -> str | None:
    if column.is_figure and column.heading.says_something:
        return None
    if not (texts := [text for text in list(column.counts)[:60] if not pattern("maybe_total").search(text)]):
        return None
    kinds = [time_kind(text, reader) for text in texts]
    kind = max(kinds, key=kinds.count)
    return kind if kinds.count(kind) > len(kinds) * (0.9 if column.is_figure else 0.5) else None


def settle_times(fields: dict[str, Column], columns: list[Column], reader: Headings) -> None:
    """Keep the time columns that say most, and take one by its values where the headers name none."""
    ends = (column for column in columns if pattern("quarter_end").search(column.heading.text))
    if last_days := next((column for column in ends if kind_of_times(column, reader) == "date"), None):
        for name in TIME_FIELDS:  # a plant's own quarters may not be the portfolio's
            fields.pop(name, None)
        fields["period"] = last_days
        return
    if "period" in fields and (end := _other_end(fields["period"], columns, reader)):
        fields["period_start"], fields["period_end"] = fields.pop("period"), end
    if "year" in fields and pattern("calendar").search(fields["year"].heading.text):
        fields["calendar_year"] = fields.pop("year")
    if (
        "date" in fields
        and ("month" in fields or {"period_start", "period_end"} <= fields.keys())
        and (is_weak(fields["date"], "date") or _has_only_year(fields.get("month"), fields["date"], reader))
    ):
        del fields["date"]  # the month of use is better than the day of the invoice
    for name, other in (("period_start", "period_end"), ("period_end", "period_start")):
        if (
            name in fields
            and other not in fields
            and (is_weak(fields[name], name) or fields.keys() & {"date", "month"})
        ):
            del fields[name]
    if "period_end" in fields and "period_start" not in fields:
        fields["date"] = fields.pop("period_end")
    for name in {"date", "day"} & fields.keys():
        is_bare = fields[name].share(lambda text: re.fullmatch(r"[0-9]{1,2}日?(\(.\))?", plain(text))) > 0.5
        if is_bare != (name == "day") and (is_bare or "month" not in fields):
            fields.setdefault("day" if is_bare else "date", fields.pop(name))
    if "period" in fields and (kind := kind_of_times(fields["period"], reader)) in ("date", "quarter", "fiscal_year"):
        name = _finer_name(kind, fields["period"], reader)
        fields[name] = fields.get(name) or fields["period"]
        del fields["period"]
    if not any(column.heading.when and column.heading.when.day for column in columns):
        _take_times_by_values(fields, columns, reader)
    if "date" in fields and not fields.keys() & {"month", "period", "period_start"}:
        free = (column for column in columns if column not in fields.values() and not column.heading.is_aside)
        if month := next((column for column in free if _is_month_of_use(column, fields["date"], reader)), None):
            fields["month"] = month
            del fields["date"]
    if (
        "date" not in fields
        or fields.keys() & {"period", "period_start"}
        or any(c.heading.rank("meter_reading") for c in columns)
    ):
        fields.pop("days", None)
    elif days := next((column for column in columns if column.heading.rank("days") is not None), None):
        fields["days"] = days


def _has_only_year(month: Column | None, date: Column, reader: Headings) -> bool:
    """Whether the months have a year and the days, such as 4/30, lack one."""

    def has_year(text: str) -> bool:
        return any(when.year for when in readings(text, "month", reader.lexicon.as_of.year).by_order.values())

    is_yearless = date.share(lambda text: re.fullmatch(r"[0-9]{1,2}[/月][0-9]{1,2}日?", plain(text))) > 0.5
    return bool(month and is_yearless and month.share(has_year) > 0.5)


def _is_month_of_use(column: Column, date: Column, reader: Headings) -> bool:
    """Whether a column has the month before each row's date, as that of use is before the invoice's."""
    if column.is_figure or kind_of_times(column, reader) != "month":
        return False

    def months(text: str) -> set[int]:
        found = readings(text, "day", reader.lexicon.as_of.year).by_order.values() if text else ()
        return {when.year * 12 + when.month for when in found if when.year and when.month}

    pairs = [(months(a), months(b)) for a, b in zip(column.cells[:40], date.cells, strict=False) if a and b]
    return len(pairs) > 2 and all(any(month + 1 in later for month in used) for used, later in pairs)


def _finer_name(kind: str, column: Column, reader: Headings) -> str:
    """A spreadsheet stores a month as its first day. A meter is read on it."""
    is_monthly = kind == "date" and len(column.counts) > 2 and column.share(lambda text: text.endswith("-01")) > 0.9
    return "month" if is_monthly and not pattern("read_date").search(column.heading.text) else kind


def _take_times_by_values(fields: dict[str, Column], columns: list[Column], reader: Headings) -> None:
    has_fine = bool(fields.keys() & {*TIME_FIELDS} - {*YEAR_FIELDS})
    has_axis = any(column.heading.when and not column.heading.when.year for column in columns)
    # `Production month` dates the rows, whatever the output beside it is left out for.
    free = [c for c in columns if c not in fields.values() and _may_date(c, has_fine, reader)]
    lacks_year = "month" in fields and all(_is_bare_month(text) for text in fields["month"].counts)
    found = [(kind, column) for column in free if (kind := kind_of_times(column, reader))]
    dates = [column for kind, column in found if kind == "date"]
    ends = next((pair for pair in pairwise(dates) if _are_ends(*pair, reader)), None)
    if ends and (not has_fine or fields.keys() & {*TIME_FIELDS} == {"date"}):  # better than the day of the invoice
        fields.pop("date", None)
        fields["period_start"], fields["period_end"] = ends
        has_fine = True
    for kind, column in found:
        is_first = column.at == next(c.at for c in columns if c.counts)
        if kind in YEAR_FIELDS:
            is_wanted = not fields.keys() & {*YEAR_FIELDS} and (
                has_axis or lacks_year or not column.heading.text or kind != "year"
            )
            if is_wanted and (
                has_axis or has_fine or len(found) > 1 or len(column.counts) > 1 or not column.heading.text
            ):
                fields[kind] = column
        elif kind == "day" or not has_fine:
            is_enough = len(column.counts) >= _ENOUGH_TIMES + bool(fields.keys() & {*YEAR_FIELDS})
            if (is_enough or (not column.heading.text and is_first) or not column.heading.text) and kind not in fields:
                fields[_finer_name(kind, column, reader)] = column
                has_fine = kind != "day"
    if not has_fine and not has_axis and "day" not in fields:
        for column in free:  # months as bare numbers
            run = [text for text in column.counts if text.isdigit()]
            is_year = len(run) == 12 and {int(text) for text in run} == set(range(1, 13))
            is_count = run[:1] == ["1"] and column.heading.text and pattern("serial").search(column.heading.text)
            if is_year and not is_count and not column.heading.says_something:
                fields.setdefault("month", column)


def _may_date(column: Column, is_dated: bool, reader: Headings) -> bool:
    is_ignored = reader.lexicon.own("columns", column.heading.text) == IGNORE
    is_of_other = column.heading.is_aside or column.heading.when
    return not is_of_other or not (is_dated or is_ignored or column.is_figure)


def _is_bare_month(text: str) -> bool:
    return len(re.findall("[0-9]", plain(text))) < 3 and not re.search(r"[A-Za-z]\W*[0-9]", plain(text))


def order_shown_by(columns: list[Column], reader: Headings) -> str | None:
    """The order of day and month, if the dates in columns that are not read allow only one."""
    dates = (text for column in columns if not column.is_figure for text in list(column.counts)[:60])
    slashed = (text for text in dates if re.fullmatch(r"[0-9]{1,2}[/-][0-9]{1,2}[/-][0-9]{4}", text))
    orders = [set(readings(text, "day", reader.lexicon.as_of.year).by_order) for text in slashed]
    possible = set.intersection(*orders) if orders else set()
    return possible.pop() if len(possible) == 1 else None


def _are_ends(start: Column, end: Column, reader: Headings) -> bool:
    """Whether two columns of dates are periods that follow on: each ends about where a later one starts."""

    def days(column: Column) -> list[int]:
        found = (readings(text, "day", reader.lexicon.as_of.year).by_order for text in list(column.counts)[:40])
        return [(w.year or 0) * 372 + (w.month or 0) * 31 + (w.day or 0) for by in found for w in list(by.values())[:1]]

    starts, ends = set(days(start)), days(end)
    follow_on = sum(any(day + gap in starts for gap in range(5)) for day in ends) * 2 > len(ends)
    return end.at - start.at <= 2 and follow_on and bool(ends) and min(ends) - min(starts) > 4


def _other_end(start: Column, columns: list[Column], reader: Headings) -> Column | None:
    """使用期間 over two columns of dates, perhaps with one of ～ between them."""
    for end in columns[start.at + 1 : start.at + 3]:
        if end.heading.text not in ("", "~", "～", "〜", start.heading.text):
            return None
        if any(len(text) > 2 for text in end.counts) and end.cells != start.cells:
            return end if any(time_kind(text, reader) for text in end.counts) else None
    return None
