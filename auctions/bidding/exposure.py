"""A shipper's offers, over all auctions, stay within what it holds."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from auctions.clearing.cover import Cover
from auctions.models import Auction, Bid
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault, Refusal, quoted
from edigas.intervals import Interval
from positions import book
from positions.standings import Positions
from registry.models import Participant
from registry.quantities import ZERO, in_unit, per_day, total
from ui import formats


@dataclass(frozen=True)
class Exposure:
    """One shipper's offers beside what it holds, in kWh/d: in one account, or with none in all."""

    period: Interval
    account: str
    offered: Decimal
    held: Decimal

    @property
    def room(self) -> Decimal:
        return self.held - self.offered

    def in_words(self, auction: Auction) -> tuple[str, str]:
        """The offers, and what is held against them."""
        offered, held = (
            formats.with_unit(in_unit(each, auction.unit), auction.unit)
            for each in (self.offered, self.held)
        )
        where = f" in account {quoted(self.account)}" if self.account else ""
        return offered, f"{held}{where} from {formats.moment(self.period.start)}"


def take_turn_to_sell(auction: Auction) -> None:
    """Wait for loads and curtailments at its point, and only then make bids there wait."""
    lock(Lock.POINT, auction.point_id)
    lock(Lock.OFFERS, auction.point_id)


def faults(document: AuctionBid, bid: Bid) -> Iterator[Fault]:
    """One shipper's bids are taken one at a time, so two of them cannot both pass."""
    auction = bid.auction
    if auction.rules.is_sealed:
        # A closing turns offers into sales, and must not be seen halfway.
        lock(Lock.OFFERS, auction.point_id, shared=True)
    else:
        take_turn_to_sell(auction)
    bids = [*_rival_bids(auction, bid.shipper_id), bid]
    positions = _holdings(auction, [bid.shipper_id])
    if bid.account and bid.account not in positions.owners:
        message = (
            f"{quoted(bid.account)} is none of your accounts with {auction.direction.label.lower()}"
            f" capacity at {auction.point} in this period. Correct it, or leave it out."
        )
        attribute = "from_account" if document.from_account else "to_account"
        raise Refusal.of(document.fault(attribute, Reason.UNKNOWN_ACCOUNT, message))
    exposures = _exposures(auction, positions, bids, {"", bid.account})
    if short := next((each for each in exposures if each.room < 0), None):
        offered, held = short.in_words(auction)
        message = (
            f"Your offers would come to {offered}, but you hold {held}. "
            "Lower this bid, or withdraw another."
        )
        yield document.fault("quantity", Reason.WRONG_QUANTITY, message)


def still_offerable(
    auction: Auction, shipper: Participant, *, replacing: Bid | None = None
) -> Decimal | None:
    """The most that one more bid can offer, in the auction's unit. None without holdings."""
    if not auction.point.has_holdings:
        return None
    bids = [
        each
        for each in _rival_bids(auction, shipper.pk)
        if each != replacing and (auction.rules.bids_add_up or each.auction != auction)
    ]
    exposures = _exposures(auction, _holdings(auction, [shipper.pk]), bids, {""})
    return in_unit(max(ZERO, min(each.room for each in exposures)), auction.unit)


def accounts_of(auction: Auction, shipper: Participant) -> list[str] | None:
    """Those that a bid may name. None without holdings."""
    if not auction.point.has_holdings:
        return None
    return list(_holdings(auction, [shipper.pk]).owners)


def held_by_all(auction: Auction) -> Decimal | None:
    """The most that it could buy, in its unit: what those who may bid hold. None if unknown."""
    if not auction.point.has_holdings:
        return None
    bidders = Participant.objects.active().admitted_by(auction.tso)
    if auction.is_by_invitation:
        bidders = bidders.filter(pk__in=auction.invited.all())
    ids = list(bidders.values_list("pk", flat=True))
    held = [each.to_sell(auction.availability) for _, each in _holdings(auction, ids)]
    least = (min(stretch.get((pk, ""), ZERO) for stretch in held) for pk in ids)
    return total(in_unit(quantity, auction.unit) for quantity in least)


def over_offered(auction: Auction, shipper_id: int) -> Exposure | None:
    """The first time in the product's period at which the shipper offers more than it holds."""
    bids = _rival_bids(auction, shipper_id)
    accounts = {"", *(each.account for each in bids if each.auction == auction)}
    exposures = _exposures(auction, _holdings(auction, [shipper_id]), bids, accounts)
    return next((each for each in exposures if each.room < 0), None)


def cover(auction: Auction, bids: Collection[Bid]) -> Cover:
    """What the bidders hold throughout the product's period, in the auction's unit."""
    sources = {(bid.shipper_id, account) for bid in bids for account in ("", bid.account)}
    least: dict[tuple[int, str], Decimal] = {}
    for _, standing in _holdings(auction, {bid.shipper_id for bid in bids}):
        held = standing.to_sell(auction.availability)
        least = {
            each: min(held.get(each, ZERO), least.get(each, held.get(each, ZERO)))
            for each in sources
        }
    return {source: in_unit(quantity, auction.unit) for source, quantity in least.items()}


def _holdings(auction: Auction, shipper_ids: Collection[int]) -> Positions:
    return book.holdings(
        auction.point_id, auction.direction, auction.period, shipper_ids=shipper_ids
    )


def _rival_bids(auction: Auction, shipper_id: int) -> list[Bid]:
    """First-come bids are not among them, being sales already."""
    rivals = Auction.objects.sealed().for_capacity_of(auction)
    standing = Bid.objects.binding().of_shipper_in(rivals, shipper_id)
    return list(standing.select_related("auction"))


def _exposures(
    auction: Auction, positions: Positions, bids: list[Bid], accounts: Collection[str]
) -> Iterator[Exposure]:
    """`positions` and `bids` are one shipper's."""
    for account in sorted(accounts):
        offered = _offered_by_auction(each for each in bids if account in ("", each.account))
        for piece in auction.period.split_by([*positions.periods, *(a.period for a in offered)]):
            held = positions.at(piece).to_sell(auction.availability)
            yield Exposure(
                piece,
                account,
                total(quantity for each, quantity in offered.items() if piece.start in each.period),
                total(quantity for (_, name), quantity in held.items() if name == account),
            )


def _offered_by_auction(bids: Iterable[Bid]) -> dict[Auction, Decimal]:
    offered: dict[Auction, Decimal] = defaultdict(Decimal)
    for each in bids:
        quantity, so_far = per_day(each.quantity, each.auction.unit), offered[each.auction]
        adds_up = each.auction.rules.bids_add_up
        offered[each.auction] = so_far + quantity if adds_up else max(so_far, quantity)
    return offered
