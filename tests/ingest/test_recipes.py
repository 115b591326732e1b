"""Recipes as input, the layouts that they can state, and the questions that lead to them."""

import hashlib
import os
from datetime import date

import pytest

from fuelswitch.pipelines.ingest import chunk, open_portfolio, read_purchases
from fuelswitch.pipelines.ingest.apply import files as applying
from fuelswitch.pipelines.ingest.preview import preview
from fuelswitch.pipelines.ingest.questions import questions_of, register_rows, with_answer
from fuelswitch.pipelines.ingest.recipes.toml_form import recipe_from_toml, recipe_to_toml
from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.schemas.issues import Refusal

BILL = "month,fuel,quantity,unit\n2025-04,灯油,10,kL\n"
FILES = 'files = "purchases/a.csv"\n'
TABLE = f"{FILES}[[tables]]\n"
SEEN = ("furnace_id", "period_start", "fuel", "quantity", "unit", "amount")


@pytest.mark.parametrize(
    ("recipe", "said"),
    [
        ('file = "purchases/a.csv"', "files"),
        ("skip = true", "files ="),
        ('files = "purchases/b.csv"', "purchases/a.csv"),
        ('files = "../other/*.csv"', "outside"),
        (f'{FILES}replaces = "/data/a.csv"', "outside"),
        (f'{FILES}rows = "4:"', "[[tables]]"),
        (f'{FILES}encoding = "klingon"', "cp932"),
        (f'{FILES}[fuels]\nx = "kerosen"', "kerosene"),
        (f"{FILES}[[tables]\n", "line 2"),
        (f'{TABLE}furnace = "1"', "furnace_id"),
        (f'{TABLE}rows = "9:4"', '"4:"'),
        (f'{TABLE}values = "2:5"', '"B:E"'),
        (f'{TABLE}month = {{ colum = "A" }}', "column"),
        (f'{TABLE}month = {{ column = "A", row = 1 }}', "column"),
        (f'{TABLE}fuel = {{ cell = "1A" }}', '"A1"'),
        (f"{TABLE}sign = 2", "-1"),
    ],
)
def test_a_broken_recipe_is_refused_with_its_name_and_remedy(folder, recipe, said):
    with pytest.raises(Refusal) as refusal:
        open_portfolio(folder({"purchases/a.csv": BILL, "recipes/mine.toml": recipe}))
    assert "recipes/mine.toml" in str(refusal.value)
    assert said in str(refusal.value)
    assert refusal.value.text("ja")


def test_two_recipes_for_one_file_are_refused(folder):
    with pytest.raises(Refusal, match="two recipes"):
        open_portfolio(folder({"purchases/a.csv": BILL, "recipes/1.toml": FILES, "recipes/2.toml": 'files = "*"'}))


def test_a_recipe_holds_for_its_own_files_and_is_hashed(read):
    text, recipe = "month,fuel,quantity,unit,amount\n2025-04,X,2,drum,50\n", f'{FILES}currency = "THB"\n'
    recipe += '[fuels]\nX = "kerosene"\n[units]\ndrum = "200 L"\n'
    result = read({"purchases/a.csv": text, "purchases/b.csv": text, "recipes/a.toml": recipe})
    assert result.good("site_id", "quantity", "unit", "amount_currency") == [("a", 400, "L", "THB")]
    hashes = dict(result.portfolio.sources.select("source_file", "sha256").rows())
    assert hashes["recipes/a.toml"] == hashlib.sha256(recipe.encode()).hexdigest()


def test_files_that_are_replaced_or_skipped_are_named(read):
    recipes = {
        "recipes/a.toml": f'{FILES}replaces = "purchases/old*"',
        "recipes/b.toml": 'files = "*/b.zip"\nskip = true',
    }
    result = read(dict.fromkeys(["purchases/a.csv", "purchases/old.csv", "purchases/b.zip"], BILL) | recipes)
    assert result.good("site_id") == ["a"]
    assert sorted(result.portfolio.findings["message_key"]) == ["not_read.replaced", "not_read.skipped"]


