"""AS4: a document is packed once, and those bytes are sent until a receipt comes."""

from collections.abc import Awaitable
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from exchange.as4 import routes, sending
from exchange.models import Agreement, Delivery, Transmission
from exchange.transports.outcomes import Handover, TransportError


def send(delivery: Delivery) -> Awaitable[Handover]:
    now, transmission = timezone.now(), delivery.transmission
    if not (transmission and _can_go_again(transmission, now)):
        transmission = _pack(delivery, now)
    return sending.post(transmission, sending.keys_of(transmission.agreement, now))


def _can_go_again(transmission: Transmission, now: datetime) -> bool:
    """Not once it is answered, as the partner would only repeat itself, nor on outdated terms."""
    agreement = transmission.agreement
    return (
        transmission.state == Transmission.State.UNANSWERED
        and transmission.revision == agreement.revision
        and _is_usable(agreement, now)
    )


def _is_usable(agreement: Agreement, now: datetime) -> bool:
    return agreement.is_valid_at(now) and Agreement.objects.alive().filter(pk=agreement.pk).exists()


def _pack(delivery: Delivery, now: datetime) -> Transmission:
    assert delivery.message and delivery.participant_id
    arrival = delivery.in_reply_to
    if arrival and _is_usable(arrival.agreement, now):
        agreement, to = arrival.agreement, arrival.party_id
    elif current := Agreement.objects.for_sending(delivery.participant_id, now):
        agreement, to = current, current.party_id
    else:
        raise TransportError("AS4 is off, or no agreement is left", is_permanent=True)
    if not agreement.speaks_for(delivery.message.participant_id):
        raise TransportError("The partner no longer sends for this client", is_permanent=True)
    route = routes.going_out(delivery.message, agreement, arrival)
    transmission = sending.pack(delivery.message, agreement, route, to=to, now=now)
    with transaction.atomic():
        transmission.save()
        unchanged = Delivery.objects.filter(pk=delivery.pk, transmission=delivery.transmission)
        if not unchanged.update(transmission=transmission):
            raise TransportError("Another worker has taken over")
    delivery.transmission = transmission
    return transmission
