"""What each replaced furnace produced in each month."""

import polars as pl

from fuelswitch.pipelines.checks.periods import is_open_year
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.supplies import SLACK_DAYS
from fuelswitch.schemas.months import days_between, first_day, last_day, prorate
from fuelswitch.schemas.sums import total


def monthly_output(fuel: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Production by furnace and month. A month whose production and `fuel` cover different days is left out."""
    made = prorate(batch.production.with_columns(is_open_year=is_open_year(batch.reference.as_of)), "quantity")
    output = (
        made.filter(~pl.col("is_open_year") | (pl.col("month") < batch.of_furnace("monitored_from")))
        .group_by("furnace", "month")
        .agg(production=total(pl.col("quantity")), production_unit=pl.col("unit").first())
    )
    if made.is_empty():
        return output
    fuel = fuel.filter(pl.col("furnace").is_in(made["furnace"].implode()), pl.col("quantity").is_not_null())
    fuel = prorate(fuel.filter(pl.col("time_form") != "average"))
    both = _days_lacking_at_the_ends(fuel, batch).join(_days_lacking_at_the_ends(made, batch), on=["furnace", "month"])
    mismatched = both.filter((pl.col("days") - pl.col("days_right")).abs() > SLACK_DAYS)
    return output.join(mismatched, on=["furnace", "month"], how="anti")


def _days_lacking_at_the_ends(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """For each month before the change, its days before the first record or after the last."""
    month, start, end = pl.col("month"), pl.col("period_start"), pl.col("period_end")
    months = (
        rows.filter(month < batch.of_furnace("base_to"))
        .group_by("furnace", "month")
        .agg(start.min(), end.max(), is_period=(pl.col("time_form") == "period").all())
    )
    before = pl.when(month == month.min().over("furnace")).then(days_between(first_day(month), start) - 1)
    # A last bill that ends early before a change is the old furnace's shutdown.
    is_last = (month == month.max().over("furnace")) & ~batch.of_furnace("is_started")
    after = pl.when(is_last).then(days_between(end, last_day(month)) - 1)
    return months.select("furnace", "month", days=pl.sum_horizontal(before, after) * pl.col("is_period"))
