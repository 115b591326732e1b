"""Fuels, units and money, alone and inside longer texts."""

from datetime import date

import pytest

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.ingest.lexicon import Lexicon
from fuelswitch.schemas.inputs import UNITS
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import fold, vocabulary


def lexicon(**settings):
    return Lexicon(Settings(**settings), date(2026, 6, 10))


def assert_reads(read, table):
    expected = {text: meaning for meaning, texts in table.items() for text in texts.split("|")}
    assert {text: found for text in expected if (found := read(text)) != expected[text]} == {}


def test_a_cell_that_names_a_fuel():
    assert_reads(
        lambda text: lexicon().fuel_and_unit(text)[0],
        {
            "lng": "天然ガス(LNG)|LNG(ローリー)|カーボンニュートラルLNG|GNL|Natural gas (LNG)",
            "heavy_oil_a": "LSA重油(ローリー)|A重油 ﾛｰﾘｰ|重油（特A）|低硫黄 A重油(kL)",
            "heavy_oil_c": "Fuel Oil (Bunker C)",
            "city_gas": "カーボンニュートラル都市ガス|都市ガス(天然ガス)|ガス(13A)|도시가스",
            "lpg": "カーボンオフセットLPガス|ﾌﾟﾛﾊﾟﾝｶﾞｽ ﾊﾞﾙｸ|Flüssiggas|ก๊าซหุงต้ม|LPG (propane)|ブタン(LPG)"
            "|Propane - bulk|Propane (bulk)|Commercial propane|Propane (tank)",
            "propane": "Propane (delivered)|Bulk propane",
            "diesel": "HSD (Diesel)|Diesel oil (DO)|柴油",
            "natural_gas": "Erdgas H|Gaz ziemny|天然气|Natural gas - firm",
            None: "軽油(バイオ)|bio LPG|軽油(フォークリフト用)|カーボンニュートラル軽油|Coke gas|"
            "LPG/LNG|重油|A重油バーナー|",
        },
    )
    assert lexicon().fuel_and_unit("都市ガス(中圧)(Nm3)") == ("city_gas", "Nm3")
    assert lexicon(fuels={"Water": "ignore"}).fuel_and_unit("Water (m3)") == ("ignore", "m3")


def test_a_fuel_inside_a_longer_text():
    assert_reads(
        lexicon().fuel_in,
        {
            "lng": "LNG受入記録|液化天然ガス使用量|Leeds_LNG_2024",
            "heavy_oil_a": "2023年度 川崎工場 A重油使用量管理表|電気炉棟 A重油",
            "natural_gas": "Ohio_natural_gas|Natural gas bills by meter|ปริมาณก๊าซธรรมชาติ",
            "coke": "【立窯】 コークス",
            "fuel_oil_2": "No. 2 fuel oil deliveries",
            "coke_oven_gas": "コークス炉ガス使用量",
            None: "原油換算量|電気炉|軽油引取税|Kiln 2 fuel oil|Line A oil|Electric furnace|Renewable diesel log|"
            "LPG・灯油 使用量|Coke oven 3|Clng|2. Fuel cost|Sulfur content|判定 NG",
        },
    )
    assert lexicon().fuels_in("LPG・灯油 使用量") == ("lpg", "kerosene")
    assert lexicon(fuels={"ミナモ1号": "kerosene"}).fuel_in("ミナモ1号 受入") == "kerosene"


def test_plain_gas_is_natural_gas_only_in_its_units():
    words = lexicon()
    assert [words.plain_gas("Gas", unit) for unit in ("therms", "ccf", "kWh")] == ["natural_gas"] * 3
    assert [words.plain_gas("ガス", unit) for unit in ("m3", "kg", "")] == [None] * 3
    assert words.plain_gas("Coal gas", "GJ") is None
    assert lexicon(fuels={"gas": "lpg"}).plain_gas("gas", "kWh") is None


def test_units_with_their_sizes():
    assert_reads(
        lexicon().sized_unit,
        {
            ("therm", 1): "therm (100,000 Btu)|Therms",
            ("Dth", 1): "DTherms|dekatherm|Dth (10 therms)",
            ("kBtu", 1): "kBtu (thousand Btu)",
            ("kscf", 1): "kSCF",
            ("MMcf", 1): "MMCF|MMscf|MCF (million cubic feet)",
            ("UK gal", 1): "Gallons (UK)|imperial gallons",
            ("Sm3", 1): "Sm³|SCM",
            ("thousand m3", 1): "10³ m³|千㎥",
            ("kL", 1): "kL/月|(kL)|キロリットル(kL)",
            ("L", 200): "200 L|200Lドラム|ドラム缶(200ℓ)|200 L drum",
            ("kg", 50): "50kgボンベ",
            ("kg", 10): "x10 kg|kg×10|kg (x10)",
            ("kg", 1000): "10³ kg|'000 kg|kg ('000)",
            ("gal", 1000): "千ガロン|kGal|thousand gallons",
            ("Nm3", 10_000): "万Nm3",
            ("Gcal", 0.001): "Mcal",
            None: "ドラム|kg/t|L/日|%|MBtu|0 L|103 kg|1.500 kg|kg (lb)|"
            "kg (2)|kL (2024)|t*2|therm (1,000 Btu)|kWh (Hi)|千円|万|",
        },
    )
    assert lexicon(units={"drum": "200 L"}).sized_unit("Drum") == ("L", 200)
    assert lexicon().unit("200 L") is None
    assert (lexicon().unit("tons"), lexicon(currency="USD").sized_unit("1000 tons")) == ("t", None)


