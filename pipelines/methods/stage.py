"""The stage that applies each furnace's method: the plan, the months since the change, and the screening."""

import polars as pl

from fuelswitch.pipelines.baseline.prices import paid_prices, with_prices
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.bought import monitored_until
from fuelswitch.pipelines.methods.eligibility import screened
from fuelswitch.pipelines.methods.evaluation import evaluate
from fuelswitch.pipelines.methods.interface import is_within_boundary
from fuelswitch.pipelines.methods.monitored_use import USE
from fuelswitch.pipelines.methods.monitoring import (
    incomplete_months,
    latest_year,
    monitored_use,
    monthly_results,
)
from fuelswitch.pipelines.methods.plan_against_actual import with_plan
from fuelswitch.pipelines.methods.rates import RATE_COLUMNS, target_rates, with_planned_grid_factor, without_grid_factor
from fuelswitch.pipelines.methods.status import (
    is_among,
    stale_baselines,
    stale_findings,
    status_findings,
    with_errors,
    with_only_electricity,
    with_status,
)
from fuelswitch.pipelines.methods.year_before import with_commissioning
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import label

_MEASURED = ("furnace", "phase", "fuel", "quantity", "whole_site_quantity", "invoiced_heat_gj")


def plan_changes(batch: Batch) -> Batch:
    """Every furnace's figures as planned, from its baseline."""
    reference = batch.reference
    batch = with_commissioning(batch.advanced(furnaces=with_only_electricity(batch)))
    baseline = batch.baseline.with_columns(
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")), phase=pl.lit("baseline")
    )
    baseline = baseline.filter(~batch.of_stream("is_commissioning"))
    inside, outside = baseline.filter(is_within_boundary(batch)), baseline.filter(~is_within_boundary(batch))
    plans = with_status(inside, batch)

    targets, target_findings, spoiled = target_rates(plans.filter(pl.col("status") == "ok"), reference)
    inside = with_planned_grid_factor(inside, reference)
    unrated = without_grid_factor(inside)
    plans = with_errors(plans, pl.concat([spoiled, unrated["furnace"]]))
    sound = plans.filter(pl.col("status") != "error")
    paid = paid_prices(batch.monthly, batch.of_furnace("cut_off")).drop("furnace")
    inside, targets = inside.filter(is_among(sound)), targets.filter(is_among(sound))
    inside, price_findings = with_prices(inside.join(paid, on="stream", how="left", maintain_order="left"), reference)
    fuels, figures = evaluate(sound, inside.select(_MEASURED), pl.concat([inside.select(RATE_COLUMNS), targets]))
    stale = stale_baselines(sound, inside, batch)
    return batch.advanced(
        *(target_findings, price_findings, findings(batch.named(unrated), "no_factor.planned_grid")),
        *(_outside_boundary(outside, batch), stale_findings(stale, batch)),
        furnaces=plans.with_columns(is_stale=is_among(stale)),
        fuels=fuels,
        figures=figures,
    )


