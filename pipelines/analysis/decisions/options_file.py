"""The options file, checked against the register. A bad row loses its option, never a furnace's own figures."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.schemas import inputs
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.near_ids import loosely, site_hints
from fuelswitch.schemas.sums import total_if_all

_IDS = ["site_id", "furnace_id"]
_FURNACES_HINTED = 8
_NOT_FOR_A_SITE = ("target_price", "lng_self_consumption_pct", "other_cost_change_per_year")
_IS_SITE_COST = pl.col("furnace_id").is_null()
_SUBSIDY = pl.col("subsidy").fill_null(0)
# Null, not free and not a gain, where capex is blank or the subsidy exceeds it.
NET_CAPEX = pl.when(pl.col("capex") >= _SUBSIDY).then(pl.col("capex") - _SUBSIDY)


@dataclass(frozen=True)
class OptionsFile:
    alternatives: pl.DataFrame
    # site_id, target_fuel and site_net_capex, null if unknown. A null fuel could not be read, and may be any.
    site_costs: pl.DataFrame
    findings: pl.DataFrame

    def with_site_costs(self, options: pl.DataFrame) -> pl.DataFrame:
        in_doubt = pl.col("site_id").is_in(self.site_costs.filter(pl.col("target_fuel").is_null())["site_id"].implode())
        costs = self.site_costs.with_columns(is_listed=True)
        return options.join(costs, on=["site_id", "target_fuel"], how="left", maintain_order="left").with_columns(
            site_net_capex=pl.when(~in_doubt).then(pl.when("is_listed").then("site_net_capex").otherwise(0.0))
        )


def check_options(rows: pl.DataFrame, furnaces: pl.DataFrame) -> OptionsFile:
    # A row that merely stands twice does no harm.
    rows = rows.unique([*inputs.OPTIONS.columns, "is_rejected"], keep="first", maintain_order=True)
    misplaced = _misplaced_costs(rows, furnaces)
    rows, strangers = _registered(rows.filter(pl.col("site_id").is_not_null()), furnaces)
    rows, repeats = _named_once(rows)
    site_rows = rows.filter(_IS_SITE_COST)
    site_costs = (
        pl.concat([site_rows, misplaced], how="diagonal")
        .group_by("site_id", "target_fuel")
        .agg(site_net_capex=total_if_all(pl.when(~pl.col("is_rejected")).then(NET_CAPEX)))
    )
    site_rows = site_rows.filter(~pl.col("is_rejected"))
    found = [
        strangers,
        repeats,
        *(_oversubsidised(table) for table in (rows, furnaces)),
        findings(site_rows.filter(pl.col("capex").is_null()), "no_price.site_cost", source_column="capex"),
        *(
            findings(site_rows.filter(pl.col(name) != 0), "not_read.site_cost", source_column=name)
            for name in _NOT_FOR_A_SITE
        ),
    ]
    return OptionsFile(rows.filter(~_IS_SITE_COST, ~pl.col("is_rejected")), site_costs, gathered(found))


def _misplaced_costs(rows: pl.DataFrame, furnaces: pl.DataFrame) -> pl.DataFrame:
    """A cost under `a` for `A`, or under no site, is unknown for the sites that it may be for. It is not free."""
    sites = furnaces.select(pl.col("site_id").unique())
    lost = rows.filter(_IS_SITE_COST).join(sites, on="site_id", how="anti").select("target_fuel", written="site_id")
    meant = lost.join(sites, how="cross").filter((loosely("written") == loosely("site_id")).fill_null(True))
    return meant.select("site_id", "target_fuel", is_rejected=True)


def _registered(rows: pl.DataFrame, furnaces: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    has_site = pl.col("site_id").is_in(furnaces["site_id"].unique().implode())
    siteless, rows = rows.filter(~has_site), rows.filter(has_site)
    strangers = rows.filter(~_IS_SITE_COST).join(furnaces, on=_IDS, how="anti")
    hints = (
        furnaces.join(strangers, on="site_id", how="semi")
        .group_by("site_id")
        .agg(hint=pl.col("furnace_id").sort().head(_FURNACES_HINTED).str.join(", "))
    )
    found = [
        findings(
            siteless,
            "unknown_furnace.site",
            source_column="site_id",
            source_value=pl.col("site_id"),
            hint=site_hints(siteless, furnaces["site_id"]),
        ),
        findings(
            strangers.join(hints, on="site_id"),
            "unknown_furnace.option",
            source_column="furnace_id",
            source_value=pl.col("furnace_id"),
        ),
    ]
    return rows.join(strangers, on=_IDS, how="anti", maintain_order="left"), gathered(found)


def _named_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Reject rows that share a name: one may be the other's correction. A furnace's unnamed rows get numbers later."""
    name = pl.col("option_id")
    is_repeated = pl.len().over(*_IDS, name, pl.when(_IS_SITE_COST).then("target_fuel")) > 1
    is_repeated &= name.is_not_null() | _IS_SITE_COST
    found = findings(
        rows.filter(is_repeated),
        "conflicting_rows.option",
        source_column="option_id",
        source_value=pl.coalesce(name, "target_fuel"),
    )
    return rows.with_columns(pl.col("is_rejected") | is_repeated), found


def _oversubsidised(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.filter(pl.col("subsidy") > pl.col("capex"))
    return findings(rows, "bad_number.subsidy", source_column="subsidy", source_value=pl.col("subsidy"))
