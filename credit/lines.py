"""Reading credit lines, and where uses stand on them, from the limits and the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from django.db.models import Q, QuerySet

from credit.headroom import Cover, CreditLine, Daily, Days, Placement
from credit.models import LedgerEntry, Limit, LineKey, Use, concerning
from database.bulk import batches
from edigas.gas_days import gas_day_start
from registry.actors import Actor

Kind = LedgerEntry.Kind
Lines = dict[LineKey, CreditLine]
Parts = list[tuple[Days, Decimal]]

_UNCOVERED_KINDS = (Kind.UNCOVERED, Kind.CLEARED)
_LINE_OF_USE = ("use__tso", "use__shipper", "use__framework", "use__currency")


class Uncovered:
    """The use that has no limit, summed for each line."""

    def __init__(self) -> None:
        self.open: dict[LineKey, Daily] = defaultdict(Daily)
        self.sealed: dict[LineKey, Daily] = defaultdict(Daily)

    def include(self, which: Q, *, since: date) -> Self:
        """Add the uncovered use of the lines that `which` selects."""
        uses = Use.objects.filter(which, uncovered_until__gt=since)
        entries = LedgerEntry.objects.filter(use__in=uses, kind__in=_UNCOVERED_KINDS)
        parts: dict[tuple, Parts] = defaultdict(list)
        for whose, _, days, amount in _moves(entries, "use__is_sealed", *_LINE_OF_USE):
            assert days is not None
            parts[tuple(whose)].append((days, amount))
        for (is_sealed, *line), own in parts.items():
            self.add(LineKey(*line), Daily.of(own), is_sealed=is_sealed)
        return self

    def add(self, key: LineKey, change: Daily, *, is_sealed: bool) -> None:
        (self.sealed if is_sealed else self.open)[key] += change

    def of(self, key: LineKey, *, with_sealed: bool) -> Daily:
        return self.open[key] + self.sealed[key] if with_sealed else self.open[key]


def read(which: Q, *, since: date, with_sealed: bool = False) -> Lines:
    """As they stand, true from the gas day `since` on. `which` filters limits and uses alike."""
    limits = Limit.objects.filter(which, end__gt=gas_day_start(since))
    return assemble(limits, Uncovered().include(which, since=since), with_sealed=with_sealed)


def seen_by(actor: Actor, which: Q, *, since: date, known_at: datetime | None = None) -> Lines:
    which &= concerning(actor)
    if known_at:
        return _as_known_at(actor, which, since, known_at)
    return read(which, since=since, with_sealed=not actor.is_tso)


def only(key: LineKey) -> Q:
    return Q(**key._asdict())


def assemble(limits: Iterable[Limit], uncovered: Uncovered, *, with_sealed: bool = False) -> Lines:
    covers = ((limit.line, limit.cover(with_sealed=with_sealed)) for limit in limits)
    keys = [*uncovered.open, *uncovered.sealed]
    return _lines(covers, {key: uncovered.of(key, with_sealed=with_sealed) for key in keys})


def placements(uses: Iterable[Use]) -> dict[Use, Placement]:
    """The sum of each use's ledger entries."""
    by_id = {use.pk: use for use in uses}
    throughout: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    dated: dict[int, dict[int, Parts]] = defaultdict(lambda: defaultdict(list))
    uncovered: dict[int, Parts] = defaultdict(list)
    for ids in batches(by_id):
        entries = LedgerEntry.objects.filter(use__in=ids).order_by("id")
        for (use_id, limit_id), kind, days, amount in _moves(entries, "use", "limit"):
            if days is None:
                throughout[use_id][limit_id] += amount
            elif kind in _UNCOVERED_KINDS:
                uncovered[use_id].append((days, amount))
            else:
                dated[use_id][limit_id].append((days, amount))
    return {
        use: Placement(
            {limit: amount for limit, amount in throughout[pk].items() if amount},
            {limit: drawn for limit, parts in dated[pk].items() if (drawn := Daily.of(parts))},
            Daily.of(uncovered[pk]),
        )
        for pk, use in by_id.items()
    }


def _as_known_at(actor: Actor, which: Q, since: date, known_at: datetime) -> Lines:
    limits = Limit.objects.filter(which)
    past = LedgerEntry.objects.as_seen_by(actor).filter(at__lte=known_at)
    dated: dict[int, Parts] = defaultdict(list)
    uncovered: dict[LineKey, Parts] = defaultdict(list)
    for_days = past.filter(use__in=Use.objects.filter(which), until__gt=since)
    for (limit_id, *line), kind, days, amount in _moves(for_days, "limit", *_LINE_OF_USE):
        assert days is not None
        parts = uncovered[LineKey(*line)] if kind in _UNCOVERED_KINDS else dated[limit_id]
        parts.append((days, amount))
    parties = {
        pk: (tso, shipper) for pk, tso, shipper in limits.values_list("pk", "tso", "shipper")
    }
    covers = (
        (
            LineKey(*parties[e.limit_id], e.framework, e.currency),
            Cover(e.limit_id, e.days, e.throughout(), Daily.of(dated[e.limit_id]), e.takes_use),
        )
        for e in past.last_of(parties)
        if e.days.until > since
    )
    return _lines(covers, {key: Daily.of(parts) for key, parts in uncovered.items()})


def _moves(
    entries: QuerySet[LedgerEntry], *whose: str
) -> Iterator[tuple[list, str, Days | None, Decimal]]:
    """For each entry its fields named in `whose`, its kind, its days and a signed amount."""
    for *own, kind, first, until, moved in entries.values_list(
        *whose, "kind", "gas_day", "until", "moved"
    ):
        is_added = kind in (Kind.DRAWN, Kind.UNCOVERED)
        yield own, kind, first and Days(first, until), moved if is_added else -moved


def _lines(covers: Iterable[tuple[LineKey, Cover]], uncovered: Mapping[LineKey, Daily]) -> Lines:
    grouped: dict[LineKey, list[Cover]] = {key: [] for key, use in uncovered.items() if use}
    for key, cover in covers:
        grouped.setdefault(key, []).append(cover)
    return {key: CreditLine(own, uncovered.get(key, Daily())) for key, own in grouped.items()}
