"""The parsers of single cells: times and numbers."""

from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuelswitch.pipelines.ingest.lexicon import Lexicon
from fuelswitch.pipelines.ingest.values import numerals
from fuelswitch.pipelines.ingest.values.dates import When, ends_of, part_span, sole_reading
from fuelswitch.pipelines.ingest.values.times_in_text import time_in, without_time
from fuelswitch.schemas.settings import Settings


def assert_reads(read, table):
    expected = {text: meaning for meaning, texts in table.items() for text in texts.split("|")}
    assert {text: found for text in expected if (found := read(text)) != expected[text]} == {}


def quarter(year, part, *, is_fiscal=False):
    return When(year, is_fiscal=is_fiscal, part=part, parts=4)


def half(year, part, *, is_fiscal=False):
    return When(year, is_fiscal=is_fiscal, part=part, parts=2)


def test_days_in_other_calendars_and_languages():
    assert_reads(
        lambda text: sole_reading(text, "day", 2026),
        {
            When(
                2024, 2, 29
            ): "29/02/2567|2567-02-29|25670229|29 ก.พ. 67|๒๙ กุมภาพันธ์ พ.ศ. ๒๕๖๗|民國113年2月29日|113/02/29|"
            "2024년 2월 29일|2024. 2. 29.|29 de febrero de 2024|29. Februar 2024|29 févr. 2024|29 lutego 2024|"
            "2024年2月29日 13時|2024年2月29日13:05|2024/2/29 下午 1:05:00|29.02.2024 06:00 Uhr|"
            "20240229 0600|2024-02-29 24:00",
            None: "29/02/2566|113.04|2567.5|2567|13:40",
        },
    )


def test_months_quarters_and_halves():
    assert_reads(
        lambda text: sole_reading(text, "month", 2026),
        {
            When(2024, 4): "abr-24|Tháng 4/2024|2024年4月份|2024M04|เม.ย. 2567|04/2567|kwiecień 2024|113/04|2024_Apr",
            When(None, 12): "十二月|12월|Dic|ARALIK|ธ.ค.",
            When(2024, 10): "out/24",
            quarter(None, 1): "Q1|1Q|1st quarter|Qtr 1|Q1\n(Jan-Mar)|第一季度|1분기",
            quarter(None, 3, is_fiscal=True): "第3四半期|第三四半期|第３四半期(10～12月)",
            quarter(2024, 2): "2024 Q2|2024Q2|Q2/2024|2Q24|Q2'24|2. Quartal 2024|2024年第2四半期",
            quarter(2024, 4, is_fiscal=True): "FY24 Q4|Q4 FY2024|2024年度第4四半期|R6年度 4Q|Q4 2024/25",
            half(2024, 2, is_fiscal=True): "2024年度下期|令和6年度 下半期|2024 下期|FY24 H2",
            half(2024, 1): "H1 2024|2024年上半年|first half of 2024",
            half(None, 1, is_fiscal=True): "上期|上半期",
            When(2019, 4): "H31.4",
            None: "Q5|Out|Set|上期計|第1四半期計|Q1 budget|Q1 Q2|HQ1",
        },
    )
    assert [sole_reading(text, "year", 2026) for text in ("2567", "ปี 2567", "Y2024", "CY2024")] == [When(2024)] * 4


@pytest.mark.parametrize(
    ("when", "first", "last"),
    [
        (quarter(2023, 4, is_fiscal=True), date(2024, 1, 1), date(2024, 3, 31)),
        (quarter(2023, 4), date(2023, 10, 1), date(2023, 12, 31)),
        (half(2023, 1, is_fiscal=True), date(2023, 4, 1), date(2023, 9, 30)),
    ],
)
def test_the_days_of_a_quarter_or_half(when, first, last):
    assert part_span(when, 4) == (first, last)


