"""From quantities, factors and prices to a furnace's yearly figures. Options, scenarios and changes all come here."""

import polars as pl

from fuelswitch.pipelines.methods.fuel_switch import co2_t, cost, energy_gj, total_co2_t, total_cost, total_energy_gj
from fuelswitch.pipelines.methods.interface import METHODS, by_method

_KEY = ["furnace", "phase", "fuel"]


def evaluate(plans: pl.DataFrame, measured: pl.DataFrame, rates: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return a row per furnace, phase and fuel, and a row per furnace. `furnace` is any integer key.

    plans     furnace, method, status, basis, target_fuel, leakage_co2_t, lng_self_consumption_pct,
              planned_energy_saving_pct, planned_biomass_share_pct. Only the status `ok` gets a project.
    measured  furnace, phase, fuel, quantity: what the records show. Null is coke that was not recorded.
    rates     furnace, phase, fuel, unit, hhv_gj_per_unit, co2_t_per_unit, price, and whatever should travel along:
              for every measured row, and for each plan's target. A fuel that goes on keeps its baseline's rates.
              `price` is the variable price; a year's fixed charges may stand beside it as `fixed_cost`.

    The rows of fuels give that price back as `variable_price`, and their `price` has the fixed charges spread over it.
    """
    if "fixed_cost" not in rates:
        rates = rates.with_columns(fixed_cost=0.0)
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
    fuels = _with_fixed_charges(fuels).with_columns(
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


def _with_fixed_charges(fuels: pl.DataFrame) -> pl.DataFrame:
    """Spread each fuel's fixed charges over its quantity. A fuel that goes on after the change keeps its contract's."""
    fixed, quantity = pl.col("fixed_cost"), pl.col("quantity")
    is_used = (quantity != 0) & pl.col("price").is_not_null()
    fuels = fuels.with_columns(fixed_cost=pl.when(is_used).then(fixed).fill_null(0.0), variable_price="price")
    contracts = fuels.filter(pl.col("phase") == "baseline", fixed != 0).select("furnace", "fuel", kept="fixed_cost")
    if contracts.height:
        fuels = fuels.join(contracts, on=["furnace", "fuel"], how="left", maintain_order="left")
        fuels = fuels.with_columns(fixed_cost=pl.coalesce(pl.when(is_used).then("kept"), fixed)).drop("kept")
    return fuels.with_columns(pl.col("price") + pl.when(fixed != 0).then(fixed / quantity).otherwise(0.0))


def _figures(plans: pl.DataFrame, fuels: pl.DataFrame) -> pl.DataFrame:
    """Each furnace's sums over its fuels, and the differences between its phases."""
    figures = plans.select(
        "furnace", "method", "target_fuel", leakage_co2_t=pl.when(pl.col("status") == "ok").then("leakage_co2_t")
    )
    # A fuel that was not used needs no price, as long as another has one.
    is_unused = (pl.col("quantity") != 0).not_().fill_null(True)
    fuels = fuels.with_columns(due=pl.coalesce("cost", pl.when(is_unused).then(0.0)))
    for phase in ("baseline", "project"):
        sums = (
            fuels.filter(pl.col("phase") == phase)
            .set_sorted("furnace")
            .group_by("furnace")
            .agg(
                total_energy_gj(pl.col("energy_gj")),
                total_co2_t(pl.col("co2_t")),
                cost=pl.when(pl.col("cost").count() > 0).then(total_cost(pl.col("due"))),
            )
        )
        sums = sums.select("furnace", pl.exclude("furnace").name.prefix(f"{phase}_"))
        figures = figures.join(sums, on="furnace", how="left", maintain_order="left")
    target = fuels.filter(pl.col("phase") == "project").select(
        "furnace", target_fuel="fuel", project_quantity="quantity", project_unit="unit"
    )
    baseline = pl.col("baseline_co2_t")
    reduction = pl.coalesce(
        pl.when(pl.col("method") == name).then(method.yearly_reduction()) for name, method in METHODS.items()
    )
    return (
        figures.join(target, on=["furnace", "target_fuel"], how="left", maintain_order="left")
        .with_columns(
            co2_reduction_t=reduction,
            co2_reduction_pct=pl.when(baseline > 0).then(100 * reduction / baseline),
            cost_saving=pl.col("baseline_cost") - pl.col("project_cost"),
        )
        .drop("method", "target_fuel")
    )
