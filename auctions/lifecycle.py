"""An auction's way from request to result. Every step is safe to run twice."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models.functions import Coalesce
from django.utils import timezone

from auctions import publication
from auctions.bidding import security
from auctions.locking import locked
from auctions.models import Auction
from auctions.results import closing
from edigas.codes import Reason
from edigas.faults import Refusal
from exchange import reception
from exchange.jobs import due_work
from registry import audit
from registry.actors import Actor

ADVANCE = "auctions.advance"
State = Auction.State


def advance_by_id(auction_id: int, now: datetime) -> None:
    asked_at = timezone.now()
    auction = locked(auction_id)
    advance(auction, now + (timezone.now() - asked_at))


def advance(auction: Auction, now: datetime) -> None:
    """Do all that is due, and schedule what comes next. Call it under the auction's lock."""
    if auction.state == State.SCHEDULED and now >= auction.ends_at:
        cancel(
            auction, reason="The platform was down from before publication until the end.", now=now
        )
    if auction.state == State.SCHEDULED and now >= auction.publish_at:
        auction.state, auction.published_at = State.PUBLISHED, now
        publication.announce(auction, now=now)
    if auction.state == State.PUBLISHED and now >= auction.opens_at:
        auction.state = State.OPEN
        auction.rules.open(now)
    are_bids_in = auction.state == State.OPEN and _are_all_bids_in(auction, now)
    if are_bids_in and not auction.rules.goes_on(now):
        closing.finish(auction, State.CLOSED, now)
    if not auction.is_finished:
        auction.save()
    elif now >= auction.end:
        security.release_all(auction, now)
    schedule_next(auction, now)


def _are_all_bids_in(auction: Auction, now: datetime) -> bool:
    deadline = auction.bids_due_at
    return now >= deadline and not reception.may_hold_bids(deadline, auction_id=auction.pk, now=now)


def next_deadline(*, after: datetime) -> datetime | None:
    """The first moment at which bids are due in any auction or round."""
    deadlines = Auction.objects.unfinished().annotate(due=Coalesce("round_ends_at", "ends_at"))
    return deadlines.filter(due__gt=after).order_by("due").values_list("due", flat=True).first()


def schedule_next(auction: Auction, now: datetime) -> None:
    due_at = {
        State.SCHEDULED: auction.publish_at,
        State.PUBLISHED: auction.opens_at,
        State.OPEN: _next_try_to_close(auction.bids_due_at, now),
    }.get(State(auction.state))
    if due_at is None and auction.security_percent and now < auction.end:
        due_at = auction.end
    if due_at:
        due_work.schedule(ADVANCE, auction.pk, due_at=due_at)
    else:
        due_work.unschedule(ADVANCE, auction.pk)


def _next_try_to_close(deadline: datetime, now: datetime) -> datetime:
    """Soon at first, and then less often, since each try holds up the bids that it waits for."""
    if now < deadline:
        return deadline
    return now + min(timedelta(seconds=0.01) + (now - deadline) / 4, timedelta(seconds=0.25))


def cancel(auction: Auction, *, reason: str, now: datetime) -> None:
    if auction.is_finished:
        raise Refusal(Reason.AFTER_DEADLINE, f"{auction} is already {auction.state}.")
    auction.cancellation_reason = reason
    closing.finish(auction, State.CANCELLED, now)
    schedule_next(auction, now)


@transaction.atomic
def cancel_on_screen(*, auction_id: int, reason: str, actor: Actor, now: datetime) -> None:
    auction = locked(auction_id)
    cancel(auction, reason=reason, now=now)
    audit.record(actor, "Cancelled an auction", f"{auction}: {reason}")
