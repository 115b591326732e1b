"""Contracts of the tables in a portfolio folder, as they are once their cells have been parsed."""

import polars as pl
from pandera.polars import Check

from fuelswitch.schemas.contract import column, table

UNITS = (
    *("L", "kL", "gal", "UK gal", "bbl"),
    *("kg", "t", "short ton", "lb"),
    *("m3", "thousand m3", "Nm3", "thousand Nm3", "Sm3", "thousand Sm3", "m3_satp", "thousand m3_satp"),
    *("scf", "ccf", "mcf", "kscf", "MMcf"),
    *("MJ", "GJ", "TJ", "kWh", "MWh", "GWh", "Gcal", "kBtu", "therm", "Dth", "MMBtu"),
)
METHODS = ("fuel_switch", "furnace_replacement", "coke_to_biomass")
TIME_FORM = pl.Enum(["period", "date", "month", "fiscal_year", "average"])
FATE = pl.Enum(["used", "outside_period", "repeated", "subtotal", "ignored", "rejected"])

# Far beyond any real figure, and small enough that no product of two of them overflows.
_HUGE = 1e15
_SIGNED = Check.in_range(-_HUGE, _HUGE)
_NOT_NEGATIVE = Check.in_range(0, _HUGE)
_POSITIVE = Check.in_range(0, _HUGE, include_min=False)
_PERCENT = Check.in_range(0, 100)

_SITE = column("id", "The site.", required=True)
_ANY_SITE = column("id", "The site. Blank: all sites.")
_FUEL = column("fuel", "A fuel's id or any usual name.", required=True)
_TIME = {
    "date": column("date", "The day of the delivery or record."),
    "period_start": column("date", "The first day of the billing period."),
    "period_end": column("date", "The last day of the billing period."),
    "month": column("month", "The month."),
    "fiscal_year": column("fiscal_year", "The fiscal year, named for the year in which it starts."),
}
_PLAN = {
    "target_price": column("money", "The target fuel's price.", _NOT_NEGATIVE),
    "target_price_unit": column("price_unit", "What `target_price` is in, such as `千円/t`."),
    "lng_self_consumption_pct": column("number", "LNG burned by the vaporiser, on top of the furnace's.", _PERCENT),
    "capex": column("money", "The investment. Blank is unknown, not free.", _NOT_NEGATIVE),
    "subsidy": column("money", "The part of `capex` that others pay.", _NOT_NEGATIVE),
    "other_cost_change_per_year": column("money", "Rise in maintenance and the like; negative for a fall.", _SIGNED),
}

