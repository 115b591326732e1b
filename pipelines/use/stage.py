"""The stage that turns records into use. It alone knows the kinds of record."""

from fuelswitch.pipelines.checks.base_periods import settle_periods
from fuelswitch.pipelines.checks.records import check_use
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use import (
    bill_lines,
    cancellations,
    heating_values,
    money,
    readings,
    repeats,
    stocks,
    submeters,
)
from fuelswitch.pipelines.use.allocation import allocate
from fuelswitch.pipelines.use.coverage import with_coverage
from fuelswitch.pipelines.use.fates import record_fates
from fuelswitch.pipelines.use.monthly import with_monthly_use
from fuelswitch.pipelines.use.production import monthly_output
from fuelswitch.pipelines.use.step import apply_step
from fuelswitch.pipelines.use.supplies import find_supplies

# In this order: a price needs its quantity, and a line that is cancelled or repeats a volume is no repeat of a row.
STEPS = (
    readings.STEP,
    stocks.STEP,
    money.STEP,
    cancellations.STEP,
    bill_lines.STEP,
    repeats.STEP,
    submeters.STEP,
    heating_values.STEP,
)


def derive_use(batch: Batch) -> Batch:
    """Add each furnace's use and coverage by fuel and month, its production, and each record's fate."""
    for step in STEPS:
        batch = apply_step(step, batch)
    batch = check_use(settle_periods(batch))
    rows = allocate(batch)
    supplies = find_supplies(rows, batch)
    batch = with_coverage(supplies, rows, with_monthly_use(rows, supplies, batch))
    return batch.advanced(
        output=monthly_output(rows, batch),
        records=record_fates(batch),
        counted=batch.counted.clear(),
        left_out=batch.left_out.clear(),
    )
