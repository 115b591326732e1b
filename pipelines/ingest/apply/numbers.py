"""Numbers as people write them. What a comma means is decided for each file and column, from its evidence."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.containers.grid import Form
from fuelswitch.pipelines.ingest.values.numerals import readings
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import vocabulary

_COSTS = ("amount", "unit_price", "fixed_amount", "tax_amount")
_GROUPED = r"^-?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?$"


def parse_numbers(block: Block, names: Sequence[str], settings: Settings) -> dict[str, pl.DataFrame]:
    """For each column its `value`; unless all were plain, also `label`, `is_dash`, `is_unknown` and `fault`."""
    cells = block.cells
    values = cells.select(pl.col(name).cast(pl.Float64, strict=False) for name in names)
    usual = {origin.file: _usual_mark(origin.form, settings) for origin in block.origins}
    is_usual = set(usual.values()) == {"."}
    odd = {}
    for name in names:
        is_odd = cells[name].is_not_null() & ~values[name].is_finite().fill_null(False)
        if is_odd.any() and is_usual:
            grouped = pl.when(pl.col(name).str.contains(_GROUPED)).then(
                pl.col(name).str.replace_all(",", "", literal=True)
            )
            values = values.with_columns(values[name].fill_null(cells.select(grouped.cast(pl.Float64)).to_series()))
            is_odd = (cells[name] != "").fill_null(False) & ~values[name].is_finite().fill_null(False)
        if is_odd.any():
            odd[name] = _read(block, name, is_odd)
    if not is_usual or any((found["shows"] == ",").any() for found in odd.values()):
        # Only a bare whole number means the same with either mark.
        odd = {name: _read(block, name, ~cells[name].str.contains("^-?[0-9]{1,15}$")) for name in names}
    marks = _marks(block, odd, usual, settings)
    # Dividing by such a speck would overflow.
    no_specks = pl.when(pl.col("value").abs() < 1e-30).then(0.0).otherwise("value").alias("value")
    return {
        name: _settled(
            values[name], odd.get(name), marks.get(name, {}), is_cost=name.partition("+")[0] in _COSTS
        ).with_columns(no_specks)
        for name in names
    }


def _usual_mark(form: Form, settings: Settings) -> str | None:
    """The decimal mark to assume where nothing shows it. Semicolons and a European currency leave it open."""
    if settings.decimal_mark:
        return settings.decimal_mark
    is_point_country = settings.currency in vocabulary("money")["with_decimal_point"]
    return "." if form.separator != ";" and is_point_country else None


def _read(block: Block, name: str, where: pl.Series) -> pl.DataFrame:
    cells = block.cells.select("part", text=name).with_row_index("at").filter(where)
    point, comma = pl.col("with_point"), pl.col("with_comma")
    has_point = pl.col("clean").str.contains(".", literal=True)
    shows = (
        pl.when(point.is_not_null() & comma.is_null())
        .then(pl.lit("."))
        .when(point.is_null() & comma.is_not_null())
        .then(pl.lit(","))
        .when(point != comma)
        .then(pl.lit("?"))
    )
    found = cells.join(readings(cells["text"].unique()), on="text", how="left", maintain_order="left")
    separator = block.spread(lambda origin: origin.form.separator)
    is_bare = has_point & pl.col("text").cast(pl.Float64, strict=False).is_not_null()
    return found.with_columns(
        file=block.spread(lambda origin: origin.file, pl.UInt32),
        # A number that a workbook stores as a number has a point, whatever the texts beside it have.
        shows=pl.when(~is_bare | (separator != "")).then(shows),
        is_point_likely=is_bare & (separator == ","),
    )


def _marks(
    block: Block, odd: dict[str, pl.DataFrame], usual: dict[int, str | None], settings: Settings
) -> dict[str, dict[int, str]]:
    """Each column's mark in each file: by its own evidence, else the file's, else by habit. "!" is a mixture."""
    seen: dict[tuple[str, int], Counter[str]] = {}
    in_file: dict[int, set[str]] = {}
    for name, found in odd.items():
        for file, shows, count in found.drop_nulls("shows").group_by("file", "shows").len().iter_rows():
            seen.setdefault((name, file), Counter())[shows] = count
            in_file.setdefault(file, set()).update({shows} - {"?"})
    marks: dict[str, dict[int, str]] = {}
    for (name, file), counts in seen.items():
        shown = set(counts) - {"?"} or in_file[file]
        # One mistyped 1,23 must not turn a column of 1,234 into decimals.
        is_slip = shown == {","} and usual[file] == "." and counts["?"] > counts[","] > 0 and counts[","] < 3
        clear = next(iter(shown), usual[file]) or "?"
        marks.setdefault(name, {})[file] = (settings.decimal_mark or "!") if len(shown) > 1 or is_slip else clear
    with_comma = {file for by_file in marks.values() for file, mark in by_file.items() if mark == ","}
    for origin in block.origins if with_comma else ():
        if origin.file in with_comma:
            origin.decided["decimal_mark"] = ","
    return marks


def _settled(plain: pl.Series, odd: pl.DataFrame | None, marks: dict[int, str], *, is_cost: bool) -> pl.DataFrame:
    if odd is None:
        return plain.to_frame("value")
    mark = pl.col("file").replace_strict(marks, default=".", return_dtype=pl.String) if marks else pl.lit(".")
    shows = pl.col("shows").fill_null("")
    is_open = ((shows == "?") & mark.is_in(["?", "!"]) & ~(pl.col("is_point_likely") & (mark == "?"))) | (
        (shows == ",") & (mark == "!")
    )
    value = pl.when(is_open).then(None).when((mark == ",") & (shows != "")).then("with_comma").otherwise("with_point")
    is_dash = pl.col("clean").str.contains(r"^[¥\\$€£]? ?-+$")
    is_unknown = pl.col("clean").str.to_lowercase().is_in(vocabulary("marks")["unknown_values"])
    if is_cost:  # words in place of a cost are a blank cost
        is_unknown |= pl.col("clean").str.contains(r"^[^0-9#=]*\p{L}[^0-9]*$")
    fault = (
        pl.when(is_open)
        .then(pl.lit("bad_number.decimal_mark"))
        .when(pl.col("clean") == "=?")
        .then(pl.lit("bad_number.formula"))
        .when(value.is_null() & ~is_dash & ~is_unknown & (pl.col("clean") != ""))
        .then(pl.lit("bad_number.text"))
    )
    found = odd.select("at", "label", is_odd=True, read=value, is_dash=is_dash, is_unknown=is_unknown, fault=fault)
    every = plain.to_frame("value").with_row_index("at").join(found, on="at", how="left", maintain_order="left")
    return every.select(
        "label",
        "fault",
        pl.col("is_dash", "is_unknown").fill_null(False),
        value=pl.when("is_odd").then("read").otherwise("value"),
    )
