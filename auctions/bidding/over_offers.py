"""Warning shippers whose holdings have fallen under a live bid. The TSO learns nothing."""

from datetime import datetime

from auctions.bidding import exposure
from auctions.models import Auction
from database.locks import Lock, lock_all
from exchange.models import Alert
from exchange.outbound import alerts
from positions.changes import Change, Occasion
from registry.models import Participant

OVER_OFFERED = alerts.Trouble("offers not held", Auction.objects.sealed)


def warn_bidders(change: Change) -> None:
    if change.occasion is not Occasion.HOLDINGS:
        return
    # A bid that was checked against the holdings before this load is then seen here.
    lock_all(Lock.OFFERS, change.point_ids)
    for auction in Auction.objects.sealed().filter(point__in=change.point_ids):
        for shipper in Participant.objects.filter(pk__in=auction.bids.binding().values("shipper")):
            _review(auction, shipper, change.now)


def reconsider(auction: Auction, shipper: Participant, now: datetime) -> None:
    """After a bid is changed or withdrawn, which may have answered a warning in any auction."""
    rivals = Auction.objects.sealed().for_capacity_of(auction)
    # Picked out here, since the database would start from all the alerts that the shipper has had.
    warnings = Alert.objects.filter(cause=OVER_OFFERED.name, cause_key__in=rivals.values("pk"))
    for each in warnings.filter(dismissed_at=None).only("participant", "cause_key"):
        is_own = each.participant_id == shipper.pk
        if is_own and not exposure.over_offered(rivals.get(pk=each.cause_key or 0), shipper.pk):
            warnings.filter(pk=each.pk).update(dismissed_at=now)


def _review(auction: Auction, shipper: Participant, now: datetime) -> None:
    """A warning stands while it is true, and is not repeated meanwhile."""
    cause = OVER_OFFERED.of(auction)
    standing = alerts.undismissed(cause).filter(participant=shipper)
    if not (short := exposure.over_offered(auction, shipper.pk)):
        standing.update(dismissed_at=now)
        return
    offered, held = short.in_words(auction)
    body = (
        f"{auction.tso} has loaded new holdings. Your offers come to {offered}, but you "
        f"hold {held}. No more than you hold at the close will be bought."
    )
    if not standing.filter(body=body).exists():
        alerts.raise_alert(
            to=[shipper],
            subject=f"You offer more than you hold at {auction.point}: auction {auction.pk}",
            body=body,
            path=auction.get_absolute_url(),
            cause=cause,
            now=now,
        )
