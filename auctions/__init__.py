"""Reverse auctions: intake, publication, bids, clearing and results."""
