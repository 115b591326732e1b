"""Contracts of the tables that ship in `factor_db/data`. Each is checked when it is loaded."""

import pandera.polars as pa
from pandera.polars import Check

from fuelswitch.schemas.contract import column, table

FACTOR_UNITS = ("kL", "t", "thousand Nm3", "MWh")
MATERIALS = ("coal", "crude_oil", "oil_product", "gas")
OIL_DUMMIES = ("DMGP", "DMGR", "DMJK", "DMJG", "DMKE", "DMFA", "DMFC")
RESULTS = ("D", "GCV_V", "GCV_W", "CEF_G", "NCV_V", "NCV_W", "CEF_N")
NOTES = ("dry", "bracketed_zero", "case_by_case", "substitute", "spread_of_lng")

_POSITIVE = Check.gt(0)
# No fuel holds 0.1 t of carbon per GJ, so a figure in gC/MJ cannot slip in.
_CARBON = Check.in_range(0, 0.1)


def _text(meaning: str) -> pa.Column:
    return column("text", meaning, required=True)


def _figure(meaning: str, check: Check = _POSITIVE) -> pa.Column:
    return column("number", meaning, check)


_FUEL = _text("The fuel's id.")
_CITATION = {"document": _text("A row of `documents`."), "place": _text("The table or article in that document.")}

FUELS = table(
    "fuels",
    "Every fuel that has an id.",
    {
        "fuel": column("text", "The id.", Check.str_matches(r"^[a-z][a-z0-9_]*$"), required=True),
        "name_en": _text("English name."),
        "name_ja": _text("Japanese name."),
        "state": column("choice", "As bought.", Check.isin(("solid", "liquid", "gas", "electricity")), required=True),
        "unit": column(
            "unit", "Its usual factor unit. A set may use another.", Check.isin(FACTOR_UNITS), required=True
        ),
        "is_biogenic": column("flag", "Its CO2 counts as zero.", required=True),
        "material": column("choice", "Which estimates from analysis fit it.", Check.isin(MATERIALS)),
        "dummy": column("choice", "Its dummy variable in the equations for oil products.", Check.isin(OIL_DUMMIES)),
    },
    key=("fuel",),
)

FUEL_NAMES = table(
    "fuel_names",
    "Other names that people write for a fuel.",
    {"name": _text("The name."), "fuel": _FUEL},
    key=("name",),
)

DOCUMENTS = table(
    "documents",
    "Where the figures come from.",
    {
        "document": _text("The id."),
        "citation": _text("The short form that results carry."),
        "publisher": _text("The publisher."),
        "title": _text("Title and edition."),
        "url": column("text", "Where it is published."),
        "obtained": _text("The copy that the figures were taken from."),
    },
    key=("document",),
)

SETS = table(
    "sets",
    "The built-in factor sets.",
    {"factor_set": _text("The name."), "document": _text("Its main document.")},
    key=("factor_set",),
)

PRINTED_FACTORS = table(
    "printed_factors",
    "The rows of the built-in sets, in their documents' units. A set's file has only the columns that it needs.",
    {
        "factor_set": _text("The set, which is the file's name."),
        "fuel": _FUEL,
        "also_serves": column("text", "Further fuel ids that take this row, separated by spaces."),
        "printed_name": _text("The fuel's name in the document."),
        "unit": _text("What the values are per."),
        "volume_basis": column("text", "Temperature and pressure of a gas volume."),
        "hhv_gj_per_unit": _figure("Gross heating value.", Check.in_range(1, 140)),
        "carbon_t_per_gj": _figure("Carbon factor.", _CARBON),
        "co2_t_per_unit": _figure("Printed CO2 factor; used only where there is no carbon factor."),
        "hhv_mmbtu_per_unit": _figure("Gross heating value, in US units."),
        "co2_kg_per_mmbtu": _figure("CO2 factor, in US units.", Check.in_range(40, 300)),
        "co2_kg_per_unit": _figure("Printed product of those two; only a check."),
        **_CITATION,
        "note": column("choice", "A caution about the row.", Check.isin(NOTES)),
    },
    key=("factor_set", "fuel"),
)

PRINTED_UNITS = table(
    "printed_units",
    "The documents' units in the units that results use.",
    {
        "unit": _text("As in `printed_factors`."),
        "volume_basis": column("text", "As in `printed_factors`."),
        "factor_unit": column("unit", "The unit of results.", Check.isin(FACTOR_UNITS), required=True),
        "size": column("number", "Factor units in one printed unit.", _POSITIVE, required=True),
    },
    key=("unit", "volume_basis"),
)

