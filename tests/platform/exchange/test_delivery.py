import hashlib
import hmac
from datetime import timedelta

import pytest
import trustme

import edigas
from edigas import Interval
from exchange.delivering import courier
from exchange.models import Attempt, Delivery, Message
from exchange.outbound import deliveries
from exchange.retries import backoff
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import text_of
from tests.support.servers import Receiver
from tests.support.tls import server_context


@pytest.fixture
def pushed(market, receiver):
    market.a.change(endpoint=receiver.url("a"))
    return receiver


def announce(market, version=1, reference="BB"):
    later = Interval(make.minute(600), make.minute(660))
    market.send(make.request(reference, version=version, bidding=later, invited=[A]))


def outcomes():
    return list(Attempt.objects.values_list("outcome", flat=True))


def test_a_push_is_the_stored_bytes_signed(market, pushed):
    announce(market)
    courier.deliver_due()
    (arrival,), message = pushed.arrivals["a"], Message.objects.get(way="out")
    signed = arrival.headers["Edigas-Timestamp"].encode() + b"." + message.xml
    expected = hmac.new(market.a.participant.signing_secret.encode(), signed, hashlib.sha256)
    assert arrival.headers["Edigas-Signature"] == f"sha256={expected.hexdigest()}"
    assert (arrival.body, message.state) == (message.xml, "delivered")


@pytest.mark.parametrize(
    ("answer", "logged"),
    [
        (500, "HTTP 500"),
        ("reset", "Error"),
        ("hang", "No answer within 2 s"),
        ((307, {"Location": "/elsewhere"}), "redirects"),
    ],
)
def test_a_failure_is_logged_and_tried_again_later(market, pushed, clock, settings, answer, logged):
    settings.PLATFORM_SEND_TIMEOUT = 2
    pushed.script["a"] = [answer]
    announce(market)
    courier.deliver_due()
    courier.deliver_due()
    assert len(outcomes()) == 1
    clock.move(seconds=3)
    courier.deliver_due()
    assert logged in outcomes()[0]
    assert outcomes()[1] == "HTTP 200"
    assert len({each.body for each in pushed.arrivals["a"]}) == 1
    assert "elsewhere" not in pushed.arrivals


def test_back_off_grows_to_a_ceiling_with_jitter():
    assert backoff(1) <= timedelta(seconds=2) < backoff(4)
    longest = {backoff(999) for _ in range(50)}
    assert len(longest) > 5
    assert max(longest) <= timedelta(minutes=10)


def test_retry_after_holds_back_ordinary_documents_for_that_receiver(market, pushed, clock):
    pushed.script["a"] = [(429, {"Retry-After": "120"})]
    announce(market)
    announce(market, reference="OTHER")
    for seconds, arrived in ((0, 1), (119, 1), (1, 3)):
        clock.move(seconds=seconds)
        courier.deliver_due()
        assert len(pushed.arrivals["a"]) == arrived


def test_retry_after_does_not_hold_back_a_curtailment_for_long(market, pushed, clock):
    pushed.script["a"] = [(503, {"Retry-After": "21600"})] * 2
    announce(market)
    courier.deliver_due()
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    Delivery.objects.update(series="one issuer's name for two kinds of document")
    for seconds, codes in ((0, "AOE 12G"), (599, "AOE 12G"), (1, "AOE 12G 12G")):
        clock.move(seconds=seconds)
        courier.deliver_due()
        sent = [each.headers["Edigas-Document-Code"] for each in pushed.arrivals["a"]]
        assert sent == codes.split()


def test_versions_arrive_in_order(market, pushed, clock):
    pushed.script["a"] = [503]
    announce(market)
    announce(market, version=2)
    courier.deliver_due()
    assert pushed.taken("a") == []
    clock.move(seconds=3)
    courier.deliver_due()
    assert [edigas.read(body).version for body in pushed.taken("a")] == [1, 2]


