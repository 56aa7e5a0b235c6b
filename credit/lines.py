"""Reading credit lines, and where uses stand on them, from the limits and the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, QuerySet

from credit.headroom import Cover, CreditLine, Daily, Days, Placement
from credit.models import LedgerEntry, Limit, LineKey, Use, concerning
from database.bulk import batches
from edigas.gas_days import gas_day_start
from registry.actors import Actor

Kind = LedgerEntry.Kind
Lines = dict[LineKey, CreditLine]
Parts = list[tuple[Days, Decimal]]

UNCOVERED_KINDS = (Kind.UNCOVERED, Kind.CLEARED)
_LINE_OF_USE = ("use__tso", "use__shipper", "use__framework", "use__currency")


def read(which: Q, *, since: date, with_sealed: bool = False) -> Lines:
    """As they stand, true from the gas day `since` on. `which` filters limits and uses alike."""
    limits = Limit.objects.filter(which, end__gt=gas_day_start(since))
    return assemble(limits, uncovered_in(which, since=since, with_sealed=with_sealed), with_sealed)


def seen_by(actor: Actor, which: Q, *, since: date, known_at: datetime | None = None) -> Lines:
    which &= concerning(actor)
    if known_at:
        return _as_known_at(actor, which, since, known_at)
    return read(which, since=since, with_sealed=not actor.is_tso)


def only(key: LineKey) -> Q:
    return Q(**key._asdict())


def assemble(
    limits: Iterable[Limit], uncovered: Mapping[LineKey, Daily], with_sealed: bool = False
) -> Lines:
    covers = ((limit.line, limit.cover(with_sealed=with_sealed)) for limit in limits)
    return _lines(covers, uncovered)


def uncovered_in(which: Q, *, since: date, with_sealed: bool = False) -> dict[LineKey, Daily]:
    uses = Use.objects.filter(which, uncovered_until__gt=since)
    found: dict[LineKey, Daily] = defaultdict(Daily)
    for use, held in placements(uses if with_sealed else uses.filter(is_sealed=False)).items():
        found[use.line] += held.uncovered
    return found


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
            elif kind in UNCOVERED_KINDS:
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
        parts = uncovered[LineKey(*line)] if kind in UNCOVERED_KINDS else dated[limit_id]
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
