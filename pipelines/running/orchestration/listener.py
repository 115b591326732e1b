"""What orchestration needs of whoever shows a run's progress."""

from typing import Protocol

from fuelswitch.schemas.messages import Language


class ProgressListener(Protocol):
    lang: Language

    def step(self, name: str, **details: object) -> None:
        """Show that a step has begun."""

    def note(self, key: str, **details: object) -> None:
        """Show the message with this key, on a line that stays."""
