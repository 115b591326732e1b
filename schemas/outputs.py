"""Contracts of the published tables. docs/outputs.md is generated from them."""

from pandera.polars import Check

from fuelswitch.schemas.closing import COVERAGE, EMISSIONS, PROGRESS, RESTATEMENTS
from fuelswitch.schemas.contract import FINITE, column, count_columns, figure_columns, table
from fuelswitch.schemas.decisions import ABATEMENT_CURVE, OPTIONS, SCENARIOS
from fuelswitch.schemas.inputs import FATE, METHODS, TIME_FORM
from fuelswitch.schemas.issues import ERRORS, WARNINGS
from fuelswitch.schemas.star import CALENDAR, FUEL_TYPES
from fuelswitch.schemas.use import STEPS

STATUSES = ("ok", "out_of_scope", "no_data", "no_plan", "closed", "error")
CAUSES = ("quantity", "plan", "factor", "price", "added", "removed")
MEASURES = ("baseline_co2_t", "co2_reduction_t", "cost_saving")

_AS_OF = {"as_of": column("date", "The date that the run was made for.", required=True)}
_SITE = {**_AS_OF, "site_id": column("id", "The site.", required=True)}
_FURNACE = {**_SITE, "furnace_id": column("id", "The furnace.", required=True)}
_FURNACE_KEY = ("site_id", "furnace_id")
_METHOD = column("choice", "`fuel_switch`, `furnace_replacement` or `coke_to_biomass`.", Check.isin(METHODS))
_FUEL = column("fuel", "The fuel's id.", required=True)
_UNIT = column("unit", "`kL`, `t`, `thousand Nm3` or `MWh`.")
_MONTH = column("month", "The month, as its first day.", required=True)
_SOURCE = {
    "source_file": column("text", "The file, relative to the portfolio folder."),
    "source_sheet": column("text", "The sheet, for a workbook."),
    "source_row": column("integer", "The row, as a spreadsheet numbers it."),
    "source_column": column("text", "The column's header, as written."),
}


_YEARLY = {
    **figure_columns(
        baseline_energy_gj="Gross heat a year before the change.",
        baseline_co2_t="CO2 a year before the change.",
        baseline_cost="Fuel cost a year before the change.",
        baseline_crude_oil_kl="The baseline's crude-oil equivalent, with grid electricity at 8.64 GJ per MWh.",
        project_energy_gj="Gross heat a year after the change.",
        project_co2_t="CO2 a year after the change.",
        project_cost="Fuel cost a year after the change.",
        project_crude_oil_kl="The crude-oil equivalent after the change.",
        leakage_co2_t="CO2 a year caused outside the furnace.",
        co2_reduction_t="Baseline less project less leakage, a year. Negative if CO2 rises.",
        co2_reduction_pct="The reduction as a share of the baseline.",
        co2_reduction_low_t="Lower end of the 95% range that the factors' spread gives. No metering error is included.",
        co2_reduction_high_t="Upper end of that range.",
        cost_saving="Baseline cost less project cost, a year. Negative if cost rises.",
    ),
    "currency": column("text", "The currency of every cost and price.", required=True),
    "last_record_month": column("month", "The latest month with a purchase record, up to `as_of`."),
}
_TOTALS = {
    **count_columns(
        furnace_count="All furnaces.",
        ok_count="Furnaces with status `ok`: those that the energy and CO2 totals cover.",
        costed_count="Those of them that have both costs: the cost totals cover only these.",
        baseline_count="Furnaces that have a baseline, whatever their status.",
        started_count="`ok` furnaces whose change has started.",
        error_count="Furnaces with status `error`.",
    ),
    **_YEARLY,
    **figure_columns(
        all_baseline_energy_gj="Baseline heat of every furnace that has a baseline.",
        all_baseline_co2_t="Baseline CO2 of every furnace that has a baseline.",
        all_baseline_crude_oil_kl="Crude-oil equivalent of every furnace that has a baseline.",
        started_reduction_t="The part of the reduction that comes from changes already started.",
    ),
}

