"""Production records. They multiply the baseline, so they are checked much as purchases are."""

import polars as pl

from fuelswitch.factor_db.units import measure_of, size_of
from fuelswitch.pipelines.checks.impact import impact_on_furnaces, with_months
from fuelswitch.pipelines.checks.plausibility import OUTLIER_RATIO, OUTLIER_RECORDS, SLIP_RATIO
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issue_table import with_acceptance
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import days_between
from fuelswitch.schemas.near_ids import loosely
from fuelswitch.schemas.words import fold

_IDS = ["site_id", "furnace_id"]
_CELL = ["source", "source_row", "source_column"]
_TONNES = ("t", "ton", "tons", "tonne", "tonnes", "トン")


def check_production(batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The rows that count, the findings and the verdicts. Only a replaced furnace needs them, or is spoiled by them."""
    furnaces = batch.furnaces.select(*_IDS, "furnace", "method", "base_from", "base_to", "monitored_from")
    replaced = furnaces.filter(pl.col("method") == "furnace_replacement")
    rows = with_months(batch.production).with_columns(month=pl.col("period_start").dt.month_start())
    unknown = rows.join(furnaces, on=_IDS, how="anti")
    found = findings(unknown.filter(~pl.col("is_rejected")), "unknown_furnace.production")
    rows = rows.join(replaced, on=_IDS, maintain_order="left")
    bad = rows.filter("is_rejected")
    counted = rows.filter(~pl.col("is_rejected"))
    if counted.height:
        counted = _in_one_unit(counted)
        found = gathered([found, _faults(counted)])
        is_open_error = (pl.col("severity") == "error") & pl.col("accepted_reason").is_null()
        errors = with_acceptance(found, batch.reference.accepted).filter(is_open_error)
        bad = pl.concat([bad, rows.join(errors, on=_CELL, how="semi")]).unique(maintain_order=True)
        counted = counted.join(errors, on=_CELL, how="anti", maintain_order="left")
    # A row of `f-1`, or of no furnace, is most likely that of a replaced furnace at its site.
    likely = unknown.join(replaced.rename({"furnace_id": "registered"}), on="site_id")
    likely = likely.filter((loosely("furnace_id") == loosely("registered")).fill_null(True))
    verdicts = pl.concat(impact_on_furnaces(part, batch.reference.this_month) for part in (bad, likely))
    times = ("time_form", "period_start", "period_end", "first_month", "last_month")
    return counted.select("furnace", *times, "quantity", "unit"), found, verdicts


def _in_one_unit(rows: pl.DataFrame) -> pl.DataFrame:
    """In the unit of each furnace's first row, where both are masses; `fits` says whether the units agree."""
    spellings = {unit: "t" if fold(unit) in _TONNES else fold(unit) for unit in rows["unit"].drop_nulls().unique()}
    plain = pl.col("unit").replace_strict(spellings, default=None, return_dtype=pl.String)
    is_mass = measure_of(plain) == "t"
    kind, size = pl.when(is_mass).then(pl.lit("t")).otherwise(plain), pl.when(is_mass).then(size_of(plain)).otherwise(1)
    return rows.with_columns(kind=kind, size=size).with_columns(
        source_value="quantity",
        written_unit="unit",
        fits=pl.col("kind").eq_missing(pl.col("kind").first().over("furnace")),
        quantity=pl.col("quantity") * pl.col("size") / pl.col("size").first().over("furnace"),
        unit=pl.col("unit").first().over("furnace"),
    )


def _faults(rows: pl.DataFrame) -> pl.DataFrame:
    start, end, form = pl.col("period_start"), pl.col("period_end"), pl.col("time_form")
    # By the day, so that a year's row and a month's can be compared.
    rate = pl.when(pl.col("quantity") > 0, "fits").then(pl.col("quantity") / days_between(start, end))
    longest_first = rows.sort(
        "furnace", "period_start", "period_end", descending=[False, False, True], maintain_order=True
    )
    rows = longest_first.with_columns(rate=rate).with_columns(
        times=pl.col("rate") / pl.col("rate").median().over("furnace"),
        is_largest=(pl.col("rate") > OUTLIER_RATIO * pl.col("rate").top_k(2).min().over("furnace"))
        & (pl.len().over("furnace") >= OUTLIER_RECORDS),
        # Several lots may be made on a day, but a month or a period has one figure.
        is_again=~pl.struct("furnace", start, end, pl.when(form == "date").then("quantity")).is_first_distinct(),
        is_inside=(end <= end.cum_max().shift().over("furnace"))
        & (pl.struct("furnace", start, end).is_first_distinct()),
        overlaps=start < end.cum_max().shift().over("furnace"),
    )
    is_slip, is_used = pl.col("times") > SLIP_RATIO, pl.col("quantity") > 0
    is_idle_before = ~is_used & pl.col("first_month").is_between("base_from", "base_to", closed="left")
    tests = {
        "missing_value.production_time": form == "average",
        "unit_mismatch.production": ~pl.col("fits"),
        "mixed_periods.production": pl.col("is_inside") & is_used,
        "unit_slip.production": is_slip,
        "outlier.production": pl.col("is_largest") & ~is_slip,
        "outlier.production_zero": is_idle_before & (is_idle_before.sum().over("furnace") > 1) & (form != "date"),
        "possible_duplicate.production": pl.col("is_again") & is_used & (form != "average"),
        "overlapping_periods.production": pl.col("overlaps") & ~pl.col("is_inside") & ~pl.col("is_again"),
    }
    times = pl.col("times").round().cast(pl.Int64, strict=False)
    return gathered(findings(rows.filter(test), key, times=times) for key, test in tests.items())
