"""An AS4 partner made of `ebms`, with an endpoint on loopback."""

from dataclasses import replace

from django.test import Client

import ebms
import edigas
from exchange.as4 import agreements
from registry.actors import COMMAND_LINE
from tests.support import as4
from tests.support import documents as make
from tests.support.codes import PLATFORM
from tests.support.responder import Reply, Responder


def key_folder(folder):
    folder.mkdir()
    (folder / "platform.pem").write_bytes(as4.key_pair("platform").to_pem())
    return str(folder)


def packet_of(arrival):
    return ebms.Packet(arrival.headers["Content-Type"], arrival.body)


def reply_of(packet, status=200):
    return Reply(packet.body, status, {"Content-Type": packet.content_type})


class Partner(Responder):
    """Gives the answers in `script` first, and then receipts. Takes each MessageId once."""

    def __init__(self, eic, key="partner", port=0):
        super().__init__(self.answer, port)
        self.eic, self.keys, self.reference = eic, as4.keys(key, "platform"), ""
        self.answers, self.inbox = [], {}

    @property
    def endpoint(self):
        return self.url("as4")

    @property
    def bodies(self):
        return [each.body for each in self.arrivals["as4"]]

    @property
    def documents(self):
        messages = [each for each in self.inbox.values() if not each.header.is_ping]
        return [edigas.read(each.payload.content) for each in messages]

    def agree(self, party, **options):
        agreement = agreements.add(
            participant=party.participant,
            endpoint=self.endpoint,
            certificate=self.keys.signing.certificate,
            actor=COMMAND_LINE,
            now=make.now(),
            **options,
        )
        self.reference = agreement.reference
        return agreement

    def answer(self, arrival):
        try:
            message = ebms.read(packet_of(arrival)).open(self.keys, now=make.now())
        except ebms.Failure as failure:
            return reply_of(ebms.error(failure, message_id="e@partner", now=make.now()), 400)
        return (self.answers.pop(0) if self.answers else self.receipt)(message)

    def receipt(self, message, keys=None):
        self.inbox.setdefault(message.header.message_id, message)
        keys = keys or self.keys
        return reply_of(ebms.receipt(message, keys, message_id="r@partner", now=make.now()))

    def pack(self, document, *, keys=None, **changes):
        """A document, any bytes, or None for a ping."""
        names = {
            "message_id": ebms.new_message_id("partner"),
            "timestamp": make.now(),
            "agreement": self.reference,
        }
        header = ebms.Header(
            sender=ebms.Party(self.eic, ebms.INITIATOR),
            receiver=ebms.Party(PLATFORM, ebms.RESPONDER),
            **names,
        )
        if document is None:
            header = ebms.Header.ping(sender=self.eic, receiver=PLATFORM, **names)
            payload = ebms.PING_PAYLOAD
        elif isinstance(document, bytes):
            payload = ebms.Payload(document)
        else:
            payload = ebms.Payload(edigas.write(document), document.code)
        return ebms.pack(replace(header, **changes), payload, keys or self.keys, now=make.now())

    def post(self, packet):
        """The answer, if it is a receipt that holds. Else raises ebms.Failure."""
        response = Client(enforce_csrf_checks=True).generic(
            "POST", "/as4/", packet.body, packet.content_type
        )
        answer = ebms.Packet(response["Content-Type"], response.content)
        assert response.status_code in (200, 503)
        ebms.check_receipt(answer, sent=packet, keys=self.keys, now=make.now())
        return answer

    def send(self, document, **changes):
        return self.post(self.pack(document, **changes))
