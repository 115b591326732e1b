"""Where things lie in an output folder. What one release wrote every later one must read, so these paths are fixed."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

MANIFEST = "manifest.json"

_RUN_ID = re.compile(r"\d{8}-\d{6}-\d{6}")
_MONTH = re.compile(r"\d{4}-\d\d")


def month_name(day: date) -> str:
    return day.isoformat()[:7]


def run_id_at(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y%m%d-%H%M%S-%f")


@dataclass(frozen=True)
class OutputFolder:
    root: Path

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
        """For other people's files, found in a folder that had to go."""
        return self.root / "set-aside"

    @property
    def work(self) -> Path:
        """The lock, and whatever is on its way in or out."""
        return self.root / ".fuelswitch"

    def history_table(self, name: str, month: str) -> Path:
        return self.history / name / f"{month}.parquet"

    def history_manifest(self, month: str) -> Path:
        return self.history / f"{month}.json"

    def months(self, name: str = "furnaces") -> list[str]:
        """The months that the history has of a table, oldest first."""
        return sorted(path.stem for path in (self.history / name).glob("*.parquet") if _MONTH.fullmatch(path.stem))

    def run_folders(self) -> list[Path]:
        """Oldest first."""
        return sorted(path.parent for path in self.runs.glob(f"*/{MANIFEST}") if _RUN_ID.fullmatch(path.parent.name))
