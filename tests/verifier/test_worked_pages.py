"""The tutorial, the page of recipes and the entry forms, followed as a user would."""

import re
from datetime import datetime
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from fuelswitch.pipelines.ingest.template import write_portfolio
from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.schemas.messages import say

DOCS = Path(__file__).parents[2] / "docs"
RECIPES = (DOCS / "recipes.md").read_text(encoding="utf-8").split("\n## ")[1:]


def save(folder, files):
    for name, text in files:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def records_of(publish, folder):
    """A few months give no furnace a baseline, so another site's average is there for the run to publish."""
    save(folder, [("purchases/other.csv", "site_id,furnace_id,fuel,quantity,unit\nother,1,kerosene,1,kL\n")])
    return table(publish, folder, "records").filter(pl.col("site_id") != "other")


def table(publish, folder, name):
    return pl.read_parquet(publish(folder, formats=("parquet", "records")) / f"latest/{name}.parquet")


def test_the_tutorial_asks_and_then_gives_its_figure(tmp_path, publish, capsys):
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    *first, recipe = re.findall(r"^`(\S+)`\n\n```\w+\n(.*?)```", page, re.DOTALL | re.MULTILINE)
    save(tmp_path, first)
    assert main(["check", str(tmp_path)]) != 0
    asked = capsys.readouterr().out
    assert "重油" in asked and "ドラム" in asked
    save(tmp_path, [recipe])
    [(site, reduction)] = table(publish, tmp_path, "furnaces").select("site_id", "co2_reduction_t").rows()
    assert (site, reduction) == ("akita", pytest.approx(275 - 100 * 38.9 / 54.7 * 2.79))
    assert f"| {reduction:.1f} t |" in page


@pytest.mark.parametrize("section", RECIPES, ids=lambda section: section.partition("\n")[0])
def test_each_recipe_reads_its_sheet(section, tmp_path, publish):
    rows = [",".join(cell.strip() for cell in row.split("|")) for row in re.findall(r"\n\| \d+ \|(.*)\|", section)]
    recipe = re.search(r"```toml\n(.*?)```", section, re.DOTALL)[1]
    files = {"purchases/plant.csv": "\n".join(rows), "recipes/a.toml": recipe, "portfolio.toml": "as_of = 2026-06-10"}
    save(tmp_path, files.items())
    records = records_of(publish, tmp_path).filter(pl.col("fate").is_in(["used", "outside_period"]))
    assert f"gives {records.height} records with {records['quantity'].sum():g} {records['unit'][0]}." in section


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_filled_in_forms_give_the_use_of_a_bill_a_meter_and_a_tank(lang, tmp_path, publish):
    april, may = datetime(2025, 4, 1), datetime(2025, 5, 1)
    gas, oil = {"fuel": "city_gas", "unit": "Nm3"}, {"fuel": "kerosene", "unit": "kL"}
    meter = {"furnace_id": "meter", "meter_multiplier": 10, **gas}
    forms = {
        "purchases": [
            {"furnace_id": "bill", "month": may, "quantity": 2000, "amount": 250_000, "fixed_amount": 50_000, **gas},
            {"month": april, "meter_reading": 500, **meter},
            {"month": may, "meter_reading": 800, **meter},
            {"furnace_id": "tank", "month": may, "quantity": 16, "opening_stock": 1, "closing_stock": 7, **oil},
        ],
        "furnaces": [{"furnace_id": name, "site_language": "ja"} for name in ("bill", "meter", "tank")]
        + [{"site_id": "other", "furnace_id": "1"}],
    }
    write_portfolio(tmp_path, lang)
    for form, rows in forms.items():
        book = openpyxl.load_workbook(tmp_path / f"{form}.xlsx")
        places = {cell.value: cell.column for cell in book.active[1]}
        for number, row in enumerate(rows, start=2):
            for name, value in ({"site_id": "A"} | row).items():
                book.active.cell(number, places[say(f"init.column.{name}", lang).partition(": ")[0]], value)
        book.save(tmp_path / f"{form}.xlsx")
    records = records_of(publish, tmp_path).sort("source_row")
    assert records["quantity"].to_list() == pytest.approx([2, None, 3, 10])
    assert records.select("amount", "fixed_amount").row(0) == (250_000, 50_000)
