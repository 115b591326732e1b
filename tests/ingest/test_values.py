from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import Lexicon
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.pipelines.ingest.values import dates, numerals
from fuelswitch.schemas.inputs import PURCHASES
from fuelswitch.schemas.settings import Settings


def table(column, cells, separator=",", rest="fuel,unit", values="lpg,t"):
    lines = [f"{column},{rest}".replace(",", separator)]
    return "\n".join(lines + [f'"{cell}"{separator}{values.replace(",", separator)}' for cell in cells])


def timed(column, cells):
    return table(column, cells, rest="fuel,quantity,unit", values="lpg,1,t")


def test_numbers(read):
    spellings = {
        **dict.fromkeys(
            ["1,234.5", "１，２３４．５", " 1234.5 ", "1 234.5", "1'234.5", "1.2345E3", "1234.5 t"], 1234.5
        ),
        **dict.fromkeys(["▲1,200", "△ 1200", "(1,200)", "（1200）", "−1200", "1200-", "－１２００"], -1200),
        **{"-": 0, "―": 0, ".5": 0.5, "1,23,456": 123456, "1,234": 1234, "1.234": 1.234},
    }
    assert read(table("quantity", spellings)).good("quantity") == list(spellings.values())


def test_what_is_no_number(read):
    cells = [
        "NaN",
        "inf",
        "1e999",
        "1e16",
        "1O0",
        "1.2.3",
        "12 34",
        "about 5",
        "5%",
        "n/a",
        "10²",
        "--5",
        "1-2",
        "5 10t",
    ]
    result = read(table("quantity", cells))
    assert result.findings.select("code", "source_value").rows() == [("bad_number", cell) for cell in cells]
    assert result.rows["quantity"].is_finite().all()


@pytest.mark.parametrize(
    ("cells", "separator", "toml", "expected"),
    [
        (["1,234", "12,5"], ";", "", [1.234, 12.5]),
        (["1.234", "12,5"], ";", "", [1234, 12.5]),
        (["1.234", "12.5"], ";", "", [1.234, 12.5]),
        (["1.234", "1.234,5"], ",", "", [1234, 1234.5]),
        (["1,234", "5"], ";", "", [5]),
        (["1,234", "5"], ";", 'decimal_mark = ","', [1.234, 5]),
        (["1,234", "5"], "\t", "", [1234, 5]),
        (["1,234", "5"], "\t", 'currency = "EUR"', [5]),
        (["1,234", "2,345", "3,45"], ",", "", []),
        (["1.5", "2,5"], ",", "", [1.5]),
    ],
)
def test_a_comma_means_what_its_column_shows(read, cells, separator, toml, expected):
    result = read(table("quantity", cells, separator), toml)
    assert result.good("quantity") == expected
    assert result.keys == ["bad_number.decimal_mark"] * (len(cells) - len(expected))


def test_files_of_one_shape_are_judged_each_on_its_own(read):
    header = "n;date;fuel;quantity;unit\n"
    result = read(
        {
            "purchases/de.csv": header + "1;03/04/2024;lpg;1.234;t\n2;13/04/2024;lpg;1,5;t",
            "purchases/us.csv": header + "1;03/04/2024;lpg;1.234;t\n\n2;04/13/2024;lpg;1.5;t\n",
        }
    )
    assert result.good("site_id", "source_row", "period_start", "quantity") == [
        ("de", 2, "2024-04-03", 1234),
        ("de", 3, "2024-04-13", 1.5),
        ("us", 2, "2024-03-04", 1.234),
        ("us", 4, "2024-04-13", 1.5),
    ]


def test_dates(read):
    cells = [
        *(
            "2024-04-05",
            "2024/4/5",
            "2024.4.5",
            "20240405",
            "２０２４年４月５日",
            "2024年 4月 5日(金)",
            "45387",
        ),
        *("令和6年4月5日", "R6.4.5", "R06/04/05", "R060405", "5 Apr 2024", "April 5th, 2024", "05-Apr-24", "45387.75"),
        *("2024-04-05T23:30:00-05:00", "2024-04-05 00:00:00.000Z", "2024/4/5 1:05 PM", "Fri, 5 Apr 2024", "05.04.2024"),
    ]
    assert read(timed("date", cells)).good("period_start") == ["2024-04-05"] * len(cells)
    assert read(timed("date", ["240405"])).good("period_start") == ["2024-04-05"]
    assert read(timed("date", ["令和元年5月1日", "H31.4.30"])).good("period_start") == ["2019-05-01", "2019-04-30"]


