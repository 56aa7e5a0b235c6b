import re

from django.test import Client

from exchange.delivering import courier
from exchange.models import Alert
from registry.models import AuditEntry, Membership
from tests.support import forms
from tests.support.market import PASSWORD, text_of


def actions_of(party):
    entries = AuditEntry.objects.filter(actor=party.administrator.email).exclude(action="Signed in")
    assert {each.on_behalf_of for each in entries} == {party.participant}
    return [each.action for each in entries.order_by("id")]


def invite(party, email, access="acting"):
    return forms.submit(party.administration, "/company/people/invite/", email=email, access=access)


def test_a_colleague_is_invited_promoted_and_removed(market, mailoutbox, client):
    invite(market.a, "New@Test.example", "reading")
    courier.deliver_due()
    assert (mailoutbox[0].to, "Shipper A" in mailoutbox[0].subject) == (["new@test.example"], True)
    page = client.get(re.search(r"/accounts/\S+", mailoutbox[0].body)[0], follow=True)
    forms.submit(client, page, containing="password1", password1=PASSWORD, password2=PASSWORD)
    assert client.get("/mailbox/").status_code == 200
    assert client.get("/messages/upload/").status_code == 403

    colleague = f"/company/people/{Membership.objects.get(user__email='new@test.example').pk}/"
    forms.submit(market.a.administration, colleague, access="administrator")
    assert client.get("/company/people/").status_code == 200
    market.a.administration.post(f"{colleague}remove/")
    assert client.get("/mailbox/").status_code == 403
    assert actions_of(market.a) == [
        "Admitted a person",
        "Changed a colleague's access",
        "Ended a membership",
    ]
    assert "Ended a membership" in text_of(market.a.administration.get("/company/history/"))
    assert "Ended a membership" not in text_of(market.b.administration.get("/company/history/"))


def test_an_administrator_stays_one_and_makes_no_operator(market):
    admin, own = market.a.administration, market.a.administrator.memberships.get()
    demoted = forms.submit(admin, f"/company/people/{own.pk}/", access="reading")
    assert "your own access" in forms.errors_in(demoted)
    removed = admin.post(f"/company/people/{own.pk}/remove/", follow=True)
    assert "your own access" in forms.errors_in(removed)
    assert "already a member" in forms.errors_in(invite(market.a, own.user.email.upper()))
    assert "valid choice" in forms.errors_in(invite(market.a, "x@test.example", "operator"))
    assert Membership.objects.get(pk=own.pk).is_administrator


def test_a_password_link_goes_only_to_its_owner(market, mailoutbox, settings):
    invite(market.a, market.b.user.email)
    courier.deliver_due()
    assert "Sign in as usual" in mailoutbox[0].body
    assert "/accounts/" not in mailoutbox[0].body

    settings.PLATFORM_SENDS_MAIL = False
    page = text_of(market.a.administration.get(invite(market.a, "new@test.example").url))
    assert "its operator is asked" in page
    assert "/reset/key/" not in page
    alert = Alert.objects.get(participant=None)
    assert "/reset/key/" in text_of(market.operator.post(f"{alert.path}password-link/"))


def test_a_token_is_issued_and_revoked(market):
    admin, company = market.a.administration, market.a.participant
    shown = text_of(forms.submit(admin, f"/participants/{company.pk}/tokens/new/", name="ETRM"))
    system = Client(headers={"Authorization": "Bearer " + re.search(r"gcp_[\w-]+", shown)[0]})
    assert system.get("/api/v1/mailbox/").status_code == 200
    assert forms.submit(admin, "/company/tokens/").url == "/company/tokens/"
    assert system.get("/api/v1/mailbox/").status_code == 401
    assert actions_of(market.a) == ["Issued a token", "Revoked a token"]


def test_contacts_need_a_number_that_can_be_called_from_abroad(market):
    def save(**typed):
        return forms.submit(market.a.administration, "/company/contacts/", **typed)

    for wrong in ("020 555 0100", "+31", "ask Jan", "+31 20 555 0100 or 0101"):
        assert "country code" in forms.errors_in(save(telephone=wrong))
    assert "no 24-hour telephone" in market.a.page("/company/")
    save(telephone="+44 (0)20 7946-0000", endpoint="https://slipped-in.example/", name="Other")
    assert 'href="tel:+442079460000"' in market.a.page("/company/")
    market.a.participant.refresh_from_db()
    assert (market.a.participant.endpoint, market.a.participant.name) == ("", "Shipper A")
    assert actions_of(market.a) == ["Changed contacts"]


def test_the_operators_contact_is_on_every_page(market, client):
    assert "Add your contact details" in text_of(market.operator.get("/home/"))
    typed = {"name": "Hub Ltd", "email": "desk@hub.example", "telephone": "+32 2 555 0100"}
    forms.submit(market.operator, "/operator/contact/", **typed)
    for visitor, path in (
        (client, "/"),
        (client, "/accounts/login/"),
        (client, "/api/docs/"),
        (client, "/nowhere/"),
        (market.a.web, "/home/"),
        (market.a.web, "/audit/"),
    ):
        page = text_of(visitor.get(path))
        assert all(value in page for value in typed.values()), path
    assert AuditEntry.objects.filter(detail__contains="desk@hub.example").exists()
