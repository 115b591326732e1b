"""Matches each site and furnace, as the purchases write them, with the register."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.near_ids import look_alikes, loosely, site_hints
from fuelswitch.schemas.sums import total
from fuelswitch.schemas.use import has_step

_IDS = ["site_id", "furnace_id"]


@dataclass(frozen=True)
class Accounts:
    # account, site_id, furnace_id, and for those that lead nowhere a `problem` (a message key) and a `hint`.
    table: pl.DataFrame
    # account, furnace, share: where whole-site purchases go.
    shares: pl.DataFrame
    # account, furnace: the furnaces that a bad row of the account spoils.
    furnaces: pl.DataFrame


def match_accounts(written: pl.DataFrame, furnaces: pl.DataFrame) -> Accounts:
    own = furnaces.select(*_IDS, account="furnace")
    others = (
        written.select(_IDS)
        .unique()
        .join(own, on=_IDS, how="anti", nulls_equal=True)
        .sort(_IDS)
        .with_row_index("account", offset=furnaces.height)
    )
    at_those_sites = furnaces.join(others, on="site_id", how="semi", maintain_order="left")
    sites = at_those_sites.group_by("site_id").agg(
        shared_pct=total(pl.col("share_pct")),
        has_shares=pl.col("share_pct").is_not_null().any(),
        registered=pl.col("furnace_id").head(8).str.join(", "),
    )
    is_whole_site = pl.col("furnace_id").is_null()
    others = others.join(sites, on="site_id", how="left", maintain_order="left").with_columns(
        problem=pl.when(pl.col("site_id").is_null())
        .then(None)
        .when(pl.col("registered").is_null())
        .then(pl.lit("unknown_furnace.site"))
        .when(~is_whole_site)
        .then(pl.lit("unknown_furnace"))
        .when(~pl.col("has_shares"))
        .then(pl.lit("unallocated.no_shares"))
        .when(pl.col("shared_pct") > 100 + 1e-9)
        .then(pl.lit("unallocated.over"))
    )
    whole_sites = others.filter(is_whole_site).join(
        at_those_sites.select("site_id", "furnace", "share_pct"), on="site_id"
    )
    shares = whole_sites.filter(pl.col("problem").is_null(), pl.col("share_pct") > 0)
    likely = _likely_furnaces(others.filter(pl.col("problem") == "unknown_furnace"), at_those_sites)
    hints = likely.sort("furnace").group_by("account").agg(pl.col("hint").first())
    others = others.join(hints, on="account", how="left", maintain_order="left").with_columns(
        hint=pl.when(pl.col("problem") == "unallocated.over")
        .then(pl.col("shared_pct").round(4).cast(pl.String))
        .otherwise(pl.coalesce("hint", "registered", site_hints(others, furnaces["site_id"])))
    )
    return Accounts(
        table=pl.concat([own, others.select(*_IDS, "account", "problem", "hint")], how="diagonal"),
        shares=shares.select("account", "furnace", share=pl.col("share_pct") / 100).sort("account", "furnace"),
        furnaces=pl.concat(
            part.select("account", "furnace") for part in (own.with_columns(furnace="account"), whole_sites, likely)
        ),
    )


def unknown_furnaces(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Rows of a site or furnace that the register lacks."""
    return _account_problems(rows, batch, "unknown_furnace")


def unallocated_rows(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    """Whole-site rows that cannot be shared out. A bill that only prices sub-meters needs no shares."""
    faults = _account_problems(rows, batch, "unallocated")
    return [RowFault(key, those.filter(~has_step(those, "main_meter"))) for key, those in faults]


def _account_problems(rows: pl.DataFrame, batch: Batch, code: str) -> list[RowFault]:
    faulty = batch.accounts.filter(pl.col("problem").str.starts_with(code)).select(
        "account",
        "problem",
        "hint",
        source_value=pl.when(pl.col("problem") == "unknown_furnace").then("furnace_id").otherwise("site_id"),
    )
    by_problem = faulty.partition_by("problem", as_dict=True)
    return [RowFault(problem, rows.join(those, on="account")) for (problem,), those in by_problem.items()]


def register_warnings(furnaces: pl.DataFrame, accounts: Accounts, *, is_implied: bool) -> pl.DataFrame:
    """Report one furnace under two spellings, and shares typed as fractions."""
    similar = look_alikes(furnaces.select(_IDS).head(furnaces.height * is_implied))
    shared = accounts.shares.group_by("account").agg(total(pl.col("share")) * 100).filter(pl.col("share") < 1.005)
    return gathered(
        [
            findings(similar, "similar_ids", name=pl.col("furnace_id")),
            findings(shared.join(accounts.table, on="account"), "implausible_share", share=pl.col("share").round(3)),
        ]
    )


def _likely_furnaces(unknown: pl.DataFrame, furnaces: pl.DataFrame) -> pl.DataFrame:
    """Match unknown ids loosely. Rows of `12` are most likely furnace `0012`'s, whose total would then be short."""
    loose = {"name": loosely("furnace_id")}
    registered = furnaces.select("furnace", "site_id", hint="furnace_id", **loose)
    return unknown.select("account", "site_id", **loose).join(registered, on=["site_id", "name"])
