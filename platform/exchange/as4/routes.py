"""Under which service and roles a document travels.

An ACKNOW for which no route is agreed goes back under those of the document that it answers.
"""

import ebms
from edigas.documents.acknowledgement import ACKNOWLEDGEMENT_CODES, Acknowledgement
from edigas.reading import read_as
from exchange.models import Agreement, Message, Route, Transmission
from exchange.models.as4 import Way


def going_out(message: Message, agreement: Agreement, in_reply_to: Transmission | None) -> Route:
    if agreed := agreement.routes.filter(way=Way.OUT, document_code=message.document_code).first():
        return agreed
    if message.document_code in ACKNOWLEDGEMENT_CODES:
        arrival = in_reply_to or _arrival_answered_by(message)
        if arrival and arrival.service:
            return _back(arrival)
    return Route.unclassified()


def coming_in(received: ebms.Received, agreement: Agreement) -> list[Route]:
    """Those of which the message must fit one."""
    if received.header.is_ping:
        return [Route.unclassified(received.header.service)]
    code = received.payload.document_type if received.payload else ""
    routes = list(agreement.routes.all())
    agreed = [each for each in routes if each.way == Way.IN and code in ("", each.document_code)]
    if code and agreed:
        return agreed
    may_be_an_answer = not code or code in ACKNOWLEDGEMENT_CODES
    back = [_back(each) for each in routes if each.way == Way.OUT and may_be_an_answer]
    return [*agreed, *back, Route.unclassified()]


def _back(forth: Route | Transmission) -> Route:
    return Route(
        service=forth.service, sender_role=forth.receiver_role, receiver_role=forth.sender_role
    )


def _arrival_answered_by(passed_on: Message) -> Transmission | None:
    """A shipper's ACKNOW that is passed on to a TSO answers a document of that TSO's."""
    acknowledgement = read_as(Acknowledgement, passed_on.xml)
    originals = Message.objects.accepted_from(
        passed_on.participant,
        acknowledgement.received_code or "",
        acknowledgement.received_identification or "",
    ).filter(version=acknowledgement.received_version)
    return Transmission.objects.filter(message__in=originals).for_listing().first()
