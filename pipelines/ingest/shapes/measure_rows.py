"""Months across, with a row for the quantity and rows for its amount and price: those become its columns."""

from typing import NamedTuple

import polars as pl

from fuelswitch.pipelines.ingest.shapes.headings import Heading, Headings

_LABELS = ("site_id", "furnace_id", "fuel")


class _Role(NamedTuple):
    """What a row holds, and in what."""

    role: str
    said: str | None
    tax: str | None


def _role_of(label: Heading, unit: Heading) -> _Role:
    names = {name for name, _ in label.ranks}
    tax = {True: "included", False: "excluded", None: None}[label.includes_tax]
    if label.is_aside:
        return _Role("aside", None, None)
    if "unit_price" in names or label.price_unit or unit.price_unit:
        return _Role("unit_price", label.price_unit or unit.price_unit, tax)
    if "amount" in names or label.money or unit.money:
        return _Role("amount", label.money or unit.money, tax)
    # A label that we do not know is reported as the row's unit, not counted as fuel.
    return _Role("quantity", label.text if label.unknown_name else unit.text or label.unit, None)


def with_measures_joined(cells: pl.DataFrame, reader: Headings) -> pl.DataFrame:
    """The rows whose figures moved, or that hold something else, stay behind as `is_left_out`."""
    keys = [name for name in ("measure", "unit") if name in cells]
    if not keys or "amount" in cells or "unit_price" in cells:
        return cells
    distinct = cells.select(keys).unique()
    roles = [
        _role_of(reader.of(row.get("measure") or ""), reader.of(row.get("unit") or ""))
        for row in distinct.iter_rows(named=True)
    ]
    if "measure" not in cells and all(role.role == "quantity" for role in roles):
        return cells
    known = distinct.hstack(pl.DataFrame(roles, schema=dict.fromkeys(_Role._fields, pl.String), orient="row"))
    cells = cells.join(known, on=keys, how="left", nulls_equal=True, maintain_order="left")
    if "is_left_out" in cells:
        cells = cells.with_columns(role=pl.when("is_left_out").then(pl.lit("aside")).otherwise("role"))
    is_quantity = pl.col("role") == "quantity"
    labels = [name for name in _LABELS if name in cells]
    above = {n: pl.when(is_quantity).then(pl.col(n).fill_null("")).forward_fill().over("part") for n in labels}
    pair = ["part", *(f"of_{name}" for name in labels), "turn"]
    cells = cells.with_columns(**{f"of_{name}": pl.col(name).fill_null(above[name]).fill_null("") for name in labels})
    # Money goes with what was bought, also where the row of use stands first.
    order = [name for name in ("is_used", "source_row") if name in cells]
    cells = cells.with_columns(turn=pl.int_range(pl.len()).over("role", *pair[:-1], order_by=order))
    for role, unit_name in (("amount", "currency"), ("unit_price", "price_unit")):
        moved = {role: "quantity", unit_name: "said", f"{role}_tax": "tax"}
        figures = cells.filter(role=role).select(*pair, **moved)
        cells = cells.drop(unit_name, strict=False).join(figures, on=pair, how="left", maintain_order="left")
    return cells.with_columns(
        unit=pl.when(is_quantity).then("said"),
        tax_basis=pl.when(pl.col("amount").is_not_null()).then("amount_tax").otherwise("unit_price_tax"),
        is_left_out=~is_quantity,
    ).drop(*_Role._fields, *pair[1:], "amount_tax", "unit_price_tax")
