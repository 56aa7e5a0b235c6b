"""The check that every test with a database runs under."""

from contextlib import suppress
from functools import partial

import pytest
from django.db import transaction

from database.locks import Lock, lock

AUCTION, CREDIT = Lock.AUCTION, Lock.CREDIT


@transaction.atomic
def as_the_product(*steps):
    """A decorator's transaction, unlike a `with` block in a test, counts as the product's."""
    for step in steps:
        step()


@pytest.mark.parametrize(
    ("taken", "is_breach"),
    [
        ([(AUCTION, 1, False), (AUCTION, 2, False), (CREDIT, 1, False)], False),
        ([(AUCTION, 1, False), (CREDIT, 1, False), (AUCTION, 1, True)], False),
        ([(CREDIT, 1, False), (AUCTION, 1, True)], True),
        ([(AUCTION, 2, False), (AUCTION, 1, False)], True),
        ([(AUCTION, 1, True), (AUCTION, 1, False)], True),
    ],
    ids=["in order", "held already", "kinds reversed", "ids reversed", "shared and then alone"],
)
def test_a_lock_out_of_order_is_a_breach(db, lock_order, taken, is_breach):
    as_the_product(*(partial(as_the_product, partial(lock, k, n, shared=s)) for k, n, s in taken))
    assert len(lock_order.breaches) == is_breach
    lock_order.breaches.clear()


def test_a_commit_or_a_rollback_gives_locks_up(db, lock_order):
    def rolled_back():
        with suppress(ZeroDivisionError):
            as_the_product(partial(lock, CREDIT, 1), lambda: 1 / 0)

    with transaction.atomic():
        as_the_product(partial(lock, CREDIT, 1))
        as_the_product(rolled_back, partial(lock, AUCTION, 1))
    assert lock_order.breaches == []