@pytest.mark.parametrize(
    ("text", "table", "expected"),
    [
        (
            "x,F1,,F2,,sum\nx,in,paid,in,paid,sum\n2024-04,5,1,off,,6\n",
            'rows = "3:"\nvalues = "B:"\nfurnace_id = { row = 1, fill = true }\nmonth = { column = "A" }\n'
            'zero = ["off"]\n'
            'measure = { row = 2 }\nfuel = "lpg"\nunit = "t"\namount_unit = "千円"\ndrop = { 2 = ["sum"] }\n'
            '[columns]\nin = "quantity"\npaid = "amount"',
            [("F1", "2024-04-01", "lpg", 5, "t", 1000), ("F2", "2024-04-01", "lpg", 0, "t", None)],
        ),
        (
            "F1 burns LPG\n4,-5\nF2 burns kerosene\n1,-7\n",
            'rows = "1:"\nquantity = { column = "B" }\nfurnace_id = { above = "A" }\nfuel = { above = "A" }\n'
            'sign = -1\nmonth = { column = "A" }\nfiscal_year = 2024\nunit = "kg"',
            [("F1", "2024-04-01", "lpg", 5, "kg", None), ("F2", "2025-01-01", "kerosene", 7, "kg", None)],
        ),
        (
            "month,fuel,unit,x,y,book\n2024-04,lpg,t,1,2,fuel\n2024-04,gloves,pair,3,4,other\n",
            'quantity = { header = "y" }\nfurnace_id = "F1"\nkeep = { book = ["fuel"] }',
            [("F1", "2024-04-01", "lpg", 2, "t", None)],
        ),
        (
            "month,F1,F2\n2024-04,1,2\n\nmonth,F1,F2\n2024-04,10,20\n",
            'rows = "2:2"\nvalues = "B:C"\nfurnace_id = { row = 1 }\nmonth = { column = "A" }\n'
            'fuel = "lpg"\nunit = "t"\n[[tables]]\nrows = "5:"\n'
            'values = "B:C"\nfurnace_id = { row = 4 }\nmonth = { column = "A" }\nmeasure = "amount"',
            [("F1", "2024-04-01", "lpg", 1, "t", 10), ("F2", "2024-04-01", "lpg", 2, "t", 20)],
        ),
    ],
)
def test_a_recipe_states_a_layout_outright(read, text, table, expected):
    result = read(
        {"purchases/a.csv": text, "recipes/a.toml": TABLE + table, "furnaces.csv": "site,furnace\na,F1\na,F2"}
    )
    assert (result.good(*SEEN), result.findings.filter(severity="error").height) == (expected, 0)
    recipe = recipe_from_toml(TABLE + table, "a.toml")
    assert recipe_from_toml(recipe_to_toml(recipe), "a.toml") == recipe


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ('expect = { C1 = "litres" }', "missing_column.changed_layout"),
        ('quantity = { header = "quantiti" }', "missing_column.recipe_header"),
    ],
)
def test_a_layout_that_is_not_the_recipes_is_asked_about(read, table, key):
    result = read({"purchases/a.csv": BILL, "recipes/a.toml": TABLE + table})
    assert (result.keys, result.good("quantity")) == ([key], [])


def test_a_recipe_that_misses_a_furnaces_column_is_reported(read):
    table = 'values = "B"\nfurnace_id = { row = 1 }'
    files = {"purchases/a.csv": "month,F1,F2\n2024-04,1,2\n", "furnaces.csv": "site,furnace\na,F1\na,F2"}
    result = read(files | {"recipes/a.toml": TABLE + table}, '[defaults]\nfuel = "lpg"\nunit = "t"')
    assert (result.keys, result.good("quantity")) == (["not_read.beside_recipe"], [1])


def test_one_cause_is_one_question_and_each_answer_leads_on(read):
    rows = "".join(f"{account},2024-{month:02},{month}\n" for month in range(4, 10) for account in ("X-1", "X-2"))
    files = {"purchases/a.csv": f"account,month,usage (m3)\n{rows}", "furnaces.csv": "site,furnace\na,F1\na,F2"}
    result, recipe = read(files), "# from the gas company\n"
    questions = questions_of(result.findings, result.sources, register_rows(result.portfolio), "en")
    assert sorted(question.key for question in questions) == ["missing_column.or_default", "missing_column.tells_apart"]
    for question in questions:
        recipe = with_answer(recipe, question.answers[0])
    assert recipe.startswith("# from the gas company")
    assert read(files | {"recipes/a.toml": recipe}).good("furnace_id", "fuel")[:2] == [
        ("X-1", "city_gas"),
        ("X-2", "city_gas"),
    ]


def test_each_cell_has_its_role(folder):
    text = "Kerosene (L)\nmonth,F1,F2,hours\n2024-04,1,2,9\nTotal,1,2,9\n"
    portfolio = open_portfolio(folder({"purchases/a.csv": text, "furnaces.csv": "site,furnace\na,F1\na,F2"}))
    roles = preview(portfolio, "purchases/a.csv").roles(None, 1, 4)
    assert [[role.detail or role.kind for role in row] for row in roles] == [
        ["header", "furnace_id", "furnace_id", "header"],
        ["month", "quantity", "quantity", "unused"],
        ["total"] * 4,
    ]


def test_tidy_files_are_parsed_in_one_batch_and_never_as_cells(read, monkeypatch):
    blocks, parse = [], chunk.parse_block
    monkeypatch.setattr(chunk, "plan_file", lambda *_: pytest.fail("a tidy file went to the proposer"))
    monkeypatch.setattr(chunk, "parse_block", lambda block, context: blocks.append(block) or parse(block, context))
    text = "炉,納品日,品名,数量,単位,金額,備考\n1,2025/4/1,灯油,10,kL,900,\n2,2025/4/2,LPG,3,t,400,午前\n"
    assert read({f"purchases/site{n}.csv": text for n in range(20)}).good("quantity") == [10, 3] * 20
    assert [block.cells.height for block in blocks] == [40]


