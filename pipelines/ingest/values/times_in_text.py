"""The year, month, quarter or half inside a title, or inside the name of a sheet or file."""

import re
from functools import cache, lru_cache

from fuelswitch.pipelines.ingest.terms.spelling import LONGEST_TEXT, plain
from fuelswitch.pipelines.ingest.values.dates import When, part_pattern, sole_reading
from fuelswitch.schemas.words import vocabulary

_YEAR = r"(?:(?:令和|平成|(?<![a-z])(?:r|h(?=[0-9]{2})))\s*(?:元|[0-9]{1,2})|(?:19|20)[0-9]{2})"
_YEARS_BACK = 10  # how old a month written as 2504 may be


@cache
def _time_pattern() -> re.Pattern[str]:
    words = vocabulary("times")
    names = {name for names in words["months"].values() for name in names} - set(words["also_words"])
    name = "(?:{})(?![a-zà-ž])".format("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    day = (
        rf"{_YEAR}(?:[-/._年]\s*[0-9]{{1,2}}[-/._月]\s*[0-9]{{1,2}}日?|[01][0-9][0-3][0-9])(?:[-_t]?[0-9]{{4}}(?:[0-9]{{2}})?)?"
        r"|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}"
    )
    clear = (
        r"(?<![a-z])(?:fy|fiscal year)[ '_-]?(?:[0-9]{4}|[0-9]{2})(?:[-/](?:20)?[1-9][0-9](?![0-9]))?"
        rf"|{_YEAR}(?:年度?)?\s*[-~〜]\s*{_YEAR}(?![0-9])(?:年度?)?"  # several years read as none
        rf"|(?:{_YEAR}|民[國国]\s*1[0-3][0-9]|[1-9][0-9])\s*[年년]度?(?:\s*[0-9]{{1,2}}[月월][期分度]?)?"
        rf"|{_YEAR}(?:[-/._](?:0[1-9]|1[0-2])|[-_/](?:20)?[23][0-9])|(?!19|20[01]){_YEAR}[._/][1-9]"
        r"|(?<![a-z0-9])(?:0[1-9]|1[0-2])[-/._]20[0-9]{2}|(?:พ\.ศ\.|ปี)\s*25[4-9][0-9]"
        r"|(?:(?<![a-z])|(?<=[a-z]{3}))20(?:1[5-9]|[23][0-9])(?:0[1-9]|1[0-2])"
    )
    named = (
        rf"(?P<before>(?:[0-9]{{1,2}}|20[0-9]{{2}})[ _-])?(?<![a-zà-ž]){name}\.?"
        r"(?P<after> [0-9]{1,2},? 20[0-9]{2}|[ '’_-]{0,2}2[05][0-9]{2}|['’_-]?[1-6][0-9])?"
    )
    # A year may follow a word, but not the letter or two of an id such as S2024.
    bare = rf"(?:(?<![a-z])(?:c?y)?|(?<=[a-z]{{3}})){_YEAR}"
    return re.compile(
        rf"(?<![0-9])(?:(?P<day>{day})|(?P<clear>{clear})|(?P<month>[0-9]{{1,2}}[月월][分度]?)|(?P<named>{named})"
        rf"|(?P<bare>{bare})|(?P<short>(?<![^_\s-])[1-3][0-9](?:0[1-9]|1[0-2])(?![^_\s.])))(?![0-9])",
        re.IGNORECASE,
    )


def time_in(text: str, this_year: int) -> When | None:
    """The one year, month, quarter or half in a text. A whole date is none: it says when the file was made."""
    return _times(text, this_year)[0]


def without_time(text: str, this_year: int) -> str:
    """The text without the times and dates that it holds."""
    return _times(text, this_year)[1]


@lru_cache(maxsize=20_000)
def _times(text: str, this_year: int) -> tuple[When | None, str]:
    text = plain(text[:LONGEST_TEXT])
    if whole := _whole(text, this_year):
        return None if whole.day else whole, ""
    found: dict[str, set[When]] = {}

    def take(kind: str, written: str, when: When | None) -> str:
        if when and not when.day:
            found.setdefault(kind, set()).add(when)
        return " " if when or kind == "day" else written

    def take_part(part: re.Match[str]) -> str:
        # H1 and Q2 may be furnaces, unless a year stands with them.
        is_part = not part[0].isascii() or len(part[0]) > 2 or re.search(r"fy|20[0-9]{2}|年", text, re.IGNORECASE)
        return take("clear", part[0], sole_reading(part[0], "month", this_year) if is_part else None)

    rest = part_pattern().sub(take_part, text)
    if re.search(r"[0-9]|_", rest):
        rest = _time_pattern().sub(lambda time: take(_kind(time), time[0], _reading(time, this_year)), rest)
    times = found.get("clear", set())
    if not any(when.year for when in times):
        times |= found.get("bare") or (set() if times else found.get("short", set()))
    return _combined(times), " ".join(re.sub(r"[(\[【]\s*[)\]】]", " ", rest).split()).strip(" _-.")


def _whole(text: str, this_year: int) -> When | None:
    """The time that the whole text is. Digits alone are left to the stricter patterns."""
    return None if re.fullmatch(r"[0-9.]+", text) else sole_reading(text, "month", this_year)


def _kind(time: re.Match[str]) -> str:
    return next((kind for kind in ("day", "bare", "short") if time[kind]), "clear")


def _reading(time: re.Match[str], this_year: int) -> When | None:
    if time["short"]:
        year = 2000 + int(time[0][:2])
        return When(year, int(time[0][2:])) if this_year - _YEARS_BACK <= year <= this_year + 1 else None
    if time["named"] and not (time["after"] or len(time["before"] or "") > 3):
        return None  # a month's name alone may be a place's, as in Cape May
    return sole_reading(time[0], "month", this_year) or sole_reading(time[0], "year", this_year)


def _combined(times: set[When]) -> When | None:
    """One time from those of a text: a year with the month or quarter beside it, or else the only fiscal year."""
    dated, undated = ([when for when in times if bool(when.year) is has_year] for has_year in (True, False))
    if len(dated) == len(undated) == 1 and not dated[0].month:
        return undated[0]._replace(year=dated[0].year, is_fiscal=dated[0].is_fiscal or undated[0].is_fiscal)
    chosen = [when for when in dated if when.is_fiscal and not when.month] if len(times) > 1 else list(times)
    return chosen[0] if len(chosen) == 1 else None
