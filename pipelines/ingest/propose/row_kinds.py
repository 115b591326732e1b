"""Rows that look like purchases and are not: plans, stocks, examples, tax and returns."""

import re
from collections.abc import Sequence

from fuelswitch.pipelines.ingest.apply.places import quantity_in
from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.body import DROPPED, Body
from fuelswitch.pipelines.ingest.propose.columns import Column, is_weak
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS

FIGURE = re.compile("[1-9１-９]")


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
        if quantity and not any(FIGURE.search(body.lines[index].cells[quantity.at]) for index in taxes):
            body.leave_out(taxes, DROPPED, column.at)


def _is_uncharged(body: Body, index: int, quantity: Column, reader: Headings) -> bool:
    """Whether a line has a positive quantity and no amount."""
    cells = body.lines[index].cells
    text = quantity_in(cells[quantity.at], reader.lexicon) if quantity.is_described else cells[quantity.at]
    amounts = (column for column in body.figures if column.heading.rank("amount") is not None)
    return (quantity.number(text or "") or 0) > 0 and not any(column.number(cells[column.at]) for column in amounts)


def doubt_rows(body: Body, reader: Headings, quantity: Column | None, *, has_commas: bool, last_headed: int) -> None:
    """Rows that cannot be counted as they stand."""
    found: dict[str, list[int]] = {}
    for column in body.others:
        if reader.is_purchases and quantity and not column.heading.is_aside:
            returns = saying(body, column, "return")
            positive = [i for i in returns if (quantity.number(body.lines[i].cells[quantity.at]) or 0) > 0]
            found.setdefault("bad_number.positive_return", []).extend(positive)
        if reader.is_purchases and quantity and pattern("credit").search(column.heading.text):
            credited = (i for i in body.kept if FIGURE.search(body.lines[i].cells[column.at]))
            found.setdefault("bad_number.positive_return", []).extend(
                index for index in credited if _is_uncharged(body, index, quantity, reader)
            )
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
