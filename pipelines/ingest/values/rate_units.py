"""Units that may stand beside a figure that is no quantity, such as the MJ/L of a heating value."""

from typing import NamedTuple

from fuelswitch.pipelines.ingest.lexicon import Lexicon
from fuelswitch.schemas.words import fold, vocabulary


class Rate(NamedTuple):
    """A header's `MJ/L`: a `scale` of 0.001 to the column's GJ, `per` L. A column may itself be per a fixed unit."""

    scale: float
    # None where it is per the row's own unit.
    per: str | None
    column_per: str | None


def takes_label(column: str, label: str) -> bool:
    """Whether `label`, beside a number or in its header, only repeats the unit that the column is in anyway."""
    units = vocabulary("headers").get(column, {}).get("units", [])
    if "%" in label:
        return column.endswith("_pct")
    return "*" in units or fold(label) in map(fold, units) or (column.endswith("_pct") and fold(label) == "percent")


def rate_of(column: str, label: str | None, lexicon: Lexicon) -> Rate | None:
    """The unit that `label` gives a column of heating values or factors, if it is one that can be converted."""
    entry = vocabulary("headers").get(column, {})
    over, _, per = (label or "").partition("/")
    if not per and (multiple := entry.get("multiples", {}).get(lexicon.unit(over))):
        return Rate(multiple, entry["units"][0], entry["units"][0])
    scale = next((scale for word, scale in entry.get("scales", {}).items() if fold(word) == fold(over)), None)
    if scale and fold(per) in ("unit", "単位") and "per" not in entry:
        return Rate(scale, None, None)
    unit = scale and lexicon.unit(per)
    return Rate(scale, unit, entry.get("per")) if scale and unit else None
