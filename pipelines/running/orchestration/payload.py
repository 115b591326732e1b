"""The wrapper in which a batch and its outcome are passed between tasks."""

import pickle
from typing import Generic, TypeVar
from uuid import uuid4

T = TypeVar("T")


class TaskPayload(Generic[T]):
    """Holds a task's argument or result, so that Prefect does not inspect it and Dask neither hashes nor unpacks it."""

    def __init__(self, content: T) -> None:
        self._token = uuid4().hex
        self._content = [content]
        self._pickled: bytes | None = None

    def take(self) -> T:
        """Return the content and let go of it, since Prefect's record of a task outlives the need for its frames."""
        content: T = self._content.pop() if self._pickled is None else pickle.loads(self._pickled)
        return content

    def __dask_tokenize__(self) -> str:
        return self._token

    def __getstate__(self) -> dict[str, object]:
        return {"_token": self._token, "_pickled": self._pickled or pickle.dumps(self._content[0], protocol=5)}
