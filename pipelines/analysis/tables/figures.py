"""The outcomes of all batches, put together."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from fuelswitch.pipelines.analysis.tables.compact import with_plain_text
from fuelswitch.pipelines.analysis.tables.outcome import Outcome
from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.issues import gathered


@dataclass(frozen=True)
class Figures:
    """All furnaces under one chain of factor sets.

    `furnaces` and `fuels` are sorted, keyed by `site_id` and `furnace_id`, and have more columns than their contracts:
    the whole register, and each fuel's `factor_set` and `is_supplied`.
    """

    reference: Reference
    furnaces: pl.DataFrame
    fuels: pl.DataFrame
    tables: dict[str, pl.LazyFrame]
    fates: Counter[str]
    findings: pl.DataFrame
    verdicts: pl.DataFrame


def put_together(outcomes: Iterable[Outcome], reference: Reference, spill: SpillStore) -> Figures:
    """Takes one outcome at a time, so that the large tables never have to fit in memory."""
    furnaces, fuels, found, verdicts = [], [], [reference.findings], []
    tables, fates = defaultdict(list), Counter[str]()
    for outcome in outcomes:
        furnaces.append(outcome.furnaces)
        fuels.append(outcome.fuels)
        found.append(outcome.findings)
        verdicts.append(outcome.verdicts)
        fates.update(outcome.fates)
        for name, rows in outcome.tables.items():
            tables[name].append(spill.put(rows))
    return Figures(
        reference=reference,
        furnaces=pl.concat(furnaces),
        fuels=pl.concat(fuels),
        tables={name: with_plain_text(pl.concat(parts)) for name, parts in tables.items()},
        fates=fates,
        findings=gathered(found),
        verdicts=pl.concat(verdicts),
    )
