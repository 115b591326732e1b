"""Rounding, and money in the reader's scale."""

import pytest

from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure, share


@pytest.mark.parametrize(
    ("value", "shown"), [(None, "–"), (0.0, "0"), (-1e-9, "0"), (0.04, "0.04"), (2.5, "3"), (-1234.4, "−1,234")]
)
def test_neither_a_blank_nor_a_small_figure_passes_for_zero(value, shown):
    assert figure(value) == shown


def test_only_the_whole_is_100_percent():
    assert (share(999, 1000), share(1000, 1000)) == ("99%", "100%")


@pytest.mark.parametrize(
    ("lang", "currency", "amount", "shown"),
    [
        ("en", "JPY", 100_000_000, "JPY 100 million"),
        ("en", "USD", 84_210.4, "USD 84,210"),
        ("en", "EUR", -1_307_000_000, "EUR −1.31 billion"),
    ],
)
def test_money_is_said_in_the_scale_of_the_language(lang, currency, amount, shown):
    assert LocaleFormatter(lang, currency, {}).money(amount).replace("\xa0", " ") == shown


@pytest.mark.parametrize(
    ("amount", "shown"), [(69_840_000, "69.8百万円"), (1_052_800_000, "1,053百万円"), (-40_000, "−0.04百万円")]
)
def test_a_fixed_scale_holds_for_sentences_and_tables_but_not_for_a_price(amount, shown):
    formatter = LocaleFormatter("ja", "JPY", {}, fixed_money_power=6)
    assert formatter.money(amount) == shown
    assert formatter.money_column("saving", [amount], yearly=False).unit == "百万円"
    assert formatter.price(3000) == "3,000円"


def test_a_large_total_does_not_round_its_parts_away():
    column = LocaleFormatter("ja", "JPY", {}).money_column("saving", [90_000_000, 120_000, 45_000, None], yearly=True)
    assert (column.unit, column.cells) == ("千円/年", ["90,000", "120", "45", "–"])
