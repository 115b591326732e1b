"""Rows that look like purchases and are not: plans, stocks, examples, tax, other goods and other users' fuel."""

import re
from collections.abc import Sequence

from fuelswitch.pipelines.ingest.apply.places import quantity_in
from fuelswitch.pipelines.ingest.lexicon import is_blank, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.body import DROPPED, TOTAL, Body
from fuelswitch.pipelines.ingest.propose.columns import Column, is_weak
from fuelswitch.pipelines.ingest.propose.headings import CUE, Headings
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.pipelines.ingest.terms.charges import charge_kind
from fuelswitch.pipelines.ingest.values.dates import sole_reading

_FIGURE = re.compile("[1-9１-９]")


def saying(body: Body, column: Column, kind: str) -> list[int]:
    """The kept lines whose cell in a column is a word of some kind."""
    search = pattern(kind).search
    found = body.having(column.at, (text for text in set(body.texts(column.at)) if text and search(text)))
    return [index for index in found if index not in body.left_out]


def report(body: Body, key: str, indexes: Sequence[int], at: int | None = None) -> None:
    """One warning for some lines that were left out, with what they say in a column."""
    if indexes:
        names = dict.fromkeys(body.texts(at)[index] for index in indexes) if at is not None else {}
        body.doubts.append(Doubt(key, {"names": ", ".join(list(names)[:12])}, rows=body.rows(indexes[:1])))


def leave_out_marked(body: Body, reader: Headings, quantity: Column | None) -> None:
    """A column has to show that it tells such kinds apart: 在庫 alone may be a remark."""
    first = min((column.at for column in (*body.fields.values(), *body.figures)), default=0)
    marking = [*body.others, *(body.fields[name] for name in ("charge_type",) if name in body.fields)]
    marked = []
    for column in (*marking, *(body.fields[name] for name in ("site_id", "furnace_id") if name in body.fields)):
        # To the right of the records, 例: … is a form's guidance, or a remark on a real row.
        kind = (
            "example" if column.at < first or column not in marking else "bare_example" if column.heading.text else None
        )
        marked += body.leave_out(saying(body, column, kind), DROPPED, column.at) if kind else []
    for column in marking if reader.has_periods and quantity else ():
        is_remark = pattern("remarks").search(column.heading.text)
        has_actuals = saying(body, column, "actual")
        if has_actuals or not is_remark:
            plans = body.leave_out(saying(body, column, "plan"), DROPPED, column.at)
            report(body, "not_read.plans", [] if has_actuals else plans, column.at)
        if not is_remark and (saying(body, column, "bought") or saying(body, column, "used")):
            marked += body.leave_out(saying(body, column, "stock"), DROPPED, column.at)
    for name in (name for name in TIME_FIELDS if name in body.fields):  # `Target 2026` under the years
        at = body.fields[name].at
        words = {text for text in set(body.texts(at)) if (text and not text[-1].isdigit()) or " " in text}
        body.leave_out(body.having(at, (text for text in words if reader.of(text).is_aside)), DROPPED, at)
    report(body, "not_read.marked_rows", sorted(marked))
    for column in (*marking, *(body.fields[name] for name in ("fuel",) if name in body.fields)) if quantity else ():
        # The stage of use knows a bill's lines, and leaves out those of tax itself.
        is_bill = column is body.fields.get("charge_type") and not is_weak(column, "charge_type")
        taxes = [] if is_bill else saying(body, column, "tax_row")
        # Where purchases too are marked `VAT 20%`, that is their rate, not a line of tax.
        if quantity and not any(_FIGURE.search(body.lines[index].cells[quantity.at]) for index in taxes):
            body.leave_out(taxes, DROPPED, column.at)