def test_a_unit_inside_a_longer_text():
    assert_reads(
        lexicon().unit_in,
        {
            "Nm3": "都市ガス(Nm3)|使用量Nm3",
            "千m3": "ガス使用量 千㎥|単位：千m3",
            "therms": "Gas usage therms|usage_therms",
            "L": "使用量(L)|灯油L|qty_L|Volume in L",
            "kg": "1. Roller Kiln A - LPG (unit: kg)",
            "リットル": "使用量リットル",
            "'000 litres": "Diesel '000 litres",
            "100 m3": "Gas (100 m3)",
            "short tons": "Coal in short tons",
            None: "単価(円/L)|Price per litre|都市ガス(45MJ)|20 kL tank|Line L|Mt Vernon|排出量(t-CO2)|"
            "t CO2|kg/t|ピストン|"
            "LPG (kg) (m3)|kg used (thousands)|立窯",
        },
    )


def test_no_suggestion_could_change_a_figure():
    assert_reads(
        lexicon().nearest_unit,
        {"kL": "kilolitters", "gal": "gallnos", None: "MTherms|ktherm|MMscfd|kilometres|Mgal|gallonsk|Nm2|mmbtu2|MBtu"},
    )
    assert_reads(
        lexicon().nearest_fuel,
        {
            "kerosene": "kerosen",
            "heavy_oil_a": "heavy_oli_a",
            None: "methanol|methane|D重油|heavy oil d|fuel oil 3|bio-kerosene|LMG|biodiesel B20",
        },
    )


def test_money():
    assert_reads(
        lexicon().money,
        {
            (1, True, "JPY"): "円|¥|\\|jpy",
            (1e3, True, "JPY"): "千円|kJPY|thousands of yen",
            (1e3, True, None): "千|x1000",
            (1, False, "USD"): "$|US$",
            (1e3, False, "EUR"): "TEUR|k€|Tsd. EUR",
            (1e3, False, "INR"): "Rs. '000",
            (1e5, False, "INR"): "Rs lakh",
            (1e6, False, "VND"): "triệu đồng",
            (0.01, False, "GBP"): "p|pence",
            (1, False, None): "kr|元",
            None: "mil R$|M$|kg|k|",
        },
    )
    assert lexicon(currency="CAD").money("$") == (1, True, "CAD")


def test_money_inside_a_longer_text():
    assert_reads(
        lexicon().money_in,
        {
            (1e3, True, "JPY"): "金額(千円)|（単位：千円、税抜）|燃料費千円",
            (1, True, "JPY"): "ご請求金額(円・税込)|単価(円/千m3)|千葉工場 金額(円)",
            (1, False, "EUR"): "Price [€/MWh]|Costs net €",
            (1e3, False, "USD"): "Cost in USD (thousands)|cost_kusd",
            (1, False, "THB"): "Amount (THB)",
            None: "千葉工場|使用量(千m3)|USD to EUR|bids won|仕入元|円筒炉",
        },
    )


@pytest.mark.parametrize(
    ("word", "scale", "unit"), [("千円/kL", 1000, "kL"), ("円/100L", 0.01, "L"), ("p/kWh", 0.01, "kWh")]
)
def test_the_unit_of_a_price(word, scale, unit):
    money, per = lexicon().price_unit(word)
    assert (money.scale, per) == (scale, unit)


def test_the_vocabulary_names_only_units_and_fuels_that_exist():
    units, fuels = vocabulary("units"), vocabulary("fuels")
    assert set(units["units"]) == set(UNITS) >= {*fuels["units_of_natural_gas"], *(s["unit"] for s in units["sized"])}
    assert {fuel for kind in fuels["kinds"] for fuel in kind["fuels"]} <= set(catalog()["fuel"])
    spellings = {(fold(word), unit) for unit, words in units["units"].items() for word in [unit, *words]}
    assert len(spellings) == len(dict(spellings))
