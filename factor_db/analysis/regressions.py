"""Coal and oil from their analysis: the regressions of RIETI 14-J-047, and JIS K 2279 as it quotes it.

The formulas are data, in `data/equations.csv`, and use the paper's symbols.
"""

from collections.abc import Collection

import polars as pl

from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.tables import data_table
from fuelswitch.schemas.factors import OIL_DUMMIES, RESULTS
from fuelswitch.schemas.issues import gathered

JIS = "JIS K 2279"
MISPRINTED = ("4-2-8-3", "4-2-8-5", "4-2-8-10")
_COLUMNS = {
    "D": "density_g_cm3",
    "C": "carbon_pct",
    "V": "volatile_pct",
    "W": "water_pct",
    "A": "ash_pct",
    "S": "sulfur_pct",
}
_DEFAULTS = {
    "coal": ("3-1-4-1", "3-1-4-2", "3-1-4-4", "3-1-4-5"),
    "crude_oil": ("4-1-1-1", "4-1-1-3", "4-1-1-4", "4-1-1-7", "4-1-1-9", "4-1-1-11"),
    "oil_product": ("4-2-8-2", "4-2-8-6", "4-2-8-8", "4-2-8-11", "4-2-8-13", "4-2-8-15"),
}
# These draw on a measured heating value, and then fit better than the defaults.
_WITH_MEASURED = {
    "coal": ("3-1-4-3", "3-1-4-6", "3-1-4-7"),
    "crude_oil": ("4-1-1-5", "4-1-1-8", "4-1-1-10"),
    "oil_product": (),
}
# Far from their samples the regressions give what no fuel has. Bounds on MJ per kg or L, and on gC per MJ.
_REAL_COAL, _REAL_OIL = ((5, 38), (20, 33)), ((28, 50), (16, 24))
# The paper finds JIS K 2279 too high for oils this light (4-2-8).
_JIS_LOWEST_DENSITY = 0.8


def formula(equation: str, material: str, result: str) -> pl.Expr:
    """An equation as an expression over columns named by the paper's symbols."""
    row = data_table("equations").filter(equation=equation, material=material, result=result)
    return pl.sql_expr(str(row["formula"].item()))


def _steps(material: str, named: Collection[str], measured: Collection[str]) -> dict[str, tuple[str, pl.Expr]]:
    """For each symbol that is not measured, its equation's name and formula, in the order of working."""
    has_hhv = "GCV_V" in measured or "GCV_W" in measured
    chosen: dict[str, str] = {}
    for names in (_DEFAULTS[material], _WITH_MEASURED[material] if has_hhv else (), named):
        rows = data_table("equations").filter(pl.col("equation").is_in(list(names)), material=material)
        chosen |= dict(rows.select("result", "equation").iter_rows())
    wanted = [symbol for symbol in RESULTS if symbol in chosen and symbol not in measured]
    return {symbol: (chosen[symbol], formula(chosen[symbol], material, symbol)) for symbol in wanted}


def _behind(symbols: Collection[str], steps: dict[str, tuple[str, pl.Expr]]) -> set[str]:
    """`symbols`, and every symbol that they are worked out from."""
    needed = set(symbols)
    for symbol in reversed(steps):
        if symbol in needed:
            needed |= set(steps[symbol][1].meta.root_names())
    return needed


def _cited(symbols: Collection[str], steps: dict[str, tuple[str, pl.Expr]]) -> pl.Expr:
    names = dict.fromkeys(name for symbol, (name, _) in steps.items() if symbol in symbols)
    return pl.lit(f"RIETI 14-J-047 eq. {', '.join(names)}" if names else None, pl.String)


def _impossible(material: str) -> list[Fault]:
    """The errors of an analysis that no real fuel can have."""
    if material != "coal":
        return [
            Fault("bad_number.spec_density", "density_g_cm3", ~pl.col("D").is_between(0.6, 1.2)),
            Fault("bad_number.spec_sulfur", "sulfur_pct", pl.col("S") > 7),
        ]
    solids = pl.col("C") + pl.col("V") + pl.col("A")
    # Over 100 is usually the total carbon of an ultimate analysis; far under, fractions for percentages.
    is_off = (solids > 102) | (solids + pl.col("W") < 80)
    return [Fault("bad_number.spec_coal_total", "carbon_pct", is_off, {"total": solids.round(1)})]


