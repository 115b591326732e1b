"""Every furnace's options, each with what `evaluate` needs: the register's plan, the alternatives, the screening."""

from dataclasses import dataclass

import polars as pl

from fuelswitch.factor_db.tables import data_table
from fuelswitch.pipelines.analysis.decisions.economics import REDUCES
from fuelswitch.pipelines.analysis.decisions.options_file import NET_CAPEX
from fuelswitch.pipelines.analysis.tables.figures import Figures
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.pipelines.methods import evaluate, target_rates
from fuelswitch.pipelines.methods.fuel_switch import ELECTRICITY, TOOL_FACTOR_SET
from fuelswitch.pipelines.methods.interface import METHODS
from fuelswitch.pipelines.methods.rates import rates_of
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.messages import phrase
from fuelswitch.schemas.sums import total

_IDS = ["site_id", "furnace_id"]
# What is the option's own. All else is its furnace's.
_OWN = (
    *("target_fuel", "target_price", "target_price_unit", "lng_self_consumption_pct"),
    *("capex", "subsidy", "other_cost_change_per_year", "source", "source_row"),
)
_SHARED = (
    *(*_IDS, "method", "furnace_type", "has_process_co2", "efficiency_changes", "gas_supplier", "start_date"),
    *(
        "is_started",
        "is_stale",
        "end_date",
        "has_only_electricity",
        "planned_energy_saving_pct",
        "planned_biomass_share_pct",
        "currency",
    ),
)
_KIND = pl.col("kind")


@dataclass(frozen=True)
class Options:
    """Under one chain of factor sets. Here the key `furnace` numbers the options."""

    plans: pl.DataFrame
    measured: pl.DataFrame
    rates: pl.DataFrame
    findings: pl.DataFrame

    def evaluated(self, price_change_pct: dict[str, float]) -> pl.DataFrame:
        """A row per option, with its yearly figures. A change of price leaves the fixed charges as they are."""
        change = pl.col("fuel").replace_strict(price_change_pct, default=0.0, return_dtype=pl.Float64)
        rates = self.rates.with_columns(pl.col("price") * (1 + change / 100))
        fuels, figures = evaluate(self.plans, self.measured, rates)
        bought = fuels.filter(pl.col("phase") == "project").join(
            self.plans.select("furnace", "target_fuel"), on="furnace", maintain_order="left"
        )
        is_target, cost = pl.col("fuel").eq_missing(pl.col("target_fuel")), pl.col("cost_if_free")
        prices = (
            bought.with_columns(
                target_price=pl.when(is_target).then("variable_price"),
                cost_if_free=pl.when(is_target | (pl.col("quantity") == 0)).then("fixed_cost").otherwise("cost"),
            )
            .group_by("furnace")
            .agg(pl.col("target_price").max(), pl.when(cost.null_count() == 0).then(total(cost)))
        )
        return (
            self.plans.drop("target_price", "leakage_co2_t")
            .join(figures, on="furnace", maintain_order="left")
            .join(prices, on="furnace", how="left", maintain_order="left")
            .filter((_KIND != "screening") | REDUCES)
            .with_columns(net_capex=NET_CAPEX, cost_saving_if_free=pl.col("baseline_cost") - cost)
        )


def list_options(figures: Figures, alternatives: pl.DataFrame) -> Options:
    reference = figures.reference
    furnaces = figures.furnaces.filter(pl.col("status") != "closed").select(
        *(*_SHARED, *_OWN, "status", "basis"),
        has_baseline=pl.col("baseline_co2_t").is_not_null(),
        leakage_co2_t=pl.when(method="coke_to_biomass").then("leakage_co2_t_per_year").fill_null(0.0),
    )
    planned = furnaces.filter(pl.col("target_fuel").is_not_null() | (pl.col("status") == "ok"))
    planned = planned.with_columns(kind=pl.lit("plan"), option_id=pl.col("target_fuel").fill_null("plan"))
    declared = pl.concat([planned, _alternatives(alternatives, furnaces)], how="diagonal")
    screening = _screening(furnaces, figures).join(
        declared, on=[*_IDS, "target_fuel"], how="anti", maintain_order="left"
    )
    # Named before any is left out, so that an option has the same name in every scenario.
    listed = _named(pl.concat([declared, screening], how="diagonal")).with_row_index("furnace")

    others, left_out = _within_scope(listed.filter(_KIND != "plan"), reference)
    others, targets, unrated = _rated(others.with_columns(status=pl.lit("ok"), basis=pl.lit("planned")), reference)
    planned = listed.filter(kind="plan", status="ok")

    def fuels_of(options: pl.DataFrame) -> pl.DataFrame:
        return options.select("furnace", *_IDS).join(figures.fuels, on=_IDS, maintain_order="left_right")

    baselines = fuels_of(others).filter(phase="baseline").with_columns(is_measured=True)
    fuels = pl.concat([fuels_of(planned), baselines])
    return Options(
        plans=pl.concat([planned, others]).sort("furnace"),
        measured=fuels.filter("is_measured").select("furnace", "phase", "fuel", "quantity"),
        rates=pl.concat([rates_of(fuels), targets]),
        findings=gathered([left_out, unrated]),
    )


