"""Curtailments, their broadcast, and who has acknowledged them."""
