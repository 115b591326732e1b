import hashlib
import pickle
import random
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest
from rich.console import Console

from fuelswitch.pipelines.ingest import language_of, open_portfolio, portfolio, read_file, read_purchases
from fuelswitch.pipelines.ingest.questions import questions_of, register_rows, with_answer
from fuelswitch.pipelines.ingest.table import row_schema
from fuelswitch.pipelines.ingest.template import write_portfolio
from fuelswitch.pipelines.interfaces.terminal.understanding import print_understanding
from fuelswitch.schemas.inputs import FUEL_SPECS, PURCHASES
from fuelswitch.schemas.issues import Refusal

CLEAN = "site_id,furnace_id,month,fuel,quantity,unit\nA,1,2024-04,lpg,1,t\n"


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ('target_fule = "lng"', "target_fuel"),
        ("discount_rate_pct = 3", "[economics] discount_rate_pct"),
        ('target_fuel = "kerosen"', "kerosene"),
        ("fiscal_year_start_month = 13", "fiscal_year_start_month"),
        ('as_of = "03/04/2026"', "as_of"),
        ('encoding = "klingon"', "cp932"),
        ('[columns]\nQ = "quantiti"', "quantity"),
        ('[fuels]\nx = "lng"\nas_of = "2026-06-10"', "Move it above"),
        ('[units]\nx = "drum"', "drum"),
        ('factor_sets = ["jp-shk-2025"]', "jp-shk-2024"),
        ('[scenarios.a]\nfactor_sets = ["mine.csv"]', "mine.csv"),
        ("[scenarios.a]\nprice_change_pct = {oil = 5}", "oil"),
        ("name = ", "line 1"),
    ],
)
def test_a_broken_setting_is_refused_with_its_remedy(folder, toml, said):
    with pytest.raises(Refusal) as refusal:
        open_portfolio(folder(CLEAN, toml + "\n"))
    assert said in str(refusal.value)
    assert refusal.value.text("ja")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_settings_as_people_type_them(folder, encoding):
    toml = (
        'as_of = "2026/6/10"\r\nlanguage　＝　“JA”\r\ntarget_fuel = "都市ガス"\r\n[columns]\r\n入荷量 = "Quantity"\r\n'
    )
    path = folder(CLEAN, toml.encode(encoding))
    settings = open_portfolio(path).settings
    assert (settings.as_of, settings.language, settings.target_fuel) == (date(2026, 6, 10), "ja", "city_gas")
    assert settings.columns == {"入荷量": "quantity"}


def test_arguments_overrule_settings(folder):
    path = folder(CLEAN, 'as_of = 2020-01-01\nlanguage = "ja"\n[scenarios.a]\nprice_change_pct = {"灯油" = 5}')
    opened = pickle.loads(pickle.dumps(open_portfolio(path, as_of=date(2026, 6, 10), target_fuel="ＬＰＧ")))
    assert (opened.as_of, opened.settings.target_fuel, language_of(path)) == (date(2026, 6, 10), "lpg", "ja")
    assert opened.settings.scenarios["a"].model_dump(exclude_unset=True) == {"price_change_pct": {"kerosene": 5}}


def test_what_a_folder_may_not_be(folder, tmp_path):
    register = "site,furnace\nA,1\n"
    twice = folder({"purchases.csv": CLEAN, "furnaces.csv": register, "Furnaces.tsv": register})
    for path, key in [(tmp_path / "no", "missing"), (folder({"a.csv": CLEAN}), "no_purchases"), (twice, "two_files")]:
        with pytest.raises(Refusal, match=r"\w") as refusal:
            open_portfolio(path)
        assert refusal.value.key == f"portfolio.{key}"


def test_other_files_are_named_and_sources_are_numbered_once(read):
    others = {"furnace.csv": "", "notes.md": "", "purchases/bill.pdf": "", ".git/x": "", "prices.csv": "fuel,price\n"}
    result = read({"purchases.csv": CLEAN, "purchases/b/c.csv": CLEAN, **others})
    assert sorted(result.portfolio.findings["message_key"]) == [
        f"not_read.{kind}" for kind in ("file", "format", "near_name", "no_rows")
    ]
    assert sorted([*result.portfolio.sources["source"], *result.sources["source"]]) == list(range(7))
    assert result.sources["source_file"].to_list() == ["purchases/b/c.csv", "purchases.csv"]
    assert set(result.sources["sha256"]) == {hashlib.sha256(CLEAN.encode()).hexdigest()}
    assert result.rows.schema == row_schema(PURCHASES)


