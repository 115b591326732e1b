"""Numbers as people, locales and accounting systems write them. Each has a reading with either decimal mark.

`numeral` reads one cell and `readings` a whole column, by the same patterns.
"""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.terms.money import money

_SIMPLE = r"^-?(?:[¥\\$€£]?[0-9](?:[0-9.,]*[0-9])?|[0-9](?:[0-9.,]*[0-9])?円)$"
_SIGNS = dict.fromkeys("−‐‑–—―ー─▲△", "-") | {"’": "'"} | dict(zip("๐๑๒๓๔๕๖๗๘๙", "0123456789", strict=True))
# Each pattern is replaced by its first group.
_TRIMMINGS = (
    r"^'(.*)$",  # keeps a spreadsheet from converting the text
    r'^="(.*)"$',
    r"^\*+ ?(.*)$",  # fills the field on a cheque
    r"^(.*[0-9])(?:[.,/]-+|\+| ?D[Rr])$",  # 1.200,- is a round sum, and DR a debit
)
_ABBREVIATED = r"^([^0-9]*[A-Za-z]{2})\."  # the point of Rs.500 is no decimal point
_CREDIT = r"([0-9]) ?C[Rr]$"
_IS_BRACKETED = r"^[^0-9]*\([^0-9]*[0-9].*\)"
_BRACKETS = r"^([^0-9(]*)\( ?([^)]*[0-9][^)]*?) ?\)"
_PARTS = (
    r"^(?P<sign>[-+]?) ?(?P<prefix>[^-+0-9.,]*?) ?(?P<late_sign>[-+]?) ?"
    r"(?P<digits>(?:[0-9][0-9.,' ]*)?[0-9]|[.,][0-9]+)\.?(?P<exponent>[eE][-+]?[0-9]+)?"
    r" ?(?P<end_sign>-?) ?(?P<suffix>[^0-9].*)?$"
)
_YEN = ["¥", "\\", "金"]  # a dash after a sum in yen, as in ¥1,200-, only closes it
_WITH_POINT = r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:(?:,[0-9]{2})*(?:,[0-9]{3})+|(?:[ '][0-9]{3})+))(?:\.[0-9]+)?$"
_WITH_COMMA = r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+|(?:[ '][0-9]{3})+))(?:,[0-9]+)?$"
_POWER = "(?:^[^0-9０-９]*|[^A-Za-zａ-ｚ])[⁰¹²³⁴-⁹¼-¾⅐-⅞①-⒛]"  # NFKC would turn 10² into 102

_BARE = re.compile(r"-?[0-9]{1,15}")
_DIGIT = re.compile(r"\d")
_TRANSLATED_SIGNS = str.maketrans(_SIGNS)


class Numeral(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma, and the `label` written beside it."""

    with_point: float | None
    with_comma: float | None
    label: str | None = None


def number(text: str, decimal_mark: str = ".") -> float | None:
    """The value of a cell that holds a number and at most a currency, or None."""
    found = numeral(text)
    if not found:
        return None
    value = found.with_comma if decimal_mark == "," else found.with_point
    paid = money(found.label, "") if found.label else None
    return value if not found.label or (paid and paid.scale == 1) else None


@lru_cache(maxsize=100_000)
def numeral(text: str) -> Numeral | None:
    """Both readings of one cell, or None if it is a number with neither decimal mark."""
    if _BARE.fullmatch(text):
        return Numeral(float(text), float(text))
    if not _DIGIT.search(text) or re.search(_POWER, text):
        return None
    clean = " ".join(unicodedata.normalize("NFKC", text).translate(_TRANSLATED_SIGNS).split()).strip(" \u200b\ufeff")
    for pattern in _TRIMMINGS:
        clean = re.sub(pattern, r"\1", clean)
    clean = re.sub(_CREDIT, r"\1-", re.sub(_ABBREVIATED, r"\1 ", clean))
    parts = re.match(_PARTS, re.sub(_BRACKETS, r"\1\2", clean))
    if not parts:
        return None
    ends_in_minus = parts["end_sign"] == "-" and parts["prefix"] not in _YEN
    minuses = (parts["sign"] + parts["late_sign"]).count("-") + ends_in_minus + bool(re.match(_IS_BRACKETED, clean))

    def value(pattern: str, grouping: str) -> float | None:
        if minuses > 1 or not re.match(pattern, parts["digits"]):
            return None
        size = float(re.sub(f"[{grouping}' ]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or ""))
        return size * (1 - 2 * minuses) if math.isfinite(size) else None

    label = (parts["prefix"] + (parts["suffix"] or "")).replace("-", "ー").strip()
    found = Numeral(value(_WITH_POINT, ","), value(_WITH_COMMA, "."), label or None)
    return None if found.with_point is None and found.with_comma is None else found


def readings(texts: pl.Series) -> pl.DataFrame:
    """Each text's value with a decimal point and with a decimal comma, and the `label` written beside it."""
    is_simple = texts.str.contains(_SIMPLE)
    frame = texts.to_frame("text")
    parts = pl.concat([_simple_parts(frame.filter(is_simple)), _parts(frame.filter(~is_simple))])

    def value(pattern: str, digits: pl.Expr) -> pl.Expr:
        number = (digits + pl.col("exponent")).cast(pl.Float64, strict=False) * pl.col("sign")
        return pl.when(pl.col("digits").str.contains(pattern) & number.is_finite()).then(number)

    digits = pl.col("digits").str
    return parts.select(
        "text",
        "clean",
        with_point=value(_WITH_POINT, digits.replace_many([",", "'", " "], [""])),
        with_comma=value(_WITH_COMMA, digits.replace_many([".", "'", " ", ","], ["", "", "", "."])),
        label=pl.when(pl.col("label") != "").then("label"),
    )


def _simple_parts(texts: pl.DataFrame) -> pl.DataFrame:
    """As `_parts`, several times faster, for the forms that whole columns come in."""
    text = pl.col("text")
    return texts.with_columns(
        clean=text,
        sign=1 - 2 * text.str.contains("-", literal=True).cast(pl.Int8),
        digits=text.str.strip_chars("-¥\\$€£円"),
        exponent=pl.lit(""),
        label=text.str.strip_chars("-0123456789.,"),
    )


def _parts(texts: pl.DataFrame) -> pl.DataFrame:
    clean = pl.col("text").str.normalize("NFKC").str.replace_many(_SIGNS).str.replace_all(r"\s+", " ")
    clean = clean.str.strip_chars(" \u200b\ufeff")
    for pattern in _TRIMMINGS:
        clean = clean.str.replace(pattern, "${1}")
    clean = clean.str.replace(_ABBREVIATED, "${1} ").str.replace(_CREDIT, "${1}-")
    parts = pl.col("clean").str.replace(_BRACKETS, "$1$2").str.extract_groups(_PARTS)
    ends_in_minus = (pl.col("end_sign") == "-") & ~pl.col("prefix").is_in(_YEN)
    is_bracketed = pl.col("clean").str.contains(_IS_BRACKETED)
    minuses = pl.sum_horizontal(pl.col("sign", "late_sign") == "-", ends_in_minus, is_bracketed)
    has_power = pl.col("text").str.contains(_POWER)
    return (
        texts.with_columns(clean=clean)
        .with_columns(parts=parts)
        .unnest("parts")
        .select(
            "text",
            "clean",
            pl.when((minuses < 2) & ~has_power).then(1 - 2 * minuses.cast(pl.Int8)).alias("sign"),
            "digits",
            pl.col("exponent").fill_null(""),
            label=pl.concat_str("prefix", "suffix", ignore_nulls=True).str.replace_all("-", "ー").str.strip_chars(),
        )
    )