def test_giving_up_alerts_the_operator_who_can_retry(market, pushed, clock):
    pushed.script["a"] = [500, 500]
    announce(market)
    courier.deliver_due()
    clock.move(hours=48)
    courier.deliver_due()
    assert Message.objects.get(way="out").state == "failed"
    assert "Not delivered to Shipper A" in text_of(market.operator.get("/home/"))
    assert "HTTP 500" in text_of(market.operator.get("/deliveries/"))
    market.operator.post("/deliveries/retry/")
    courier.deliver_due()
    assert len(pushed.taken("a")) == 1
    assert "Not delivered" not in text_of(market.operator.get("/home/"))


def test_an_expired_lease_passes_to_another_worker(market, pushed, clock):
    announce(market)
    assert deliveries.claim(limit=5, now=make.now())
    assert not deliveries.claim(limit=5, now=make.now())
    clock.move(seconds=21)
    courier.deliver_due()
    assert outcomes() == ["Interrupted: the worker stopped", "HTTP 200"]


def test_a_curtailment_goes_first_and_a_hanging_endpoint_delays_nobody(market, pushed, settings):
    settings.PLATFORM_SEND_TIMEOUT = 4
    market.b.change(endpoint=pushed.url("b"))
    pushed.script["b"] = ["hang"]
    market.send(make.request("1"), make.request("2"), make.curtailment(make.curtailed(firm=5)))
    courier.deliver_due()
    assert [each.headers["Edigas-Document-Code"] for each in pushed.arrivals["a"]] == [
        "12G",
        "AOE",
        "AOE",
    ]
    finished_first = Attempt.objects.values_list("delivery__participant__eic", flat=True)[:3]
    assert list(finished_first) == [A] * 3


def test_a_client_certificate_is_presented_and_renewed_without_a_restart(
    market, settings, tmp_path, clock
):
    authority = trustme.CA()
    tls = server_context(authority, asks_for_a_certificate=True)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    own = tmp_path / "own.pem"
    trustme.CA().issue_cert("untrusted").private_key_and_cert_chain_pem.write_to_path(own)
    receiver = Receiver(tls)
    market.a.change(endpoint=receiver.url("a"))
    announce(market)
    for name, file in (
        ("PLATFORM_PUSH_CA_FILE", "ca.pem"),
        ("PLATFORM_PUSH_CERTIFICATE", "own.pem"),
    ):
        courier.deliver_due()
        assert receiver.taken("a") == []
        setattr(settings, name, str(tmp_path / file))
        clock.move(seconds=10)
    courier.deliver_due()
    assert receiver.taken("a") == []
    authority.issue_cert("platform").private_key_and_cert_chain_pem.write_to_path(own)
    clock.move(seconds=10)
    courier.deliver_due()
    receiver.close()
    assert len(receiver.taken("a")) == 1


def test_the_endpoint_test_uses_the_rotated_secret(market, pushed):
    pk, old = market.a.participant.pk, market.a.participant.signing_secret
    shown = market.operator.post(f"/participants/{pk}/secret/").context["secret"]
    assert "HTTP 200" in text_of(
        market.operator.post(f"/participants/{pk}/test-endpoint/", follow=True)
    )
    headers = pushed.arrivals["a"][0].headers
    signed = f"{headers['Edigas-Timestamp']}.".encode()
    assert shown != old
    assert headers["Edigas-Signature"].endswith(hmac.digest(shown.encode(), signed, "sha256").hex())


def test_a_cancellation_never_overtakes_its_specification(market, pushed, clock):
    pushed.script["a"] = [503]
    announce(market)
    market.send(make.request(quantity=0, version=2))
    for _ in range(2):
        courier.deliver_due()
        clock.move(seconds=3)
    assert [edigas.read(body).code for body in pushed.taken("a")] == ["AOE", "ANB"]


def test_a_failed_version_is_not_sent_again_behind_a_later_one_in_flight(market, pushed):
    pushed.script["a"] = [410]
    announce(market)
    courier.deliver_due()
    announce(market, version=2)
    assert deliveries.claim(limit=5, now=make.now())
    market.operator.post("/deliveries/retry/")
    assert Delivery.objects.earliest("id").state == "superseded"