def _outside_boundary(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    used = batch.named(rows.filter(pl.col("quantity") != 0).unique(["furnace", "fuel"]))
    is_plain = pl.col("method") == "fuel_switch"
    return gathered(
        findings(used.filter(where), key, source_value=pl.col("fuel"))
        for key, where in (("outside_boundary.electricity", is_plain), ("outside_boundary", ~is_plain))
    )


def monitor_changes(batch: Batch) -> Batch:
    """The months since each change. With twelve complete ones, they replace a credit method's plan."""
    status = pl.col("status")
    needs_no_plan = (pl.col("method") != "fuel_switch") & status.is_in(["no_plan", "no_data"])
    # What a closed furnace saved while it ran is part of its history.
    was_in_scope = (status == "closed") & ~pl.col("obstacle").fill_null("").str.starts_with("out_of_scope")
    was_in_scope &= pl.col("obstacle").is_null() | (pl.col("method") != "fuel_switch")
    started = batch.furnaces.filter(
        pl.col("monitored_from") < monitored_until(batch), (status == "ok") | needs_no_plan | was_in_scope
    )
    use = USE.to_frame()
    if started.height:
        use, outside = monitored_use(started, batch)
        unknown = batch.named(use.filter(pl.col("co2_t").is_nan()).unique(["furnace", "fuel"], keep="first"))
        unknown = unknown.with_columns(since=label(pl.col("month")), month=None, source_value="fuel")
        is_grid = pl.col("fuel") == "electricity"
        # The plan has already reported the fuels that the baseline has too.
        outside = outside.join(batch.baseline.filter(pl.col("quantity") != 0), on="stream", how="anti")
        batch = batch.advanced(
            _outside_boundary(outside, batch),
            findings(unknown.filter(is_grid), "no_factor.grid"),
            findings(unknown.filter(~is_grid), "no_factor.spec"),
            furnaces=with_errors(batch.furnaces, unknown["furnace"]),
        )
        use, started = use.filter(~is_among(unknown)), started.filter(~is_among(unknown))
    months = monthly_results(started, use, batch)
    batch = batch.advanced(incomplete_months(months, batch), monitoring=with_plan(months, use, batch))
    if (year := latest_year(use, months)).height:
        batch = _on_monitored_basis(year, batch)
    sound = is_among(batch.furnaces.filter(status != "error"))
    batch = batch.advanced(fuels=batch.fuels.filter(sound), figures=batch.figures.filter(sound))
    return batch.advanced(status_findings(batch), _price_findings(batch), eligibility=screened(use, batch))


def _on_monitored_basis(year: pl.DataFrame, batch: Batch) -> Batch:
    """Each fuel takes its latest price in both phases, so that its rise passes for neither a saving nor a cost."""
    is_theirs = is_among(year)
    furnaces = batch.furnaces.with_columns(
        status=pl.when(is_theirs).then(pl.lit("ok")).otherwise("status"),
        basis=pl.when(is_theirs).then(pl.lit("monitored")).otherwise("basis"),
    )
    paid = paid_prices(batch.monthly.filter(is_theirs), pl.lit(batch.reference.this_month))
    is_target = pl.col("fuel") == batch.of_furnace("target_fuel")
    year = year.join(
        paid.with_columns(batch.of_stream("fuel")), on=["furnace", "fuel"], how="left", maintain_order="left"
    )
    year = year.with_columns(
        batch.of_furnace("site_id"),
        *(pl.when(is_target).then(batch.of_furnace(name)) for name in ("target_price", "target_price_unit")),
    )
    year, found = with_prices(year, batch.reference)
    measured = year.filter(~pl.col("is_derived")).select(_MEASURED)
    fuels, figures = evaluate(furnaces.filter(is_theirs), measured, year.select(RATE_COLUMNS))
    return batch.advanced(
        found,
        furnaces=furnaces,
        fuels=pl.concat([batch.fuels.filter(~is_theirs), fuels]).sort("furnace", "phase", "fuel"),
        figures=pl.concat([batch.figures.filter(~is_theirs), figures]),
    )


def _price_findings(batch: Batch) -> pl.DataFrame:
    price, currency = pl.col("price"), batch.reference.settings.currency
    used = batch.fuels.filter(pl.col("quantity") != 0, batch.of_furnace("status") != "closed")
    is_odd = ~is_plausible_price(pl.col("variable_price") / pl.col("hhv_gj_per_unit"), currency)
    unpriced = batch.named(used.filter(price.is_null())).with_columns(source_value="fuel")
    odd = batch.named(used.filter(is_odd).unique(["furnace", "fuel", "price"]))
    is_target = (pl.col("phase") == "project") & (pl.col("fuel") == batch.of_furnace("target_fuel"))
    return gathered(
        [
            findings(unpriced.filter(is_target), "no_price.target"),
            findings(unpriced.filter(~is_target.fill_null(False)), "no_price"),
            findings(odd, "implausible_price", source_value=price.round_sig_figs(4), currency=currency),
        ]
    )
