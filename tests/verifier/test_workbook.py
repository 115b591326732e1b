"""The workbook against the published tables: as cached, and as LibreOffice works it out."""

import shutil
import subprocess
import zipfile

import openpyxl
import polars as pl
import pytest
from openpyxl.formula.translate import Translator

from fuelswitch.pipelines.publish.workbook import limits
from fuelswitch.pipelines.publish.workbook.columns import TABLES, TOTALS
from fuelswitch.schemas.messages import say

FIGURES = [*(name for name in TOTALS if name != "leakage_co2_t"), "co2_reduction_pct", "project_quantity"]
LNG_T = 1000 * 38.9 / 54.7 * 1.015


def cells(book, table, lang="en"):
    sheet = book[say(f"workbook.sheet.{table}", lang)]
    return [dict(zip((column.name for column in TABLES[table]), row, strict=True)) for row in sheet.iter_rows(2)]


def cell(book, table, name, **where):
    [row] = [row for row in cells(book, table) if all(row[key].value == wanted for key, wanted in where.items())]
    return row[name]


def summary(book):
    return {label: figures for label, *figures in book.worksheets[0].iter_rows(5, 19, values_only=True)}


def blank_as_none(value):
    return None if value == "" else value


def is_same(shown, expected):
    if isinstance(expected, float):
        return shown == pytest.approx(expected, rel=1e-9, abs=1e-9)
    return blank_as_none(shown) == blank_as_none(expected)


def assert_as_published(book, out, lang="en"):
    for table, name, ids, figures in (
        ("results", "furnaces", ("site_id", "furnace_id"), FIGURES),
        ("sites", "sites", ("site_id",), [*TOTALS, "ok_count", "costed_count"]),
    ):
        shown = {tuple(row[key].value for key in ids): row for row in cells(book, table, lang)}
        published = pl.read_parquet(out / f"latest/{name}.parquet")
        assert len(shown) == published.height
        for row in published.with_columns(pl.col("^.*_cost$", "cost_saving") / 1000).to_dicts():
            key = tuple(row[key] for key in ids)
            for figure in figures:
                assert is_same(shown[key][figure].value, row[figure]), (key, figure)
    whole = pl.read_parquet(out / "latest/portfolio.parquet").row(0, named=True)
    totals = list(summary(book).values())
    assert totals[6][0] == pytest.approx(whole["co2_reduction_t"])
    for published, live, difference in totals:
        assert (live, difference) == (pytest.approx(published, rel=1e-9), 0)


def reverse_rows(sheet):
    """As a sort does: cells move, and their relative references with them."""
    rows = [[(cell.value, cell.data_type, cell.coordinate) for cell in row] for row in sheet.iter_rows(2)]
    for old, new in zip(reversed(rows), sheet.iter_rows(2), strict=True):
        for (value, kind, origin), target in zip(old, new, strict=True):
            target.value = Translator(value, origin).translate_formula(target.coordinate) if kind == "f" else value
            target.data_type = kind


