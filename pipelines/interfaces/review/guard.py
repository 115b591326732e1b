"""Turns away every request that lacks the token, or that another site's page may have sent."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fuelswitch.schemas.messages import say

HOST = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; form-action 'self'; base-uri 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """The token is the first part of the path. A cookie would also be sent to other programs' ports."""

    app: ASGIApp
    token: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refused = PlainTextResponse(f"{say('review.forbidden', 'en')}\n{say('review.forbidden', 'ja')}", 403)
        await (self.app if self._admits(scope) else refused)(scope, receive, send_with_headers)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host, given = headers.get("host", ""), scope["path"][1:].partition("/")[0]
        return (
            host in [f"{name}:{self.port}".removesuffix(":80") for name in (HOST, "localhost")]
            and all(origin == f"http://{host}" for origin in headers.getlist("origin"))
            and secrets.compare_digest(given.encode(errors="replace"), self.token.encode())
        )
