"""An outage's latest version as an urgent market message."""

from edigas.codes import CodingScheme, DocumentCode, EventCause, EventType
from edigas.documents.urgent import BalancingZone, DisclosingParty, UrgentMarketMessage
from edigas.values import Identifier
from exchange.inbound.handlers import to_platform
from outages.models import Outage


def message_of(outage: Outage) -> UrgentMarketMessage:
    tso, point = outage.tso, outage.point
    # These two elements take no code of the TSO's own.
    eic = point.identifier if point.scheme == CodingScheme.EIC else None
    return UrgentMarketMessage(
        **to_platform(tso),
        identification=outage.identification,
        version=outage.version,
        code=DocumentCode.UNAVAILABILITY,
        created_at=outage.published_at,
        status=outage.status,
        unit=outage.unit,
        period=outage.period,
        available_quantity=outage.available,
        unavailable_quantity=outage.unavailable,
        technical_quantity=outage.technical,
        direction=outage.direction,
        cause=EventCause.PLANNED if outage.is_planned else EventCause.UNPLANNED,
        reason=outage.reason or outage.cause_label,
        remarks=f"{outage.news}.",
        event_type=EventType.TRANSMISSION_SYSTEM,
        resource=eic,
        asset_name=point.name,
        asset=eic,
        zones=(BalancingZone(zone=Identifier(outage.balancing_zone)),),
        parties=(DisclosingParty(party=tso.identifier, name=tso.name),),
    )