def doubt_rows(body: Body, reader: Headings, quantity: Column | None, *, has_commas: bool, last_headed: int) -> None:
    """Rows that cannot be counted as they stand."""
    found: dict[str, list[int]] = {}
    for column in body.others:
        if reader.is_purchases and quantity and not column.heading.is_aside:
            returns = saying(body, column, "return")
            positive = [i for i in returns if (quantity.number(body.lines[i].cells[quantity.at]) or 0) > 0]
            found.setdefault("bad_number.positive_return", []).extend(positive)
        if any(other.heading.rank("hhv_gj_per_unit") is not None for other in body.figures):
            found.setdefault("bad_value.net", []).extend(saying(body, column, "net_value"))
    if has_commas and body.lines and last_headed + 1 < len(body.lines[0].cells):
        # An unquoted 1,200 pushes the rest of its row one cell to the right.
        found["bad_number.shifted"] = [
            index
            for index in body.kept
            if (cells := body.lines[index].cells)[last_headed + 1]
            and any(
                re.fullmatch(r"\D?[0-9]{1,3}", cells[c.at]) and re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", cells[c.at + 1])
                for c in body.figures
                if c.at <= last_headed
            )
        ]
    for key, indexes in found.items():
        details = {"column": quantity.heading.text if quantity else "", "source_value": ""}
        for index in indexes:
            value = body.lines[index].cells[quantity.at] if quantity else ""
            body.doubts.append(Doubt(key, details | {"source_value": value}, rows=body.rows([index])))


def leave_out_other_users(body: Body, reader: Headings) -> None:
    """Fuel for what is plainly no furnace, such as a canteen."""
    lexicon = reader.lexicon
    for name in (name for name in ("furnace_id", "fuel") if name in body.fields):
        at = body.fields[name].at
        users = {text for text in set(body.texts(at)) if pattern("other_user").search(plain(text))}
        users |= _remarked_as_other_users(body) if name == "furnace_id" else set()
        # Without a register, a name in the column of furnaces is a furnace.
        unnamed = (
            t
            for t in users
            if not reader.of(t).furnace and not lexicon.own("fuels", t) and (lexicon.furnaces or name == "fuel")
        )
        report(body, "not_read.other_user", body.leave_out(body.having(at, unnamed), DROPPED, at), at)


def _remarked_as_other_users(body: Body) -> set[str]:
    """The users, such as a department, whose every row says in another column that it is for forklifts or the like."""
    columns = (*body.others, *(body.fields[name] for name in ("charge_type",) if name in body.fields))
    few = (column for column in columns if not column.is_figure and len(column.counts) < 100)
    remarked, users = {index for column in few for index in saying(body, column, "other_user")}, body.of("furnace_id")
    return {users[index] for index in remarked} - {users[index] for index in body.kept if index not in remarked} - {""}


def leave_out_other_figures(body: Body, reader: Headings) -> None:
    """Among the registered furnaces' rows, one that names no furnace or fuel holds something else.

    It has to show that by a blank in the column of fuels, or else by standing under the furnaces' total.
    """
    if "furnace_id" not in body.fields:
        return
    texts, fuels, at = body.of("furnace_id"), body.of("fuel"), body.fields["furnace_id"].at
    last_total = max((index for index, (kind, _) in body.left_out.items() if kind == TOTAL), default=len(texts))
    apart = {index for index in body.kept if (not fuels[index] if "fuel" in body.fields else index > last_total)}
    furnaces = [reader.of(texts[index]).furnace for index in body.kept if index not in apart]
    if any(furnaces) and ("fuel" in body.fields or all(furnaces)):
        labels = ((index, reader.of(texts[index])) for index in sorted(apart) if body.has_figure(index))
        others = [
            i for i, label in labels if label.unknown_name and not (label.fuel or _may_be_furnace(label.text, reader))
        ]
        report(body, "not_read.other_rows", body.leave_out(others, DROPPED, at), at)


