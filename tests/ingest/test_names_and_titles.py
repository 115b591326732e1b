"""What the name of a file, a title or a header says about all its rows."""

import pytest

BILL = "month,fuel,quantity,unit\n2025-04,灯油,10,kL\n"


@pytest.mark.parametrize(
    ("names", "sites"),
    [
        (["川崎_2024", "川崎_2025", "leeds2024", "leeds2025"], {"川崎", "leeds"}),
        (["site_0001", "site_2024", "site_2025"], {"site_0001", "site_2024", "site_2025"}),
        (["川崎", "川崎 (1)", "川崎 - コピー", "川崎_修正版", "川崎_v2", "川崎 - Copy (2)"], {"川崎"}),
        (["Plant (1)", "Plant (2)"], {"Plant (1)", "Plant (2)"}),
        (["川崎", "川崎_再提出", "川崎_修正版_20260410", "川崎_23年度", "川崎_2025.4", "川崎_2023_24"], {"川崎"}),
        (["leeds202504", "leeds_Apr25", "leeds_2025_Apr", "leeds_20240405093012"], {"leeds"}),
        (["Marugame_2024", "Marugame_2025", "Augusta 2024", "Augusta 2025"], {"Marugame", "Augusta"}),
        (["工場H1", "工場H2", "工場R1", "工場R2", "2001_1", "2011", "2012"], None),
        (["川崎_R5", "川崎_R6", "川崎_R7"], {"川崎"}),
        (["各工場/千葉", "各工場/広島", "川崎/仕入明細"], {"千葉", "広島", "川崎"}),
        (["川崎/export", "堺/export"], {"川崎", "堺"}),
        (["2024/川崎", "eneos/川崎"], {"川崎"}),
        (["2024年度", "2025年度"], {"purchases"}),
    ],
)
def test_the_files_of_one_site_are_one_site(read, names, sites):
    assert set(read({f"purchases/{name}.csv": BILL for name in names}).good("site_id")) == (sites or {*names})


@pytest.mark.parametrize("name", ["川崎_2025", "川崎 (2)", "川崎_灯油", "2025年度_川崎_燃料購入実績"])
def test_the_register_tells_which_part_of_a_name_is_the_site(read, name):
    assert read({f"purchases/{name}.csv": BILL, "furnaces.csv": "site,furnace\n川崎,1\n"}).good("site_id") == ["川崎"]


def test_a_files_name_may_give_both_site_and_fuel(read):
    text = "month,quantity,unit\n2025-04,10,t\n"
    result = read(
        {f"purchases/{name}.csv": text for name in ("coke_plant", "kawasaki_lng", "石炭コークス_堺_2025年度")}
    )
    assert result.good("site_id", "fuel") == [("kawasaki", "lng"), ("堺", "coke")]
    assert result.keys == ["missing_column.or_default"]
    assert read({"purchases/leeds_petroleum_coke.csv": text}).good("site_id", "fuel") == [("leeds", "petroleum_coke")]
    assert read({"purchases/leeds_lpg.csv": text}, '[defaults]\nfuel = "lng"').keys == ["missing_column.two_fuels"]


def test_files_in_a_sites_folder_may_be_its_furnaces(read):
    result = read({f"purchases/川崎/{name}.csv": BILL for name in ("1号炉", "2号炉")})
    assert result.good("site_id", "furnace_id") == [("川崎", "1号炉"), ("川崎", "2号炉")]


@pytest.mark.parametrize("title", ["2025年度", "2025年度 燃料使用量", "対象期間: 2025年12月～2026年11月"])
def test_a_title_merged_over_a_table_of_months_gives_their_year(read, workbook, title):
    rows = [[title], ["燃料", "単位", "12月", "1月"], ["灯油", "L", 1, 2]]
    result = read({"purchases.xlsx": workbook({"a": rows}, lambda book: book["a"].merge_cells("A1:D1"))})
    assert result.good("fuel", "period_start") == [("kerosene", "2025-12-01"), ("kerosene", "2026-01-01")]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("燃料,月間使用量(kL)\n灯油,10", "missing_column.part_year"),
        ("2025年度 上期\n燃料,使用量(kL)\n灯油,10", "missing_column.part_year"),
        ("対象期間: 2023年4月～2026年3月\n燃料,使用量(kL)\n灯油,360", "missing_column.part_year"),
        ("燃料,使用量(kL/月)\n灯油,10", "unknown_unit.rate"),
        ("年月,燃料,使用量(L/日)\n2025-04,灯油,10", "unknown_unit.rate"),
        ("年月,燃料,使用量(L)(100L単位)\n2025-04,灯油,10", "unknown_unit.header"),
        ("年月,燃料,使用量(m3)(標準状態)\n2025-04,都市ガス,10", "unknown_unit.header"),
        ("検針期間: 前月21日～当月20日\n燃料,使用量(kL)\n灯油,10", "missing_column.part_year"),
    ],
)
def test_a_figure_for_another_time_or_scale_does_not_pass_for_the_rows_own(read, text, key):
    result = read(text)
    assert (result.good("quantity"), set(result.keys)) == ([], {key})


@pytest.mark.parametrize("per_year", ["年間使用量", "平均使用量"])
def test_a_titles_period_is_the_rows_unless_they_are_yearly(read, per_year):
    title = "集計期間: 2023/4/1～2026/3/31\n"
    total, yearly = (read(f"{title}燃料,{header}(kL)\n灯油,360") for header in ("使用量", per_year))
    assert total.good("period_start", "period_end") == [("2023-04-01", "2026-03-31")]
    assert yearly.good("time_form") == ["average"]


