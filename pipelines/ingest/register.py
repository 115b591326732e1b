"""The register's sites and furnaces, found wherever their names stand inside a text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import polars as pl

_BETWEEN_DIGITS = re.compile(r"(?<=\d)( *) (?=\d)")


class Mention(NamedTuple):
    """The id that a text names between two of its positions."""

    name: str
    start: int
    end: int


class NameIndex:
    """Finds names in texts, whatever their case, spacing and punctuation. The longest name wins."""

    def __init__(self, names: Iterable[tuple[str, str]]) -> None:
        self._ids: dict[str, set[str]] = {}
        for written, name in names:
            self._ids.setdefault(_blanked(written).replace(" ", ""), set()).add(name)
        self._lengths = sorted({len(key) for key in self._ids} - {0}, reverse=True)

    def mentions(self, text: str) -> list[Mention]:
        """`text` is NFKC-normalised. A number or a single letter is a name only where it stands alone."""
        key, places = _spelling(text) if self._ids else ("", ())
        found: list[Mention] = []
        for length in self._lengths:
            for at in range(len(key) - length + 1):
                if not (names := self._ids.get(part := key[at : at + length])):
                    continue
                start, end = places[at], places[at + length - 1] + 1
                is_slight = part.isdigit() or (length == 1 and part.isascii())
                is_free = not any(start < other.end and other.start < end for other in found)
                if is_free and (length == len(key) or (not is_slight and _stands_apart(text, start, end))):
                    exact = names & {text[start:end]}
                    found += [Mention(name, start, end) for name in sorted(exact or names)]
        return found


@cache
def _letter(sign: str) -> str:
    return sign.lower()[0] if unicodedata.category(sign)[0] in "LNM" else " "


def _blanked(text: str) -> str:
    """The text with spaces for all but its letters and digits. Between digits, a separator tells 1-12 from 11-2."""
    letters = "".join(map(_letter, text))
    return _BETWEEN_DIGITS.sub(r"\1-", letters) if " " in letters else letters


@lru_cache(maxsize=65_536)
def _spelling(text: str) -> tuple[str, tuple[int, ...]]:
    """The letters and digits, and where each stands."""
    letters = _blanked(text)
    return letters.replace(" ", ""), tuple(at for at, letter in enumerate(letters) if letter != " ")


def _stands_apart(text: str, start: int, end: int) -> bool:
    """Kiln 1 is not in Kiln 12, nor 保持炉 in 第2保持炉, nor York in Yorkshire."""
    before, after = text[start - 1 : start], text[end : end + 1]

    def is_latin(letter: str) -> bool:
        return letter.isalpha() and letter < "\u0250"

    if (is_latin(before) and is_latin(text[start])) or (is_latin(after) and is_latin(text[end - 1])):
        return False
    is_year_after = text[end : end + 4].isdigit() and len(text) >= end + 4 and not text[end - 1].isdigit()
    is_year_before = start >= 4 and text[start - 4 : start].isdigit()
    return not (((before.isdigit() or before == "号") and not is_year_before) or after == "第") and (
        not after.isdigit() or is_year_after or text[end + 1 : end + 3].lstrip("0123456789").startswith(("号", "月"))
    )


@dataclass(frozen=True, eq=False)
class Register:
    """The good rows of the furnaces' table. Its indexes are built only if a file needs them."""

    rows: pl.DataFrame = field(
        default_factory=lambda: pl.DataFrame(
            schema={
                "site_id": pl.String,
                "furnace_id": pl.String,
                "site_name": pl.String,
                "method": pl.String,
                "share_pct": pl.Float64,
            }
        )
    )

    @cached_property
    def furnaces(self) -> Mapping[str, list[str]]:
        """By site."""
        return dict(self.rows.group_by("site_id", maintain_order=True).agg("furnace_id").iter_rows())

    @cached_property
    def site_index(self) -> NameIndex:
        named = self.rows.select("site_name", "site_id").drop_nulls().unique().iter_rows()
        return NameIndex([*((site, site) for site in self.furnaces), *named])

    @cached_property
    def furnace_index(self) -> NameIndex:
        return NameIndex((name, name) for name in self.rows["furnace_id"].unique())

    @cached_property
    def _sites_with_shares(self) -> frozenset[str]:
        return frozenset(self.rows.filter(pl.col("share_pct").is_not_null())["site_id"])

    @cached_property
    def only_switches_fuel(self) -> bool:
        """Whether there are furnaces, and none whose method counts electricity."""
        return self.rows.height > 0 and not (self.rows["method"] == "furnace_replacement").any()

    def needs_furnace(self, site: str) -> bool:
        """Whether a purchase of the whole site could not be shared out."""
        return len(self.furnaces.get(site, ())) > 1 and site not in self._sites_with_shares
