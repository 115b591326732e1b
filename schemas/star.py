"""The star schema: the two small tables that dashboards filter by, and which columns refer to which table."""

from typing import NamedTuple

from pandera.polars import Check, DataFrameSchema

from fuelswitch.schemas.contract import column, table
from fuelswitch.schemas.furnace_key import FURNACE_KEY

_AS_OF = {"as_of": column("date", "The date that the run was made for.", required=True)}

CALENDAR = table(
    "calendar",
    "A row per month, in whole fiscal years from the first `month` of the other tables to their last or to `as_of`.",
    {
        **_AS_OF,
        "month": column("month", "The month, as its first day.", required=True),
        "month_label": column("text", "The month as text, as in `2026-04`.", required=True),
        "calendar_year": column("integer", "The year from January to December.", required=True),
        "fiscal_year": column("fiscal_year", "Named for the year in which it starts.", required=True),
        "fiscal_quarter": column("integer", "The quarter of the fiscal year.", Check.in_range(1, 4), required=True),
        "fiscal_month": column("integer", "1 for the fiscal year's first month.", Check.in_range(1, 12), required=True),
        "days": column("integer", "The days in the month.", required=True),
        "is_past": column("flag", "The month ended before `as_of`.", required=True),
    },
    key=("month",),
)

FUEL_TYPES = table(
    "fuel_types",
    "A row per fuel that another table names in `fuel` or `target_fuel`.",
    {
        **_AS_OF,
        "fuel": column("fuel", "The fuel's id.", required=True),
        "name_en": column("text", "Its name in English. For a fuel of your own, its id.", required=True),
        "name_ja": column("text", "Its name in Japanese. For a fuel of your own, its id.", required=True),
        "state": column("choice", "`solid`, `liquid`, `gas` or `electricity`. Blank for a fuel of your own."),
        "is_biogenic": column("flag", "The fuel is made from biomass. Blank for a fuel of your own."),
    },
    key=("fuel",),
)


class ForeignKey(NamedTuple):
    column: str
    parent: str
    parent_column: str


# A column of one of these names refers to that table, in whichever table it stands.
_FOREIGN_KEYS = (
    ForeignKey(FURNACE_KEY, "furnaces", FURNACE_KEY),
    ForeignKey("site_id", "sites", "site_id"),
    ForeignKey("month", "calendar", "month"),
    ForeignKey("fuel", "fuel_types", "fuel"),
    ForeignKey("target_fuel", "fuel_types", "fuel"),
    ForeignKey("scenario", "scenarios", "scenario"),
)


def foreign_keys(contract: DataFrameSchema) -> list[ForeignKey]:
    """The table's columns whose every value, unless blank, stands in another table of the same run."""
    left_out = set((contract.metadata or {})["unlinked"])
    if FURNACE_KEY in contract.columns and contract.name != "furnaces":
        # It reaches the site through the furnace, and BI tools refuse a second path.
        left_out.add("site_id")
    return [
        key
        for key in _FOREIGN_KEYS
        if key.column in contract.columns and key.column not in left_out and key.parent != contract.name
    ]