FURNACES = table(
    "furnaces",
    "A row per furnace, with its yearly figures before and after the change.",
    {
        **_FURNACE,
        "site_name": column("text", "From the register."),
        "business_unit": column("text", "From the register."),
        "furnace_type": column("text", "From the register."),
        "method": _METHOD,
        "status": column(
            "choice",
            "`ok`, `out_of_scope`, `no_data`, `no_plan`, `closed` or `error`.",
            Check.isin(STATUSES),
            required=True,
        ),
        "status_reason": column("text", "Why the status is not `ok`, and what to do."),
        "within_tool_scope": column("flag", "The Ministry's tool covers this furnace and gives the same figures."),
        "basis": column("choice", "`planned`, or `monitored` for twelve months of actual records."),
        "base_start": column("date", "The first day of the base period, or of the year before the change."),
        "base_end": column("date", "Its last day."),
        "base_years": column("integer", "How many of its years count. 3 for ready averages."),
        "counted_years": column("text", "The first month of each counted year, as in `2023-04, 2024-04`."),
        "months_covered": column("integer", "Months of the counted years that have a record."),
        "start_date": column("date", "The first day after the change."),
        "end_date": column("date", "The furnace's last day, if it is closed or will be."),
        "is_started": column("flag", "`start_date` is not after `as_of`.", required=True),
        "target_fuel": column("fuel", "The fuel after the change."),
        **figure_columns(project_quantity="The target fuel to buy a year, in `project_unit`."),
        "project_unit": _UNIT,
        **_YEARLY,
        "passes_screening": column("flag", "Every condition of the credit methodology passes. No certification."),
        **figure_columns(
            share_pct="The share of whole-site purchases that the furnace takes.",
            lng_self_consumption_pct="From the register.",
            planned_energy_saving_pct="From the register.",
            planned_biomass_share_pct="From the register.",
            production_before="For a replaced furnace: its output in `intensity_months` (EN-S-003, eq. 6 and 8).",
        ),
        "intensity_months": column("text", "The months before the change whose fuel and output give the intensity."),
    },
    key=_FURNACE_KEY,
)

FUELS = table(
    "fuels",
    "A row per furnace, phase and fuel: the yearly quantity with its factor and price.",
    {
        **_FURNACE,
        "phase": column("choice", "`baseline` or `project`.", Check.isin(("baseline", "project")), required=True),
        "fuel": _FUEL,
        **figure_columns(quantity="Fuel a year, in `unit`."),
        "unit": _UNIT,
        "is_measured": column("flag", "The quantity comes from records, not from the method's heat balance."),
        **figure_columns(
            whole_site_quantity="The part of `quantity` that is a share of whole-site purchases.",
            invoiced_heat_gj="The heat of the part that was invoiced in GJ, MMBtu or the like.",
            hhv_gj_per_unit="Gross heating value, weighted by what was bought.",
            co2_t_per_unit="CO2 factor, weighted by what was bought.",
        ),
        "factor_source": column("text", "The factor set and table, or the file and row, that the factors come from."),
        **figure_columns(
            price="Price per `unit`, without consumption tax, and with `fixed_cost` spread over the quantity.",
            variable_price="The part of `price` that each further unit costs.",
            fixed_cost="A year's fixed charges. Those of a fuel that goes on after the change stay.",
        ),
        "price_source": column("text", "`target_price`, the prices file, or the months of purchases."),
        **figure_columns(energy_gj="Quantity times heating value.", co2_t="Quantity times CO2 factor."),
        **figure_columns(cost="Quantity times price."),
    },
    key=(*_FURNACE_KEY, "phase", "fuel"),
)

MONTHLY = table(
    "monthly",
    "A row per furnace, month and fuel, over all dated purchases. Furnaces with an error are left out.",
    {
        **_FURNACE,
        "month": _MONTH,
        "fuel": _FUEL,
        "fiscal_year": column("fiscal_year", "Named for the year in which it starts.", required=True),
        **figure_columns(quantity="Fuel, in `unit`."),
        "unit": _UNIT,
        **figure_columns(
            energy_gj="Gross heat.", co2_t="CO2.", amount="What was paid. Blank unless all of the fuel has an amount."
        ),
    },
    key=(*_FURNACE_KEY, "month", "fuel"),
)

SITES = table(
    "sites",
    "A row per site: the sums of its `ok` furnaces, and how many they cover.",
    {**_SITE, "site_name": column("text", "From the register."), **_TOTALS},
    key=("site_id",),
)

PORTFOLIO = table(
    "portfolio",
    "One row: the sums of all `ok` furnaces, and how many they cover.",
    {**_AS_OF, "name": column("text", "The portfolio's name."), **count_columns(site_count="All sites."), **_TOTALS},
)

ISSUES = table(
    "issues",
    "A row per finding, errors first.",
    {
        **_AS_OF,
        "severity": column("choice", "`error` or `warning`.", Check.isin(("error", "warning")), required=True),
        "code": column("choice", "The kind of finding.", Check.isin([*ERRORS, *WARNINGS]), required=True),
        **_SOURCE,
        "source_value": column("text", "The value at fault."),
        "site_id": column("id", "The site, if known."),
        "furnace_id": column("id", "The furnace, if known."),
        "month": column("month", "The month that it concerns, if one."),
        "message": column("text", "What is wrong and what to do.", required=True),
        "accepted": column("flag", "Signed off in the `accepted` file.", required=True),
        "accepted_reason": column("text", "The reason given there."),
    },
    unlinked=("furnace_key", "month"),
)

