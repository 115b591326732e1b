"""Every way that one spelling of a date, month or year can be read. Which of them holds is for its column to decide."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from fuelswitch.pipelines.ingest.lexicon import meanings, plain

FIRST_YEAR, LAST_YEAR = 1950, 2099
Expected = Literal["day", "month", "year"]

_ERAS = {"令和": 2018, "令": 2018, "r": 2018, "平成": 1988, "平": 1988, "h": 1988, "昭和": 1925, "昭": 1925, "s": 1925}
_ERA = re.compile(
    rf"(?<![a-z])({'|'.join(_ERAS)})\.?\s*(元|[0-9]{{1,2}}(?![0-9])|[0-9]{{2}}(?=(?:[0-9]{{2}}){{1,2}}$))"
)
TIME_OF_DAY = (
    r"(?i)[t\s_]+(?:午[前後]\s*)?[0-9]{1,2}[:時][0-9]{1,2}(?:[:.,分秒][0-9]*)*"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:[a-z]{1,4})?\s*(?:[-+][0-9:]{2,5})?$"
)
_NOISE = re.compile(
    rf"{TIME_OF_DAY}|(?<=[0-9]{{8}})t[0-9]{{4,6}}z?$|\([月火水木金土日祝・曜]+\)|[月火水木金土日]曜日?|^西暦|^'|分$|(?<=月)度分?$|(?<=[0-9])(?:st|nd|rd|th)\b"
    r"|\(?\b(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?\b[.,)]*|\bof\b|\.0+$"
)
_FISCAL = re.compile(r"(?:fy|fiscal(?: year)?)?[ '_-]*([0-9]{4}|[0-9]{2})(?:[-/]([0-9]{4}|[0-9]{2}))?\s*(年度|fy)?")
_KANJI = re.compile(r"(?:([0-9]{2,4})(年度?))?(?:([0-9]{1,2})月)?(?:([0-9]{1,2})日?|(期|末日?))?")
_SPLIT = re.compile(r"\s*[-/.‐−–ー]\s*|[\s,_']+")
_RANGE = re.compile(r"\s*(?:[~〜→]|から|\.\.)\s*|\s+(?:[-–—]|to|through|thru)\s+|(?<=[日月])\s*[-–]\s*")
_DASHED_RANGE = re.compile(r"([0-9]+[/.][0-9/.]+)[-–]([0-9]+[/.][0-9/.]+)|([0-9]{8})[-–]([0-9]{8})")


class When(NamedTuple):
    """As much of a date as was written. With `is_fiscal`, the year is a fiscal year."""

    year: int | None
    month: int | None = None
    day: int | None = None
    is_fiscal: bool = False


class Readings(NamedTuple):
    """`by_order` is keyed by ymd, dmy or mdy, or by "" where the spelling leaves no choice."""

    by_order: dict[str, When]
    usual_order: str | None = None


def ends_of(text: str) -> list[str]:
    """The two ends of `2024/4/1～4/30`, or the text alone."""
    text = plain(text).removesuffix("まで")
    dashed = _DASHED_RANGE.fullmatch(text)
    return [end for end in dashed.groups() if end] if dashed else _RANGE.split(text, maxsplit=1)


@lru_cache(maxsize=100_000)
def readings(text: str, expected: Expected, this_year: int, counts_from_1904: bool = False) -> Readings:
    """`this_year` rules out two-digit years that would lie in the future."""
    if len(text) > 60:
        return Readings({})
    word = _NOISE.sub("", plain(text).casefold()).strip(" ,")
    word = _ERA.sub(lambda era: str(_ERAS[era[1]] + (1 if era[2] == "元" else int(era[2]))), word)
    found, usual = _candidates(word.removesuffix("."), expected, counts_from_1904)
    valid = {order: when for order, when in found.items() if _exists(when)}
    past = {order: when for order, when in valid.items() if (when.year or 0) <= this_year + 1}
    return Readings(past or valid, usual)


def sole_reading(text: str, expected: Expected, this_year: int) -> When | None:
    found = set(readings(text, expected, this_year).by_order.values())
    return found.pop() if len(found) == 1 else None


def _exists(when: When) -> bool:
    if when.year is not None and not FIRST_YEAR <= when.year <= LAST_YEAR:
        return False
    try:
        date(when.year or 2000, 1 if when.month is None else when.month, 1 if when.day is None else when.day)
    except (ValueError, OverflowError):
        return False
    return True


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits) if len(digits) == 4 else 0


def _candidates(word: str, expected: Expected, counts_from_1904: bool) -> tuple[dict[str, When], str | None]:
    if (fiscal := _FISCAL.fullmatch(word)) and (fiscal[3] or word[0] == "f" or (fiscal[2] and expected == "year")):
        is_next = not fiscal[2] or _year(fiscal[2]) == _year(fiscal[1]) + 1
        is_clear = len(fiscal[1]) == 4 or fiscal[3] != "年度"  # 24年度 may be 平成24年度
        return ({"": When(_year(fiscal[1]), is_fiscal=True)} if is_next and is_clear else {}), None
    if re.search("[年月日]", word):
        return _in_kanji("".join(word.split())), None
    if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", word):
        day = (date(1904, 1, 1) if counts_from_1904 else date(1899, 12, 30)) + timedelta(int(word[:5]))
        return {"": When(day.year, day.month, day.day)}, None
    if re.fullmatch("[0-9]+", word):
        return _in_digits(word, expected)
    if re.search("[a-zà-ÿ]", word):
        return _with_month_name(word, expected), None
    parts = _SPLIT.split(word)
    if not all(re.fullmatch("[0-9]{1,4}", part) for part in parts):
        return {}, None
    return _in_numbers(parts, expected), "dmy" if "." in word and len(parts[-1]) == 4 else None


def _in_kanji(word: str) -> dict[str, When]:
    found = _KANJI.fullmatch(word)
    if not found:
        return {}
    year, suffix, month, day, ending = found.groups()
    if (year and len(year) == 2 and int(year) < 15) or (day and not month):  # 06年 is 令和6年 as likely as 2006
        return {}
    when = When(
        _year(year) if year else None, int(month) if month else None, int(day) if day else None, suffix == "年度"
    )
    if ending == "期":  # 2025年3月期 is the fiscal year that ends in that month
        return {"": When(when.year - (when.month != 12), is_fiscal=True)} if when.year and when.month else {}
    return {"": when}


def _in_digits(word: str, expected: Expected) -> tuple[dict[str, When], str | None]:
    if len(word) <= 2:
        return ({"": When(None, int(word))} if expected == "month" else {}), None
    if len(word) == 4:
        return {"": When(int(word))}, None
    if len(word) == 6:
        month = When(int(word[:4]), int(word[4:]))
        days = _in_numbers([word[:2], word[2:4], word[4:]], expected)
        if _exists(month) and (expected != "day" or word[:2] == "19" or int(word[2:4]) > 12):
            return {"": month}, None
        return days, "ymd"
    if len(word) in (8, 12, 14):
        first = When(int(word[:4]), int(word[4:6]), int(word[6:8]))
        return ({"": first} if _exists(first) else _in_numbers([word[:2], word[2:4], word[4:]], expected)), None
    return {}, None


def _in_numbers(parts: list[str], expected: Expected) -> dict[str, When]:
    numbers = [int(part) for part in parts]
    if len(parts) == 3:
        a, b, c = numbers
        if len(parts[0]) == 4:
            return {"": When(a, b, c)}
        found = {"dmy": When(_year(parts[2]), b, a), "mdy": When(_year(parts[2]), a, b)}
        return found | ({"ymd": When(_year(parts[0]), b, c)} if a >= 10 and len(parts[2]) <= 2 else {})
    if len(parts) != 2:
        return {}
    a, b = numbers
    if len(parts[0]) == 4 or len(parts[1]) == 4:
        return {"": When(a, b) if len(parts[0]) == 4 else When(b, a)}
    if expected == "day":
        return {"ymd": When(None, a, b), "mdy": When(None, a, b), "dmy": When(None, b, a)}
    year_last = dict.fromkeys(["dmy", "mdy"], When(_year(parts[1]), a)) if b >= 10 else {}
    return year_last | ({"ymd": When(_year(parts[0]), b)} if a >= 10 else {})


def _with_month_name(word: str, expected: Expected) -> dict[str, When]:
    names, numbers = re.findall("[a-zà-ÿ]+", word), re.findall("[0-9]+", word)
    month = meanings("words", "months").get(names[0]) if len(names) == 1 else None
    if not month or len(numbers) > 2 or re.search(r"[^\w\s,./'-]", word):
        return {}
    if not numbers:
        return {"": When(None, int(month))}
    if len(numbers) == 1:
        is_year = len(numbers[0]) == 4 or expected != "day" or re.fullmatch(r"\w+ ?[-'][0-9]{2}", word) is not None
        is_year = is_year and (len(numbers[0]) == 4 or int(numbers[0]) >= 10)
        return {"": When(_year(numbers[0]), int(month)) if is_year else When(None, int(month), int(numbers[0]))}
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return {"": When(_year(year), int(month), int(day))}
