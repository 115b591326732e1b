"""Which figure each column of numbers is, among those of one record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations

from fuelswitch.factor_db.units import units_per
from fuelswitch.pipelines.ingest.context import NUMERIC
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.amounts import cost_of
from fuelswitch.pipelines.ingest.propose.arithmetic import is_product, is_sum, is_taxed_copy
from fuelswitch.pipelines.ingest.propose.columns import Candidates, Column, is_code, is_serial
from fuelswitch.pipelines.ingest.propose.headings import CUE, OUR_NAME, USUAL_WORD, WEAK_WORD, Heading, Headings
from fuelswitch.pipelines.ingest.propose.heating_values import is_bare_heating_value
from fuelswitch.pipelines.ingest.propose.labels import Labels, rivals
from fuelswitch.pipelines.ingest.propose.quantities import quantity_among, steadier_than_best
from fuelswitch.pipelines.ingest.propose.readings import settle_readings
from fuelswitch.pipelines.ingest.propose.stocks import name_by_balance, name_dips, settle_stocks
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import QUANTITY_FIELDS
from fuelswitch.pipelines.ingest.values.numerals import numeral
from fuelswitch.pipelines.ingest.values.rate_units import rate_of, takes_label

BY_UNIT, BY_PLACE = 2 * WEAK_WORD, 3 * WEAK_WORD
IN_UNIT = (*QUANTITY_FIELDS, "opening_stock", "previous_reading")


@dataclass
class Figures:
    """Each figure's columns. It `is_generic` if no header says which figure its one column holds."""

    columns: dict[str, list[Column]] = field(default_factory=dict)
    amount_includes_tax: bool | None = None
    is_generic: bool = False
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def main(self) -> Column | None:
        return next((self.columns[name][0] for name in QUANTITY_FIELDS if name in self.columns), None)


def figures_named(heading: Heading, reader: Headings) -> list[tuple[str, int]]:
    """The figures that a label can be, with their ranks, given what else it says."""
    if heading.is_aside or (heading.unknown_name and not reader.has_periods):
        return []
    ranks = [(n, rank) for n, rank in heading.ranks if reader.kinds.get(n.removesuffix("_part")) in NUMERIC]
    ranks = [(name, rank) for name, rank in ranks if name not in ("day", "days")]
    if not heading.ranks and reader.has_periods:  # `Gallons` or `A重油(円)`
        name = "unit_price" if heading.price_unit else "amount" if heading.money and not heading.unit else "quantity"
        is_multiple = heading.money and reader.lexicon.multiple(heading.money)
        is_said = heading.unit or heading.price_unit or (heading.money and not is_multiple)
        ranks = [(name, BY_UNIT)] if is_said and name in reader.kinds else []
    if heading.price_unit:  # `Cost ($/gal)` is a price
        ranks = [
            ("unit_price" if name == "amount" or (rank == CUE and "price" not in name) else name, rank)
            for name, rank in ranks
        ]
    elif heading.unit and not heading.money:  # and `Amount (kg)` a quantity
        ranks = [("quantity" if name in ("amount", "amount_part") else name, rank) for name, rank in ranks]
    elif (
        heading.money and not heading.unit and not reader.lexicon.multiple(heading.money)
    ):  # and `購入(千円)` an amount
        ranks = [("amount" if name == "quantity" and rank >= CUE else name, rank) for name, rank in ranks]
    if "co2_t_per_unit" in dict(ranks) and re.search(r"(?i)co2\s*/\s*[GM]J", heading.unknown_note or ""):
        ranks = [("carbon_t_per_gj", rank) for _, rank in ranks]  # a factor per heat, not per the row's unit
    late = BY_UNIT + WEAK_WORD // 2 if heading.is_total else 0
    return [
        (name, max(rank, late) if rank else rank)
        for name, rank in ranks
        if rank < OUR_NAME or _fits(name, heading, reader)
    ]


def _fits(name: str, heading: Heading, reader: Headings) -> bool:
    """A number's header may not say anything that we would then overlook, as in 数量(L/t) or 圧力(MPa)."""
    name = name.removesuffix("_part")
    labels = [heading.unknown_note]
    if name in IN_UNIT:
        # An unknown note is taken for its unit, and reported as one.
        labels = [heading.price_unit, None if reader.lexicon.multiple(heading.money) else heading.money]
    elif name == "heating_value" and heading.text != name:
        return not pattern("net_heat").search(heading.text) and bool(
            rate_of(name, heading.unknown_note, reader.lexicon)
        )
    elif reader.kinds[name] != "money":
        labels += [heading.unit, heading.price_unit, heading.money]
    elif reader.is_purchases and not pattern("changes_money").search(heading.unknown_note or ""):
        labels = []
    return all(takes_label(name, label) or rate_of(name, label, reader.lexicon) for label in labels if label)


