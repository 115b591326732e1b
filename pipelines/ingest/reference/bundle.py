"""Everything that is the same for all batches of sites: settings, factors, prices and the small tables."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.factor_db.store import FactorStore
from fuelswitch.pipelines.ingest import Portfolio
from fuelswitch.pipelines.ingest.reference.electricity import GridFactors, generator_specs
from fuelswitch.pipelines.ingest.reference.factor_book import FactorBook, lpg_ratios, own_set, supplier_specs
from fuelswitch.pipelines.ingest.reference.side_tables import SideTables
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.messages import Language
from fuelswitch.schemas.months import month_number
from fuelswitch.schemas.settings import Settings


@dataclass(frozen=True)
class Reference:
    settings: Settings
    as_of: date
    lang: Language
    book: FactorBook
    grid: GridFactors
    generator_years: pl.DataFrame
    prices: pl.DataFrame
    targets: pl.DataFrame
    accepted: pl.DataFrame
    crude_oil_kl_per_gj: float
    electricity_primary_gj_per_mwh: float
    spreads: pl.DataFrame
    factor_checksums: dict[str, str]
    own_sets: dict[str, pl.DataFrame]
    findings: pl.DataFrame

    @property
    def this_month(self) -> int:
        return month_number(self.as_of)


def load_factors(portfolio: Portfolio, side: SideTables, factor_sets: tuple[str, ...], lang: Language) -> Reference:
    """Look the chain of sets up in the store, and lay the portfolio's own values over it."""
    settings = portfolio.settings.model_copy(update={"factor_sets": factor_sets})
    store = FactorStore({name: own_set(rows, settings) for name, rows in side.own_sets.items()})
    chain = store.lookup(factor_sets)
    suppliers = store.gas_suppliers(side.register["gas_supplier"].drop_nulls().unique().sort().to_list())
    specs, spec_findings = supplier_specs(side.fuel_specs.drop_nulls("fuel"), settings)
    ratios = lpg_ratios(side.fuel_specs, settings)
    book = FactorBook.of(catalog(), chain, specs, suppliers, ratios)
    generated, generator_years, generator_findings = generator_specs(side.generators, book, settings)
    if generated.height:
        book = FactorBook.of(catalog(), chain, pl.concat([specs, generated], how="diagonal_relaxed"), suppliers, ratios)
    return Reference(
        settings=settings,
        as_of=portfolio.as_of,
        lang=lang,
        book=book,
        grid=GridFactors(side.grid_factors, *store.grid_average(), portfolio.as_of, settings.fiscal_year_start_month),
        generator_years=generator_years,
        prices=side.prices,
        targets=side.targets,
        accepted=side.accepted,
        crude_oil_kl_per_gj=store.constant("crude_oil_equivalent"),
        electricity_primary_gj_per_mwh=store.constant("grid_electricity_primary_energy"),
        spreads=store.spreads(),
        own_sets={name: rows for name, rows in side.own_sets.items() if name in factor_sets},
        factor_checksums=store.checksums(factor_sets),
        findings=gathered([spec_findings, generator_findings]),
    )
