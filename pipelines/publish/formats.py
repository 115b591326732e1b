"""Writing a run's files, in the formats asked for."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.datapackage import datapackage_of
from fuelswitch.pipelines.publish.disk import duplicate, retried
from fuelswitch.pipelines.publish.manifest import manifest_of, write_json
from fuelswitch.pipelines.publish.output_folder import MANIFEST, REQUESTS, OutputFolder, month_name, run_id_at
from fuelswitch.pipelines.publish.tables import row_count, scan_parquet, write_csv, write_parquet
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.job import FORMATS
from fuelswitch.schemas.outputs import TABLES


def cuts_of(results: Results, formats: tuple[str, ...]) -> pl.DataFrame:
    """Warnings for what the workbook and the report will leave out."""
    found = []
    if "xlsx" in formats:
        from fuelswitch.pipelines.publish import workbook

        found.append(workbook.cuts(results))
    if "html" in formats:
        from fuelswitch.pipelines.publish import report

        found.append(report.cuts(results))
    return gathered(found)


def write_run(
    results: Results, formats: tuple[str, ...], moment: datetime, out: OutputFolder, draft: OutputFolder
) -> Path:
    """Write the run's folder and its month of history into `draft`. Return the folder."""
    month, folder = month_name(results.as_of), draft.runs / run_id_at(moment)
    folder.mkdir(parents=True)
    stored = {str(contract.name): draft.history_table(str(contract.name), month) for contract in TABLES}
    # Two at a time: DuckDB and polars work outside Python, so the workbook and the report need not wait for them.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(_write, stored.values(), (partial(write_parquet, results.tables[name]) for name in stored)))
        writers = _writers(results, formats, stored, out)
        list(pool.map(_write, (folder / name for name in writers), writers.values()))

    table_rows = {name: row_count(path) for name, path in stored.items()}
    files = [MANIFEST, *sorted(writers)]
    asked = [name for name in FORMATS if name in formats]
    manifest = manifest_of(results, moment, asked, table_rows, [*files, "datapackage.json"])
    _write(
        folder / "datapackage.json", partial(write_json, datapackage_of(results, [n for n in files if "/" not in n]))
    )
    for path in (folder / MANIFEST, draft.history_manifest(month)):
        _write(path, partial(write_json, manifest))
    return folder


def copy_run(folder: Path, target: Path) -> None:
    for path in filter(Path.is_file, folder.rglob("*")):
        _write(target / path.relative_to(folder), partial(duplicate, path))


def _writers(
    results: Results, formats: tuple[str, ...], stored: dict[str, Path], out: OutputFolder
) -> dict[str, Callable[[Path], None]]:
    """By file name. The heavy libraries are imported only for a format that was asked for."""
    writers: dict[str, Callable[[Path], None]] = {}
    if "duckdb" in formats:
        from fuelswitch.pipelines.publish.warehouse import write_warehouse

        history = {name: _history_with(path, name, out) for name, path in stored.items()}
        writers["warehouse.duckdb"] = partial(write_warehouse, stored, history)
    for contract in TABLES:
        name = str(contract.name)
        if "parquet" in formats:
            writers[f"{name}.parquet"] = partial(duplicate, stored[name])
        if "csv" in formats:
            writers[f"{name}.csv"] = partial(write_csv, scan_parquet(stored[name], contract))
    for name, text in results.requests.items():
        writers[f"{REQUESTS}/{name}"] = partial(_write_text, text)
    if "records" in formats:
        writers["records.parquet"] = partial(write_parquet, results.tables["records"])
    if "xlsx" in formats:
        from fuelswitch.pipelines.publish.workbook import write_workbook

        writers["workbook.xlsx"] = partial(write_workbook, results)
    if "html" in formats:
        from fuelswitch.pipelines.publish.report import write_report

        writers["report.html"] = partial(write_report, results)
    return writers


def _write_text(text: str, path: Path) -> None:
    path.write_text(text, encoding="utf-8")


def _history_with(new: Path, name: str, out: OutputFolder) -> list[Path]:
    """A table's history as it will be once `new` has its place."""
    by_month = {month: out.history_table(name, month) for month in out.months(name)} | {new.stem: new}
    return [by_month[month] for month in sorted(by_month)]


def _write(path: Path, writer: Callable[[Path], None]) -> None:
    def afresh() -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A failed try may have left part of the file, or DuckDB's log beside it.
        for leftover in (path, path.with_name(f"{path.name}.wal")):
            leftover.unlink(missing_ok=True)
        # Absolute, or polars and DuckDB would read a folder named `~x` or `md:x` as something else.
        writer(path.absolute())

    retried(afresh)
