"""The furnaces of a batch, each with its method, its target and its periods in use."""

import polars as pl

from fuelswitch.pipelines.checks.base_periods import base_period
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.inputs import FURNACES
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import month_of

# The id of a furnace that stands for a site whose purchases name none.
WHOLE_SITE = "whole_site"
# Percentages that are never truly under these, unless typed as fractions.
_LEAST_PCT = {"planned_energy_saving_pct": 1, "planned_biomass_share_pct": 1, "lng_self_consumption_pct": 0.1}


def implied_register(accounts: pl.DataFrame) -> pl.DataFrame:
    """Without a register, each site and furnace in the purchases is a furnace."""
    pairs = accounts.filter(pl.col("site_id").is_not_null()).select("site_id", "furnace_id").unique()
    named = pairs.filter(pl.col("furnace_id").is_not_null())
    unnamed = pairs.join(named, on="site_id", how="anti").with_columns(furnace_id=pl.lit(WHOLE_SITE))
    place = pl.DataFrame(schema={"source": pl.UInt32, "source_row": pl.UInt32})
    return pl.concat([empty(FURNACES), place, named, unnamed], how="diagonal").with_columns(is_rejected=False)


def furnace_table(register: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The numbered furnaces, and the findings. The month of a mid-month change is neither before nor after it."""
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
            cut_off=pl.min_horizontal(month_of(start), month_of(pl.col("end_date")) + 1, reference.this_month).cast(
                pl.Int32
            ),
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
    unknown = furnaces.join(unresolved, on="gas_supplier")
    found = gathered(
        findings(
            rows, f"no_factor.{problem}_supplier", source_column="gas_supplier", source_value=pl.col("gas_supplier")
        )
        for (problem,), rows in unknown.partition_by("problem", as_dict=True).items()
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
    is_spoiled = pl.col("is_rejected") | pl.col("furnace").is_in(unknown["furnace"].implode())
    return furnaces.with_columns(is_spoiled=is_spoiled).drop("is_rejected"), gathered([found, *fractions])
