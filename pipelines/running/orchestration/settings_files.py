"""The files in the working folder that Prefect takes settings from, whether or not they are meant for it."""

import os
import tomllib
from pathlib import Path
from typing import Any

from dotenv import dotenv_values

# In Prefect's order of precedence, each with the keys under which it would name a server.
_SERVER_KEYS = {
    ".env": ("prefect_api_url",),
    "prefect.toml": ("api", "url"),
    "pyproject.toml": ("tool", "prefect", "api", "url"),
}


def settings_files() -> list[Path]:
    # `os.path`, since `Path.is_file` raises in a working folder that this account may not search.
    return [Path(name) for name in _SERVER_KEYS if os.path.isfile(name)]  # noqa: PTH113


def read_fault(file: Path) -> Exception | None:
    """Return the error that Prefect would meet in reading the file, if any."""
    try:
        _read(file)
    except (OSError, ValueError) as error:
        return error
    return None


def file_naming_server() -> Path | None:
    """Return the file that the server's address comes from. The environment outranks every file."""
    if "PREFECT_API_URL" in map(str.upper, os.environ):
        return None
    for file in settings_files():
        value: Any = _read(file)
        for key in _SERVER_KEYS[file.name]:
            value = value.get(key) if isinstance(value, dict) else None
        if value:
            return file
    return None


def _read(file: Path) -> dict[str, Any]:
    if file.suffix == ".toml":
        return tomllib.loads(file.read_text(encoding="utf-8"))
    return {name.lower(): value for name, value in dotenv_values(file).items()}
