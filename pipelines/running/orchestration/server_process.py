"""The embedded server's process, run as a script by `embedded.py`. Prints a line of JSON once it is ready."""

import asyncio
import gc
import json
import os
import signal
import socket
import sys
import threading
from pathlib import Path

import uvicorn
from filelock import FileLock


async def _choose_database(home: Path) -> Path | None:
    """Set Prefect up so that it migrates no database of the user's. Return ours, if theirs cannot be used as it is.

    A migration would lock the user's own, older Prefect out of its database.
    """
    from prefect.context import refresh_global_settings_context
    from prefect.settings import get_current_settings
    from sqlalchemy import make_url

    usual = get_current_settings().server.database
    assert usual.connection_url
    address = usual.connection_url.get_secret_value()
    url = make_url(address)
    is_new = url.get_backend_name() == "sqlite" and not Path(url.database or "").is_file()
    is_usable = usual.migrate_on_start if is_new else await _has_our_revision(address)
    own = None if is_usable else home / "fuelswitch.db"
    if own:
        os.environ["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = f"sqlite+aiosqlite:///{own}"
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = str(is_new or not is_usable)
    refresh_global_settings_context()
    return own


async def _has_our_revision(address: str) -> bool:
    """Whether the database's tables are those of the installed Prefect. This only reads."""
    from alembic.migration import MigrationContext
    from alembic.script import ScriptDirectory
    from prefect.server import database
    from sqlalchemy.ext.asyncio import create_async_engine

    engine = create_async_engine(address, connect_args={"timeout": 60})
    try:
        async with engine.connect() as connection:
            found = await connection.run_sync(lambda opened: MigrationContext.configure(opened).get_current_revision())
    finally:
        await engine.dispose()
    scripts = Path(database.__file__).with_name("_migrations")
    versions = scripts / "versions" / engine.dialect.name
    return found == ScriptDirectory(scripts, version_locations=[versions]).get_current_head()


def _end_with_the_run() -> None:
    """Exit when the run closes our input, as it also does by being killed. SQLite needs no orderly shutdown."""
    sys.stdin.buffer.read()
    os._exit(0)


async def _serve(home: Path) -> None:
    from prefect.server.api.server import create_app

    listener = socket.create_server(("127.0.0.1", 0))
    # Two first runs at once would both create the database's tables.
    with FileLock(home / "fuelswitch.lock"):
        own_database = await _choose_database(home)
        config = uvicorn.Config(create_app(ephemeral=True), log_level="error", lifespan="on")
        config.load()
        server = uvicorn.Server(config)
        server.lifespan = config.lifespan_class(config)
        # Not `server.serve`, which would shut down on Ctrl+C.
        await server.startup([listener])
    if server.started:
        gc.freeze()
        gc.enable()
        threading.Thread(target=_end_with_the_run, daemon=True).start()
        print(json.dumps({"port": listener.getsockname()[1], "own_database": own_database}, default=str), flush=True)
        await server.main_loop()
    os._exit(1)


def main() -> None:
    # These reach the run too, which still has its last state to record.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Importing and starting make many objects and little garbage; looking for it takes a third of the time.
    gc.disable()
    asyncio.run(_serve(Path(sys.argv[1])))


if __name__ == "__main__":
    main()
