"""Each recipient's documents of one code about an auction are versions of one series."""

from collections.abc import Iterable
from datetime import datetime
from itertools import chain
from typing import Any

from django.conf import settings

from auctions.models import Auction
from edigas.codes import DocumentCode
from exchange.inbound.handlers import from_platform
from exchange.outbound import outbox
from registry.models import Participant

# These follow a specification to the same shipper, which may want to tell them apart by name.
_NAMED_APART = (DocumentCode.OWN_RESULTS, DocumentCode.AGGREGATED_RESULTS)


def series_name(auction: Auction, recipient: Participant) -> str:
    return f"A{auction.pk}-{recipient.eic}"


def headers_for(
    auction: Auction, code: DocumentCode, recipients: Iterable[Participant], now: datetime
) -> list[tuple[Participant, dict[str, Any]]]:
    names = {
        each: _possible_names(auction, code, each)
        for each in sorted(recipients, key=lambda each: each.pk)
    }
    versions = outbox.next_versions(settings.PLATFORM_EIC, code, [*chain(*names.values())])
    common = {"code": code, "created_at": now, "validity": auction.period}
    headers = []
    for recipient, possible in names.items():
        # A series that has begun keeps its name, whatever its recipient has chosen since.
        name = max(possible, key=versions.__getitem__)
        naming = {"identification": name, "version": versions[name]}
        headers.append((recipient, {**naming, **common, **from_platform(recipient)}))
    return headers


def _possible_names(auction: Auction, code: DocumentCode, recipient: Participant) -> list[str]:
    """The one that the recipient wants comes first."""
    shared = series_name(auction, recipient)
    if code not in _NAMED_APART:
        return [shared]
    own = f"{shared}-{code}"
    return [own, shared] if recipient.wants_distinct_identifications else [shared, own]
