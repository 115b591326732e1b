"""Sums and prices in plain currency: without scale or tax, and with their parts added up."""

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.apply.faults import Faults
from fuelswitch.pipelines.ingest.apply.words import Unknown, looked_up
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import Lexicon, Money, is_blank, meanings
from fuelswitch.schemas.words import fold

PRICE_UNITS = {"unit_price": "price_unit", "price": "price_unit", "target_price": "target_price_unit"}


def parse_money(
    block: Block, name: str, value: pl.Series, numbers: pl.DataFrame, context: Context, faults: Faults
) -> dict[str, pl.Series]:
    """The sum without its scale; for a price, the unit that it is per; and a foreign `amount_currency`."""
    lexicon, unit_name = context.lexicon, PRICE_UNITS.get(name)
    fields = ["currency", f"{name}_in", unit_name or "amount_unit"]
    words = [numbers["label"]] if "label" in numbers and numbers["label"].count() else []
    if unit_name and block.has(unit_name):
        known = lambda text: "" if _per(text, lexicon) else Unknown("unknown_unit.price")  # noqa: E731
        looked_up(block, unit_name, known, faults, pl.String)
    words += [block.cells[field] for field in fields if block.has(field)]
    if unit_name and not any(map(block.has, fields[1:])) and (default := lexicon.settings.defaults.price_unit):
        words.append(block.column(pl.when(words[0].is_null() if words else True).then(pl.lit(default))))
    found = {name: value * _scale(words, value, name, lexicon, faults) if words else value}
    if (foreign := _foreign(block, words, name, value, context, faults)) is not None:
        if context.is_purchases:
            found["amount_currency"] = foreign
        else:
            rates = foreign.replace_strict(_exchange_rates(lexicon), default=1.0, return_dtype=pl.Float64)
            found[name] = found[name] * rates
    if unit_name:
        pers = [_mapped(texts, lambda text: (_per(text, lexicon) or [None])[0], pl.String) for texts in words]
        for other in pers[1:]:
            faults.add(pers[0] != other, name, "unit_mismatch.two_units")
        unit = block.column(pl.coalesce(*map(pl.lit, pers), pl.lit(None, pl.String)))
        found[unit_name] = unit.cast(context.contract.columns[unit_name].dtype.type)
        sizes = [_mapped(texts, lambda text: (_per(text, lexicon) or [0, None])[1], pl.Float64) for texts in words]
        if any(size.fill_null(1).ne(1).any() for size in sizes):
            found[name] = found[name] / block.column(pl.coalesce(*map(pl.lit, sizes), 1.0))
    return found


def _exchange_rates(lexicon: Lexicon) -> dict[str, float]:
    return {code.upper(): rate for code, rate in lexicon.settings.exchange_rates.items()}


def _per(text: str, lexicon: Lexicon) -> tuple[str, float] | None:
    """The unit that a price is per, and how many of it."""
    if found := lexicon.price_unit(text):
        return found[1], 1
    return lexicon.sized_unit(text.rpartition("/")[2])


def _mapped(texts: pl.Series, meaning: object, dtype: type[pl.DataType]) -> pl.Series:
    assert callable(meaning)
    mapping = {text: meaning(text) for text in texts.drop_nulls().unique()}
    return texts.replace_strict(mapping, default=None, return_dtype=dtype) if mapping else texts.cast(dtype)


def _money(text: str, lexicon: Lexicon) -> Money | None:
    if is_blank(text):
        return None
    return lexicon.money(text) or (lexicon.price_unit(text) or [None])[0] or lexicon.money(text.partition("/")[0])


def _scale(words: list[pl.Series], value: pl.Series, name: str, lexicon: Lexicon, faults: Faults) -> pl.Series:
    """What the cell, its neighbours and its header say that the sum is counted in. They must agree."""

    def scale(text: str) -> float | None:
        found = _money(text, lexicon)
        # A currency's code says which currency, not that a header's thousands are wrong.
        return found.scale if found and text.strip() not in (found.currency, lexicon.settings.currency) else None

    scales = [_mapped(texts, scale, pl.Float64) for texts in words]
    agreed = pl.select(pl.coalesce(*map(pl.lit, scales), 1.0)).to_series()
    for other in scales[1:]:
        faults.add((agreed != other) & value.is_not_null(), name, "unit_mismatch.two_units")
    return agreed


