"""How far a long load has come. The work reports it, and whoever started the work may listen."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

# Less than this is over before anyone could read about it.
MANY = 5_000


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int | None = None
    total: int | None = None

    def __str__(self) -> str:
        if self.done is None:
            return f"{self.stage}…"
        return f"{self.stage}: {self.done}" + (f" of {self.total}" if self.total else "")


Listener = Callable[[Progress], object]
_listener: ContextVar[Listener] = ContextVar("progress", default=lambda _: None)


@contextmanager
def told_to(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def counted(items: Iterable[T], stage: str) -> Iterator[T]:
    total = len(items) if isinstance(items, Sized) else None
    for done, item in enumerate(items, start=1):
        yield item
        if done % MANY == 0 or MANY < done == total:
            _listener.get()(Progress(stage, done, total))


def begin(stage: str, *, rows: int) -> None:
    """For a step that cannot be counted."""
    if rows >= MANY:
        _listener.get()(Progress(stage))
