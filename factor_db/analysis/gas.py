"""A gas from its composition: the pure-substance weighted average of RIETI 14-J-047 (補論1 and 補論4)."""

import re
import unicodedata
from functools import cache

import polars as pl

from fuelswitch.factor_db.analysis.combustion import co2max_pct
from fuelswitch.factor_db.analysis.faults import Checked, Fault, checked
from fuelswitch.factor_db.tables import data_table
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.words import fold

TOTAL_CARBON, COMBUSTIBLE_CARBON, ENERGY_ALLOCATION = "total_carbon", "combustible_carbon", "energy_allocation"
_BLAST_FURNACE_GASES = ("blast_furnace_gas", "blast_furnace_gas_power")
_STEELWORKS_GASES = (*_BLAST_FURNACE_GASES, "converter_gas", "electric_furnace_gas")

_G_PER_MOL = {"c": 12.011, "h": 1.008, "o": 15.999, "n": 14.007, "s": 32.06}
# An ideal gas at 0 °C and 101.325 kPa.
_NORMAL_L_PER_MOL = 22.414
# The paper leaves the nitrogen out of coke-oven gas, whose listed parts come to 95.2%.
_LOWEST_TOTAL_PCT, _COMPLETE_TOTAL_PCT, _HIGHEST_TOTAL_PCT = 95, 99, 102
# Half the heat of blast-furnace gas.
_LEANEST_KJ_PER_MOL = 40
_PART = re.compile(r"([^\s=:,;、/]+)\s*[=:]\s*(\d+\.?\d*|\.\d+)\s*(?:(?:mol|vol)?\s*%)?")


@cache
def _components() -> dict[str, str]:
    """Each name of a gas's component, with its formula."""
    listed = data_table("gas_components").select("component", "other_names").iter_rows()
    return {fold(name): component for component, others in listed for name in (component, *others.split())}


def parse_composition(text: str) -> dict[str, float]:
    """Mol% by component. Raises ValueError with the first piece that is not a new, known component and its share."""
    text = unicodedata.normalize("NFKC", text)
    if rest := re.findall(r"[^\s,;、/]+", _PART.sub(" ", text)):
        raise ValueError(rest[0])
    shares: dict[str, float] = {}
    for name, share in _PART.findall(text):
        component = _components().get(fold(name))
        if component is None or component in shares:
            raise ValueError(name)
        shares[component] = float(share)
    return shares


def per_mole(compositions: pl.Series) -> pl.DataFrame:
    """For each distinct composition, a mole's atoms, grams and kJ. Whatever is short of 100% is nitrogen."""
    parts: list[tuple[str, str, float, float, str | None]] = []
    for text in compositions.drop_nulls().unique():
        try:
            shares, piece = parse_composition(text), None
        except ValueError as error:
            shares, piece = {}, str(error)
        total = sum(shares.values())
        for component, share in [*shares.items(), ("N2", max(100 - total, 0))]:
            parts.append((text, component, share / max(total, 100), total, piece))
    text_type, number = pl.String, pl.Float64
    schema = {"composition": text_type, "component": text_type, "share": number, "total": number, "piece": text_type}
    share_of = pl.col("share")
    grams = share_of * pl.sum_horizontal(pl.col(atom) * weight for atom, weight in _G_PER_MOL.items())
    return (
        pl.DataFrame(parts, schema=schema, orient="row")
        .join(data_table("gas_components"), on="component", how="left", validate="m:1")
        .group_by("composition")
        .agg(
            pl.col("total", "piece").first(),
            *((share_of * pl.col(atom)).sum().alias(atom) for atom in _G_PER_MOL),
            co2=share_of.filter(pl.col("component") == "CO2").sum(),
            grams=grams.sum(),
            gross_kj=(grams * pl.col("hhv_mj_per_kg")).sum(),
            net_kj=(grams * pl.col("lhv_mj_per_kg")).sum(),
        )
    )


def allocated_carbon_t_per_gj(coke_share_pct: pl.Expr, coke_t_per_gj: float, coal_t_per_gj: float) -> pl.Expr:
    """Blast-furnace gas's carbon factor: that of as much coke and injected coal as gives its heat (補論4, 3-1)."""
    return (coke_share_pct * coke_t_per_gj + (100 - coke_share_pct) * coal_t_per_gj) / 100


