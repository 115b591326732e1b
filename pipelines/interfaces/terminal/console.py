"""The output of every command. Control characters in users' text are removed here, and nowhere else."""

import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import IO, Any, TextIO, cast

from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment

# All that could move the cursor, change colours or reverse the text. Tabs and line ends stay.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class _FilteredConsole(Console):
    """Removes control characters from text before rich adds the escape codes of its own styles."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            yield segment if segment.control else segment._replace(text=_CONTROLS.sub("", segment.text))


class _FilteredStream:
    """Removes control characters from whatever is written without our console, as by `print` or a library's log."""

    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        self.unfiltered.write(_CONTROLS.sub("", text))
        return len(text)

    def isatty(self) -> bool:
        return False  # So that libraries write no colours, which would arrive in pieces.

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


@contextmanager
def filtered_output() -> Iterator[None]:
    """Make standard output and standard error safe for any text."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A site's name may hold a letter that the console's code page lacks.
            stream.reconfigure(errors="backslashreplace")
    output, errors = (cast(TextIO, _FilteredStream(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(output), redirect_stderr(errors):
        yield


def plain_console(stderr: bool = False) -> Console:
    """Return the console to print to. It reads no text as markup, and breaks no line, so one can be searched for."""
    stream = sys.stderr if stderr else sys.stdout
    return _console(getattr(stream, "unfiltered", stream))


def text_console(file: IO[str], width: int) -> Console:
    """Return a console that writes the same text to a file, without styles."""
    return _console(file, width=width, color_system=None)


def _console(file: IO[str], **options: Any) -> Console:
    return _FilteredConsole(file=file, markup=False, emoji=False, highlight=False, soft_wrap=True, **options)
