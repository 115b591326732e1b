"""How the summary sets out figures."""

from rich import box
from rich.table import Table


def whole(figure: float | None) -> str:
    return "-" if figure is None else f"{round(figure):,}"


def figure_table(first: list[str], figures: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in first:
        table.add_column(heading, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True)
    return table
