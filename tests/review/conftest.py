"""The page's real server, on a free port of loopback. All the data is made up."""

import threading
from contextlib import ExitStack

import httpx
import pytest

from fuelswitch.pipelines.interfaces.review.server import listen


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "portfolio"


@pytest.fixture
def address(folder, tmp_path):
    server, listener, address = listen(folder, tmp_path / "out", 0, None)
    thread = threading.Thread(target=server.run, args=[[listener]])
    thread.start()
    with ExitStack() as stack:
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        yield address


@pytest.fixture
def client(address):
    with httpx.Client(base_url=f"{address}en/", trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def write(folder):
    def write(name, text, encoding="utf-8"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode(encoding))

    return write
