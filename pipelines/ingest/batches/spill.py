"""Where large frames wait between stages: in memory up to a limit, then in a temporary folder."""

import tempfile
from itertools import count
from pathlib import Path

import polars as pl

from fuelswitch.schemas.issues import Refusal

_ROWS_IN_MEMORY = 12_000_000


class SpillStore:
    """Close it once the frames that it gave out are no longer read."""

    def __init__(self, rows_in_memory: int = _ROWS_IN_MEMORY) -> None:
        self._room = rows_in_memory
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._numbers = count()

    def put(self, frame: pl.DataFrame) -> pl.LazyFrame:
        self._room -= frame.height
        if self._room >= 0 or frame.is_empty():
            return frame.lazy()
        try:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="fuelswitch-", ignore_cleanup_errors=True)
            path = Path(self._folder.name, f"{next(self._numbers)}.parquet")
            frame.write_parquet(path, compression="lz4", statistics=False)
        except (OSError, pl.exceptions.PolarsError) as error:
            raise Refusal("refused.no_room", folder=tempfile.gettempdir(), reason=error) from error
        return pl.scan_parquet(path, glob=False)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()
