"""Time whole processes side by side, check that their totals agree, and print the ratios.

Usage: python -m benchmarks.compare PYTHON_WITH_PANDAS
"""

import math
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from benchmarks.portfolio import DELIVERIES, write_portfolio

Command = Callable[[Path, Path], list[str]]
HERE = Path(__file__).parent
FUELSWITCH = str(Path(sys.executable).with_name("fuelswitch"))
TOTALS = {"furnaces": ("baseline_co2_t", "co2_reduction_t", "cost_saving"), "monthly": ("energy_gj", "co2_t", "amount")}


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    totals: tuple[float, ...]


def fuelswitch(*options: str) -> Command:
    return lambda portfolio, out: [FUELSWITCH, "run", str(portfolio), "--out", str(out), *options]


def peer(python: str, script: str) -> Command:
    return lambda portfolio, out: [python, str(HERE / script), str(portfolio), str(out)]


def once(command: Command, portfolio: Path) -> Measurement:
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        with subprocess.Popen(
            command(portfolio, Path(out)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            sys.exit(f"Failed: {' '.join(command(portfolio, Path(out)))}")
        sums = [
            pl.scan_parquet(Path(out, "latest", f"{table}.parquet")).select(pl.col(columns).sum()).collect().row(0)
            for table, columns in TOTALS.items()
        ]
    # macOS counts the peak in bytes, Linux in kilobytes.
    return Measurement(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), sums[0] + sums[1])


def side_by_side(
    title: str, runs: dict[str, tuple[Command, Path]], *, rounds: int = 3, same_data: bool = True
) -> list[Measurement]:
    """The median of each. They take turns, so that a slow minute of the machine hits all of them."""
    turns = [[once(*run) for run in runs.values()] for _ in range(rounds)]
    print(f"\n{title}")
    medians = []
    for name, own in zip(runs, zip(*turns, strict=True), strict=True):
        agreed = (turns[0] if same_data else own)[0].totals
        if not all(math.isclose(a, b, rel_tol=1e-9) for each in own for a, b in zip(each.totals, agreed, strict=True)):
            sys.exit(f"The totals of {name} differ: {own[0].totals} against {agreed}")
        seconds, megabytes = statistics.median(m.seconds for m in own), statistics.median(m.megabytes for m in own)
        medians.append(Measurement(seconds, megabytes, agreed))
        print(f"  {name:<28}{seconds:7.2f} s{megabytes:8,.0f} MB")
    return medians


def ratio(name: str, value: float, limit: float, word: str = "at most") -> None:
    print(f"  {name:<42}{value:6.2f}   {word} {limit:g}: {'met' if value <= limit else 'NOT MET'}")


def main(pandas_python: str, folder: Path) -> None:
    def made(name: str, furnaces: int, files: int, cp932: bool = False) -> Path:
        write_portfolio(folder / name, furnaces, files, cp932=cp932)
        return folder / name

    def three(portfolio: Path) -> dict[str, tuple[Command, Path]]:
        return {
            "pandas, no checks": (peer(pandas_python, "peer_pandas.py"), portfolio),
            "polars, no checks": (peer(sys.executable, "peer_polars.py"), portfolio),
            "fuelswitch": (direct, portfolio),
        }

    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, polars {pl.__version__}")
    direct = fuelswitch("--direct", "--formats", "parquet")
    large = made("large", 100_000, 20)
    runs = three(large) | {"fuelswitch, CP932": (direct, made("cp932", 100_000, 20, cp932=True))}
    # On a shared machine, a median of three moves these ratios by a third.
    title = f"100,000 furnaces, {100_000 * DELIVERIES:,} rows, 20 files"
    pandas, floor, ours, cp932 = side_by_side(title, runs, rounds=9)
    ratio("time against pandas", ours.seconds / pandas.seconds, 0.8)
    ratio("time against the floor", ours.seconds / floor.seconds, 1.5, "goal")
    ratio("memory against the floor", ours.megabytes / floor.megabytes, 2)
    ratio("CP932 against UTF-8", cp932.seconds / ours.seconds, 1.5)

    pandas, _, scattered = side_by_side("10,000 furnaces, 2,000 files", three(made("many", 10_000, 2_000)))
    ratio("time against pandas", scattered.seconds / pandas.seconds, 1)

    sizes = {"100,000 furnaces": (direct, large), "1,000,000 furnaces": (direct, made("huge", 1_000_000, 200))}
    ours, tenfold = side_by_side("Ten times the size, in 200 files", sizes, same_data=False)
    shutil.rmtree(folder / "huge")
    ratio("time against a tenth of the size", tenfold.seconds / ours.seconds, 10)
    ratio("peak memory, GB", tenfold.megabytes / 1000, 4)

    for title, portfolio in (("100,000 furnaces", large), ("The example", HERE.parent / "inputs")):
        everything = {
            "fuelswitch --direct": (fuelswitch("--direct"), portfolio),
            "fuelswitch": (fuelswitch(), portfolio),
        }
        side_by_side(f"{title}, all formats", everything)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