def leave_out_other_goods(body: Body, reader: Headings, *, is_wide: bool) -> None:
    """The goods of a ledger, and the utilities of a return, that are no fuel."""
    lexicon = reader.lexicon
    if "fuel" not in body.fields:
        return
    column, units = body.fields["fuel"], body.of("unit")
    texts = body.texts(column.at)
    unknown = {
        text for text in {texts[index] for index in body.kept}
        if not is_blank(text) and not lexicon.fuel_and_unit(text)[0] and not lexicon.own("fuels", text)
    }  # fmt: skip
    figureless = {texts[index] for index in body.kept} - {texts[index] for index in body.kept if body.has_figure(index)}
    body.leave_out(
        body.having(column.at, (t for t in unknown & figureless if pattern("stock").search(t))), DROPPED, column.at
    )
    counted = {text for text, unit in zip(texts, units, strict=True) if pattern("count_unit").search(unit)}
    measured = {text for text, unit in zip(texts, units, strict=True) if not pattern("count_unit").search(unit)}
    goods = {text for text in unknown if pattern("other_goods").search(plain(text)) or text in counted - measured}
    users = body.of("furnace_id")
    if any(reader.of(user).furnace for user in set(users)):  # what no registered furnace gets is not its fuel
        goods |= unknown - {text for text, user in zip(texts, users, strict=True) if _may_be_furnace(user, reader)}
    goods -= {text for text in goods if pattern("charge").search(text) and not pattern("other_goods").search(text)}
    is_of_anything = (column.heading.rank("fuel") or CUE) >= CUE
    strange = {text for text in unknown if not (reader.of(text).fuel or _has_fuel_cue(text))}
    if is_of_anything and len(goods) > 1:  # a ledger
        goods |= strange
    elif is_of_anything and is_wide and len(strange) < len({*texts} - {""}):  # the tonnes made, among a furnace's fuels
        goods |= strange & {text for text, unit in zip(texts, units, strict=True) if lexicon.unit(unit) == "t"}
    if is_of_anything or len(unknown - goods) < len({*texts} - goods - {""}):
        report(
            body, "not_read.other_goods", body.leave_out(body.having(column.at, goods), DROPPED, column.at), column.at
        )


def _may_be_furnace(user: str, reader: Headings) -> bool:
    return not user or bool(reader.of(user).furnace or pattern("furnace_value").search(user))


def _has_fuel_cue(text: str) -> bool:
    return any(cue in plain(text).lower() for cue in listed("fuel_cues"))


def leave_out_site_power(body: Body, reader: Headings, *, is_return: bool) -> None:
    """A site's return lists all the power that it buys beside its fuels, and that is not the furnaces' to share.

    In any other list, that is the power of a user whom the register lacks and who burns no fuel.
    """
    if "fuel" not in body.fields or not reader.context.register.only_switches_fuel:
        return
    column, texts, users = body.fields["fuel"], body.of("fuel"), body.of("furnace_id")
    fuels = {text: reader.lexicon.fuel_and_unit(text)[0] for text in set(texts)}
    power = {text for text, fuel in fuels.items() if fuel == "electricity" and not reader.lexicon.own("fuels", text)}
    if not power or not set(fuels.values()) - {None, "electricity"}:
        return
    is_return |= any(left == (DROPPED, column.at) for left in body.left_out.values())  # it has water, too
    burners = {users[index] for index in body.kept if texts[index] not in power}
    others = {user for user in {*users} - burners if not _may_be_furnace(user, reader)} | ({""} if is_return else set())
    lines = [index for index in body.having(column.at, power) if users[index] in others]
    shown = body.fields["furnace_id"] if all(users[index] for index in lines) and any(users) else column
    report(body, "not_read.site_power", body.leave_out(lines, DROPPED, shown.at), shown.at)


def leave_out_ledger_lines(body: Body, reader: Headings, quantity: Column) -> None:
    """An account's payments, balances and credits have their figures in columns of their own."""
    sums = [c for c in body.others if c.at > quantity.at and pattern("ledger_sum").search(c.heading.text)]
    charges = [column for column in body.figures if not column.is_described]

    def is_bare(cells: Sequence[str]) -> bool:
        is_described = quantity.is_described and quantity_in(cells[quantity.at], reader.lexicon)
        return not is_described and not any(_FIGURE.search(cells[column.at]) for column in charges)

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
        bought = [i for i in bought if not quantity or _FIGURE.search(body.lines[i].cells[quantity.at])]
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
