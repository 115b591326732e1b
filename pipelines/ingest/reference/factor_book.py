"""Which heating value and CO2 factor hold for a fuel at a site on a day: suppliers' values first, then the sets."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import polars as pl

from fuelswitch.factor_db.analysis.combustion import CO2_PER_CARBON
from fuelswitch.factor_db.specs import dated_by_fiscal_year, resolve_specs
from fuelswitch.factor_db.units import HEAT, factor_units_per, measure_of, size_of
from fuelswitch.schemas.inputs import FUEL_SPECS
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.months import EARLIEST, LATEST
from fuelswitch.schemas.settings import Settings

FACTOR_COLUMNS = ("unit", "hhv_gj_per_unit", "co2_t_per_unit", "factor_set", "factor_source", "is_supplied")
_ALL_SITES = ""
_KEY = ["scope", "fuel"]
_LPG_RATIO = ("site_id", "fuel", "valid_from", "valid_to", "fiscal_year", "m3_per_t")
_DAY = timedelta(days=1)


def own_set(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """A user's factor set, in the units that the store keeps."""
    measure, hhv = measure_of(pl.col("unit")), pl.col("hhv_gj_per_unit")
    unit = pl.when(measure == HEAT).then(pl.lit("MWh")).otherwise(measure)
    size = factor_units_per(pl.col("unit"), pl.col("fuel"), unit, hhv, settings.invoice_m3_to_nm3)
    co2 = pl.coalesce("co2_t_per_unit", hhv * pl.col("carbon_t_per_gj") * CO2_PER_CARBON)
    # No fuel gives 200 GJ a tonne, and blast-furnace gas, the most carbon-laden, has under 0.3 t of CO2 a GJ.
    odd = rows.filter(~(hhv / size).is_between(0.1, 200) | (co2 / hhv > 0.5))
    if odd.height:
        raise Refusal("refused.own_set", location=odd["location"][0], fuel=odd["fuel"][0])
    return rows.select(
        "fuel",
        unit=unit,
        hhv_gj_per_unit=hhv / size,
        co2_t_per_unit=co2 / size,
        source=pl.coalesce("citation", "location"),
    )


