"""Faults that name no known site: an unreadable file, a row without a site, a price for a site that is not there."""

import re
from pathlib import PurePosixPath

import polars as pl

from fuelswitch.pipelines.ingest.reference.side_tables import SideTables
from fuelswitch.schemas.issue_table import refusal
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.messages import Language
from fuelswitch.schemas.near_ids import loosely, site_hints
from fuelswitch.schemas.words import fold

_INVALIDATION = ("site_id", "furnace_id", "source", "source_row", "source_column", "period_start", "period_end")


def rows_without_site(rows: pl.DataFrame, sites: pl.Series, side: SideTables) -> pl.DataFrame:
    """One of each kind of the rows that have no site, or one of `sites` that the register lacks."""
    has_no_site = pl.col("site_id").is_null()
    if side.has_register:
        unknown = sites.filter(~sites.is_in(side.register["site_id"].implode())).drop_nulls()
        has_no_site |= pl.col("site_id").is_in(unknown.cast(pl.Categorical).implode())
    kinds = rows.select(_INVALIDATION).filter(has_no_site).cast({pl.Categorical: pl.String})
    return kinds.unique([name for name in _INVALIDATION if not name.startswith("source_")], keep="first")


def sites_invalidated(
    sizes: pl.DataFrame,
    without_site: pl.DataFrame,
    sources: pl.DataFrame,
    found: pl.DataFrame,
    known: pl.Series,
    lang: Language,
) -> pl.DataFrame:
    """The sites that each such fault spoils: those of its file's other rows, else the one in the file's name.

    Rows of an unknown site spoil the site that was most likely meant: `007` for `7`, `kawasaki` for `kawasaki_east`.
    """
    named = sizes.select("source", "site_id").drop_nulls()
    faulty = found.filter(pl.col("severity") == "error")
    purchases = sources.filter(pl.col("table") == "purchases").select("source", "source_file", "site_hint")
    nameless = purchases.join(faulty, on="source", how="semi").join(named, on="source", how="anti")
    guessed = _with_site_in_name(nameless, known).select("source", "site_id")
    if guessed["site_id"].has_nulls():
        raise refusal("refused.untied_file" if sizes.height else "refused.no_purchases", found, sources, lang)
    siteless = without_site.filter(pl.col("site_id").is_null()).drop("site_id", "furnace_id")
    siteless = siteless.unique(["source", "period_start", "period_end"], keep="first")
    unregistered = without_site.filter(pl.col("site_id").is_not_null()).rename({"site_id": "written"})
    by_file = purchases.join(unregistered, left_on=["source", "site_hint"], right_on=["source", "written"], how="semi")
    invalidated = [
        siteless.join(pl.concat([named, guessed]), on="source"),
        # A file that gave no rows at all may have held any date.
        guessed.join(sizes, on="source", how="anti"),
        unregistered.join(_with_site_in_name(by_file, known), on="source"),
        _likely_sites(unregistered, known),
    ]
    return pl.concat(invalidated, how="diagonal").select(_INVALIDATION).drop_nulls("site_id")


def sites_invalidated_by_specs(side: SideTables, known: pl.Series) -> pl.DataFrame:
    """A spec with an unknown fuel, or under `7` for `007`, would leave its site on default factors."""
    is_lost = pl.col("fuel").is_null() | ~pl.col("site_id").is_in(known.implode())
    lost = side.fuel_specs.filter(is_lost).select("source", "source_row", written="site_id")
    return _likely_sites(lost, known).select("site_id", "source", "source_row")


def _likely_sites(rows: pl.DataFrame, known: pl.Series) -> pl.DataFrame:
    """Give each row the `site_id` that its `written` one resembles."""
    sites = (known.unique() if rows.height else known.clear()).to_frame("site_id")
    return rows.with_columns(loose=loosely("written")).join(sites.with_columns(loose=loosely("site_id")), on="loose")


def _with_site_in_name(files: pl.DataFrame, known: pl.Series) -> pl.DataFrame:
    sites = {fold(site): site for site in known.unique().sort()} if files.height else {}
    names = [_site_in_name(file, hint, sites) for file, hint in files["source_file", "site_hint"].iter_rows()]
    return files.with_columns(site_id=pl.Series(names, dtype=pl.String))


def _site_in_name(file: str, hint: str | None, sites: dict[str, str]) -> str | None:
    """`kawasaki.xlsx`, `kawasaki_2025.xlsx` and `kawasaki/2025.xlsx` are Kawasaki's, if they name no other site."""
    if hint and fold(hint) in sites:
        return sites[fold(hint)]
    words = re.split(r"[\s_\-./()（）・]+", str(PurePosixPath(file).with_suffix("")).removeprefix("purchases/"))
    runs = {fold("".join(words[first:last])) for last in range(len(words) + 1) for first in range(last)}
    # A bare number in a name is more likely a year or a month than a site.
    matches = {sites[run] for run in runs if run in sites and not run.isdigit()}
    return matches.pop() if len(matches) == 1 else None


def unknown_sites_in_side_tables(side: SideTables, known: pl.Series) -> pl.DataFrame:
    """A price or a spec under a misspelt site would otherwise go unused without a word."""
    parts = []
    for rows in (side.prices, side.fuel_specs, side.generators):
        strays = rows.filter(~pl.col("site_id").is_in(known.implode()))
        if strays.height:
            hint = site_hints(strays, known)
            parts.append(
                findings(
                    strays, "unknown_furnace.site", source_column="site_id", source_value=pl.col("site_id"), hint=hint
                )
            )
    return gathered(parts)
