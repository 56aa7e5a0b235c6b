"""The one book of positions.

Loads write bookings and nominations, auctions write sales and curtailments write ceilings. One
pass over time turns them into positions, and `book` is where everything else asks for those.
"""
