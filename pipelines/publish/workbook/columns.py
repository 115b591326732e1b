"""The sheets that are tables: their columns and formulas.

In a formula, `{quantity}` is that column's cell in the same row and `{before[quantity]}` a whole column of another
sheet. No formula names another row, and sheets are tied by whole numbers, not by names (in which `*` would be a
wildcard and `007` would match `7`). So any sheet can be sorted or filtered. An unknown figure is "", never 0.
"""

from fuelswitch.pipelines.publish.workbook import list_columns
from fuelswitch.pipelines.publish.workbook.column import IDS, METHOD, Column

# A fuel row's key is its furnace's number times this, plus its place among that furnace's fuels.
KEYS_PER_FURNACE = 1000
_ANY_NUMBER = '"<1E+300"'


def looked_up(column: str, key: str, keys: str) -> str:
    return f"INDEX({column},MATCH({key},{keys},0))"


def total(name: str, flag: str, *, by_site: bool) -> str:
    """The sum of a column of the results over the furnaces with `flag`; blank where none has the figure."""
    where = f"{{results[{flag}]}},1" + (",{results[site_no]},{site_no}" if by_site else "")
    column = f"{{results[{name}]}}"
    return f'=IF(COUNTIFS({where},{column},{_ANY_NUMBER})>0,SUMIFS({column},{where}),"")'


def _of_furnace(sheet: str, name: str) -> str:
    return f"SUMIFS({{{sheet}[{name}]}},{{{sheet}[no]}},{{no}})"


def _of_records(name: str) -> str:
    return f"SUMIFS({{records[{name}]}},{{records[fuel_key]}},{{fuel_key}})"


def _whole_sum(sheet: str, name: str) -> str:
    return f'=IF({_of_furnace(sheet, "lacks_figure")}=0,{_of_furnace(sheet, name)},"")'


def _cost_sum(sheet: str) -> str:
    has_price = f'COUNTIFS({{{sheet}[no]}},{{no}},{{{sheet}[price]}},">0")>0'
    return f'=IF(AND({_of_furnace(sheet, "lacks_price")}=0,{has_price}),{_of_furnace(sheet, "cost")},"")'


def _factor(name: str) -> str:
    found = looked_up(f"{{factors[{name}]}}", "{factor_no}", "{factors[factor_no]}")
    return f'=IF(ISNUMBER({found}),{found},"")'


_IS_UNUSED = "AND(ISNUMBER({quantity}),{quantity}=0)"


def _times(factor: str) -> str:
    return f'=IF(COUNT({{quantity}},{{{factor}}})=2,{{quantity}}*{{{factor}}},IF({_IS_UNUSED},0,""))'


_FURNACE = (Column("no", "count", 10), *IDS)


def _fuel_columns(phase: str, *quantity: Column) -> tuple[Column, ...]:
    """In the order of the Ministry's result sheet."""
    return (
        *_FURNACE,
        Column("fuel", "prose", 32),
        Column("hhv_gj_per_unit", "factor", formula=_factor("hhv_gj_per_unit")),
        *quantity,
        Column("co2_t", "amount", formula=_times("co2_t_per_unit"), label=f"{phase}.co2_t"),
        Column("energy_gj", "amount", formula=_times("hhv_gj_per_unit"), label=f"{phase}.energy_gj"),
        Column(
            "cost",
            "amount",
            16,
            '=IF(AND(ISNUMBER({quantity}),N({price})>0),{quantity}*{price}+N({fixed_cost}),"")',
            label=f"{phase}.cost",
        ),
        Column("co2_t_per_unit", "factor", formula=_factor("co2_t_per_unit")),
        Column("price", "quantity", input_if="always"),
        Column("fixed_cost", "quantity", input_if="always"),
        Column("records_quantity", "quantity", formula=f"={_of_records('yearly_quantity')}", live_if="has_records"),
        Column(
            "records_price",
            "quantity",
            formula=f"={_of_records('variable_paid')}/{_of_records('quantity_paid')}",
            live_if="has_payments",
        ),
        Column("records_fixed_cost", "quantity", formula=f"={_of_records('fixed_paid')}", live_if="has_payments"),
        Column("factor_no", "count", 10),
        Column("price_source", width=26),
        Column("quantity_source", width=50),
        Column("lacks_figure", "count", 11, "=IF(COUNT({co2_t},{energy_gj})=2,0,1)"),
        Column("lacks_price", "count", 11, f"=IF(OR(ISNUMBER({{cost}}),{_IS_UNUSED}),0,1)"),
        Column("key", "count", 11),
        Column("fuel_key", "count", 11),
    )


_UNIT = Column("unit")
BEFORE = _fuel_columns("before", Column("quantity", "quantity", input_if="is_planned"), _UNIT)
AFTER = _fuel_columns(
    "after",
    Column("heat_gj", "amount", formula=_whole_sum("before", "energy_gj"), live_if="is_planned"),
    Column("heat_pct", "factor", 10, input_if="is_credit_plan"),
    Column(
        "quantity",
        "quantity",
        15,
        "=IF(COUNT({heat_gj},{heat_pct},{hhv_gj_per_unit})=3,"
        '{heat_gj}*{heat_pct}/100/{hhv_gj_per_unit}*(1+N({lng_self_consumption_pct})/100),"")',
        live_if="is_planned",
        label="after.quantity",
    ),
    _UNIT,
    Column("lng_self_consumption_pct", "factor", input_if="is_planned_lng"),
)

