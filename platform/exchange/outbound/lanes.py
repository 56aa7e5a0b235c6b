"""Which deliveries go next. A lane is one receiver and transport; one worker at a time has it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db.models import Count, Exists, F, Min, OuterRef, Q, QuerySet
from django.db.models.functions import Length

from exchange.models import Delivery

IN_TURN = ("-is_urgent", "id")
_MOST_BYTES_IN_A_BATCH = 1024 * 1024


def same_series(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    """A curtailment is no version of an ordinary document that happens to have its name."""
    return deliveries.filter(
        lane=OuterRef("lane"), series=OuterRef("series"), is_urgent=OuterRef("is_urgent")
    )


@dataclass(frozen=True)
class _Lane:
    name: str
    length: int
    first_urgent: int | None
    first: int


class FreeLanes:
    """The lanes that no worker has, as they are at this moment."""

    def __init__(self, now: datetime) -> None:
        pending = Delivery.objects.filter(state=Delivery.State.PENDING)
        leased = pending.filter(leased_until__gt=now).values_list("lane", "transport", "claimed_at")
        held = list(leased.distinct())
        taken = {lane: transport for lane, transport, claimed_at in held if claimed_at}
        self._mails_in_flight = list(taken.values()).count(Delivery.Transport.EMAIL)
        put_off = pending.filter(due_at__gt=now)
        # The second test says it all. But alone it becomes a join, which PostgreSQL runs in
        # quadratic time for as long as its statistics know nothing of a sudden backlog.
        must_wait = Q(series__in=put_off.values("series")) & Exists(
            same_series(put_off).filter(id__lt=OuterRef("id"))
        )
        self._due = (
            pending.filter(~must_wait, due_at__lte=now)
            .exclude(lane__in=taken)
            # A receiver's Retry-After holds its whole lane, except for what is urgent.
            .exclude(lane__in={lane for lane, *_ in held} - taken.keys(), is_urgent=False)
        )

    def next_deliveries(self, *, lanes: int, batch_sizes: Mapping[str, int]) -> list[int]:
        """The ids, from this many lanes. A lane that has no batch size gives one."""
        by_mail = Q(transport=Delivery.Transport.EMAIL)
        chosen = [lane.first_urgent or lane.first for lane in self._with_a_connection(by_mail)]
        del chosen[lanes:]
        for lane in self._first_lanes(~by_mail, lanes - len(chosen)):
            size = min(batch_sizes.get(lane.name, 1), lane.length)
            chosen += self._batch(lane, size) if size > 1 else [lane.first_urgent or lane.first]
        return chosen

    def _first_lanes(self, which: Q, number: int) -> list[_Lane]:
        lanes = (
            self._due.filter(which)
            .values_list("lane")
            .annotate(Count("id"), urgent=Min("id", filter=Q(is_urgent=True)), first=Min("id"))
            .order_by(F("urgent").asc(nulls_last=True), "first")
        )
        return [_Lane(*row) for row in lanes[:number]]

    def _with_a_connection(self, by_mail: Q) -> list[_Lane]:
        """All workers share a few connections, of which the last is kept for what is urgent."""
        allowed, in_use = settings.PLATFORM_MAIL_CONNECTIONS, self._mails_in_flight
        waiting = self._first_lanes(by_mail, max(allowed - in_use, 0))
        return [
            lane
            for connection, lane in enumerate(waiting, start=in_use + 1)
            if lane.first_urgent or connection < allowed or allowed == 1
        ]

    def _batch(self, lane: _Lane, size: int) -> Iterator[int]:
        """After a crash a whole batch goes again, so it holds no two versions of one document."""
        first = self._due.filter(lane=lane.name).order_by(*IN_TURN).values("pk")[:size]
        rows = Delivery.objects.filter(pk__in=first).order_by(*IN_TURN)
        documents, total_bytes = set(), 0
        for pk, series, code, length in rows.values_list(
            "pk", "series", "message__document_code", Length("message__content")
        ):
            if (series, code) in documents or total_bytes > _MOST_BYTES_IN_A_BATCH:
                return
            documents.add((series, code))
            total_bytes += length
            yield pk