def _foreign(
    block: Block, words: list[pl.Series], name: str, value: pl.Series, context: Context, faults: Faults
) -> pl.Series | None:
    """The currency of the rows whose money is not the portfolio's. Only purchases may lack its exchange rate."""
    lexicon, usual = context.lexicon, context.lexicon.settings.currency

    def currency(text: str) -> str | None:
        found = _money(text, lexicon)
        if found is None:
            return text.strip() if len(text.strip()) == 3 and text.isupper() and not _per(text, lexicon) else None
        # A sign such as $ yields to a code beside it.
        return None if found.is_ours and text.strip() != usual else usual if found.is_ours else found.currency or "?"

    # The column of currencies comes before a sign on the number.
    ordered = sorted(words, key=lambda texts: texts.name != "currency")
    codes = [found for texts in ordered if (found := _mapped(texts, currency, pl.String)).count()]
    if not codes and usual == context.home_currency:
        return None
    code = block.column(pl.coalesce(*map(pl.lit, codes), pl.lit(usual)))
    is_foreign = (code != context.home_currency) & value.is_not_null()
    written = block.column(pl.coalesce(*map(pl.lit, ordered), pl.lit(usual)))
    is_unusable = code == "?" if context.is_purchases else ~code.is_in(list(_exchange_rates(lexicon)))
    faults.add(is_foreign & is_unusable, name, "unit_mismatch.currency", written)
    return block.column(pl.when(is_foreign).then(code)) if is_foreign.any() else None


def without_tax(block: Block, values: dict[str, pl.Series], context: Context) -> dict[str, pl.Series]:
    """Each sum that includes tax, less the row's own tax, else its own rate, else the setting's.

    `tax_rate_pct` becomes the rate that was taken off the row's amount, or else off its price.
    """
    settings, net, rates = context.lexicon.settings, {}, {}
    rate: pl.Series | float = settings.tax_rate_pct
    if "tax_rate_pct" in values:
        # A spreadsheet stores 8% as 0.08, and no tax on fuel is as low as half a per cent.
        own_rate = pl.lit(values["tax_rate_pct"])
        in_per_cent = pl.when(own_rate.is_between(0, 0.5)).then((own_rate * 100).round(9)).otherwise(own_rate)
        rate = block.column(in_per_cent.fill_null(rate))
    by_default = settings.amount_includes_tax and context.is_purchases

    def is_included(text: str) -> bool | None:
        return {"included": True, "excluded": False}.get(meanings("words", "tax").get(fold(text), ""))

    for name in (name for name in values if context.kinds.get(name) == "money" and name != "tax_amount"):
        own = "amount" if name == "fixed_amount" else name
        bases = [
            block.mapped(f, is_included, pl.Boolean)
            for f in (f"{own}_tax_basis", "tax_basis", "default_tax_basis")
            if block.has(f)
        ]
        if by_default or any(basis.any() for basis in bases):
            gross = pl.lit(values[name])
            share = 100 / (100 + pl.lit(rate))
            if "tax_amount" in values and "amount" in values and own == "amount":
                total = pl.lit(values["amount"])
                share = pl.when(total != 0).then(1 - pl.lit(values["tax_amount"]) / total).fill_null(share)
            included = pl.coalesce(*map(pl.lit, bases), pl.lit(by_default))
            net[name] = block.column(pl.when(included).then(gross * share).otherwise(gross))
            rates[name] = pl.when(included, gross.is_not_null(), share > 0).then((100 / share - 100).round(9))
    if context.is_purchases and (rates or "tax_rate_pct" in values):
        taken = pl.coalesce(rates.get(name, pl.lit(None, pl.Float64)) for name in ("amount", "unit_price"))
        # A rate that is out of range stays as written, so that the contract reports it.
        is_wrong = ~pl.lit(rate).is_between(0, 100)
        taken = pl.when(is_wrong).then(pl.lit(rate)).when(taken.is_between(0, 100)).then(taken)
        net["tax_rate_pct"] = block.column(taken.cast(pl.Float64))
    return net
