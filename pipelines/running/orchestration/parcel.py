"""How a batch and its outcome travel between tasks."""

import pickle
from typing import Generic, TypeVar
from uuid import uuid4

T = TypeVar("T")


class Parcel(Generic[T]):
    """Prefect does not look inside, Dask does not hash it, and a scheduler passes it on without unpacking it."""

    def __init__(self, content: T) -> None:
        self._label = uuid4().hex
        self._content = [content]
        self._packed: bytes | None = None

    def open(self) -> T:
        """Hands the content over, since Prefect's record of a task can outlive the need for its frames."""
        content: T = self._content.pop() if self._packed is None else pickle.loads(self._packed)
        return content

    def __dask_tokenize__(self) -> str:
        return self._label

    def __getstate__(self) -> dict[str, object]:
        return {"_label": self._label, "_packed": self._packed or pickle.dumps(self._content[0], protocol=5)}
