"""The floor: the same sums in bare polars, with no checks. Usage: peer_polars.py PORTFOLIO OUT"""

import sys
from pathlib import Path

import polars as pl

FACTORS = pl.LazyFrame(
    [("heavy_oil_a", 38.90, 2.75), ("heavy_oil_c", 41.78, 3.10), ("kerosene", 36.49, 2.50), ("lpg", 50.08, 2.99)],
    schema=["fuel", "hhv", "co2"],
    orient="row",
)
FUELS = {"A重油": "heavy_oil_a", "C重油": "heavy_oil_c", "灯油": "kerosene", "LPガス": "lpg"}
UNIT_SIZES = {"kL": 1.0, "L": 0.001, "t": 1.0, "kg": 0.001}
IDS = ["site_id", "furnace_id"]

portfolio, out = Path(sys.argv[1]), Path(sys.argv[2])
month, quantity, year = pl.col("month"), pl.col("quantity"), pl.col("fiscal_year")
monthly = (
    pl.scan_csv(portfolio / "purchases" / "*.csv")
    .with_columns(
        pl.col("fuel").replace_strict(FUELS),
        quantity * pl.col("unit").replace_strict(UNIT_SIZES),
        month=pl.col("date").str.to_date("%Y-%m-%d").dt.truncate("1mo"),
    )
    .group_by(*IDS, "month", "fuel")
    .agg(pl.col("quantity", "amount").sum())
    .join(FACTORS, on="fuel")
    .with_columns(
        fiscal_year=month.dt.year() - (month.dt.month() < 4),
        energy_gj=quantity * pl.col("hhv"),
        co2_t=quantity * pl.col("co2"),
    )
    .drop("hhv", "co2")
    .collect()
)
price = pl.col("amount").filter(year == 2025).sum() / quantity.filter(year == 2025).sum()
project_quantity = pl.col("baseline_energy_gj") / 54.70 * (1 + pl.col("lng_self_consumption_pct") / 100)
furnaces = (
    monthly.lazy()
    .filter(year.is_between(2023, 2025))
    .group_by(*IDS, "fuel")
    .agg(pl.col("energy_gj", "co2_t").sum() / 3, cost=quantity.sum() / 3 * price)
    .group_by(IDS)
    .agg(pl.col("energy_gj", "co2_t", "cost").sum().name.prefix("baseline_"))
    .join(pl.scan_csv(portfolio / "furnaces.csv"), on=IDS, how="right")
    .with_columns(
        project_quantity=project_quantity,
        co2_reduction_t=pl.col("baseline_co2_t") - project_quantity * 2.79,
        cost_saving=pl.col("baseline_cost") - project_quantity * 118_000,
    )
    .collect()
)

(out / "latest").mkdir(parents=True)
monthly.write_parquet(out / "latest" / "monthly.parquet")
furnaces.write_parquet(out / "latest" / "furnaces.parquet")
