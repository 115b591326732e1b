"""The factors and prices that a plan is worked out with."""

import polars as pl

from fuelswitch.pipelines.baseline.prices import with_prices
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.pipelines.ingest.reference.electricity import TAKES_GRID_FACTOR
from fuelswitch.schemas.issues import findings, gathered

RATE_COLUMNS = (
    *("furnace", "phase", "fuel", "unit", "hhv_gj_per_unit", "co2_t_per_unit"),
    *("factor_set", "factor_source", "is_supplied", "price", "fixed_cost", "price_source"),
)


def rates_of(fuels: pl.DataFrame) -> pl.DataFrame:
    """The RATE_COLUMNS that `evaluate` made these rows of fuels from."""
    return fuels.with_columns(price="variable_price").select(RATE_COLUMNS)


def with_planned_grid_factor(rows: pl.DataFrame, reference: Reference) -> pl.DataFrame:
    """A replacement's plan takes today's grid factor, for the electricity before it as for that after it."""
    if not rows.select(TAKES_GRID_FACTOR.any()).item():
        return rows
    wanted = rows.filter(TAKES_GRID_FACTOR).select(
        *("furnace", "site_id", "method", "fuel", "gas_supplier"),
        day=reference.as_of,
        month=reference.this_month,
        start_date=reference.as_of,
        is_monitored=False,
        use_all_source_factor=True,
    )
    today = reference.grid.apply(reference.book.on_day(wanted)).select(
        "furnace", "fuel", "co2_t_per_unit", "factor_source", "is_supplied"
    )
    return rows.update(today, on=["furnace", "fuel"], include_nulls=True, maintain_order="left")


def without_grid_factor(rows: pl.DataFrame) -> pl.DataFrame:
    """Those of `with_planned_grid_factor`'s rows whose factor stands in a faulty row of grid_factors.csv."""
    return rows.filter(TAKES_GRID_FACTOR, pl.col("co2_t_per_unit").is_null())


def target_rates(plans: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame, pl.Series]:
    """Each plan's target fuel as a row of RATE_COLUMNS; the findings; and the `furnace` keys that these spoil.

    `plans` has furnace, site_id, furnace_id, method, gas_supplier, start_date, target_fuel, target_price,
    target_price_unit, and the `source` and `source_row` that it was read from.
    """
    wanted = plans.select(
        *("furnace", "site_id", "furnace_id", "method", "gas_supplier", "source", "source_row"),
        *("target_price", "target_price_unit"),
        phase=pl.lit("project"),
        fuel="target_fuel",
        day=pl.max_horizontal("start_date", pl.lit(reference.as_of)),
    )
    rows, found = with_prices(with_planned_grid_factor(reference.book.on_day(wanted), reference), reference)
    has_factor = pl.col("co2_t_per_unit").is_not_null()
    unknown = rows.filter(~has_factor)
    stuck = rows.filter(has_factor, pl.col("target_price") > 0, pl.col("price").is_null())
    sets = ", ".join(reference.settings.factor_sets)
    found = gathered(
        [
            found,
            findings(without_grid_factor(rows), "no_factor.planned_grid"),
            findings(
                unknown.filter(~TAKES_GRID_FACTOR),
                "no_factor.target",
                source_column="target_fuel",
                source_value=pl.col("fuel"),
                sets=sets,
            ),
            findings(
                stuck,
                "unit_mismatch.price",
                source_column="target_price_unit",
                source_value=pl.col("target_price_unit"),
            ),
        ]
    )
    return rows.select(RATE_COLUMNS), found, pl.concat([unknown["furnace"], stuck["furnace"]])
