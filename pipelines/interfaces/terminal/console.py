"""The console that every command prints to."""

from rich.console import Console


def plain_console(stderr: bool = False) -> Console:
    """Users' text is never markup or an emoji code, and a long line is not broken, so that it can be searched for."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
