"""The zip file that holds the parts of an .xlsx, .xlsb or .ods workbook."""

import io
import zipfile
from xml.etree import ElementTree

from fuelswitch.pipelines.ingest.containers.grid import MAX_UNPACKED_BYTES, Unreadable, check_limit

_END_OF_ZIP = b"PK\x05\x06"


class Package:
    """Finds parts whatever the case and the slashes of their names, and unpacks each only when asked."""

    def __init__(self, data: bytes) -> None:
        if data.rfind(_END_OF_ZIP, -70_000) < 0:
            raise Unreadable("cut_off")
        self.data = data
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}

    def has(self, name: str) -> bool:
        return name.lower() in self._parts

    def part(self, name: str) -> bytes:
        part = self._parts[name.lower()]
        check_limit("unpacked", part.file_size, MAX_UNPACKED_BYTES)
        return self._zip.read(part)

    def check_size(self) -> None:
        check_limit("unpacked", sum(part.file_size for part in self._parts.values()), MAX_UNPACKED_BYTES)

    def sheet_paths(self, workbook: str) -> dict[str, str]:
        """The parts that an Excel workbook links to, by the id of the link."""
        links = ElementTree.fromstring(self.part(f"xl/_rels/{workbook}.rels"))
        targets = {link.get("Id", ""): link.get("Target", "") for link in links}
        return {link: "xl/" + path.lstrip("./").removeprefix("xl/") for link, path in targets.items()}

    def with_sheet(self, name: str, content: bytes) -> bytes:
        """The bytes of the workbook with one sheet replaced, and the other sheets left empty."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for key, part in self._parts.items():
                is_other = key.startswith("xl/worksheets/")
                target.writestr(part.filename, content if key == name.lower() else b"" if is_other else self.part(key))
        return copy.getvalue()
