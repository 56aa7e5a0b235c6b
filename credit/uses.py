"""Drawing on credit and releasing it. Both are safe to repeat."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from credit import ledger
from credit.headroom import balance_of, spread
from credit.models import LedgerEntry, Limit, Use, valid_on
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.values import plain
from registry.db.locks import Lock, lock
from registry.models import Participant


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

    use = Use(**name, **terms, drawn_at=now, is_sealed=origin == Use.Origin.BID_SECURITY)
    limits = list(Limit.objects.filter(valid_on(gas_day), tso=tso, **account).order_by("id"))
    if amount > (headroom := balance_of(limits).headroom):
        raise OverLimit(use, headroom)
    use.save()
    posting = ledger.UsePosting(now)
    for limit, drawn in spread(amount, limits):
        limit.platform_use += drawn
        posting.add(limit, LedgerEntry.Kind.DRAWN, use_id=use.pk, moved=drawn)
    posting.save()
    return use, True


@transaction.atomic
def release(*, tso: Participant, use_ids: Collection[int], now: datetime) -> None:
    lock(Lock.CREDIT, tso.pk)
    standing = Use.objects.filter(tso=tso, pk__in=use_ids, released_at=None)
    draws = list(LedgerEntry.objects.filter(use__in=standing).order_by("id"))
    limits = Limit.objects.in_bulk({each.limit_id for each in draws})
    posting = ledger.UsePosting(now)
    for each in draws:
        assert each.moved is not None
        limit = limits[each.limit_id]
        limit.platform_use -= each.moved
        posting.add(limit, LedgerEntry.Kind.RELEASED, use_id=each.use_id, moved=each.moved)
    standing.update(released_at=now)
    posting.save()


def unseal(use_ids: Collection[int]) -> None:
    Use.objects.filter(pk__in=use_ids).update(is_sealed=False)