def test_what_is_no_date(read):
    cells = ["2024-02-30", "9999-12-31", "1900-01-01", "2024-13-01", "0", "soon", "2024", "06年4月5日", "2024-04-00"]
    assert read(timed("date", cells)).keys == ["bad_date.text"] * len(cells)


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        (
            "month",
            ["2024-04", "202404", "2024年4月分", "R6.4", "Apr-24", "4/2024", "2024-04-30"],
            ("month", "04-01", "04-30"),
        ),
        (
            "年度",
            ["2024", "FY24", "FY 2024", "令和6年度", "R6", "2024/25", "2025年3月期"],
            ("fiscal_year", "04-01", "03-31"),
        ),
        (
            "使用期間",
            ["2024/4/5～2024/5/4", "2024年4月5日〜5月4日", "2024-04-05 to 2024-05-04"],
            ("period", "04-05", "05-04"),
        ),
    ],
)
def test_other_times(read, column, cells, expected):
    form, start, end = expected
    expected = (form, f"2024-{start}", f"{2024 + (end < start)}-{end}")
    assert read(timed(column, cells)).good("time_form", "period_start", "period_end") == [expected] * len(cells)


def test_day_or_month_first(read):
    unclear = timed("date", ["03/04/2024"])
    assert read(unclear).keys == ["bad_date.order"]
    assert read(unclear, 'date_order = "mdy"').good("period_start") == ["2024-03-04"]
    assert read(unclear.replace("date", "Date (dd/mm/yyyy)")).good("period_start") == ["2024-04-03"]
    clear = timed("date", ["03/04/2024", "13/04/2024"])
    assert read(clear, 'date_order = "mdy"').good("period_start") == ["2024-04-03", "2024-04-13"]
    assert read(timed("date", ["03/04/2024", "13/04/2024", "04/13/2024"])).keys == ["bad_date.order"]
    assert read(timed("納品日", ["24/04/05"])).good("period_start") == ["2024-04-05"]
    assert read(timed("date", ["24/04/05"])).keys == ["bad_date.order"]


def test_a_year_in_a_column_of_its_own(read):
    assert read("年,月,日,燃料,数量(t)\n2025,1,9,LPG,1").good("period_start") == ["2025-01-09"]
    assert read("年度,月,燃料,数量(t)\n2024,1月,LPG,1").good("period_start") == ["2025-01-01"]
    assert read("年度,月,燃料,数量(t)\n2024,1月,LPG,1\n2024,,LPG,1").keys == ["missing_value.blank"]
    assert read(timed("Year", ["2024"])).keys == ["bad_date.which_year"]
    assert read(timed("Year", ["2024"]), '[columns]\nYear = "calendar_year"').good("period_end") == ["2024-12-31"]


def test_the_period_else_the_finest(read):
    times = ["2024-04-05,2024-05-04,x,x,x", ",,2024-04-05,x,x", ",,,2024-04,x", ",,,,2024"]
    times += [",,,,", "2024-04-05,,,,2024", "2024-05-04,2024-04-05,,,", "2014-04-05,2024-05-04,,,"]
    result = read(
        "period_start,period_end,date,month,fiscal_year,fuel,qty_t\n" + "".join(f"{t},lpg,1\n" for t in times)
    )
    assert result.good("time_form") == ["period", "date", "month", "fiscal_year"]
    assert result.keys == ["missing_value.blank"] * 2 + ["bad_date.backwards", "bad_date.too_long"]


def test_fixed_charges_and_blanks(read):
    result = read("fuel,quantity,unit,amount\nlpg,,,5\nlpg,-,-,5\nlpg,,t,5\nlpg,1,,5\nlpg,,,\n")
    assert result.good("quantity", "unit", "amount") == [(None, None, 5)] * 2
    assert result.findings.select("code", "source_column").rows() == [
        ("missing_value", name) for name in ("quantity", "unit", "quantity")
    ]
    assert read("fuel,quantity (t),amount\nlpg,,5\nlpg,-,5\n").good("quantity", "unit") == [(None, None), (0, "t")]


