"""The lines under a header, as the engine will see them, and which of them are left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from fuelswitch.pipelines.ingest.apply.places import filled
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.regions import Line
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
        return [index for index in range(len(self.lines)) if index not in self.left_out]

    def raw(self, at: int) -> list[str]:
        return [line.cells[at] for line in self.lines]

    def texts(self, at: int) -> list[str]:
        """A column's texts, filled down where its labels are written once for a group."""
        if at not in self._views:
            self._views[at] = self.raw(at)
        return self._views[at]

    def of(self, name: str) -> list[str]:
        return self.texts(self.fields[name].at) if name in self.fields else [""] * len(self.lines)

    def has_figure(self, index: int) -> bool:
        cells = self.lines[index].cells
        return any(cells[column.at] for column in self.figures)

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
        self._views[at] = filled(self.raw(at), totals if name in YEAR_FIELDS else ())
        self.leave_out(self.having(at, totals), TOTAL, at)

    def is_written_once(self, at: int, *, is_grouped: bool) -> bool:
        """Whether a column's blanks mean "as above". In a table that `is_grouped`, they mostly do."""
        texts = [
            self.lines[index].cells[at] for index in self.kept if self.has_figure(index) or self.lines[index].cells[at]
        ]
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

    def stated(self) -> dict[str, object]:
        """The keys of a recipe that leave out the same lines: by a label where one tells them, else by number."""
        kept, by_text = self.kept, {TOTAL: {}, DROPPED: {}}  # type: ignore[var-annotated]
        by_row: dict[str, list[int]] = {TOTAL: [], DROPPED: []}
        in_use: dict[int, set[str]] = {}
        expect = []
        labels = [column.at for column in (*self.fields.values(), *self.others) if not column.is_figure]
        for index, (kind, shown) in sorted(self.left_out.items()):
            line = self.lines[index]
            if kind == EMPTY:
                continue
            for at in (*([] if shown is None else [shown]), *labels):
                if at not in in_use:
                    in_use[at] = {self.texts(at)[other] for other in kept}
                text = self.texts(at)[index]
                if (text or at == shown) and text not in in_use[at] and "*" not in text:
                    by_text[kind].setdefault(at, {})[text] = None
                    break
            else:
                by_row[kind].append(line.row)
                expect.append(next(((line.row, at), text) for at, text in enumerate(line.cells) if text))
        matches = {
            kind: tuple(Match(tuple(texts), at) for at, texts in sorted(found.items()))
            for kind, found in by_text.items()
        }
        return matches | {
            "total_rows": tuple(by_row[TOTAL]),
            "drop_rows": tuple(by_row[DROPPED]),
            "expect": tuple(expect),
        }
