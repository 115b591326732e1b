"""Text in any of the usual encodings and line ends, as UTF-8 with LF or CRLF."""

import codecs
import re
from functools import lru_cache
from itertools import islice

from fuelswitch.pipelines.ingest.containers.grid import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp932", "euc_jis_2004", "cp1252")
_ASCII = bytes(range(128))
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_LONE_CR = re.compile(rb"\r(?!\n)")
_FOREIGN_RUN = re.compile(r"([a-z]?)([^\x00-\x7f]+)([a-z]{2})?")
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿŠšŽžŒœ]{1,3}|[°²³£€¥µ–—‘’“”«»\xa0½×®™·ºª…]{1,2}")
_JAPANESE = re.compile(r"[\u3000-\u30ff\uff01-\uff5e\uffe5\u2460-\u2473\u3231-\u33ff※▲△○●×−―髙﨑]")
_HALF_WIDTH_WORD = re.compile(r"[\uff66-\uff9f･]{2,}")


def decoded(data: bytes, preferred: str | None = None) -> tuple[bytes, str]:
    """The text and the name of the encoding that it was in. `preferred` is for what is not marked or UTF-8."""
    text, encoding = _as_utf8(data, preferred)
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    if text.endswith((b"\x1a", b"\0")):  # the end-of-file mark and the padding of old systems
        text = text.rstrip(b"\x1a\0")
    if b"\0" in text:
        raise Unreadable("not_text")
    if b"\r" in text and _LONE_CR.search(text):
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text, encoding


def _as_utf8(data: bytes, preferred: str | None) -> tuple[bytes, str]:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if not marked and (data.isascii() or _is_utf8(data)):
        return data, "utf-8"
    known = marked or ("utf-8" if data.startswith(codecs.BOM_UTF8) else preferred)
    line = None
    for encoding in [known] if known else _likely_code_pages(_sample(data)):
        try:
            return data.decode(encoding).encode(), encoding.replace("euc_jis_2004", "euc-jp")
        except UnicodeError as error:
            line = line or data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if b"\0" in data and not marked:
        raise Unreadable("not_text")
    first = _HIGH_BYTE.search(data)
    raise Unreadable("encoding", row=str(line or data.count(b"\n", 0, first.start() if first else 0) + 1))


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte in UTF-16, always on the same side."""
    start = data[:2000].rstrip(b"\0")
    if b"\0" not in start:
        return None
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 20 or min(even, odd) > max(even, odd) / 3:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _sample(data: bytes) -> bytes:
    """The first lines that are not ASCII. A Japanese header is evidence enough, and the same in many files."""
    first = _HIGH_BYTE.search(data)
    start = max(first.start() - 20, 0) if first else 0
    lines = (line for line in data[start : start + 50_000].splitlines()[:-1] or [data[start:]] if not line.isascii())
    sample = b""
    for line in islice(lines, 40):
        sample += line[:2000] + b"\n"
        if len(sample.translate(None, _ASCII)) >= 16:
            break
    return sample


@lru_cache(maxsize=256)
def _likely_code_pages(sample: bytes) -> list[str]:
    """Most bytes decode in several code pages, so each is judged by how much of the result looks like words."""
    shares = {page: _share_of_words(sample.decode(page, "replace"), page) for page in _CODE_PAGES}
    return sorted((page for page in shares if shares[page] >= 0.5), key=lambda page: -shares[page])


def _share_of_words(text: str, page: str) -> float:
    good = total = 0.0
    for before, run, after in _FOREIGN_RUN.findall(text):
        total += len(run)
        if page == "cp1252":
            good += 0.95 * len(run) * bool(_WESTERN.fullmatch(run))
        elif len(run) > 1 or not (before or after):  # a lone kanji inside a Latin word is a misread accent
            good += sum(map(_commonness, run)) + 0.7 * sum(map(len, _HALF_WIDTH_WORD.findall(run)))
    return good / total if total else 1.0


def _commonness(letter: str) -> float:
    if _JAPANESE.match(letter):
        return 1
    if not "\u4e00" <= letter <= "\u9fff":
        return 0
    # JIS X 0208 puts the 2,965 everyday kanji first.
    return 1 if b"\x88\x9f" <= letter.encode("cp932", "replace") <= b"\x98\x72" else 0.5
