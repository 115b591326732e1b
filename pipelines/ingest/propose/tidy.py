"""Tidy files: one line of usual headers over whole records. Their header decides, so they are read together."""

import csv
import re
from dataclasses import replace
from functools import lru_cache

import polars as pl

from fuelswitch.pipelines.ingest.apply.block import Block
from fuelswitch.pipelines.ingest.apply.columns import is_columnar
from fuelswitch.pipelines.ingest.containers.grid import Form, Grid
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.given import Needs, given_for
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.names import Location, ends_in_month
from fuelswitch.pipelines.ingest.propose.sheet import outline_of, proposals_for
from fuelswitch.pipelines.ingest.recipes.proposal import Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS, Place
from fuelswitch.schemas.words import vocabulary

_FROM_NAMES = ("site_id", "furnace_id", "fuel")
# A word of these kinds, in any column of labels, may change what its row is.
_MARKS = ("maybe_total", "total", "whole", "example", "note", "other_user")
_OTHER_MARKS = (
    *(*_MARKS[:2], "example", "plan", "bought", "used", "stock"),
    *("return", "tax_row", "tax_remark", "issue", "charge"),
)
_NUMBER_CELL = re.compile(rb'(?:^|[,;\t|])"?-?[0-9][-0-9.,/]*"?(?:[,;\t|\r\n]|$)')


def sole_header(text: bytes) -> bytes | None:
    """The first line, if the second and the last hold numbers: then there is no row of units and no footnote."""
    end = text.find(b"\n")
    second, last = text[end + 1 : end + 2000].partition(b"\n")[0], text[-2000:].rstrip().rpartition(b"\n")[2]
    return text[:end] if end > 0 and _NUMBER_CELL.search(second) and _NUMBER_CELL.search(last) else None


@lru_cache(maxsize=1024)
def tidy_table(header: bytes, separator: str, reader: Headings) -> Proposal | None:
    """The table that a header makes by itself, if no cell under it could be needed to tell a column."""
    cells = tuple(text.strip() for text in next(csv.reader([header.decode().rstrip("\r")], delimiter=separator), []))
    if not reader.is_purchases or len(cells) < 2 or not all(cells) or header.count(b'"') % 2:
        return None
    found, _ = proposals_for(outline_of(Grid([cells], Form("CSV")), reader), Location("-"), reader)
    if len(found) != 1 or found[0].doubts or not is_columnar(replace(found[0].table, skip_blanks=False)):
        return None
    fields = found[0].table.fields
    own = {name for name, place in fields.items() if place.columns}
    read = {at for place in fields.values() for at in place.columns}
    others = [reader.of(text) for at, text in enumerate(cells) if at not in read]
    is_complete = {"site_id", "furnace_id", "fuel", "unit"} <= fields.keys() and {"site_id", "furnace_id"} <= own
    is_harmless = all(
        h.is_aside or pattern("passive").search(h.text) or (is_complete and not h.says_something) for h in others
    )
    times = own & {*TIME_FIELDS}
    is_dated = bool(times) and (len(times) == 1 or not times & {*YEAR_FIELDS, "day"}) and "period" not in times
    has_parts = own & {"fixed_amount", "tax_amount", "tax_basis", "charge_type"} or found[0].table.skip_blanks
    is_sure = all(reader.of(cells[at]).is_known for at in read) and all(
        (reader.of(cells[at]).rank(name) or 0) < 1000 or name == "fuel" for name in own for at in fields[name].columns
    )
    if not ("quantity" in own and is_dated and is_harmless and is_sure) or has_parts:
        return None
    stated = {
        name: place
        for name, place in fields.items()
        if place.columns
        or name not in _FROM_NAMES
        or (reader.of(cells[fields["quantity"].columns[0]]).fuel and name == "fuel")
    }
    return replace(found[0], table=replace(found[0].table, fields=stated))


def tidy_proposal(table: Proposal, file: str, reader: Headings) -> Proposal | None:
    """A tidy table with what its file's name gives. None if the name raises a doubt."""
    place, fields = Location(file), table.table.fields
    if all(name in fields for name in _FROM_NAMES):
        return table
    given = given_for(Needs(frozenset(fields)), place, {}, reader)
    is_known = "site_id" in fields or not reader.lexicon.sites or given.fields["site_id"] in reader.lexicon.sites
    if given.doubts or ends_in_month(place) or not is_known:
        return None
    return replace(
        table, table=replace(table.table, fields={**fields, **{n: Place(text) for n, text in given.fields.items()}})
    )


def untidy_parts(block: Block, body: pl.DataFrame, rows: pl.DataFrame, reader: Headings) -> set[int]:
    """The tables of a block in which some cell is more than a plain value, so that each needs a look of its own."""
    origin, lexicon, parts = block.origins[0], reader.lexicon, block.cells["part"]
    untidy = set(parts.filter(rows["fate"] == "rejected").unique()) if rows["fate"].count() else set()
    for name in (name for name in (*_FROM_NAMES, "date", "period_start") if origin.header(name)):
        distinct, at = block.spellings(name)
        known = {"site_id": lexicon.sites, "furnace_id": lexicon.furnaces}.get(name)
        is_odd = distinct.str.contains(_any_of(_MARKS) if name in _FROM_NAMES else ":")
        if known:
            is_odd = pl.Series(
                [bool(text) and text not in known and plain(text) not in known for text in distinct], dtype=pl.Boolean
            )
        if name == "furnace_id" and origin.header(name) != name:  # a label that is written once for its group
            is_odd |= distinct == ""
        if is_odd.any():
            untidy |= set(parts.filter(is_odd.gather(at)).unique())
    read = {at for place in origin.table.fields.values() for at in place.columns}
    for column in (body[name] for name in body.columns if name.isdigit() and int(name) not in read):
        distinct = column.drop_nulls().unique()
        is_beyond = int(column.name) >= len(origin.proposal.headers)
        odd = distinct if is_beyond else distinct.filter(distinct.str.contains(_any_of(_OTHER_MARKS)))
        untidy |= set(body["part"].filter(column.is_in(odd.implode())).unique()) if len(odd) else set()
    if (is_negative := rows["quantity"] < 0).any():  # goods issues
        shares = pl.DataFrame({"part": parts, "is_negative": is_negative}).group_by("part").mean()
        untidy |= set(shares.filter(pl.col("is_negative") > 0.25)["part"])
    return untidy


def _any_of(kinds: tuple[str, ...]) -> str:
    return "|".join(f"(?:{vocabulary('marks')['patterns'][kind]})" for kind in kinds)
