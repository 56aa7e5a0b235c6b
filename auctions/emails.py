"""What people are e-mailed of auctions: published terms, and results once they are out."""

from datetime import datetime

from django.db.models import Q, QuerySet

from auctions.models import Allocation, Auction, Bid
from companies import emails
from companies.emails import Email
from companies.models import Subscription
from edigas.codes import Role
from registry.actors import ANONYMOUS
from registry.models import Participant
from registry.quantities import total
from ui import formats


def announce(auction: Auction, *, is_amended: bool, now: datetime) -> None:
    """To those who follow its point: at a shipper that may bid, or at any TSO."""
    subscriptions = Subscription.objects.following(auction.point).filter(
        Q(membership__participant__in=auction.informed.values("pk"))
        | Q(membership__participant__role=Role.TSO),
        membership__participant__is_suspended=False,
    )
    emails.send(subscriptions, lambda _: _terms(auction, is_amended), now=now)


def report_result(auction: Auction, *, now: datetime) -> None:
    """Call it once the auction has finished."""
    concerned = Participant.objects.filter(
        Q(pk__in=_standing_bids(auction).values("shipper")) | Q(pk=auction.tso_id)
    )
    subscriptions = Subscription.objects.filter(results=True).at(concerned)
    emails.send(subscriptions, lambda reader: _result(auction, reader), now=now)


def _terms(auction: Auction, is_amended: bool) -> Email:
    wanted = formats.with_unit(auction.quantity, auction.unit)
    prices = {
        auction.rules.words.published_price: auction.published_price,
        "Price cap": auction.cap_shown_to(ANONYMOUS),
    }
    lines = [
        f"Mechanism: {auction.mechanism.label}",
        f"Bidding: {formats.moment(auction.opens_at)} to {formats.moment(auction.ends_at)}",
        *(
            f"{name}: {formats.with_unit(price, auction.price_label)}"
            for name, price in prices.items()
            if price is not None
        ),
        f"Reference: {auction.contract_reference} ({auction})",
    ]
    news = "Amended auction" if is_amended else "New auction"
    return Email(
        f"{news}: {auction.tso} buys back {wanted} at {auction.point}",
        [f"{auction.tso} wants to buy back {wanted} of {_product(auction)}", "\n".join(lines)],
        auction.get_absolute_url(),
    )


def _result(auction: Auction, reader: Participant) -> Email:
    paragraphs = [
        f"{auction} ({auction.contract_reference}) of {auction.tso} was for {_product(auction)}"
    ]
    if auction.state == Auction.State.CANCELLED:
        consequence = "Trades already made stand." if auction.has_result else "All bids lapse."
        paragraphs.append(f"It is cancelled. {consequence}\nReason: {auction.cancellation_reason}")
    if not auction.has_result and auction.state == Auction.State.CANCELLED:
        headline = "cancelled"
    else:
        headline, own = _for_tso(auction) if reader.is_tso else _for_shipper(auction, reader)
        paragraphs = [*own, *paragraphs, _totals(auction)]
    return Email(
        f"{auction} at {auction.point}: {headline}", paragraphs, auction.get_absolute_url()
    )


def _for_tso(auction: Auction) -> tuple[str, list[str]]:
    if not auction.bought:
        return "you bought nothing", ["You bought nothing."]
    owed = total(award.owed for award in _awards(_standing_bids(auction)))
    bought = f"bought {formats.with_unit(auction.bought, auction.unit)}"
    words = f"You {bought}, and owe {formats.money(owed, auction.currency)}."
    if auction.shortfall:
        words += f" You are {formats.with_unit(auction.shortfall, auction.unit)} short."
    return f"you {bought}", [words]


def _for_shipper(auction: Auction, shipper: Participant) -> tuple[str, list[str]]:
    awards = _awards(_standing_bids(auction).filter(shipper=shipper))
    lines = emails.listed([_line_for(award) for award in awards])
    if not (quantity := total(award.quantity for award in awards)):
        return "you sold nothing", ["You sold nothing.", lines]
    sold = f"sold {formats.with_unit(quantity, auction.unit)}"
    owed = formats.money(total(award.owed for award in awards), auction.currency)
    return f"you {sold}", [f"You {sold}, and are owed {owed}.", lines]


def _line_for(award: Allocation) -> str:
    bid, auction = award.bid, award.bid.auction
    offered = formats.with_unit(bid.quantity, auction.unit)
    price = formats.with_unit(bid.price, auction.price_label)
    line = f"Your offer of {offered} at {price}: {award.explanation}."
    if award.quantity:
        sold = formats.with_unit(award.quantity, auction.unit)
        owed = formats.money(award.owed, auction.currency)
        line += f" Booking {bid.booking_reference} is {sold}, for {owed}."
    return line


def _totals(auction: Auction) -> str:
    wanted = formats.with_unit(auction.quantity, auction.unit)
    if not auction.bought:
        return f"None of the {wanted} wanted was bought."
    price = formats.with_unit(auction.clearing_price or 0, auction.price_label)
    return (
        f"In all, {formats.number(auction.bought)} of the {wanted} wanted was bought, at {price}."
    )


def _product(auction: Auction) -> str:
    kind = f"{auction.availability.label} {auction.direction.label}".lower()
    return f"{kind} capacity at {auction.point}.\nPeriod: {formats.period(auction.period)}"


def _standing_bids(auction: Auction) -> QuerySet[Bid]:
    return auction.bids.filter(Q(status=Bid.Status.LIVE) | Q(allocation__isnull=False))


def _awards(bids: QuerySet[Bid]) -> list[Allocation]:
    return [bid.allocation for bid in bids.exclude(allocation=None).select_related("allocation")]
