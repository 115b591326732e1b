"""Which code page a text is in. Most bytes decode in several, so each is scored by how much of it looks like words."""

import re
from functools import cache, lru_cache
from itertools import islice

from fuelswitch.schemas.words import vocabulary

_ASCII = bytes(range(128))
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_RUN = re.compile(r"(?:(?<=([A-Za-z]))|)([^\x00-\x7f]+)(?=([a-z]{2})|([A-Za-z])|)")
_WIDE_SIGN = re.compile(r"[\u3000-\u303f\uff01-\uff5e\uffe5\u2460-\u2473\u3231-\u33ff※▲△■□○●×−―℃]")
_KANA = re.compile(r"[\u3041-\u30ff]")
_HALF_WIDTH = re.compile(r"[\uff61-\uff9f]+")
# Syllables of half-width katakana. Other scripts' bytes fall in the same range, but break these rules.
_KATAKANA_WORDS = re.compile(r"(?:(?:[ｳｶ-ﾄﾊ-ﾎ]ﾞ|[ﾊ-ﾎ]ﾟ|[ｱ-ﾜ])(?:(?<=[ｳｷｸｼﾁﾂﾃﾄﾆﾋﾌﾐﾘﾞﾟ])[ｧ-ｮ])?ｰ?[ｯﾝ]?･?)+")
_THAI_WORDS = re.compile(r"(?:[เ-ไ]?[ก-ฮ][ัิ-ู็]?[่-์]?[ะาำ]?ะ?[ๆฯ]?)+")
_SIGNS = "°²³£€¥µ–—‘’“”„«»\xa0½×®™·ºª…§©"
# The bytes of the everyday characters, which each standard lists before the rare ones.
_EVERYDAY = {
    "cp932": (b"\x88\x9f", b"\x98\x72"),
    "euc_jis_2004": (b"\xb0\xa1", b"\xcf\xd3"),
    "gb18030": (b"\xb0\xa1", b"\xd7\xf9"),
    "cp949": (b"\xb0\xa1", b"\xc8\xfe"),
    "cp950": (b"\xa4\x40", b"\xc6\x7e"),
}
# The least score that each code page needs: one that few plants use needs more evidence.
_LEAST = {"cp932": 0.5, "euc_jis_2004": 0.6, "cp1252": 0.5}
_LEAST_OF_OTHERS = 0.7
_CLEAR_LEAD = 0.12


def likely_code_page(data: bytes) -> str | None:
    """The code page of text that is not Unicode, or None if none fits or two fit equally well."""
    # A Japanese header is evidence enough, and is the same in many files.
    return "cp932" if _score(_sample(data, 16), "cp932") > 0.9 else _best_page(_sample(data, 400))


def _sample(data: bytes, wanted: int) -> bytes:
    """The first lines that are not ASCII, until they hold `wanted` bytes that are not."""
    first = _HIGH_BYTE.search(data)
    start = max(first.start() - 20, 0) if first else 0
    lines = data[start : start + 50_000].splitlines()
    sample = b""
    for line in islice((line for line in lines if not line.isascii()), 100):
        sample += line[:2000] + b"\n"
        if len(sample.translate(None, _ASCII)) >= wanted:
            break
    return sample


def _best_page(sample: bytes) -> str | None:
    latin = max(vocabulary("scripts")["alphabets"], key=lambda page: _score(sample, page))  # cp1252 wins a tie
    scores = {page: _score(sample, page) for page in (*_EVERYDAY, "cp874", latin)}
    best = max(scores, key=lambda page: scores[page])
    close = [page for page, score in scores.items() if scores[best] - score < _CLEAR_LEAD]
    chosen = best if len(close) == 1 else _second_opinion(sample, close)
    return chosen if chosen == best and scores[best] >= _LEAST.get(best, _LEAST_OF_OTHERS) else None


def _second_opinion(sample: bytes, pages: list[str]) -> str | None:
    """The one of `pages` that charset-normalizer finds better than the others."""
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    matches = list(from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False))
    marks = [(match.chaos, match.coherence) for match in matches]
    return matches[0].encoding if matches and marks[0] not in marks[1:] else None


@lru_cache(maxsize=1024)
def _score(sample: bytes, page: str) -> float:
    """From 0 to 1: how much of what is not ASCII looks like words in this code page. A repeated word counts once."""
    text = sample.decode(page, "replace")
    runs: set[tuple[str, str, str, str]] = set(_RUN.findall(text))
    total = sum(len(run[1]) for run in runs)
    if not total or "\ufffd" in text[:-2]:
        return 0
    if alphabets := vocabulary("scripts")["alphabets"].get(page):
        return 0.85 * max(sum(_latin_length(*run, alphabet) for run in runs) for alphabet in alphabets) / total
    # A lone character inside a Latin word is a misread accent.
    words = (run for before, run, after, _ in runs if len(run) > 1 or not (before.islower() or after))
    return sum(_word_score(word, page) for word in words) / total


def _latin_length(before: str, run: str, after: str, letter_after: str, alphabet: str) -> int:
    """The length of a run, if it is a few letters of one alphabet beside ASCII letters, or a sign."""
    follows = after or letter_after
    if len(run) <= (4 if before or follows else 1) and not set(run.lower()) - set(alphabet + "’"):
        return len(run)
    is_inside_word = before and follows and run not in "’–—\xa0·×"
    return len(run) if len(run) <= 2 and not set(run) - set(_SIGNS) and not is_inside_word else 0


def _word_score(word: str, page: str) -> float:
    if page == "cp874":
        # Any few bytes may spell a Thai syllable, so a word's first letter does not count.
        return sum(letter in _frequent(page) for letter in word[1:]) if _THAI_WORDS.fullmatch(word) else 0
    katakana = _HALF_WIDTH.findall(word)
    if not all(len(part) > 1 and _KATAKANA_WORDS.fullmatch(part) for part in katakana):
        return 0
    # Characters of two bytes can spell katakana by chance, but rarely of an odd length or with a voicing mark.
    spelled = sum(len(part) * (0.9 if len(part) % 2 or "ﾞ" in part or "ﾟ" in part else 0.72) for part in katakana)
    return spelled + sum(_commonness(letter, page) for letter in _HALF_WIDTH.sub("", word))


def _commonness(letter: str, page: str) -> float:
    if letter in _frequent(page) or (_KANA.match(letter) and page in ("cp932", "euc_jis_2004")):
        return 1
    if _WIDE_SIGN.match(letter):
        return 1 if page == "cp932" else 0.6  # the other standards share these bytes
    first, last = _EVERYDAY[page]
    code = letter.encode(page, "replace")
    if first <= code <= last and (page in ("cp932", "cp950") or code[-1] > 0xA0):
        return 1 if page == "cp932" else 0.45  # no other standard has everyday characters in CP932's range
    return 0.5 if page == "cp932" and letter.isalpha() and code < b"\xa0" else 0.2


@cache
def _frequent(page: str) -> frozenset[str]:
    return frozenset(vocabulary("scripts")["frequent"]["cp932" if page == "euc_jis_2004" else page])
