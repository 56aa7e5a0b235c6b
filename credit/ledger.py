"""The only writer of limits and uses, so that no figure changes without its ledger entry.

Call it under the credit lock of the one TSO whose limits change.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Q

from credit import lines
from credit.headroom import CreditLine, Daily, Days, Placement
from credit.models import FIGURES, LedgerEntry, Limit, LineKey, Use
from database.bulk import batches, save_all
from edigas.gas_days import gas_day_of, gas_day_start
from exchange.jobs import due_work
from registry.quantities import ZERO

Kind = LedgerEntry.Kind
REVIEW, REVIEW_CHANGES = "credit.review", "credit.review_changes"
figures_of = attrgetter(*FIGURES)
_CHANGING_IN_A_USE = (
    "amount",
    "until",
    "first_amount",
    "first_until",
    "uncovered_until",
    "released_at",
    "is_sealed",
)


def post_document(
    changed: Mapping[Kind, Sequence[Limit]], *, message_id: int, now: datetime
) -> None:
    """Save the limits that a document has changed, each of them once."""
    every_limit = [limit for limits in changed.values() for limit in limits]
    _review_soon(every_limit, now)
    _save(every_limit)
    # The database copies the figures: building thousands of entries here takes much longer.
    figures = ", ".join(map(connection.ops.quote_name, FIGURES))
    with connection.cursor() as cursor:
        for kind, limits in changed.items():
            if ids := ", ".join(f"{limit.pk:d}" for limit in limits if not limit.dated_steps):
                cursor.execute(
                    f"INSERT INTO credit_ledgerentry (limit_id, kind, at, message_id, {figures}) "
                    f"SELECT id, %s, %s, %s, {figures} FROM credit_limit "
                    f"WHERE id IN ({ids}) ORDER BY id",
                    [kind.value, connection.ops.adapt_datetimefield_value(now), message_id],
                )
    save_all(
        [
            LedgerEntry(kind=kind.value, message_id=message_id, **_as_it_stands(limit, now))
            for kind, limits in changed.items()
            for limit in limits
            if limit.dated_steps
        ]
    )


class _Move(NamedTuple):
    kind: Kind
    amount: Decimal
    days: Days | None


class Posting:
    """Steps of uses, worked out in memory and saved together. Each sees the ones before it.

    It knows the shippers' credit from the gas day `since` on, and from today in any case.
    """

    def __init__(
        self, *, tso_id: int, shipper_ids: Collection[int], since: date, now: datetime
    ) -> None:
        self.now, self.today = now, gas_day_of(now)
        self._limits: dict[int, Limit] = {}
        self._by_line: dict[LineKey, list[Limit]] = defaultdict(list)
        self._held: dict[str, Placement] = {}
        self._uncovered = lines.Uncovered()
        self._uses: dict[str, Use] = {}
        self._entries: list[LedgerEntry] = []
        since = min(since, self.today)
        for ids in batches(shipper_ids):
            own = Q(tso=tso_id, shipper__in=ids)
            self._add_limits(Limit.objects.filter(own, end__gt=gas_day_start(since)))
            self._uncovered.include(own, since=since)

    @classmethod
    def about(cls, uses: Collection[Use], *, now: datetime) -> "Posting":
        """For these uses of one TSO, stored or new. There is at least one."""
        posting = cls(
            tso_id=next(iter(uses)).tso_id,
            shipper_ids={use.shipper_id for use in uses},
            since=min(use.gas_day for use in uses),
            now=now,
        )
        posting.include(use for use in uses if use.pk)
        return posting

    def include(self, uses: Iterable[Use]) -> None:
        """Read where these stored uses stand."""
        found = lines.placements(use for use in uses if _name(use) not in self._held)
        self._held |= {_name(use): held for use, held in found.items()}
        drawn_on = {pk for held in found.values() for pk in (*held.throughout, *held.dated)}
        for ids in batches(drawn_on - self._limits.keys()):
            self._add_limits(Limit.objects.filter(pk__in=ids))

    def held_by(self, use: Use) -> Placement:
        return self._held.get(_name(use), Placement())

    def days_of(self, limit_ids: Iterable[int]) -> dict[int, Days]:
        return {pk: self._limits[pk].days for pk in limit_ids}

    def line(self, key: LineKey, *, with_sealed: bool = False) -> CreditLine:
        covers = [limit.cover(with_sealed=with_sealed) for limit in self._by_line[key]]
        return CreditLine(covers, self._uncovered.of(key, with_sealed=with_sealed))

    def post(self, use: Use, placed: Placement, step: LedgerEntry.Step) -> None:
        """Put the use where `placed` says, with an entry for each difference."""
        held, name = self.held_by(use), _name(use)
        moves: dict[int, list[_Move]] = defaultdict(list)
        for pk in sorted({*held.throughout, *placed.throughout}):
            if more := placed.throughout.get(pk, ZERO) - held.throughout.get(pk, ZERO):
                if use.is_sealed:
                    self._limits[pk].sealed_use += more
                else:
                    self._limits[pk].platform_use += more
                moves[pk].append(_Move(Kind.DRAWN if more > 0 else Kind.RELEASED, abs(more), None))
        for pk in sorted({*held.dated, *placed.dated}):
            if change := placed.dated.get(pk, Daily()) - held.dated.get(pk, Daily()):
                self._limits[pk].dated_use += change
                moves[pk] += _dated_moves(change, Kind.DRAWN, Kind.RELEASED)
        if change := placed.uncovered - held.uncovered:
            self._uncovered.add(use.line, change, is_sealed=use.is_sealed)
            entered_on = self._limit_for_uncovered(use, moves)
            moves[entered_on] += _dated_moves(change, Kind.UNCOVERED, Kind.CLEARED)
        for pk, own in moves.items():
            figures = _as_it_stands(self._limits[pk], self.now)
            self._entries += [_entry(use, step, each, figures) for each in own]

        self._held[name], self._uses[name] = placed, use
        use.uncovered_until = placed.uncovered.until

    def save(self) -> None:
        # Warnings reach the TSO, so sealed use must not even decide when they are looked for.
        _review_soon([entry.limit for entry in self._entries if not entry.is_sealed], self.now)
        limits = list({entry.limit for entry in self._entries})
        for limit in limits:
            limit.pack_dated_use()
        _save(limits)
        save_all(list(self._uses.values()), update_fields=_CHANGING_IN_A_USE)
        for entry in self._entries:
            entry.use = entry.use  # A new use has only now got its id.
        save_all(self._entries)

    def _add_limits(self, limits: Iterable[Limit]) -> None:
        for limit in limits:
            self._limits[limit.pk] = limit
            self._by_line[limit.line].append(limit)

    def _limit_for_uncovered(self, use: Use, moves: Mapping[int, list[_Move]]) -> int:
        """One that it is leaving or moving to, or else the one where it last stood uncovered."""
        leaving = (pk for pk, own in moves.items() if any(m.kind == Kind.RELEASED for m in own))
        if pk := next(chain(leaving, moves), None):
            return pk
        earlier = use.entries.order_by("id")
        pk = (earlier.filter(kind=Kind.UNCOVERED).last() or earlier.latest("id")).limit_id
        if pk not in self._limits:
            self._add_limits(Limit.objects.filter(pk=pk))
        return pk


def _name(use: Use) -> str:
    """A key among one TSO's uses, since a new one has no id yet."""
    return f"{use.origin} {use.reference}"


def _dated_moves(change: Daily, more: Kind, less: Kind) -> Iterator[_Move]:
    return (_Move(more if amount > 0 else less, abs(amount), days) for days, amount in change)


def _entry(use: Use, step: LedgerEntry.Step, move: _Move, figures: dict[str, Any]) -> LedgerEntry:
    return LedgerEntry(
        use=use,
        step=step.value,
        is_sealed=use.is_sealed,
        kind=move.kind.value,
        moved=move.amount,
        gas_day=move.days.first if move.days else None,
        until=move.days.until if move.days else None,
        **figures,
    )


def _as_it_stands(limit: Limit, now: datetime) -> dict[str, Any]:
    return {
        "limit": limit,
        "at": now,
        "highest_dated_use": limit.highest_dated_use(gas_day_of(now)),
        **dict(zip(FIGURES, figures_of(limit), strict=True)),
    }


def _review_soon(limits: Sequence[Limit], now: datetime) -> None:
    for limit in limits:
        limit.awaits_review = True
    if limits:
        due_work.schedule(REVIEW_CHANGES, limits[0].tso_id, due_at=now)


def _save(limits: Sequence[Limit]) -> None:
    save_all(limits, update_fields=[*FIGURES, "dated_steps", "document", "awaits_review"])
