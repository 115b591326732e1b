"""The tables of the database and their keys, worked out from the contracts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pandera.polars import DataFrameSchema

from fuelswitch.schemas.contract import column, key_of, table
from fuelswitch.schemas.furnace_key import FURNACE_KEY
from fuelswitch.schemas.outputs import MONTHLY, TABLES
from fuelswitch.schemas.star import foreign_keys

LATEST, HISTORY = "fuelswitch", "fuelswitch_history"

_RUNS = table(
    "runs",
    "A row per month of the history: the run that it was loaded from. Deleting a row deletes that month.",
    {
        "as_of": column("date", "The date that the run was made for.", required=True),
        "run_id": column("id", "The run's folder in `runs/`: the time of publishing, in UTC.", required=True),
        "version": column("text", "The release that made the run."),
        "format_version": column("integer", "The format that it was stored in.", required=True),
    },
)


@dataclass(frozen=True)
class DatabaseTable:
    schema: str
    contract: DataFrameSchema
    # Its constraints, each as SQL.
    keys: tuple[str, ...]

    @property
    def name(self) -> str:
        return str(self.contract.name)

    @property
    def identifier(self) -> str:
        return f'{self.schema}."{self.name}"'


RUNS = DatabaseTable(HISTORY, _RUNS, ('PRIMARY KEY ("as_of")',))


def latest_tables(stored: Collection[str]) -> list[DatabaseTable]:
    """The schema `fuelswitch`. A run of format 1 has not `stored` the tables that some foreign keys refer to."""
    tables = []
    for contract in TABLES:
        # Deferred to the end of the load, so that the tables can be emptied and filled in any order.
        links = [
            f'FOREIGN KEY ("{key.column}") REFERENCES {LATEST}."{key.parent}" ("{key.parent_column}") '
            "DEFERRABLE INITIALLY DEFERRED"
            for key in foreign_keys(contract)
            if key.parent in stored
        ]
        tables.append(DatabaseTable(LATEST, contract, (*_own_key(contract), *links)))
    return tables


def history_tables() -> list[DatabaseTable]:
    """The schema `fuelswitch_history`, which like the warehouse's history leaves out `monthly`."""
    link = f'FOREIGN KEY ("as_of") REFERENCES {RUNS.identifier} ("as_of") ON DELETE CASCADE'
    kept = [contract for contract in TABLES if contract is not MONTHLY]
    return [DatabaseTable(HISTORY, contract, (*_own_key(contract, "as_of"), link)) for contract in kept]


def _own_key(contract: DataFrameSchema, *leading: str) -> list[str]:
    """The contract's key, if it has one, with `furnace_key` in place of the two ids."""
    if not (key := key_of(contract)):
        return []
    if "furnace_id" in key:
        key = [FURNACE_KEY, *(name for name in key if name not in ("site_id", "furnace_id"))]
    kind = "UNIQUE" if any(contract.columns[name].nullable for name in key) else "PRIMARY KEY"
    return [f"{kind} ({column_list([*leading, *key])})"]


def column_list(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
