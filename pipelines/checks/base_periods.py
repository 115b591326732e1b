"""The base period of each furnace, and the periods in use of each account."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.months import fiscal_year, month_of

_MOST_MONTHS_LATE = 3
_MOST_MONTHS_DOWN = 6
# A fuel that first appears this close to the change dries out the new furnace.
COMMISSIONING_MONTHS = 3


def base_period(cut_off: pl.Expr, is_fuel_switch: pl.Expr, reference: Reference) -> dict[str, pl.Expr]:
    """From its first month up to, not including, `base_to`. The credit methods look back twelve months."""
    start = reference.settings.fiscal_year_start_month
    end = cut_off if reference.settings.base_period == "rolling" else fiscal_year(cut_off, start) * 12 + start - 1
    base_to = pl.when(is_fuel_switch).then(end).otherwise(cut_off).cast(pl.Int32)
    return {"base_from": base_to - pl.when(is_fuel_switch).then(36).otherwise(12), "base_to": base_to}


def settle_periods(batch: Batch) -> Batch:
    """Move the credit methods' year back to where the records end, and give each account its periods in use."""
    batch = batch.advanced(furnaces=_year_before(batch))
    this_month = pl.lit(batch.reference.this_month, pl.Int32)
    usual = base_period(this_month, pl.lit(True), batch.reference) | {"monitored_from": this_month}
    own = batch.furnaces.select(*usual)
    others = (
        batch.accounts.select("account")
        .slice(own.height)
        .join(batch.account_furnaces, on="account", how="left")
        .with_columns(batch.of_furnace(name).fill_null(default) for name, default in usual.items())
        .group_by("account")
        .agg(pl.col("base_from", "monitored_from").min(), pl.col("base_to").max())
    )
    periods = pl.concat([own, others.sort("account").select(own.columns)], how="vertical_relaxed")
    return batch.advanced(accounts=batch.accounts.hstack(periods))


def _year_before(batch: Batch) -> pl.DataFrame:
    """The furnaces, with the year before moved back for late bills, or for an old furnace that stopped early."""
    credits = batch.furnaces.filter(pl.col("method") != "fuel_switch")
    if credits.is_empty():
        return batch.furnaces
    rows = (
        pl.concat([batch.counted, batch.left_out.filter(pl.col("fate") == "rejected")], how="diagonal")
        .join(batch.account_furnaces.join(credits, on="furnace", how="semi"), on="account")
        .filter(pl.col("quantity").is_not_null(), pl.col("time_form") != "average")
    )
    is_started, ends_in = pl.col("is_started"), pl.col("ends_in")
    ends = pl.concat(
        [
            _last_bills(rows.filter(~batch.of_furnace("is_started"))),
            _last_months_running(rows.filter(batch.of_furnace("is_started")), batch),
        ]
    )
    early = pl.col("base_to") - 1 - ends_in
    most = pl.when(is_started).then(_MOST_MONTHS_DOWN).otherwise(_MOST_MONTHS_LATE)
    # Before the first record there is nothing to gain.
    history = (pl.col("base_from") - pl.col("starts_in")).clip(0)
    shift = pl.when(early.is_between(1, most)).then(pl.min_horizontal(early, history)).otherwise(0).cast(pl.Int32)
    joined = batch.furnaces.join(ends, on="furnace", how="left", maintain_order="left")
    return joined.with_columns(pl.col("base_from", "base_to") - shift).select(batch.furnaces.columns)


def _has_bills() -> pl.Expr:
    """For `group_by`. After the last of a few deliveries a year, nothing is late and nothing has stopped."""
    months = pl.col("last_month")
    return (pl.col("time_form") == "period").any() | (2 * months.n_unique() > months.max() - months.min() + 2)


def _last_bills(rows: pl.DataFrame) -> pl.DataFrame:
    """Until its change starts, a credit method looks back from today, when last month's bills are seldom in."""
    # A bill that ends within three days of a month's end completes it.
    last_whole = pl.when(pl.col("time_form") == "period").then(month_of(pl.col("period_end").dt.offset_by("4d")) - 1)
    return rows.group_by("furnace").agg(
        starts_in=pl.col("first_month").min(),
        ends_in=pl.when(_has_bills()).then(last_whole.otherwise("last_month").max()),
    )


def _last_months_running(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """The last month in which each replaced furnace produced or, where no production is recorded, burned fuel."""
    is_before = (pl.col("first_month") < batch.of_furnace("base_to")) & (pl.col("quantity") > 0)
    last_month = pl.min_horizontal("last_month", batch.of_furnace("base_to") - 1)
    rows = rows.filter(is_before, batch.of_furnace("method") == "furnace_replacement").with_columns(
        last_month=last_month, since=pl.col("first_month").min().over("furnace", batch.of_stream("fuel"))
    )
    is_new = pl.col("since") >= batch.of_furnace("base_to") - COMMISSIONING_MONTHS
    trials = rows.filter(is_new).group_by("furnace").agg(trials_from=pl.col("since").min())
    burned = (
        rows.filter(~is_new)
        .group_by("furnace")
        .agg(starts_in=pl.col("first_month").min(), burned_in=pl.col("last_month").max(), has_bills=_has_bills())
        .join(trials, on="furnace", how="left")
    )
    made = (
        batch.production.join(batch.named(burned), on=["site_id", "furnace_id"])
        .with_columns(first_month=month_of(pl.col("period_start")), last_month=month_of(pl.col("period_end")))
        .filter(is_before)
    )
    # Output on the new fuel alone is the new furnace's trial run.
    is_trial = (pl.col("first_month") >= pl.col("trials_from")) & (pl.col("first_month") > pl.col("burned_in"))
    made = made.filter(~(is_trial & pl.col("has_bills")).fill_null(False))
    made = made.with_columns(made_in=last_month).group_by("furnace").agg(pl.col("made_in").max())
    return burned.join(made, on="furnace", how="left").select(
        "furnace", "starts_in", ends_in=pl.coalesce("made_in", pl.when("has_bills").then("burned_in"))
    )
