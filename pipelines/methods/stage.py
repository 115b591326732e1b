"""The stage that applies each furnace's method: the plan, the months since the change, and the screening."""

import polars as pl

from fuelswitch.pipelines.baseline.prices import paid_prices, with_prices
from fuelswitch.pipelines.checks.plausibility import is_plausible_price
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.methods.eligibility import screened
from fuelswitch.pipelines.methods.evaluation import evaluate
from fuelswitch.pipelines.methods.interface import METHODS, by_method
from fuelswitch.pipelines.methods.monitoring import USE, incomplete_months, latest_year, monitored_months, monitored_use
from fuelswitch.pipelines.methods.rates import RATE_COLUMNS, target_rates, with_planned_grid_factor, without_grid_factor
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.months import label

_MEASURED = ("furnace", "phase", "fuel", "quantity", "whole_site_quantity", "invoiced_heat_gj")


def _among(furnaces: pl.DataFrame | pl.Series) -> pl.Expr:
    keys = furnaces["furnace"] if isinstance(furnaces, pl.DataFrame) else furnaces
    return pl.col("furnace").is_in(keys.implode())


def plan_changes(batch: Batch) -> Batch:
    """Every furnace's figures as planned, from its baseline."""
    reference = batch.reference
    baseline = batch.baseline.with_columns(
        *(batch.of_furnace(name) for name in ("site_id", "method", "gas_supplier")), phase=pl.lit("baseline")
    )
    parts = list(by_method(baseline))
    inside = pl.concat([baseline.clear(), *(rows.filter(method.covers()) for method, rows in parts)])
    outside = pl.concat([baseline.clear(), *(rows.filter(~method.covers()) for method, rows in parts)])
    plans = _with_status(batch.furnaces, inside, batch)

    targets, target_findings, spoiled = target_rates(plans.filter(pl.col("status") == "ok"), reference)
    inside = with_planned_grid_factor(inside, reference)
    unrated = without_grid_factor(inside)
    plans = _spoiling(plans, pl.concat([spoiled, unrated["furnace"]]))
    sound = plans.filter(pl.col("status") != "error")
    paid = paid_prices(batch.monthly, batch.of_furnace("cut_off")).drop("furnace")
    inside, targets = inside.filter(_among(sound)), targets.filter(_among(sound))
    inside, price_findings = with_prices(inside.join(paid, on="stream", how="left", maintain_order="left"), reference)
    fuels, figures = evaluate(sound, inside.select(_MEASURED), pl.concat([inside.select(RATE_COLUMNS), targets]))
    found = [target_findings, price_findings, findings(batch.named(unrated), "no_factor.planned_grid")]
    return batch.advanced(*found, _outside_boundary(outside, batch), furnaces=plans, fuels=fuels, figures=figures)


def _with_status(furnaces: pl.DataFrame, baseline: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add `status`, and the message key that explains it as `obstacle`."""
    timeline = batch.reference.book.timeline
    biogenic = timeline.filter("is_biogenic")["fuel"].unique()
    obstacle = pl.coalesce(
        pl.when((pl.col("method") == name) & holds).then(pl.lit(key))
        for name, method in METHODS.items()
        for key, holds in method.obstacles().items()
    )
    no_data = pl.when(pl.col("method") == "fuel_switch").then(pl.lit("no_data")).otherwise(pl.lit("no_data.before"))
    furnaces = furnaces.with_columns(target_is_biogenic=pl.col("target_fuel").is_in(biogenic.implode()))
    furnaces = furnaces.with_columns(obstacle=obstacle).with_columns(
        obstacle=pl.when(_among(baseline) | pl.col("obstacle").str.starts_with("out_of_scope"))
        .then("obstacle")
        .otherwise(no_data)
    )
    status = pl.col("obstacle").str.extract(r"^(\w+)").fill_null("ok")
    return _spoiling(
        furnaces.with_columns(status=status, basis=pl.lit("planned")), furnaces.filter("is_spoiled")["furnace"]
    )


def _spoiling(furnaces: pl.DataFrame, keys: pl.Series) -> pl.DataFrame:
    return furnaces.with_columns(status=pl.when(_among(keys)).then(pl.lit("error")).otherwise("status"))


def _outside_boundary(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    used = rows.filter(pl.col("quantity") != 0).unique(["furnace", "fuel"])
    return findings(batch.named(used), "outside_boundary", source_value=pl.col("fuel"))


def monitor_changes(batch: Batch) -> Batch:
    """The months since each change. With twelve complete ones, they replace a credit method's plan."""
    status = pl.col("status")
    needs_no_plan = (pl.col("method") != "fuel_switch") & status.is_in(["no_plan", "no_data"])
    started = batch.furnaces.filter(
        pl.col("monitored_from") < batch.reference.this_month, (status == "ok") | needs_no_plan
    )
    use = USE.to_frame()
    if started.height:
        use, outside = monitored_use(started, batch)
        unknown = batch.named(use.filter(pl.col("co2_t").is_nan()).unique(["furnace", "fuel"], keep="first"))
        unknown = unknown.with_columns(since=label(pl.col("month")), month=None, source_value="fuel")
        is_grid = pl.col("fuel") == "electricity"
        batch = batch.advanced(
            _outside_boundary(outside, batch),
            findings(unknown.filter(is_grid), "no_factor.grid"),
            findings(unknown.filter(~is_grid), "no_factor.spec"),
            furnaces=_spoiling(batch.furnaces, unknown["furnace"]),
        )
        use, started = use.filter(~_among(unknown)), started.filter(~_among(unknown))
    months = monitored_months(started, use, batch)
    planned = batch.figures.select("furnace", planned_reduction_t=pl.col("co2_reduction_t") / 12)
    batch = batch.advanced(
        incomplete_months(months, batch),
        monitoring=months.join(planned, on="furnace", how="left", maintain_order="left"),
    )
    if (year := latest_year(use, months)).height:
        batch = _on_monitored_basis(year, batch)
    sound = _among(batch.furnaces.filter(status != "error"))
    batch = batch.advanced(fuels=batch.fuels.filter(sound), figures=batch.figures.filter(sound))
    return batch.advanced(_status_findings(batch), _price_findings(batch), eligibility=screened(use, batch))


def _on_monitored_basis(year: pl.DataFrame, batch: Batch) -> Batch:
    """Each fuel takes its latest price in both phases, so that its rise passes for neither a saving nor a cost."""
    is_theirs = _among(year)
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


def _status_findings(batch: Batch) -> pl.DataFrame:
    held_back = batch.furnaces.filter(~pl.col("status").is_in(["ok", "error"]))
    return gathered(findings(rows, key) for (key,), rows in held_back.partition_by("obstacle", as_dict=True).items())


def _price_findings(batch: Batch) -> pl.DataFrame:
    price, currency = pl.col("price"), batch.reference.settings.currency
    used = batch.fuels.filter(pl.col("quantity") != 0)
    is_odd = ~is_plausible_price(price / pl.col("hhv_gj_per_unit"), currency)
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
