"""What an option is worth. Prices stay as they are over the horizon, and each year's benefit comes at its end."""

import polars as pl

from fuelswitch.schemas.settings import Economics

# A switch from a fuel to itself differs from zero by rounding, which must not pass for a reduction.
REDUCES = pl.col("co2_reduction_t") > 1e-9 * pl.col("project_co2_t").fill_null(0)
_OTHER_COSTS = pl.col("other_cost_change_per_year").fill_null(0)


def annuity_factor(discount_rate_pct: float, horizon_years: int) -> float:
    """What 1 a year over the horizon is worth today."""
    return sum((1 + discount_rate_pct / 100) ** -year for year in range(1, horizon_years + 1))


def payback_years(net_capex: pl.Expr, benefit: pl.Expr) -> pl.Expr:
    return pl.when(benefit > 0).then(net_capex / benefit)


def npv(net_capex: pl.Expr, benefit: pl.Expr, annuity: float) -> pl.Expr:
    return annuity * benefit - net_capex


def abatement_cost_per_t(net_capex: pl.Expr, saving: pl.Expr, reduction_t: pl.Expr, annuity: float) -> pl.Expr:
    """Without the carbon price, so that it can be held against one."""
    return (net_capex / annuity - saving) / reduction_t


def breakeven_price(npv_if_free: pl.Expr, quantity: pl.Expr, annuity: float) -> pl.Expr:
    """NPV falls in a straight line with the target fuel's price, so that price itself need not be known."""
    return pl.when(quantity > 0).then(npv_if_free / (annuity * quantity))


def appraised(rows: pl.DataFrame, economics: Economics) -> pl.DataFrame:
    """Add the measures to rows of one option each, or to the one row of a plan's sums."""
    annuity = annuity_factor(economics.discount_rate_pct, economics.horizon_years)
    net_capex, reduction = pl.col("net_capex"), pl.col("co2_reduction_t")
    saving, benefit = pl.col("cost_saving") - _OTHER_COSTS, _benefit("cost_saving", economics)
    return rows.with_columns(
        yearly_benefit=benefit,
        payback_years=payback_years(net_capex, benefit),
        cash_payback_years=payback_years(net_capex, saving),
        npv=npv(net_capex, benefit, annuity),
        abatement_cost_per_t=pl.when(REDUCES).then(abatement_cost_per_t(net_capex, saving, reduction, annuity)),
    )


def with_breakeven_price(options: pl.DataFrame, economics: Economics) -> pl.DataFrame:
    annuity = annuity_factor(economics.discount_rate_pct, economics.horizon_years)
    npv_if_free = npv(pl.col("net_capex"), _benefit("cost_saving_if_free", economics), annuity)
    return options.with_columns(breakeven_price=breakeven_price(npv_if_free, pl.col("project_quantity"), annuity))


def _benefit(cost_saving: str, economics: Economics) -> pl.Expr:
    return pl.col(cost_saving) - _OTHER_COSTS + economics.carbon_price_per_t * pl.col("co2_reduction_t")
