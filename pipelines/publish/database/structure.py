"""Making the database's schemas, tables, columns, comments and keys match the contracts.

Only what differs is touched, and no table or column is dropped. So users' views and grants stay, and a usual load
takes no lock that would keep a dashboard waiting.
"""

import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import polars as pl
from psycopg import Connection
from psycopg.sql import quote

from fuelswitch.pipelines.publish.database.tables import HISTORY, LATEST, DatabaseTable
from fuelswitch.schemas.contract import dtypes_of

_SQL_TYPES: dict[type[pl.DataType], str] = {
    pl.String: "text",
    pl.Float64: "double precision",
    pl.Int64: "bigint",
    pl.Int32: "integer",
    pl.Boolean: "boolean",
    pl.Date: "date",
}
_OUR_KEY = re.compile(r"fuelswitch_[0-9a-f]{8}")
_COLUMNS = """
    SELECT nspname, relname, obj_description(c.oid, 'pg_class'), attname, col_description(c.oid, attnum)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid
    WHERE nspname IN (%s, %s) AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
"""
_KEYS = """
    SELECT nspname, relname, conname
    FROM pg_constraint JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname IN (%s, %s)
    ORDER BY contype <> 'f'
"""


def add_tables(connection: Connection[Any], tables: Sequence[DatabaseTable]) -> list[DatabaseTable]:
    """Create what is missing, with its comments. Return the tables that are new or have gained a column."""
    # IF NOT EXISTS would need the right to create schemas even where an administrator has made them.
    schemas = {name for (name,) in connection.execute("SELECT nspname FROM pg_namespace")}
    statements = [f"CREATE SCHEMA {name}" for name in (LATEST, HISTORY) if name not in schemas]
    # By table: the comment on each column, and under None the table's own.
    found: dict[tuple[str, str], dict[str | None, str | None]] = defaultdict(dict)
    for schema, name, about_table, column, about_column in connection.execute(_COLUMNS, (LATEST, HISTORY)):
        found[schema, name] |= {None: about_table, column: about_column}

    grown = []
    for table in tables:
        comments, dtypes = found[table.schema, table.name], dtypes_of(table.contract)
        new = [f'"{name}" {_SQL_TYPES[dtype.base_type()]}' for name, dtype in dtypes.items() if name not in comments]
        if new:
            grown.append(table)
            statements.append(
                f"ALTER TABLE {table.identifier} ADD {', ADD '.join(new)}"
                if comments
                else f"CREATE TABLE {table.identifier} ({', '.join(new)})"
            )
        statements += _comment_statements(table, comments)
    _execute(connection, statements)
    return grown


def _comment_statements(table: DatabaseTable, comments: dict[str | None, str | None]) -> list[str]:
    wanted = [(None, f"TABLE {table.identifier}", table.contract.description)]
    columns = table.contract.columns.items()
    wanted += [(name, f'COLUMN {table.identifier}."{name}"', spec.description) for name, spec in columns]
    return [f"COMMENT ON {target} IS {quote(text)}" for name, target, text in wanted if comments.get(name) != text]


def drop_outdated_keys(connection: Connection[Any], tables: Sequence[DatabaseTable]) -> None:
    """Drop the keys that an earlier load made and the contracts no longer have. Users' own constraints stay."""
    wanted = {_key_name(table, key) for table in tables for key in table.keys}
    known = {(table.schema, table.name): table for table in tables}
    statements = [
        f"ALTER TABLE {known[schema, name].identifier} DROP CONSTRAINT {key}"
        for schema, name, key in connection.execute(_KEYS, (LATEST, HISTORY))
        if (schema, name) in known and _OUR_KEY.fullmatch(key) and key not in wanted
    ]
    _execute(connection, statements)


def add_keys(connection: Connection[Any], tables: Sequence[DatabaseTable]) -> None:
    """Add the missing keys. Call it once the rows are in: checking them all at once is faster than one by one."""
    present = {key for _, _, key in connection.execute(_KEYS, (LATEST, HISTORY))}
    missing = [(table, key) for table in tables for key in table.keys if _key_name(table, key) not in present]
    missing.sort(key=lambda pair: pair[1].startswith("FOREIGN"))
    statements = [
        f"ALTER TABLE {table.identifier} ADD CONSTRAINT {_key_name(table, key)} {key}" for table, key in missing
    ]
    # A table cannot be altered while checks on it are deferred.
    _execute(connection, ["SET CONSTRAINTS ALL IMMEDIATE", *statements])


def _key_name(table: DatabaseTable, key: str) -> str:
    """Made from the key's SQL, so that a key that changes gets another name."""
    return f"fuelswitch_{zlib.crc32(f'{table.identifier} {key}'.encode()):08x}"


def _execute(connection: Connection[Any], statements: list[str]) -> None:
    if statements:
        connection.execute("; ".join(statements))
