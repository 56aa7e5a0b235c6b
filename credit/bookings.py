"""What a TSO's staff do to a use by hand. Each is audited, and gives its effect on headroom."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from datetime import datetime

from django.db import transaction

from credit import effects, fit, lines, uses
from credit.effects import Effects
from credit.headroom import Terms
from credit.ledger import Posting
from credit.models import LineKey, Use
from credit.validity import use_in_words
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.gas_days import gas_day_of
from registry import audit
from registry.actors import Actor
from registry.models import Participant


def record(
    *, actor: Actor, reference: str, key: LineKey, terms: Terms, now: datetime
) -> tuple[Use, Effects]:
    with _watched(actor, key, now) as changed:
        use, is_new = uses.draw(
            tso=actor.party,
            shipper=Participant.objects.get(pk=key.shipper_id),
            reference=reference,
            framework=key.framework,
            currency=key.currency,
            amount=terms.amount,
            gas_day=terms.gas_day,
            until=terms.until,
            now=now,
        )
        if not is_new:
            message = f"{quoted(reference)} is recorded already. Choose a new reference."
            raise Refusal(Reason.SEMANTIC, message)
        audit.record(actor, "Recorded a use of credit", use_in_words(use))
    return use, changed


def change(*, actor: Actor, use: Use, terms: Terms, now: datetime) -> tuple[Use, Effects]:
    with _watched(actor, use.line, now) as changed:
        use = uses.change(
            tso=actor.party, use_id=use.pk, amount=terms.amount, until=terms.until, now=now
        )
        audit.record(actor, "Changed a use of credit", use_in_words(use))
    return use, changed


def release(*, actor: Actor, use: Use, now: datetime) -> Effects:
    with _watched(actor, use.line, now) as changed:
        uses.release(tso=actor.party, use_ids=[use.pk], now=now)
        audit.record(actor, "Released a use of credit", use_in_words(use))
    return changed


def effect_of_release(use: Use, *, now: datetime) -> Effects:
    """Changes nothing."""
    posting = Posting.about([use], now=now)
    before = {use.line: posting.line(use.line)}
    uses.post_release(posting, copy(use))
    return effects.between(before, {use.line: posting.line(use.line)}, today=posting.today)


@contextmanager
def _watched(actor: Actor, key: LineKey, now: datetime) -> Iterator[Effects]:
    try:
        with transaction.atomic():
            lock(Lock.CREDIT, actor.party.pk)
            with effects.watching(actor.party, lines.only(key), now=now) as changed:
                yield changed
    except uses.OverLimit as refusal:
        words = fit.why_not(refusal.shortfall, key, gas_day_of(now))
        raise Refusal(Reason.SEMANTIC, words) from None