def _alternatives(rows: pl.DataFrame, furnaces: pl.DataFrame) -> pl.DataFrame:
    """The register's price holds for the register's fuel only. Its self-consumption holds for any option of LNG."""
    rows = rows.select(*_IDS, "option_id", *_OWN).join(furnaces, on=_IDS, suffix="_planned", maintain_order="left")
    inherits = (pl.col("target_fuel") == pl.col("target_fuel_planned")) & (pl.col("target_price").fill_null(0) == 0)
    return rows.with_columns(
        *(
            pl.when(inherits).then(f"{name}_planned").otherwise(name).alias(name)
            for name in ("target_price", "target_price_unit")
        ),
        pl.coalesce("lng_self_consumption_pct", "lng_self_consumption_pct_planned"),
        kind=pl.lit("alternative"),
        planned_fuel="target_fuel_planned",
    ).select(pl.exclude("^.*_planned$"))


def _screening(furnaces: pl.DataFrame, figures: Figures) -> pl.DataFrame:
    """The tool's fuels that the prices file names, for each plain switch still to be made."""
    priced = figures.reference.prices["fuel"].implode()
    fuels = data_table("printed_factors").filter(pl.col("factor_set") == TOOL_FACTOR_SET, pl.col("fuel").is_in(priced))
    burned = figures.fuels.filter(pl.col("phase") == "baseline", pl.col("quantity") != 0)
    only_fuel = burned.unique(_IDS, keep="none").select(*_IDS, target_fuel="fuel")
    return (
        furnaces.filter("has_baseline", ~pl.col("is_started"), method="fuel_switch")
        .drop(name for name in _OWN if name != "lng_self_consumption_pct")
        .join(fuels.select(target_fuel="fuel"), how="cross", maintain_order="left_right")
        .join(only_fuel, on=[*_IDS, "target_fuel"], how="anti", maintain_order="left")
        .with_columns(kind=pl.lit("screening"))
    )


def _named(rows: pl.DataFrame) -> pl.DataFrame:
    """An option without a name takes its fuel's, as `lng`, or as `lng-2` where that is taken."""
    name = pl.col("option_id")
    rows = rows.sort(name.is_null(), maintain_order=True).with_columns(name.fill_null(pl.col("target_fuel")))
    place = pl.int_range(1, pl.len() + 1).over(*_IDS, name)
    while rows.n_unique([*_IDS, "option_id"]) < rows.height:
        rows = rows.with_columns(option_id=pl.when(place > 1).then(pl.format("{}-{}", name, place)).otherwise(name))
    return rows.sort(*_IDS, name)


def _within_scope(options: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame]:
    biogenic = reference.book.timeline.filter("is_biogenic")["fuel"].unique().implode()
    obstacle = pl.coalesce(
        pl.when((pl.col("method") == name) & holds).then(phrase(key, reference.lang))
        for name, method in METHODS.items()
        for key, holds in method.obstacles().items()
    )
    # What an electric furnace saves says nothing of a fired one, and the options file has no saving of its own.
    is_other_kind = pl.col("target_fuel").is_in(ELECTRICITY) != pl.col("planned_fuel").is_in(ELECTRICITY)
    other_saving = pl.when(is_other_kind, method="furnace_replacement")
    judged = options.with_columns(target_is_biogenic=pl.col("target_fuel").is_in(biogenic)).with_columns(
        reason=pl.coalesce(obstacle, other_saving.then(phrase("decisions.other_saving", reference.lang)))
    )
    written, has_reason = judged.filter(kind="alternative"), pl.col("reason").is_not_null()
    found = [
        findings(written.filter(has_reason), "out_of_scope.option", source_value=pl.col("target_fuel")),
        findings(written.filter(~has_reason, ~pl.col("has_baseline")), "no_data.option"),
    ]
    return judged.filter(~has_reason, "has_baseline").select(options.columns), gathered(found)


def _rated(options: pl.DataFrame, reference: Reference) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The options whose target has factors; its rates; and findings, though none about fuels that nobody asked for."""
    written = options.filter(kind="alternative")
    targets, found, spoiled = target_rates(written, reference)
    targets = targets.filter(~pl.col("furnace").is_in(spoiled.implode()))
    screened, _, _ = target_rates(options.filter(kind="screening"), reference)

    price, currency = pl.col("price"), reference.settings.currency
    placed = targets.join(written.select("furnace", *_IDS, "option_id", "source", "source_row"), on="furnace")
    odd = placed.filter(~is_plausible_price(price / pl.col("hhv_gj_per_unit"), currency))
    price_findings = [
        findings(placed.filter(price.is_null()), "no_price.option", source_value=pl.col("fuel")),
        findings(odd, "implausible_price", source_value=price.round_sig_figs(4), currency=currency),
    ]
    targets = pl.concat([targets, screened.drop_nulls(["co2_t_per_unit", "price"])])
    usable = options.join(targets, on="furnace", how="semi", maintain_order="left")
    return usable, targets, gathered([found, *price_findings])
