"""`fuel_specs`: a supplier's or a laboratory's values, by site, fuel and dates."""

from datetime import date

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.analysis.estimates import estimates
from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.analysis.lots import is_in_lot, lot_faults, lot_values
from fuelswitch.schemas.issues import gathered, no_findings

SPECS = pl.Schema(
    {
        "source": pl.UInt32,
        "source_row": pl.UInt32,
        "site_id": pl.String,
        "fuel": pl.String,
        "valid_from": pl.Date,
        "valid_to": pl.Date,
        "unit": pl.String,
        "hhv_gj_per_unit": pl.Float64,
        "co2_t_per_unit": pl.Float64,
        "co2_t_per_gj": pl.Float64,
        "equation": pl.String,
        "is_rejected": pl.Boolean,
    }
)
_LOT = ("site_id", "fuel", "valid_from", "valid_to", "lot")


def dated_by_fiscal_year(rows: pl.DataFrame, fiscal_year_start_month: int) -> pl.DataFrame:
    """Fill in the blank dates of each row that has a `fiscal_year`, with that year's first and last day."""
    first = pl.date("fiscal_year", fiscal_year_start_month, 1)
    return rows.with_columns(
        pl.col("valid_from").fill_null(first),
        pl.col("valid_to").fill_null(first.dt.offset_by("1y").dt.offset_by("-1d")),
    )


def _without_overlaps(specs: pl.DataFrame) -> Checked:
    """Reject the rows whose dates run backwards, or share a day with another row of their site and fuel."""
    first, last = pl.col("valid_from").fill_null(date.min), pl.col("valid_to").fill_null(date.max)
    specs, backwards = checked(specs, [Fault("bad_date.spec_backwards", "valid_to", last < first)])
    # So that it spoils the purchases between its dates.
    specs = specs.with_columns(
        valid_from=pl.when(last < first).then(last).otherwise("valid_from"),
        valid_to=pl.when(last < first).then(first).otherwise("valid_to"),
    )
    # A rejected row's dates may be blank because they were unreadable, so it overlaps nothing.
    same = ("site_id", "fuel", "is_rejected")
    overlaps = (first <= last.cum_max().shift().over(same)) | (last >= first.shift(-1).over(same))
    specs, found = checked(specs.sort(first), [Fault("conflicting_rows.spec_overlap", "valid_from", overlaps)])
    return specs, gathered([backwards, found])


def resolve_specs(rows: pl.DataFrame, invoice_m3_to_nm3: float) -> Checked:
    """A row of SPECS for each row read, and the findings. The rows of a sound `lot` become one, at the first's place.

    A value that the row neither gives nor implies is null, and so is `unit` if no value is per unit.
    """
    if rows.is_empty():
        return SPECS.to_frame(), no_findings()
    rows, found = estimates(rows, invoice_m3_to_nm3)
    rows, in_lots = lot_faults(rows, _LOT)
    specs, in_dates = _without_overlaps(
        pl.concat([rows.filter(~is_in_lot(_LOT)), lot_values(rows, _LOT)], how="diagonal")
    )
    specs = specs.with_columns(co2_t_per_gj=pl.col("carbon_t_per_gj") * CO2_PER_CARBON).with_columns(
        pl.when(~pl.col("is_rejected")).then(pl.col("hhv_gj_per_unit", "co2_t_per_unit", "co2_t_per_gj"))
    )
    return specs.select(SPECS.names()).cast(SPECS).sort("source", "source_row"), gathered([found, in_lots, in_dates])
