"""The Python interface: `calculate` and the tables that it returns."""

from contextlib import closing
from dataclasses import dataclass, fields
from datetime import date
from os import PathLike
from pathlib import Path

import polars as pl

from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.publish.dimensions import with_dimensions
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job, day_of

__all__ = ["Refusal", "Tables", "calculate"]


@dataclass(frozen=True, kw_only=True)
class Tables:
    """The tables of a run, with the columns of docs/outputs.md.

    `changes` and `restatements` are empty, since they need an earlier run.
    """

    furnaces: pl.DataFrame
    fuels: pl.DataFrame
    monthly: pl.DataFrame
    sites: pl.DataFrame
    portfolio: pl.DataFrame
    issues: pl.DataFrame
    monitoring: pl.DataFrame
    monitoring_yearly: pl.DataFrame
    intensities: pl.DataFrame
    eligibility: pl.DataFrame
    changes: pl.DataFrame
    options: pl.DataFrame
    abatement_curve: pl.DataFrame
    scenarios: pl.DataFrame
    coverage: pl.DataFrame
    restatements: pl.DataFrame
    emissions: pl.DataFrame
    progress: pl.DataFrame
    calendar: pl.DataFrame
    fuel_types: pl.DataFrame
    records: pl.DataFrame


def calculate(
    portfolio: str | PathLike[str] = "inputs", as_of: date | str | None = None, target_fuel: str | None = None
) -> Tables:
    """Work out a portfolio folder, or a single file of purchases, and publish nothing.

    Raises `Refusal` where the command would publish nothing; its `issues`, if not None, is the table of findings.
    """
    job = Job(Path(portfolio), as_of=day_of(as_of), target_fuel=target_fuel)
    with closing(SpillStore()) as spill:
        results = with_dimensions(stages.calculate(job, stages.DirectRunner(), spill))
        return Tables(**{field.name: results.table(field.name) for field in fields(Tables)})
