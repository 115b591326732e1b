"""Published runs to verify. All the data is made up."""

import csv
from pathlib import Path

import pytest

from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job

# Names that a spreadsheet or a terminal would like to interpret.
ODD_SITE, ODD_FURNACES = "=1+2", ("007", "7", "*", "<r>x</r>", "<b>")


def bills(site, furnace, first, months, fuel, quantity, unit, skip=(), **more):
    """Monthly rows that grow by 1% a month, so that no two years are alike."""
    start = int(first[:4]) * 12 + int(first[5:]) - 1
    row = {"site_id": site, "furnace_id": furnace, "unit": unit, **more} | ({"fuel": fuel} if fuel else {})
    growing = {"quantity": quantity} | ({"amount": more["amount"]} if "amount" in more else {})
    return [
        row
        | {"month": f"{(start + n) // 12}-{(start + n) % 12 + 1:02}"}
        | {name: value * (100 + n) / 100 for name, value in growing.items()}
        for n in range(months)
        if n not in skip
    ]


def furnace(site, name, target=None, **more):
    return {"site_id": site, "furnace_id": name, "target_fuel": target, **more}


def replaced(name, target, **more):
    return furnace("new", name, target, method="furnace_replacement", planned_energy_saving_pct=20, **more)


def cupola(name, **more):
    return furnace(
        "coke", name, method="coke_to_biomass", planned_biomass_share_pct=30, leakage_co2_t_per_year=24, **more
    )


def period(start, end, quantity):
    row = {"site_id": "shared", "fuel": "city_gas", "unit": "m3", "quantity": quantity, "amount": quantity * 90}
    return row | {"period_start": start, "period_end": end}


def average(site, name, fuel, quantity, unit):
    return {"site_id": site, "furnace_id": name, "fuel": fuel, "quantity": quantity, "unit": unit}


