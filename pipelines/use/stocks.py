"""Tanks and stockpiles: use is the opening stock, plus what was bought, less the closing stock."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.inputs import TIME_FORM
from fuelswitch.schemas.use import step_contract, step_named, with_time_keys

_TANK = ["stream", "meter_id"]
_COLUMNS = ("opening_stock", "closing_stock", "used_quantity")
# Of the largest figure in the row. Dips are rounded, and oil swells in summer.
_TOLERANCE = 0.01


def use_from_stocks(rows: pl.DataFrame, batch: Batch) -> Changes:
    """A stated `used_quantity` is the use, and must agree with the stocks. The amount stays with what was bought."""
    opening, closing, used = map(pl.col, _COLUMNS)
    receipts = pl.col("receipts")
    rows = rows.with_columns(map(batch.of_row, ("meter_id", *_COLUMNS)), receipts=batch.of_row("quantity"))
    has_stock = opening.is_not_null() | closing.is_not_null()
    is_stock_row, is_date = has_stock | used.is_not_null(), pl.col("time_form") == "date"
    # A book of stock lists receipts and issues on rows of their own, and its receipts are then no use.
    states_use, is_receipt = used.is_not_null().any(), pl.col("is_receipt")
    rows = rows.with_columns(
        states_use=states_use.over(*_TANK, "source"),
        has_other_receipts=(receipts.is_not_null() & ~is_stock_row).any().over(_TANK),
        has_other_issues=(used.is_not_null() & ~has_stock).any().over(*_TANK, "last_month"),
    ).with_columns(
        is_receipt=receipts.is_not_null()
        & pl.when(is_date).then("states_use").otherwise(states_use.over(*_TANK, "slot", "source"))
    )
    # Beside issues on other rows, the change of stock is not this row's use.
    worked_out = pl.when(~pl.col("has_other_issues")).then((opening + receipts.fill_null(0) - closing).round(6))
    # Each of a month's deliveries may repeat the month's stocks, which change once.
    is_first = pl.struct(*_TANK, "slot", "source", "opening_stock", "closing_stock").is_first_distinct()
    is_repeat = ~is_first & (opening != closing).fill_null(False) & used.is_null() & receipts.is_not_null()
    rows = rows.with_columns(is_repeat=is_repeat)
    rows = _with_neighbours_stocks(rows.filter(is_stock_row | is_receipt))
    rows = rows.with_columns(by_stock=pl.when("is_repeat").then(receipts).otherwise(worked_out))

    by_stock = pl.col("by_stock")
    use = pl.coalesce(used, by_stock, pl.when(is_receipt).then(0.0))
    step = (
        pl.when(used.is_not_null() | (by_stock.is_null() & is_receipt))
        .then(step_named("stated_use"))
        .when(by_stock.is_not_null())
        .then(step_named("stock"))
        .when(receipts.is_null())
        .then(step_named("first_reading"))
    )
    changed = rows.with_columns(
        bought=pl.col("quantity").fill_null(0), quantity=pl.coalesce(use * pl.col("size"), "quantity"), step=step
    )
    slack = _TOLERANCE * pl.max_horizontal(opening, closing, receipts, used)
    judged = changed.filter(~pl.col("has_other_receipts") | receipts.is_not_null()).with_columns(
        source_value=pl.coalesce(used, closing)
    )
    faults = [
        RowFault("conflicting_rows.stock", judged.filter((used - by_stock).abs() > slack)),
        RowFault("bad_number.stock", judged.filter(used.is_null(), by_stock < -slack)),
    ]
    return Changes(with_time_keys(_over_days_since(changed)), faults)


def _with_neighbours_stocks(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a row gives one stock only, take the other from the row that adjoins it."""
    opening, closing = pl.col("opening_stock"), pl.col("closing_stock")
    start, end = pl.col("period_start"), pl.col("period_end")
    key = [*_TANK, "slot", "nth"]
    rows = rows.with_columns(nth=pl.int_range(pl.len()).over(*_TANK, "slot", "source"))
    # Overlapping exports hold the same row, which is not its own neighbour.
    dips = rows.filter(opening.is_not_null() | closing.is_not_null()).unique(key, keep="first", maintain_order=True)
    day_before = end.shift().over(_TANK)
    adjoins = (pl.col("time_form") == "date") | ((start - day_before).dt.total_days() <= 1)
    dips = dips.with_columns(adjoins=adjoins, day_before=day_before).select(
        *key,
        "day_before",
        closing_before=pl.when("adjoins").then(closing.shift().over(_TANK)),
        opening_after=pl.when(pl.col("adjoins").shift(-1).over(_TANK)).then(opening.shift(-1).over(_TANK)),
    )
    return rows.join(dips, on=key, how="left", nulls_equal=True, maintain_order="left").with_columns(
        day_before=pl.when(opening.is_null()).then("day_before"),
        opening_stock=pl.coalesce(opening, "closing_before"),
        closing_stock=pl.coalesce(closing, "opening_after"),
    )


def _over_days_since(rows: pl.DataFrame) -> pl.DataFrame:
    """A dated dip tells what was burned since the dip before."""
    is_dip = (pl.col("time_form") == "date") & (pl.col("step") == "stock") & ~pl.col("states_use")
    is_dip &= pl.col("day_before").is_not_null()
    since = pl.min_horizontal(pl.col("day_before").dt.offset_by("1d"), "period_end")
    return rows.with_columns(
        period_start=pl.when(is_dip).then(since).otherwise("period_start"),
        time_form=pl.when(is_dip).then(pl.lit("period", TIME_FORM)).otherwise("time_form"),
    )


STEP = Step(
    use_from_stocks,
    step_contract("stocks", "bought", "opening_stock", "closing_stock", "step"),
    needs=_COLUMNS,
)
