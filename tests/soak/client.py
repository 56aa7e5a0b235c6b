"""Participants' systems, which behave as the manual asks and remember what they were told."""

import email
import time
from collections import defaultdict
from contextlib import suppress
from itertools import count
from urllib.parse import urljoin

import httpx

import ebms
import edigas
from edigas.codes import Reason
from tests.soak.faults import PATIENCE
from tests.support import documents as make
from tests.support.partner import Partner
from tests.support.servers import eventually


class Surprise(Exception):
    """An answer that no fault excuses."""


class Client:
    def __init__(self, platform, partner):
        self.platform, self.partner, self.turns = platform, partner, count()
        self.accepted = {}  # Each document, by its bytes.
        self.uses = {}  # What each story has left drawn on its limit.
        self.listed = defaultdict(list)  # The ids that each party has seen in its mailbox.
        self.fetched = defaultdict(list)
        self.problems, self.retries = [], 0

    def call(self, method, path, party, *, timeout=6, **options):
        """The same again, to one server and then the other, until there is an answer."""
        options.setdefault("headers", {"Authorization": f"Bearer {self.platform.tokens[party]}"})
        give_up_at = time.monotonic() + PATIENCE
        while time.monotonic() < give_up_at:
            with suppress(httpx.TransportError):
                url = urljoin(self.platform.urls[next(self.turns) % 2] + "/api/v1/", path)
                response = self.platform.http.request(method, url, timeout=timeout, **options)
                if response.status_code < 500:
                    return response
                if response.status_code != 503:
                    self.problems.append(f"{method} {path} answered {response.status_code}")
            self.retries += 1
            time.sleep(0.3)
        raise Surprise(f"{method} {path} had no answer in {PATIENCE} seconds")

    def expect(self, statuses, method, path, party, **options):
        response = self.call(method, path, party, **options)
        if response.status_code not in statuses:
            raise Surprise(f"{method} {path} answered {response.status_code}: {response.text}")
        return response

    def send(self, document, *, may_be_late=False, **options):
        """Whether it was accepted."""
        send = self._send_by_as4 if document.issuer.code == self.partner.eic else self._post
        answer = send(document, **options)
        if answer is None or answer.is_positive:
            self.accepted[edigas.write(document)] = document
            return True
        if may_be_late and [each.code for each in answer.reasons] == [Reason.AFTER_DEADLINE]:
            return False
        raise Surprise(f"{document.identification} was refused: {answer.explanation}")

    def _post(self, document, **options):
        content, sender = edigas.write(document), document.issuer.code
        response = self.expect(
            [200, 204, 422], "POST", "documents/", sender, content=content, **options
        )
        return edigas.read(response.content) if response.content else None

    def _send_by_as4(self, document):
        packet = self.partner.pack(document)
        sending = {"content": packet.body, "headers": {"Content-Type": packet.content_type}}
        response = self.expect([200], "POST", "/as4/", self.partner.eic, **sending)
        receipt = ebms.Packet(response.headers["Content-Type"], response.content)
        ebms.check_receipt(receipt, sent=packet, keys=self.partner.keys, now=make.now())
        if isinstance(document, edigas.Acknowledgement):
            return None
        name = document.identification, document.version
        return eventually(lambda: self.partner.verdicts.get(name), seconds=PATIENCE)

    def poll(self, party, *, fetching):
        """One page of what is new in a mailbox."""
        after = self.listed[party][-1] if self.listed[party] else 0
        page = self.expect([200], "GET", f"mailbox/?after={after}", party).json()["results"]
        for entry in page:
            if fetching or entry["document_code"] in ("12G", "AMG"):
                path = f"mailbox/{entry['id']}/document/"
                entry["content"] = self.expect([200], "GET", path, party).content
                self.fetched[party].append(entry["content"])
            self.listed[party].append(entry["id"])
        return page


class Gateway(Partner):
    """An AS4 partner, which gets the answers to its own documents as messages too."""

    def __init__(self, eic):
        super().__init__(eic)
        self.verdicts, self.others = {}, []

    def receipt(self, message):
        document = edigas.read(message.payload.content)
        if isinstance(document, edigas.Acknowledgement):
            self.verdicts[document.received_identification, document.received_version] = document
        else:
            self.others.append(message.payload.content)
        return super().receipt(message)


class Inbox:
    """An aiosmtpd handler that keeps the documents attached to each mail."""

    def __init__(self):
        self.documents = []

    async def handle_DATA(self, server, session, envelope):
        parts = email.message_from_bytes(envelope.content).walk()
        self.documents += [part.get_payload(decode=True) for part in parts if part.get_filename()]
        return "250 OK"
