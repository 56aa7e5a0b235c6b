"""A mailbox is polled with the last id seen, so it must never show an id before a lower one.

On PostgreSQL, transactions do not commit in the order of their ids. Rather than take turns, each
sender leaves a marker until it ends: "my ids lie above this one". A mailbox shows nothing above
the lowest marker. A marker is a shared lock, which all can see and which holds up nobody.
"""

import time

from django.db import connection
from django.db.models import Max, QuerySet

from database import previews
from exchange.models import Message

LONGEST_WAIT_SECONDS = 1
_POLL_SECONDS = 0.02
# Tells a marker from any other program's lock in the same database.
_MARKER = 0x45 << 56


def leave_marker() -> None:
    """Call it before storing documents in mailboxes."""
    if connection.vendor == "postgresql" and not previews.is_running.get():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_advisory_xact_lock_shared(%s + COALESCE(max(id), 0)) "
                "FROM exchange_message",
                [_MARKER],
            )


def settled(mailbox: QuerySet[Message]) -> QuerySet[Message]:
    """Those before which no other can appear. It waits a moment for the rest."""
    if connection.vendor != "postgresql":
        return mailbox
    # Read first: whoever has a lower id has left its marker by then.
    last = mailbox.aggregate(last=Max("id"))["last"] or 0
    give_up_at = time.monotonic() + LONGEST_WAIT_SECONDS
    while (horizon := _lowest_marker(last)) < last and time.monotonic() < give_up_at:
        time.sleep(_POLL_SECONDS)
    return mailbox.filter(id__lte=horizon)


def _lowest_marker(at_most: int) -> int:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT LEAST(%s, min(key - %s)) FROM ("
            "  SELECT classid::bigint << 32 | objid::bigint AS key FROM pg_locks"
            "  WHERE locktype = 'advisory' AND objsubid = 1 AND pid <> pg_backend_pid()"
            "  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
            ") AS held WHERE key >= %s",
            [at_most, _MARKER, _MARKER],
        )
        return int(cursor.fetchone()[0])
