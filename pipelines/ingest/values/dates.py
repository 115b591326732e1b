"""Every way that one spelling of a time can be read. Which of them holds is for its column to decide."""

import re
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from fuelswitch.pipelines.ingest.terms.spelling import folded, meanings, plain
from fuelswitch.schemas.words import fold, vocabulary

FIRST_YEAR, LAST_YEAR = 1950, 2099
Expected = Literal["day", "month", "year"]

_ERAS = {"令和": 2018, "令": 2018, "r": 2018, "平成": 1988, "平": 1988, "h": 1988, "昭和": 1925, "昭": 1925, "s": 1925}
# Years as Thailand and Taiwan count them, and what to add to each.
_BUDDHIST_YEARS, _BUDDHIST_ERA = range(2540, 2600), -543
_MINGUO_YEARS, _MINGUO_ERA = range(100, 140), 1911
_OTHER_SCRIPTS = str.maketrans("๐๑๒๓๔๕๖๗๘๙년월일’", "0123456789年月日'")
_KANJI_NUMBER = re.compile("(十[一二]?|[一二三四五六七八九])(?=月|四半期|季)")
_KANJI_NUMBERS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_ERA = re.compile(
    rf"(?<![a-zß-ɏ])({'|'.join(_ERAS)})\.?\s*(元|[0-9]{{1,2}}(?![0-9])|[0-9]{{2}}(?=(?:[0-9]{{2}}){{1,2}}$))"
)
TIME_OF_DAY = (
    r"(?i)[t\s_]+(?:(?:午[前後]|[上下]午|오[전후])\s*)?[0-9]{1,2}(?:[:時h][0-9]{1,2}(?:[:.,分秒][0-9]*)*|時| ?[ap]m)"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:[a-z]{1,4}|น\.)?\s*(?:[-+][0-9:]{2,5})?$"
)
_NOISE = re.compile(
    rf"{TIME_OF_DAY}|(?<=[0-9]{{8}})[t _][0-9]{{4,6}}z?$|(?<=日)[0-9]{{1,2}}[:時][0-9:分秒]*$"
    r"|\([月火水木金土日祝・曜]+\)|[月火水木金土日]曜日?|^西暦|^民[國国]|พ\.ศ\.?|^(?:ปี|năm|c?y) ?(?=[0-9]{4})|^'|分$"
    r"|(?<=月)(?:度分?|份)$|(?<=[0-9])(?:st|nd|rd|th|er|º)\b"
    r"|\(?\b(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?\b[.,)]*|\b(?:of|del?)\b|\.0+$"
)
_FISCAL = re.compile(r"(?:fy|fiscal(?: year)?)?[ '_-]*([0-9]{4}|[0-9]{2})(?:[-/]([0-9]{4}|[0-9]{2}))?\s*(年度|fy)?")
_NUMBERED_MONTH = re.compile(
    r"(?:tháng|thang|bulan|month) ?([0-9]{1,2})(?:(?:\W+| năm )([0-9]{4}))?|([0-9]{4})-?m([0-9]{2})"
)
_LETTERS = re.compile(r"(?:[^\W\d_]|[\u0307\u0e00-\u0e7f])+")
_KANJI = re.compile(r"(?:([0-9]{2,4})(年度?))?(?:([0-9]{1,2})月)?(?:([0-9]{1,2})日?|(期|末日?))?")
_SPLIT = re.compile(r"\s*[-/.‐−–ー]\s*|[\s,_']+")
_FROM_TO = re.compile(r"^(?:自|from|vom?n?|du|del?)\b[\s:]*|^自[\s:]*|\s*(?:まで|迄)$", re.IGNORECASE)
_RANGE = re.compile(
    r"\s*(?:[~〜→]\s*至?|至|から|\.\.)[\s:]*|\s+(?:[-–—]|to|through|thru|until|bis|au|al?)\s+|(?<=[日月])\s*[-–]\s*",
    re.IGNORECASE,
)
_DASHED_RANGE = re.compile(
    r"([0-9]+[/.][0-9/.]+)[-–]([0-9]+[/.][0-9/.]+)|([0-9]{8}|[0-9]{6})[-–]([0-9]{8}|[0-9]{6})"
    r"|((?:.*[年度] ?)?[0-9]{1,2})[-–]([0-9]{1,2}月分?)"
    r"|((?:[0-9]{4} )?[^\W\d]{3,9}\.?(?:[ '][0-9]{2,4})?)[-–]([^\W\d]{3,9}\.?(?:[ '][0-9]{2,4})?)"
)
_WITH_NOTE = re.compile(r"([^()]+?)\s*\(([^()]+)\)([^()]*)")


class When(NamedTuple):
    """As much of a time as was written. With `is_fiscal`, the year is a fiscal year.

    A quarter or a half has no month: the third quarter is `part` 3 of 4 `parts`.
    """

    year: int | None
    month: int | None = None
    day: int | None = None
    is_fiscal: bool = False
    part: int | None = None
    parts: int | None = None