RIETI_DETAILS = table(
    "rieti_details",
    "What the chapters of RIETI 14-J-047 add to its tables, in the unit of the fuel's row in `printed_factors`.",
    {
        "fuel": _FUEL,
        "section": _text("The paper's section."),
        "hhv_low": _figure("95% interval of the national mean heating value."),
        "hhv_high": _figure("Its upper end."),
        "carbon_low": _figure("95% interval of the national mean carbon factor, t per GJ.", _CARBON),
        "carbon_high": _figure("Its upper end.", _CARBON),
        "hhv_samples": column("integer", "Samples behind the heating value.", Check.ge(2)),
        "hhv_sample_mean": _figure("Their mean as measured, which for solids is dried."),
        "hhv_sample_sd": _figure("Their standard deviation."),
        "carbon_samples": column("integer", "Samples behind the carbon factor.", Check.ge(2)),
        "carbon_pct_mean": _figure("Their mean carbon content by mass.", Check.in_range(1, 100)),
        "carbon_pct_sd": _figure("Its standard deviation."),
        "hhv_gj_per_t": _figure("Gross heating value by mass, for a fuel measured by volume."),
        "lhv_gj_per_unit": _figure("Net heating value by volume. For comparison only."),
        "lhv_gj_per_t": _figure("Net heating value by mass (tables 6-2-3 and 6-2-4). For comparison only."),
        "net_carbon_t_per_gj": _figure("Carbon factor on the net heating value.", _CARBON),
        "net_carbon_low": _figure("Its 95% interval.", _CARBON),
        "net_carbon_high": _figure("Its upper end.", _CARBON),
        "hhv_2005": _figure("The earlier standard heating value; gases as the paper restates them at 25 °C."),
        "carbon_2005": _figure("The earlier standard carbon factor, t per GJ.", _CARBON),
    },
    key=("fuel",),
)

CONSTANTS = table(
    "constants",
    "Conversion figures that belong to no fuel.",
    {
        "name": _text("The id."),
        "printed_name": _text("Its Japanese name."),
        "value": column("number", "The figure.", _POSITIVE, required=True),
        "unit": _text("Its unit."),
        "low": _figure("95% interval."),
        "high": _figure("Its upper end."),
        "value_2005": _figure("The earlier standard value."),
        **_CITATION,
    },
    key=("name",),
)

GAS_SUPPLIERS = table(
    "gas_suppliers",
    "City gas suppliers' published factors (document `gas-fy2025`), per thousand m3 at 25 °C and 100 kPa.",
    {
        "supplier_id": _text("The registration number."),
        "supplier": _text("The registered name."),
        "area": _text("The supply area."),
        "menu": column("text", "A named offer, or 残差 for all other customers."),
        "basic_co2_t_per_thousand_m3": column("number", "The basic factor.", Check.in_range(0, 7), required=True),
        "adjusted_co2_t_per_thousand_m3": _figure("After credits. Never used.", Check.in_range(0, 7)),
    },
    key=("supplier_id", "area", "menu"),
)

GAS_SUPPLIER_NAMES = table(
    "gas_supplier_names",
    "English and short names of gas suppliers.",
    {"name": _text("The name."), "supplier_id": _text("The registration number.")},
    key=("name",),
)

_MATERIAL = column("choice", "What it was fitted on.", Check.isin(MATERIALS), required=True)

EQUATIONS = table(
    "equations",
    "The regressions of RIETI 14-J-047 in its own symbols: MJ per L (_V) or kg (_W), gC per MJ (CEF), per cent.",
    {
        "equation": _text("Its number in the paper."),
        "material": _MATERIAL,
        "result": column("choice", "What it estimates.", Check.isin(RESULTS), required=True),
        "formula": _text("An SQL expression."),
        "r_squared": _figure("The fit.", Check.in_range(0, 1)),
    },
    key=("equation", "material", "result"),
)

FITTED_RANGES = table(
    "fitted_ranges",
    "The smallest and largest values among the samples that the regressions were fitted on.",
    {
        "material": _MATERIAL,
        "analysis": _text("A column of `fuel_specs`."),
        "low": column("number", "The smallest.", Check.ge(0), required=True),
        "high": column("number", "The largest.", _POSITIVE, required=True),
    },
    key=("material", "analysis"),
)

GAS_COMPONENTS = table(
    "gas_components",
    "Pure substances (RIETI 14-J-047, table 補1-1-2) and inert gases. C4H10 is half n, half iso; i-C5H12 is as n.",
    {
        "component": _text("The formula."),
        "other_names": _text("Separated by spaces."),
        **{atom: column("integer", f"Atoms of {atom.upper()}.", Check.ge(0), required=True) for atom in "chons"},
        "hhv_mj_per_kg": column("number", "Gross heating value.", Check.in_range(0, 142), required=True),
        "lhv_mj_per_kg": column("number", "Net heating value.", Check.in_range(0, 122), required=True),
    },
    key=("component",),
)

TABLES = (
    *(FUELS, FUEL_NAMES, DOCUMENTS, SETS, PRINTED_FACTORS, PRINTED_UNITS, RIETI_DETAILS, CONSTANTS),
    *(GAS_SUPPLIERS, GAS_SUPPLIER_NAMES, EQUATIONS, FITTED_RANGES, GAS_COMPONENTS),
)
