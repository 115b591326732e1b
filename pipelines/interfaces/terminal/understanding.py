"""For `check --verbose`: how each file was understood."""

import polars as pl
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fuelswitch.schemas.messages import Language, say

_MOST_GROUPS, _MOST_NAMES = 30, 3


def print_understanding(console: Console, sources: pl.DataFrame, lang: Language) -> None:
    name = pl.concat_str("source_file", pl.format("[{}]", "source_sheet"), separator=" ", ignore_nulls=True)
    groups = (
        sources.filter(pl.col("read_as").is_not_null())
        .group_by("table", "read_as", "header_row", "columns", "unused_columns", maintain_order=True)
        .agg("assumed", names=name)
    )
    for group in groups.head(_MOST_GROUPS).iter_rows(named=True):
        console.print(Text(some_of(group["names"], lang), style="bold"))
        about = Table.grid(padding=(0, 2), pad_edge=True)
        about.add_column(style="dim", no_wrap=True)
        about.add_column(overflow="fold")
        for label, text in {
            "read_as": say("understanding.form", lang, **group | {"header_row": group["header_row"] or "-"}),
            "columns": group["columns"].replace("\n", ", "),
            "unused_columns": group["unused_columns"].replace("\n", ", "),
            "assumed": _assumed(group["assumed"], lang),
        }.items():
            if text:
                about.add_row(say(f"understanding.{label}", lang), Text(text))
        console.print(about)
    if groups.height > _MOST_GROUPS:
        console.print(Text(say("understanding.more_layouts", lang, count=groups.height - _MOST_GROUPS)))


def some_of(names: list[str], lang: Language) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    rest = len(names) - _MOST_NAMES
    return say("understanding.and_more", lang, names=shown, count=rest) if rest > 0 else shown


def _assumed(of_each_file: list[str], lang: Language) -> str:
    values: dict[str, dict[str, None]] = {}
    for line in (line for assumed in of_each_file for line in assumed.split("\n") if line):
        name, _, value = line.partition(" = ")
        values.setdefault(name, {})[value] = None
    return "\n".join(f"{name}: {some_of(list(found), lang)}" for name, found in values.items())
