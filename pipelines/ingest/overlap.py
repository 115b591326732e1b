"""Two pieces of work at a time, so that polars has one to get on with while Python prepares the other."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
_AT_ONCE = 2


def overlapped(work: Callable[[T], R], pieces: Iterable[T]) -> Iterator[R]:
    """`map`, in order. Pieces are drawn only as there is room, which bounds the memory."""
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        running = deque[Future[R]]()
        for piece in pieces:
            running.append(pool.submit(work, piece))
            if len(running) > _AT_ONCE:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