def _unfitted(material: str, is_jis: bool) -> list[Fault]:
    """The warnings for an analysis outside the range that its equations were fitted on."""
    ranges = data_table("fitted_ranges").filter(material=material).select("analysis", "low", "high")
    faults = [
        Fault("outside_fitted_range.spec", column, ~pl.col(column).is_between(low, high), {"low": low, "high": high})
        for column, low, high in ranges.iter_rows()
    ]
    is_light = (pl.col("D") <= _JIS_LOWEST_DENSITY) & pl.lit(is_jis and material == "oil_product")
    return [*faults, Fault("outside_fitted_range.spec_jis", "density_g_cm3", is_light)]


def regression_estimates(rows: pl.DataFrame, material: str, named: Collection[str]) -> Checked:
    """Estimates for rows that agree in `factor_unit` and in whether a heating value, CO2 and a density are given.

    An incomplete analysis is an error unless a supplier's value can stand without it.
    """
    first = rows.row(0, named=True)
    gross, net = ("GCV_V", "NCV_V") if first["factor_unit"] == "kL" else ("GCV_W", "NCV_W")
    measured = [symbol for symbol, name in ((gross, "hhv_gj_per_unit"), ("D", "density_g_cm3")) if first[name]]
    steps = _steps(material, named, measured)
    rows = rows.with_columns(
        *(pl.lit(None, pl.Float64).alias(symbol) for symbol in RESULTS if symbol not in ("D", gross)),
        *(pl.col(name).alias(symbol) for symbol, name in {**_COLUMNS, gross: "hhv_gj_per_unit"}.items()),
        *(pl.col("dummy").eq_missing(dummy).cast(pl.Float64).alias(dummy) for dummy in OIL_DUMMIES),
    )
    if material != "coal":
        # An oil's certificate leaves out ash and water that are too little to measure.
        rows = rows.with_columns(pl.col("A", "W").fill_null(0))
    for symbol, (_, expression) in steps.items():
        rows = rows.with_columns(expression.alias(symbol))

    wanted = [gross] if first["has_co2"] else [gross, "CEF_G"]
    needed = _behind(wanted, steps)
    is_complete = pl.all_horizontal(pl.col(wanted).is_not_null())
    is_owed = ~is_complete & (~pl.col("has_own_value") | pl.lit(bool(named)))
    missing = [
        Fault("missing_value.spec_analysis", name, is_owed & pl.col(symbol).is_null())
        for symbol, name in _COLUMNS.items()
        if symbol in needed
    ]
    rows, errors = checked(rows, [*missing, *_impossible(material)])
    unfitted = [fault._replace(when=fault.when & is_complete) for fault in _unfitted(material, JIS in named)]
    hhv_bounds, carbon_bounds = _REAL_COAL if material == "coal" else _REAL_OIL
    is_unreal = ~pl.col(gross).is_between(*hhv_bounds) | ~pl.col("CEF_G").is_between(*carbon_bounds)
    rows, doubts = checked(rows, [Fault("bad_number.spec_unreal", "fuel", is_complete & is_unreal), *unfitted])
    estimates = {
        "estimated_hhv": pl.col(gross),
        "estimated_carbon": pl.col("CEF_G") / 1000,
        "lhv_gj_per_unit": pl.col(net),
        "net_carbon_t_per_gj": pl.col("CEF_N") / 1000,
        "estimated_by": _cited(needed, steps),
        "net_equation": _cited(_behind((net, "CEF_N"), steps) - needed, steps),
    }
    rows = rows.with_columns(pl.when(is_complete).then(value).alias(name) for name, value in estimates.items())
    return rows, gathered([errors, doubts])
