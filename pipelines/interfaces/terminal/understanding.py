"""For `check`: how each file was understood, and the lines of portfolio.toml that would settle the rest."""

import polars as pl
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fuelswitch.schemas.messages import Language, blanks, say

_MOST_GROUPS, _MOST_NAMES, _MOST_LINES = 30, 3, 30
# The table of portfolio.toml that a finding's `line` belongs in, by the finding's key or else its code.
_TABLES = {
    "missing_column.or_default": "defaults",
    "missing_column.sheet_site": "sites",
    "missing_column": "columns",
    "not_read": "columns",
    "bad_date": "columns",
    "unknown_fuel": "fuels",
    "unknown_unit": "units",
}
_SETTINGS = {
    "bad_date.order": 'date_order = "..."  # dmy / mdy / ymd',
    "bad_number.decimal_mark": 'decimal_mark = "..."  # . / ,',
    "unreadable_file.encoding": 'encoding = "..."  # cp932 / euc-jp / cp1252',
}


def print_understanding(console: Console, sources: pl.DataFrame, findings: pl.DataFrame, lang: Language) -> None:
    name = pl.concat_str("source_file", pl.format("[{}]", "source_sheet"), separator=" ", ignore_nulls=True)
    groups = (
        sources.filter(pl.col("read_as").is_not_null())
        .group_by("table", "read_as", "header_row", "columns", "unused_columns", maintain_order=True)
        .agg("assumed", names=name)
    )
    for group in groups.head(_MOST_GROUPS).iter_rows(named=True):
        console.print(Text(_some(group["names"], lang), style="bold"))
        about = Table.grid(padding=(0, 2), pad_edge=True)
        about.add_column(style="dim", no_wrap=True)
        about.add_column(overflow="fold")
        for label, text in {
            "read_as": say("understanding.form", lang, **group),
            "columns": group["columns"].replace("\n", ", "),
            "unused_columns": group["unused_columns"].replace("\n", ", "),
            "assumed": _assumed(group["assumed"], lang),
        }.items():
            if text:
                about.add_row(say(f"understanding.{label}", lang), Text(text))
        console.print(about)
    if groups.height > _MOST_GROUPS:
        console.print(Text(say("understanding.more_layouts", lang, count=groups.height - _MOST_GROUPS)))
    if lines := settling_lines(findings):
        console.print(Text(f"\n{say('understanding.settle', lang)}\n", style="bold"))
        console.print(Text("\n".join(lines) + "\n"), soft_wrap=True)


def settling_lines(findings: pl.DataFrame) -> list[str]:
    """TOML that answers the findings, with "..." where only the user knows."""
    keys = findings["message_key"].unique(maintain_order=True).to_list()
    tables: dict[str, dict[str, str]] = {}
    for key in keys:
        table = _TABLES.get(key) or _TABLES.get(key.partition(".")[0])
        if table and "line" in blanks(key):
            lines = findings.filter(message_key=key)["details"].list.get(blanks(key).index("line"))
            for line in lines.unique(maintain_order=True).head(_MOST_LINES):
                tables.setdefault(table, {}).setdefault(line.rpartition(" = ")[0], line)
    top = [line for key, line in _SETTINGS.items() if key in keys]
    return top + [line for table, lines in tables.items() for line in (f"[{table}]", *lines.values())]


def _some(names: list[str], lang: Language) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    rest = len(names) - _MOST_NAMES
    return say("understanding.and_more", lang, names=shown, count=rest) if rest > 0 else shown


def _assumed(of_each_file: list[str], lang: Language) -> str:
    values: dict[str, dict[str, None]] = {}
    for line in (line for assumed in of_each_file for line in assumed.split("\n") if line):
        name, _, value = line.partition(" = ")
        values.setdefault(name, {})[value] = None
    return "\n".join(f"{name}: {_some(list(found), lang)}" for name, found in values.items())
