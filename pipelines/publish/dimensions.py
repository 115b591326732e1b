"""Building `calendar` and `fuel_types` from the other tables, so that every month and fuel in those has its row."""

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.months import fiscal_year, label, month_number
from fuelswitch.schemas.outputs import TABLES
from fuelswitch.schemas.star import CALENDAR, FUEL_TYPES, foreign_keys


def with_dimensions(results: Results) -> Results:
    """Add both tables. Call it last, once the others are whole."""
    return results.with_table(_calendar(results), CALENDAR).with_table(_fuel_types(results), FUEL_TYPES)


def _referring_columns(results: Results, parent: DataFrameSchema) -> list[pl.LazyFrame]:
    """Each column that refers to `parent`, under the name that it has there."""
    return [
        results.tables[str(contract.name)].select(pl.col(key.column).alias(key.parent_column))
        for contract in TABLES
        for key in foreign_keys(contract)
        if key.parent == parent.name
    ]


def _calendar(results: Results) -> pl.DataFrame:
    start, this_month = results.settings.fiscal_year_start_month, month_number(results.as_of)
    day, month = pl.col("month"), pl.col("number")
    ends = pl.concat(part.select(first=day.min(), last=day.max()) for part in _referring_columns(results, CALENDAR))
    known = [this_month, *(month_number(end) for row in ends.collect().rows() for end in row if end)]
    first, last = (number - (number - start + 1) % 12 for number in (min(known), max(known)))
    first_day, place = pl.date(month // 12, month % 12 + 1, 1), (month - first) % 12
    return pl.select(number=pl.int_range(first, last + 12)).select(
        month=first_day,
        month_label=label(month),
        calendar_year=month // 12,
        fiscal_year=fiscal_year(month, start),
        fiscal_quarter=place // 3 + 1,
        fiscal_month=place + 1,
        days=first_day.dt.days_in_month(),
        is_past=month < this_month,
    )


def _fuel_types(results: Results) -> pl.DataFrame:
    named = pl.concat(part.unique() for part in _referring_columns(results, FUEL_TYPES)).collect()
    fuels = named.drop_nulls().unique().join(catalog(), on="fuel", how="left")
    return fuels.with_columns(pl.col("name_en", "name_ja").fill_null(pl.col("fuel")))