FACTORS = (
    Column("factor_no", "count", 10),
    Column("fuel", "prose", 32),
    _UNIT,
    Column("hhv_gj_per_unit", "factor", input_if="always"),
    Column("co2_t_per_unit", "factor", input_if="always"),
    Column("factor_source", "prose", 100),
)

RESULTS = (
    *_FURNACE,
    METHOD,
    Column("status"),
    Column("baseline_fuels", "prose", 32),
    Column("target_fuel", "prose", 32),
    Column(
        "project_quantity",
        "quantity",
        formula="=" + looked_up("{after[quantity]}", f"{{no}}*{KEYS_PER_FURNACE}+1", "{after[key]}"),
        live_if="has_target",
    ),
    Column("project_unit", label="unit"),
    Column("baseline_co2_t", "amount", formula=_whole_sum("before", "co2_t"), live_if="has_baseline"),
    Column("project_co2_t", "amount", formula=_whole_sum("after", "co2_t"), live_if="has_project"),
    Column("leakage_co2_t", "amount", 11, input_if="has_leakage"),
    Column(
        "co2_reduction_t",
        "amount",
        formula='=IF(COUNT({baseline_co2_t},{project_co2_t})=2,{baseline_co2_t}-{project_co2_t}-N({leakage_co2_t}),"")',
        live_if="has_project",
    ),
    Column(
        "co2_reduction_pct",
        "amount",
        11,
        '=IF(AND(ISNUMBER({co2_reduction_t}),N({baseline_co2_t})>0),100*{co2_reduction_t}/{baseline_co2_t},"")',
        live_if="has_project",
    ),
    Column("baseline_energy_gj", "amount", formula=_whole_sum("before", "energy_gj"), live_if="has_baseline"),
    Column("project_energy_gj", "amount", formula=_whole_sum("after", "energy_gj"), live_if="has_project"),
    Column("baseline_cost", "amount", 16, _cost_sum("before"), live_if="has_baseline"),
    Column("project_cost", "amount", 16, _cost_sum("after"), live_if="has_project"),
    Column(
        "cost_saving",
        "amount",
        16,
        '=IF(COUNT({baseline_cost},{project_cost})=2,{baseline_cost}-{project_cost},"")',
        live_if="has_project",
    ),
    Column("published_reduction_t", "amount"),
    Column("within_tool_scope", width=11),
    Column("is_ok", "count", 11),
    Column("is_costed", "count", 11, "=IF(AND({is_ok}=1,ISNUMBER({cost_saving})),1,0)"),
    Column("is_started", "count", 11),
    Column("site_no", "count", 10),
    Column("remark", "prose", 90),
)

# What a total adds up, and the flag of the furnaces that it covers.
TOTALS = {
    **dict.fromkeys(("baseline_co2_t", "project_co2_t", "leakage_co2_t", "co2_reduction_t"), "is_ok"),
    **dict.fromkeys(("baseline_energy_gj", "project_energy_gj"), "is_ok"),
    **dict.fromkeys(("baseline_cost", "project_cost", "cost_saving"), "is_costed"),
}

SITES = (
    Column("site_no", "count", 10),
    IDS[0],
    Column("site_name", width=24),
    Column("furnace_count", "count", 10),
    Column("ok_count", "count", formula="=SUMIFS({results[is_ok]},{results[site_no]},{site_no})"),
    Column("costed_count", "count", formula="=SUMIFS({results[is_costed]},{results[site_no]},{site_no})"),
    *(Column(name, "amount", 16, total(name, flag, by_site=True)) for name, flag in TOTALS.items()),
)

ELIGIBILITY = (
    *IDS,
    METHOD,
    Column("criterion", width=23),
    Column("result", width=11),
    Column("evidence", "prose", 70),
    Column("fill_in", "prose", 24),
    Column("documents", "prose", 45),
)

ISSUES = (
    Column("severity", width=10),
    Column("code", width=23),
    *IDS,
    Column("message", "prose", 70),
    Column("source_file", "prose", 28),
    Column("source_sheet"),
    Column("source_row", "count", 10),
    Column("source_column"),
    Column("source_value", "prose"),
    Column("month", "month", 11),
    Column("accepted_reason", "prose", 30),
)

TABLES = {
    "results": RESULTS,
    "sites": SITES,
    "before": BEFORE,
    "after": AFTER,
    "factors": FACTORS,
    "records": list_columns.RECORDS,
    "monitoring": list_columns.MONITORING,
    "monitoring_yearly": list_columns.MONITORING_YEARLY,
    "eligibility": ELIGIBILITY,
    "emissions": list_columns.EMISSIONS,
    "progress": list_columns.PROGRESS,
    "coverage": list_columns.COVERAGE,
    "restatements": list_columns.RESTATEMENTS,
    "issues": ISSUES,
}
