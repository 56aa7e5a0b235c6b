from django.apps import AppConfig


class AuctionsConfig(AppConfig):
    name = "auctions"

    def ready(self) -> None:
        from auctions import bids, lifecycle, requests
        from auctions.bidding import over_offers
        from auctions.mechanisms import RULES
        from auctions.models import Auction
        from edigas.codes import DocumentCode
        from exchange import reception
        from exchange.inbound import handlers
        from exchange.jobs import due_work
        from positions import changes

        Auction.rules_by_mechanism = RULES
        handlers.register(
            requests.take_request,
            DocumentCode.AUCTION_REQUEST,
            options=requests.Options,
            complete=requests.with_direction,
        )
        handlers.register(bids.take_bid, DocumentCode.BID, options=int)
        due_work.register(lifecycle.ADVANCE, lifecycle.advance_by_id, is_deadline=True)
        reception.register_deadlines(lifecycle.next_deadline)
        changes.listen(over_offers.warn_bidders, last=True)