def test_a_long_list_with_totals_is_applied_to_whole_columns(read, monkeypatch):
    monkeypatch.setattr(applying, "extract", lambda *_: pytest.fail("a long list was taken cell by cell"))
    rows = ["1,2025-04-01,灯油,1,L"] * 2000
    result = read("\n".join(["Deliveries", "furnace,date,fuel,quantity,unit", *rows, "小計,,,2000,", *rows]))
    assert (sum(result.good("quantity")), result.fates.count("subtotal"), result.keys) == (4000, 1, [])


def test_a_name_in_cp932_bytes(folder):
    path = folder({"purchases/a.csv": BILL})
    try:
        (path / "purchases/a.csv").rename(path / "purchases" / os.fsdecode("川崎.csv".encode("cp932")))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only names that are text")
    (table,) = read_purchases(open_portfolio(path, as_of=date(2026, 6, 10)))
    assert (table.sources["source_file"].to_list(), table.rows["site_id"].to_list()) == (
        ["purchases/川崎.csv"],
        ["川崎"],
    )


def test_check_of_a_hundred_plants_fits_two_screens(folder, capsys):
    def plant(number):
        fuel = "kerosene" if number % 4 else "mystery oil"
        return "fiscal_year,fuel,quantity,unit\n" + "".join(f"{year},{fuel},10,kL\n" for year in (2023, 2024, 2025))

    path = folder(
        {f"purchases/plant{n:03}.csv": plant(n) for n in range(100)}, 'as_of = 2026-06-10\ntarget_fuel = "lng"'
    )
    assert main(["check", str(path), "--write-recipes"]) == 3
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 80
    assert lines[1].split()[:2] == ["plant000", "no"]
    assert sum(line.startswith("Question") for line in lines) == 1
    assert (path / "recipes/plant001.toml").is_file()


@pytest.mark.parametrize(
    ("columns", "cells", "seen", "expected"),
    [
        ("基本料金,従量料金,値引額", "50,900,-100", ("amount", "fixed_amount"), (850, 50)),
        ("基本料金,従量料金,消費税,請求額", "100,900,100,1100", ("amount", "fixed_amount"), (1000, 100)),
        ("Standing charge,Gas cost,Total", "50,900,950", ("amount", "fixed_amount"), (950, 50)),
        ("単価,原料費調整単価", "90,20", ("unit_price",), (110,)),
        ("金額(税込),税率", "1080,8%", ("amount",), (1000,)),
        ("使用日数", "10", ("period_start", "period_end"), ("2025-04-21", "2025-04-30")),
        ("標準熱量(MJ/m3)", "45", ("heating_value", "heating_value_unit"), (0.045, "m3")),
        (
            "heating_value,heating_value_unit",
            "45,thousand Nm3",
            ("heating_value", "heating_value_unit"),
            (45, "thousand Nm3"),
        ),
        ("期首在庫,期末在庫", "3,4", ("opening_stock", "quantity", "closing_stock"), (3, 10, 4)),
    ],
)
def test_the_further_columns_of_a_bill(read, columns, cells, seen, expected):
    rows = read(f"検針日,燃料,数量(m3),{columns}\n2025-04-30,都市ガス,10,{cells}\n").good("fuel", *seen)
    assert rows == [("city_gas", *expected)]


def test_a_total_that_is_not_the_sum_is_reported(read):
    text = "month,fuel,quantity (kL)\n2025-04,灯油,10\n2025-05,灯油,20\nTotal,,{}\n"
    assert (read(text.format(30)).keys, read(text.format(45)).keys) == ([], ["total_mismatch"])


OWN_TABLE = """files = "purchases/*"
[[tables]]
month = { column = "A" }
quantity = { column = "B" }
fuel = "diesel"
unit = "L"
"""
OWN_ROWS = ["When,X,金額(税込),Off,ID", "2024-04,10,1100,110,Actual", "2024-04,12,1320,0,Budget"]


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ('drop = { Z = ["Budget"] }', "missing_column.recipe_header"),
        ('amount = { column = "Z" }', "missing_column.recipe_header"),
        ('drop = { E = ["Budgt"] }', "not_read.recipe_word"),
        ('currency = "bath"', "bad_value.recipe_word"),
        ('tax_basis = "incl"', "bad_value.recipe_word"),
    ],
)
def test_what_would_have_no_effect_is_reported(plant, line, key):
    assert key in plant(OWN_ROWS, OWN_TABLE + line, may_ask=True).keys


def test_parts_have_their_factors_and_keep_their_header_s_tax(plant):
    lines = 'amount = { column = ["C", "D"], times = [1, -1] }\ndrop = { ID = ["Budget"] }'
    assert plant(OWN_ROWS, OWN_TABLE + lines).good("quantity", "amount") == [(10, 900)]
