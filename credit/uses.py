"""Drawing on credit, and changing or releasing a use. All three are safe to repeat.

Sealed use counts against bids only, so that nothing the TSO tries depends on it.
"""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from enum import Enum

from django.db import transaction

from credit.headroom import Placement, Shortfall, Terms, place
from credit.ledger import Posting
from credit.models import LedgerEntry, Use
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.values import plain
from registry.models import Participant

Step = LedgerEntry.Step


class Unchanged(Enum):
    """For a term that is not given, where None would take it away."""

    TERM = "unchanged"


class OverLimit(Refusal):
    def __init__(self, use: Use, shortfall: Shortfall) -> None:
        least, more = shortfall.least, " more" if use.pk else ""
        words = (
            f"{plain(shortfall.needed)} {use.currency}{more} of credit is needed, but the headroom "
            f"under {quoted(use.framework)} on gas day {shortfall.gas_day} is "
            f"{plain(shortfall.headroom)}."
        )
        if least.headroom < shortfall.headroom:
            words += f" On gas day {least.gas_day} it is {plain(least.headroom)}."
        super().__init__(Reason.SEMANTIC, words)
        self.use, self.shortfall, self.headroom = use, shortfall, least.headroom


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
    until: date | None = None,
    now: datetime,
    origin: Use.Origin = Use.Origin.BOOKING,
    is_sealed: bool = False,
) -> tuple[Use, bool]:
    """The use, and whether it is new. A repeat never draws again, even after a release."""
    require_sound(Terms(amount, gas_day, until))
    lock(Lock.CREDIT, tso.pk)
    name = {"tso": tso, "origin": origin, "reference": reference}
    use = Use(
        **name,
        shipper=shipper,
        framework=framework,
        currency=currency,
        amount=amount,
        gas_day=gas_day,
        until=until,
        drawn_at=now,
        is_sealed=is_sealed,
    )
    if earlier := Use.objects.filter(**name).first():
        if use.line != earlier.line or use.terms not in (earlier.terms, earlier.first_terms):
            message = f"{quoted(reference)} already names another use. Choose a new reference."
            raise Refusal(Reason.SEMANTIC, message)
        return earlier, False
    posting = Posting.about([use], now=now)
    post_new(posting, use)
    posting.save()
    return use, True


@transaction.atomic
def change(
    *,
    tso: Participant,
    use_id: int,
    amount: Decimal | Unchanged = Unchanged.TERM,
    until: date | Unchanged | None = Unchanged.TERM,
    now: datetime,
) -> Use:
    """Only the days on which it then counts for more need headroom."""
    lock(Lock.CREDIT, tso.pk)
    use = Use.objects.get(tso=tso, pk=use_id)
    terms = Terms(
        use.amount if amount is Unchanged.TERM else amount,
        use.gas_day,
        use.until if until is Unchanged.TERM else until,
    )
    posting = Posting.about([use], now=now)
    post_change(posting, use, terms)
    posting.save()
    return use


@transaction.atomic
def release(*, tso: Participant, use_ids: Collection[int], now: datetime) -> None:
    lock(Lock.CREDIT, tso.pk)
    if standing := list(Use.objects.filter(tso=tso, pk__in=use_ids, released_at=None)):
        posting = Posting.about(standing, now=now)
        for use in sorted(standing, key=lambda use: use.pk):
            post_release(posting, use)
        posting.save()


def post_new(posting: Posting, use: Use) -> None:
    line = posting.line(use.line, with_sealed=use.origin == Use.Origin.BID_SECURITY)
    placed = place(use.terms, line, today=posting.today)
    if isinstance(placed, Shortfall):
        raise OverLimit(use, placed)
    posting.post(use, placed, Step.RECORDED)


def post_change(posting: Posting, use: Use, terms: Terms) -> None:
    require_sound(terms)
    if use.released_at:
        message = f"{quoted(use.reference)} is released. Record a new use, with a new reference."
        raise Refusal(Reason.SEMANTIC, message)
    before, held = use.terms, posting.held_by(use)
    if terms == before:
        return
    placed = place(terms, posting.line(use.line), today=posting.today, before=before, held=held)
    if isinstance(placed, Shortfall):
        raise OverLimit(use, placed)
    first = use.first_terms
    use.first_amount, use.first_until = first.amount, first.until
    use.amount, use.until = terms.amount, terms.until
    posting.post(use, placed, step_between(before, terms))


def post_release(posting: Posting, use: Use) -> None:
    use.released_at = posting.now
    posting.post(use, Placement(), Step.RELEASED)


def require_sound(terms: Terms) -> None:
    if terms.amount <= 0:
        raise Refusal(Reason.WRONG_QUANTITY, "The amount of a use is above zero.")
    if terms.until and terms.until <= terms.gas_day:
        raise Refusal(
            Reason.BAD_PERIOD,
            f"A use ends after its first gas day, {terms.gas_day}. Its end is not included, so "
            "give the day after the last.",
        )


def step_between(before: Terms, after: Terms) -> Step:
    if before.until == after.until:
        return Step.RAISED if after.amount > before.amount else Step.LOWERED
    if before.amount == after.amount and before.until and after.until:
        return Step.EXTENDED if after.until > before.until else Step.SHORTENED
    return Step.CHANGED
