"""The columns of the Records sheet, and of the sheets that list a published table."""

from fuelswitch.pipelines.publish.workbook.column import IDS, METHOD, Column

_WRITTEN_USE = (
    '=IF({step}="reading",({meter_reading}-{previous_reading})*IF(ISNUMBER({meter_multiplier}),{meter_multiplier},1),'
    'IF({step}="stock",{opening_stock}+N({input_quantity})-{closing_stock},'
    'IF({step}="stated_use",N({used_quantity}),{input_quantity})))'
)
_SHARE = "IF(ISNUMBER({share_pct}),{share_pct}/100,1)"


def _for_price(name: str, value: str) -> Column:
    return Column(name, "quantity", 16, f"={value}*{_SHARE}*{{price_days}}/{{days}}", live_if="adds_money")


def _amounts(*names: str, prefix: str = "") -> tuple[Column, ...]:
    return tuple(Column(name, "amount", label=prefix + name) for name in names)


RECORDS = (
    *IDS,
    Column("fuel", width=26),
    *(Column("source_file", width=30), Column("source_sheet"), Column("source_row", "count", 8)),
    *(Column("fate"), Column("step"), Column("charge_type")),
    *(Column("period_start", "date", 13), Column("period_end", "date", 13)),
    *(
        Column(name, "factor", 12)
        for name in (
            *("input_quantity", "previous_reading", "meter_reading", "meter_multiplier"),
            *("opening_stock", "closing_stock", "used_quantity"),
        )
    ),
    Column("written_use", "quantity", formula=_WRITTEN_USE, live_if="gives_fuel"),
    Column("input_unit", width=11, label="unit"),
    Column("conversion", "fine"),
    Column("quantity", "quantity", formula="={written_use}*N({conversion})", live_if="gives_fuel", label="use"),
    Column("unit"),
    Column("hhv_gj_per_unit", "factor", label="own_heating_value"),
    Column("share_pct", "factor", 10),
    *(Column(name, "count", 11) for name in ("days", "counted_days", "years")),
    Column(
        "yearly_quantity",
        "quantity",
        formula=f"={{quantity}}*{_SHARE}*{{counted_days}}/{{days}}/{{years}}",
        live_if="adds_fuel",
    ),
    *(Column("unit_price", "factor"), Column("input_amount", "amount"), Column("tax_rate_pct", "factor", 11)),
    *(Column("amount_currency", width=11), Column("exchange_rate", "factor", 11)),
    *(Column("amount", "quantity"), Column("fixed_amount", "quantity"), Column("priced_quantity", "quantity")),
    Column("price_days", "count", 11),
    _for_price("variable_paid", "({amount}-{fixed_amount})"),
    _for_price("fixed_paid", "{fixed_amount}"),
    _for_price("quantity_paid", "{priced_quantity}"),
    *(Column("meter_id"), Column("submeter_of"), Column("related_file", width=30), Column("related_row", "count", 11)),
    Column("fuel_key", "count", 11),
)

_YEAR = Column("fiscal_year", "count", 10)
_COUNTS = (Column("is_complete", width=10), Column("covered_count", "count"), Column("lacking_count", "count"))
_PRODUCTION = (Column("production", "amount"), Column("production_unit", width=8, label="unit"))
_REDUCTION = _amounts(
    *("baseline_co2_t", "project_co2_t", "leakage_co2_t", "co2_reduction_t", "planned_reduction_t"),
    *("performance_effect_t", "production_effect_t", "factor_effect_t"),
    prefix="month.",
)
_ENERGY = _amounts("baseline_energy_gj", "project_energy_gj", prefix="month.")
_MONTH = Column("month", "month", 11)

MONITORING = (
    *(*IDS, _MONTH, METHOD, Column("is_complete", width=10), *_PRODUCTION, Column("grid_t_per_kwh", "fine")),
    *(*_REDUCTION, *_amounts("cumulative_reduction_t", prefix="month."), *_ENERGY, Column("passes_screening")),
)
MONITORING_YEARLY = (
    *(*IDS, _YEAR, METHOD, Column("months_monitored", "count"), Column("months_covered", "count")),
    *(*_PRODUCTION, *_REDUCTION, *_ENERGY, Column("passes_screening")),
)
EMISSIONS = (IDS[0], _YEAR, Column("scope", "count", 10), *_amounts("co2_t", "energy_gj", prefix="list."), *_COUNTS)
PROGRESS = (
    *(IDS[0], _YEAR, *_amounts("target_co2_t", "actual_co2_t", "gap_co2_t"), *_COUNTS),
    *_amounts("after_started_co2_t", "after_plan_co2_t"),
)
COVERAGE = (*IDS, _MONTH, Column("state", width=20), Column("is_overdue"))
RESTATEMENTS = (
    *(*IDS, _MONTH, Column("fuel", width=26), Column("previous_as_of", "date")),
    *(Column("previous_quantity", "quantity"), Column("quantity", "quantity", label="use"), Column("unit")),
    *_amounts("co2_change_t"),
)