@pytest.fixture(scope="module")
def recalculated(mixed, example, tmp_path_factory):
    """openpyxl saves formulas without their cached values, so every figure here is LibreOffice's own."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    runs = {"mixed": mixed, "example": example, "sorted": mixed, "changed": mixed}
    books = {name: openpyxl.load_workbook(out / "latest/workbook.xlsx") for name, out in runs.items()}
    for table in ("results", "sites", "before", "after", "factors"):
        reverse_rows(books["sorted"][say(f"workbook.sheet.{table}", "en")])
    changed = books["changed"]
    cell(changed, "before", "quantity", furnace_id="oil").value = 2000
    cell(changed, "before", "price", furnace_id="unpriced").value = 90
    cell(changed, "after", "price", furnace_id="007").value = None
    cell(changed, "factors", "co2_t_per_unit", fuel="Kerosene").value = 3
    cell(
        changed, "factors", "co2_t_per_unit", factor_no=cell(changed, "before", "factor_no", furnace_id="no-plan").value
    ).value = None
    changed["Result sheet"]["B3"] = cell(changed, "results", "no", furnace_id="oil").value

    folder = tmp_path_factory.mktemp("recalculated")
    for name, book in books.items():
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "done"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in books)], cwd=folder, check=True, timeout=300)
    return {name: openpyxl.load_workbook(folder / f"done/{name}.xlsx", data_only=True) for name in books}


@pytest.mark.parametrize(("run", "lang"), [("mixed", "en"), ("example", "ja")])
def test_cached_values_are_the_published_ones(run, lang, request):
    out = request.getfixturevalue(run)
    assert_as_published(openpyxl.load_workbook(out / "latest/workbook.xlsx", data_only=True), out, lang)


@pytest.mark.parametrize(("run", "lang"), [("mixed", "en"), ("example", "ja")])
def test_libreoffice_gets_the_published_figures_and_every_cached_value(recalculated, run, lang, request):
    out = request.getfixturevalue(run)
    assert_as_published(recalculated[run], out, lang)
    for sheet in openpyxl.load_workbook(out / "latest/workbook.xlsx", data_only=True):
        for cached in (cell for row in sheet.iter_rows() for cell in row):
            assert is_same(recalculated[run][sheet.title][cached.coordinate].value, cached.value), cached


@pytest.mark.parametrize(("run", "lang"), [("mixed", "en"), ("example", "ja")])
def test_the_records_add_up_to_each_quantity_and_paid_price(recalculated, run, lang):
    rows = [row for table in ("before", "after") for row in cells(recalculated[run], table, lang)]
    pairs = [
        (row[f"records_{name}"].value, row[name].value)
        for row in rows
        for name in ("quantity", "price", "fixed_cost")
        # Its invoiced heat is converted at two heating values, and the records know only one.
        if row[f"records_{name}"].value is not None
        and (row["furnace_id"].value, row["unit"].value) != ("four-fuels", "t")
    ]
    assert len(pairs) >= 20
    assert [summed for summed, _ in pairs] == pytest.approx([published for _, published in pairs])


def test_sorting_every_sheet_changes_no_figure(recalculated, mixed):
    assert cells(recalculated["sorted"], "results")[-1]["no"].value == 1
    assert_as_published(recalculated["sorted"], mixed)


def test_a_changed_quantity_or_factor_reaches_the_results(recalculated):
    book = recalculated["changed"]
    reduction = 2 * (2750 - LNG_T * 2.79)
    assert cell(book, "results", "co2_reduction_t", furnace_id="oil").value == pytest.approx(reduction)
    assert cell(book, "sites", "cost_saving", site_id="plain").value == pytest.approx(2 * (100_000 - LNG_T * 110))
    assert cell(book, "results", "baseline_co2_t", furnace_id="7").value == pytest.approx(200 * 3)
    after = [row[-1] for row in book["Result sheet"].iter_rows(13, 17, values_only=True)]
    assert after == pytest.approx([54.7, 2 * LNG_T, 1.5, 2 * LNG_T * 2.79, reduction])
    assert summary(book)["CO2 reduction (t-CO2/year)"][2] != 0


def test_cost_totals_follow_the_prices_that_are_there(recalculated):
    before, after = recalculated["mixed"], recalculated["changed"]
    assert not cell(before, "results", "cost_saving", furnace_id="unpriced").value
    assert cell(after, "results", "baseline_cost", furnace_id="unpriced").value == pytest.approx(50 * 90)
    assert blank_as_none(cell(after, "results", "cost_saving", furnace_id="007").value) is None
    assert cell(after, "sites", "costed_count", site_id="=1+2").value == 4
    assert cell(after, "sites", "baseline_cost", site_id="=1+2").value == pytest.approx((200 + 300 + 400 + 500) * 105)


def test_a_deleted_factor_gives_a_blank_and_no_saving(recalculated):
    for name in ("project_co2_t", "co2_reduction_t"):
        assert blank_as_none(cell(recalculated["changed"], "results", name, furnace_id="four-fuels").value) is None


def test_an_unknown_figure_is_cached_as_empty_text_and_not_as_a_number(mixed):
    with zipfile.ZipFile(mixed / "latest/workbook.xlsx") as archive:
        results = archive.read("xl/worksheets/sheet3.xml").decode()
    empty = [cell for cell in results.split("<c ") if "<v></v>" in cell]
    assert empty
    assert all('t="str"' in cell for cell in empty)


def test_names_stay_text_and_tables_are_easy_to_read(mixed):
    book = openpyxl.load_workbook(mixed / "latest/workbook.xlsx")
    odd = [row for row in cells(book, "results") if row["site_id"].value == "=1+2"]
    assert {row["furnace_id"].value for row in odd} == {"007", "7", "*", "<r>x</r>", "<b>"}
    assert {row[name].data_type for row in odd for name in ("site_id", "furnace_id")} == {"s"}
    for table in TABLES:
        sheet = book[say(f"workbook.sheet.{table}", "en")]
        assert sheet.freeze_panes.endswith("2")
        assert sheet.auto_filter.ref == sheet.dimensions
    assert "eq. 6" in cell(book, "results", "remark", furnace_id="unrecorded").value


def test_a_ready_average_beside_dated_fuels_is_named_as_one(mixed):
    book = openpyxl.load_workbook(mixed / "latest/workbook.xlsx")
    assert "ready average" in cell(book, "before", "quantity_source", furnace_id="four-fuels", fuel="Kerosene").value
    assert "2023-04" in cell(book, "before", "quantity_source", furnace_id="four-fuels", fuel="A heavy oil").value


def small(count, **more):
    row = {"site_id": "A", "fuel": "kerosene", "quantity": 100, "unit": "kL", **more}
    return {"purchases": [row | {"furnace_id": number} for number in range(count)]}


def test_only_yen_are_counted_in_thousands(publish, example):
    out = publish(small(1, amount=70_000), 'target_fuel = "lng"\ncurrency = "USD"', lang="ja")
    book = openpyxl.load_workbook(out / "latest/workbook.xlsx", data_only=True)
    assert cells(book, "results", "ja")[0]["baseline_cost"].value == 70_000
    assert "対策前エネルギーコスト (USD/年)" in summary(book)
    assert "対策前エネルギーコスト (千円/年)" in summary(openpyxl.load_workbook(example / "latest/workbook.xlsx"))


def test_past_the_limit_it_holds_the_totals_and_says_so(publish):
    count = limits.MOST_FURNACES + 1
    out = publish(small(count), 'target_fuel = "lng"')
    book = openpyxl.load_workbook(out / "latest/workbook.xlsx")
    [message] = pl.read_parquet(out / "latest/issues.parquet").filter(code="output_cut")["message"]
    assert book.sheetnames == ["Summary"]
    assert message in [cell.value for cell in book["Summary"]["A"]]
    assert summary(book)["CO2 before (t-CO2/year)"][0] == pytest.approx(count * 250)


def test_a_long_list_is_cut_and_says_so(publish, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    book = openpyxl.load_workbook(publish(small(5), 'target_fuel = "lng"') / "latest/workbook.xlsx")
    issues = cells(book, "issues")
    assert sorted(row["code"].value for row in issues) == [*["no_price"] * 3, "output_cut"]
    assert any("first 3 of the 10 rows" in row["message"].value for row in issues)
