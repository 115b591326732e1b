"""A message for each site that owes records or corrections, in its own language and ready to send."""

import hashlib
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import takewhile
from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.ingest.lexicon import meanings
from fuelswitch.schemas.issues import finding, findings, worded
from fuelswitch.schemas.messages import Language, say
from fuelswitch.schemas.words import fold

MOST_REQUESTS = 1_000
_MOST_LINES = 30
_PLACES = {"source_file": "file", "source_sheet": "sheet", "source_row": "row", "source_column": "column"}
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_NAME = 40
_MOST_ROWS_NAMED = 10
# What only the sender has: the settings, the recipes and the tables beside the purchases.
_OWN_FILES = re.compile(
    r"portfolio\.toml|recipe|レシピ|start_date|\b(furnaces|accepted|fuel_specs|prices|production|generators)\.csv",
    re.ASCII,
)
_SENTENCE_END = re.compile(r"(?<=[.?] )|(?<=。)")


def site_contacts(furnaces: pl.DataFrame, default: Language) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each site's name, contact and `lang`, and a warning for each site whose language is not known."""
    sites = furnaces.group_by("site_id", maintain_order=True).agg(
        pl.col("site_name", "site_contact", "site_language").drop_nulls().first()
    )
    known = meanings("words", "languages")
    languages = {word: known.get(fold(word)) for word in sites["site_language"].drop_nulls().unique()}
    language = pl.col("site_language").replace_strict(languages, default=None, return_dtype=pl.String)
    unknown = sites.filter(pl.col("site_language").is_not_null(), language.is_null())
    found = findings(unknown, "not_read.site_language", source_value=pl.col("site_language"))
    return sites.with_columns(lang=language.fill_null(default)), found


def with_requests(results: Results, more_owed: dict[str, pl.DataFrame]) -> Results:
    """Add to what the sites owe, and write their messages anew."""
    owed = results.owed | more_owed
    ids = pl.concat(part.select("site_id") for part in owed.values())
    sites = results.contacts.join(ids, on="site_id", how="semi", maintain_order="left")
    if sites.is_empty():
        return replace(results, owed=owed)
    if sites.height > MOST_REQUESTS:
        earlier = results.findings.filter(pl.col("message_key") != "output_cut.requests")
        cut = finding("output_cut.requests", shown=f"{MOST_REQUESTS:,}", count=f"{sites.height:,}")
        results, sites = replace(results, findings=earlier).with_findings(cut), sites.head(MOST_REQUESTS)
    parts = {name: _by_site(rows, sites) for name, rows in owed.items()}
    names = file_names(sites["site_id"].to_list())
    texts = {
        names[site["site_id"]]: _message(
            site, {name: part.get(site["site_id"], []) for name, part in parts.items()}, results.as_of
        )
        for site in sites.iter_rows(named=True)
    }
    return replace(results, owed=owed, requests=texts)


def file_names(site_ids: list[str]) -> dict[str, str]:
    """A name that every system takes. One that had to be changed, or differs from another only in case, gets a hash."""
    stems = {site: re.sub(r"[^\w-]+", "_", site)[:_LONGEST_NAME].strip("_-") for site in site_ids}
    uses = Counter(stem.casefold() for stem in stems.values())

    def name(site: str, stem: str) -> str:
        if stem == site and uses[stem.casefold()] == 1 and not _WINDOWS_DEVICES.fullmatch(stem):
            return f"{stem}.txt"
        return f"{stem or 'site'}~{hashlib.sha256(site.encode()).hexdigest()[:8]}.txt"

    return {site: name(site, stem) for site, stem in stems.items()}


def without_own_steps(message: str) -> str:
    """A finding's message, up to the first sentence that names a file which the site does not have."""
    return "".join(takewhile(lambda text: not _OWN_FILES.search(text), _SENTENCE_END.split(message))).strip()


def _by_site(rows: pl.DataFrame, sites: pl.DataFrame) -> dict[str, list[dict[str, Any]]]:
    """The first rows of each site, with their `count`. Findings are worded in the site's language."""
    rows = rows.join(sites.select("site_id", "lang"), on="site_id", maintain_order="left")
    if "message_key" in rows and rows.height:
        rows = _rows_together(
            pl.concat(worded(part, lang) for (lang,), part in rows.partition_by("lang", as_dict=True).items())
        )
    rows = rows.with_columns(count=pl.len().over("site_id")).filter(
        pl.int_range(pl.len()).over("site_id") < _MOST_LINES
    )
    return dict(rows.rows_by_key("site_id", named=True))


def _rows_together(found: pl.DataFrame) -> pl.DataFrame:
    """One line for all the rows of a sheet that have the same fault. `source_row` then names the first few."""
    row = pl.col("source_row").drop_nulls().unique(maintain_order=True)
    furnace = pl.when(pl.col("source_file").is_null()).then("furnace_id")
    lines = found.group_by(
        "site_id", furnace, "source_file", "source_sheet", "source_column", "message", maintain_order=True
    )
    return lines.agg(source_row=row.head(_MOST_ROWS_NAMED), row_count=row.len())


def _message(site: dict[str, Any], parts: dict[str, list[dict[str, Any]]], as_of: date) -> str:
    lang, name, contact = site["lang"], _plain(site["site_name"] or site["site_id"]), site["site_contact"]
    head = [say("request.to", lang, contact=_plain(contact))] if contact else []
    paragraphs = [
        [*head, say("request.subject", lang, site=name)],
        [say("request.opening", lang, site=name, as_of=as_of)],
    ]
    for part, rows in parts.items():
        if rows:
            more = rows[0]["count"] - len(rows)
            lines = [_line(row, lang) for row in rows] + (
                [say("request.more", lang, count=f"{more:,}")] if more else []
            )
            paragraphs.append([say(f"request.{part}", lang), *(f"- {_plain(line)}" for line in lines)])
    paragraphs.append([say("request.closing", lang)])
    return "\n\n".join("\n".join(lines) for lines in paragraphs) + "\n"


def _line(row: dict[str, Any], lang: Language) -> str:
    if "months" in row:
        months = (
            say("request.partial", lang, month=month) if state == "partial" else month
            for month, state in zip(row["months"], row["states"], strict=True)
        )
        return f"{row['furnace_id']}: {say('request.comma', lang).join(months)}"
    if "message" not in row:
        return str(row.get("furnace_id") or row["since"])
    row = row | {"source_row": say("request.comma", lang).join(map(str, row["source_row"]))}
    places = [say(f"request.place.{key}", lang, name=row[name]) for name, key in _PLACES.items() if row[name]]
    place = say("request.comma", lang).join(places) or row["furnace_id"]
    if row["row_count"] > _MOST_ROWS_NAMED:
        place = say("request.rows_in_all", lang, place=place, count=f"{row['row_count']:,}")
    message = without_own_steps(row["message"]) or row["message"]
    return f"{place}: {message}" if place else str(message)


def _plain(text: str) -> str:
    """On one line and without control codes, so that a cell cannot add lines of its own to the message."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(letter) in ("Cc", "Cf", "Zl", "Zp") else letter for letter in text)