def figures_of(
    columns: Sequence[Column], labels: Labels, reader: Headings, *, is_across: bool, has_unit: bool
) -> Figures:
    """`is_across` says that the columns stand under a time, fuel, furnace or site, and so need no name."""
    found: Candidates = {}
    unnamed = []
    for column in columns:
        named = figures_named(column.heading, reader) or _by_cells(column, reader)
        named = named or ([("heating_value", CUE)] if is_bare_heating_value(column) else [])
        if is_code(column):
            named = [(name, rank) for name, rank in named if rank < CUE or name.endswith("_reading")]
        is_text = column.counts and not column.is_figure
        for name, rank in named:
            if rank < CUE or not is_text or not reader.has_periods:
                found.setdefault(name, []).append((rank, column))
        heading = column.heading
        if not named and not heading.is_aside and not heading.ranks and not heading.price_unit:
            unnamed += (
                [column] if is_across or (column.is_figure and not is_serial(column) and not heading.is_total) else []
            )
    figures = Figures()
    if reader.is_purchases:
        _drop_unmoving_amounts(found)
        name_by_balance(found, list(columns), unnamed)
        _name_by_arithmetic(found, unnamed)
        unit = labels.fields.get("unit")
        if has_unit and unit and min((rank for rank, _ in found.get("quantity", ())), default=BY_UNIT) >= BY_UNIT:
            beside = [(CUE, column) for column in unnamed if column.at == unit.at - 1]  # a number and its unit
            found |= {"quantity": beside} if beside and not found.keys() & {"meter_reading"} else {}
        name_dips(found, columns)
        _drop_other_measures(found, reader)
        settle_stocks(found, unnamed)
        settle_readings(found)
        if "quantity" in found and "amount" not in found:  # `Net` or `税抜` beside a quantity
            sums = [c for c in unnamed if c.heading.includes_tax is not None or c.heading.text.casefold() == "net"]
            found |= {"amount": [(BY_PLACE, column) for column in sums]} if sums else {}
        if (currency := labels.fields.get("currency")) and "amount" not in found:  # a number and its currency
            beside = [(CUE, column) for column in unnamed if abs(column.at - currency.at) == 1]
            found |= {"amount": beside[:1]} if beside else {}
        _add_bare_totals(found, columns, unnamed)
        _add_tax_between(found, columns)
    is_only_one = reader.is_purchases and has_unit and len(unnamed) == 1
    if unnamed and not found.keys() & {*QUANTITY_FIELDS} and (is_across or is_only_one):
        found["quantity"] = [(BY_PLACE, column) for column in unnamed]
    for name, entries in found.items():
        if not reader.is_purchases or name not in ("amount", "amount_part", "unit_price_part"):
            figures.columns[name] = _chosen(name, entries, found, labels, figures.doubts, reader)
    if reader.is_purchases:
        _add_money(figures, found, reader)
        _add_credits(figures, columns)
    ranks = [rank for entries in found.values() for rank, _ in entries]
    figures.is_generic = len(ranks) == 1 and ranks[0] == BY_PLACE
    return figures


def _by_cells(column: Column, reader: Headings) -> list[tuple[str, int]]:
    """Numbers that are written with a unit are quantities, and those with a currency amounts."""
    if not (reader.is_purchases and column.is_figure and not column.heading.says_something):
        return []
    label = next((found.label for text in list(column.counts)[:3] if (found := numeral(text)) and found.label), None)
    return [("quantity" if reader.lexicon.unit(label) else "amount", BY_UNIT)] if label and label != "%" else []


def _drop_other_measures(found: Candidates, reader: Headings) -> None:
    """Stocks in litres cannot be set against deliveries in tonnes, since no density is assumed."""

    def units(name: str) -> set[str]:
        sized = (reader.lexicon.sized_unit(column.heading.unit or "") for _, column in found.get(name, ()))
        return {each.unit for each in sized if each}

    for name in ("opening_stock", "closing_stock", "used_quantity") if (bought := units("quantity")) else ():
        if any(not any(units_per(unit, other) for other in bought) for unit in units(name)):
            del found[name]


def _drop_unmoving_amounts(found: Candidates) -> None:
    """A cost moves with the quantity. A code under a header such as `Cost element` does not."""
    variety = max((len(column.counts) for _, column in found.get("quantity", ())), default=0)
    moving = [
        (rank, column)
        for rank, column in found.pop("amount", ())
        if rank < CUE or column.heading.money or variety < 8 or len(column.counts) * 4 > variety or not column.counts
    ]
    found |= {"amount": moving} if moving else {}


def _name_by_arithmetic(found: Candidates, unnamed: list[Column]) -> None:
    """Quantity × price = amount names the columns that have no known header."""
    names = ("quantity", "unit_price", "amount")
    if not unnamed or len(unnamed) > 6 or all(name in found for name in names):
        return
    quantities, prices, amounts = ([column for _, column in found.get(name, ())] or unnamed for name in names)
    triples = [
        (q, p, a) for a in amounts for q in quantities for p in prices if len({q, p, a}) == 3 and is_product(a, q, p)
    ]
    # Either factor could be the quantity, but a price changes less.
    if best := max(triples, key=lambda triple: _variation(triple[0]) - _variation(triple[1]), default=None):
        for name, column in zip(names, best, strict=True):
            if column in unnamed:
                found[name] = [(CUE, column)]
                unnamed.remove(column)


