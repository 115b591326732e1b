"""The embedded server's process, run as a script by `embedded.py`. Prints its port once it is ready."""

import asyncio
import gc
import os
import signal
import socket
import sys
import threading

import uvicorn
from filelock import FileLock
from uvicorn.importer import import_from_string


class _Server(uvicorn.Server):
    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        # Two first runs at once would both create the database's tables.
        with FileLock(sys.argv[1]):
            await super().startup(sockets)
        if self.started and sockets:
            gc.freeze()
            gc.enable()
            threading.Thread(target=_end_with_the_run, daemon=True).start()
            print(sockets[0].getsockname()[1], flush=True)


def _end_with_the_run() -> None:
    """The pipe also closes when the run is killed, so no server is left behind. SQLite needs no farewell."""
    sys.stdin.buffer.read()
    os._exit(0)


def main() -> None:
    # These reach the run too, which still has its last state to record.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Starting makes many objects and little garbage; looking for it takes a third of the time.
    gc.disable()
    app = import_from_string("prefect.server.api.server:create_app")(ephemeral=True)
    config = uvicorn.Config(app, log_level="error", lifespan="on")
    config.load()
    server = _Server(config)
    server.lifespan = config.lifespan_class(config)

    async def serve() -> None:
        # Not `server.serve`, which would shut down on Ctrl+C.
        await server.startup([socket.create_server(("127.0.0.1", 0))])
        if server.started:
            await server.main_loop()
        os._exit(1)

    asyncio.run(serve())


if __name__ == "__main__":
    main()