class Readings(NamedTuple):
    """`by_order` is keyed by ymd, dmy or mdy, or by "" where the spelling leaves no choice."""

    by_order: dict[str, When]
    usual_order: str | None = None


def ends_of(text: str) -> list[str]:
    """The two ends of `2024/4/1～4/30`, `自 … 至 …` or `Q1 (Jan-Mar)`, or else the text alone."""
    return list(_ends(text))


@lru_cache(maxsize=100_000)
def _ends(text: str) -> tuple[str, ...]:
    text = _FROM_TO.sub("", " ".join(plain(text).split()))
    if (noted := _WITH_NOTE.fullmatch(text)) and (part := _split_part(noted[1].casefold())):
        months = _ends(noted[2])
        if len(months) == 2:
            year = (part[0] or noted[3].strip()) if not re.search("[0-9]{4}", noted[2]) else ""
            return f"{year} {months[0]}".strip(), months[1]
    dashed = _DASHED_RANGE.fullmatch(text)
    ends = [end for end in dashed.groups() if end] if dashed else _RANGE.split(text, maxsplit=1)
    return _completed(*ends) if len(ends) == 2 and all(map(_may_be_a_time, ends)) else (text,)


def _may_be_a_time(text: str) -> bool:
    return bool(re.search(r"\d|月", text) or month_named(text))


def _completed(first: str, last: str) -> tuple[str, str]:
    """The ends of a period, each with what only the other one says: `4～6月`, `4月1日～30日`, `Jan-Mar 2024`."""
    if re.fullmatch("[0-9]{1,2}月分?", last) and re.fullmatch(r"(.*[年度] ?)?[0-9]{1,2}", first):
        return f"{first}月", last
    if re.fullmatch("[0-9]{1,2}日", last) and "月" in first:
        return first, first[: first.index("月") + 1] + last
    start, end = (sole_reading(text, "day", LAST_YEAR) for text in (first, last))
    if start and end and start.month and end.month and end.year and not start.year and _LETTERS.search(first):
        year = end.year - (start.month > end.month)
        return f"{year}年{first}" if "月" in first else f"{first} {year}", last
    return first, last


@lru_cache(maxsize=100_000)
def readings(text: str, expected: Expected, this_year: int, counts_from_1904: bool = False) -> Readings:
    """All that a text can mean as one time. `this_year` rules out two-digit years that would lie in the future."""
    if len(text) > 60:
        return Readings({})
    word = " ".join(plain(text).casefold().translate(_OTHER_SCRIPTS).split())
    word = _KANJI_NUMBER.sub(lambda number: str(_KANJI_NUMBERS.index(number[1]) + 1), word)
    if part := _split_part(word):
        return Readings(_in_year(*part, this_year))
    word = _NOISE.sub("", word).strip(" ,")
    word = _ERA.sub(lambda era: str(_ERAS[era[1]] + (1 if era[2] == "元" else int(era[2]))), word)
    found, usual = _candidates(word.removesuffix("."), expected, counts_from_1904)
    valid = {order: when for order, when in found.items() if _exists(when)}
    past = {order: when for order, when in valid.items() if (when.year or 0) <= this_year + 1}
    return Readings(past or valid, usual)


def sole_reading(text: str, expected: Expected, this_year: int) -> When | None:
    """The time that a text means, if it can mean only one."""
    found = set(readings(text, expected, this_year).by_order.values())
    return found.pop() if len(found) == 1 else None


def month_named(word: str) -> int | None:
    """The number of the month that has this name, or this short name, in any language that is known."""
    month = meanings("times", "months").get(fold(word).replace("\u0307", ""))
    return int(month) if month and not word.strip().isdigit() else None


def part_span(when: When, fiscal_year_start_month: int) -> tuple[date, date]:
    """The first and last day of a quarter or half. Those of a year that is not fiscal count from January."""
    if not (when.year and when.part and when.parts):
        raise ValueError(f"{when} is not a part of a known year")
    length = 12 // when.parts
    start = 12 * when.year + (fiscal_year_start_month - 1 if when.is_fiscal else 0) + length * (when.part - 1)
    first, after = (date(month // 12, month % 12 + 1, 1) for month in (start, start + length))
    return first, after - timedelta(1)


@cache
def part_pattern() -> re.Pattern[str]:
    """Finds a quarter or a half in a text. The name of the group that matches begins with `quarter` or `half`."""
    patterns = vocabulary("times")["parts"]
    return re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items()), re.IGNORECASE)


def _split_part(word: str) -> tuple[str, When] | None:
    """What else a text with a quarter or half says, and that quarter or half."""
    found = part_pattern().search(word)
    if not found:
        return None
    name = found.lastgroup or ""
    ordinals = vocabulary("times")["ordinals"]
    part = next(int(number) for number, pattern in ordinals.items() if re.search(pattern, found[0]))
    rest = re.sub(r"\([^()]*[-–~〜][^()]*\)|\bof\b|分$", "", f"{word[: found.start()]} {word[found.end() :]}")
    rest = rest.strip(" -_/.,'()")
    is_fiscal = name.endswith("fiscal") or (not rest and "半期" in found[0])
    return rest, When(None, is_fiscal=is_fiscal, part=part, parts=4 if name.startswith("quarter") else 2)


