"""Small made-up portfolios. Kerosene has 36.49 GJ and 2.50 t of CO2 a kL, and city gas 2.27 t a thousand Nm3."""

from datetime import date

import pytest

import fuelswitch
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job

HEADER = "site_id,furnace_id,month,fuel,quantity,unit"


class Company:
    def __init__(self, folder):
        self.portfolio, self.out = folder / "portfolio", folder / "out"
        self.write("portfolio.toml", 'target_fuel = "lng"')

    @staticmethod
    def bills(site, furnace, until="2026-05", since="2023-04", fuel="city_gas,10,千Nm3"):
        months = (f"{year}-{month:02}" for year in range(2020, 2028) for month in range(1, 13))
        return [f"{site},{furnace},{month},{fuel}" for month in months if since <= month <= until]

    def write(self, name, *lines):
        path = self.portfolio / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")

    def buys(self, *rows, file="monthly"):
        self.write(f"purchases/{file}.csv", HEADER, *rows)

    def calculate(self, as_of="2026-06-10"):
        return fuelswitch.calculate(self.portfolio, as_of)

    def run(self, as_of="2026-06-10", **options):
        job = Job(self.portfolio, self.out, date.fromisoformat(as_of), **{"formats": ("csv",), **options})
        return stages.run(job, stages.DirectRunner()).results

    def requests(self):
        return {path.name: path.read_text(encoding="utf-8") for path in self.out.glob("latest/requests/*")}


@pytest.fixture
def company(tmp_path):
    return Company(tmp_path)
