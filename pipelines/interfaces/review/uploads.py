"""Where a dropped file goes, and whether it may."""

import re
import unicodedata
from pathlib import Path, PurePosixPath

from fuelswitch.pipelines.ingest.containers.disk import read_bytes
from fuelswitch.pipelines.ingest.containers.grid import MAX_FILE_BYTES, Unreadable
from fuelswitch.pipelines.ingest.containers.opening import SUFFIXES, Text, open_file
from fuelswitch.pipelines.ingest.portfolio import table_named
from fuelswitch.pipelines.interfaces.review.folder import PortfolioFolder
from fuelswitch.schemas.issues import Refusal

# A path, a name that the reader passes over, or one that Windows cannot store.
_BAD_NAME = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|^(?:\.|~\$|(?:con|prn|aux|nul|com\d|lpt\d) *\.)', re.IGNORECASE)
_MOST_NAME_BYTES = 255


def destination(folder: PortfolioFolder, name: str) -> tuple[str, str | None]:
    """The file's name within the portfolio, and the file that it would replace. The register goes beside purchases/."""
    if _BAD_NAME.search(name) or len(name.encode()) > _MOST_NAME_BYTES:
        raise Refusal("review.upload.name")
    if not name.lower().endswith(SUFFIXES):
        raise Refusal("review.upload.kind", kinds=" ".join(SUFFIXES))
    name = unicodedata.normalize("NFC", name)
    if (table := table_named(PurePosixPath(name).stem)) not in (None, "purchases"):
        return name, folder.table_file(str(table))
    alike = [
        old
        for old in folder.files()
        if (table or "/" in old) and unicodedata.normalize("NFC", old.rpartition("/")[2]).lower() == name.lower()
    ]
    old = min(alike, key=len, default=None)
    return old or f"purchases/{name}", old


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Refusal("unreadable_file.size", size=f"{size:,}", limit=f"{MAX_FILE_BYTES:,}")


def check_content(path: Path) -> None:
    """Refuse what the reader cannot open, such as a file past its limits. An unknown encoding is only a question."""
    try:
        opened = open_file(read_bytes(path))
        for sheet in [opened] if isinstance(opened, Text) else [sheet for sheet in opened if not sheet.is_hidden]:
            sheet.grid()
    except Unreadable as fault:
        if fault.key != "unreadable_file.encoding":
            raise Refusal(fault.key, None, **fault.details) from None
