"""A preview is the real work, rolled back."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import transaction

is_running = ContextVar("is_preview", default=False)


@contextmanager
def rolled_back() -> Iterator[None]:
    before = is_running.set(True)
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        is_running.reset(before)