def test_the_ends_of_a_period():
    assert_reads(
        lambda text: tuple(sole_reading(end, "day", 2026) for end in ends_of(text)),
        {
            (When(2023, 4, 1), When(2024, 3, 31)): "自 令和5年4月1日 至 令和6年3月31日|自2023/4/1～至2024/3/31|"
            "from 1 Apr 2023 to 31 Mar 2024|Apr 1 - Mar 31, 2024|2023年4月1日から2024年3月31日まで",
            (When(2024, 4, 1), When(2024, 4, 30)): "2024年4月1日～30日",
            (When(None, 4), When(None, 6)): "4-6月|4～6月|4月-6月|Apr-Jun|Q2\n(Apr-Jun)|第1四半期(4～6月)",
            (When(2024, 4), When(None, 6)): "2024年4-6月|2024 Q2 (Apr-Jun)|Q2 (Apr-Jun) 2024",
            (When(2023, 10), When(2024, 3)): "Oct-Mar 2024|Oct 2023-Mar 2024|202310-202403",
            (None,): "Mühlenbrück-Süd|Gas to kiln",
        },
    )


def test_the_time_inside_a_name_or_title():
    assert_reads(
        lambda text: time_in(text, 2026),
        {
            When(
                2025, 4
            ): "燃料_2504|2504|川崎_202504|燃料日報　2025年4月度|gas_2025-04|Fuel Apr'25|Verbrauch April 2025|"
            "R7.4 月報|gas 04-2025|2025 April usage|Consumo abril 2025",
            When(
                2024, is_fiscal=True
            ): "柚香野工場_LPG_2024年度|R6年度|Statement for FY 2024-25|2024年度(2024年4月～2025年3月)",
            When(2024, 5, is_fiscal=True): "2024年度 燃料 5月",
            When(2023): "energy2023_sites|Report Y2023|2023|Fuel 2023 (printed 2026-06-03)|รายงาน ปี 2566",
            When(None, 4): "4月分 燃料|April",
            half(2024, 1, is_fiscal=True): "2024年度 上期 実績",
            quarter(2024, 1, is_fiscal=True): "FY24 Q1 gas",
            quarter(2026, 1): "Quarterly_fuel_report_2026Q1",
            None: "Cape_May|S2024|usage_20260603101522|bills_202304-202605|Kiln H1|Boiler_3101|"
            "3 June 2026|R5-R7年度|No 12504",
        },
    )
    names = ["川崎_2024年度", "燃料_2504", "Leeds (Apr 2024)", "Cape_May", "export_20260603"]
    assert [without_time(name, 2026) for name in names] == ["川崎", "燃料", "Leeds", "Cape_May", "export"]


def test_numbers_as_systems_write_them():
    assert_reads(
        numerals.number,
        {
            1200: "1,200|0001200|1 200|1'200.-|CHF 1'200.-|Rs.1,200|₹1,200/-|¥1,200-|***1,200|1200+|1,200 DR|๑,๒๐๐",
            -1200: "1,200-|1,200.00 CR|(1,200)|▲1,200|$(1,200)",
            500: "Rs.500",
            None: "1.2万|12 kg|2024-04|10²|1.2.3|F1|",
        },
    )
    assert [numerals.number(text, ",") for text in ("1.234,5-", "1.200,-", "12,5 €")] == [-1234.5, 1200, 12.5]
    assert numerals.numeral("1.234 kL") == (1.234, 1234, "kL")


PIECES = [
    *"0123456789-+/.,:()' ～年月日度▲¥円千%e²๓*",
    "000",
    "2024",
    "FY",
    "Apr",
    "Q1",
    "上期",
    "CR",
    "Rs.",
    "kL",
    "灯油",
    "自",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=7).map("".join)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(TEXTS, min_size=80, max_size=80))
def test_a_cell_reads_the_same_alone_and_in_a_column(texts):
    for text, _, with_point, with_comma, label in numerals.readings(pl.Series(texts)).iter_rows():
        is_number = with_point is not None or with_comma is not None
        assert numerals.numeral(text) == ((with_point, with_comma, label) if is_number else None), text


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(TEXTS | st.text(max_size=12), min_size=60, max_size=60))
def test_any_text_gives_a_possible_reading_or_none(texts):
    lexicon = Lexicon(Settings(), date(2026, 6, 10))
    for text in texts:
        times = [time_in(text, 2026), *(sole_reading(end, "day", 2026) for end in ends_of(text))]
        assert all(1950 <= (when.year or 2000) <= 2099 for when in times if when)
        sized = lexicon.sized_unit(lexicon.unit_in(text) or text)
        assert not sized or sized.size > 0
        assert (lexicon.money_in(text) or (1,))[0] > 0
        assert lexicon.fuel_in(text) in (None, *lexicon.fuels_in(text))