def _add_bare_totals(found: Candidates, columns: Sequence[Column], unnamed: list[Column]) -> None:
    """Sums tell the money that has no known header: a bill's further charges, their total, and net beside gross."""
    money = [column for name in ("amount", "amount_part", "fixed_amount") for _, column in found.get(name, ())]
    taxes = [column for _, column in found.get("tax_amount", ())]
    named = [column for entries in found.values() for _, column in entries]
    totals = [c for c in columns if c not in named and c.is_figure and (c.heading.is_total or c in unnamed)][:8]
    if not money:
        pairs = ((net, gross) for net in totals for gross in totals if net is not gross)
        if "quantity" in found and (net := next((net for net, gross in pairs if is_taxed_copy(gross, net)), None)):
            found["amount"] = [(BY_PLACE, net)]
        return
    for total in totals:
        spare = [
            column for column in totals if column.at < total.at and column not in money and not column.heading.is_total
        ]
        for more in (list(more) for size in range(4) for more in combinations(spare, size)):
            parts = money + more
            if len(parts) > 1 and (is_sum(total, parts) or is_sum(total, parts + taxes)):
                if len(money) == 1 and is_taxed_copy(total, money[0]):  # the one that is added is the tax
                    return
                found.setdefault("amount", []).append((BY_PLACE, total))
                found.setdefault("amount_part", []).extend((BY_PLACE, column) for column in more)
                return


def _add_tax_between(found: Candidates, columns: Sequence[Column]) -> None:
    """A column that speaks of tax is the tax, whatever else it says, if it makes one amount of another."""
    amounts = [column for _, column in found.get("amount", ())]
    for tax in columns if len(amounts) > 1 and "tax_amount" not in found else ():
        if tax.is_figure and tax.heading.includes_tax is None and pattern("tax_word").search(tax.heading.text):
            rest = [column for column in amounts if column is not tax]
            if any(is_sum(gross, [net, tax]) for gross, net in permutations(rest, 2)):
                found["tax_amount"] = [(CUE, tax)]
                found["amount"] = [entry for entry in found["amount"] if entry[1] is not tax]
                return


def _variation(column: Column) -> float:
    numbers = [abs(number) for number in column.numbers if number]
    return (max(numbers) - min(numbers)) / max(numbers) if numbers else 0


def _chosen(
    name: str,
    entries: list[tuple[int, Column]],
    found: Candidates,
    labels: Labels,
    doubts: list[Doubt],
    reader: Headings,
) -> list[Column]:
    def order(entry: tuple[int, Column]) -> tuple[int, bool, int]:
        rank, heading = entry[0], entry[1].heading
        # 購入量 is no better than 使用量, so the user has to choose.
        rank = USUAL_WORD if USUAL_WORD <= rank < CUE else rank
        return rank, bool(heading.unknown_note), {False: 0, None: 1, True: 2}[heading.includes_tax]

    entries = sorted([entry for entry in entries if entry[1].counts] or entries, key=order)
    best = entries[0]
    if name == "fixed_amount" and best[0] > OUR_NAME:
        return [column for _, column in entries]
    if name == "quantity" and len(entries) > 1 and best[0] >= OUR_NAME and reader.is_purchases:
        prices, amounts = ([column for _, column in found.get(other, ())] for other in ("unit_price", "amount"))
        if proved := quantity_among(entries, prices, amounts, reader):
            return proved
        if amounts and (steadier := steadier_than_best(amounts[0], entries, labels)):
            doubts.append(rivals(name, best[1], steadier))
            return [best[1]]
    is_tied = len(entries) > 1 and order(entries[1]) == order(best) and entries[1][1].cells != best[1].cells
    if is_tied and (name != "unit_price" or "amount" not in found):
        doubts.append(rivals(name, best[1], entries[1][1]))
    return [best[1]]


def _add_credits(figures: Figures, columns: Sequence[Column]) -> None:
    """A ledger has the money of a return in its column of credits."""
    debits, quantity = figures.columns.get("amount", []), figures.main
    if quantity and len(debits) == 1:
        for credit in (column for column in columns if pattern("credit").search(column.heading.text)):
            rows = zip(credit.numbers, quantity.numbers, debits[0].numbers, strict=True)
            returns = [(used or 0) < 0 for money, used, debit in rows if money and not debit]
            debits += [credit] if returns and all(returns) else []


def _add_money(figures: Figures, found: Candidates, reader: Headings) -> None:
    columns = figures.columns
    if "unit_price" in columns:
        parts = [column for _, column in found.get("unit_price_part", ())]
        columns["unit_price"] += [part for part in parts if not pattern("adjusted").search(plain(part.heading.text))]
    cost = cost_of(found, columns, reader)
    if cost.columns:
        columns["amount"], figures.amount_includes_tax = cost.columns, cost.includes_tax
    if cost.is_unproved:
        figures.doubts.append(Doubt("total_mismatch.parts", {"source_column": cost.columns[0].heading.text}))
    if cost.rivals:
        figures.doubts.append(rivals("amount", *cost.rivals))
    if not cost.includes_tax:
        columns.pop("tax_amount", None)