def _carbon_t_per_gj(method: pl.Expr) -> pl.Expr:
    """A gas's carbon factor, by one of the three ways to count the CO2 that it already holds."""
    printed = data_table("printed_factors").filter(factor_set="rieti-2013")
    coke, coal = (printed.filter(fuel=fuel)["carbon_t_per_gj"].item() for fuel in ("coke", "pci_coal"))
    moles = pl.when(method == COMBUSTIBLE_CARBON).then(pl.col("c") - pl.col("co2")).otherwise("c")
    return (
        pl.when(method == ENERGY_ALLOCATION)
        .then(allocated_carbon_t_per_gj(pl.col("coke_share_pct"), coke, coal))
        .otherwise(moles * _G_PER_MOL["c"] / pl.col("gross_kj"))
    )


def gas_estimates(rows: pl.DataFrame, named_method: str | None) -> Checked:
    """Estimates for rows with a `composition`, per t or per thousand Nm3 as their `factor_unit` says."""
    fuel, total = pl.col("fuel"), pl.col("total")
    usual = pl.when(fuel.is_in(_STEELWORKS_GASES)).then(pl.lit(COMBUSTIBLE_CARBON)).otherwise(pl.lit(TOTAL_CARBON))
    method = pl.lit(named_method, pl.String).fill_null(usual)
    is_allocated, is_blast = method == ENERGY_ALLOCATION, fuel.is_in(_BLAST_FURNACE_GASES)
    is_whole = total.is_between(_LOWEST_TOTAL_PCT, _HIGHEST_TOTAL_PCT)
    is_other_kind = pl.col("is_known") & pl.col("material").ne_missing("gas")
    shown = {"total": total.round(2)}
    rows, errors = checked(
        rows.join(per_mole(rows["composition"]), on="composition", how="left"),
        [
            Fault("bad_value.spec_component", "composition", pl.col("piece").is_not_null()),
            Fault("bad_number.spec_composition", "composition", pl.col("piece").is_null() & ~is_whole, shown),
            Fault("bad_value.spec_does_not_burn", "composition", is_whole & (pl.col("gross_kj") < _LEANEST_KJ_PER_MOL)),
            Fault("bad_value.spec_not_a_gas", "composition", is_other_kind),
            Fault("unit_mismatch.spec_liquid_gas", "unit", (pl.col("factor_unit") == "kL") & ~is_other_kind),
            Fault("bad_value.spec_allocation", "equation", is_allocated & ~is_blast),
            Fault(
                "missing_value.spec_coke_share",
                "coke_share_pct",
                is_allocated & is_blast & pl.col("coke_share_pct").is_null(),
            ),
        ],
    )
    rows, warnings = checked(
        rows,
        [
            Fault("spec_assumption.inert", "composition", total < _COMPLETE_TOTAL_PCT, shown),
            Fault("spec_assumption.blast_gas", "equation", is_blast & pl.lit(named_method is None)),
        ],
    )
    per_unit = pl.when(pl.col("factor_unit") == "t").then("grams").otherwise(_NORMAL_L_PER_MOL)
    c, h, o, n, s = map(pl.col, _G_PER_MOL)
    name = pl.format("RIETI 14-J-047 table 補1-1-2, {}", method)
    estimates = rows.with_columns(
        estimated_hhv=pl.col("gross_kj") / per_unit,
        estimated_carbon=_carbon_t_per_gj(method),
        lhv_gj_per_unit=pl.col("hhv_gj_per_unit").fill_null(pl.col("gross_kj") / per_unit)
        * pl.col("net_kj")
        / pl.col("gross_kj"),
        net_carbon_t_per_gj=_carbon_t_per_gj(method) * pl.col("gross_kj") / pl.col("net_kj"),
        co2max_dry_pct=co2max_pct(c, h, o, n, s, is_wet=False),
        co2max_wet_pct=co2max_pct(c, h, o, n, s, is_wet=True),
        estimated_by=name,
        net_equation=name,
    )
    return estimates, gathered([errors, warnings])
