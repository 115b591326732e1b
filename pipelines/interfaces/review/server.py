"""Serves the page on loopback until it is stopped."""

import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import uvicorn

from fuelswitch.pipelines.ingest import language_of
from fuelswitch.pipelines.interfaces.review.app import review_app
from fuelswitch.pipelines.interfaces.review.guard import HOST, Guard
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language, say

# An unsaved recipe travels in the address.
_MOST_HEADER_BYTES = 256_000


def listen(portfolio: Path, out: Path, port: int, lang: Language | None) -> tuple[uvicorn.Server, socket.socket, str]:
    """Take the port, and return the server, its socket and the page's address. Port 0 is any free one."""
    if portfolio.is_file():
        raise Refusal("review.needs_folder", path=portfolio)
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        raise Refusal("review.no_port", port=port, reason=getattr(error, "strerror", error)) from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    config = uvicorn.Config(
        Guard(review_app(portfolio, out, lang, token), token, port),
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        h11_max_incomplete_event_size=_MOST_HEADER_BYTES,
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config), listener, f"http://{HOST}:{port}/{token}/"


def serve(portfolio: Path, out: Path, port: int, lang: Language | None, *, opens_browser: bool) -> None:
    server, listener, address = listen(portfolio, out, port, lang)
    print(say("review.serving", lang or language_of(portfolio), address=address), flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with listener:
        server.run([listener])
