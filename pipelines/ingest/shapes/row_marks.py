"""What only the columns that are not read can tell about a row: that it is a total, a plan, a stock or a return."""

import re

import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import Grid
from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.shapes.headings import ROW_LABEL, Headings
from fuelswitch.pipelines.ingest.shapes.layout import Layout
from fuelswitch.pipelines.ingest.shapes.tax_notes import tax_within
from fuelswitch.schemas.words import vocabulary

_SAMPLED_ROWS = 10_000
_FIGURE = "[1-9１-９]"
_SUMMED = ("quantity", "amount", "capex", "subsidy", "other_cost_change_per_year")


def row_marks(body: pl.DataFrame, layout: Layout, reader: Headings, *, has_commas: bool) -> dict[str, pl.Expr]:
    """Columns to add to `body`, whose own are named "0", "1" and so on."""
    others = [str(at) for at in layout.unused]
    marks = _kinds(body, layout, reader) | (_shifts(layout) if has_commas else {})
    if others:
        marks["is_labelled_total"] = _says("total", others)
    if kinds := [str(at) for at in layout.unused if not layout.headings[at].is_aside]:
        marks["is_return"] = _says("return", kinds)
    tax = tax_within(layout.headings, layout.series[0].columns.get("amount"))
    if tax is not None and not layout.is_wide:
        marks["is_untaxed"] = _says("nothing", [str(tax)])
    if others and "hhv_gj_per_unit" in layout.names:
        marks["is_net"] = _says("net_value", others)
    marks = {name: mark.fill_null(False) if name.startswith("is_") else mark for name, mark in marks.items()}
    return marks | ({"other_text": pl.coalesce(others)} if others else {})


def merged_sums(grid: Grid, layout: Layout) -> dict[str, pl.Expr]:
    """A figure that is merged over several rows or months may be their sum, or each one's.

    Rows that are merged so that they read the same are one record on several lines.
    """
    read = {at: name for series in layout.series for name, at in series.columns.items()}
    summed = [at for at, name in read.items() if name in _SUMMED]
    corners = {first for first, last in grid.merged if first[0] < last[0]}
    faulty, lines = set[int](), set[int]()
    for (top, left), (bottom, right) in grid.merged:
        width = sum(left <= at <= right for at in summed)
        if (bottom - top + 1) * width > 1 and re.search(_FIGURE, grid.cells[top, left] or ""):
            rows = grid.cells[top : bottom + 1, list(read)]
            is_one = width == 1 and all(cells.drop_nulls().n_unique() <= 1 for cells in rows)
            # Equal figures in cells of their own are two deliveries, and the merged one may be for both.
            is_one &= all((top, at) in corners or rows[str(at)].count() <= 1 for at in summed)
            (lines if is_one else faulty).update(range(top + 1 + is_one, bottom + 2))
    marks = {"is_merged": faulty, "is_further_line": lines - faulty}
    return {name: pl.col("source_row").is_in(rows) for name, rows in marks.items() if rows}


def _says(kind: str, columns: list[str]) -> pl.Expr:
    return pl.any_horizontal(pl.col(columns).str.contains(vocabulary("marks")["patterns"][kind]))


def _kinds(body: pl.DataFrame, layout: Layout, reader: Headings) -> dict[str, pl.Expr]:
    """Rows that are no purchases. A column has to show that it tells such kinds apart: 在庫 alone may be a remark."""
    own = {name: str(at) for name, at in layout.series[0].columns.items()}
    columns = [*map(str, layout.unused), *filter(None, [own.get(ROW_LABEL)])]
    sample = pl.concat([body.head(_SAMPLED_ROWS), body.slice(_SAMPLED_ROWS).tail(_SAMPLED_ROWS)])

    def having(kind: str, among: list[str] = columns) -> list[str]:
        return [name for name in among if sample[name].str.contains(vocabulary("marks")["patterns"][kind]).any()]

    def headed_otherwise(kind: str) -> list[str]:
        return [name for name in columns if not pattern(kind).search(layout.headings[int(name)].text)]

    marks, left_out = {}, []
    if remarks := having("tax_remark", headed_otherwise("other_charge")):
        marks["tax_remark"] = pl.coalesce(pl.when(_says("tax_remark", [name])).then(name) for name in remarks)
    # To the right of the records, 例: … is a form's guidance, or a remark on a real row.
    leading = [name for name in columns if int(name) < min(map(int, own.values()), default=0)]
    headed = [name for name in columns if layout.headings[int(name)].text]
    samples = {"example": having("example", leading), "bare_example": having("bare_example", headed)}
    set_aside = [_says(kind, names) for kind, names in samples.items() if names]
    if reader.has_periods and "quantity" in own:
        left_out += [_says("plan", kinds)] if (kinds := having("actual")) else []
        has_figure = pl.col(own["quantity"]).str.contains(_FIGURE).fill_null(False)
        taxes = having("tax_row", [*columns, *filter(None, [own.get("fuel")])])
        # Where purchases too are marked `VAT 20%`, that is their rate, not a line of tax.
        if taxes := [name for name in taxes if sample.filter(has_figure, _says("tax_row", [name])).is_empty()]:
            left_out.append(_says("tax_row", taxes) & ~has_figure)
        bought, used = (set(having(kind, headed_otherwise("remarks"))) for kind in ("bought", "used"))
        if kinds := sorted(bought & used):
            marks |= {"is_bought": _says("bought", kinds), "is_used": _says("used", kinds)}
        set_aside += [_says("stock", kinds)] if (kinds := having("stock", sorted(bought | used))) else []
    reasons = {"is_left_out": left_out, "is_set_aside": set_aside}
    return marks | {name: pl.any_horizontal(tests) for name, tests in reasons.items() if tests}


def _shifts(layout: Layout) -> dict[str, pl.Expr]:
    """An unquoted 1,200 pushes the rest of its row one cell to the right."""
    named = max(at for at, heading in enumerate(layout.headings) if heading.text)
    numbers = {at for series in layout.series for n, at in series.columns.items() if n not in ("site_id", "furnace_id")}
    if named + 1 == len(layout.headings) or not numbers:
        return {}
    splits = (
        pl.col(str(at)).str.contains(r"^\D?[0-9]{1,3}$") & pl.col(str(at + 1)).str.contains(r"^[0-9]{1,3}(\.[0-9]+)?$")
        for at in numbers
    )
    return {"is_shifted": (pl.col(str(named + 1)).str.strip_chars() != "") & pl.any_horizontal(splits)}
