"""The rows of the Records sheet: each record with what it adds to a fuel's yearly quantity and to its paid price."""

import polars as pl

from fuelswitch.pipelines.publish.record_arithmetic import (
    DAYS,
    GIVES_FUEL,
    GIVES_MONEY,
    IS_AVERAGE,
    PRICE_START,
    PRICED_BY_AVERAGES,
    WRITTEN_USE,
    days_within,
)

_IDS = ["site_id", "furnace_id"]
_MOST_YEARS = 3


def record_rows(records: pl.DataFrame, fuels: pl.DataFrame, monitoring: pl.LazyFrame) -> pl.DataFrame:
    """`fuels` are the rows of the input sheets. A whole-site record stands once for each furnace that shares it."""
    is_monitored = pl.col("basis").eq_missing("monitored")
    latest = monitoring.filter("in_yearly_figures").group_by(_IDS).agg(latest=pl.col("month").min()).collect()
    counted = pl.col("counted_years").str.split(", ")
    starts = [counted.list.get(n, null_on_oob=True).str.to_date("%Y-%m") for n in range(_MOST_YEARS)]
    measured = (
        fuels.filter(pl.col("phase") == pl.when(is_monitored).then(pl.lit("project")).otherwise(pl.lit("baseline")))
        .join(latest, on=_IDS, how="left")
        .select(
            *_IDS,
            "fuel",
            "share_pct",
            *(
                pl.when(is_monitored).then(None if n else pl.col("latest")).otherwise(start).alias(f"start_{n}")
                for n, start in enumerate(starts)
            ),
            fuel_key="fuel_key",
            price_start=PRICE_START,
            priced_by_averages=PRICED_BY_AVERAGES,
            takes_averages=~is_monitored,
        )
    )
    records = records.with_row_index("order")
    is_shared = pl.col("furnace_id").is_null() & pl.col("step").ne_missing("main_meter")
    shared = records.filter(is_shared).drop("furnace_id")
    shared = shared.join(measured.filter(pl.col("share_pct") > 0), on=["site_id", "fuel"], how="left")
    own = records.filter(~is_shared).join(measured.drop("share_pct"), on=[*_IDS, "fuel"], how="left")
    rows = pl.concat([own, shared], how="diagonal").sort(*_IDS, "fuel", "period_start", "order", nulls_last=True)
    return _with_parts(rows)


def _with_parts(rows: pl.DataFrame) -> pl.DataFrame:
    def in_year(name: str) -> pl.Expr:
        start = pl.col(name)
        return pl.when(start.is_not_null()).then(days_within(start, start.dt.offset_by("1y").dt.offset_by("-1d")))

    names, is_linked = [f"start_{n}" for n in range(_MOST_YEARS)], pl.col("fuel_key").is_not_null()
    years = pl.sum_horizontal(pl.col(names).is_not_null()).clip(1)
    counted_days = pl.when(IS_AVERAGE).then("takes_averages").otherwise(pl.sum_horizontal(map(in_year, names)))
    price_days = pl.when(IS_AVERAGE).then("priced_by_averages").otherwise(in_year("price_start")).fill_null(0)
    rows = rows.with_columns(
        pl.when(GIVES_FUEL).then("quantity"),
        gives_fuel=GIVES_FUEL,
        adds_fuel=GIVES_FUEL & is_linked,
        adds_money=GIVES_MONEY & is_linked & (price_days > 0),
        written_use=pl.when(GIVES_FUEL).then(WRITTEN_USE),
        conversion=pl.when(GIVES_FUEL).then(pl.when(WRITTEN_USE != 0).then(pl.col("quantity") / WRITTEN_USE)),
        days=pl.when(IS_AVERAGE).then(1).otherwise(DAYS),
        counted_days=pl.when(GIVES_FUEL, is_linked).then(counted_days.cast(pl.Int32)),
        years=pl.when(GIVES_FUEL, is_linked).then(pl.when(IS_AVERAGE).then(1).otherwise(years)),
        price_days=pl.when(GIVES_MONEY, is_linked).then(price_days.cast(pl.Int32)),
    )
    share = pl.col("share_pct").fill_null(100) / 100 / pl.col("days")
    for_price = pl.when("adds_money").then(share * pl.col("price_days"))
    return rows.with_columns(
        yearly_quantity=pl.col("quantity") * share * pl.col("counted_days") / pl.col("years"),
        variable_paid=(pl.col("amount") - pl.col("fixed_amount")) * for_price,
        fixed_paid=pl.col("fixed_amount") * for_price,
        quantity_paid=pl.col("priced_quantity") * for_price,
    )


def with_record_sums(fuels: pl.DataFrame, records: pl.DataFrame) -> pl.DataFrame:
    """Add what each fuel's records come to, as the formulas of the input sheets will find it."""
    sums = records.group_by("fuel_key").agg(
        pl.col("yearly_quantity", "variable_paid", "fixed_paid", "quantity_paid").sum(),
        has_records=pl.col("adds_fuel").any(),
    )
    has_payments = (pl.col("quantity_paid") > 0).fill_null(False)
    return fuels.join(sums, on="fuel_key", how="left", maintain_order="left").with_columns(
        pl.col("has_records").fill_null(False),
        has_payments=has_payments,
        records_quantity=pl.when("has_records").then("yearly_quantity"),
        records_price=pl.when(has_payments).then(pl.col("variable_paid") / pl.col("quantity_paid")),
        records_fixed_cost=pl.when(has_payments).then("fixed_paid"),
    )