def supplier_specs(rows: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of fuel_specs.csv that give a heating value or a CO2 factor, resolved; and the findings."""
    values = [name for name in FUEL_SPECS.columns if name not in _LPG_RATIO and name != "unit"]
    rows = rows.filter(pl.col("m3_per_t").is_null() | pl.any_horizontal(pl.col(values).is_not_null(), "is_rejected"))
    specs, found = resolve_specs(
        dated_by_fiscal_year(rows, settings.fiscal_year_start_month), settings.invoice_m3_to_nm3
    )
    where = rows.select("source", "source_row", "location")
    specs = specs.join(where, on=["source", "source_row"], how="left", maintain_order="left")
    return specs.with_columns(origin=pl.concat_str("location", "equation", separator=", ", ignore_nulls=True)), found


def lpg_ratios(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The suppliers' m3 of LPG to the tonne, from the rows of fuel_specs.csv."""
    rows = rows.filter(pl.col("fuel") == "lpg", pl.col("m3_per_t").is_not_null(), ~pl.col("is_rejected"))
    return dated_by_fiscal_year(rows, settings.fiscal_year_start_month).select(
        pl.col("site_id").fill_null(_ALL_SITES).alias("scope"),
        pl.col("valid_from").fill_null(EARLIEST),
        pl.col("valid_to").fill_null(LATEST),
        "m3_per_t",
    )


@dataclass(frozen=True)
class FactorBook:
    """`timeline` covers all time for each fuel, in stretches from `first` to `last`; a value is null where none holds.

    Its `scope` is a site that has specs of its own for the fuel, else blank for all other sites.
    """

    timeline: pl.DataFrame
    suppliers: pl.DataFrame
    lpg_ratios: pl.DataFrame

    @classmethod
    def of(
        cls,
        catalog: pl.DataFrame,
        chain: pl.DataFrame,
        specs: pl.DataFrame,
        suppliers: pl.DataFrame,
        ratios: pl.DataFrame,
    ) -> Self:
        fuels = (
            catalog.select("fuel", "state", "is_biogenic", usual_unit="unit")
            .join(chain.select("fuel", pl.exclude("fuel").name.prefix("set_")), on="fuel", how="full", coalesce=True)
            .with_columns(pl.col("is_biogenic").fill_null(False))
        )
        specs = specs.with_columns(
            pl.col("site_id").fill_null(_ALL_SITES),
            pl.col("valid_from").fill_null(EARLIEST).clip(EARLIEST, LATEST),
            pl.col("valid_to").fill_null(LATEST).clip(EARLIEST, LATEST),
        )
        return cls(_with_values(_stretches(fuels, specs).join(fuels, on="fuel")), suppliers, ratios)

    def with_lpg_ratio(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add the supplier's `m3_per_t` for each row's `site_id` and `day`, if there is one. A site's own is first."""
        days = rows.select("site_id", "day").unique()
        scopes = pl.concat(days.with_columns(scope=scope) for scope in (pl.col("site_id"), pl.lit(_ALL_SITES)))
        holding = (
            scopes.join(self.lpg_ratios, on="scope", maintain_order="left_right")
            .filter(pl.col("day").is_between("valid_from", "valid_to"))
            .unique(["site_id", "day"], keep="first")
        )
        return rows.join(
            holding.select("site_id", "day", "m3_per_t"), on=["site_id", "day"], how="left", maintain_order="left"
        )

    def scoped(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """Add the `scope` that holds for each row's `site_id` and `fuel`."""
        own = self.timeline.filter(pl.col("scope") != _ALL_SITES).select(*_KEY, site_id="scope").unique()
        joined = wanted.join(own, on=["site_id", "fuel"], how="left", maintain_order="left")
        return joined.with_columns(pl.col("scope").fill_null(_ALL_SITES))

    def on_day(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """The factors for each row's `site_id`, `fuel` and `day`. For a plan, so the nearest spec fills a gap."""
        holds = pl.col("co2_t_per_unit").is_not_null() | pl.col("is_rejected")
        standing = self.timeline.filter(holds | ~holds.any().over(_KEY)).with_columns(
            first=pl.when(pl.struct(_KEY).is_first_distinct()).then(EARLIEST).otherwise("first"),
            last=(pl.col("first").shift(-1).over(_KEY) - _DAY).fill_null(LATEST),
        )
        rows = self.scoped(wanted).join(standing, on=_KEY, how="left", maintain_order="left")
        return self.for_furnaces(rows.filter(pl.col("day").is_between("first", "last"))).drop("first", "last")

    def for_furnaces(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Apply what depends on the furnace, whose `method` and `gas_supplier` each row has."""
        published = self.suppliers.select("gas_supplier", gas_co2="co2_t_per_unit", gas_source="factor_source")
        is_gas = (pl.col("fuel") == "city_gas") & pl.col("gas_source").is_not_null() & ~pl.col("has_own_co2")
        is_gas &= pl.col("co2_t_per_unit").is_not_null()
        # Methodology 012, section 9, allows no default heating value for biomass.
        is_barred = (pl.col("method") == "coke_to_biomass") & pl.col("is_biogenic") & ~pl.col("has_own_hhv")
        rows = rows.join(published, on="gas_supplier", how="left", maintain_order="left").with_columns(
            co2_t_per_unit=pl.when(is_gas).then("gas_co2").otherwise("co2_t_per_unit"),
            factor_set=pl.when(~is_gas).then("factor_set"),
            factor_source=pl.when(is_gas)
            .then(pl.format("{}; CO2: {}", "hhv_source", "gas_source"))
            .otherwise("factor_source"),
            is_supplied=pl.col("has_own_hhv") & (pl.col("has_own_co2") | is_gas),
            is_co2_supplied=pl.col("has_own_co2") | is_gas,
            is_co2_per_unit=pl.col("is_co2_per_unit") | is_gas,
        )
        values = pl.col("hhv_gj_per_unit", "co2_t_per_unit")
        return rows.with_columns(pl.when(~is_barred.fill_null(False)).then(values)).drop("gas_co2", "gas_source")


def _stretches(fuels: pl.DataFrame, specs: pl.DataFrame) -> pl.DataFrame:
    """Cut time wherever a spec starts or ends, and give each stretch the spec that holds in it, if any."""
    scopes = pl.concat(
        [fuels.select(scope=pl.lit(_ALL_SITES), fuel="fuel"), specs.select(scope="site_id", fuel="fuel")]
    )
    scopes = scopes.unique()
    specs = specs.with_row_index("order")
    reaching = pl.concat(
        [
            specs.filter(pl.col("site_id") != _ALL_SITES).with_columns(scope="site_id"),
            specs.filter(pl.col("site_id") == _ALL_SITES).join(scopes, on="fuel"),
        ]
    ).sort(pl.col("site_id") == _ALL_SITES, ~pl.col("is_rejected"), "order")
    starts = pl.concat(
        [
            scopes.with_columns(first=EARLIEST),
            reaching.select(*_KEY, first="valid_from"),
            reaching.filter(pl.col("valid_to") < LATEST).select(*_KEY, first=pl.col("valid_to") + _DAY),
        ]
    ).unique()
    holding = (
        reaching.join(starts, on=_KEY, maintain_order="left")
        .filter(pl.col("first").is_between("valid_from", "valid_to"))
        .unique([*_KEY, "first"], keep="first")
        .select(*_KEY, "first", "is_rejected", "origin", pl.col("^(unit|hhv_gj.*|co2_t_per.*)$").name.prefix("spec_"))
    )
    # A supplier who states the heating value per tonne lets the site buy its oil by the tonne.
    units = reaching.filter(pl.col("hhv_gj_per_unit").is_not_null()).group_by(_KEY).agg(own_unit=pl.col("unit").first())
    return (
        starts.join(holding, on=[*_KEY, "first"], how="left")
        .join(units, on=_KEY, how="left")
        .with_columns(pl.col("is_rejected").fill_null(False))
    )


def _with_values(stretches: pl.DataFrame) -> pl.DataFrame:
    unit = pl.coalesce("own_unit", "set_unit", "usual_unit")
    has_own_hhv = pl.col("spec_hhv_gj_per_unit").is_not_null()
    has_own_co2 = pl.col("spec_co2_t_per_unit").is_not_null() | pl.col("spec_co2_t_per_gj").is_not_null()
    set_fits, spec_fits = pl.col("set_unit") == unit, pl.col("spec_unit") == unit
    hhv = (
        pl.when(unit == "MWh")
        .then(size_of(unit))
        .when(has_own_hhv)
        .then(pl.when(spec_fits).then("spec_hhv_gj_per_unit"))
        .when(set_fits)
        .then("set_hhv_gj_per_unit")
    )
    co2 = (
        pl.when("is_biogenic")
        .then(0.0)
        .when(pl.col("spec_co2_t_per_unit").is_not_null())
        .then(pl.when(spec_fits).then("spec_co2_t_per_unit"))
        .when(has_own_co2)
        .then(hhv * pl.col("spec_co2_t_per_gj"))
        .when(has_own_hhv)
        .then(hhv * pl.col("set_co2_t_per_unit") / pl.col("set_hhv_gj_per_unit"))
        .otherwise("set_co2_t_per_unit")
    )
    is_usable = hhv.is_not_null() & co2.is_not_null() & ~pl.col("is_rejected")
    hhv_source = pl.when(has_own_hhv).then("origin").otherwise(pl.coalesce("set_factor_source", "origin"))
    return stretches.sort(*_KEY, "first").select(
        *_KEY,
        "first",
        "state",
        "is_biogenic",
        "is_rejected",
        last=(pl.col("first").shift(-1).over(_KEY) - _DAY).fill_null(LATEST),
        is_dated=pl.len().over(_KEY) > 1,
        unit=unit,
        hhv_gj_per_unit=pl.when(is_usable | (unit == "MWh")).then(hhv),
        co2_t_per_unit=pl.when(is_usable).then(co2),
        has_own_hhv=has_own_hhv,
        has_own_co2=has_own_co2,
        # A supplier's CO2 per unit that came without a heating value: a bill's heating value must not rescale it.
        is_co2_per_unit=pl.col("spec_co2_t_per_unit").is_not_null() & ~has_own_hhv,
        has_run_out=pl.col("origin").is_null() & (pl.col("origin").cum_count().over(_KEY) > 0),
        factor_set=pl.when(pl.col("origin").is_null()).then("set_factor_set"),
        hhv_source=hhv_source,
        factor_source=pl.when(has_own_hhv & ~has_own_co2 & ~pl.col("is_biogenic"))
        .then(pl.format("{}; CO2/GJ: {}", "origin", "set_factor_source"))
        .when(has_own_co2 & ~has_own_hhv & (unit != "MWh"))
        .then(pl.format("{}; CO2: {}", hhv_source, "origin"))
        .otherwise(pl.coalesce("origin", "set_factor_source")),
    )
