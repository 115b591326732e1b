"""CO2 factors of electricity under J-Credit EN-S-003 ver. 2.0: the grid's (section 6) and own generators' (Annex A)."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from fuelswitch.factor_db.units import factor_units_per, size_of
from fuelswitch.pipelines.ingest.reference.factor_book import FactorBook
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import days_between, first_day, fiscal_year, last_day, month_number
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.sums import total, total_if_all

KWH_PER_MWH = 1000
TAKES_GRID_FACTOR = (pl.col("method") == "furnace_replacement") & (pl.col("fuel") == "electricity")
# Section 6 and Annex A allow no default values for these fuels.
LACKS_SUPPLIER_VALUES = ((pl.col("state") == "solid") | (pl.col("fuel") == "city_gas")) & ~pl.col("is_supplied")
_GENERATOR_YEARS = pl.Schema({"site_id": pl.String(), "fiscal_year": pl.Int32(), "unsupplied": pl.List(pl.String)})
# Wide enough for any generator, however its fuel was apportioned, but not for L typed as kL or MWh as kWh.
_EFFICIENCY_PCT = (1, 1000)


def blended_factor(marginal: pl.Expr, all_source: pl.Expr, f: pl.Expr) -> pl.Expr:
    """The CO2 factor of grid electricity, in t/kWh. A factor that has no weight may be unknown.

        CEF_electricity,t = C_mo × (1 − f(t)) + C_a(t) × f(t)

    C_mo    marginal    the factor of the marginal power stations [t/kWh]
    C_a(t)  all_source  the factor of all power stations [t/kWh]
    f(t)    f           from `transition` [0 to 1]

    Source: EN-S-003 ver. 2.0, section 6, table 2.
    """
    return pl.when(f == 0).then(marginal).when(f == 1).then(all_source).otherwise(marginal * (1 - f) + all_source * f)


def transition(month: pl.Expr, start_date: pl.Expr) -> pl.Expr:
    """The weight of the all-source factor in a month, from 0 to 1. Where a step falls in the month, its mean by days.

        f(t) = 0 for t < 1,  0.5 for 1 ≤ t < 2.5,  1 for 2.5 ≤ t

    t  the time from `start_date` to each day of `month` [years]

    Source: EN-S-003 ver. 2.0, section 6, table 2.
    """
    days = days_between(first_day(month), last_day(month))
    after = [days_between(start_date.dt.offset_by(step), last_day(month)) / days for step in ("12mo", "30mo")]
    return (after[0].clip(0, 1) + after[1].clip(0, 1)) / 2


def generated_factor(fuel_co2_t: pl.Expr, generated_kwh: pl.Expr) -> pl.Expr:
    """The CO2 factor of a site's own generators, in t/kWh.

        CEF_electricity,t = F_gene × HV_gene × CEF_gene ÷ EL_gene

    F_gene × HV_gene × CEF_gene  fuel_co2_t     the CO2 of all the generators' fuels [t/year]
    EL_gene                      generated_kwh  what they generated [kWh/year]

    Source: EN-S-003 ver. 2.0, Annex A, eq. a-1.
    """
    return pl.when(generated_kwh > 0).then(fuel_co2_t / generated_kwh)


@dataclass(frozen=True)
class GridFactors:
    factors: pl.DataFrame
    average_t_per_mwh: float
    average_source: str
    as_of: date
    fiscal_year_start_month: int

    def _latest(self, column: str, rows: pl.DataFrame, year: pl.Expr) -> pl.DataFrame:
        """`column` and its location for each row: of `year`, else of the latest year before. Null if that is faulty."""
        known = self.factors.filter(pl.col(column).is_not_null() | pl.col("is_rejected")).sort("fiscal_year")
        values = known.select("fiscal_year", "location", value=pl.when(~pl.col("is_rejected")).then(column))
        years = rows.with_columns(fiscal_year=year.cast(pl.Int32)).select("fiscal_year")
        found = years.unique().sort("fiscal_year").join_asof(values, on="fiscal_year")
        return years.join(found, on="fiscal_year", how="left", maintain_order="left")

    def apply(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Replace `co2_t_per_unit` and `factor_source` in rows of a replaced furnace's grid electricity.

        Rows have `month`, `start_date`, `use_all_source_factor`, `has_own_co2` and `is_monitored`. A month that is not
        monitored takes the all-source factor, else the national average; a monitored one gets no such stand-in,
        since the marginal factor is higher and the saving would be overstated. `is_supplied` says that a retailer's
        factor stood in for the scheme's.
        """
        this_year = fiscal_year(pl.lit(month_number(self.as_of)), self.fiscal_year_start_month)
        year = fiscal_year(pl.col("month"), self.fiscal_year_start_month)
        marginal = self._latest("marginal_t_per_kwh", rows, this_year)
        all_source = self._latest("all_source_t_per_kwh", rows, pl.min_horizontal(year, this_year))
        is_blended = pl.col("is_monitored") & ~pl.col("use_all_source_factor").fill_null(False)
        f, scheme = pl.col("f"), pl.col("scheme")
        source = pl.concat_str(
            pl.when(f < 1).then(pl.format("marginal factor, {}", pl.lit(marginal["location"]))),
            pl.when(f > 0).then(pl.format("all-source factor, {}", pl.lit(all_source["location"]))),
            separator="; ",
            ignore_nulls=True,
        )

        def chosen(name: str, of_scheme: pl.Expr, average: float | str) -> pl.Expr:
            is_unlisted = ~pl.col("is_monitored") & pl.lit(all_source["location"].is_null())
            own_or_average = pl.when("has_own_co2").then(name).when(is_unlisted).then(pl.lit(average))
            return pl.when(scheme.is_not_null()).then(of_scheme).otherwise(own_or_average).alias(name)

        return (
            rows.with_columns(
                f=pl.when(is_blended).then(transition(pl.col("month"), pl.col("start_date"))).otherwise(1)
            )
            .with_columns(
                scheme=blended_factor(pl.lit(marginal["value"]), pl.lit(all_source["value"]), f) * KWH_PER_MWH
            )
            .with_columns(
                chosen("co2_t_per_unit", scheme, self.average_t_per_mwh),
                chosen("factor_source", source, self.average_source),
                factor_set=pl.lit(None, pl.String),
                is_supplied=scheme.is_null() & pl.col("has_own_co2"),
            )
        )


