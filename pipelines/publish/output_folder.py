"""Where things lie in an output folder. What one release wrote every later one must read, so these paths are fixed."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path

from fuelswitch.pipelines.publish.future_dates import names_future_run

MANIFEST = "manifest.json"
REQUESTS = "requests"

_RUN_ID = re.compile(r"\d{8}-\d{6}-\d{6}")
_MONTH = re.compile(r"\d{4}-\d\d")


def month_name(day: date) -> str:
    return day.isoformat()[:7]


def run_id_at(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y%m%d-%H%M%S-%f")


@dataclass(frozen=True)
class OutputFolder:
    root: Path
    # Real runs and future-dated ones never see each other's history. This says whose `months` are listed.
    is_for_future_run: bool = False

    @property
    def latest(self) -> Path:
        return self.root / "latest"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def history(self) -> Path:
        return self.root / "history"

    @property
    def set_aside(self) -> Path:
        """The folder for users' own files that were found in a folder that had to be replaced."""
        return self.root / "set-aside"

    @property
    def work(self) -> Path:
        """The folder for the lock, for drafts, and for runs that are about to be deleted."""
        return self.root / ".fuelswitch"

    def history_table(self, name: str, month: str) -> Path:
        return self.history / name / f"{month}.parquet"

    def history_manifest(self, month: str) -> Path:
        return self.history / f"{month}.json"

    def months(self, name: str = "furnaces") -> list[str]:
        """List the months that the history has of a table, oldest first."""
        stored = (path.stem for path in (self.history / name).glob("*.parquet") if _MONTH.fullmatch(path.stem))
        return sorted(month for month in stored if (month in self._future_months) == self.is_for_future_run)

    @cached_property
    def _future_months(self) -> set[str]:
        return {path.stem for path in self.history.glob("*.json") if names_future_run(path)}

    def run_folders(self) -> list[Path]:
        """List the runs' folders, oldest first."""
        return sorted(path.parent for path in self.runs.glob(f"*/{MANIFEST}") if _RUN_ID.fullmatch(path.parent.name))
