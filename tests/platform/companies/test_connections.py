import pytest
from cryptography import x509
from django.core.files.uploadedfile import SimpleUploadedFile

import ebms
from companies.models import ConnectionRequest
from exchange.delivering import courier
from registry.models import AuditEntry
from tests.support import as4, forms
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import text_of
from tests.support.partner import Partner, key_folder


@pytest.fixture
def partner(market, settings, tmp_path):
    settings.PLATFORM_AS4_KEYS = key_folder(tmp_path / "keys")
    server = Partner(A)
    yield server
    server.close()


def ask_for_push(party, endpoint):
    forms.submit(party.administration, "/company/connection/push/", endpoint=endpoint)
    return ConnectionRequest.objects.latest("id")


def try_connection(party):
    return text_of(party.administration.post("/company/connection/test/", follow=True))


def decide(market, asked, decision, **typed):
    return market.operator.post(f"/approvals/{asked.pk}/{decision}/", typed, follow=True)


def test_nothing_goes_to_an_endpoint_until_it_is_approved(market, receiver):
    asked = ask_for_push(market.a, receiver.url("new"))
    assert "no approved endpoint" in try_connection(market.a)
    market.a.change(endpoint=receiver.url("old"))
    assert "Shipper A asks you to approve" in text_of(market.operator.get("/home/"))
    market.send(make.request("BEFORE"))
    courier.deliver_due()
    assert (len(receiver.taken("old")), len(receiver.taken("new"))) == (1, 0)

    decide(market, asked, "approve")
    market.send(make.request("AFTER"))
    courier.deliver_due()
    assert (len(receiver.taken("old")), len(receiver.taken("new"))) == (1, 1)
    assert "Your new connection is approved" in market.a.page("/home/")
    assert f"{receiver.url('new')} succeeded" in try_connection(market.a)

    forms.submit(market.a.administration, "/company/connection/push/stop/")
    market.a.participant.refresh_from_db()
    assert market.a.participant.endpoint == ""
    trail = AuditEntry.objects.exclude(
        action__in=["Signed in", "Issued a token", "Admitted a person"]
    )
    assert [(each.actor, each.action) for each in trail.order_by("id")][-4:] == [
        (market.a.administrator.email, "Asked for a connection"),
        (market.operator_user.email, "Connection request approved"),
        (market.a.administrator.email, "Tested an endpoint"),
        (market.a.administrator.email, "Removed an endpoint"),
    ]


def test_an_operator_approves_only_what_they_have_read(market):
    refused = forms.submit(
        market.a.administration, "/company/connection/push/", endpoint="http://a.example/"
    )
    assert "must use HTTPS" in forms.errors_in(refused)
    read = ask_for_push(market.a, "https://read.example/")
    swapped = ask_for_push(market.a, "https://swapped.example/")
    assert "already withdrawn" in forms.errors_in(decide(market, read, "approve"))

    decide(market, swapped, "decline", reason="Not your domain.")
    assert "already declined" in forms.errors_in(decide(market, swapped, "approve"))
    assert "Not your domain." in text_of(market.a.administration.get("/company/connection/"))
    market.a.participant.refresh_from_db()
    assert market.a.participant.endpoint == ""


@pytest.mark.slow
def test_an_as4_certificate_counts_once_it_is_approved(market, partner):
    admin, agreements = market.a.administration, market.a.participant.agreements

    def ask(content=None, endpoint=partner.endpoint):
        file = {"certificate": SimpleUploadedFile("ours.pem", content)} if content else {}
        return forms.submit(admin, "/company/connection/as4/", endpoint=endpoint, **file)

    def approve():
        return decide(market, ConnectionRequest.objects.waiting().get(), "approve")

    assert "needs a certificate" in forms.errors_in(ask())
    assert "certificate" in forms.errors_in(ask(b"not one"))
    signs_only = as4.issued_by_an_authority("partner", x509.KeyUsage(True, *[False] * 8))
    assert "forbids key encipherment" in forms.errors_in(ask(signs_only.to_pem()))
    ask(as4.key_pair("platform").to_pem())
    assert "own certificate" in forms.errors_in(approve())

    ask(as4.key_pair("partner").to_pem())
    assert "PRIVATE" not in ConnectionRequest.objects.waiting().get().certificate
    fingerprint = ebms.fingerprint(as4.key_pair("partner").certificate)
    assert fingerprint in text_of(market.operator.get("/approvals/"))
    assert not agreements.exists()
    approve()
    old = agreements.get()
    assert "AS4 ping" in try_connection(market.a) and len(partner.inbox) == 1
    assert AuditEntry.objects.filter(action="Asked for a connection", detail__contains=fingerprint)

    ask(endpoint=partner.url("moved"))
    assert agreements.get().endpoint == partner.endpoint
    approve()
    assert agreements.get().endpoint == partner.url("moved")

    ask(as4.key_pair("other").to_pem())
    approve()
    new = agreements.get(state="standby")
    admin.post(f"/company/agreements/{new.pk}/use/")
    admin.post(f"/company/agreements/{old.pk}/retire/")
    assert admin.post(f"/company/agreements/{old.pk}/use/").status_code == 404
    assert dict(agreements.values_list("pk", "state")) == {old.pk: "retired", new.pk: "in_use"}
