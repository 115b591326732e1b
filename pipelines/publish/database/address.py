"""Which database to load.

The URL may hold a password, and Prefect stores a flow's parameters. So the URL stays in the environment, which the
runs of `schedule` inherit, and is never part of a `Job`, a task's argument or a message.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fuelswitch.schemas.issues import Refusal

VARIABLE = "FUELSWITCH_DATABASE_URL"
# For a server that does not answer, or falls silent midway. The URL's own values come first.
_DEFAULTS = {"connect_timeout": 15, "keepalives_idle": 30, "keepalives_interval": 10, "application_name": "fuelswitch"}


def database_url() -> str:
    """Empty if no database is named."""
    return os.environ.get(VARIABLE, "").strip()


@contextmanager
def named_database(url: str | None) -> Iterator[None]:
    """Let `url`, if given, stand in for the variable. Refuses at once a URL that no load could use."""
    before = os.environ.get(VARIABLE)
    try:
        if url is not None:
            os.environ[VARIABLE] = url
        if database_url():
            connection_settings()
        yield
    finally:
        if before is None:
            os.environ.pop(VARIABLE, None)
        else:
            os.environ[VARIABLE] = before


def connection_settings() -> dict[str, Any]:
    """The URL as the driver's keywords."""
    try:
        from psycopg import Error
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise Refusal("database.no_driver") from None
    try:
        given = conninfo_to_dict(database_url())
    except (Error, UnicodeError):
        raise Refusal("database.bad_url") from None  # The driver's message quotes the URL.
    # An unescaped @ or / in a password spills the rest of it into these, which the driver's messages quote.
    if "@" in f"{given.get('host')}{given.get('dbname')}" or not re.fullmatch(r"[\d,]*", str(given.get("port", ""))):
        raise Refusal("database.bad_url")
    return _DEFAULTS | given | {"client_encoding": "UTF8"}


def display_name(settings: dict[str, Any]) -> str:
    """Server and database, as in `db.example.com:5432/carbon`."""
    port = f":{settings['port']}" if settings.get("port") else ""
    return f"{settings.get('host', 'localhost')}{port}/{settings.get('dbname', '')}".rstrip("/")
