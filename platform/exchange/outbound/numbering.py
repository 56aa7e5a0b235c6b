"""Identifications and versions that are not given out twice, even after a restore.

A document's identification is either random or a prefix and the id of what it is about, like
`CUR7-…`. After a restore, all ids go on from a number that the clock gives, and the documents about
anything older skip the versions that may have been sent and forgotten.
"""

import re
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Max

from database import sequences
from edigas.documents.common import MAX_VERSION
from exchange.models import Message, Restore

VERSIONS_TO_SKIP = 100
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
# No table keeps up a thousand new rows a second, so ids never catch up with the clock.
_ONE_ID = timedelta(milliseconds=1)
_ID = re.compile(r"\d+", re.ASCII)


class Versions:
    """How far these series of an issuer have got, under any document code."""

    def __init__(self, issuer: str, identifications: Collection[str]) -> None:
        sent = Message.objects.filter(
            way=Message.Way.OUT, issuer=issuer, identification__in=identifications
        )
        rows = sent.values_list("document_code", "identification").annotate(
            Max("version"), Max("id")
        )
        self._latest = {(code, name): (version, pk) for code, name, version, pk in rows}
        self._restores = list(Restore.objects.all()) if identifications else []

    def next(self, code: str, identification: str) -> int:
        unsent = 0, _id_in(identification)
        return _after(*self._latest.get((code, identification), unsent), self._restores)


def version_after(version: int, *, sent_at: datetime) -> int:
    """For a series that is not in the mailboxes, such as an outage's public messages."""
    return _after(version, _number_at(sent_at) + 1, list(Restore.objects.all()))


def _number_at(moment: datetime) -> int:
    return (moment - _EPOCH) // _ONE_ID


def _id_in(identification: str) -> int:
    found = _ID.search(identification)
    return int(found[0]) if found else 0


def _after(version: int, last_id: int, restores: list[Restore]) -> int:
    """`last_id` is that of the series' last document, or else of what it is about."""
    skipped = sum(each.skipped_versions for each in restores if each.number >= last_id)
    # There must be versions left to lift a curtailment with.
    return version + min(skipped, (MAX_VERSION - version) // 2) + 1


@transaction.atomic
def note_restore(*, skipped_versions: int, now: datetime) -> None:
    number = _number_at(now)
    Restore.objects.create(restored_at=now, number=number, skipped_versions=skipped_versions)
    sequences.start_all_above(number)


def keep_ids_ahead(**_: Any) -> None:
    """After migrating, since SQLite forgets a table's counter when the table is altered."""
    is_migrated = Restore._meta.db_table in connection.introspection.table_names()
    if is_migrated and (number := Restore.objects.aggregate(last=Max("number"))["last"]):
        sequences.start_all_above(number)