# Millions of rows repeat a few words, so those columns are categorical.
PURCHASES = table(
    "purchases",
    "Fuel bought or metered. A file without any time column holds 3-year averages.",
    {
        "site_id": column("id", "The site. Without this column, the file's name.", required=True, dtype=pl.Categorical),
        "furnace_id": column("id", "The furnace. Blank: a purchase of the whole site.", dtype=pl.Categorical),
        "fuel": column("fuel", "A fuel's id or any usual name.", required=True, dtype=pl.Categorical),
        "quantity": column("number", "Negative for a return. Blank, with no unit, for a fixed charge.", _SIGNED),
        "unit": column("unit", "The unit of `quantity`.", dtype=pl.Categorical),
        **_TIME,
        "amount": column("money", "What was paid, without consumption tax.", _SIGNED),
        "unit_price": column("money", "The price, for rows without an `amount`.", _SIGNED),
        "price_unit": column("price_unit", "What `unit_price` is in, such as `円/L`.", dtype=pl.Categorical),
        "invoice_id": column("id", "Tells equal purchases apart, and reveals a correction."),
        "meter_id": column("id", "Tells apart the bills of several meters."),
        "meter_pressure_kpa": column(
            "number", "Gauge pressure of an uncorrected medium-pressure gas meter.", Check.in_range(0, 10_000)
        ),
        "charge_type": column("text", "What a line of a bill is for, such as 従量料金.", dtype=pl.Categorical),
        "fixed_amount": column("money", "The part of `amount` that does not grow with quantity.", _SIGNED),
        "tax_rate_pct": column("number", "The rate of the tax that the row's money includes.", _PERCENT),
        "amount_currency": column(
            "id", "The currency of the row's money. Blank: the portfolio's.", dtype=pl.Categorical
        ),
        "estimated": column("flag", "The meter was not read for this bill."),
        "meter_reading": column("number", "The meter's reading on `date`, in place of a quantity.", _NOT_NEGATIVE),
        "previous_reading": column("number", "The reading before.", _NOT_NEGATIVE),
        "meter_multiplier": column("number", "What one step of the meter is in `unit`.", _POSITIVE),
        "submeter_of": column("id", "The `meter_id` of the site's bill that includes this row's fuel."),
        "opening_stock": column("number", "The stock at the start, in `unit`.", _NOT_NEGATIVE),
        "closing_stock": column("number", "The stock at the end, in `unit`.", _NOT_NEGATIVE),
        "used_quantity": column("number", "What was burned, where `quantity` is what was bought.", _SIGNED),
        "heating_value": column(
            "number", "The gross heating value on the bill, in GJ per `heating_value_unit`.", _POSITIVE
        ),
        "heating_value_unit": column(
            "unit", "What `heating_value` is per. Blank: the row's unit.", dtype=pl.Categorical
        ),
        "gas_group": column("id", "City gas: `12A` or `13A`, if the fuel's name does not say.", dtype=pl.Categorical),
        "carbon_content": column("number", "Carbon in the row's fuel, as the file states it.", _NOT_NEGATIVE),
        "molecular_weight": column("number", "Of a gas, for its `carbon_content`.", _POSITIVE),
    },
)

FURNACES = table(
    "furnaces",
    "The register. Without it, each site and furnace in the purchases is a furnace.",
    {
        "site_id": _SITE,
        "furnace_id": column("id", "The furnace, unique within its site.", required=True),
        "site_name": column("text", "The site's name, for reports."),
        "business_unit": column("text", "Any grouping, for dashboards."),
        "furnace_type": column("choice", "Such as `heating`, `melting` or `cupola`; decides what is in scope."),
        "method": column("choice", "Blank: `fuel_switch`.", Check.isin(METHODS)),
        "target_fuel": column("fuel", "The fuel after the change. Blank: the portfolio's `target_fuel`."),
        **_PLAN,
        "efficiency_changes": column("flag", "The change alters the furnace's thermal efficiency."),
        "has_process_co2": column("flag", "Process CO2 has to be counted."),
        "share_pct": column("number", "The furnace's share of whole-site purchases.", _NOT_NEGATIVE),
        "start_date": column("date", "The first day after the change."),
        "end_date": column("date", "The last day of a furnace that is closed."),
        "first_service_date": column("date", "The first day of a newly built furnace, which owes no earlier records."),
        "site_language": column("text", "The language of messages to the site: `en` or `ja`."),
        "site_contact": column("text", "Whom messages to the site are addressed to."),
        "site_delay_days": column(
            "number", "How many days the site usually takes to send a record. Blank: 35.", Check.in_range(0, 730)
        ),
        "gas_supplier": column("text", "The city gas supplier, whose published factor is then used."),
        "planned_energy_saving_pct": column(
            "number", "Replacement: the energy that the new furnace saves.", Check.in_range(-100, 99)
        ),
        "use_all_source_factor": column("flag", "Replacement: use the all-source grid factor from the start."),
        "intensity_is_stable": column("flag", "Replacement: samples show that energy intensity varies little."),
        "has_gas_pipeline": column("flag", "Replacement: a city gas pipeline reaches the site."),
        "old_install_date": column("date", "Replacement: when the old furnace was installed."),
        "old_usable": column("flag", "Replacement: the old furnace could have gone on."),
        "statutory_life_years": column("number", "Replacement: the old furnace's statutory useful life.", _POSITIVE),
        "same_capability": column("flag", "Replacement: the old furnace could make what the new one makes."),
        "old_capacity": column("number", "Replacement: the old furnace's capacity, in any unit.", _POSITIVE),
        "new_capacity": column("number", "Replacement: the new furnace's capacity, in the same unit.", _POSITIVE),
        "usage_unchanged": column("flag", "Replacement: it can be shown that the furnace is used as before."),
        "heat_source_only": column("flag", "Replacement: only a boiler or other heat source is replaced."),
        "planned_biomass_share_pct": column("number", "Biomass: the share of the coke's heat to replace.", _PERCENT),
        "leakage_co2_t_per_year": column("number", "Biomass: CO2 caused outside the furnace.", _NOT_NEGATIVE),
        "can_burn_biomass": column("flag", "Biomass: the furnace can take biomass in place of coke."),
        "coke_would_continue": column("flag", "Biomass: without the project, coke would still be used."),
        "additionality_payback_years": column("number", "Biomass: the payback that counts as too long.", _POSITIVE),
    },
    key=("site_id", "furnace_id"),
)

