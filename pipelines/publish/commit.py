"""Puts a finished run in its place, so that a kill at any moment loses nothing.

A run is built as a draft. Renaming that to `ready` commits it: what remains is renames, which need no room and which
the next run finishes if this one cannot. Folders leave through `retired`, so that none is ever seen half deleted.
"""

import os
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import FileLock, Timeout

from fuelswitch.pipelines.publish.disk import exchange, flush, move, retried
from fuelswitch.pipelines.publish.manifest import read_manifest
from fuelswitch.pipelines.publish.output_folder import MANIFEST, REQUESTS, OutputFolder
from fuelswitch.schemas.issues import Refusal

LOCK_WAIT_S = 600


@contextmanager
def locked(out: OutputFolder) -> Iterator[None]:
    """Hold the output folder's lock. The system frees the lock of a process that dies."""
    retried(lambda: out.work.mkdir(parents=True, exist_ok=True))
    lock = FileLock(out.work / "lock", timeout=LOCK_WAIT_S)
    try:
        lock.acquire()
    except Timeout:
        raise Refusal("publish.busy", out=out.root, minutes=round(LOCK_WAIT_S / 60)) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def drafted(out: OutputFolder) -> Iterator[OutputFolder]:
    """Yield an empty output folder to build a run in. It is committed at the end, or deleted after a failure."""
    draft = OutputFolder(_new_name(out, "draft"))
    try:
        yield draft
        flush(draft.root)
        # A folder that cannot be made must stop the run now, while nothing is published.
        for folder in (out.runs, *(out.history / table.name for table in draft.history.glob("*/"))):
            folder.mkdir(parents=True, exist_ok=True)
        move(draft.root, _ready(out).root)
    finally:
        shutil.rmtree(draft.root, ignore_errors=True)


def place_run(out: OutputFolder) -> None:
    for folder in _ready(out).run_folders():
        move(folder, out.runs / folder.name)


def place_latest(out: OutputFolder) -> bool:
    """Make the committed run `latest/`. False if a reader's lock keeps the old one there."""
    # Out of `ready` first: after an exchange this path holds the old run, which must not be placed again.
    spare = _new_name(out, "retired")
    try:
        move(_ready(out).latest, spare)
        if not exchange(spare, out.latest):
            if os.path.lexists(out.latest):
                move(out.latest, _outgoing(out))
            move(spare, out.latest)
    except OSError:
        return False
    finally:
        _settle_outgoing(out)
    return True


def _settle_outgoing(out: OutputFolder) -> None:
    """Put the old `latest/` back if only the first of the two renames that replace it has happened."""
    if os.path.lexists(_outgoing(out)):
        move(_outgoing(out), _new_name(out, "retired") if out.latest.exists() else out.latest)


def place_history(out: OutputFolder) -> None:
    """Move the committed month into `history/`. Its manifest goes last, so that it never names a partial run."""
    ready = _ready(out)
    for path in [*sorted(ready.history.glob("*/*.parquet")), *ready.history.glob("*.json")]:
        move(path, out.history / path.relative_to(ready.history))
    move(ready.root, _new_name(out, "draft"))


def recover(out: OutputFolder) -> None:
    """Finish what an earlier run committed and did not get to place."""
    _settle_outgoing(out)
    if _ready(out).root.exists():
        place_run(out)
        if _ready(out).latest.exists():
            place_latest(out)
        place_history(out)


def prune(out: OutputFolder, keep: int, spared: set[str]) -> None:
    """Retire all but the newest runs. One that is in use stays until next time."""
    for folder in out.run_folders()[:-keep]:
        if folder.name not in spared and not folder.is_symlink():
            with suppress(OSError):
                folder.rename(_new_name(out, "retired"))


def sweep(out: OutputFolder) -> list[Path]:
    """Delete drafts, and our own files in retired folders. Return where anyone else's files were set aside."""
    for draft in out.work.glob("draft-*"):
        shutil.rmtree(draft, ignore_errors=True)
    set_aside = []
    for folder in sorted(out.work.glob("retired-*")):
        with suppress(OSError, Refusal):
            if folder.is_dir() and not folder.is_symlink():
                _delete_listed(folder)
            if os.path.lexists(folder):
                out.set_aside.mkdir(exist_ok=True)
                set_aside.append(folder.rename(out.set_aside / folder.name.removeprefix("retired-")))
    return set_aside


def _delete_listed(folder: Path) -> None:
    if manifest := read_manifest(folder / MANIFEST):
        listed = {unicodedata.normalize("NFC", name) for name in manifest["files"]} - {MANIFEST}
        requests = folder / REQUESTS
        for path in [*folder.iterdir(), *([] if requests.is_symlink() else requests.glob("*"))]:
            if unicodedata.normalize("NFC", path.relative_to(folder).as_posix()) in listed:
                path.unlink()
        with suppress(OSError):
            requests.rmdir()
        (folder / MANIFEST).unlink()
    if not any(folder.iterdir()):
        folder.rmdir()


def _ready(out: OutputFolder) -> OutputFolder:
    return OutputFolder(out.work / "ready")


def _outgoing(out: OutputFolder) -> Path:
    return out.work / "outgoing"


def _new_name(out: OutputFolder, kind: str) -> Path:
    return out.work / f"{kind}-{uuid4().hex[:8]}"
