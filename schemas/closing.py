"""Contracts of the tables that close a month: what has arrived, what was corrected, and emissions against targets."""

import polars as pl
from pandera.polars import Check

from fuelswitch.schemas.contract import FINITE, column, table

COVERAGE_STATES = ("received", "partial", "missing", "between_loads")
IS_LACKING = pl.col("state").is_in(["partial", "missing"])
RESTATEMENT_KINDS = ("corrected", "added", "removed")

_AS_OF = {"as_of": column("date", "The date that the run was made for.", required=True)}
_SITE = {**_AS_OF, "site_id": column("id", "The site.", required=True)}
_FURNACE_MONTH = {
    **_SITE,
    "furnace_id": column("id", "The furnace.", required=True),
    "month": column("month", "The month, as its first day.", required=True),
}
_FISCAL_YEAR = column("fiscal_year", "Named for the year in which it starts.", required=True)
_COMPLETENESS = {
    "is_complete": column("flag", "The year has ended and no furnace is lacking.", required=True),
    "covered_count": column(
        "integer", "Furnaces with records and factors for all of the year's months so far.", Check.ge(0), required=True
    ),
    "lacking_count": column("integer", "The other furnaces that were in service.", Check.ge(0), required=True),
}

COVERAGE = table(
    "coverage",
    "A row per furnace with dated records and each of the twelve whole months before `as_of` that it was in service.",
    {
        **_FURNACE_MONTH,
        "state": column(
            "choice",
            "`received`; `partial` if some days, meters or fuels lack a record; `missing`; or `between_loads` for a "
            "month that needed no delivery.",
            Check.isin(COVERAGE_STATES),
            required=True,
        ),
        "is_overdue": column(
            "flag", "The month is `partial` or `missing`, and its records should have arrived by now.", required=True
        ),
    },
    key=("site_id", "furnace_id", "month"),
)

RESTATEMENTS = table(
    "restatements",
    "A row per furnace, month and fuel whose quantity differs from the last earlier month's run. "
    "Records that only carry on from where the last ones ended are not listed.",
    {
        **_FURNACE_MONTH,
        "fuel": column("fuel", "The fuel's id.", required=True),
        "fiscal_year": _FISCAL_YEAR,
        "kind": column(
            "choice",
            "`corrected`; `added` if the earlier run had no record; `removed` if this run has none.",
            Check.isin(RESTATEMENT_KINDS),
            required=True,
        ),
        "previous_quantity": column("number", "Fuel in the earlier run, in `unit`.", FINITE),
        "quantity": column("number", "Fuel in this run, in `unit`.", FINITE),
        "unit": column("unit", "`kL`, `t`, `thousand Nm3` or `MWh`."),
        "previous_co2_t": column("number", "CO2 in the earlier run.", FINITE),
        "co2_t": column("number", "CO2 in this run.", FINITE),
        "co2_change_t": column("number", "This run's CO2 less the earlier run's. Blank without a factor.", FINITE),
        "previous_as_of": column("date", "The `as_of` of the run compared with.", required=True),
    },
    key=("site_id", "furnace_id", "month", "fuel"),
    unlinked=("furnace_key",),
)

EMISSIONS = table(
    "emissions",
    "A row per site, fiscal year and scope: what its furnaces emitted, whatever their plan or status. "
    "These are the furnaces' emissions, not a statutory inventory.",
    {
        **_SITE,
        "fiscal_year": _FISCAL_YEAR,
        "scope": column(
            "integer",
            "1 for fuels and self-generated electricity, 2 for bought electricity.",
            Check.isin((1, 2)),
            required=True,
        ),
        "co2_t": column("number", "CO2 on record. Only a part of the year's unless `is_complete`.", FINITE),
        "energy_gj": column("number", "Gross heat on record, with electricity at 3.6 GJ per MWh.", FINITE),
        **_COMPLETENESS,
    },
    key=("site_id", "fiscal_year", "scope"),
    unlinked=("site_id",),
)

PROGRESS = table(
    "progress",
    "A row per fiscal year, up to the last target, for each site that has a target and for all sites together if "
    "they have one. Figures are scopes 1 and 2 together. Do not add the row of all sites to the others.",
    {
        **_AS_OF,
        "site_id": column("id", "The site. Blank: all sites."),
        "fiscal_year": _FISCAL_YEAR,
        "target_co2_t": column("number", "From the targets file. Blank for a year without a target.", FINITE),
        "actual_co2_t": column("number", "CO2 on record. Only a part of the year's unless `is_complete`.", FINITE),
        "gap_co2_t": column("number", "Actual less target. Blank unless the year is complete.", FINITE),
        **_COMPLETENESS,
        "after_started_co2_t": column(
            "number",
            "For years that have not begun: the yearly CO2 left by the changes already started. "
            "Blank if that of any furnace is unknown.",
            FINITE,
        ),
        "after_plan_co2_t": column(
            "number", "The same once the best plan of `base` is carried out too. Blank without a best plan.", FINITE
        ),
    },
    key=("site_id", "fiscal_year"),
)
