"""Warning shippers whose holdings have fallen under a live bid. The TSO learns nothing."""

from datetime import datetime

from auctions.bidding import exposure
from auctions.models import Auction
from exchange.models import Alert
from exchange.outbound import alerts
from registry.holdings.changes import Cause, Change
from registry.models import Participant


def warn_bidders(change: Change) -> None:
    if change.cause is not Cause.LOAD:
        return
    for auction in Auction.objects.sealed().filter(point__in=change.point_ids):
        _review(auction, change.now)


def _review(auction: Auction, now: datetime) -> None:
    """A warning stands while it is true, and is not repeated meanwhile."""
    subject = f"You offer more than you hold at {auction.point}: auction {auction.pk}"
    path = auction.get_absolute_url()
    standing = Alert.objects.filter(subject=alerts.one_line(subject), dismissed_at=None)
    outdated = {(each.participant_id, each.body): each.pk for each in standing}
    for shipper in Participant.objects.filter(pk__in=auction.bids.binding().values("shipper")):
        if short := exposure.shortfall(auction, shipper.pk):
            offered, held = short.in_words(auction)
            body = (
                f"{auction.tso} has loaded new holdings. Your offers come to {offered}, but you "
                f"hold {held}. No more than you hold at the close will be bought."
            )
            if not outdated.pop((shipper.pk, body), None):
                alerts.raise_alert(to=[shipper], subject=subject, body=body, path=path, now=now)
    standing.filter(pk__in=outdated.values()).update(dismissed_at=now)
