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
        ("ja", "JPY", 9_800, "9,800円"),
        ("ja", "JPY", 69_840_000, "6,984万円"),
        ("ja", "JPY", 250_000_000, "2.5億円"),
        ("ja", "USD", 1_200_000, "120万USD"),
        ("en", "JPY", 100_000_000, "JPY 100 million"),
        ("en", "USD", 84_210.4, "USD 84,210"),
        ("en", "EUR", -1_307_000_000, "EUR −1.31 billion"),
    ],
)
def test_money_is_said_in_the_scale_of_the_language(lang, currency, amount, shown):
    assert LocaleFormatter(lang, currency, {}).money(amount).replace("\xa0", " ") == shown


def test_a_large_total_does_not_round_its_parts_away():
    column = LocaleFormatter("ja", "JPY", {}).money_column("saving", [90_000_000, 120_000, 45_000, None], yearly=True)
    assert (column.unit, column.cells) == ("千円/年", ["90,000", "120", "45", "–"])
