"""Which of a record's columns of money is its cost: the net one, or the parts that add up to it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.arithmetic import includes, is_product, is_sum, is_taxed_copy
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import CUE, OUR_NAME, USUAL_WORD, WEAK_WORD, Headings


class Cost(NamedTuple):
    """The columns that add up to the amount, whether they include tax, and two between which nothing decides."""

    columns: list[Column]
    includes_tax: bool | None = None
    rivals: tuple[Column, Column] | None = None


def cost_of(
    found: Mapping[str, Sequence[tuple[int, Column]]], chosen: Mapping[str, list[Column]], reader: Headings
) -> Cost:
    """`found` has each figure's candidates with their ranks, and `chosen` the figures that are settled."""
    fixed, tax = chosen.get("fixed_amount", []), chosen.get("tax_amount", [])
    parts = [column for _, column in found.get("amount_part", ()) if not _is_positive_discount(column)]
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
                if any(len(each) > 1 and is_sum(column, each) for each in sums):
                    return Cost([column], column.heading.includes_tax)
                if tax and (each := next((each for each in sums if each and is_sum(column, [*each, *tax])), None)):
                    return Cost(each, False)

    nets = [net for net in ranks if any(is_taxed_copy(gross, net) for gross in ranks if gross is not net)]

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
    # `Gas cost` beside a standing charge is the rest of the bill, and `Amount` all of it.
    is_taxed_alone = bool(tax) and includes(best, tax[0], reader.lexicon.settings.tax_rate_pct) is not None
    is_variable |= ranks[best] == CUE and not is_taxed_alone and not pattern("grand_sum").search(best.heading.text)
    added = (
        [*(part for part in parts if not _is_main(part)), *fixed] if is_variable and not best.heading.is_total else []
    )
    return Cost([best, *added], _is_taxed(best, ranks, tax, reader), (best, rest[0]) if is_rival else None)


def _is_main(part: Column) -> bool:
    return not pattern("side_charge").search(plain(part.heading.text))


def _is_positive_discount(part: Column) -> bool:
    """It would have to be taken off, and parts add up."""
    return bool(pattern("discount").search(part.heading.text)) and any((number or 0) > 0 for number in part.numbers)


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