def generator_specs(
    generators: pl.DataFrame, book: FactorBook, settings: Settings
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The factor of each site's `self_generated_electricity`, as specs that hold until the next year that is given.

    Then a row for each site and `fiscal_year` given, with the fuels that lack their supplier's values as `unsupplied`;
    and the findings.
    """
    if generators.is_empty():
        return pl.DataFrame(), _GENERATOR_YEARS.to_frame(), gathered([])
    start = pl.col("fiscal_year") * 12 + settings.fiscal_year_start_month - 1
    blank = pl.lit(None, pl.String)
    wanted = generators.rename({"unit": "input_unit"}).with_columns(
        day=first_day(start + 6), method=blank, gas_supplier=blank, is_faulty="is_rejected"
    )
    rows = book.on_day(wanted.filter(pl.col("fuel").is_not_null()).drop("is_rejected"))
    size = factor_units_per(
        pl.col("input_unit"), pl.col("fuel"), pl.col("unit"), pl.col("hhv_gj_per_unit"), settings.invoice_m3_to_nm3
    )
    rows = rows.with_columns(
        co2_t=pl.when(~pl.col("is_faulty")).then(pl.col("quantity") * size * pl.col("co2_t_per_unit"))
    )
    unconverted = rows.filter(~pl.col("is_faulty"), pl.col("co2_t").is_null())
    rows = pl.concat([rows, wanted.filter(pl.col("fuel").is_null())], how="diagonal")
    factor = generated_factor(total_if_all(pl.col("co2_t")), total(pl.col("generated_kwh"))) * KWH_PER_MWH
    heat_gj = total_if_all(pl.col("quantity") * size * pl.col("hhv_gj_per_unit"))
    years = rows.group_by("site_id", "fiscal_year").agg(
        pl.col("source", "source_row").first(),
        co2_t_per_unit=factor,
        efficiency=(100 * total(pl.col("generated_kwh")) * size_of(pl.lit("kWh")) / heat_gj).round_sig_figs(2),
        origin=pl.col("location").first(),
        unsupplied=pl.col("fuel").filter(LACKS_SUPPLIER_VALUES, pl.col("quantity") != 0),
    )
    is_slip = pl.col("co2_t_per_unit").is_not_null() & ~pl.col("efficiency").is_between(*_EFFICIENCY_PCT)
    shown = pl.when(pl.col("efficiency").is_finite()).then(pl.col("efficiency").cast(pl.String)).otherwise(pl.lit("∞"))
    slips = findings(years.filter(is_slip), "bad_number.generator", source_column="generated_kwh", efficiency=shown)
    years = years.with_columns(pl.when(~is_slip).then("co2_t_per_unit"))
    specs = years.sort("site_id", "fiscal_year").select(
        "site_id",
        "co2_t_per_unit",
        fuel=pl.lit("self_generated_electricity"),
        unit=pl.lit("MWh"),
        valid_from=first_day(start),
        valid_to=last_day(start - 1).shift(-1).over("site_id"),
        is_rejected=pl.col("co2_t_per_unit").is_null(),
        origin=pl.format("{}, EN-S-003 eq. a-1", "origin"),
    )
    unknown = findings(unconverted, "no_factor.generator", source_column="fuel", source_value=pl.col("fuel"))
    return specs, years.select(_GENERATOR_YEARS.names()).cast(_GENERATOR_YEARS), gathered([unknown, slips])
