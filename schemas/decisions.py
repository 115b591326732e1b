"""Contracts of the tables that compare options. They are empty unless the portfolio gives something to decide on."""

from pandera.polars import Check

from fuelswitch.schemas.contract import column, count_columns, figure_columns, table

BASE_SCENARIO = "base"
OPTION_KINDS = ("plan", "alternative", "screening")
EXCLUSIONS = ("started", "closing", "stale_baseline", "unknown_capex", "unknown_site_capex", "no_reduction", "no_npv")
GOALS = ("none", "budget", "target", "target_within_budget")
OUTCOMES = ("no_goal", "optimal", "time_limit", "unreachable")


_AS_OF = {"as_of": column("date", "The date that the run was made for.", required=True)}
_SCENARIO = {"scenario": column("id", "`base` for the plain run, or a name under `[scenarios]`.", required=True)}
_FURNACE = {
    "site_id": column("id", "The site.", required=True),
    "furnace_id": column("id", "The furnace.", required=True),
}
_OPTION = {
    "option_id": column("id", "The option's name, unique within its furnace. By default the fuel.", required=True),
    "target_fuel": column("fuel", "The fuel after the change."),
}
_CURRENCY = {"currency": column("text", "The currency of every cost and price.", required=True)}
_SITE_CAPEX = figure_columns(
    site_net_capex="What the site pays once if any of its furnaces takes this fuel: 0 if nothing, blank if unknown. "
    "It is in none of this row's other figures. Do not add it up."
)

OPTIONS = table(
    "options",
    "A row per furnace, scenario and option. A furnace's options exclude each other, so add up only the `selected`.",
    {
        **_AS_OF,
        **_FURNACE,
        **_SCENARIO,
        **_OPTION,
        "kind": column(
            "choice",
            "`plan` from the register, `alternative` from the options file, or `screening`: another priced fuel of "
            "the Ministry's tool that lowers CO2.",
            Check.isin(OPTION_KINDS),
            required=True,
        ),
        **figure_columns(project_quantity="The target fuel to buy a year, in `project_unit`."),
        "project_unit": column("unit", "`kL`, `t`, `thousand Nm3` or `MWh`."),
        **figure_columns(
            target_price="The target fuel's price per `project_unit` in this scenario, without fixed charges.",
            baseline_co2_t="CO2 a year before the change.",
            project_co2_t="CO2 a year after the change.",
            co2_reduction_t="Baseline less project less leakage, a year. Negative if CO2 rises.",
            baseline_cost="Fuel cost a year before the change.",
            project_cost="Fuel cost a year after the change.",
            cost_saving="Baseline cost less project cost, a year. Negative if cost rises.",
            other_cost_change_per_year="Rise in maintenance and the like.",
            yearly_benefit="`cost_saving` less the other costs, plus the carbon price times the reduction.",
            capex="The investment. Blank is unknown, not free.",
            subsidy="The part of `capex` that others pay.",
            net_capex="`capex` less `subsidy`.",
            payback_years="`net_capex` over `yearly_benefit`, undiscounted. Blank unless the benefit is positive.",
            cash_payback_years="The payback on cash alone, without the carbon price.",
            npv="Net present value: the discounted benefits over the horizon, less `net_capex`.",
            abatement_cost_per_t="Yearly cost of the capital less the yearly saving, per tonne reduced, without the "
            "carbon price. Negative if the change pays for itself. Blank unless CO2 falls.",
            breakeven_price="The `target_price` at which `npv` is 0. Negative if even free fuel would not pay.",
        ),
        **_SITE_CAPEX,
        **_CURRENCY,
        "selected": column("flag", "The option is in the scenario's best plan.", required=True),
        "excluded_because": column(
            "choice",
            "Why it cannot be selected: `started`, `closing` (it has an `end_date`), `stale_baseline`, "
            "`unknown_capex`, `unknown_site_capex`, `no_reduction`, or `no_npv` when there is a reduction target and "
            "a price is missing.",
            Check.isin(EXCLUSIONS),
        ),
    },
    key=("site_id", "furnace_id", "scenario", "option_id"),
)

ABATEMENT_CURVE = table(
    "abatement_curve",
    "A bar per scenario and furnace not yet started, cheapest first: its selected option, else its cheapest a tonne.",
    {
        **_AS_OF,
        **_SCENARIO,
        "rank": column("integer", "The bar's place, from 1.", Check.ge(1), required=True),
        **_FURNACE,
        **_OPTION,
        **figure_columns(
            abatement_cost_per_t="The bar's height.",
            co2_reduction_t="The bar's width, a year.",
            reduction_from_t="The bar's left edge: the reductions of the bars before it.",
            cumulative_reduction_t="The bar's right edge.",
            net_capex="`capex` less `subsidy`.",
        ),
        **_SITE_CAPEX,
        **_CURRENCY,
        "selected": column("flag", "The option is in the scenario's best plan.", required=True),
    },
    key=("scenario", "rank"),
)

SCENARIOS = table(
    "scenarios",
    "A row per scenario: its assumptions, the register's plans under them, and the best plan. "
    "The best plan's figures are blank where there is no goal.",
    {
        **_AS_OF,
        **_SCENARIO,
        **figure_columns(discount_rate_pct="The discount rate."),
        "horizon_years": column("integer", "The years of benefit that count.", required=True),
        **figure_columns(
            carbon_price_per_t="What a tonne of CO2 avoided is worth.",
            budget="The most net capex that the plan may take.",
            reduction_target_t="The yearly reduction to reach, by changes not yet started.",
        ),
        "factor_sets": column("text", "The factor sets, in order.", required=True),
        "price_changes": column("text", "The changes of price, as in `heavy_oil_a +10%, lng -5%`."),
        **count_columns(
            register_count="Furnaces with status `ok`, started or not.",
            register_costed_count="Those of them that have both costs.",
        ),
        **figure_columns(
            register_reduction_t="The yearly reduction of their plans in the register. In `base`, the portfolio's.",
            register_cost_saving="The yearly saving of those that have both costs.",
        ),
        "goal": column(
            "choice",
            "`budget`: the largest reduction within it. `target`: the best NPV that reaches it. "
            "`target_within_budget`: the best NPV that does both. `none`: nothing is selected.",
            Check.isin(GOALS),
            required=True,
        ),
        "outcome": column(
            "choice",
            "`optimal`; `time_limit` for the best plan found in time; `unreachable` if no plan meets the target, "
            "and nothing is selected; or `no_goal`.",
            Check.isin(OUTCOMES),
            required=True,
        ),
        **figure_columns(gap_pct="The solver has proved that no plan is better by more than this."),
        **count_columns(
            candidate_count="Furnaces with an option that can be selected.",
            selected_count="Furnaces in the best plan.",
        ),
        **figure_columns(
            co2_reduction_t="The best plan's yearly reduction.",
            cost_saving="Its yearly saving on fuel. Blank, like the figures built on it, if a price is missing.",
            net_capex="Its capex less subsidies, with the sites' costs.",
            site_net_capex="The part of `net_capex` that sites pay once.",
            payback_years="Its payback, with the sites' costs.",
            cash_payback_years="Its payback on cash alone, without the carbon price.",
            npv="Its net present value, with the sites' costs.",
            abatement_cost_per_t="Its cost per tonne, with the sites' costs.",
            reachable_reduction_t="With a target: the largest reduction that can be had, within the budget if any.",
        ),
        **_CURRENCY,
    },
    key=("scenario",),
)
