"""A fuel's price: the register's, else the prices file's, else what was paid. Without one it is null, never zero."""

import polars as pl

from fuelswitch.factor_db.units import factor_units_per
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.issues import findings
from fuelswitch.schemas.months import AVERAGE, label
from fuelswitch.schemas.sums import total


def paid_prices(monthly: pl.DataFrame, cut_off: pl.Expr) -> pl.DataFrame:
    """The variable price `paid` and the fixed charges `paid_fixed` of each stream's last twelve months.

    They end with its last month of priced fuel before `cut_off`.
    """
    month, last, variable = pl.col("month"), pl.col("last"), pl.col("amount") - pl.col("fixed_amount")
    rows = monthly.select("stream", "furnace", "month", "amount", "fixed_amount", "priced_quantity").filter(
        pl.col("amount").is_not_null(), month < cut_off
    )
    rows = rows.set_sorted("stream").with_columns(
        last=pl.when(pl.col("priced_quantity") > 0).then(month).max().over("stream")
    )
    return (
        rows.filter(month.is_between(last - 11, last))
        .set_sorted("stream")
        .group_by("stream")
        .agg(
            pl.col("furnace", "last").first(),
            *(total(pl.col(name)) for name in ("amount", "fixed_amount", "priced_quantity")),
        )
        .filter(pl.col("amount") > 0, variable > 0, pl.col("priced_quantity") > 0)
        .select(
            "stream",
            "furnace",
            paid=variable / pl.col("priced_quantity"),
            paid_fixed="fixed_amount",
            paid_source=pl.when(last == AVERAGE)
            .then(pl.lit("purchases"))
            .otherwise(pl.format("purchases {}/{}", label(last - 11), label(last))),
        )
    )


def with_prices(rows: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Add the variable `price`, `fixed_cost` and `price_source` to rows of a site's fuel with its unit and factors.

    The rows may also have `target_price` with `target_price_unit`, and what `paid_prices` gives. A listed price is
    all-in. One that is faulty leaves the price null, so that another does not quietly stand in for it.
    """

    def per_factor_unit(price: str, unit: str) -> pl.Expr:
        invoiced = reference.settings.invoice_m3_to_nm3
        hhv, m3_per_t = pl.col("hhv_gj_per_unit"), pl.col("m3_per_t")
        size = factor_units_per(pl.col(unit), pl.col("fuel"), pl.col("unit"), hhv, invoiced, m3_per_t)
        return pl.col(price) / size

    optional = {
        "target_price": pl.Float64,
        "target_price_unit": pl.String,
        "paid": pl.Float64,
        "paid_fixed": pl.Float64,
        "paid_source": pl.String,
    }
    usable = reference.prices.filter((pl.col("price") > 0) | pl.col("is_rejected"))
    listed = usable.select(
        "site_id", "fuel", listed=pl.struct("price", "price_unit", "location", "is_rejected", "source", "source_row")
    )
    ratios = pl.lit(None, pl.Float64)
    if reference.book.lpg_ratios.height:
        ratios = pl.lit(reference.book.with_lpg_ratio(rows.select("site_id", day=reference.as_of))["m3_per_t"])
    priced = (
        pl.concat([rows.with_columns(m3_per_t=ratios), pl.DataFrame(schema=optional)], how="diagonal")
        .join(listed, on=["site_id", "fuel"], how="left", maintain_order="left")
        .join(
            listed.filter(pl.col("site_id").is_null()).select("fuel", general="listed"),
            on="fuel",
            how="left",
            maintain_order="left",
        )
        .with_columns(pl.coalesce("listed", "general").name.prefix_fields("listed_").struct.unnest())
    )
    has_own, is_listed = (pl.col("target_price") > 0).fill_null(False), pl.col("listed_location").is_not_null()
    priced = priced.with_columns(
        price=pl.when(has_own)
        .then(per_factor_unit("target_price", "target_price_unit"))
        .when(is_listed)
        .then(pl.when(~pl.col("listed_is_rejected")).then(per_factor_unit("listed_price", "listed_price_unit")))
        .otherwise("paid"),
        fixed_cost=pl.when(has_own | ~is_listed).then("paid_fixed").fill_null(0.0),
        price_source=pl.when(has_own)
        .then(pl.lit("target_price"))
        .otherwise(pl.coalesce("listed_location", "paid_source")),
    )
    is_stuck = pl.col("price").is_null() & pl.col("hhv_gj_per_unit").is_not_nan()
    stuck = priced.filter(is_stuck, ~has_own, is_listed, ~pl.col("listed_is_rejected")).select(
        "fuel", "unit", source="listed_source", source_row="listed_source_row", source_value="listed_price_unit"
    )
    return (
        priced.select(
            *rows.columns, "price", pl.when(pl.col("price").is_not_null()).then(pl.col("fixed_cost", "price_source"))
        ),
        findings(stuck.unique(), "unit_mismatch.price", source_column="price_unit"),
    )
