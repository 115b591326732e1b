"""One transaction that makes the database hold `latest/` and every month of the history.

Rows are deleted and copied in. TRUNCATE would be faster, but it locks readers out, and shows an empty table to one
whose transaction began before it.
"""

from datetime import date
from typing import Any, NamedTuple

import polars as pl
from psycopg import Connection

from fuelswitch.pipelines.publish.database import structure
from fuelswitch.pipelines.publish.database.tables import (
    HISTORY,
    RUNS,
    DatabaseTable,
    column_list,
    history_tables,
    latest_tables,
)
from fuelswitch.pipelines.publish.future_dates import names_future_run
from fuelswitch.pipelines.publish.manifest import FORMAT_VERSION, Manifest, read_manifest
from fuelswitch.pipelines.publish.output_folder import MANIFEST, OutputFolder, month_name
from fuelswitch.pipelines.publish.published import open_run
from fuelswitch.pipelines.publish.tables import scan_parquet
from fuelswitch.schemas.issues import Refusal

LOCK_WAIT_S = 120
_ROWS_AT_A_TIME = 50_000


class Loaded(NamedTuple):
    months: list[str]
    # The date of the database's newest run, if that outranks `latest/` and so stays.
    kept_as_of: date | None


def load(connection: Connection[Any], out: OutputFolder) -> Loaded:
    """Load all that the database lacks, or nothing."""
    run = open_run(out.root)
    history = history_tables()
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.execute(f"SET LOCAL lock_timeout = '{LOCK_WAIT_S}s'")
        # Loads from two machines take turns.
        connection.execute("SELECT pg_advisory_xact_lock(hashtext('fuelswitch'))")
        structure.add_tables(connection, [RUNS])
        kept_as_of = _outranking_run(connection, out, run.manifest)
        latest = [] if kept_as_of else latest_tables(run.manifest["table_rows"])
        tables = [*latest, RUNS, *history]
        grown = structure.add_tables(connection, tables)
        loaded = _loaded_runs(connection)
        manifests = {month: _manifest_of(out, month) for month in out.months()}
        if loaded and loaded.isdisjoint(manifest["run_id"] for manifest in manifests.values()):
            _check_same_portfolio(connection, run.table("sites"))
        structure.drop_outdated_keys(connection, tables)

        for table in latest:
            connection.execute(f"DELETE FROM {table.identifier}")
            _copy(connection, table, run.table(table.name))
        # The stored months may have values for a table or column that the database has only now.
        reload_all = any(table.schema == HISTORY for table in grown)
        months = [month for month, manifest in manifests.items() if reload_all or manifest["run_id"] not in loaded]
        for month in months:
            _replace_month(connection, history, out, month, manifests[month])
        structure.add_keys(connection, tables)
    return Loaded(months, kept_as_of)


def _outranking_run(connection: Connection[Any], out: OutputFolder, shown: Manifest) -> date | None:
    """The date of a run that outranks `latest/`. Another output folder may have loaded it, and it is always real."""
    [(newest,)] = connection.execute(f"SELECT max(as_of) FROM {RUNS.identifier}").fetchall()
    outranks = newest and (month_name(newest) > shown["as_of"][:7] or names_future_run(out.latest / MANIFEST))
    return newest if outranks else None


def _loaded_runs(connection: Connection[Any]) -> set[str]:
    """The ids of the runs in the database's history. One of a newer format is refused."""
    formats = dict(connection.execute(f"SELECT run_id, format_version FROM {RUNS.identifier}").fetchall())
    if (newest := max(formats.values(), default=0)) > FORMAT_VERSION:
        raise Refusal("database.newer_format", found=newest, known=FORMAT_VERSION)
    return set(formats)


def _check_same_portfolio(connection: Connection[Any], sites: pl.LazyFrame) -> None:
    """Refuse to overwrite the months of a portfolio that has none of these sites."""
    theirs = {site for (site,) in connection.execute(f"SELECT DISTINCT site_id FROM {HISTORY}.sites")}
    if theirs and theirs.isdisjoint(sites.select("site_id").collect().to_series()):
        raise Refusal("database.other_portfolio")


def _manifest_of(out: OutputFolder, month: str) -> Manifest:
    if manifest := read_manifest(out.history_manifest(month)):
        return manifest
    raise Refusal("publish.damaged_history", path=out.history_manifest(month))


def _replace_month(
    connection: Connection[Any], history: list[DatabaseTable], out: OutputFolder, month: str, manifest: Manifest
) -> None:
    in_month = "as_of >= %(first)s::date AND as_of < %(first)s::date + interval '1 month'"
    for table in (*history, RUNS):
        connection.execute(f"DELETE FROM {table.identifier} WHERE {in_month}", {"first": f"{month}-01"})
    row = pl.LazyFrame([{name: manifest.get(name) for name in RUNS.contract.columns}])
    _copy(connection, RUNS, row)
    for table in history:
        # A month stored by an earlier release lacks the newer tables.
        if (path := out.history_table(table.name, month)).is_file():
            try:
                _copy(connection, table, scan_parquet(path, table.contract))
            except pl.exceptions.PolarsError:
                raise Refusal("publish.damaged_history", path=path) from None


def _copy(connection: Connection[Any], table: DatabaseTable, rows: pl.LazyFrame) -> None:
    # PostgreSQL's text cannot hold the character NUL.
    rows = rows.with_columns(pl.col(pl.String).str.replace_all("\0", "\N{REPLACEMENT CHARACTER}", literal=True))
    command = f"COPY {table.identifier} ({column_list(list(table.contract.columns))}) FROM STDIN (FORMAT csv)"
    with connection.cursor().copy(command) as copy:
        for batch in rows.collect_batches(chunk_size=_ROWS_AT_A_TIME):
            copy.write(batch.write_csv(include_header=False))
