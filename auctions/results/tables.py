"""A result as rows to download: the whole auction, and each bid that the viewer may see."""

from auctions.disclosure import bids_shown_to
from auctions.models import Auction, Bid
from registry.actors import Actor

HEADINGS = (
    "auction", "contract_reference", "shipper", "bid", "booking_reference", "quantity", "minimum",
    "price", "sold", "clearing_price", "value", "unit", "currency", "price_unit", "outcome",
    "bidder_reference", "scope",
)  # fmt: skip

Cells = dict[str, object]


def rows_for(actor: Actor, auction: Auction) -> list[list[object]]:
    common: Cells = {
        "auction": auction.pk,
        "contract_reference": auction.contract_reference,
        "unit": auction.unit,
        "currency": auction.currency,
        "price_unit": auction.price_unit,
    }
    bids = list(map(_bid, bids_shown_to(actor, auction)))
    # A shipper would take a first row for its own.
    rows = [*bids, _totals(auction)] if actor.is_shipper else [_totals(auction), *bids]
    return [list(map((common | row).get, HEADINGS)) for row in rows]


def _totals(auction: Auction) -> Cells:
    return {
        "bid": "total",
        "scope": "whole market",
        "quantity": auction.quantity,
        "sold": auction.bought,
        "clearing_price": auction.clearing_price,
        "value": auction.cost,
        "outcome": auction.state,
    }


def _bid(bid: Bid) -> Cells:
    cells: Cells = {
        "shipper": bid.shipper.eic,
        "bid": bid.identification,
        "bidder_reference": bid.own_reference,
        "scope": "bid",
        "booking_reference": bid.booking_reference,
        "quantity": bid.quantity,
        "minimum": bid.minimum,
        "price": bid.price,
    }
    if allocation := getattr(bid, "allocation", None):
        cells |= {
            "sold": allocation.quantity,
            "clearing_price": bid.auction.clearing_price,
            "value": allocation.payment,
            "outcome": allocation.explanation,
        }
    return cells
