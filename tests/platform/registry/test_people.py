import re

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.db import IntegrityError, transaction
from django.test import Client

from edigas.faults import Refusal
from exchange.delivering import courier
from registry.models import ApiToken, AuditEntry, Participant, User
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, eic
from tests.support.market import PASSWORD, Party, load, person, text_of


def sign_in(client, email, password=PASSWORD):
    return client.post("/accounts/login/", {"login": email, "password": password})


def test_an_invited_person_chooses_a_password_once(market, mailoutbox, client):
    forms.submit(
        market.operator,
        "/people/invite/",
        email="New@Test.example",
        access="reading",
        participant=market.a.participant.pk,
    )
    courier.deliver_due()
    link = re.search(r"/accounts/\S+", mailoutbox[0].body)[0]
    page = client.get(link, follow=True)
    forms.submit(client, page, containing="password1", password1=PASSWORD, password2=PASSWORD)
    assert "Shipper A" in text_of(client.get("/home/"))
    assert client.get("/messages/upload/").status_code == 403
    assert "Bad Token" in text_of(Client().get(link, follow=True))


def test_a_forgotten_password_is_reset_by_email(market, mailoutbox, client):
    forms.submit(client, "/accounts/password/reset/", email=market.a.user.email)
    courier.deliver_due()
    assert "/accounts/password/reset/key/" in mailoutbox[0].body


def test_an_operators_password_link_is_no_invitation(market, mailoutbox):
    market.operator.post(f"/people/{market.a.user.pk}/password-link/")
    courier.deliver_due()
    assert mailoutbox[0].subject == "[Gas capacity] Choose a new password"


def test_a_company_does_not_lose_its_administrator_in_silence(market):
    web, company, admin = market.operator, market.a.participant, market.a.administrator

    def invite(user, access):
        typed = {"email": user.email, "access": access, "participant": company.pk}
        return forms.submit(web, "/people/invite/", **typed)

    assert "the only administrator of Shipper A" in forms.errors_in(invite(admin, "acting"))
    assert admin.memberships.get().is_administrator
    invite(market.a.user, "administrator")
    said = text_of(web.get(invite(admin, "reading").url))
    assert "Their access was Administrator, and is now Read-only member" in said
    ended = web.post(f"/memberships/{market.a.user.memberships.get().pk}/end/", follow=True)
    assert "Shipper A has no administrator now" in text_of(ended)


def test_sign_in_attempts_are_limited(market, client):
    email = market.a.user.email
    for _ in range(6):
        sign_in(client, email, "wrong")
    assert "Too many" in text_of(sign_in(client, email))


def test_an_operator_can_require_a_second_factor(market, client):
    email = market.a.user.email
    forms.submit(market.operator, "/security/", requires_totp="on")
    sign_in(client, email)
    confirm = client.get("/home/", follow=True)
    page = client.get(forms.submit(client, confirm, password=PASSWORD).url)
    assert page.request["PATH_INFO"] == "/accounts/2fa/totp/activate/"
    secret = client.session[totp.SECRET_SESSION_KEY]
    code = totp.format_hotp_value(
        totp.hotp_value(secret, next(totp.yield_hotp_counters_from_time()))
    )
    forms.submit(client, page, code=code)
    assert client.get("/home/").status_code == 200
    assert sign_in(Client(), email).url == "/accounts/2fa/authenticate/"


def test_suspension_and_revocation_act_at_once(market):
    assert market.a.get("mailbox/") == market.b.get("mailbox/") == []
    assert "Shipper A" in market.a.page("/home/")
    market.operator.post(f"/participants/{market.a.participant.pk}/suspend/")
    market.operator.post(
        f"/tokens/{ApiToken.objects.get(participant=market.b.participant).pk}/revoke/"
    )
    assert market.a.api.get("/api/v1/mailbox/").status_code == 401
    assert market.b.api.get("/api/v1/mailbox/").status_code == 401
    assert market.a.web.get("/mailbox/").status_code == 403
    assert "Suspended a participant" in text_of(market.operator.get("/audit/?action=suspend"))


def test_a_person_acts_for_one_participant_at_a_time(market):
    person(market.tso.user.email, market.adjacent.participant)
    market.tso.user.refresh_from_db()
    web = market.tso.web
    market.send(make.request(publish_at=make.minute(30)))
    opened = web.get("/auctions/settings/")
    assert "BB" in text_of(web.get("/"))
    web.post("/act-as/", {"capacity": ADJACENT})
    assert "BB" not in text_of(web.get("/"))
    assert forms.submit(web, opened).status_code == 403


def test_an_operator_cannot_lock_themselves_out(market):
    page = f"/people/{market.operator_user.pk}/"
    assert "lock yourself out" in forms.errors_in(market.operator.post(page, {"is_active": "on"}))
    assert User.objects.get(pk=market.operator_user.pk).is_operator


def test_the_rate_limit_says_when_to_come_back(market, settings, clock):
    settings.PLATFORM_API_RATE = 2
    *_, response = [market.a.api.get("/api/v1/mailbox/") for _ in range(3)]
    assert (response.status_code, response["Retry-After"]) == (429, "60")
    assert market.b.get("mailbox/") == []
    clock.move(seconds=60)
    assert market.a.get("mailbox/") == []


@pytest.mark.parametrize(
    "change", [lambda rows: rows.update(action="x"), lambda rows: rows.delete()]
)
def test_the_database_refuses_to_rewrite_the_audit_trail(market, change):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        change(AuditEntry.objects.all())


def test_an_unused_participant_can_be_corrected(market):
    def edit(participant, **typed):
        return forms.submit(market.operator, f"/participants/{participant.pk}/edit/", **typed)

    blank = forms.submit(market.operator, "/participants/new/", eic="99XALDER-------E", name="X")
    assert "required" in forms.errors_in(blank)
    for asked, code, role in (
        ("shipper", "99XALDER-------E", "ZUV"),
        ("tso", eic("NEW"), "ZSO"),
    ):
        forms.submit(market.operator, f"/participants/new/?role={asked}", eic=code, name="New")
        assert Participant.objects.get(eic=code).role == role

    mistaken = Party(code)
    assert mistaken.post(make.bid(code, 1, 1)).status == 422
    mistaken.page("/home/")
    assert "check character" in forms.errors_in(edit(mistaken.participant, eic="99XRIGHT-------0"))
    assert "already exists" in forms.errors_in(edit(mistaken.participant, eic=ADJACENT))
    edit(mistaken.participant, role="ZUV", eic=eic("RIGHT"))
    mistaken.participant.refresh_from_db()
    assert (mistaken.participant.eic, mistaken.participant.is_tso) == (eic("RIGHT"), False)
    assert f"{code} (TSO) to {eic('RIGHT')} (Shipper)" in text_of(market.operator.get("/audit/"))

    market.send(make.request())
    for used, other_role in ((mistaken.participant, "ZSO"), (market.adjacent.participant, "ZUV")):
        assert edit(used, role=other_role, name="Renamed").status_code == 302
        assert Participant.objects.get(pk=used.pk, name="Renamed").role == used.role
    with pytest.raises(Refusal, match="is in use as a TSO"):
        load("participants", f"eic,name,role\n{ADJACENT},Neighbour,shipper\n".encode())