def test_chunks_hold_whole_files(folder, monkeypatch):
    monkeypatch.setattr(portfolio, "_CHUNK_ROWS", 4)
    opened = open_portfolio(folder({f"purchases/{n}.csv": CLEAN for n in range(5)}))
    assert [table.rows["source"].to_list() for table in read_purchases(opened)] == [[1, 2], [3, 4], [5]]


def test_the_register(read):
    register = (
        "工業炉台帳\n事業所名,設備名,炉種,算定方法,転換後燃料,転換後単価(千円/t),按分率(%),熱効率の変化,転換日,設備投資額(百万円)\n"
        "川崎,1,高周波誘導溶解炉,炉の更新,ＬＮＧ,118,40%,○,R7.4.1,1.5\n"
        "川崎,2,No.2 cupola,,,,60,いいえ,2025年10月,-\n"
        "川崎,3,Research kiln,,,,,不明,未定,\n"
        "川崎,4,,rebuild,,,-1,maybe,,\n"
        "川崎,,,,,,5,,,\n"
        "合計,,,,,,100,,,1.5\n※ 金額は税抜\n"
    )
    result = read({"furnaces.csv": register.encode("cp932"), "purchases.csv": CLEAN}, table="furnaces")
    assert result.good("furnace_type", "method", "target_price", "share_pct", "efficiency_changes", "start_date") == [
        ("electric", "furnace_replacement", 118_000, 40, True, "2025-04-01"),
        ("cupola", None, None, 60, False, "2025-10-01"),
        ("Research kiln", None, None, None, None, None),
    ]
    assert result.good("site_id", "site_name", "target_price_unit", "capex")[0] == ("川崎", "川崎", "t", 1_500_000)
    assert sorted(result.keys) == ["bad_number.range", "bad_value.choice", "bad_value.flag", "missing_value.blank"]
    assert result.fates[-2:] == ["subtotal", "ignored"]


def test_a_column_in_another_unit_or_misspelt_is_not_dropped_in_silence(read):
    files = {"purchases.csv": CLEAN, "furnaces.csv": "site,furnace,target_fule\nA,1,lng\n"}
    assert read(files, table="furnaces").keys == ["not_read.column"]
    assert read("fuel,qty_m3,meter pressure (MPa)\ncity gas,1,0.1\n").keys == ["not_read.column"]


def test_a_price_needs_its_unit(read):
    files = {"purchases.csv": CLEAN, "prices.csv": "燃料,単価,単位\nLNG,118,円/kg\nLPG,100,\n"}
    result = read(files, table="prices")
    assert (result.good("site_id", "price", "price_unit"), result.keys) == (
        [(None, 118, "kg")],
        ["missing_value.blank"],
    )


def test_an_own_factor_set_defines_fuels(read):
    own = "fuel,unit,hhv_gj_per_unit,co2_t_per_unit,source\nLab Blend 7,kL,36,2.4,Lab\n灯油,kL,36,2.5,Lab\n"
    toml = 'factor_sets = ["mine.csv", "us-epa"]\ntarget_fuel = "lab blend 7"\n[fuels]\nLB = "Lab Blend 7"'
    result = read({"mine.csv": own, "purchases.csv": "fuel,qty_kL\nLAB-BLEND 7,1\nlb,1\n"}, toml)
    assert result.good("fuel") == [result.portfolio.settings.target_fuel] * 2 == ["Lab Blend 7"] * 2
    assert result.portfolio.own_sets["mine.csv"].rows.select("fuel", "citation").row(1) == ("kerosene", "Lab")