def _in_year(text: str, part: When, this_year: int) -> dict[str, When]:
    """A quarter or half in the year that `text` names, if it names any."""
    if not text:
        return {"": part}
    is_short = re.fullmatch("[0-9]{2}", text) and 15 <= int(text) <= this_year % 100 + 1
    year = When(_year(text)) if is_short else sole_reading(text, "year", this_year)
    if not year or not year.year or year.month or year.part:
        return {}
    return {"": part._replace(year=year.year, is_fiscal=year.is_fiscal or part.is_fiscal)}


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
    if len(digits) == 3 and int(digits) in _MINGUO_YEARS:
        return int(digits) + _MINGUO_ERA
    return int(digits) + _BUDDHIST_ERA * (int(digits) in _BUDDHIST_YEARS) if len(digits) == 4 else 0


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
    if numbered := _NUMBERED_MONTH.fullmatch(word):
        month, year = numbered[1] or numbered[4], numbered[2] or numbered[3]
        return {"": When(_year(year) if year else None, int(month))}, None
    if _LETTERS.search(word.replace("ー", "")):
        return _with_month_name(word, expected), None
    parts = _SPLIT.split(word)
    if not all(re.fullmatch("[0-9]{1,4}", part) for part in parts):
        return {}, None
    if len(parts[0]) == 3 and ("/" in word or len(parts) == 3):  # a year in Taiwan; 113.04 is only a number
        parts[0] = f"{_year(parts[0]):04}"
    elif len(parts) == 2 and "." in word and len(parts[0]) == 4 and int(parts[0]) > LAST_YEAR:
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
        return {"": When(_year(word) if expected == "year" else int(word))}, None
    if len(word) == 6:
        month = When(int(word[:4]), int(word[4:]))
        days = _in_numbers([word[:2], word[2:4], word[4:]], expected)
        if _exists(month) and (expected != "day" or word[:2] == "19" or int(word[2:4]) > 12):
            return {"": month}, None
        return days, "ymd"
    if len(word) in (8, 12, 14):
        first = When(_year(word[:4]), int(word[4:6]), int(word[6:8]))
        return ({"": first} if _exists(first) else _in_numbers([word[:2], word[2:4], word[4:]], expected)), None
    return {}, None


def _in_numbers(parts: list[str], expected: Expected) -> dict[str, When]:
    numbers = [int(part) for part in parts]
    if len(parts) == 3:
        a, b, c = numbers
        if len(parts[0]) == 4:
            return {"": When(_year(parts[0]), b, c)}
        found = {"dmy": When(_year(parts[2]), b, a), "mdy": When(_year(parts[2]), a, b)}
        return found | ({"ymd": When(_year(parts[0]), b, c)} if a >= 10 and len(parts[2]) <= 2 else {})
    if len(parts) != 2:
        return {}
    a, b = numbers
    if len(parts[0]) == 4 or len(parts[1]) == 4:
        return {"": When(_year(parts[0]), b) if len(parts[0]) == 4 else When(_year(parts[1]), a)}
    if expected == "day":
        return {"ymd": When(None, a, b), "mdy": When(None, a, b), "dmy": When(None, b, a)}
    year_last = dict.fromkeys(["dmy", "mdy"], When(_year(parts[1]), a)) if b >= 10 else {}
    return year_last | ({"ymd": When(_year(parts[0]), b)} if a >= 10 else {})


def _with_month_name(word: str, expected: Expected) -> dict[str, When]:
    name, numbers = "".join(_LETTERS.findall(word)), re.findall("[0-9]+", word)
    is_fiscal = name.startswith("fy")
    month = month_named(name.removeprefix("fy"))
    if not month or len(numbers) > 2 or re.search(r"[^\d\s,./'_-]", _LETTERS.sub("", word)):
        return {}
    if not numbers:
        return {} if name in folded("times", "also_words") else {"": When(None, month)}
    if is_fiscal:
        return {"": When(_year(numbers[0]), month, is_fiscal=True)} if len(numbers) == 1 else {}
    if "\u0e00" < name[0] < "\u0e7f" and len(numbers[-1]) == 2 and int(numbers[-1]) >= 50:  # 67 is the Buddhist 2567
        numbers[-1] = f"25{numbers[-1]}"
    if len(numbers) == 1:
        is_year = len(numbers[0]) == 4 or expected != "day" or re.fullmatch(r"\w+ ?[-'][0-9]{2}", word) is not None
        is_year = is_year and (len(numbers[0]) == 4 or int(numbers[0]) >= 10)
        return {"": When(_year(numbers[0]), month) if is_year else When(None, month, int(numbers[0]))}
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return {"": When(_year(year), month, int(day))}
