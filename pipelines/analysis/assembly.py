"""The stage that makes the published tables of the figures: reasons, totals and issues."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from fuelswitch.pipelines.analysis.tables.figures import Figures
from fuelswitch.pipelines.analysis.tables.records import fate_counts, records_table
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.analysis.totals import totals
from fuelswitch.pipelines.analysis.uncertainty import factor_errors, with_range
from fuelswitch.pipelines.checks.impact import downgrade_unused_errors
from fuelswitch.pipelines.checks.own_sets import misspelt_fuels
from fuelswitch.pipelines.ingest.batches.ledger import Ledger
from fuelswitch.schemas import outputs
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.inputs import FATE
from fuelswitch.schemas.issue_table import locations, refusal, with_acceptance
from fuelswitch.schemas.issues import gathered, no_findings, worded
from fuelswitch.schemas.messages import phrase

_IDS = ["site_id", "furnace_id"]


def build_tables(figures: Figures, ledger: Ledger) -> Results:
    reference = figures.reference
    found = downgrade_unused_errors(gathered([ledger.findings, figures.findings]), figures.verdicts)
    if reference.own_sets:
        used = figures.fuels["fuel"].drop_nulls().unique().to_list()
        found = gathered([found, misspelt_fuels(reference.own_sets, used)])
    furnaces = figures.furnaces
    has_monitoring = figures.tables["monitoring"].select(pl.col("is_complete").any()).collect().item()
    if not (furnaces["baseline_co2_t"].count() or furnaces["co2_reduction_t"].count() or has_monitoring):
        raise refusal("refused.no_figures", found, ledger.sources, reference.lang)

    tables = {str(contract.name): empty(contract).lazy() for contract in outputs.TABLES} | figures.tables
    fates = figures.fates.copy()
    for part in ledger.set_aside:
        rows = part.collect()
        fates.update(fate_counts(rows))
        if "records" in tables:
            aside = records_table(rows, rows.select("fate"), ledger.sources, reference.as_of)
            tables["records"] = pl.concat([tables["records"], aside.lazy()])
    results = Results(
        settings=reference.settings,
        as_of=reference.as_of,
        lang=reference.lang,
        tables=tables,
        sources=ledger.sources,
        factor_checksums=reference.factor_checksums,
        row_counts={"read": ledger.rows_read} | {fate: fates[fate] for fate in FATE.categories},
        findings=no_findings(),
        accepted=reference.accepted,
    )
    # On a thread of its own: this stage has no second batch to keep another core busy.
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(factor_errors, figures)
        sites = totals(furnaces, "site_id")
        whole = totals(furnaces.with_columns(name=pl.lit(reference.settings.name, pl.String)), "name")
        results = results.with_findings(found).with_table(figures.fuels, outputs.FUELS)
        furnaces, errors = _with_reasons(figures, found, ledger), pending.result()
    return (
        results.with_table(with_range(furnaces.with_row_index("furnace"), errors, "furnace"), outputs.FURNACES)
        .with_table(with_range(sites, errors, "site_id"), outputs.SITES)
        .with_table(with_range(whole.with_columns(site_count=sites.height), errors, None), outputs.PORTFOLIO)
    )


def _with_reasons(figures: Figures, found: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """`status_reason` is the message of the first finding that caused the status. Closing needs no finding."""
    held_back = figures.furnaces.filter(pl.col("status") != "ok").select(*_IDS, "status")
    cause = pl.when(pl.col("severity") == "error").then(pl.lit("error")).otherwise("code")
    found = found.with_columns(status=cause).join(held_back, on="status", how="semi")
    found = with_acceptance(found, figures.reference.accepted).filter(
        (pl.col("status") != "error") | pl.col("accepted_reason").is_null()
    )
    spoilers = figures.verdicts.filter("matters").select(*_IDS, "source", "source_row")
    errors = found.filter(pl.col("status") == "error").drop(_IDS).sort("source_row", "code", "source_column")
    candidates = [
        found,
        spoilers.join(errors, on=["source", "source_row"]),
        spoilers.select(*_IDS, "source").unique().join(errors.unique("source", keep="first"), on="source"),
    ]
    first = (
        pl.concat([part.with_columns(rank=rank) for rank, part in enumerate(candidates)], how="diagonal")
        .join(held_back, on=[*_IDS, "status"], how="semi")
        .sort("rank", "source", "source_row", "message_key", "details", nulls_last=True)
        .unique(_IDS, keep="first")
    )
    where = pl.when(pl.col("status") == "error").then(locations(ledger.sources))
    reasons = worded(first, figures.reference.lang).select(
        *_IDS, status_reason=pl.concat_str(where, "message", separator=": ", ignore_nulls=True)
    )
    closed = figures.furnaces.filter(pl.col("status") == "closed").select(
        *_IDS, status_reason=phrase("closed", figures.reference.lang)
    )
    return figures.furnaces.join(pl.concat([reasons, closed]), on=_IDS, how="left", maintain_order="left")
