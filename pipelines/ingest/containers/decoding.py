"""Text in any of the usual encodings and line ends, as UTF-8 with LF or CRLF."""

import codecs
import re
from contextlib import suppress

import polars as pl

from fuelswitch.pipelines.ingest.containers.code_pages import likely_code_page
from fuelswitch.pipelines.ingest.containers.grid import CUT_MARK, Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_LONE_CR = re.compile(rb"\r(?!\n)")
_MOST_PADDING = 512  # one disk block
_LARGE_BYTES = 500_000


def decoded(data: bytes, preferred: str | None = None) -> tuple[bytes, str]:
    """The text and the name of its encoding. `preferred` is for text that is neither marked nor UTF-8."""
    text, encoding = _as_utf8(data, preferred)
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    if text.endswith((b"\x1a", b"\0")):
        text = _without_padding(text)
    if b"\0" in text:
        raise Unreadable("not_text")
    if b"\r" in text and _LONE_CR.search(text):
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text, encoding


def _without_padding(text: bytes) -> bytes:
    """Drop the end-of-file mark and padding of old systems. A copy that stopped also leaves zeros, but mid-line."""
    written = text.rstrip(b"\0")
    zeros = len(text) - len(written)
    if zeros > (_MOST_PADDING if written.endswith((b"\n", b"\r", b"\x1a")) else 1):
        return written + CUT_MARK.encode()  # the rows before it still tell whose records are lost
    return written.rstrip(b"\x1a\0")


def _as_utf8(data: bytes, preferred: str | None) -> tuple[bytes, str]:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if not marked and (data.isascii() or _is_utf8(data)):
        return data, "utf-8"
    encoding = marked or ("utf-8" if data.startswith(codecs.BOM_UTF8) else preferred) or likely_code_page(data)
    first = _HIGH_BYTE.search(data)
    failed_at = first.start() if first else 0
    if encoding:
        try:
            return data.decode(encoding).encode(), encoding.replace("euc_jis_2004", "euc-jp")
        except UnicodeError as error:
            failed_at = getattr(error, "start", 0)
            if getattr(error, "reason", "").startswith(("incomplete", "truncated")):
                raise Unreadable("cut_off") from None
    if b"\0" in data and not marked:
        raise Unreadable("not_text")
    raise Unreadable("encoding", row=str(data.count(b"\n", 0, failed_at) + 1))


def _is_utf8(data: bytes) -> bool:
    if len(data) > _LARGE_BYTES:
        # polars checks ten times faster, but does not say what is wrong.
        with suppress(pl.exceptions.ComputeError):
            pl.Series([data]).cast(pl.String)
            return True
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data" and not data[: error.start].isascii():
            raise Unreadable("cut_off") from None
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16 that text without a mark is in, told by the side of its digits' zero bytes."""
    start = data[:2000].rstrip(b"\0")
    if b"\0" not in start:
        return None
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 20 or min(even, odd) > max(even, odd) / 3:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
