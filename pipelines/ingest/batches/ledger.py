"""All the purchases of a portfolio, sorted into batches of whole sites."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.ingest import Portfolio, read_purchases
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.ingest.batches.unknown_sites import (
    rows_without_site,
    sites_invalidated,
    sites_invalidated_by_specs,
    unknown_sites_in_side_tables,
)
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.pipelines.ingest.reference.side_tables import SideTables
from fuelswitch.schemas.issues import findings, gathered
from fuelswitch.schemas.messages import Language
from fuelswitch.schemas.near_ids import look_alikes

_IS_LIVE = pl.col("fate").is_null() | (pl.col("fate") == "rejected")
# Reading a chunk again for each of a few batches costs less than storing it again in parts.
_MOST_REREADS = 3


@dataclass(frozen=True)
class Ledger:
    side: SideTables
    # site_id and batch. The batches follow the order of the sites, so that their tables need only be joined end to end.
    sites: pl.DataFrame
    parts: dict[int, list[pl.LazyFrame]]
    no_purchases: pl.DataFrame
    # Subtotals and ignored rows, which go into no batch.
    set_aside: list[pl.LazyFrame]
    rows_read: int
    invalidations: pl.DataFrame
    sources: pl.DataFrame
    findings: pl.DataFrame

    def batches(self, reference: Reference, keep_records: bool) -> Iterator[Batch]:
        def by_batch(rows: pl.DataFrame) -> dict[int, pl.DataFrame]:
            numbered = rows.join(self.sites, on="site_id", how="left", maintain_order="left")
            parts = numbered.with_columns(pl.col("batch").fill_null(0)).partition_by(
                "batch", as_dict=True, include_key=False
            )
            return defaultdict(rows.clear, {number: part for (number,), part in parts.items()})

        register, production, invalidations = (
            by_batch(self.side.register),
            by_batch(self.side.production),
            by_batch(self.invalidations),
        )
        for number in sorted({0, *self.sites["batch"].unique()}):
            parts = [part.collect() for part in self.parts.get(number, [])]
            purchases = pl.concat(parts or [self.no_purchases], how="diagonal").rechunk()
            blanks = (
                pl.lit(None, t).alias(name) for name, t in self.no_purchases.schema.items() if name not in purchases
            )
            yield Batch(
                reference=reference,
                sources=self.sources.select("source", "source_file", "source_sheet", "table"),
                register=register[number] if self.side.has_register else None,
                purchases=purchases.with_columns(blanks),
                production=production[number],
                invalidations=invalidations[number],
                keep_records=keep_records,
            )


def read_ledger(portfolio: Portfolio, side: SideTables, spill: SpillStore, batch_rows: int, lang: Language) -> Ledger:
    chunks, set_aside, counts, without_site, sources, found = [], [], [], [], [side.sources], [side.findings]
    rows_read = 0
    for table in read_purchases(portfolio):
        rows = table.rows
        rows_read += rows.height
        no_purchases = rows.clear()
        if rows["fate"].count():
            set_aside.append(spill.put(rows.filter(~_IS_LIVE)))
            rows = rows.filter(_IS_LIVE)
        counts.append(rows.group_by("source", "site_id").len().cast({"site_id": pl.String}))
        without_site.append(rows_without_site(rows, counts[-1]["site_id"], side))
        # Most files leave most of the optional columns out.
        chunks.append(spill.put(rows.select(name for name in rows.columns if name == "site_id" or rows[name].count())))
        sources.append(table.sources)
        found.append(table.findings)
    sizes, all_sources = pl.concat(counts), pl.concat(sources, how="diagonal_relaxed")
    known = side.register["site_id"] if side.has_register else sizes["site_id"].drop_nulls()
    invalidations = sites_invalidated(sizes, pl.concat(without_site), all_sources, gathered(found), known, lang)
    weights = pl.concat([sizes.select("site_id", "len"), side.register.group_by("site_id").len()]).drop_nulls()
    sites = weights.group_by("site_id").agg(pl.col("len").sum().cast(pl.Int64)).sort("site_id")
    # Equal batches, rather than full ones and a remainder.
    size = sites["len"].sum() / max(1, round(sites["len"].sum() / batch_rows))
    sites = sites.select("site_id", batch=((pl.col("len").cum_sum() - pl.col("len")) // size).cast(pl.Int64))
    similar = look_alikes(sites.select("site_id").head(0 if side.has_register else sites.height))
    return Ledger(
        side=side,
        sites=sites,
        parts=_split_into_batches(chunks, counts, sites, spill),
        no_purchases=no_purchases,
        set_aside=set_aside,
        rows_read=rows_read,
        invalidations=pl.concat([invalidations, sites_invalidated_by_specs(side, known)], how="diagonal"),
        sources=all_sources,
        findings=gathered(
            [
                *found,
                unknown_sites_in_side_tables(side, known),
                findings(similar, "similar_ids", name=pl.col("site_id")),
            ]
        ),
    )


def _split_into_batches(
    chunks: list[pl.LazyFrame], counts: list[pl.DataFrame], sites: pl.DataFrame, spill: SpillStore
) -> dict[int, list[pl.LazyFrame]]:
    """Each batch's parts of the chunks. `counts` has the sites of each chunk."""
    if sites["batch"].n_unique() <= 1:
        return {0: chunks}
    codes = sites["site_id"].cast(pl.Categorical).to_physical()
    batch_of_code = pl.zeros(max(codes) + 1, pl.Int64, eager=True).scatter(codes, sites["batch"])
    batch = pl.lit(batch_of_code).gather(pl.col("site_id").cast(pl.Categorical).to_physical()).fill_null(0)
    parts = defaultdict(list)
    for count in counts:
        chunk, numbers = chunks.pop(0), count.select(batch.unique()).to_series()
        if len(numbers) <= _MOST_REREADS:
            for number in numbers:
                parts[number].append(chunk.filter(batch == number))
        else:
            by_batch = chunk.with_columns(batch=batch).collect().partition_by("batch", as_dict=True, include_key=False)
            for (number,), part in by_batch.items():
                parts[number].append(spill.put(part))
    return dict(parts)
