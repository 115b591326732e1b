"""`changes` with exchange rates and fixed charges. The furnace burns 120 kL of oil and 120 thousand Nm3 of gas."""

import polars as pl
from pytest import approx

from tests.publish.plant import Plant, manifest, months
from tests.publish.test_changes import assert_adds_up

BASE = months("2023-04", "2026-03")
# Gas that replaces a kL of oil, in Nm3, at 90 yen.
GAS_COST_PER_KL = 38.9 / 45 * 1000 * 90


class PlantAbroad(Plant):
    baht = 4

    def write(self):
        super().write()
        (self.folder / "portfolio.toml").write_text(f"[exchange_rates]\nTHB = {self.baht}\n", encoding="utf-8")


def test_quantity_exchange_rate_and_fixed_charges_are_told_apart(tmp_path):
    plant = PlantAbroad(tmp_path)
    plant.furnace("A", "F1", target_fuel="city_gas", target_price=90, target_price_unit="JPY/Nm3")
    oil = plant.buy("A", "F1", BASE, 10, amount=250_000, amount_currency="THB")
    rent = plant.buy("A", "F1", BASE, None, unit=None, amount=10_000, amount_currency="THB")
    plant.buy("A", "F1", BASE, 10_000, "city_gas", "Nm3", amount=900_000)
    contract = plant.buy("A", "F1", BASE, None, "city_gas", None, amount=1_000_000)
    before = plant.run("2026-05-10")
    assert before.results.table("furnaces")["cost_saving"].item() == approx(120 * (100_000 - GAS_COST_PER_KL) + 480_000)

    plant.baht = 5
    for rows, changed in (
        (oil, {"quantity": 11, "amount": 275_000}),
        (rent, {"amount": 20_000}),
        (contract, {"amount": 2e6}),
    ):
        for row in rows:
            row.update(changed)
    now = plant.run("2026-06-10")
    assert_adds_up(before.results, now.results)
    saving = now.results.table("changes").filter(pl.col("measure") == "cost_saving")
    # The gas contract is paid before and after, so its rise is no change in the saving.
    assert dict(saving["cause", "delta"].rows()) == approx(
        {"quantity": 12 * (100_000 - GAS_COST_PER_KL), "price": 132 * 25_000 + 1_200_000 - 480_000}
    )
    assert manifest(plant.out / "latest")["settings"]["exchange_rates"] == {"THB": 5}
