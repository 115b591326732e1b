"""Whether a cell, a sentence or a neighbouring column says that sums include consumption tax."""

import re
from collections.abc import Sequence

from fuelswitch.pipelines.ingest.lexicon import meanings, pattern, plain
from fuelswitch.schemas.words import fold, vocabulary


def tax_basis_in(text: str) -> str | None:
    """`included` or `excluded`, if the text says one and not the other. 軽油引取税込 is about another tax."""
    taxes, text = vocabulary("words")["tax"], pattern("other_tax").sub("", plain(text))
    text, denials = pattern("tax_denied").subn(" ", pattern("with_tax").sub("<included>", text))
    words = " ".join(re.findall(r"\w+", text.casefold()))
    bases = {basis for basis in taxes for word in taxes[basis] if word in words and (" " in word or "税" in word)}
    bases |= {"excluded"} if denials or pattern("without_tax").search(text) else set()
    bases |= {"included"} if "<included>" in text else set()
    return bases.pop() if len(bases) == 1 else None


def tax_basis_of_cell(text: str) -> str | None:
    """In a column that is about tax, a word such as `gross` is enough."""
    return meanings("words", "tax").get(fold(text)) or tax_basis_in(text)


def tax_stated_in(notes: Sequence[str]) -> dict[str, str]:
    """単価は税抜、金額は税込 gives prices a basis of their own. What is said of a total or of freight counts last."""
    clauses = [clause for note in notes for clause in re.split(r"[、。;]|,(?![0-9])|\. ", note)]
    stated: dict[str, str] = {}
    for clause in sorted(clauses, key=lambda clause: bool(pattern("of_other_sums").search(clause))):
        if basis := tax_basis_in(clause):
            is_of_prices = pattern("of_prices").search(clause) and not pattern("of_amounts").search(clause)
            stated.setdefault("price_tax_basis" if is_of_prices else "tax_basis", basis)
    return stated
