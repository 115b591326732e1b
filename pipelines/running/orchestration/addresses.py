"""Prepares a server's address for use and for display, and words why the server could not be reached."""

import os
from urllib.parse import urlsplit

import httpx

_THIS_MACHINE = ("127.0.0.1", "localhost", "::1")


def bypass_proxy_for(url: str) -> None:
    """Turn the proxy off if the server is on this machine, where a company's proxy cannot reach it."""
    if urlsplit(url).hostname in _THIS_MACHINE:
        os.environ["NO_PROXY"] = os.environ["no_proxy"] = "*"


def without_password(url: str) -> str:
    scheme, mark, rest = url.rpartition("://")
    return scheme + mark + rest.rpartition("@")[2]


def reason_of(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return f"HTTP {error.response.status_code} {error.response.reason_phrase}"
    return str(error).partition("\n")[0][:300] or type(error).__name__