PRICES = table(
    "prices",
    "Prices that come before those worked out from the purchases.",
    {
        "site_id": _ANY_SITE,
        "fuel": _FUEL,
        "price": column("money", "Without consumption tax.", _NOT_NEGATIVE),
        "price_unit": column("price_unit", "What `price` is in, such as `円/kg`."),
    },
    key=("site_id", "fuel"),
)

FUEL_SPECS = table(
    "fuel_specs",
    "A supplier's or a laboratory's values, which come before the factor sets.",
    {
        "site_id": _ANY_SITE,
        "fuel": _FUEL,
        "valid_from": column("date", "The first day of purchases it applies to. Blank: always."),
        "valid_to": column("date", "The last day of purchases it applies to. Blank: still valid."),
        "fiscal_year": column("fiscal_year", "The year of purchases it applies to, in place of the two dates."),
        "unit": column("unit", "The unit that the values are per."),
        "hhv_gj_per_unit": column("number", "Gross heating value.", _POSITIVE),
        "hhv_basis": column(
            "choice",
            "The state that the values per unit are for. Blank: `wet`, as bought. The others need `water_pct`.",
            Check.isin(("wet", "dry", "air_dried", "dry_ash_free")),
        ),
        "co2_t_per_unit": column("number", "CO2 factor.", _NOT_NEGATIVE),
        "carbon_t_per_gj": column("number", "Carbon factor, on the gross heating value.", _NOT_NEGATIVE),
        "m3_per_t": column("number", "LPG: the supplier's m3 of gas to the tonne.", _POSITIVE),
        "composition": column("text", "A gas in mol%, as in `CH4=89.6 C2H6=5.62 C3H8=3.43 C4H10=1.35`."),
        "density_g_cm3": column("number", "Density of an oil at 15 °C.", _POSITIVE),
        "sulfur_pct": column("number", "Sulfur, by mass.", _PERCENT),
        "ash_pct": column("number", "Ash, by mass.", _PERCENT),
        "water_pct": column("number", "All water, by mass of the fuel as bought.", _PERCENT),
        "inherent_water_pct": column("number", "Water left in the air-dried sample, by mass.", _PERCENT),
        "carbon_pct": column("number", "Fixed carbon in air-dried coal, by mass.", _PERCENT),
        "volatile_pct": column("number", "Volatile matter in air-dried coal, by mass.", _PERCENT),
        "carbon_hydrogen_ratio": column("number", "Carbon over hydrogen, by mass.", _POSITIVE),
        "equation": column("text", "An estimating equation other than the default, by name."),
        "coke_share_pct": column("number", "Blast-furnace gas: coke's share of the heat of coke and coal.", _PERCENT),
        "lot": column("id", "Rows with one name here are samples of one fuel, and give their mean."),
        "blend_pct": column("number", "The row's share of its `lot`, which is then a blend.", _PERCENT),
    },
)

