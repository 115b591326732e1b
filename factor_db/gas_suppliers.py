"""Finding the city gas supplier, and the area, that a user means."""

import re
import unicodedata
from typing import NamedTuple

import polars as pl

from fuelswitch.schemas.words import fold, nearest

_LEGAL_FORM = re.compile(r"株式会社|\(株\)|\b(?:co|ltd|inc|company|corporation|limited)\b")
_KIND_OF_PLACE = re.compile(r"の?(?:供給)?(?:区域|地区|地域|エリア|市|県)$")


class Match(NamedTuple):
    """`areas` are published rows that all have one factor, unless there is a `problem`."""

    areas: pl.DataFrame
    problem: str | None = None
    hint: str | None = None


def _key(name: str) -> str:
    return fold(_LEGAL_FORM.sub("", unicodedata.normalize("NFKC", name).casefold())).replace("瓦斯", "ガス")


def supplier_keys(published: pl.DataFrame, other_names: pl.DataFrame) -> dict[str, str]:
    """Each way to write a supplier, to its id."""
    named = [published.select(name=name, supplier_id="supplier_id") for name in ("supplier_id", "supplier")]
    return {_key(name): supplier_id for name, supplier_id in pl.concat([*named, other_names]).iter_rows()}


def match_supplier(written: str, keys: dict[str, str], published: pl.DataFrame) -> Match:
    """Find a supplier by its name, which part of an area's may follow. The hint lists what else could be written."""
    text = _key(written)
    # The longest, so that 東京ガス山梨 is not 東京ガス.
    name = max((key for key in keys if text.startswith(key)), key=len, default=None)
    if name is None:
        near = published.filter(pl.col("supplier_id") == keys.get(nearest(text, keys) or "", ""))
        return Match(published.clear(), "unknown", near["supplier"][0] if near.height else "-")
    areas = published.filter(pl.col("supplier_id") == keys[name])
    place = text.removeprefix(name)
    place = _KIND_OF_PLACE.sub("", place) or place
    meant = areas.filter(pl.Series([place in _key(area) for area in areas["area"]]))
    if meant["co2_t_per_unit"].n_unique() == 1:
        return Match(meant)
    choices = (meant if meant.height else areas).select(pl.format("{} {}", "supplier", "area")).to_series()
    return Match(published.clear(), "ambiguous" if meant.height else "unknown", "; ".join(choices))
