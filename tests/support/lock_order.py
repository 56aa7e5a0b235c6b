"""Watches that each transaction takes its locks in the order of `Lock`, on SQLite too."""

import sys
import traceback
from dataclasses import dataclass
from itertools import takewhile

from django.db import connection, transaction

from database import advisory
from database.advisory import Wanted
from database.locks import Lock


@dataclass
class _Held:
    """Kept among the transaction's on_commit callbacks, which a rollback drops as it does locks."""

    wanted: Wanted

    def __call__(self):
        pass


class LockOrder:
    def __init__(self, monkeypatch):
        self.breaches = []
        take, enter = advisory.take, transaction.Atomic.__enter__

        def checked_take(wanted):
            self._check(wanted)
            take(wanted)

        def noted_enter(block):
            block.is_the_tests = sys._getframe(1).f_globals["__name__"].startswith("tests.")
            enter(block)

        monkeypatch.setattr(advisory, "take", checked_take)
        monkeypatch.setattr(transaction.Atomic, "__enter__", noted_enter)

    def _check(self, wanted):
        held = _held_by_the_product()
        if not any(_covers(each, wanted) for each in held):
            if later := [_name(each) for each in held if not _comes_before(each, wanted)]:
                where = "".join(traceback.format_stack(limit=12)[:-2])
                self.breaches.append(f"{_name(wanted)} is taken after {', '.join(later)}:\n{where}")
            transaction.on_commit(_Held(wanted))


def _held_by_the_product():
    """A test may wrap several of the product's transactions in its own, as savepoints."""
    blocks = connection.atomic_blocks
    of_the_test = len(list(takewhile(_is_the_tests, blocks)))
    if of_the_test == len(blocks):
        return []
    outermost = {connection.savepoint_ids[of_the_test - 1]} if of_the_test else set()
    return [
        callback.wanted
        for savepoints, callback, _ in connection.run_on_commit
        if isinstance(callback, _Held) and outermost <= savepoints
    ]


def _is_the_tests(block):
    return block._from_testcase or getattr(block, "is_the_tests", True)


def _covers(held, wanted):
    return (held.kind, held.key) == (wanted.kind, wanted.key) and (wanted.shared or not held.shared)


def _comes_before(held, wanted):
    """Ids of one kind ascend. Two that share a lock and then both want it alone wait for ever."""
    if held.kind != wanted.kind:
        return held.kind < wanted.kind
    return held.key < wanted.key if isinstance(wanted.key, int) else held.key != wanted.key


def _name(wanted):
    return f"{Lock(wanted.kind).name} {wanted.key}{' (shared)' * wanted.shared}"