OWN_FACTORS = table(
    "own factor set",
    "A factor set of the user's own: a file in the portfolio folder, named in `factor_sets`.",
    {
        "fuel": column("fuel", "A known fuel, or the name of a new one.", required=True),
        "unit": column("unit", "The unit that the values are per.", required=True),
        "hhv_gj_per_unit": column("number", "Gross heating value.", _POSITIVE, required=True),
        "co2_t_per_unit": column("number", "CO2 factor.", _NOT_NEGATIVE),
        "carbon_t_per_gj": column("number", "Carbon factor, in place of `co2_t_per_unit`.", _NOT_NEGATIVE),
        "citation": column("text", "Where the values come from. The header may also be `source`."),
    },
    key=("fuel",),
)

PRODUCTION = table(
    "production",
    "What a replaced furnace produced, before and after.",
    {
        "site_id": _SITE,
        "furnace_id": column("id", "The furnace.", required=True),
        **_TIME,
        "quantity": column("number", "The output.", _NOT_NEGATIVE, required=True),
        "unit": column("id", "Any unit, the same before and after."),
    },
)

# No grid emits 2 kg per kWh, so a larger figure is in kg, not t.
_GRID_FACTOR = Check.in_range(0, 0.002, include_min=False)
GRID_FACTORS = table(
    "grid_factors",
    "The credit scheme's CO2 factors of grid electricity.",
    {
        "fiscal_year": column("fiscal_year", "The fiscal year.", required=True),
        "marginal_t_per_kwh": column("number", "The marginal factor, such as 0.00065.", _GRID_FACTOR),
        "all_source_t_per_kwh": column("number", "The all-source factor, such as 0.00043.", _GRID_FACTOR),
    },
    key=("fiscal_year",),
)

GENERATORS = table(
    "generators",
    "A site's own generators, for the factor of `self_generated_electricity`. The rows of a year add up.",
    {
        "site_id": _SITE,
        "fiscal_year": column("fiscal_year", "The fiscal year.", required=True),
        "fuel": _FUEL,
        "quantity": column("number", "Fuel burned.", _NOT_NEGATIVE, required=True),
        "unit": column("unit", "The unit of `quantity`.", required=True),
        "generated_kwh": column("number", "Electricity generated from it.", _NOT_NEGATIVE),
    },
)

OPTIONS = table(
    "options",
    "Alternatives to the register's plan.",
    {
        "site_id": _SITE,
        "furnace_id": column("id", "The furnace. Blank: a cost that the site pays once if it takes the fuel."),
        "option_id": column("id", "A name for the option. Blank: the fuel."),
        "target_fuel": column("fuel", "The fuel after the change.", required=True),
        **_PLAN,
    },
)

TARGETS = table(
    "targets",
    "The most that the furnaces should emit in a fiscal year, bought electricity included.",
    {
        "site_id": column("id", "The site. Blank: all sites together."),
        "fiscal_year": column("fiscal_year", "The fiscal year, named for the year in which it starts.", required=True),
        "co2_t": column("number", "The emissions to stay within; not a reduction.", _NOT_NEGATIVE, required=True),
    },
    key=("site_id", "fiscal_year"),
)

ACCEPTED = table(
    "accepted",
    "Warnings and unit slips that have been looked into and signed off.",
    {
        "code": column("id", "The issue's code.", required=True),
        "site_id": _ANY_SITE,
        "furnace_id": column("id", "The furnace. Blank: all of the site."),
        "month": column("month", "The issue's month. Blank: any."),
        "reason": column("text", "Why it is in order.", required=True),
    },
)

# The tables beside the purchases, each read from the file of its name.
SIDE_TABLES = (FURNACES, PRICES, FUEL_SPECS, PRODUCTION, GRID_FACTORS, GENERATORS, OPTIONS, TARGETS, ACCEPTED)
