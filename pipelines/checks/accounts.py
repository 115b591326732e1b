"""Whose purchases are these? Matches each site and furnace, as written, with the register."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.near_ids import look_alikes, loosely, site_hints
from fuelswitch.schemas.sums import total

_IDS = ["site_id", "furnace_id"]


@dataclass(frozen=True)
class Accounts:
    # account, site_id, furnace_id, and for those that lead nowhere a `problem` (a message key) and a `hint`.
    table: pl.DataFrame
    # account, furnace, share: where whole-site purchases go.
    shares: pl.DataFrame
    # account, furnace: the furnaces that a bad row of the account spoils.
    reach: pl.DataFrame


def match_accounts(written: pl.DataFrame, furnaces: pl.DataFrame) -> Accounts:
    own = furnaces.select(*_IDS, account="furnace")
    reach = furnaces.select("furnace", account="furnace")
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
    meant = _meant(others.filter(pl.col("problem") == "unknown_furnace"), at_those_sites)
    hints = meant.sort("furnace").group_by("account").agg(pl.col("hint").first())
    others = others.join(hints, on="account", how="left", maintain_order="left").with_columns(
        hint=pl.when(pl.col("problem") == "unallocated.over")
        .then(pl.col("shared_pct").round(4).cast(pl.String))
        .otherwise(pl.coalesce("hint", "registered", site_hints(others, furnaces["site_id"])))
    )
    return Accounts(
        table=pl.concat([own, others.select(*_IDS, "account", "problem", "hint")], how="diagonal"),
        shares=shares.select("account", "furnace", share=pl.col("share_pct") / 100).sort("account", "furnace"),
        reach=pl.concat([part.select("account", "furnace") for part in (reach, whole_sites, meant)]),
    )


def doubts_about(furnaces: pl.DataFrame, accounts: Accounts, *, is_implied: bool) -> pl.DataFrame:
    """One furnace under two spellings has two baselines, and shares typed as fractions leave a hundredth."""
    twins = look_alikes(furnaces.select(_IDS).head(furnaces.height * is_implied))
    shared = accounts.shares.group_by("account").agg(total(pl.col("share")) * 100).filter(pl.col("share") < 1.005)
    return gathered(
        [
            findings(twins, "similar_ids", name=pl.col("furnace_id")),
            findings(shared.join(accounts.table, on="account"), "implausible_share", share=pl.col("share").round(3)),
        ]
    )


def _meant(strangers: pl.DataFrame, furnaces: pl.DataFrame) -> pl.DataFrame:
    """Rows of `12` are most likely furnace `0012`'s, whose total would then be short: so they spoil it."""
    loose = {"name": loosely("furnace_id")}
    registered = furnaces.select("furnace", "site_id", hint="furnace_id", **loose)
    return strangers.select("account", "site_id", **loose).join(registered, on=["site_id", "name"])
