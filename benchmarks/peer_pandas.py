"""The same sums as an analyst would write them, with no checks. Usage: peer_pandas.py PORTFOLIO OUT"""

import sys
from pathlib import Path

import pandas as pd

HHV = {"heavy_oil_a": 38.90, "heavy_oil_c": 41.78, "kerosene": 36.49, "lpg": 50.08}
CO2 = {"heavy_oil_a": 2.75, "heavy_oil_c": 3.10, "kerosene": 2.50, "lpg": 2.99}
FUELS = {"A重油": "heavy_oil_a", "C重油": "heavy_oil_c", "灯油": "kerosene", "LPガス": "lpg"}
UNIT_SIZES = {"kL": 1, "L": 0.001, "t": 1, "kg": 0.001}
IDS = ["site_id", "furnace_id"]

portfolio, out = Path(sys.argv[1]), Path(sys.argv[2])
bills = pd.concat([pd.read_csv(file) for file in sorted((portfolio / "purchases").glob("*.csv"))], ignore_index=True)
bills["month"] = pd.to_datetime(bills["date"], format="%Y-%m-%d").dt.to_period("M").dt.to_timestamp()
bills["fuel"] = bills["fuel"].map(FUELS)
bills["quantity"] *= bills["unit"].map(UNIT_SIZES)

monthly = bills.groupby([*IDS, "month", "fuel"], as_index=False)[["quantity", "amount"]].sum()
monthly["fiscal_year"] = monthly["month"].dt.year - (monthly["month"].dt.month < 4)
monthly["energy_gj"] = monthly["quantity"] * monthly["fuel"].map(HHV)
monthly["co2_t"] = monthly["quantity"] * monthly["fuel"].map(CO2)

base = monthly[monthly["fiscal_year"].between(2023, 2025)]
fuels = base.groupby([*IDS, "fuel"])[["quantity", "energy_gj", "co2_t"]].sum() / 3
paid = monthly[monthly["fiscal_year"] == 2025].groupby([*IDS, "fuel"])[["quantity", "amount"]].sum()
fuels["cost"] = fuels["quantity"] * paid["amount"] / paid["quantity"]

furnaces = fuels.groupby(IDS)[["energy_gj", "co2_t", "cost"]].sum().add_prefix("baseline_").reset_index()
furnaces = pd.read_csv(portfolio / "furnaces.csv").merge(furnaces, on=IDS, how="left")
furnaces["project_quantity"] = furnaces["baseline_energy_gj"] / 54.70 * (1 + furnaces["lng_self_consumption_pct"] / 100)
furnaces["co2_reduction_t"] = furnaces["baseline_co2_t"] - furnaces["project_quantity"] * 2.79
furnaces["cost_saving"] = furnaces["baseline_cost"] - furnaces["project_quantity"] * 118_000

(out / "latest").mkdir(parents=True)
monthly.to_parquet(out / "latest" / "monthly.parquet")
furnaces.to_parquet(out / "latest" / "furnaces.parquet")