_EFFECTS = {
    "performance_effect_t": "The part of the reduction less its plan that remains at the same output and factors.",
    "production_effect_t": "The part that comes from more or less output than the plan's.",
    "factor_effect_t": "The part that comes from other CO2 factors than the plan's.",
}

MONITORING = table(
    "monitoring",
    "A row per furnace and whole month after its change: what was really saved.",
    {
        **_FURNACE,
        "month": _MONTH,
        "method": _METHOD,
        "is_complete": column("flag", "The month has all its records. If not, it shows no reduction.", required=True),
        **figure_columns(
            production="Output, for a replaced furnace, in `production_unit`.",
        ),
        "production_unit": column("text", "As in the production file."),
        **figure_columns(
            grid_t_per_kwh="The grid factor applied, for a replaced furnace that uses or used electricity.",
            marginal_t_per_kwh="The marginal factor that went into it.",
            all_source_t_per_kwh="The all-source factor that went into it.",
            all_source_weight="The all-source factor's weight in it, from 0 to 1: f(t) of EN-S-003.",
            baseline_energy_gj="Heat that the furnace would have used without the change.",
            baseline_co2_t="CO2 without the change.",
            project_energy_gj="Heat bought.",
            project_co2_t="CO2 of what was bought.",
            leakage_co2_t="A twelfth of the yearly leakage.",
            co2_reduction_t="Baseline less project less leakage.",
            planned_reduction_t="A twelfth of the plan's yearly reduction.",
            **_EFFECTS,
            cumulative_reduction_t="The running total over the complete months.",
            cumulative_planned_t="The plan's running total over the same months.",
        ),
        "carried_loads": column(
            "text", "Loads that count here since their own month is not complete, as `lng 2025-07`."
        ),
        "in_yearly_figures": column(
            "flag", "One of the twelve months that a `monitored` furnace shows.", required=True
        ),
        "passes_screening": column("flag", "Every condition passes. No certification.", required=True),
    },
    key=(*_FURNACE_KEY, "month"),
)

MONITORING_YEARLY = table(
    "monitoring_yearly",
    "A row per furnace and fiscal year after its change: the sums of its complete months in `monitoring`.",
    {
        **_FURNACE,
        "fiscal_year": column("fiscal_year", "Named for the year in which it starts.", required=True),
        "method": _METHOD,
        **count_columns(
            months_monitored="The year's whole months since the change, so far.",
            months_covered="Those of them that have all their records. The sums cover only these.",
        ),
        **figure_columns(production="Output, for a replaced furnace, in `production_unit`."),
        "production_unit": column("text", "As in the production file."),
        **figure_columns(
            baseline_energy_gj="Heat that the furnace would have used without the change.",
            baseline_co2_t="CO2 without the change.",
            project_energy_gj="Heat bought.",
            project_co2_t="CO2 of what was bought.",
            leakage_co2_t="The leakage of the covered months.",
            co2_reduction_t="Baseline less project less leakage: the figure for an application.",
            planned_reduction_t="The plan's reduction for as many months.",
            **_EFFECTS,
        ),
        "passes_screening": column("flag", "Every condition passes. No certification.", required=True),
    },
    key=(*_FURNACE_KEY, "fiscal_year"),
)

INTENSITIES = table(
    "intensities",
    "A row per replaced furnace and old fuel: its use per unit of production (EN-S-003, eq. 6 and 8).",
    {
        **_FURNACE,
        "fuel": _FUEL,
        **figure_columns(
            recorded_quantity="The bills of the furnace's `intensity_months`, or all the loads of the year before.",
            share="The share of that which counts: 1, or for loads the share of their months that are among those.",
            quantity="Their product: the fuel used before the change, in `unit`.",
        ),
        "unit": _UNIT,
        **figure_columns(
            energy_gj="Its gross heat.", co2_t="Its CO2.", production_before="The output of those months."
        ),
        "production_unit": column("text", "As in the production file."),
        **figure_columns(intensity="GJ of fuel, or MWh of electricity, per unit of production."),
    },
    key=(*_FURNACE_KEY, "fuel"),
)

ELIGIBILITY = table(
    "eligibility",
    "A row per furnace and condition of its credit methodology.",
    {
        **_FURNACE,
        "method": _METHOD,
        "criterion": column("id", "The condition.", required=True),
        "result": column(
            "choice", "`pass`, `fail` or `unknown`.", Check.isin(("pass", "fail", "unknown")), required=True
        ),
        "evidence": column("text", "The condition and the figures behind the result.", required=True),
        "fill_in": column("text", "For `unknown`: the column or file that would settle it."),
        "documents": column("text", "What an applicant has to prepare for this condition."),
    },
    key=(*_FURNACE_KEY, "criterion"),
)

