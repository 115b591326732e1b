"""From quantities, factors and prices to a furnace's yearly figures. Options, scenarios and changes all come here."""

import polars as pl

from fuelswitch.pipelines.methods.fuel_switch import co2_t, cost, energy_gj
from fuelswitch.pipelines.methods.interface import by_method
from fuelswitch.schemas.sums import total, total_if_all

_KEY = ["furnace", "phase", "fuel"]


def co2_reduction_t(baseline_co2_t: pl.Expr, project_co2_t: pl.Expr, leakage_co2_t: pl.Expr) -> pl.Expr:
    """The Ministry's tool, eq. 14; EN-S-003, eq. 1; methodology 012, eq. 5. Only the last knows leakage."""
    return baseline_co2_t - (project_co2_t + leakage_co2_t)


def evaluate(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return a row per furnace, phase and fuel, and a row per furnace. `furnace` is any integer key.

    plans     furnace, method, status, basis, target_fuel, leakage_co2_t, lng_self_consumption_pct,
              planned_energy_saving_pct, planned_biomass_share_pct. Only the status `ok` gets a project.
    measured  furnace, phase, fuel, quantity: what the records show. Null is coke that was not recorded.
    rates     furnace, phase, fuel, unit, hhv_gj_per_unit, co2_t_per_unit, price, and whatever should travel along:
              for every measured row, and for each plan's target. A fuel that goes on keeps its baseline's rates.
    """
    rated = measured.join(rates, on=_KEY, how="left", validate="1:1", maintain_order="left")
    derived = [
        method.yearly_quantities(those, rated.join(those, on="furnace", how="semi", maintain_order="left"), rates)
        for method, those in by_method(plans.filter(pl.col("status") == "ok"))
    ]
    derived_rows = pl.concat([measured.select(*_KEY, "quantity").clear(), *derived])
    unrated = derived_rows.join(rates, on=_KEY, how="anti").select(_KEY)
    kept_on = unrated.join(rates.filter(pl.col("phase") == "baseline").drop("phase"), on=["furnace", "fuel"])
    rates = pl.concat([rates, kept_on.select(rates.columns)])
    fuels = pl.concat(
        [
            rated.with_columns(is_measured=True),
            derived_rows.join(rates, on=_KEY, how="left", maintain_order="left").with_columns(is_measured=False),
        ],
        how="diagonal",
    ).sort(_KEY)
    unrecorded = measured.filter(pl.col("quantity").is_null())["furnace"]
    is_partial = pl.col("furnace").is_in(unrecorded.implode())
    quantity = pl.col("quantity").fill_null(0.0)
    fuels = fuels.with_columns(
        energy_gj=pl.when(quantity != 0).then(energy_gj(quantity, pl.col("hhv_gj_per_unit"))).otherwise(0.0),
        co2_t=pl.when(quantity != 0).then(co2_t(quantity, pl.col("co2_t_per_unit"))).otherwise(0.0),
        cost=cost(quantity, pl.col("price")),
    )
    figures = _figures(plans, fuels)
    # Unrecorded coke cancels out of the reduction (methodology 012, eq. 6), but leaves both totals unknown.
    totals = pl.col("^(baseline|project)_(energy_gj|co2_t|cost)$", "cost_saving", "co2_reduction_pct")
    is_known = pl.col("quantity").is_not_null() & (pl.col("is_measured") | ~is_partial)
    return (
        fuels.with_columns(pl.when(is_known).then(pl.col("quantity", "energy_gj", "co2_t", "cost"))),
        figures.with_columns(pl.when(~is_partial).then(totals)),
    )


def _figures(plans: pl.DataFrame, fuels: pl.DataFrame) -> pl.DataFrame:
    """The Ministry's tool, eq. 3, 6 and 9: sums over the fuels. A fuel that was not used needs no price."""
    figures = plans.select(
        "furnace", "target_fuel", leakage_co2_t=pl.when(pl.col("status") == "ok").then("leakage_co2_t")
    )
    fuels = fuels.with_columns(lacks_price=pl.col("cost").is_null() & (pl.col("quantity") != 0))
    for phase in ("baseline", "project"):
        sums = (
            fuels.filter(pl.col("phase") == phase)
            .set_sorted("furnace")
            .group_by("furnace")
            .agg(
                total_if_all(pl.col("energy_gj")),
                total_if_all(pl.col("co2_t")),
                cost=pl.when(~pl.col("lacks_price").any() & (pl.col("cost").count() > 0)).then(total(pl.col("cost"))),
            )
        )
        sums = sums.select("furnace", pl.exclude("furnace").name.prefix(f"{phase}_"))
        figures = figures.join(sums, on="furnace", how="left", maintain_order="left")
    target = fuels.filter(pl.col("phase") == "project").select(
        "furnace", target_fuel="fuel", project_quantity="quantity", project_unit="unit"
    )
    baseline = pl.col("baseline_co2_t")
    reduction = co2_reduction_t(baseline, pl.col("project_co2_t"), pl.col("leakage_co2_t"))
    return (
        figures.join(target, on=["furnace", "target_fuel"], how="left", maintain_order="left")
        .with_columns(
            co2_reduction_t=reduction,
            co2_reduction_pct=pl.when(baseline > 0).then(100 * reduction / baseline),
            cost_saving=pl.col("baseline_cost") - pl.col("project_cost"),
        )
        .drop("target_fuel")
    )
