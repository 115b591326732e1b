"""The furnaces of a batch, each with its method, its target and its periods in use."""

import polars as pl

from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.inputs import FURNACES
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import fiscal_year, month_of

# The id of a furnace that stands for a site whose purchases name none.
WHOLE_SITE = "whole_site"
_MONTHS_LATE = 3
# Percentages that are never truly under these, unless typed as fractions.
_LEAST_PCT = {"planned_energy_saving_pct": 1, "planned_biomass_share_pct": 1, "lng_self_consumption_pct": 0.1}


def implied_register(accounts: pl.DataFrame) -> pl.DataFrame:
    """Without a register, each site and furnace in the purchases is a furnace."""
    pairs = accounts.filter(pl.col("site_id").is_not_null()).select("site_id", "furnace_id").unique()
    named = pairs.filter(pl.col("furnace_id").is_not_null())
    unnamed = pairs.join(named, on="site_id", how="anti").with_columns(furnace_id=pl.lit(WHOLE_SITE))
    place = pl.DataFrame(schema={"source": pl.UInt32, "source_row": pl.UInt32})
    return pl.concat([empty(FURNACES), place, named, unnamed], how="diagonal").with_columns(is_rejected=False)


def base_period(cut_off: pl.Expr, is_fuel_switch: pl.Expr, reference: Reference) -> dict[str, pl.Expr]:
    """From its first month up to, not including, `base_to`. The credit methods look back twelve months."""
    start = reference.settings.fiscal_year_start_month
    end = cut_off if reference.settings.base_period == "rolling" else fiscal_year(cut_off, start) * 12 + start - 1
    base_to = pl.when(is_fuel_switch).then(end).otherwise(cut_off).cast(pl.Int32)
    return {"base_from": base_to - pl.when(is_fuel_switch).then(36).otherwise(12), "base_to": base_to}


def up_to_last_bill(furnaces: pl.DataFrame, rows: pl.DataFrame, reach: pl.DataFrame) -> pl.DataFrame:
    """Until its change starts, a credit method looks back from today, when last month's bills are seldom in."""
    waiting = furnaces.filter(pl.col("method") != "fuel_switch", ~pl.col("is_started"))
    if waiting.is_empty():
        return furnaces
    # A bill that ends within three days of a month's end completes it.
    whole_until = pl.when(pl.col("time_form") == "period").then(month_of(pl.col("period_end").dt.offset_by("4d")))
    months = pl.col("last_month")
    last = (
        rows.filter(pl.col("quantity").is_not_null(), pl.col("time_form") != "average")
        .join(reach.join(waiting, on="furnace", how="semi"), on="account")
        .group_by("furnace")
        .agg(
            billed_from=pl.col("first_month").min(),
            billed_to=whole_until.otherwise(pl.col("last_month") + 1).max(),
            has_bills=(pl.col("time_form") == "period").any()
            | (2 * months.n_unique() > months.max() - months.min() + 2),
        )
    )
    # After the last of a few deliveries a year, nothing is late. Before the first record, there is nothing to gain.
    late, earlier = pl.col("base_to") - pl.col("billed_to"), (pl.col("base_from") - pl.col("billed_from")).clip(0)
    is_late = pl.col("has_bills") & late.is_between(1, _MONTHS_LATE)
    shift = pl.when(is_late).then(pl.min_horizontal(late, earlier)).otherwise(0).cast(pl.Int32)
    joined = furnaces.join(last, on="furnace", how="left", maintain_order="left")
    return joined.with_columns(pl.col("base_from", "base_to") - shift).select(furnaces.columns)


def furnace_table(register: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A month in which the change is made is neither before nor after it: its records mix both furnaces."""
    start, method = pl.col("start_date"), pl.col("method")
    default_target = pl.when(method == "coke_to_biomass").then(pl.lit("biomass"))
    is_alone = pl.len().over("site_id") == 1
    furnaces = (
        register.sort("site_id", "furnace_id")
        .with_row_index("furnace")
        .with_columns(
            method=pl.when(method.is_in(["furnace_replacement", "coke_to_biomass"]))
            .then(method)
            .otherwise(pl.lit("fuel_switch")),
            share_pct=pl.coalesce("share_pct", pl.when(is_alone).then(100.0)),
            is_started=(start <= reference.as_of).fill_null(False),
            cut_off=pl.min_horizontal(month_of(start), reference.this_month).cast(pl.Int32),
            monitored_from=month_of(start) + (start.dt.day() > 1),
        )
        .with_columns(
            target_fuel=pl.coalesce("target_fuel", default_target, pl.lit(reference.settings.target_fuel, pl.String)),
            leakage_co2_t=pl.when(method == "coke_to_biomass").then("leakage_co2_t_per_year").fill_null(0.0),
            monitored_from=pl.col("monitored_from").fill_null(reference.this_month).clip(None, reference.this_month),
            **base_period(pl.col("cut_off"), method == "fuel_switch", reference),
        )
    )
    unresolved = reference.book.suppliers.filter(pl.col("problem").is_not_null()).select(
        "gas_supplier", "problem", "hint"
    )
    strangers = furnaces.join(unresolved, on="gas_supplier")
    found = gathered(
        findings(
            rows, f"no_factor.{problem}_supplier", source_column="gas_supplier", source_value=pl.col("gas_supplier")
        )
        for (problem,), rows in strangers.partition_by("problem", as_dict=True).items()
    )
    fractions = (
        findings(
            furnaces.filter(pl.col(name).is_between(0, least, closed="none")),
            "implausible_share.fraction",
            source_column=name,
            source_value=pl.col(name),
        )
        for name, least in _LEAST_PCT.items()
        if furnaces[name].count()
    )
    is_spoiled = pl.col("is_rejected") | pl.col("furnace").is_in(strangers["furnace"].implode())
    return furnaces.with_columns(is_spoiled=is_spoiled).drop("is_rejected"), gathered([found, *fractions])
