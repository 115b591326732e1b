"""Reads back the run that `latest/` shows."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fuelswitch.pipelines.publish.manifest import Manifest, read_manifest
from fuelswitch.pipelines.publish.output_folder import MANIFEST, OutputFolder
from fuelswitch.pipelines.publish.tables import scan_csv, scan_parquet
from fuelswitch.schemas.contract import empty
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.outputs import RECORDS, TABLES


@dataclass(frozen=True)
class PublishedRun:
    out: OutputFolder
    manifest: Manifest

    @property
    def has_records(self) -> bool:
        return (self.out.latest / "records.parquet").is_file()

    def table(self, name: str) -> pl.LazyFrame:
        """Scan a table in its contract's columns and types, whichever formats the run was written in."""
        contract = next(contract for contract in (*TABLES, RECORDS) if contract.name == name)
        if contract is not RECORDS and name not in self.manifest["table_rows"]:
            return empty(contract).lazy()  # The table is newer than the run.
        month = self.manifest["as_of"][:7]
        kept = read_manifest(self.out.history_manifest(month))
        places = [(self.out.latest / f"{name}.parquet", scan_parquet)]
        if kept and kept["run_id"] == self.manifest["run_id"]:
            places.append((self.out.history_table(name, month), scan_parquet))
        for path, scan in [*places, (self.out.latest / f"{name}.csv", scan_csv)]:
            if path.is_file():
                try:
                    return scan(path, contract)
                except (OSError, pl.exceptions.PolarsError) as error:
                    raise Refusal("publish.damaged_table", path=path) from error
        raise Refusal("publish.no_table", table=name, folder=self.out.latest)


def open_run(out: Path) -> PublishedRun:
    layout = OutputFolder(out)
    try:
        manifest = read_manifest(layout.latest / MANIFEST)
    except OSError as error:
        raise Refusal("publish.damaged_table", path=layout.latest / MANIFEST) from error
    if manifest is None:
        raise Refusal("publish.no_run", folder=layout.latest)
    return PublishedRun(layout, manifest)
