"""Findings: what is wrong with the input, where, and how much it matters.

A finding names its message by key, `code` or `code.variant`, and carries the values for the message's blanks.
The stages thus need no language; `worded` writes the sentences at the end.
"""

from collections.abc import Iterable
from functools import cache

import polars as pl

from fuelswitch.schemas.messages import Language, blanks, phrase, say

ERRORS = {
    "unreadable_file": "A file cannot be opened or decoded, or is past a size limit.",
    "missing_column": "A column that the table needs was not found.",
    "missing_value": "A cell that the row needs is blank.",
    "bad_number": "A cell is not a number, or is outside its range.",
    "bad_date": "A cell is not a date, or could be read in two ways.",
    "bad_value": "A cell is not one of the words that its column takes.",
    "unknown_fuel": "A fuel's name is not known, or could mean several fuels.",
    "unknown_unit": "A unit is not known.",
    "unit_mismatch": "A unit or currency cannot be converted for this fuel.",
    "unknown_furnace": "A site or furnace is not in the register.",
    "unallocated": "Whole-site purchases cannot be shared among the site's furnaces.",
    "conflicting_rows": "Two rows give different values for the same thing.",
    "unit_slip": "A quantity is so large that its unit must be wrong.",
    "negative_total": "A fuel's total over the counted years is below zero.",
    "mixed_periods": "A yearly or average row stands beside finer rows of the same time.",
    "double_metered": "A site's bill and its furnaces' own meters record the same fuel.",
    "no_factor": "A fuel has no heating value or CO2 factor for its dates.",
}
WARNINGS = {
    "short_history": "Fewer base years count than the method asks for.",
    "missing_months": "A furnace billed monthly has empty months in its counted years.",
    "coverage_gap": "A meter, a log or a tank has no record for a week or more of a period in use.",
    "estimated_read": "An estimated bill is corrected outside the period in use.",
    "missing_fuel_year": "A fuel has no record in one of the counted years.",
    "missing_fuel_months": "A fuel billed monthly has few months in a counted year.",
    "similar_ids": "Without a register, two ids differ only in case, spacing or punctuation.",
    "implausible_share": "A percentage is so small that it may have been typed as a fraction.",
    "open_year": "A row for a fiscal year that has not ended counts in a base period.",
    "overlapping_periods": "Two billing periods of one meter overlap.",
    "duplicate_dropped": "A row that stands in several files was counted once.",
    "possible_duplicate": "Rows that may be the same purchase were all counted.",
    "outlier": "One quantity is far above the furnace's others.",
    "running_total": "Quantities only rise, as a meter's running total does.",
    "no_price": "A fuel has no price, so the cost is blank.",
    "implausible_price": "A price is so far off that its unit is probably wrong.",
    "out_of_scope": "The furnace's method does not cover it.",
    "no_data": "No base year counts, so the furnace has no figures.",
    "no_plan": "The furnace has a baseline but no plan.",
    "stale_baseline": "A furnace has burned none of the fuels to be replaced for a year.",
    "fuel_after_end": "A furnace still has fuel, or a share of its site's, after its `end_date`.",
    "commissioning_fuel": "A fuel that first appears just before a replacement is left out of the old furnace's year.",
    "incomplete_month": "A monitored month lacks fuel or production records, so it shows no saving.",
    "outside_boundary": "A fuel is left out of a furnace's figures, since its methodology does not cover it.",
    "outside_fitted_range": "An analysis lies outside the range that its equation was fitted on.",
    "spec_assumption": "A fuel's values leave something open, and a stated default was taken.",
    "not_read": "A file, a sheet or a value was left alone.",
    "late_records": "A furnace's recent months have not arrived, although the site's usual delay has passed.",
    "total_mismatch": "A file's own total is not the sum of the rows that were read.",
    "missing_site": "A site's records stopped arriving, or are gone since the last run.",
    "other_portfolio": "The output folder has a run of another portfolio, so nothing is compared with it.",
    "future_as_of": "The date of the run is in the future.",
    "unreachable_target": "No choice of options reaches the reduction target.",
    "solver_limit": "The solver ran out of time, so a better plan may exist.",
    "output_cut": "The report, the workbook or `requests/` shows only part of a large portfolio.",
}

# `source` numbers the files and sheets of a run; see SOURCES.
_PLACE: dict[str, pl.DataType] = {
    "source": pl.UInt32(),
    "source_row": pl.UInt32(),
    "source_column": pl.String(),
    "source_value": pl.String(),
    "site_id": pl.String(),
    "furnace_id": pl.String(),
    "month": pl.Date(),
}
FINDINGS = pl.Schema(
    {"severity": pl.String(), "code": pl.String(), **_PLACE, "message_key": pl.String(), "details": pl.List(pl.String)}
)
SOURCES = pl.Schema({"source": pl.UInt32(), "source_file": pl.String(), "source_sheet": pl.String()})


class Refusal(Exception):
    """The run cannot go on and nothing is published. `issues` holds the rows that say why, if there are any."""

    def __init__(self, key: str, /, issues: pl.DataFrame | None = None, **details: object) -> None:
        super().__init__(key)
        self.key, self.issues, self.details = key, issues, details

    def text(self, lang: Language) -> str:
        return say(self.key, lang, **self.details)

    def __str__(self) -> str:
        return self.text("en")


@cache
def no_findings() -> pl.DataFrame:
    return pl.DataFrame(schema=FINDINGS)


def findings(rows: pl.DataFrame, key: str, /, **values: pl.Expr | str | float | None) -> pl.DataFrame:
    """One finding for each of `rows`. Its place and its message's blanks come from `values`, else from the columns."""
    if rows.is_empty():
        return no_findings()
    code = key.partition(".")[0]
    given = rows.with_columns(**{n: v if isinstance(v, pl.Expr) else pl.lit(v) for n, v in values.items()})
    details = [pl.col(name).cast(pl.String).fill_null("") for name in blanks(key)]
    return given.with_columns(
        *((pl.col(name) if name in given else pl.lit(None)).cast(dtype).alias(name) for name, dtype in _PLACE.items()),
        severity=pl.lit("error" if code in ERRORS else "warning"),
        code=pl.lit(code),
        message_key=pl.lit(key),
        details=pl.concat_list(details) if details else pl.lit([], pl.List(pl.String)),
    ).select(FINDINGS.names())


def finding(key: str, /, **values: str | float | None) -> pl.DataFrame:
    """A single finding that belongs to no row of a frame."""
    return findings(pl.DataFrame({"one": [1]}), key, **values)


def gathered(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([part for part in parts if part.height] or [no_findings()])


def worded(found: pl.DataFrame, lang: Language) -> pl.DataFrame:
    """Add `message`: what is wrong and what to do."""
    parts = [found.clear().with_columns(message=pl.lit(None, pl.String))]
    for (key,), rows in found.with_row_index().partition_by("message_key", as_dict=True).items():
        details = {name: pl.col("details").list.get(place) for place, name in enumerate(blanks(key))}
        parts.append(rows.with_columns(message=phrase(key, lang, **details)))
    return pl.concat(parts, how="diagonal").sort("index").drop("index") if found.height else parts[0]
