"""phase4 as a TSO and two shippers, against the real platform with a Celery worker."""

import threading
from dataclasses import dataclass, field

import pytest

import edigas
from exchange.as4.certificates import as_pem
from tests.support import documents as make
from tests.support.as4 import key_pair
from tests.support.codes import PLATFORM, TSO, A, B
from tests.support.partner import key_folder
from tests.support.phase4 import PING, VERIFIED, Party
from tests.support.responder import Reply, Responder
from tests.support.servers import eventually, free_port

pytestmark = pytest.mark.processes

KEY_REFERENCES = {TSO: "issuer-serial", A: "token", B: "key-identifier"}
TSO_ROUTES = "--route in ANU A99 ZSO ZUJ --route out 294 A99 ZUJ ZSO"
# It passes over what the worker has locked, or the two could deadlock.
SKIP_THE_BACK_OFF = """
UPDATE exchange_delivery SET due_at = now()
WHERE id IN (SELECT id FROM exchange_delivery WHERE state = 'pending' FOR UPDATE SKIP LOCKED)
"""
# One start of Django for all of it.
CONNECT = """
import io
from django.core.management import call_command
for arguments in {agreements}:
    printed = io.StringIO()
    call_command("add_agreement", *arguments.split(), stdout=printed)
    call_command("agreement", "ping", printed.getvalue().strip(), stdout=io.StringIO())
    print(printed.getvalue(), end="")
"""


@dataclass
class Company:
    """Its phase4 is behind a front door, which can be shut, or can meddle with a message."""

    eic: str
    party: Party
    port: int = field(default_factory=free_port)
    meddling: list = field(default_factory=list)
    agreement: str = ""
    platform_url: str = ""

    def open(self):
        self.door = Responder(self.answer, self.port)

    def answer(self, arrival):
        return (self.meddling.pop(0) if self.meddling else self.forward)(arrival)

    def forward(self, arrival):
        headers = {"Content-Type": arrival.headers["Content-Type"]}
        answer = self.party.peer.http.post(
            self.party.endpoint, content=arrival.body, headers=headers
        )
        content_type = answer.headers.get("Content-Type", "")
        return Reply(answer.content, answer.status_code, {"Content-Type": content_type})

    def post(self, content, **header):
        usual = {"agreement": self.agreement, "reference": KEY_REFERENCES[self.eic]}
        return self.party.send(
            content,
            endpoint=f"{self.platform_url}/as4/",
            sender=self.eic,
            receiver=PLATFORM,
            **usual | header,
        )

    def send(self, document, **header):
        assert self.post(edigas.write(document), document_type=document.code, **header) == VERIFIED

    def messages(self, code):
        taken = self.party.received()
        return [each for each in taken if each["properties"].get("EDIGASDocumentType") == code]

    def documents(self, code):
        return [edigas.read(each["payload"]) for each in self.messages(code)]

    def receives(self, code):
        (document,) = eventually(lambda: self.documents(code), every=0.3, seconds=60)
        return document


@pytest.fixture
def companies(phase4):
    ours = key_pair("platform").certificate
    made = [Company(eic, phase4.party(key_pair(eic), ours)) for eic in KEY_REFERENCES]
    for company in made:
        company.open()
    yield made
    for company in made:
        company.door.close()


def connect(platform, companies):
    """Adds an agreement with each, and pings both ways."""
    agreements = []
    for each in companies:
        (platform.folder / f"{each.eic}.pem").write_text(as_pem(key_pair(each.eic).certificate))
        agreements.append(
            f"{each.eic} --endpoint {each.door.url('as4')} --certificate {each.eic}.pem "
            f"--key-reference {KEY_REFERENCES[each.eic]} {TSO_ROUTES if each.eic == TSO else ''}"
        )
    printed = platform.run("shell", "-v0", "-c", CONNECT.format(agreements=agreements)).stdout
    platform.serve()
    for each, agreement in zip(companies, printed.split(), strict=True):
        each.agreement, each.platform_url = agreement, platform.urls[0]
        assert [message["action"] for message in each.party.received()] == [PING["action"]]
        assert each.post(b"<ping/>", **PING) == VERIFIED
    assert platform.count("exchange_message") == 0


