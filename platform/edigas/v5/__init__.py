"""Edig@s 5.1: where each field of the classes in `edigas.documents` stands, and how it is spelt.

The one reader and the one writer both work from these layouts.
"""

from edigas.v5 import acknowledgement, bid, credit, curtailment, request, results

__all__ = ["acknowledgement", "bid", "credit", "curtailment", "request", "results"]
