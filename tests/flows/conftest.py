"""A made-up portfolio, and the command as a user starts it."""

import os
import subprocess
import sys

import pytest

MONTHS = [f"{2023 + (month + 3) // 12}-{(month + 3) % 12 + 1:02}" for month in range(36)]


@pytest.fixture(scope="session")
def write_portfolio():
    """Site n has one furnace, which buys n kL of A heavy oil in each month of three fiscal years."""

    def write(folder, sites=2, more_rows=()):
        folder.mkdir(parents=True)
        numbers = range(1, sites + 1)
        files = {
            "portfolio.toml": ["as_of = 2026-06-10"],
            "furnaces.csv": ["site_id,furnace_id,target_fuel", *(f"S{n},F{n},lng" for n in numbers)],
            "purchases.csv": [
                "site_id,furnace_id,month,fuel,quantity,unit",
                *(f"S{n},F{n},{month},heavy_oil_a,{n},kL" for n in reversed(numbers) for month in MONTHS),
                *more_rows,
            ],
        }
        for name, lines in files.items():
            (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return folder

    return write


@pytest.fixture(scope="session")
def clean_environment():
    """Without the developer's own Prefect settings or proxy."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_") and not k.lower().endswith("_proxy")}
    return kept | {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false", "PYTHONUTF8": "1"}


@pytest.fixture
def start(tmp_path, clean_environment):
    """Starts `fuelswitch` in the test's folder. Keyword arguments are environment variables."""
    started = []

    def start(*arguments, **variables):
        variables = {"PREFECT_HOME": tmp_path / "prefect"} | variables
        process = subprocess.Popen(
            [
                sys.executable,
                "-c",
                "import sys; from fuelswitch.pipelines.interfaces.launch import main; sys.exit(main())",
                *map(str, arguments),
            ],
            cwd=tmp_path,
            env=clean_environment | {name: str(value) for name, value in variables.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
            process.communicate()
