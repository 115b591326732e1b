"""Words, figures, money and dates as the reader writes them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property
from statistics import median_high

import polars as pl

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.publish.report.limits import clipped
from fuelswitch.pipelines.publish.report.parts import ReportColumn
from fuelswitch.schemas.messages import Language, say

BLANK = "–"
# The powers of ten in which an English sentence gives money.
_SPOKEN = (0, 6, 9, 12)
# For each power of a table's column: how large its typical amount, or else its largest, must be.
_TABULATED = {0: (0, 0), 3: (1e4, 1e7), 6: (1e6, 1e10)}
_AS_IN_A_SPREADSHEET = Context(prec=400, rounding=ROUND_HALF_UP)


def figure(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """A small figure gets up to two more decimals rather than pass for zero."""
    if value is None:
        return BLANK
    for places in range(decimals, decimals + 3):
        if rounded := _AS_IN_A_SPREADSHEET.quantize(Decimal(f"{value:.15g}"), Decimal(10) ** -places):
            return format(rounded, "+,f" if signed else ",f").replace("-", "−")
    return f"{0:.{decimals}f}"


def share(part: float, whole: float) -> str:
    """Never 100% for less than the whole."""
    return f"{figure(100 if part >= whole else min(100 * part / whole, 99))}%"


def _largest(values: Iterable[float | None]) -> float:
    return max((abs(value) for value in values if value is not None), default=0.0)


def money_power(amounts: Iterable[float | None]) -> int:
    """The power of ten that suits a list of amounts: units, thousands or millions."""
    sizes = [abs(amount) for amount in amounts if amount] or [0]
    typical, largest = median_high(sizes), max(sizes)
    return max(power for power, least in _TABULATED.items() if typical >= least[0] or largest >= least[1])


@dataclass(frozen=True)
class LocaleFormatter:
    lang: Language
    currency: str
    site_names: dict[str, str]
    # The one power of ten for all sums of money. None lets each sentence and table take its own.
    fixed_money_power: int | None = None

    def __call__(self, key: str, /, **details: object) -> str:
        return say(f"report.{key}", self.lang, **details)

    def count(self, noun: str, number: int) -> str:
        return self(f"one.{noun}") if number == 1 else self(f"many.{noun}", count=f"{number:,}")

    def sentences(self, *parts: str | None) -> str:
        return self("space").join(part for part in parts if part)

    def listed(self, names: Iterable[str]) -> str:
        return self("comma").join(names)

    def month(self, day: date) -> str:
        return self("month", year=day.year, name=self.month_names[day.month - 1])

    def day(self, day: date) -> str:
        return self("day", month=self.month(day), day=day.day)

    @cached_property
    def month_names(self) -> list[str]:
        return self("months").split()

    @cached_property
    def _fuel_names(self) -> dict[str, str]:
        return dict(catalog().select("fuel", f"name_{self.lang}").iter_rows())

    def fuel(self, fuel: str | None) -> str:
        if fuel in ("lng", "lpg"):
            return fuel.upper()
        return BLANK if fuel is None else clipped(self._fuel_names.get(fuel) or fuel)

    def unit(self, unit: str | None) -> str:
        return self("unit.thousand_nm3") if unit == "thousand Nm3" else unit or ""

    def site(self, site_id: str) -> str:
        return clipped(self.site_names.get(site_id, site_id))

    def sites(self, ids: Iterable[str]) -> list[str]:
        return [self.site(site_id) for site_id in ids]

    @property
    def currency_name(self) -> str:
        return self("yen") if self.currency == "JPY" else self.currency

    def money_parts(self, amount: float, beside: float | None = None) -> tuple[str, str, str]:
        """The number, to three digits or so, between its words. Two amounts side by side share the smaller's scale."""
        size = min(abs(amount), abs(beside or amount))
        power = self.fixed_money_power
        if power is None:
            power = max(power for power in _SPOKEN if power == 0 or size >= 10**power)
        decimals = 0 if power == 0 or size >= 10 ** (power + 2) else 1 if size >= 10 ** (power + 1) else 2
        number = figure(amount / 10**power, decimals)
        before, after = self("money", currency=self.currency_name, scale=self(f"scale.{power}")).split("#", 1)
        return before, number.rstrip("0").rstrip(".") if decimals else number, after

    def money(self, amount: float | None, beside: float | None = None) -> str:
        return BLANK if amount is None else "".join(self.money_parts(amount, beside))

    def price(self, amount: float) -> str:
        """Money for one tonne, which is never scaled."""
        return self("money", currency=self.currency_name, scale="").replace("#", figure(amount), 1)

    def text_column(self, key: str, cells: Iterable[str], details: Iterable[str | None] | None = None) -> ReportColumn:
        return ReportColumn(self(f"head.{key}"), list(cells), details=None if details is None else list(details))

    def furnace_column(self, rows: pl.DataFrame) -> ReportColumn:
        return self.text_column("furnace", map(clipped, rows["furnace_id"]), self.sites(rows["site_id"]))

    def figure_column(
        self, key: str, values: Iterable[float | None], unit: str, decimals: int | None = None, signed: bool = False
    ) -> ReportColumn:
        values = list(values)
        if decimals is None:
            decimals = 0 if _largest(values) >= 100 else 1
        return ReportColumn(
            self(f"head.{key}"), [figure(value, decimals, signed=signed) for value in values], unit, values
        )

    def tonnes_column(self, key: str, values: Iterable[float | None], signed: bool = False) -> ReportColumn:
        return self.figure_column(key, values, self("unit.t_year"), signed=signed)

    def reduction_columns(self, rows: pl.DataFrame) -> list[ReportColumn]:
        return [
            self.tonnes_column("reduction", rows["co2_reduction_t"]),
            self.figure_column("reduction_pct", rows["co2_reduction_pct"], "%", 1),
        ]

    def money_column(
        self,
        key: str,
        amounts: Iterable[float | None],
        *,
        yearly: bool,
        signed: bool = False,
        among: Iterable[float | None] | None = None,
    ) -> ReportColumn:
        """`among` holds all the amounts of a table with several such columns, so that they share one scale."""
        amounts = list(amounts)
        among = amounts if among is None else list(among)
        power = money_power(among) if self.fixed_money_power is None else self.fixed_money_power
        typical = median_high([abs(amount) for amount in among if amount] or [0])
        unit = self("money_unit", currency=self.currency_name, scale=self(f"scale.{power}"))
        scaled = [None if amount is None else amount / 10**power for amount in amounts]
        decimals = 1 if power == 6 and typical < 1e9 else 0
        return self.figure_column(key, scaled, self("unit.yearly", unit=unit) if yearly else unit, decimals, signed)