def test_money(read):
    def amounts(header, cells, toml=""):
        return read(table(header, cells, rest="fuel,qty_t", values="lpg,1"), toml)

    assert amounts("金額", ["¥1,200-", "\\1200", "1200円", "1.2千円", "JPY 1200"]).good("amount") == [1200] * 5
    assert amounts("金額", ["110"], "amount_includes_tax = true").good("amount") == [100]
    assert amounts("金額(税抜)", ["110"], "amount_includes_tax = true").good("amount") == [110]
    assert amounts("Cost", ["$(5.50)", "-$5.50"], 'currency = "USD"').good("amount") == [-5.5, -5.5]
    assert amounts("Cost", ["$5"]).good("amount", "amount_currency") == [(5, "USD")]
    assert amounts("Cost (EUR)", ["5"]).good("amount", "amount_currency") == [(5, "EUR")]
    assert amounts("Cost", ["5 kr"]).keys == ["unit_mismatch.currency"]
    assert amounts("金額(千円)", ["5円"]).keys == ["unit_mismatch.two_units"]
    assert read("(単位:千円)\n燃料,数量(t),金額\nLPG,1,5\n").good("amount") == [5000]
    assert read("fuel,qty_t,amount,currency\nlpg,1,5,JPY\nlpg,1,5,USD\n").good("amount_currency") == [None, "USD"]


def test_prices(read):
    cells = ["95,千円/kL,", "95,yen per litre,", "95,,", "x,円/L,7", "95,円/缶,7", "95,円/缶,", "95,USD/L,"]
    result = read("fuel,qty_t,unit_price,price_unit,amount\n" + "".join(f"lpg,1,{row}\n" for row in cells))
    assert result.good("unit_price", "price_unit") == [
        (95_000, "kL"),
        (95, "L"),
        (95, None),
        (None, None),
        (None, None),
        (95, "L"),
    ]
    assert (result.keys, result.good("amount_currency")[-1]) == (["unknown_unit.price"], "USD")
    assert read("燃料,数量(t),単価(千円/t)\nLPG,1,95\n").good("unit_price", "price_unit") == [(95_000, "t")]


def test_words(read):
    result = read(
        "site,fuel,quantity,unit\n ００７ ,Ａ 重油,1,㎘\n=1+2,lp gas,1,Ｎ㎥\n<b>,重油,1,ドラム\nA,kerosine x,1,L\n"
    )
    assert result.good("site_id", "fuel", "unit") == [("007", "heavy_oil_a", "kL"), ("=1+2", "lpg", "Nm3")]
    assert sorted(result.keys) == ["unknown_fuel.near", "unknown_fuel.vague", "unknown_unit.name"]
    assert '"kerosine x" = "kerosene"' in result.message
    assert read("fuel,quantity (kL),unit\nlpg,1,L\n").keys == ["unit_mismatch.two_units"]
    assert read("fuel,quantity,unit\nlpg,1,ton\n", 'currency = "USD"').keys == ["unknown_unit.name"]
    assert read("fuel,quantity,unit\nlpg,1,t/月\n").keys == ["unknown_unit.rate"]


def test_an_ignored_fuel_raises_nothing(read):
    result = read("date,fuel,quantity,unit\nsoon,Water,x,tubs\n", '[fuels]\n"ＷＡＴＥＲ" = "ignore"')
    assert (result.keys, result.fates) == ([], ["ignored"])


PIECES = [
    *"0123456789-/.,:() ～年月日度期RH令和元▲¥円千%eE²①٣\n\"'",
    "2024",
    "FY",
    "Apr",
    "数量",
    "金額",
    "kL",
    "税込",
    "灯油",
]
TEXTS = st.one_of(st.lists(st.sampled_from(PIECES), max_size=10).map("".join), st.text(max_size=12))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(TEXTS, min_size=60, max_size=60))
def test_no_text_breaks_a_parser(texts):
    found = numerals.readings(pl.Series(texts))
    assert found.select(pl.col("with_point", "with_comma").is_finite().all()).row(0) == (True, True)
    reader = Headings(Context(PURCHASES, Lexicon(Settings(), date(2026, 6, 10)), Register(), "JPY"))
    for text in texts:
        assert reader.of(text).text == text
        for expected in ("day", "month", "year"):
            years = {when.year or 2000 for when in dates.readings(text, expected, 2026).by_order.values()}
            assert all(1950 <= year <= 2099 for year in years)
