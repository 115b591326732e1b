"""Opens a file by its first bytes, never by its name: many an .xls is a web page or plain text.

The readers of workbooks are imported when a file needs them, since that takes longer than reading a small CSV.
"""

import re
from functools import partial

from fuelswitch.pipelines.ingest.containers.decoding import decoded
from fuelswitch.pipelines.ingest.containers.delimited import Text
from fuelswitch.pipelines.ingest.containers.grid import Sheet, Unreadable
from fuelswitch.pipelines.ingest.containers.parquet import read_parquet

__all__ = ["ARCHIVE_SUFFIXES", "SUFFIXES", "Text", "open_file"]

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
ARCHIVE_SUFFIXES = (".zip", ".7z", ".rar", ".lzh", ".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst")

_ARCHIVE = re.compile(
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|PK\x05\x06|..-l[hz][0-9ds]-|.{257}ustar[\0 ]",
    re.DOTALL,
)
_DOCUMENT = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*", b"{\\rtf")
_MARKUP = re.compile(rb"\s*<(?:[!?]|(?:html|head|body|meta|table|div|style|title|h[1-6]|p|(?:ss:)?workbook)\b)", re.I)
_WEB_ENCODINGS = {
    **dict.fromkeys(["shiftjis", "sjis", "xsjis", "windows31j"], "cp932"),
    **dict.fromkeys(["gb2312", "gbk", "gb18030"], "gb18030"),
    **dict.fromkeys(["euckr", "ksc56011987"], "cp949"),
    **dict.fromkeys(["tis620", "windows874"], "cp874"),
    **{f"windows{page}": f"cp{page}" for page in (1250, 1251, 1253, 1254, 1257, 1258)},
    **{"eucjp": "euc_jis_2004", "big5": "cp950", "iso88592": "iso8859-2"},
}


def open_file(data: bytes, encoding: str | None = None) -> Text | list[Sheet]:
    """The file as delimited text or as sheets, neither parsed yet. Raises Unreadable if it is neither."""
    if data.startswith(b"PK\x03\x04"):
        return _zipped_sheets(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from fuelswitch.pipelines.ingest.containers.xls import xls_sheets

        return xls_sheets(data)
    if data.startswith(b"PAR1"):
        return [Sheet(None, False, partial(read_parquet, data))]
    if _ARCHIVE.match(data):
        raise Unreadable("archive")
    if data.startswith(_DOCUMENT):
        raise Unreadable("not_text")
    text, found = decoded(data, encoding or _declared_encoding(data))
    if _MARKUP.match(text):
        from fuelswitch.pipelines.ingest.containers.markup import markup_sheets

        return markup_sheets(text.decode(), found)
    return Text(text, found)


def _zipped_sheets(data: bytes) -> list[Sheet]:
    from fuelswitch.pipelines.ingest.containers import ods, xlsb, xlsx
    from fuelswitch.pipelines.ingest.containers.package import Package
    from fuelswitch.pipelines.ingest.containers.sheets import reporting_damage

    with reporting_damage():
        package = Package(data)
        if package.has("xl/workbook.xml"):
            return xlsx.xlsx_sheets(package)
        if package.has("xl/workbook.bin"):
            return xlsb.xlsb_sheets(package)
        if package.has("content.xml") and package.has("mimetype") and b"spreadsheet" in package.part("mimetype"):
            return ods.ods_sheets(package)
    raise Unreadable("not_text" if package.has("[Content_Types].xml") or package.has("mimetype") else "archive")


def _declared_encoding(data: bytes) -> str | None:
    """The encoding that a web page or XML file names, as the Windows code page that browsers take it for."""
    declared = _MARKUP.match(data) and re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", data[:2000], re.I)
    return _WEB_ENCODINGS.get(re.sub("[-_]", "", declared[1].decode().lower())) if declared else None
