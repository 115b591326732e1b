"""The stage that checks purchase records: which rows count, and which furnaces a bad row spoils."""

import polars as pl

from fuelswitch.pipelines.checks.accounts import Accounts, doubts_about, match_accounts
from fuelswitch.pipelines.checks.conversion import convert, kinds_of, streams_of
from fuelswitch.pipelines.checks.faults import Fault, cited
from fuelswitch.pipelines.checks.impact import in_use, verdicts
from fuelswitch.pipelines.checks.periods import dates_within_bills, mixed_periods, open_years, overlapping_periods
from fuelswitch.pipelines.checks.plausibility import forgotten_quantities, implausible_rows
from fuelswitch.pipelines.checks.production import check_production
from fuelswitch.pipelines.checks.register import base_period, furnace_table, implied_register, up_to_last_bill
from fuelswitch.pipelines.checks.repeats import find_repeats
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.inputs import FATE
from fuelswitch.schemas.issue_table import with_acceptance
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.months import AVERAGE

_IDS = ["site_id", "furnace_id"]
# More than the days from 1900 to 2300, so that a stream and two days fit one sortable number.
_DAYS = 2**18


def check_records(batch: Batch) -> Batch:
    reference = batch.reference
    kinds, kind = kinds_of(batch.purchases)
    register = implied_register(kinds) if batch.register is None else batch.register
    furnaces, register_findings = furnace_table(register, reference)
    accounts = match_accounts(kinds, furnaces)
    kinds = kinds.join(accounts.table.select(*_IDS, "account"), on=_IDS, nulls_equal=True, maintain_order="left")
    streams = streams_of(kinds, accounts, furnaces, reference)
    doubts = doubts_about(furnaces, accounts, is_implied=batch.register is None)
    batch = batch.advanced(register_findings, doubts, furnaces=furnaces, streams=streams, shares=accounts.shares)

    rows, faults = convert(batch.purchases, kind, kinds, streams, reference)
    batch = batch.advanced(furnaces=up_to_last_bill(furnaces, rows, accounts.reach))
    periods = _periods_in_use(batch, accounts)
    first_findings, rejected = _judged([*faults, *_unknown_accounts(rows, accounts)], batch)
    counted = _by_stream_and_time(_without(rows.filter(~pl.col("is_rejected")), rejected))
    counted, repeated, faults = find_repeats(counted)
    faults += [
        mixed_periods(counted, periods),
        open_years(counted, periods, reference.as_of),
        overlapping_periods(counted),
        dates_within_bills(counted),
        forgotten_quantities(counted),
    ]
    faults += implausible_rows(counted, batch.of_stream("nominal_hhv"), batch.of_row("amount"))
    later_findings, rejected_later = _judged(faults, batch)

    is_rejected = pl.col("is_rejected") | pl.col("row").is_in(pl.concat([rejected, rejected_later]).implode())
    rows = rows.with_columns(is_rejected=is_rejected)
    production, production_findings, production_verdicts = check_production(batch)
    judged = pl.concat([verdicts(batch, rows.filter("is_rejected"), accounts.reach, periods), production_verdicts])
    return batch.advanced(
        first_findings,
        later_findings,
        production_findings,
        counted=_without(counted, rejected_later),
        production=production,
        records=_records(batch, rows, repeated, periods),
        verdicts=judged,
        furnaces=batch.spoiling(judged.filter("matters")["furnace"].drop_nulls()),
    )


def _without(rows: pl.DataFrame, numbers: pl.Series) -> pl.DataFrame:
    return rows.filter(~pl.col("row").is_in(numbers.implode())) if numbers.len() else rows


def _unknown_accounts(rows: pl.DataFrame, accounts: Accounts) -> list[Fault]:
    lost = accounts.table.filter(pl.col("problem").is_not_null()).select(
        "account",
        "problem",
        "hint",
        source_value=pl.when(pl.col("problem") == "unknown_furnace").then("furnace_id").otherwise("site_id"),
    )
    by_problem = lost.partition_by("problem", as_dict=True)
    return [Fault(problem, rows.join(those, on="account")) for (problem,), those in by_problem.items()]


def _judged(faults: list[Fault], batch: Batch) -> tuple[pl.DataFrame, pl.Series]:
    """The findings, and the rows that they reject: those with an error that nobody has signed off."""
    faults = [fault for fault in faults if fault.rows.height]
    found = gathered(cited(fault, batch) for fault in faults)
    numbers = pl.concat([pl.Series(dtype=pl.UInt32), *(fault.rows["row"] for fault in faults)])
    is_open_error = (pl.col("severity") == "error") & pl.col("accepted_reason").is_null()
    return found, numbers.filter(with_acceptance(found, batch.reference.accepted).select(is_open_error).to_series())


def _by_stream_and_time(rows: pl.DataFrame) -> pl.DataFrame:
    start, end = (pl.col(name).cast(pl.Int64).fill_null(-_DAYS // 4) for name in ("period_start", "period_end"))
    rows = rows.with_columns(slot=(pl.col("stream").cast(pl.Int64) * _DAYS + start) * _DAYS + end - start)
    return rows if rows["slot"].is_sorted() else rows.sort("slot", maintain_order=True)


def _periods_in_use(batch: Batch, accounts: Accounts) -> pl.DataFrame:
    """For each account: its furnaces' periods, or the portfolio's where it has none."""
    this_month = pl.lit(batch.reference.this_month, pl.Int32)
    usual = base_period(this_month, pl.lit(True), batch.reference) | {"monitored_from": this_month}
    own = batch.furnaces.select(*usual, account="furnace")
    others = accounts.table.select("account").slice(own.height).join(accounts.reach, on="account", how="left")
    others = (
        others.with_columns(batch.of_furnace(name).fill_null(default) for name, default in usual.items())
        .group_by("account")
        .agg(pl.col("base_from", "monitored_from").min(), pl.col("base_to").max())
    )
    return pl.concat([own, others.sort("account").select(own.columns)], how="vertical_relaxed")


def _records(batch: Batch, rows: pl.DataFrame, repeated: pl.Series, periods: pl.DataFrame) -> pl.DataFrame:
    """Each row's fate; and its converted values, if the `records` table was asked for."""
    bounds = [pl.lit(periods[name]).gather("account") for name in ("base_from", "base_to", "monitored_from")]
    is_used = (pl.col("first_month") == AVERAGE) | in_use(*bounds, this_month=batch.reference.this_month)
    fate = (
        pl.when("is_rejected")
        .then(pl.lit("rejected", FATE))
        .when(pl.col("row").is_in(repeated.implode()))
        .then(pl.lit("repeated", FATE))
        .when(is_used)
        .then(pl.lit("used", FATE))
        .otherwise(pl.lit("outside_period", FATE))
    )
    if not batch.keep_records:
        return rows.select(fate=fate)
    has_no_factor = pl.col("is_heat") & batch.of_stream("hhv_gj_per_unit").is_null()
    return rows.select(batch.of_stream("unit"), "amount", quantity=pl.when(~has_no_factor).then("quantity"), fate=fate)
