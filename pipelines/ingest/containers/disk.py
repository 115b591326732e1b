"""The one place where an input file's bytes are read."""

import errno
import time
from pathlib import Path

from fuelswitch.pipelines.ingest.containers.grid import MAX_FILE_BYTES, Unreadable, check_limit

_WAITS_S = (0.1, 0.3, 0.6)
_LASTING = {errno.ENOENT, errno.EISDIR, errno.ENOTDIR, errno.ELOOP, errno.ENAMETOOLONG}


def read_bytes(path: Path) -> bytes:
    """The file's content. A lock held by Excel or a network drive's hiccup may pass, so those are tried again."""
    waits = iter(_WAITS_S)
    while True:
        try:
            check_limit("size", path.stat().st_size, MAX_FILE_BYTES)
            return path.read_bytes()
        except OSError as error:
            wait = next(waits, None)
            if wait is None or error.errno in _LASTING:
                raise Unreadable("closed", reason=error.strerror or str(error)) from error
            time.sleep(wait)
