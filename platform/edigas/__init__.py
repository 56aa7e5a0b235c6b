"""Read, check and write the Edig@s capacity documents, in 6.1 and 5.1. Needs no Django.

The names in `__all__` are the stable interface.
"""

from edigas.documents.acknowledgement import Acknowledgement
from edigas.documents.bid import AuctionBid
from edigas.documents.credit import CreditLimits
from edigas.documents.curtailment import CapacityCurtailment
from edigas.documents.request import AuctionRequest
from edigas.documents.results import AuctionResults
from edigas.documents.specification import AuctionSpecification
from edigas.documents.urgent import UrgentMarketMessage
from edigas.faults import Fault, Refusal
from edigas.gas_days import gas_day, gas_day_of
from edigas.intervals import Interval
from edigas.reading import read
from edigas.rules import check
from edigas.values import Identifier
from edigas.writing import write

__all__ = [
    "Acknowledgement",
    "AuctionBid",
    "AuctionRequest",
    "AuctionResults",
    "AuctionSpecification",
    "CapacityCurtailment",
    "CreditLimits",
    "Fault",
    "Identifier",
    "Interval",
    "Refusal",
    "UrgentMarketMessage",
    "check",
    "gas_day",
    "gas_day_of",
    "read",
    "write",
]
