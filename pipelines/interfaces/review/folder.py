"""The page's only way to the portfolio's files: inside the folder, whole or not at all, and never over a change."""

import hashlib
import os
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

from fuelswitch.pipelines.ingest.portfolio import REPLACED_FOLDER, portfolio_files, shown_name, table_named
from fuelswitch.schemas.issues import Refusal


def version_of(content: bytes | None) -> str:
    """What a form carries to show which content it was drawn from. Empty for a file that does not exist."""
    return "" if content is None else hashlib.sha256(content).hexdigest()


class PortfolioFolder:
    """The folder need not exist: the first save makes it."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._saving = threading.Lock()

    def files(self) -> dict[str, Path]:
        """The files that the reader sees, by name. Refuses if a link would lead the reader outside."""
        names = portfolio_files(self.root) if self.root.exists() else ()
        return {shown_name(name): self._inside(name) for name in names if not name.endswith("/")}

    def fingerprint(self) -> tuple[object, ...]:
        """Differs whenever a check of the portfolio could."""
        found = {name: path.stat() for name, path in self.files().items() if path.exists()}
        return date.today(), *((name, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found.items())

    def table_file(self, table: str) -> str | None:
        """The name of the file that holds a table, in whichever language and format."""
        return next((name for name in self.files() if "/" not in name and table_named(Path(name).stem) == table), None)

    def path(self, name: str) -> Path:
        return self.files().get(name) or self._inside(name)

    def read(self, name: str) -> bytes | None:
        path = self.path(name)
        return path.read_bytes() if path.exists() else None

    def version(self, name: str) -> str:
        return version_of(self.read(name))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden file to write in, on the portfolio's own drive so that it can be renamed into place."""
        self.root.mkdir(parents=True, exist_ok=True)
        path = self.root / f".review-{secrets.token_hex(8)}"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def save(self, name: str, content: bytes, version: str) -> None:
        with self.scratch() as scratch:
            scratch.write_bytes(content)
            self.put(scratch, name, version)

    def put(self, scratch: Path, name: str, version: str, *, replaces: str | None = None) -> None:
        """Rename a scratch file into place. `replaces` names the file of `version`, if a copy of it is to be kept."""
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        with self._saving:
            target, old = self.path(name), self._unchanged(replaces or name, version)
            if replaces:
                shutil.copy2(old, self._kept(replaces))
            if target.exists():
                shutil.copymode(target, scratch)
            target.parent.mkdir(parents=True, exist_ok=True)
            scratch.replace(target)
            if old != target:
                old.unlink()

    def set_aside(self, name: str, version: str | None = None) -> None:
        with self._saving:
            if name not in self.files():
                raise Refusal("review.no_file", name=name)
            (self.path(name) if version is None else self._unchanged(name, version)).replace(self._kept(name))

    def _unchanged(self, name: str, version: str) -> Path:
        if self.version(name) != version:
            raise Refusal("review.changed", name=name)
        return self.path(name)

    def _kept(self, name: str) -> Path:
        path = self._inside(f"{REPLACED_FOLDER}/{datetime.now():%Y-%m-%d_%H%M%S_%f}/{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _inside(self, name: str) -> Path:
        path = self.root / name
        for step in (*reversed(path.parents), path):
            if step.is_relative_to(self.root) and not Path(os.path.realpath(step)).is_relative_to(self.root):
                raise Refusal("review.outside", name=shown_name(step.relative_to(self.root).as_posix()))
        if not path.is_relative_to(self.root):
            raise Refusal("review.outside", name=name)
        return path
