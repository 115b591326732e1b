"""The stage that fills the tables `options`, `abatement_curve` and `scenarios`."""

import math

import polars as pl

from fuelswitch.pipelines.analysis.decisions.economics import appraised, with_breakeven_price
from fuelswitch.pipelines.analysis.decisions.options import list_options
from fuelswitch.pipelines.analysis.decisions.options_file import check_options
from fuelswitch.pipelines.analysis.decisions.selection import TIME_LIMIT_S, Selection, select_plan
from fuelswitch.pipelines.analysis.decisions.tables import abatement_curve, scenario_row
from fuelswitch.pipelines.analysis.tables.figures import Figures
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.decisions import ABATEMENT_CURVE, OPTIONS, SCENARIOS
from fuelswitch.schemas.issues import finding, findings, gathered, no_findings
from fuelswitch.schemas.settings import Scenario

_IDS = ["site_id", "furnace_id"]


def decide(results: Results, scenarios: dict[str, Scenario], figures: list[Figures], written: pl.DataFrame) -> Results:
    """`figures` has the base's first, then those of each other chain of factor sets. `written` is the options file."""
    base = figures[0]
    file = check_options(written, base.furnaces)
    options, curves, rows, found = [], [], [], [file.findings]
    for chain in figures:
        listed = list_options(chain, file.alternatives)
        found += [listed.findings, _lost_furnaces(base, chain)]
        for name, scenario in scenarios.items():
            if scenario.factor_sets != chain.reference.settings.factor_sets:
                continue
            priced = file.with_site_costs(listed.evaluated(scenario.price_change_pct))
            selection = select_plan(with_breakeven_price(appraised(priced, scenario), scenario), scenario)
            options.append(selection.options.with_columns(scenario=pl.lit(name)))
            curves.append(abatement_curve(options[-1]))
            rows.append(scenario_row(scenario, selection).with_columns(scenario=pl.lit(name)))
            found.append(_shortfall(name, scenario, selection))
    # Each chain finds the same faults in the options, and the plain run may have found one in a price.
    new = gathered(found).unique(maintain_order=True)
    new = new.join(results.findings, on=new.columns, how="anti", nulls_equal=True, maintain_order="left")
    summary = pl.concat(rows, how="vertical_relaxed").with_columns(currency=pl.lit(results.settings.currency))
    return (
        (results.with_findings(new) if new.height else results)
        .with_table(pl.concat(options), OPTIONS)
        .with_table(pl.concat(curves), ABATEMENT_CURVE)
        .with_table(summary, SCENARIOS)
    )


def _lost_furnaces(base: Figures, other: Figures) -> pl.DataFrame:
    """A furnace that drops out of a scenario would make its totals look smaller for the wrong reason."""
    is_error = pl.col("status") == "error"
    lost = other.furnaces.filter(is_error).join(base.furnaces.filter(is_error), on=_IDS, how="anti")
    return findings(lost.select(_IDS), "no_factor.scenario", sets=", ".join(other.reference.settings.factor_sets))


def _shortfall(name: str, scenario: Scenario, selection: Selection) -> pl.DataFrame:
    if selection.outcome == "time_limit":
        if selection.gap_pct is None:
            return finding("solver_limit.no_gap", scenario=name, seconds=f"{TIME_LIMIT_S:g}")
        return finding("solver_limit", scenario=name, seconds=f"{TIME_LIMIT_S:g}", gap=f"{selection.gap_pct:.2g}")
    if selection.outcome != "unreachable":
        return no_findings()
    return finding(
        "unreachable_target" if scenario.budget is None else "unreachable_target.budget",
        scenario=name,
        target=f"{scenario.reduction_target_t:,.10g}",
        # Rounded down, so that it can be copied as the next target.
        most=f"{math.floor(selection.reachable_reduction_t or 0):,}",
    )
