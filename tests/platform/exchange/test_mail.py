"""Against a real SMTP server."""

import asyncio
import email
import threading
import time

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.db import transaction
from django.test import override_settings

import edigas
from exchange.delivering import courier
from exchange.jobs import waking
from exchange.models import Alert, Attempt, Delivery, Letter, Message
from exchange.outbound import deliveries
from registry import mail
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
from tests.support.market import text_of
from tests.support.servers import free_port

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")


class MailServer:
    def __init__(self):
        self.received, self.replies = [], {}
        self.at_once = self.most_at_once = 0
        self.meanwhile = lambda: None
        self.password, self.hangs_up = "right", False

    def authenticate(self, server, session, envelope, mechanism, data):
        if self.hangs_up:
            server.transport.write(b"535 Bad user name or password\r\n")
            server.transport.close()
        return AuthResult(success=data.password == self.password.encode(), handled=self.hangs_up)

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.replies.pop("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.replies.pop("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content))
        self.at_once += 1
        self.most_at_once = max(self.most_at_once, self.at_once)
        await asyncio.to_thread(self.meanwhile)
        self.at_once -= 1
        return self.replies.pop("DATA", "250 OK")

    async def handle_QUIT(self, server, session, envelope):
        return self.replies.pop("QUIT", "221 Bye")


@pytest.fixture
def smtp(market, settings):
    server = MailServer()
    controller = Controller(
        server,
        hostname="127.0.0.1",
        port=free_port(),
        ready_timeout=30,
        authenticator=server.authenticate,
        auth_require_tls=False,
    )
    controller.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", controller.port
    market.a.change(email="a@test.example")
    yield server
    controller.stop()


def curtail(market, **options):
    market.send(make.curtailment(make.curtailed(firm=5), to=A, **options))
    return Delivery.objects.latest("id")


def write(count=1, **options):
    mails = [mail.Mail(to=f"{n}@test.example", subject="Hi", body="Text") for n in range(count)]
    mail.queue(*mails, now=make.now(), **options)


def test_a_retry_is_the_same_mail_with_the_exact_bytes(market, smtp, clock):
    smtp.replies.update(DATA="451 Later")
    curtail(market)
    for _ in range(2):
        courier.deliver_due()
        clock.move(seconds=3)
        smtp.replies.update(QUIT="421 Closing")
    write()
    courier.deliver_due()
    first, again, other = smtp.received
    assert (first["Message-ID"], first["Date"]) == (again["Message-ID"], again["Date"])
    assert other["Message-ID"] != first["Message-ID"]
    assert again.get_payload(1).get_payload(decode=True) == Message.objects.get(way="out").xml
    assert set(Delivery.objects.values_list("state", flat=True)) == {"delivered"}
    assert not Alert.objects.exists()


def test_a_company_on_5_1_is_mailed_its_notice_in_that_version(market, smtp):
    market.a.change(edigas_version="5.1")
    curtail(market)
    courier.deliver_due()
    (arrived,) = smtp.received
    attached = edigas.read(arrived.get_payload(1).get_payload(decode=True))
    assert (attached.edigas_version, attached.code) == ("5.1", "12G")


def test_a_slow_server_gets_each_version_once(market, smtp, clock, settings):
    assert settings.EMAIL_TIMEOUT >= 600  # RFC 5321, 4.5.3.2.6

    def outlast_the_lease():
        clock.move(minutes=9)
        time.sleep(0.5)

    smtp.meanwhile = outlast_the_lease
    curtail(market, name="CUT")
    curtail(market, name="CUT", version=2)
    courier.deliver_due()
    assert [each["Subject"].split()[-1] for each in smtp.received] == ["1", "2"]
    assert Attempt.objects.count() == 2


def test_a_process_that_is_told_to_stop_does_not_wait_for_a_slow_server(
    market, smtp, settings, monkeypatch
):
    stop, answer = threading.Event(), threading.Event()
    monkeypatch.setattr(waking, "shutting_down", stop)
    settings.PLATFORM_SEND_TIMEOUT = 0
    smtp.meanwhile = lambda: (stop.set(), answer.wait(30))
    write()
    courier.deliver_due()
    answer.set()
    assert Delivery.objects.get().state == "pending"


def test_a_5xx_is_final_only_if_it_blames_the_message(market, smtp):
    assert market.tso.token  # Made outside what is rolled back.
    for command, reply, state, raised in (
        ("DATA", "554 Spam", "failed", "Not delivered to Shipper A"),
        ("RCPT", "550 No such user", "failed", "Not delivered to Shipper A"),
        ("MAIL", "552 Too large", "failed", "Not delivered to Shipper A"),
        ("MAIL", "553 Not your address", "pending", "E-mail is held up"),
        ("RCPT", "530 Log in first", "pending", "E-mail is held up"),
        ("RCPT", "450 Greylisted", "pending", None),
    ):
        with transaction.atomic():
            smtp.replies[command] = reply
            delivery = curtail(market)
            courier.deliver_due()
            delivery.refresh_from_db()
            assert (delivery.state, reply in delivery.last_error) == (state, True)
            alerts = Alert.objects.filter(participant=None)
            assert [each.subject.split(":")[0] for each in alerts] == ([raised] if raised else [])
            transaction.set_rollback(True)


