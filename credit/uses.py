"""Drawing on credit and releasing it. Both are safe to repeat.

Sealed use counts against bids only, so that nothing the TSO tries depends on it.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from credit import ledger
from credit.headroom import balance_of, spread
from credit.models import LedgerEntry, Limit, Use, valid_on
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.values import plain
from registry.models import Participant
from registry.quantities import total


class OverLimit(Refusal):
    def __init__(self, use: Use, headroom: Decimal) -> None:
        super().__init__(
            Reason.SEMANTIC,
            f"{plain(use.amount)} {use.currency} of credit is needed, but the headroom under "
            f"{quoted(use.framework)} on gas day {use.gas_day} is {plain(headroom)}.",
        )
        self.headroom = headroom


@transaction.atomic
def draw(
    *,
    tso: Participant,
    shipper: Participant,
    reference: str,
    framework: str,
    currency: str,
    amount: Decimal,
    gas_day: date,
    now: datetime,
    origin: Use.Origin = Use.Origin.BOOKING,
    is_sealed: bool = False,
) -> tuple[Use, bool]:
    """The use, and whether it is new. A repeat never draws again, even after a release."""
    if amount <= 0:
        raise Refusal(Reason.WRONG_QUANTITY, "The amount of a use is above zero.")
    lock(Lock.CREDIT, tso.pk)
    name = {"tso": tso, "origin": origin, "reference": reference}
    account = {"shipper": shipper, "framework": framework, "currency": currency}
    terms = {**account, "amount": amount, "gas_day": gas_day}
    if earlier := Use.objects.filter(**name).first():
        if any(getattr(earlier, field) != value for field, value in terms.items()):
            message = f"{quoted(reference)} already names another use. Choose a new reference."
            raise Refusal(Reason.SEMANTIC, message)
        return earlier, False

    use = Use(**name, **terms, drawn_at=now, is_sealed=is_sealed)
    limits = _limits_for(use, counting_sealed=origin == Use.Origin.BID_SECURITY)
    if amount > (headroom := balance_of(limits).headroom):
        raise OverLimit(use, headroom)
    use.save()
    _seat(use, now)
    return use, True


@transaction.atomic
def release(*, tso: Participant, use_ids: Collection[int], now: datetime) -> None:
    lock(Lock.CREDIT, tso.pk)
    standing = Use.objects.filter(tso=tso, pk__in=use_ids, released_at=None)
    _unseat(standing, now)
    standing.update(released_at=now)


@transaction.atomic
def unseal(*, tso: Participant, use_ids: Collection[int], now: datetime) -> list[Use]:
    """Those that still stand are drawn openly, even beyond the limits. Returns any with none."""
    lock(Lock.CREDIT, tso.pk)
    sealed = Use.objects.filter(tso=tso, pk__in=use_ids, is_sealed=True)
    standing = sealed.filter(released_at=None).order_by("id")
    _unseat(standing, now)
    uses, uncovered = list(standing), []
    sealed.update(is_sealed=False)
    for use in uses:
        use.is_sealed = False
        if not _seat(use, now):
            uncovered.append(use)
    return uncovered


def reseat_sealed(*, tso: Participant, shipper_ids: Collection[int], now: datetime) -> None:
    """The TSO may change a limit under a sealed use, since a refusal would reveal that."""
    for use in Use.objects.filter(tso=tso, is_sealed=True, released_at=None).order_by("id"):
        if use.shipper_id in shipper_ids:
            own = Use.objects.filter(pk=use.pk)
            seats = {limit_id for _, limit_id in _seats(own)}
            if not seats or not seats <= {each.pk for each in _limits_for(use)}:
                _unseat(own, now)
                _seat(use, now)


def _limits_for(use: Use, *, counting_sealed: bool = True) -> list[Limit]:
    limits = Limit.objects.filter(
        valid_on(use.gas_day),
        tso=use.tso_id,
        shipper=use.shipper_id,
        framework=use.framework,
        currency=use.currency,
    ).order_by("id")
    return list(limits.with_sealed_use() if counting_sealed else limits)


def _seat(use: Use, now: datetime) -> bool:
    """What no headroom covers overdraws the latest limit. False if there is no limit at all."""
    limits = _limits_for(use, counting_sealed=use.is_sealed)
    draws = dict(spread(use.amount, limits))
    if limits and (rest := use.amount - total(draws.values())):
        draws[limits[-1]] = draws.get(limits[-1], Decimal(0)) + rest
    posting = ledger.UsePosting(now)
    for limit, drawn in draws.items():
        posting.add(limit, use, drawn)
    posting.save()
    return bool(limits)


def _unseat(uses: QuerySet[Use], now: datetime) -> None:
    seats = _seats(uses)
    limits = Limit.objects.in_bulk({limit_id for _, limit_id in seats})
    posting = ledger.UsePosting(now)
    for (use, limit_id), drawn in seats.items():
        posting.add(limits[limit_id], use, -drawn)
    posting.save()


def _seats(uses: QuerySet[Use]) -> dict[tuple[Use, int], Decimal]:
    """How much each use draws from each limit, by the limit's id."""
    drawn: dict[tuple[Use, int], Decimal] = defaultdict(Decimal)
    for each in LedgerEntry.objects.filter(use__in=uses).select_related("use").order_by("id"):
        assert each.use and each.moved is not None
        is_draw = each.kind == LedgerEntry.Kind.DRAWN
        drawn[each.use, each.limit_id] += each.moved if is_draw else -each.moved
    return {seat: amount for seat, amount in drawn.items() if amount}
