"""The checks on purchase records, as two flat lists: before the steps of use, and after them."""

import polars as pl

from fuelswitch.pipelines.checks.accounts import match_accounts, register_warnings, unallocated_rows, unknown_furnaces
from fuelswitch.pipelines.checks.conversion import convert, kinds_of, streams_of, unconvertible_units
from fuelswitch.pipelines.checks.double_counting import (
    double_metered,
    restated_figures,
    second_bills,
    second_dated_bills,
)
from fuelswitch.pipelines.checks.faults import Check, leave_out, run_checks
from fuelswitch.pipelines.checks.impact import verdicts
from fuelswitch.pipelines.checks.meters import running_totals, unapplied_multipliers, wrapped_meters
from fuelswitch.pipelines.checks.periods import (
    dates_within_bills,
    estimated_reads,
    mixed_periods,
    open_years,
    overlapping_periods,
)
from fuelswitch.pipelines.checks.plausibility import forgotten_quantities, implausible_rows
from fuelswitch.pipelines.checks.production import check_production
from fuelswitch.pipelines.checks.register import furnace_table, implied_register
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.use import in_time_order

_IDS = ["site_id", "furnace_id"]

# On the records as they were written.
RECORD_CHECKS: tuple[Check, ...] = (unknown_furnaces, unconvertible_units, unapplied_multipliers)
# On the records that still count once readings, stocks, corrections and bill lines are worked out.
USE_CHECKS: tuple[Check, ...] = (
    unallocated_rows,
    double_metered,
    mixed_periods,
    open_years,
    overlapping_periods,
    dates_within_bills,
    second_bills,
    second_dated_bills,
    restated_figures,
    estimated_reads,
    forgotten_quantities,
    implausible_rows,
    running_totals,
    wrapped_meters,
)


def check_records(batch: Batch) -> Batch:
    """The stage that ties each purchase to a furnace and a fuel, converts its unit, and runs RECORD_CHECKS."""
    return run_checks(RECORD_CHECKS, _with_records(batch))


def check_use(batch: Batch) -> Batch:
    """Run USE_CHECKS and the checks on production, and spoil the furnaces whose rejected rows are in use."""
    batch = run_checks(USE_CHECKS, batch)
    production, found, production_verdicts = check_production(batch)
    judged = pl.concat([verdicts(batch), production_verdicts])
    spoiled = judged.filter("matters")["furnace"].drop_nulls()
    return batch.advanced(found, production=production, verdicts=judged, furnaces=batch.spoiling(spoiled))


def _with_records(batch: Batch) -> Batch:
    kinds, kind = kinds_of(batch.purchases)
    register = implied_register(kinds) if batch.register is None else batch.register
    furnaces, found = furnace_table(register, batch.reference)
    accounts = match_accounts(kinds, furnaces)
    batch = batch.advanced(
        found,
        register_warnings(furnaces, accounts, is_implied=batch.register is None),
        furnaces=furnaces,
        accounts=accounts.table,
        shares=accounts.shares,
        account_furnaces=accounts.furnaces,
    )
    kinds = kinds.join(accounts.table.select(*_IDS, "account"), on=_IDS, nulls_equal=True, maintain_order="left")
    batch = batch.advanced(streams=streams_of(kinds, batch))
    rows = convert(kind, kinds, batch)
    batch = leave_out(batch.advanced(counted=rows, left_out=rows.clear()), pl.col("fate"))
    return batch.advanced(counted=in_time_order(batch.counted.drop("fate")))
