"""A tank's account among a record's columns: its stocks, what it received and what was used."""

from collections.abc import Sequence
from itertools import permutations

from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.arithmetic import is_balanced, is_carried_over, is_running_balance
from fuelswitch.pipelines.ingest.propose.columns import Candidates, Column
from fuelswitch.pipelines.ingest.propose.headings import CUE, OUR_NAME, cue_in

_MOST_FLOWS = 6


def name_by_balance(found: Candidates, columns: list[Column], unnamed: list[Column]) -> None:
    """Opening + in − out = closing names a tank's columns, whatever their headers say."""
    if "closing_stock" in found or any(rank < OUR_NAME for entries in found.values() for rank, _ in entries):
        return
    flows = [column for name in ("quantity", "used_quantity") for _, column in found.get(name, ())] + unnamed
    figures = [column for column in columns if column.is_figure][:20] if 1 < len(flows) <= _MOST_FLOWS else []
    for opening, closing in (pair for pair in permutations(figures, 2) if is_carried_over(*pair)):
        for bought, used in permutations((column for column in flows if column not in (opening, closing)), 2):
            if is_balanced(opening, bought, used, closing):
                _name(found, unnamed, opening_stock=opening, quantity=bought, used_quantity=used, closing_stock=closing)
                return
    for balance in (column for column in figures if "used_quantity" not in found and column not in flows):
        for bought, used in (pair for pair in permutations(flows, 2) if is_running_balance(balance, *pair)):
            _name(found, unnamed, quantity=bought, used_quantity=used)


def name_dips(found: Candidates, columns: Sequence[Column]) -> None:
    """A stock that is written on rows of its own, between the deliveries, is the tank's at that date."""
    if found.keys() & {"closing_stock", "used_quantity"} or len(found.get("quantity", ())) != 1:
        return
    bought = found["quantity"][0][1]
    stocks = [column for column in columns if column.is_figure and pattern("dip").search(column.heading.text)]
    if len(stocks) == 1 and not any(a and b for a, b in zip(stocks[0].numbers, bought.numbers, strict=True)):
        found["closing_stock"] = [(CUE, stocks[0])]


def _name(found: Candidates, unnamed: list[Column], **named: Column) -> None:
    found |= {name: [(CUE, column)] for name, column in named.items()}
    unnamed[:] = [column for column in unnamed if column not in named.values()]


def settle_stocks(found: Candidates, unnamed: list[Column]) -> None:
    """Beside a tank's stocks, what was used is not what was bought. Without receipts, it is the quantity."""
    if found.keys() & {"opening_stock", "closing_stock"}:
        # 当月受入 is all words that say nothing elsewhere.
        flows = [(CUE, column) for column in unnamed if cue_in(column.heading.text) == "quantity"]
        quantities = [*found.get("quantity", []), *flows]
        found |= {"quantity": quantities} if flows else {}
        used = [entry for entry in quantities if pattern("use_word").search(entry[1].heading.text) and entry[0]]
        if used and len(used) < len(quantities):
            found["quantity"], found["used_quantity"] = [entry for entry in quantities if entry not in used], used
        elif used or (not quantities and min(rank for rank, _ in found.get("closing_stock", [(CUE, None)])) > OUR_NAME):
            found.pop("opening_stock", None), found.pop("closing_stock", None)
        elif "closing_stock" not in found:
            del found["opening_stock"]
    elif len(flows := found.get("quantity", [])) == 2 and "used_quantity" not in found:
        bought, used = (
            [entry for entry in flows if entry[0] > OUR_NAME and pattern(kind).search(entry[1].heading.text)]
            for kind in ("receipt", "use_word")
        )
        if len(bought) == len(used) == 1 and bought != used and bought[0][1].heading.unit == used[0][1].heading.unit:
            found["quantity"], found["used_quantity"] = bought, used
    if "quantity" not in found and "used_quantity" in found:
        found["quantity"] = found.pop("used_quantity")
