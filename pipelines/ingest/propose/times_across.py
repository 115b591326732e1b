"""Times in the header of a table, and the years that they imply."""

from collections.abc import Iterator

from fuelswitch.pipelines.ingest.apply.places import written
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS
from fuelswitch.pipelines.ingest.values.dates import When, ends_of

# A field's text, and the row of the header that it stands in.
Said = dict[str, tuple[str, int]]


def times_across(columns: list[Column]) -> tuple[dict[Column, Said], int | None]:
    """The finest of the times across, each month with the year that the ones before it imply.

    Also the first month that has no year.
    """

    def grain(when: When) -> int:
        return 3 if when.day and not when.month else 2 if when.month else 1 if when.part else 0

    found = {column: [(row, h) for row, h in column.path if h.when] for column in columns}
    grains = {column: max(grain(h.when) for _, h in path if h.when) for column, path in found.items() if path}
    days = [h.when for path in found.values() for _, h in path if h.when and h.when.day and h.when.month]
    is_daily = len({when[:2] for when in days}) < len(set(days))
    times: dict[Column, Said] = {}
    last: When | None = None
    label = first_month = None
    for column in (column for column, level in grains.items() if level == max(grains.values())):
        said = times[column] = {}
        own = month = None
        for row, heading in found[column]:
            when = heading.when or When(None)
            if grain(when) == 3:
                said["day"] = str(when.day), row
            elif grain(when) == 2:
                month, text = (
                    when,
                    heading.text if heading.is_known and not heading.ranks and not heading.unit else written(when),
                )
                said["date" if is_daily else "month"] = (
                    text if not when.day or is_daily else written(when._replace(day=None)),
                    row,
                )
            elif when.part and grains[column] == 1:
                is_run = len(ends_of(heading.text)) == 2
                said["period" if is_run else "quarter"] = heading.text if is_run else written(when), row
            if when.year and not (when.part and grains[column] > 1 and own):
                own = when
                if not when.month and not (when.part and grains[column] == 1):
                    is_bare = heading.is_known and not heading.ranks and not heading.unit and not when.part
                    said["year"] = heading.text if is_bare else written(When(when.year, is_fiscal=when.is_fiscal)), row
        if month and month.month:
            is_implied = not month.year and (own is None or (own.year == label and not own.is_fiscal))
            label = own.year if own else label
            if last and last.year and last.month and is_implied:
                own = last._replace(year=last.year + (last.month - month.month > 1 and not last.is_fiscal))
                said["year"] = written(When(own.year, is_fiscal=own.is_fiscal)), -1
            last = own._replace(month=month.month) if own else None
            first_month = first_month or (None if own else month.month)
    return times, first_month


def doubts_among_times(columns: list[Column], times: dict[Column, Said]) -> Iterator[Doubt]:
    """A column between two months, or beside them and written much like one, may be a misspelt month."""
    places = [column.at for column, said in times.items() if said.keys() & {*TIME_FIELDS} - {"year"}]
    for column in (column for column in columns if places and column not in times and column.is_figure):
        label = column.path[-1][1]
        text = plain(label.text)
        if label.when or label.ranks or label.is_known or pattern("part_total").search(text):
            continue
        is_beside = column.at in (min(places) - 1, max(places) + 1) and any(letter.isdigit() for letter in text)
        if is_beside or min(places) < column.at < max(places):
            details = {"source_column": label.text, "line": toml_line(label.text, "ignore")}
            yield Doubt("missing_column.among_months", details)