TABLES = {
    "furnaces": [
        *(furnace(ODD_SITE, name, "lng", site_name="@SUM(A1)\x07") for name in ODD_FURNACES),
        furnace("plain", "oil", "lng", lng_self_consumption_pct=1.5),
        furnace("many", "four-fuels", "lpg"),
        furnace("many", "unpriced", "city_gas"),
        furnace("many", "idle-fuel", "lng"),
        furnace("many", "no-plan"),
        furnace("many", "bad-row", "lng"),
        furnace("many", "no-data", "lng"),
        furnace("many", "gappy", "lng"),
        furnace("many", "started", "lng", start_date="2026-01-01", lng_self_consumption_pct=2),
        furnace("shared", "a", "lng", share_pct=60),
        furnace("shared", "b", "lng", share_pct=25),
        replaced("planned", "lng", lng_self_consumption_pct=1),
        replaced("young", "electricity", start_date="2026-01-01"),
        replaced("monitored", "electricity", start_date="2024-10-16"),
        cupola("planned"),
        cupola("monitored", start_date="2025-04-01"),
        cupola("unrecorded", start_date="2025-04-01"),
    ],
    "purchases/averages": [
        *(average(ODD_SITE, name, "kerosene", 100 * n, "kL") for n, name in enumerate(ODD_FURNACES, start=1)),
        average("plain", "oil", "heavy_oil_a", 1000, "kL"),
        average("many", "unpriced", "heavy_oil_c", 50, "kL"),
        average("many", "idle-fuel", "heavy_oil_c", 0, "kL"),
        average("many", "idle-fuel", "kerosene", 9160, "gal"),
        average("many", "no-plan", "lpg", 45_800, "m3"),
        average("many", "four-fuels", "kerosene", 12, "kL"),
    ],
    "purchases/bills": [
        *bills("many", "four-fuels", "2023-04", 36, "heavy_oil_a", 20_000, "L", amount=2_000_000),
        *bills("many", "four-fuels", "2023-04", 36, "city_gas", 5000, "m3", meter_pressure_kpa=98),
        *bills("many", "four-fuels", "2023-04", 36, "lng", 547, "GJ"),
        *bills("many", "bad-row", "2023-04", 36, "kerosene", 10, "kL"),
        *bills("many", "bad-row", "2024-06", 1, "kerosene", 10, "bucket"),
        *bills("many", "no-data", "2026-01", 3, "kerosene", 10, "kL"),
        *bills("many", "gappy", "2023-04", 36, "city_gas", 4000, "m3_satp", skip=range(13, 18)),
        *bills("many", "started", "2022-04", 45, "kerosene", 10, "kL"),
        *bills("many", "started", "2026-01", 5, "lng", 9, "t", skip=[2]),
        *bills("new", "planned", "2025-06", 12, "heavy_oil_a", 50, "kL"),
        *bills("new", "planned", "2025-06", 12, "electricity", 9000, "kWh"),
        *bills("new", "young", "2025-01", 12, "kerosene", 50, "kL"),
        *bills("new", "young", "2026-01", 5, "electricity", 200, "MWh"),
        *bills("new", "monitored", "2023-10", 12, "heavy_oil_a", 50, "kL"),
        *bills("new", "monitored", "2023-10", 12, "self_generated_electricity", 7, "MWh"),
        *bills("new", "monitored", "2023-10", 12, "electricity", 20, "MWh"),
        *bills("new", "monitored", "2024-11", 19, "electricity", 200, "MWh"),
        *bills("coke", "planned", "2025-06", 12, "coke", 100, "t"),
        *bills("coke", "monitored", "2025-04", 14, "coke", 80, "t"),
        *bills("coke", "monitored", "2025-04", 14, "biomass", 30, "t"),
        *bills("coke", "unrecorded", "2025-04", 14, "biomass", 30, "t"),
    ],
    "purchases/site": [period(f"{year}-03-22", f"{year + 1}-03-21", 365_000) for year in range(2023, 2027)],
    "production": [
        *bills("new", "young", "2025-01", 17, None, 1000, "t"),
        *bills("new", "monitored", "2023-10", 32, None, 1000, "t", skip=[3]),
    ],
    "prices": [
        {"fuel": fuel, "price": price, "price_unit": unit}
        for fuel, price, unit in [
            *[("heavy_oil_a", 100, "円/L"), ("kerosene", 105, "円/L"), ("lng", 110, "千円/t"), ("lpg", 130, "千円/t")],
            *[
                ("city_gas", 95, "円/m3"),
                ("coke", 60, "千円/t"),
                ("biomass", 50, "千円/t"),
                ("electricity", 22, "円/kWh"),
            ],
        ]
    ],
    "fuel_specs": [
        {"site_id": site, "fuel": fuel, "unit": "t", "hhv_gj_per_unit": hhv, **more}
        for site, fuel, hhv, more in [
            ("coke", "biomass", 18.5, {}),
            ("coke", "coke", 29.4, {"carbon_t_per_gj": 0.0294, "valid_to": "2025-10-15"}),
            ("coke", "coke", 28.8, {"carbon_t_per_gj": 0.0301, "valid_from": "2025-10-16"}),
            ("many", "lng", 54.0, {"valid_to": "2024-09-30"}),
            ("many", "lng", 55.0, {"valid_from": "2024-10-01"}),
        ]
    ],
    "grid_factors": [
        {"fiscal_year": year, "marginal_t_per_kwh": 0.00065, "all_source_t_per_kwh": factor}
        for year, factor in [(2023, 0.00044), (2024, 0.00043), (2025, 0.00042)]
    ],
    "generators": [
        {
            "site_id": "new",
            "fiscal_year": year,
            "fuel": "diesel",
            "quantity": kl,
            "unit": "kL",
            "generated_kwh": 400_000,
        }
        for year, kl in [(2023, 100), (2025, 110)]
    ],
}


@pytest.fixture(scope="session")
def publish(tmp_path_factory):
    """Run a folder, or tables given as lists of rows. Returns the output folder."""

    def publish(portfolio, toml="", formats=("parquet", "xlsx", "records"), lang=None):
        if not isinstance(portfolio, Path):
            tables, portfolio = portfolio, tmp_path_factory.mktemp("portfolio")
            (portfolio / "purchases").mkdir()
            (portfolio / "portfolio.toml").write_text(f"as_of = 2026-06-10\n{toml}\n", encoding="utf-8")
            for name, rows in tables.items():
                with (portfolio / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                    writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
                    writer.writeheader()
                    writer.writerows(rows)
        out = tmp_path_factory.mktemp("out")
        stages.run(Job(portfolio, out, formats=formats, lang=lang), stages.DirectRunner())
        return out

    return publish


@pytest.fixture(scope="session")
def mixed(publish):
    """Every method, basis, status and kind of unit."""
    return publish(TABLES)


@pytest.fixture(scope="session")
def example(publish):
    return publish(Path(__file__).parents[2] / "inputs", lang="ja")
