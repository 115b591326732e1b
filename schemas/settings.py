"""The keys of portfolio.toml."""

from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from fuelswitch.schemas.messages import Language

Rate = Annotated[float, Field(ge=0, le=100)]
Sum = Annotated[float, Field(ge=0, le=1e18)]
Years = Annotated[int, Field(ge=1, le=100)]
FactorSets = Annotated[tuple[str, ...], Field(min_length=1)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Defaults(_Table):
    """For files that have no such column."""

    site_id: str | None = None
    fuel: str | None = None
    # One unit, or one for each fuel.
    unit: str | dict[str, str] | None = None
    price_unit: str | None = None


class Economics(_Table):
    discount_rate_pct: Rate = 5
    horizon_years: Years = 15
    carbon_price_per_t: Sum = 0
    budget: Sum | None = None
    reduction_target_t: Sum | None = None


class Scenario(Economics):
    """An overlay: only the keys that were written (`model_fields_set`) replace the base's."""

    factor_sets: FactorSets | None = None
    price_change_pct: dict[str, Annotated[float, Field(gt=-100, le=10_000)]] = {}


class Settings(_Table):
    name: str | None = None
    as_of: date | None = None
    currency: str = "JPY"
    language: Language = "en"
    fiscal_year_start_month: Annotated[int, Field(ge=1, le=12)] = 4
    fiscal_year_named_for: Literal["start", "end"] = "start"
    target_fuel: str | None = None
    factor_sets: FactorSets = ("moe-furnace-1.0", "jp-shk-2024", "rieti-2013")
    invoice_m3_to_nm3: Annotated[float, Field(ge=0.7, le=1.2)] = 0.9282
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    amount_includes_tax: bool = False
    tax_rate_pct: Rate = 10
    base_period: Literal["fiscal", "rolling"] = "fiscal"
    keep_runs: Annotated[int, Field(ge=1)] | None = None
    sheets: tuple[str, ...] | None = None
    columns: dict[str, str] = {}
    fuels: dict[str, str] = {}
    units: dict[str, str] = {}
    sites: dict[str, str] = {}
    furnaces: dict[str, str] = {}
    exchange_rates: dict[str, Annotated[float, Field(gt=0, le=1e9)]] = {}
    defaults: Defaults = Defaults()
    economics: Economics | None = None
    scenarios: dict[str, Scenario] = {}
