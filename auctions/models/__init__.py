from auctions.models.auction import Auction
from auctions.models.bids import Allocation, Bid, Round, RoundOffer
from auctions.models.settings import AuctionSettings

__all__ = ["Allocation", "Auction", "AuctionSettings", "Bid", "Round", "RoundOffer"]
