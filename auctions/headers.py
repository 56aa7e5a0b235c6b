"""Each recipient's documents of one code about an auction are versions of one series."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.conf import settings

from auctions.models import Auction
from edigas.codes import DocumentCode
from exchange.inbound.handlers import from_platform
from exchange.outbound.numbering import Versions
from registry.models import Participant

# These follow a specification to the same shipper, which may want to tell them apart by name.
_NAMED_APART = (DocumentCode.OWN_RESULTS, DocumentCode.AGGREGATED_RESULTS)


def series_name(auction: Auction, recipient: Participant) -> str:
    return f"A{auction.pk}-{recipient.eic}"


def by_id(recipients: Iterable[Participant]) -> list[Participant]:
    return sorted(recipients, key=lambda each: each.pk)


class Headers:
    """For the next documents to these recipients."""

    def __init__(self, auction: Auction, recipients: Iterable[Participant]) -> None:
        self._auction = auction
        names = {
            name
            for each in recipients
            for code in _NAMED_APART
            for name in _possible_names(auction, code, each)
        }
        self._versions = Versions(settings.PLATFORM_EIC, names)

    def of(self, code: DocumentCode, recipient: Participant, now: datetime) -> dict[str, Any]:
        possible = _possible_names(self._auction, code, recipient)
        # A series that has begun keeps its name, whatever its recipient has chosen since.
        name = max(possible, key=lambda each: self._versions.next(code, each))
        return {
            "identification": name,
            "version": self._versions.next(code, name),
            "code": code,
            "created_at": now,
            "validity": self._auction.period,
            **from_platform(recipient),
        }


def _possible_names(auction: Auction, code: DocumentCode, recipient: Participant) -> list[str]:
    """The one that the recipient wants comes first."""
    shared = series_name(auction, recipient)
    if code not in _NAMED_APART:
        return [shared]
    own = f"{shared}-{code}"
    return [own, shared] if recipient.wants_distinct_identifications else [shared, own]
