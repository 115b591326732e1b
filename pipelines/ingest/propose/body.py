"""The lines under a header, as the engine will see them, and which of them are left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse, groupby, pairwise
from typing import Any

from fuelswitch.pipelines.ingest.apply.places import filled, without_dittos
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.lines import Line
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import YEAR_FIELDS, Match

# A line that is EMPTY of figures gives no record anyway, so a recipe need not name it.
TOTAL, DROPPED, EMPTY = "totals", "drop", "empty"


@dataclass
class Body:
    """Lines are numbered by their place in `lines`. `left_out` has each one's kind and the column that shows it."""

    lines: list[Line]
    fields: dict[str, Column]
    # The columns that are not read as a field or a figure, and those of the quantities and amounts.
    others: list[Column]
    figures: list[Column]
    left_out: dict[int, tuple[str, int | None]] = field(default_factory=dict)
    filling: set[int] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    _views: dict[int, list[str]] = field(default_factory=dict)

    @property
    def kept(self) -> list[int]:
        return list(filterfalse(self.left_out.__contains__, range(len(self.lines))))

    def raw(self, at: int) -> list[str]:
        return [line.cells[at] for line in self.lines]

    def texts(self, at: int) -> list[str]:
        """A column's texts, filled down where its labels are written once for a group."""
        if at not in self._views:
            self._views[at] = without_dittos(self.raw(at))
        return self._views[at]

    def of(self, name: str) -> list[str]:
        return self.texts(self.fields[name].at) if name in self.fields else [""] * len(self.lines)

    def has_figure(self, index: int) -> bool:
        return any(map(self.lines[index].cells.__getitem__, self._figure_places))

    @cached_property
    def _figure_places(self) -> list[int]:
        return [column.at for column in self.figures]

    def leave_out(self, indexes: Iterable[int], kind: str, at: int | None) -> list[int]:
        new = [index for index in indexes if index not in self.left_out]
        self.left_out |= dict.fromkeys(new, (kind, at))
        return new

    def having(self, at: int, texts: Iterable[str]) -> list[int]:
        wanted = set(texts)
        return [index for index, text in enumerate(self.texts(at)) if text in wanted] if wanted else []

    def rows(self, indexes: Iterable[int]) -> tuple[int, ...]:
        return tuple(self.lines[index].row for index in indexes)

    def fill(self, name: str, at: int) -> None:
        """Fill a column down. The lines under a total's label are totals too, but a year goes on below one."""
        totals = {self.lines[index].cells[at] for index, left in self.left_out.items() if left == (TOTAL, at)}
        self.filling.add(at)
        self._views[at] = filled(without_dittos(self.raw(at)), totals if name in YEAR_FIELDS else ())
        self.leave_out(self.having(at, totals), TOTAL, at)

    def is_written_once(self, at: int, *, is_grouped: bool) -> bool:
        """Whether a column's blanks mean "as above". In a table that `is_grouped`, they mostly do."""
        texts = [text for index in self.kept if (text := self.lines[index].cells[at]) or self.has_figure(index)]
        if not texts or not texts[0] or all(texts):
            return False
        if is_grouped:
            return not any(a and a == b for a, b in pairwise(texts)) or texts.count("") * 2 >= len(texts)
        written = [text for text in texts if text]
        runs = [len(list(run)) for _, run in groupby(filled(texts))]
        is_never_repeated = all(a != b for a, b in pairwise(written))
        return (
            is_never_repeated
            and (len(written) > 1 or len(texts) > 3)
            and sum(run > 1 for run in runs) * 3 >= len(runs) * 2
        )

    def stated(self) -> dict[str, Any]:
        """The keys of a recipe that leave out the same lines: by their label if no record has it, else by number."""
        by_text: dict[str, dict[int, dict[str, None]]] = {TOTAL: {}, DROPPED: {}}
        by_row: dict[str, list[int]] = {TOTAL: [], DROPPED: []}
        kept, expect = self.kept, []
        shown = {at for _, at in self.left_out.values() if at is not None}
        in_use = {at: {self.texts(at)[index] for index in kept} for at in shown}
        for index, (kind, at) in sorted(self.left_out.items()):
            line = self.lines[index]
            if at is not None and (text := self.texts(at)[index]) not in in_use[at] and "*" not in text:
                by_text[kind].setdefault(at, {})[text] = None
            elif kind != EMPTY:
                by_row[kind].append(line.row)
                expect.append(next(((line.row, column), cell) for column, cell in enumerate(line.cells) if cell))
        keys: dict[str, Any] = {"total_rows": tuple(by_row[TOTAL]), "drop_rows": tuple(by_row[DROPPED])}
        for kind, found in by_text.items():
            keys[kind] = tuple(Match(tuple(texts), at) for at, texts in sorted(found.items()))
        return keys | {"expect": tuple(expect)}
