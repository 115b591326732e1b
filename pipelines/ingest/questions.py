"""The errors of a run as questions: one for each cause, however many rows it touches, with its possible answers."""

from collections.abc import MutableMapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from fuelswitch.pipelines.ingest.answers import Answer, answers_to
from fuelswitch.pipelines.ingest.portfolio import Portfolio
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.schemas.issues import worded
from fuelswitch.schemas.messages import Language, blanks

__all__ = ["Answer", "Question", "causes", "questions_of", "register_rows", "unregistered_furnaces", "with_answer"]

_SHOWN = 5


@dataclass(frozen=True)
class Question:
    """`rows` and `values` are the first few of the `count` that it touches. The same `cause` may be in other files."""

    key: str
    file: str | None
    sheet: str | None
    site_id: str | None
    message: str
    rows: tuple[int, ...]
    count: int
    values: tuple[str, ...]
    answers: tuple[Answer, ...]
    cause: str = ""


def causes(findings: pl.DataFrame, sources: pl.DataFrame) -> pl.DataFrame:
    """A row for each cause of errors in each file: its first finding, with `count`, `rows`, `values` and `sites`."""
    code, key = pl.col("code"), pl.col("message_key")
    cause = (
        pl.when(code.is_in(["unknown_fuel", "unknown_unit"]))
        .then("source_value")
        .when(key == "unknown_furnace")
        .then(pl.concat_str("site_id", "furnace_id", separator=" / "))
        .when(code.is_in(["unknown_furnace", "unallocated"]) | pl.col("source").is_null())
        .then("site_id")
        .when(code == "missing_column")
        .then(pl.col("details").list.join("|"))
        .when(code != "conflicting_rows")
        .then("source_column")
    )
    places = sources.select("source", "source_file", "source_sheet", "site_hint", "table")
    errors = findings.filter(pl.col("severity") == "error").join(places, on="source", how="left", maintain_order="left")
    return errors.group_by("source_file", "message_key", cause.fill_null("").alias("cause"), maintain_order=True).agg(
        pl.exclude("source_file", "message_key").first(),
        count=pl.len(),
        rows=pl.col("source_row")
        .filter(pl.col("source") == pl.col("source").first())
        .drop_nulls()
        .unique()
        .sort()
        .head(_SHOWN),
        values=pl.col("source_value").drop_nulls().unique(maintain_order=True).head(_SHOWN),
        sites=pl.coalesce("site_id", "site_hint").drop_nulls().unique(maintain_order=True),
    )


def questions_of(
    findings: pl.DataFrame, sources: pl.DataFrame, register: pl.DataFrame, lang: Language, limit: int | None = None
) -> list[Question]:
    """`register` has the `site_id` and `furnace_id` of the furnaces."""
    found = causes(findings, sources)
    furnaces = Register(register).furnaces
    files = sorted(sources["source_file"].drop_nulls().unique(), key=len, reverse=True)
    questions = []
    for row in worded(found.head(found.height if limit is None else limit), lang).iter_rows(named=True):
        key = row["message_key"]
        said = dict(zip(blanks(key), row["details"], strict=True)) | row
        if other := said.get("other"):
            said["other_file"] = next((file for file in files if other.startswith(file)), None)
        if key.endswith(".sheet"):
            read = sources.filter(pl.col("read_as").is_not_null(), source_file=row["source_file"])
            said["sheets_read"] = read["source_sheet"].to_list()
        # A recipe is for purchases, so the tables beside them are mended in their own files.
        has_recipe = row["table"] == "purchases" or key == "unreadable_file.archive"
        questions.append(
            Question(
                key=key,
                file=row["source_file"],
                sheet=row["source_sheet"],
                site_id=next(iter(row["sites"]), None),
                message=row["message"],
                rows=tuple(row["rows"]),
                count=row["count"],
                values=tuple(row["values"]),
                answers=tuple(answers_to(key, said, furnaces, lang)) if has_recipe else (),
                cause=row["cause"],
            )
        )
    return questions


def register_rows(portfolio: Portfolio) -> pl.DataFrame:
    return portfolio.register.rows


def unregistered_furnaces(findings: pl.DataFrame) -> pl.DataFrame:
    """The furnaces that the purchases name and the register lacks."""
    unknown = findings.filter(pl.col("message_key").is_in(["unknown_furnace", "unknown_furnace.site"]))
    return unknown.select("site_id", "furnace_id").drop_nulls().unique(maintain_order=True)


def with_answer(recipe: str | None, answer: Answer) -> str:
    """A recipe's text with an answer's lines in it. Its comments stay."""
    import tomlkit  # only what edits a recipe pays for the import

    document = tomlkit.parse(recipe or "")
    if "files" not in document:
        document["files"] = answer.file
    for key, value in tomlkit.parse(answer.lines).unwrap().items():
        old: Any = document.get(key)
        if key == "tables":
            tables = document.setdefault(key, tomlkit.aot())
            for table in value:
                alike = [own for own in tables if table.get("sheet") in (None, own.get("sheet"))]
                for own in alike:
                    own.update(table)
                if not alike:
                    tables.append(table)
        elif isinstance(old, MutableMapping):
            old.update(value)
        elif key == "replaces" and old:
            document[key] = list(dict.fromkeys([*([old] if isinstance(old, str) else old), value]))
        else:
            document[key] = value
    return tomlkit.dumps(document)
