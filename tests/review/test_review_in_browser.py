"""From a heap of files to the report in a real browser."""

import csv
import shutil
from pathlib import Path

import pytest

from fuelswitch.pipelines.interfaces.cli import main

CASE = Path(__file__).parents[1] / "cases/use/twelve-plants"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        pytest.skip("Chromium is not on PATH.")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def page(browser, address):
    """A script error, or a request for anything but the page, fails the test."""
    page, complaints = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: request.url.startswith(address) or complaints.append(request.url))
    yield page
    page.close()
    assert complaints == []


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def test_twelve_plants_reach_their_figures_by_clicking_alone(page, address, folder, tmp_path):
    shutil.copytree(CASE, folder, ignore=shutil.ignore_patterns("recipes", "expected.csv"))
    page.goto(address)
    click(page, "English", "link")
    click(page, '"燃料消費" is Quantity')
    click(page, "静岡_修正版.xlsx holds")

    click(page, "横浜_gas_download.csv", "link")
    click(page, "All rows: City gas")
    click(page, '"お客さま番号" is Furnace')
    assert page.inner_text("#record-count") == "126" and not (folder / "recipes/横浜_gas_download.toml").exists()
    click(page, "Save")
    for number, furnace in enumerate(["ろう付炉", "焼結炉", "塗装乾燥炉"], 1):
        click(page, f'"1001-234-567{number}" is {furnace}')

    click(page, "堺_仕入明細.csv", "link")
    page.click('[data-place="C2"]')
    page.select_option("[name=role]", "cell:keep")
    click(page, "Apply")
    click(page, "Save")
    assert page.inner_text("h1") == "No open questions"
    assert page.locator("#sites .good").count() == 12 and page.locator("#coverage tbody tr").count() == 40

    page.click("#run")
    page.wait_for_url("**/report.html")
    assert "サンプル工業" in page.inner_text("h1")
    for want in read(CASE / "expected.csv")[2:]:
        where = dict(pair.split("=") for pair in want["where"].split("&"))
        [row] = [row for row in read(tmp_path / f"out/latest/{want['table']}.csv") if where.items() <= row.items()]
        number, tolerance = map(float, want["value"].split("±"))
        assert float(row[want["column"]]) == pytest.approx(number, abs=tolerance), want

    plain = tmp_path / "plain"
    assert main(["run", str(folder), "--direct", "--formats", "csv", "--lang", "en", "--out", str(plain)]) == 0
    for table in ("fuels", "furnaces"):
        assert read(plain / f"latest/{table}.csv") == read(tmp_path / f"out/latest/{table}.csv")
    assert len(read(plain / "latest/furnaces.csv")) == 40


def test_a_new_folder_takes_a_file_and_is_mended_by_keyboard(page, address, folder):
    def drop(text):
        page.set_input_files("#drop input", {"name": "north.csv", "mimeType": "text/csv", "buffer": text.encode()})

    old = "furnace,fiscal_year,fuel,quantity,unit,other\n<i>kiln</i>,2024,kerosene,100,kL,70\n"
    page.goto(address)
    with page.expect_navigation():
        drop(old)
    drop(old.replace("70", "80"))
    click(page, "Replace")
    assert [path.read_text() for path in folder.glob("replaced/*/purchases/north.csv")] == [old]

    click(page, "north.csv", "link")
    assert page.inner_text('[data-place="A2"]') == "<i>kiln</i>"
    page.focus("#grid [tabindex]")
    for key in [*["ArrowRight"] * 6, "Enter", "ArrowDown", "Tab"]:
        page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert "80 kL" in page.inner_text("#records")
