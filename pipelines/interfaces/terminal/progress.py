"""Shows which stage is running: on one live line in a terminal, and otherwise on a line for each."""

import time
from contextlib import suppress
from typing import Self

from rich.status import Status

from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.schemas.messages import Language, say


class Progress:
    def __init__(self, lang: Language) -> None:
        self.lang = lang
        self._console = plain_console(stderr=True)
        self._status: Status | None = None
        self._start = time.monotonic()

    def __enter__(self) -> Self:
        if self._console.is_interactive:
            self._status = self._console.status("", spinner="line")
            self._status.start()
        return self

    def __exit__(self, *fault: object) -> None:
        if self._status:
            self._status.stop()

    def step(self, name: str, **details: object) -> None:
        """Show that a step has begun. One that has no wording is shown by its name."""
        text = name.replace("_", " ").capitalize()
        with suppress(KeyError):
            text = say(f"flow.step.{name}", self.lang, **details)
        if self._status:
            self._status.update(text)
        else:
            self._console.print(f"{time.monotonic() - self._start:5.1f} s  {text}")

    def note(self, key: str, **details: object) -> None:
        """Show a message on a line that stays."""
        self._console.print(say(key, self.lang, **details))
