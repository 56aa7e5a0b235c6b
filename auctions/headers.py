"""Each recipient's documents about an auction are versions of one series."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.conf import settings

from auctions.models import Auction
from edigas.codes import DocumentCode
from exchange.inbound.handlers import from_platform
from exchange.outbound import outbox
from registry.models import Participant


def series_name(auction: Auction, recipient: Participant) -> str:
    return f"A{auction.pk}-{recipient.eic}"


def headers_for(
    auction: Auction, code: DocumentCode, recipients: Iterable[Participant], now: datetime
) -> list[tuple[Participant, dict[str, Any]]]:
    names = {
        each: series_name(auction, each) for each in sorted(recipients, key=lambda each: each.pk)
    }
    versions = outbox.next_versions(settings.PLATFORM_EIC, code, names.values())
    common = {"code": code, "created_at": now, "validity": auction.period}
    return [
        (
            recipient,
            {
                "identification": name,
                "version": versions[name],
                **common,
                **from_platform(recipient),
            },
        )
        for recipient, name in names.items()
    ]