CHANGES = table(
    "changes",
    "A row per furnace, measure and cause: why a figure moved since the last earlier month's run.",
    {
        **_FURNACE,
        "measure": column(
            "choice", "`baseline_co2_t`, `co2_reduction_t` or `cost_saving`.", Check.isin(MEASURES), required=True
        ),
        "cause": column(
            "choice", "`quantity`, `plan`, `factor`, `price`, `added` or `removed`.", Check.isin(CAUSES), required=True
        ),
        "delta": column("number", "The part of the furnace's difference that this cause explains.", FINITE),
        "portfolio_delta": column(
            "number", "Its effect on the portfolio's total, which covers only the `ok` furnaces.", FINITE
        ),
        "previous_as_of": column("date", "The `as_of` of the run compared with.", required=True),
    },
    key=(*_FURNACE_KEY, "measure", "cause"),
    unlinked=("furnace_key",),
)

RECORDS = table(
    "records",
    "A row per purchase record read, with where it stood and what became of it. Parquet only.",
    {
        **_AS_OF,
        **_SOURCE,
        "fate": column(
            "choice",
            "`used`, `outside_period` (it still shows in `monthly`, and may set a price), `repeated`, `subtotal`, "
            "`ignored` or `rejected`.",
            Check.isin(FATE.categories.to_list()),
            required=True,
        ),
        "site_id": column("id", "The site."),
        "furnace_id": column("id", "The furnace as written. Blank: the whole site."),
        "fuel": column("fuel", "The fuel's id."),
        "time_form": column(
            "choice",
            "`period`, `date`, `month`, `fiscal_year` or `average`.",
            Check.isin(TIME_FORM.categories.to_list()),
        ),
        "period_start": column("date", "The first day that it covers. For a reading, the day after the one before."),
        "period_end": column("date", "Its last day."),
        "input_quantity": column("number", "The quantity as written."),
        "input_unit": column("unit", "The unit of that, and of the row's readings and stocks."),
        "meter_pressure_kpa": column("number", "As written."),
        "charge_type": column("text", "As written."),
        "estimated": column("flag", "As written."),
        "submeter_of": column("id", "As written."),
        **figure_columns(
            meter_reading="As written.",
            previous_reading="The row's own, or the reading of the row before.",
            meter_multiplier="The row's own, or the last one given for its meter.",
            opening_stock="The row's own, or the closing stock of the row before.",
            closing_stock="The row's own, or the opening stock of the row after.",
            used_quantity="As written.",
        ),
        "step": column(
            "choice",
            "Blank if the row counts as written. " + " ".join(f"`{name}`: {text}." for name, text in STEPS.items()),
            Check.isin(list(STEPS)),
        ),
        "related_file": column("text", "The file of the reading before, or of the row that this repeats or cancels."),
        "related_sheet": column("text", "That row's sheet."),
        "related_row": column("integer", "That row's number."),
        "quantity": column("number", "The use in `unit`; invoiced heat at its own heating value, or that of `as_of`."),
        "unit": _UNIT,
        "hhv_gj_per_unit": column("number", "The row's own heating value per `unit`, if it was used."),
        "unit_price": column("number", "The price as read, without consumption tax, in `amount_currency`."),
        "price_unit": column("unit", "What `unit_price` is per. Blank: `input_unit`."),
        "tax_rate_pct": column("number", "The rate of the consumption tax that was taken off. Blank if none was."),
        "input_amount": column("number", "The amount as read, without consumption tax, in `amount_currency`."),
        "amount_currency": column("id", "Blank: the portfolio's."),
        **figure_columns(
            exchange_rate="The portfolio's currency per unit of `amount_currency`.",
            amount="What was paid, without consumption tax. For a sub-meter, its part of the site's bill.",
            fixed_amount="The part of `amount` that does not grow with quantity.",
            priced_quantity="What the rest of `amount` paid for, in `unit`. For a tank, the receipts.",
        ),
        "invoice_id": column("id", "As written."),
        "meter_id": column("id", "As written."),
    },
)

# Every table that a run publishes, also when it is empty. `records` is a format of its own.
TABLES = (
    *(FURNACES, FUELS, MONTHLY, SITES, PORTFOLIO, ISSUES, MONITORING, MONITORING_YEARLY, ELIGIBILITY, CHANGES),
    INTENSITIES,
    *(OPTIONS, ABATEMENT_CURVE, SCENARIOS),
    *(COVERAGE, RESTATEMENTS, EMISSIONS, PROGRESS),
    *(CALENDAR, FUEL_TYPES),
)