def test_a_day_s_business_through_an_outage_and_a_killed_worker(
    postgres, redis, companies, deploy, tmp_path
):
    platform = deploy(
        DATABASE_URL=postgres.new_database(),
        REDIS_URL=redis.url,
        PLATFORM_AS4_KEYS=key_folder(tmp_path / "keys"),
        PLATFORM_SEND_TIMEOUT="60",
    )
    platform.register()
    worker = platform.start("worker")
    connect(platform, companies)
    tso, shipper, rival = companies

    def is_all_delivered():
        platform.query(SKIP_THE_BACK_OFF)
        return not platform.count("exchange_delivery WHERE state != 'delivered'")

    shipper.door.close()
    request = make.request("SALE", make.FIRST_COME, invited=[A, B])
    tso.send(request, service="A99", sender_role="ZSO", receiver_role="ZUJ")
    acknowledgement = tso.receives("294")
    assert acknowledgement.received_identification == "SALE"
    assert [reason.code for reason in acknowledgement.reasons] == ["01G"]
    (message,) = tso.messages("294")
    assert (message["service"], message["sender_role"]) == ("A99", "ZUJ")
    assert rival.receives("AOE").contract_reference == "SALE"

    eventually(lambda: platform.count("exchange_attempt WHERE outcome LIKE 'ConnectError%'"))
    shipper.open()
    eventually(is_all_delivered, every=0.3)
    assert shipper.receives("AOE").contract_reference == "SALE"

    # phase4 itself reads the code of our error, be it for a stranger or signed for a partner.
    for header, code in (
        ({"agreement": shipper.agreement}, "EBMS:0101"),
        ({"service": "A06"}, "EBMS:0010"),
        ({"party_type": "urn:gs1"}, "EBMS:0003"),
    ):
        report = rival.post(b"<other/>", **header)
        assert (report["result"], report["error"]) == ("AS4_ERROR_MESSAGE_RECEIVED", code)

    entsog = "http://www.entsog.eu/eic-codes/eic-party-codes-x"
    rival.send(make.bid(B, 400, auction="SALE"), reference="thumbprint", party_type=entsog)
    shipper.send(make.bid(A, 600, auction="SALE"))
    for bidder, quantity in ((shipper, 600), (rival, 400)):
        assert [reason.code for reason in bidder.receives("294").reasons] == ["01G"]
        assert [bid.allocated_quantity for bid in bidder.receives("ANA").bids] == [quantity]
    eventually(is_all_delivered, every=0.3)

    killed = threading.Event()

    def kill_the_sender(arrival):
        eventually(lambda: platform.count("exchange_delivery WHERE state = 'pending'") == 1)
        platform.kill(worker)
        killed.set()

    shipper.meddling.append(kill_the_sender)
    tso.send(make.curtailment(make.curtailed(firm=5), to=A))
    assert killed.wait(40)
    platform.query("UPDATE exchange_delivery SET leased_until = now() WHERE state = 'pending'")
    platform.start("worker")
    eventually(is_all_delivered, every=0.3, seconds=60)
    curtailment = shipper.receives("12G")
    lost, repeated = (arrival.body for arrival in shipper.door.arrivals["as4"][-2:])
    assert lost == repeated
    shipper.send(make.acknowledgement(curtailment))
    assert (
        platform.count("exchange_message WHERE document_code = '12G' AND state = 'acknowledged'")
        == 1
    )

    eventually(is_all_delivered, every=0.3)
    for company in companies:
        sent = platform.query(
            "SELECT content FROM exchange_message m JOIN registry_participant p"
            f" ON p.id = m.participant_id WHERE way != 'in' AND eic = '{company.eic}'"
        )
        _ping, *taken = company.party.received()
        assert sorted(each["payload"] for each in taken) == sorted(each for (each,) in sent)

    # A receipt is lost. phase4 answers the retry with an error, which is no refusal and no proof.
    def lose_the_receipt(arrival):
        rival.forward(arrival)

    def failed_attempts():
        platform.query(SKIP_THE_BACK_OFF)
        return platform.query("SELECT outcome FROM exchange_attempt WHERE outcome LIKE '%EBMS:%'")

    rival.meddling.append(lose_the_receipt)
    tso.send(make.curtailment(make.curtailed(firm=7), to=B))
    assert "unsigned error EBMS:0004" in eventually(failed_attempts, every=0.3)[0][0]
    rival.receives("12G")
    eventually(lambda: platform.count("exchange_delivery WHERE state != 'delivered'") == 1)
    assert platform.count("exchange_delivery WHERE state = 'pending'") == 1
