"""The tables beside the purchases, checked across their rows. What cannot be tied to a furnace stops the run."""

from dataclasses import dataclass

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.ingest import Portfolio
from fuelswitch.schemas import inputs
from fuelswitch.schemas.contract import empty, key_of
from fuelswitch.schemas.issue_table import locations, refusal
from fuelswitch.schemas.issues import WARNINGS, findings, gathered
from fuelswitch.schemas.messages import Language

ACCEPTABLE = [*WARNINGS, "unit_slip", "double_metered"]
_WHERE = pl.Schema(
    {"source": pl.UInt32(), "source_row": pl.UInt32(), "source_column": pl.Categorical(), "fate": inputs.FATE}
)
# A row that lacks one of these cannot be tied to the figures that it would change.
_MUST_READ = {
    "furnaces": ("site_id", "furnace_id"),
    "production": ("site_id",),
    "grid_factors": ("fiscal_year",),
    "generators": ("site_id", "fiscal_year"),
}


@dataclass(frozen=True)
class SideTables:
    """Each has its contract's columns, its place (`source`, `source_row`, `location`) and `is_rejected`."""

    has_register: bool
    register: pl.DataFrame
    prices: pl.DataFrame
    fuel_specs: pl.DataFrame
    production: pl.DataFrame
    grid_factors: pl.DataFrame
    generators: pl.DataFrame
    options: pl.DataFrame
    targets: pl.DataFrame
    accepted: pl.DataFrame
    own_sets: dict[str, pl.DataFrame]
    sources: pl.DataFrame
    findings: pl.DataFrame


def check_side_tables(portfolio: Portfolio, lang: Language) -> SideTables:
    read = [*portfolio.tables.values(), *portfolio.own_sets.values()]
    sources = pl.concat([portfolio.sources, *(table.sources for table in read)], how="diagonal_relaxed")
    needed = [table for table in read if table is not portfolio.tables.get("targets")]
    found = [portfolio.findings, *(table.findings for table in needed)]
    broken = [table for table in needed if _has_error(table.findings.filter(_is_about_a_file(table.rows)))]
    broken += [table for table in portfolio.own_sets.values() if _has_error(table.findings)]
    is_broken = bool(broken)

    tables: dict[str, pl.DataFrame] = {}
    for contract in inputs.SIDE_TABLES:
        name = str(contract.name)
        rows = _placed(portfolio.tables[name].rows if name in portfolio.tables else _no_rows(contract), sources)
        tables[name], clashes = _one_row_a_key(rows, contract)
        found.append(_target_warnings(portfolio, clashes) if contract is inputs.TARGETS else clashes)
        is_broken |= any(rows[column].has_nulls() for column in _MUST_READ.get(name, ()))
        is_broken |= contract in (inputs.FURNACES, inputs.GRID_FACTORS) and clashes.height > 0
    is_broken |= tables["fuel_specs"].select((pl.col("fuel").is_null() & pl.col("site_id").is_null()).any()).item()
    own_sets = {}
    for name, table in portfolio.own_sets.items():
        own_sets[name], clashes = _one_row_a_key(_placed(table.rows, sources), inputs.OWN_FACTORS)
        no_co2 = own_sets[name].filter(pl.col("co2_t_per_unit").is_null(), pl.col("carbon_t_per_gj").is_null())
        found += [clashes, findings(no_co2, "missing_value.own_set", source_column="co2_t_per_unit")]
        is_broken |= clashes.height + no_co2.height > 0
    if is_broken:
        raise refusal("refused.broken_table", gathered(found), sources, lang)

    accepted = tables["accepted"].filter(~pl.col("is_rejected")).with_columns(pl.col("code").str.to_lowercase())
    unacceptable = accepted.filter(~pl.col("code").is_in(ACCEPTABLE))
    found.append(findings(unacceptable, "bad_value.accepted", source_column="code", source_value=pl.col("code")))
    return SideTables(
        has_register=tables["furnaces"].height > 0,
        register=tables["furnaces"],
        prices=tables["prices"],
        fuel_specs=tables["fuel_specs"],
        production=tables["production"],
        grid_factors=tables["grid_factors"],
        generators=tables["generators"],
        options=tables["options"],
        targets=tables["targets"],
        accepted=accepted.filter(pl.col("code").is_in(ACCEPTABLE)),
        own_sets=own_sets,
        sources=sources,
        findings=gathered(found),
    )


def _target_warnings(portfolio: Portfolio, clashes: pl.DataFrame) -> pl.DataFrame:
    """The faults of the targets file. No figure rests on a target, so they are only warnings."""
    if (table := portfolio.tables.get("targets")) is None:
        return clashes
    totals = findings(table.rows.filter(fate="subtotal"), "not_read.target_total")
    return gathered([table.findings, clashes, totals]).with_columns(severity=pl.lit("warning"))


def _has_error(found: pl.DataFrame) -> bool:
    return bool((found["severity"] == "error").any())


def _is_about_a_file(rows: pl.DataFrame) -> pl.Expr:
    return (pl.col("code") == "missing_column") | ~pl.col("source").is_in(rows["source"].unique().implode())


def _no_rows(contract: DataFrameSchema) -> pl.DataFrame:
    rows = empty(contract).hstack(pl.DataFrame(schema=_WHERE))
    if contract is inputs.PRODUCTION:
        return rows.drop("date", "month", "fiscal_year").with_columns(time_form=pl.lit(None, inputs.TIME_FORM))
    return rows


def _placed(rows: pl.DataFrame, sources: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("fate").is_null() | (pl.col("fate") == "rejected")).with_columns(
        pl.col("source_column").cast(pl.String), location=locations(sources), is_rejected=pl.col("fate").is_not_null()
    )


def _one_row_a_key(rows: pl.DataFrame, contract: DataFrameSchema) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Keep one row of each key, rejected if the rows differ. A row that merely stands twice does no harm."""
    key = key_of(contract)
    if not key or rows.select(key).n_unique() == rows.height:
        return rows, gathered([])
    distinct = rows.unique(list(contract.columns), keep="first", maintain_order=True).with_columns(
        clashes=(pl.len().over(key) > 1) & pl.col(key[-1]).is_not_null(), other=pl.col("location").first().over(key)
    )
    is_first = pl.struct(key).is_first_distinct()
    found = findings(
        distinct.filter("clashes", ~is_first),
        "conflicting_rows.key",
        source_column=key[-1],
        source_value=pl.concat_str(key, separator=" ", ignore_nulls=True),
    )
    kept = distinct.with_columns(pl.col("is_rejected") | pl.col("clashes")).filter(is_first)
    return kept.select(rows.columns), found