def test_a_title_that_stands_on_every_month_yields_to_their_names(read, workbook):
    table = [["燃料", "使用量(kL)"], ["灯油", 10]]
    for title in ("集計期間: 2025/4/1～2026/3/31", "検針期間: 前月21日～当月20日"):
        sheets = {name: [[title], *table] for name in ("2025年4月", "2025年5月")}
        files = {f"purchases/{name}.csv": f"{title}\n燃料,使用量(kL)\n灯油,10" for name in sheets}
        for given in ({"purchases.xlsx": workbook(sheets)}, files):
            assert read(given).good("period_end") == ["2025-04-30", "2025-05-31"]
    exported = {"purchases/2026-04.csv": "集計期間: 2025/4/1～2026/3/31\n燃料,使用量(kL),平均単価(円/L)\n灯油,120,99"}
    assert read(exported).good("period_start") == ["2025-04-01"]


@pytest.mark.parametrize("header", ["(Nm3)(標準状態)", "(m3)(標準熱量45MJ)", "(m3)(千葉工場)", "(m3)(Tank 100)"])
def test_a_note_that_does_not_change_the_unit(read, header):
    assert read(f"燃料,使用量{header}\n都市ガス,10").good("quantity") == [10]


def test_a_multiple_beside_the_unit_of_a_header(read):
    assert read("年月,燃料,使用量(kL)(×10)\n2025-04,灯油,10").good("quantity", "unit") == [(100, "kL")]


def test_both_halves_are_a_year_and_the_fuel_to_come_is_not_the_files(read):
    assert read("上期・下期 合算\n燃料,使用量(kL)\n灯油,10").good("time_form") == ["average"]
    files = {"purchases/oil_to_lng.csv": "quantity,unit\n10,kL"}
    assert read(files, '[defaults]\nfuel = "kerosene"').good("fuel") == ["kerosene"]


def test_a_bare_year_in_the_names_of_undated_files_is_asked_about(read):
    result = read({f"purchases/川崎_{year}.csv": "燃料,数量(kL)\n灯油,120" for year in (2024, 2025)})
    assert (result.good("quantity"), set(result.keys)) == ([], {"bad_date.named_year"})


@pytest.mark.parametrize("header", ["使用量(m3(N))", "使用量[m3(N)]", "使用量(m3・ノルマル)"])
def test_normal_cubic_metres_in_a_header(read, header):
    assert read(f"燃料,{header}\n都市ガス,10").good("unit") == ["Nm3"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("燃料,単位,発熱量(GJ/kL),排出係数(t-CO2/kL)\nA重油,kL,39,2.7", ("kL", 39, 2.7)),
        ("燃料,単位,発熱量(MJ/L),排出係数(kg-CO2/kL)\nA重油,kL,39,2700", ("kL", 39, 2.7)),
        ("燃料,単位,発熱量 MJ/L,排出係数 kg-CO2/L\nA重油,kL,39,2.7", ("kL", 39, 2.7)),
        ("燃料,単位,高位発熱量,排出係数\nA重油,kL,39,2.7\n※低位発熱量は別紙", ("kL", 39, 2.7)),
        ("燃料,発熱量(MJ/Nm3),排出係数(t-CO2/千Nm3)\n都市ガス,45,2.2", ("Nm3", 0.045, 0.0022)),
    ],
)
def test_a_factor_in_the_unit_of_its_header(read, text, values):
    result = read({"purchases.csv": BILL, "fuel_specs.csv": text}, table="fuel_specs")
    assert result.good("unit", "hhv_gj_per_unit", "co2_t_per_unit") == [values]


@pytest.mark.parametrize(
    ("table", "text", "key"),
    [
        ("fuel_specs", "燃料,単位,発熱量(MJ/kg)\nA重油,kL,45", "unit_mismatch.two_units"),
        ("fuel_specs", "燃料,単位,発熱量(MJ/m3)\n都市ガス,Nm3,45", "unit_mismatch.two_units"),
        ("fuel_specs", "燃料,単位,発熱量,発熱量区分\nA重油,kL,36.7,低位", "bad_value.net"),
        ("fuel_specs", "燃料,単位,発熱量,年月\nA重油,kL,39,2025-04", "not_read.time_column"),
        ("fuel_specs", "燃料,単位,発熱量\nA重油,kL,36.7\n※発熱量は低位発熱量", "bad_value.net"),
        ("prices", "fuel,price,price_unit,furnace_id\nlng,100,JPY/kg,2", "not_read.furnace_column"),
        ("furnaces", "site,furnace,Fuel we plan\nA,1,LPG", "not_read.column"),
    ],
)
def test_what_would_change_a_side_tables_meaning_is_not_passed_over(read, table, text, key):
    assert read({"purchases.csv": BILL, f"{table}.csv": text}, table=table).keys == [key]


def test_a_factor_per_heat_and_a_heating_value_per_the_rows_unit(read):
    specs = "燃料,単位,発熱量(MJ/単位),排出係数(t-CO2/GJ)\nA重油,L,39,0.066"
    result = read({"purchases.csv": BILL, "fuel_specs.csv": specs}, table="fuel_specs")
    assert result.good("hhv_gj_per_unit", "carbon_t_per_gj", "co2_t_per_unit") == [(0.039, 0.018, None)]


def test_generation_in_megawatt_hours(read):
    files = {"purchases.csv": BILL, "generators.csv": "事業所,年度,燃料,数量,単位,発電量(MWh)\nA,2025,A重油,1,kL,4"}
    assert read(files, table="generators").good("generated_kwh") == [4000]


def test_an_undecided_target_does_not_take_the_default(read):
    files = {"purchases.csv": BILL, "furnaces.csv": "site,furnace,転換後燃料\nA,1,未定"}
    assert read(files, table="furnaces").good("target_fuel") == [None]
    assert read(files, 'target_fuel = "lng"', table="furnaces").keys == ["unknown_fuel.undecided"]
