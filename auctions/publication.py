"""Telling shippers the terms (REVSPC)."""

from datetime import datetime

from auctions import emails
from auctions.headers import Headers, by_id
from auctions.models import Auction
from auctions.results.documents import cancellations
from edigas.codes import DocumentCode
from edigas.documents.specification import AuctionSpecification, SpecifiedCapacity, SpecifiedPeriod
from exchange.outbound import outbox
from registry.models import Participant


def announce(auction: Auction, *, amending: Auction | None = None, now: datetime) -> None:
    """Send the next version to all concerned, and a cancellation to any who no longer are."""
    concerned = Participant.objects.admitted_by(auction.tso)
    if auction.is_by_invitation:
        concerned = concerned.filter(pk__in=auction.invited.all())
    audience = {shipper for shipper in concerned if not shipper.is_suspended}
    dropped = set(auction.informed.all()) - audience
    auction.informed.set(audience)
    capacity, headers = _capacity(auction), Headers(auction, audience)
    specifications = [
        outbox.Outgoing(
            shipper,
            AuctionSpecification(
                **headers.of(DocumentCode.AUCTION_SPECIFICATION, shipper, now),
                tso=auction.tso.identifier,
                auction_period=auction.auction_period,
                mechanism=auction.mechanism,
                contract_reference=auction.contract_reference,
                capacity=capacity,
            ),
        )
        for shipper in by_id(audience)
    ]
    outbox.send([*specifications, *cancellations(amending or auction, dropped, now)], now=now)
    emails.announce(auction, is_amended=amending is not None, now=now)


def _capacity(auction: Auction) -> SpecifiedCapacity:
    period = SpecifiedPeriod(
        period=auction.period,
        direction=auction.direction,
        quantity=auction.quantity,
        price=auction.published_price,
    )
    return SpecifiedCapacity(
        point=auction.point.identifier,
        availability=auction.availability,
        unit=auction.unit,
        price_unit=auction.price_unit,
        currency=auction.currency,
        exchange_rate=auction.exchange_rate,
        periods=(period,),
    )