def test_a_file_on_its_own(folder):
    path = folder(
        {"堺.csv": "fuel,qty_t\nlpg,1\n", "lab.csv": "燃料,密度(g/cm3),硫黄分(%),valid_to\nA重油,0.86,0.4,2025-03\n"}
    )
    (table,) = read_purchases(open_portfolio(path / "堺.csv"))
    assert table.rows["site_id"].to_list() == ["堺"]
    row = read_file(path / "lab.csv", FUEL_SPECS).rows.select("density_g_cm3", "sulfur_pct", "valid_to").row(0)
    assert row == (0.86, 0.4, date(2025, 3, 31))


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_forms_run_as_they_are_with_every_choice_of_their_lists(tmp_path, lang):
    write_portfolio(tmp_path, lang)
    assert (tmp_path / "purchases").is_dir()
    with pytest.raises(Refusal):
        write_portfolio(tmp_path, lang)
    (untouched,) = read_purchases(open_portfolio(tmp_path))
    assert untouched.findings["message_key"].to_list() == ["unreadable_file.no_rows"]

    for name in ("purchases.xlsx", "furnaces.xlsx"):
        book = openpyxl.load_workbook(tmp_path / name)
        for rule in book.active.data_validations.dataValidation:
            typed = {"date": [datetime(2024, 4, 1)], "decimal": [5]}.get(rule.type, ["007"])
            choices = rule.formula1.strip('"').split(",") if rule.type == "list" else typed
            for row in range(14):
                book.active.cell(row + 2, next(iter(rule.sqref)).min_col, choices[row % len(choices)])
        if name == "purchases.xlsx":  # A meter's rows have a reading in place of the quantity.
            book.active["E14"] = book.active["E15"] = None
        book.save(tmp_path / name)
    opened = open_portfolio(tmp_path)
    for table in (*read_purchases(opened), opened.tables["furnaces"]):
        assert (table.findings.height, table.rows["fate"].null_count()) == (0, 14)
        assert table.sources["unused_columns"].to_list() == [""]
    assert opened.tables["furnaces"].rows["furnace_type"].str.contains("^[a-z_]+$").all()


def test_the_lines_that_check_prints_settle_the_file(read):
    files = {f"purchases/[bold]{n}.csv": "締め,品名,数量,単位\n2024-04-30,kerosen,1,litter\n" for n in range(5)}
    result = read(files)
    console = Console(record=True, width=200)
    print_understanding(console, result.sources, "en")
    shown = console.export_text()
    assert "purchases/[bold]2.csv and 2 more" in shown
    assert "品名 → fuel" in shown
    recipe = 'files = "purchases/*"'
    for question in questions_of(result.findings, result.sources, register_rows(result.portfolio), "en"):
        recipe = with_answer(recipe, question.answers[0])
    settled = read(files | {"recipes/all.toml": recipe})
    assert settled.good("fuel", "unit", "period_start") == [("kerosene", "L", "2024-04-30")] * 5


def test_no_jumble_of_cells_breaks_the_reader(read):
    headers = [
        "site",
        "炉",
        "date",
        "月",
        "年度",
        "期間",
        "fuel",
        "数量",
        "数量(kL)",
        "unit",
        "金額(千円)",
        "単価",
        "price_unit",
    ]
    headers += ["4月", "5月", "2024年度", "灯油", "LPG(t)", "", "currency", "period_end", "日", "項目", "税区分"]
    cells = [
        *headers,
        "1",
        "12,5",
        "1,234",
        "▲5",
        "-",
        "2024",
        "3/4/24",
        "2024-04-01",
        "R6.4～R6.5",
        "合計",
        "〃",
        "円/L",
        "※",
    ]
    chance = random.Random(3)
    for _ in range(12):
        files = {}
        for name in range(6):
            rows = [chance.choices(headers, k=chance.randint(1, 8))]
            rows += [chance.choices(cells, k=chance.randint(0, 9)) for _ in range(chance.randint(0, 5))]
            files[f"purchases/{name}.csv"] = "\n".join("\t".join(row) for row in rows)
        result = read(files)
        assert set(result.sources["source"]) == {*result.rows["source"], *result.findings["source"]}
        good = result.rows.filter(pl.col("fate").is_null())
        assert good.select(pl.col("site_id", "fuel", "time_form").null_count()).row(0) == (0, 0, 0)