@pytest.mark.parametrize("password", ["right", "größer"])
def test_a_wrong_login_is_raised_once_and_loses_nothing(market, smtp, settings, clock, password):
    smtp.password = password
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "platform", f"not {password}"
    write(2)
    courier.deliver_due()
    assert text_of(market.operator.get("/home/")).count("refused the platform&#x27;s login") == 1
    settings.EMAIL_HOST_PASSWORD = password
    clock.move(seconds=3)
    courier.deliver_due()
    assert [each.get_payload().strip() for each in smtp.received] == ["Text"] * 2
    assert set(Letter.objects.values_list("body", flat=True)) == {""}


def test_a_wrong_set_up_is_raised_at_once_and_retried(smtp):
    smtp.hangs_up = True
    for wrong, said in (
        ({"EMAIL_HOST_USER": "platform", "EMAIL_HOST_PASSWORD": "wrong"}, "platform's login"),
        ({"EMAIL_USE_SSL": True}, "SSLError"),
        ({"EMAIL_USE_TLS": True}, "STARTTLS"),
        ({"DEFAULT_FROM_EMAIL": "Gas, Inc <gas@test.example>"}, "PLATFORM_FROM_EMAIL"),
    ):
        with transaction.atomic(), override_settings(**wrong):
            write()
            courier.deliver_due()
            assert Delivery.objects.get().state == "pending"
            assert said in Alert.objects.get(subject="E-mail is held up").body
            transaction.set_rollback(True)


def test_a_refused_letter_is_raised_on_screen_only(market, smtp):
    smtp.replies["RCPT"] = "550 No such user"
    assert market.operator_user
    write()
    courier.deliver_due()
    assert "Not delivered to 0@test.example: Hi" in text_of(market.operator.get("/home/"))
    assert smtp.received == []


def test_a_bounced_invitation_is_shown_to_its_sender_and_can_be_cleared(market, smtp):
    admin, operator = market.a.administration, market.operator
    smtp.replies["RCPT"] = "550 No such user"
    forms.submit(admin, "/company/people/invite/", email="tpyo@test.example")
    courier.deliver_due()
    warning = "Your invitation did not reach tpyo@test.example"
    assert warning not in market.b.page("/home/")
    operator.post(f"/deliveries/{deliveries.failed().get().pk}/clear/")
    assert "tpyo" not in text_of(operator.get("/home/")) + text_of(operator.get("/deliveries/"))
    assert Letter.objects.get().body == ""
    assert warning in text_of(admin.get("/home/"))
    assert "Invitation bounced" in text_of(admin.get("/company/people/"))
    invited = market.a.participant.memberships.get(user__email="tpyo@test.example")
    for way_out in ("invite", "remove"):
        with transaction.atomic():
            assert admin.post(f"/company/people/{invited.pk}/{way_out}/").status_code == 302
            assert "bounced" not in text_of(admin.get("/company/people/"))
            assert warning not in text_of(admin.get("/home/"))
            transaction.set_rollback(True)


def test_workers_share_a_few_connections_and_keep_one_for_a_curtailment(market, smtp, clock):
    write(12)
    assert len(deliveries.claim(limit=100, now=make.now())) == 3
    assert deliveries.claim(limit=100, now=make.now()) == []
    urgent = curtail(market)
    assert deliveries.claim(limit=100, now=make.now()) == [urgent]
    clock.move(seconds=21)
    smtp.meanwhile = lambda: time.sleep(0.05)
    courier.deliver_due()
    assert len(smtp.received) == 13
    assert smtp.most_at_once <= 4


def test_with_mail_down_a_password_reset_tells_nothing_and_goes_out_later(
    market, smtp, settings, client, clock
):
    port, settings.EMAIL_PORT = settings.EMAIL_PORT, free_port()
    known, unknown = (
        forms.submit(client, "/accounts/password/reset/", email=address)
        for address in (market.a.user.email, "nobody@test.example")
    )
    assert (known.status_code, known.url) == (unknown.status_code, unknown.url)
    courier.deliver_due()
    assert "reset/key" not in text_of(market.operator.get("/deliveries/"))
    settings.EMAIL_PORT = port
    clock.move(seconds=3)
    courier.deliver_due()
    (arrived,) = smtp.received
    assert b"/accounts/password/reset/key/" in arrived.get_payload(decode=True)
