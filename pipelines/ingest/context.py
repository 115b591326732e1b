"""What a file is read in the light of: its table's contract, the words of the settings and the register."""

import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Literal

import pandera.polars as pa

from fuelswitch.pipelines.ingest.lexicon import Lexicon, plain
from fuelswitch.pipelines.ingest.register import Mention, NameIndex, Register
from fuelswitch.schemas.inputs import PURCHASES

NUMERIC = ("number", "integer", "money")
IdField = Literal["site_id", "furnace_id"]

# Fields that no contract keeps, because they only help to read another one.
_TIME_HELPERS = {"period": "date", "quarter": "month", "day": "integer", "days": "integer"}
_TIME_HELPERS |= {"calendar_year": "fiscal_year", "year": "fiscal_year"}
_MONEY_HELPERS = {"currency": "text", "tax_basis": "text", "default_tax_basis": "text"}
_PURCHASE_HELPERS = {"tax_amount": "money", "amount_unit": "text", "default_unit": "unit"}


def kinds_of(contract: pa.DataFrameSchema) -> dict[str, str]:
    """The kind of each field that a file of this table may have."""
    kinds = {name: (column.metadata or {})["kind"] for name, column in contract.columns.items()}
    helpers = (_TIME_HELPERS if "period_start" in kinds else {}) | (_MONEY_HELPERS if "money" in kinds.values() else {})
    return kinds | helpers | (_PURCHASE_HELPERS if contract.name == PURCHASES.name else {})


@cache
def purchase_fields() -> tuple[str, ...]:
    """Every field that a recipe may place: `amount_in` is what a header says that `amount` is in."""
    kinds = kinds_of(PURCHASES)
    stated_in = [f"{name}_in" for name, kind in kinds.items() if kind in NUMERIC]
    return (*kinds, "measure", *stated_in, *(f"{name}_tax_basis" for name, kind in kinds.items() if kind == "money"))


@dataclass(frozen=True, eq=False)
class Context:
    """A recipe's settings are in `lexicon`, so its currency may not be `home_currency`, the portfolio's."""

    contract: pa.DataFrameSchema
    lexicon: Lexicon
    register: Register
    home_currency: str

    @cached_property
    def kinds(self) -> dict[str, str]:
        return kinds_of(self.contract)

    @cached_property
    def has_periods(self) -> bool:
        return "period_start" in self.kinds

    @cached_property
    def is_purchases(self) -> bool:
        return bool(self.contract.name == PURCHASES.name)

    def own_furnace(self, word: str) -> str | None:
        """What [furnaces] says that a word means."""
        return self._own_furnaces.get("".join(plain(word).casefold().split())) if self._own_furnaces else None

    def mentions(self, name: IdField, text: str) -> tuple[Mention, ...]:
        """The sites or furnaces that a normalised text names, by the user's own words or else the register's."""
        return _mentions(self, name, text[:300])

    def named(self, name: IdField, text: str) -> str | None:
        """The one site or furnace that a text names."""
        names = {mention.name for mention in self.mentions(name, plain(text))}
        return names.pop() if len(names) == 1 else None

    @cached_property
    def _own_furnaces(self) -> dict[str, str]:
        pairs = self.lexicon.settings.furnaces.items()
        return {re.sub(r"\s", "", plain(word).casefold()): plain(furnace) for word, furnace in pairs}

    @cached_property
    def own_indexes(self) -> dict[str, NameIndex]:
        tables = {"site_id": self.lexicon.settings.sites, "furnace_id": self.lexicon.settings.furnaces}
        return {name: NameIndex((plain(a), plain(b)) for a, b in table.items()) for name, table in tables.items()}


@lru_cache(maxsize=65_536)
def _mentions(context: Context, name: IdField, text: str) -> tuple[Mention, ...]:
    registered = context.register.site_index if name == "site_id" else context.register.furnace_index
    return tuple(context.own_indexes[name].mentions(text) or registered.mentions(text))
