"""A condition of a credit methodology, as rows of the `eligibility` table."""

import polars as pl

from fuelswitch.schemas.messages import Language, blanks, phrase, say


def rounded(figure: pl.Expr) -> pl.Expr:
    """A whole number, for a sentence of evidence."""
    return figure.round().cast(pl.Int64, strict=False)


def condition(
    facts: pl.DataFrame, lang: Language, criterion: str, holds: pl.Expr, fill_in: str | pl.Expr, **details: pl.Expr
) -> pl.DataFrame:
    """A row of `eligibility` for each row of `facts`.

    `holds` is null where the answer is unknown, and `fill_in` then names what would settle it.
    """
    key = f"evidence.{criterion}"
    stated = facts.with_columns(**details).select(blanks(key))
    words = {True: say("evidence.yes", lang), False: say("evidence.no", lang)}
    stated = stated.with_columns(pl.col(pl.Boolean).replace_strict(words, default=None, return_dtype=pl.String))
    as_text = pl.all().cast(pl.String).str.strip_suffix(".0").replace("", say("evidence.none", lang))
    evidence = stated.with_columns(as_text.fill_null(say("evidence.blank", lang))).select(phrase(key, lang))
    return facts.select(
        "furnace",
        "method",
        criterion=pl.lit(criterion),
        result=pl.when(holds).then(pl.lit("pass")).when(~holds).then(pl.lit("fail")).otherwise(pl.lit("unknown")),
        evidence=evidence.to_series(),
        fill_in=pl.when(holds.is_null()).then(pl.lit(fill_in) if isinstance(fill_in, str) else fill_in),
        documents=pl.lit(say(f"documents.{criterion}", lang)),
    )
