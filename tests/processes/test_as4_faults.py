"""The partner is down, then back; a worker dies in mid-send. Each document counts once."""

import threading

import pytest

import ebms
from exchange.as4 import certificates
from tests.support import as4
from tests.support import documents as make
from tests.support.codes import A
from tests.support.partner import Partner, key_folder
from tests.support.servers import eventually, free_port

pytestmark = pytest.mark.processes


def test_every_document_arrives_and_takes_effect_once(postgres, redis, deploy, tmp_path, request):
    platform = deploy(
        DATABASE_URL=postgres.new_database(),
        REDIS_URL=redis.url,
        PLATFORM_AS4_KEYS=key_folder(tmp_path / "keys"),
        PLATFORM_SEND_TIMEOUT="2",
    )
    platform.register()
    port, certificate = free_port(), tmp_path / "partner.pem"
    certificate.write_text(certificates.as_pem(as4.key_pair("partner").certificate))
    worker = platform.start("worker")
    added = platform.run(
        "add_agreement",
        A,
        f"--endpoint=http://127.0.0.1:{port}/as4",
        f"--certificate={certificate}",
    )
    platform.serve()
    assert platform.post(make.request("SALE", make.FIRST_COME, invited=[A])).status == 200
    eventually(lambda: platform.count("exchange_attempt WHERE outcome LIKE 'ConnectError%'"))

    partner, killed = Partner(A, port=port), threading.Event()
    request.addfinalizer(partner.close)
    partner.reference = added.stdout.strip()

    def all_delivered():
        platform.query("UPDATE exchange_delivery SET due_at = now()")  # Skips the back-off.
        return not platform.count("exchange_delivery WHERE state != 'delivered'")

    eventually(all_delivered, every=0.3)

    def take_it_and_kill_the_sender(message):
        partner.receipt(message)
        platform.kill(worker)
        killed.set()

    partner.answers.append(take_it_and_kill_the_sender)
    assert platform.post(make.curtailment(make.curtailed(firm=5), to=A)).status == 200
    assert killed.wait(40)
    bid = partner.pack(make.bid(A, 1000, auction="SALE"))
    for _ in range(2):
        answer = platform.http.post(
            f"{platform.urls[0]}/as4/", content=bid.body, headers={"Content-Type": bid.content_type}
        )
        receipt = ebms.Packet(answer.headers["Content-Type"], answer.content)
        ebms.check_receipt(receipt, sent=bid, keys=partner.keys, now=make.now())
    platform.start("worker")
    eventually(all_delivered, every=0.3, seconds=60)

    assert sorted(each.code for each in partner.documents) == ["12G", "294", "ANA", "ANB", "AOE"]
    assert len(partner.bodies) > len(set(partner.bodies)) == len(partner.documents)
    assert platform.count("exchange_attempt WHERE outcome LIKE 'Interrupted%'")
    assert platform.count("exchange_transmission WHERE state = 'receipted'") == 6
    assert platform.count("auctions_bid") == 1
    assert "PRIVATE KEY" not in platform.log
