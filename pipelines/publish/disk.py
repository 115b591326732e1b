"""File operations that survive a flaky drive, a reader's lock or a kill."""

import ctypes
import errno
import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

RETRY_PAUSES_S = (0.2, 0.5, 1, 2, 4)
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PERMANENT_FAULTS = (*NO_ROOM, errno.EROFS, errno.ENOTDIR, errno.EISDIR, errno.EEXIST, errno.ENAMETOOLONG)
_LINK_FROM_BYTES = 16 * 2**20
_FLUSHES_AT_ONCE = 16


def disk_fault(error: BaseException) -> OSError | None:
    """Find the operating system's error behind `error`. polars, DuckDB and XlsxWriter each wrap it differently."""
    if isinstance(error, OSError) and error.errno:
        return error
    if number := re.search(r"\(os error (\d+)\)", str(error)):
        if sys.platform == "win32":
            return ctypes.WinError(int(number[1]))
        return OSError(int(number[1]), os.strerror(int(number[1])))
    for code in NO_ROOM:
        if os.strerror(code) in str(error):
            return OSError(code, os.strerror(code))
    if isinstance(error, OSError):
        return error
    return disk_fault(error.__context__) if error.__context__ and not error.__suppress_context__ else None


def retried(action: Callable[[], T]) -> T:
    """Do `action`, and again after a pause if it failed for a reason that may pass."""
    for pause in RETRY_PAUSES_S:
        try:
            return action()
        except Exception as error:
            fault = disk_fault(error)
            if fault is None or fault.errno in _PERMANENT_FAULTS:
                raise
        time.sleep(pause)
    return action()


def move(source: Path, target: Path) -> None:
    """Rename in one step, replacing a file that is there."""
    target.parent.mkdir(parents=True, exist_ok=True)
    retried(lambda: source.replace(target))


def duplicate(source: Path, target: Path) -> None:
    """Copy a file, or hard-link a large one. What people edit in place is copied, so an edit stays in one place."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.suffix in (".parquet", ".csv") and source.stat().st_size >= _LINK_FROM_BYTES:
        with suppress(OSError):
            return target.hardlink_to(source)
    shutil.copyfile(source, target)
    return None


def flush(folder: Path) -> None:
    """Have the files under `folder` reach the disk, so that a power cut cannot leave a renamed but empty file."""

    def flush_file(path: Path) -> None:
        with path.open("rb+") as file:
            os.fsync(file.fileno())

    # Each call mostly waits for the disk, which serves many at once. There may be a thousand requests to sites.
    with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as pool:
        list(pool.map(flush_file, filter(Path.is_file, folder.rglob("*"))))


def exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step. False if the system or the drive cannot, or will not now."""
    if sys.platform not in ("linux", "darwin"):
        return False
    swap = getattr(ctypes.CDLL(None), "renameat2" if sys.platform == "linux" else "renameatx_np", None)
    # RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS are both 2. With absolute paths the descriptors are unused.
    return swap is not None and swap(-1, os.fsencode(one.absolute()), -1, os.fsencode(other.absolute()), 2) == 0
