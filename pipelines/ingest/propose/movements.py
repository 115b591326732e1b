"""The movements in an account or a stock book: which of its payments, receipts and issues are the fuel's use."""

from collections.abc import Mapping, Sequence

from fuelswitch.pipelines.ingest.apply.places import quantity_in
from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern
from fuelswitch.pipelines.ingest.propose.body import DROPPED, Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.measure_rows import RowMeasure
from fuelswitch.pipelines.ingest.propose.row_kinds import FIGURE, report, saying
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.pipelines.ingest.terms.charges import charge_kind
from fuelswitch.pipelines.ingest.values.dates import sole_reading


def leave_out_ledger_lines(body: Body, reader: Headings, quantity: Column) -> None:
    """An account's payments, balances and credits have their figures in columns of their own."""
    sums = [c for c in body.others if c.at > quantity.at and pattern("ledger_sum").search(c.heading.text)]
    charges = [column for column in body.figures if not column.is_described]

    def is_bare(cells: Sequence[str]) -> bool:
        is_described = quantity.is_described and quantity_in(cells[quantity.at], reader.lexicon)
        return not is_described and not any(FIGURE.search(cells[column.at]) for column in charges)

    lines = [i for i in body.kept if any(body.lines[i].cells[c.at] for c in sums) and is_bare(body.lines[i].cells)]
    kinds = [c for c in (*body.others, *body.fields.values()) if not c.is_figure and len(c.counts) < 30]
    # The stage of use knows such lines where they are in the column of charges.
    for column in (column for column in kinds if column in body.others or column is body.fields.get("fuel")):
        paid = body.having(column.at, (text for text in column.counts if charge_kind(text) == "balance"))
        lines += [i for i in paid if i not in body.left_out and not body.lines[i].cells[quantity.at]]
    bought = set(body.kept) - set(lines)
    telling = (c.at for c in kinds if not {body.texts(c.at)[i] for i in lines} & {body.texts(c.at)[i] for i in bought})
    if lines and bought:
        report(body, "not_read.ledger_lines", body.leave_out(lines, DROPPED, next(telling, None)))


def leave_out_receipts(body: Body, reader: Headings, bought: Column, used: Column) -> None:
    """On a stock card that has the issues to each furnace, they count, and what came from suppliers does not."""
    users = body.of("furnace_id")
    issued_to = {users[index] for index in body.kept if body.lines[index].cells[used.at]}
    if any(reader.of(user).furnace for user in issued_to):
        receipts = [i for i in body.kept if body.lines[i].cells[bought.at] and users[i] not in issued_to]
        receipts = [index for index in receipts if not reader.of(users[index]).furnace]
        report(body, "not_read.receipts", body.leave_out(receipts, DROPPED, body.fields["furnace_id"].at))


def leave_out_tank_rows(body: Body, reader: Headings, measures: Mapping[int, RowMeasure]) -> None:
    """Where a tank's account has a row of issues for each furnace, they count, and the tank's own rows do not."""
    if "furnace_id" not in body.fields:
        return
    users = body.raw(body.fields["furnace_id"].at)
    own = {index for index in measures if reader.of(users[index]).furnace}
    stocks = [index for index, row in measures.items() if (row.measure or "").endswith("_stock")]
    if own and stocks and all(measures[index].measure == "used_quantity" for index in own) and min(stocks) < min(own):
        report(body, "not_read.receipts", body.leave_out(sorted(measures.keys() - own), DROPPED, None))


def sign_of_issues(body: Body, quantity: Column) -> int:
    """-1 where goods issues are negative. Receipts into stock beside issues to furnaces are left out."""
    kept, furnaces = body.kept, body.of("furnace_id")
    numbers = {index: quantity.number(body.lines[index].cells[quantity.at]) or 0 for index in kept}
    negative = [index for index in kept if numbers[index] < 0]
    issued_to = {furnaces[index] for index in negative}
    issues = [index for index in kept if furnaces[index] in issued_to and numbers[index]]
    if len(negative) < 3 or len(negative) < 0.4 * len(issues):
        return 1
    receipts = [index for index in kept if furnaces[index] not in issued_to]
    at = body.fields["furnace_id"].at if receipts else None
    for column in body.others:
        if saying(body, column, "issue") and (
            bought := [
                i for i in saying(body, column, "receipt") if not pattern("issue").search(body.texts(column.at)[i])
            ]
        ):
            receipts, at = bought, column.at
    rest = set(issues) - set(receipts)
    if sum(numbers[index] < 0 for index in rest) < 0.7 * len(rest):
        return 1
    report(body, "not_read.receipts", body.leave_out(receipts, DROPPED, at))
    return -1


def choose_bought_or_used(body: Body, reader: Headings, quantity: Column | None) -> None:
    """Issues to furnaces count before receipts into stock. Otherwise what was bought counts before what was used."""
    for column in (column for column in body.others if not pattern("remarks").search(column.heading.text)):
        bought, used = saying(body, column, "bought"), saying(body, column, "used")
        bought = [i for i in bought if not quantity or FIGURE.search(body.lines[i].cells[quantity.at])]
        if not bought or not used:
            continue
        sites, fuels, furnaces = body.of("site_id"), body.of("fuel"), body.of("furnace_id")
        issued = {(sites[i], fuels[i]) for i in used if furnaces[i]}
        in_use = {furnaces[i] for i in used}
        stocked = [
            i
            for i in bought
            if (sites[i], fuels[i]) in issued
            and furnaces[i] not in in_use
            and (is_blank(furnaces[i]) or pattern("store").search(furnaces[i]))
        ]
        report(body, "not_read.receipts", body.leave_out(stocked, DROPPED, column.at))
        spans = [_spans(body, [i for i in lines if i not in body.left_out], reader) for lines in (bought, used)]
        both = {
            key
            for key, (first, last) in spans[1].items()
            if key in spans[0] and spans[0][key][0] <= last and first <= spans[0][key][1]
        }
        doubled = [i for i in used if (sites[i], fuels[i], furnaces[i]) in both]
        report(body, "not_read.use_rows", body.leave_out(doubled, DROPPED, column.at))


def _spans(body: Body, indexes: list[int], reader: Headings) -> dict[tuple[str, ...], tuple[float, float]]:
    """The first and last month of each site's, fuel's and furnace's lines, as far as they can be told."""
    times = next((body.of(name) for name in TIME_FIELDS if name in body.fields), None)
    keys = list(zip(body.of("site_id"), body.of("fuel"), body.of("furnace_id"), strict=True))
    spans: dict[tuple[str, ...], tuple[float, float]] = {}
    for index in indexes:
        when = sole_reading(times[index], "month", reader.lexicon.as_of.year) if times else None
        first, last = (
            (when.year * 12 + (when.month or 1), when.year * 12 + (when.month or 12))
            if when and when.year
            else (0, 1e9)
        )
        old = spans.get(keys[index], (first, last))
        spans[keys[index]] = min(first, old[0]), max(last, old[1])
    return spans
