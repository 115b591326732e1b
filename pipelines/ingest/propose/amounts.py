"""Which of a record's columns of money is its cost: the net one, or the parts that add up to it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.arithmetic import (
    includes,
    is_far_from_sum,
    is_product,
    is_product_plus,
    is_sum,
    is_taxed_copy,
)
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import CUE, OUR_NAME, USUAL_WORD, WEAK_WORD, Headings
from fuelswitch.pipelines.ingest.terms.charges import charge_kind


class Cost(NamedTuple):
    """The columns that add up to the amount, whether they include tax, and two between which nothing decides."""

    columns: list[Column]
    includes_tax: bool | None = None
    rivals: tuple[Column, Column] | None = None
    # It is a total that the parts beside it do not come to, with or without tax.
    is_unproved: bool = False


def cost_of(
    found: Mapping[str, Sequence[tuple[int, Column]]], chosen: Mapping[str, list[Column]], reader: Headings
) -> Cost:
    """`found` has each figure's candidates with their ranks, and `chosen` the figures that are settled."""
    fixed, tax = chosen.get("fixed_amount", []), chosen.get("tax_amount", [])
    parts = sorted((column for _, column in found.get("amount_part", ())), key=lambda column: sign_of(column) < 0)
    ranks = {
        column: USUAL_WORD if USUAL_WORD <= rank < WEAK_WORD // 4 else rank for rank, column in found.get("amount", ())
    }
    if not ranks:
        has_price = "unit_price" in chosen and not any(_is_main(column) for column in parts)
        return Cost(
            [] if has_price or not parts else [*parts, *fixed], parts[0].heading.includes_tax if parts else None
        )
    if min(ranks.values()) >= OUR_NAME:  # else the user has said which
        pieces = [*parts, *fixed]
        for column in [*ranks]:
            others = [other for other in ranks if other is not column]
            if any(is_sum(column, [other, *tax]) for other in others if tax and any(tax[0].numbers)):
                del ranks[column]
            elif pieces or len(others) > 1:
                sums = [*([[other, *pieces] for other in others] if pieces else []), [*others, *pieces], pieces]
                if any(len(each) > 1 and _adds_up(column, each) for each in sums):
                    return Cost([column], _is_taxed(column, {}, tax, reader))
                if tax and (each := next((each for each in sums if each and _adds_up(column, [*each, *tax])), None)):
                    return Cost(each, False)

    nets = [net for net in ranks if any(is_taxed_copy(gross, net) for gross in ranks if gross is not net)]
    if tax and len(ranks) > 1:
        nets += [net for net in ranks if includes(net, tax[0], reader.lexicon.settings.tax_rate_pct) is False]

    def order(column: Column) -> tuple[bool, int, int, bool]:
        taxed = 0 if column in nets else {False: 0, None: 1, True: 2}[column.heading.includes_tax]
        return ranks[column] >= OUR_NAME, taxed, ranks[column], bool(column.heading.unknown_note)

    best, *rest = sorted(ranks, key=order)
    is_rival = rest and order(rest[0]) == order(best) and rest[0].cells != best.cells
    quantity, price = chosen.get("quantity"), chosen.get("unit_price")
    if best in nets and not is_rival:
        return Cost([best], False)
    if is_rival and quantity and price:
        products = [column for column in (best, rest[0]) if is_product(column, quantity[0], price[0])]
        best, is_rival = (products[0], False) if len(products) == 1 else (best, True)
    is_variable = bool(quantity and price and len(price) == 1 and is_product(best, quantity[0], price[0]))
    is_variable &= not (quantity and price and fixed and is_product_plus(best, quantity[0], price[0], fixed))
    # `Gas cost` beside a standing charge is the rest of the bill, and `Amount` all of it.
    is_taxed_alone = bool(tax) and includes(best, tax[0], reader.lexicon.settings.tax_rate_pct) is not None
    is_variable |= ranks[best] == CUE and not is_taxed_alone and not pattern("grand_sum").search(best.heading.text)
    side = [part for part in parts if not _is_main(part)]
    # 燃料代 is the fuel's own, and its freight is not in it.
    freight = [part for part in side if charge_kind(best.heading.text) == "supply" and sign_of(part) > 0]
    freight = [part for part in freight if charge_kind(part.heading.text) == "network"]
    added = [] if best.heading.is_total else [*side, *fixed] if is_variable else freight
    is_unproved = not is_variable and any(map(_is_main, parts)) and is_far_from_sum(best, [*parts, *fixed])
    return Cost([best, *added], _is_taxed(best, ranks, tax, reader), (best, rest[0]) if is_rival else None, is_unproved)


def _is_main(part: Column) -> bool:
    return not pattern("side_charge").search(plain(part.heading.text))


def sign_of(part: Column) -> int:
    """-1 for a discount or a credit that is written as a positive number."""
    header = part.heading.text
    is_discount = (pattern("discount").search(header) or pattern("credit").search(header)) and not pattern(
        "adjusted"
    ).search(header)
    return -1 if is_discount and sum(number or 0 for number in part.numbers) > 0 else 1


def _adds_up(total: Column, parts: Sequence[Column]) -> bool:
    return is_sum(total, parts, [sign_of(part) for part in parts])


def _is_taxed(amount: Column, others: Mapping[Column, int], tax: Sequence[Column], reader: Headings) -> bool | None:
    if amount.heading.includes_tax is not None:
        return amount.heading.includes_tax
    if any(other.heading.includes_tax for other in others):
        return False  # beside a 税込金額, the plain 金額 has no tax
    if not tax:
        return None
    is_within = pattern("tax_part").search(plain(tax[0].heading.text))
    is_after_tax = tax[0].at == amount.at - 1 and pattern("grand_sum").search(amount.heading.text)
    by_sums = includes(amount, tax[0], reader.lexicon.settings.tax_rate_pct)
    return True if is_within else by_sums if by_sums is not None else True if is_after_tax else None
