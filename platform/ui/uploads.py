"""What a load tells its sender: its progress, and then what it changes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from django.contrib import messages
from django.core.cache import caches
from django.http import HttpRequest

from spreadsheets import progress
from spreadsheets.reading import Reading

_NAMED = 5


@dataclass(frozen=True)
class Total:
    """A sum or a count before and after a load, in words."""

    what: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.what}: {self.before} before, {self.after} after."


@dataclass(kw_only=True)
class Load:
    """What every kind of load reports: how its file was read, warnings, and totals."""

    reading: Reading
    warnings: list[str] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.warnings = [*self.reading.warnings, *self.warnings]


def some_of(things: Sequence[object], *, separator: str = "; ") -> str:
    more = [f"({len(things) - _NAMED} more)"] if len(things) > _NAMED else []
    return " ".join([separator.join(map(str, things[:_NAMED])), *more])


def tell_of_load(request: HttpRequest, done: str, load: Load) -> None:
    """As messages on the next page, the warnings first."""
    if load.warnings:
        messages.warning(request, some_of(load.warnings, separator=" "))
    messages.success(request, f"{done} {some_of(load.totals, separator=' ')}")
    messages.info(request, f"How the file was read. {' '.join(load.reading.sentences)}")


@contextmanager
def progress_shown(request: HttpRequest) -> Iterator[None]:
    """Keeps a load's progress where the page's other requests can ask for it."""
    cache, key = caches["progress"], request.session.session_key

    def keep(reached: progress.Progress) -> None:
        with suppress(OSError):  # A full disk may cost the bar, but not the load.
            cache.set(key, {**asdict(reached), "words": str(reached)})

    try:
        with progress.told_to(keep):
            yield
    finally:
        cache.delete(key)


def progress_of(request: HttpRequest) -> dict[str, Any]:
    """Empty unless this session is in a long load."""
    reached: dict[str, Any] = caches["progress"].get(request.session.session_key, {})
    return reached
