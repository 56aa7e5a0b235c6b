import io
import re
import stat
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

import ebms
from exchange.as4 import certificates
from exchange.delivering import courier
from exchange.models import Agreement, Alert
from registry.models import AuditEntry
from tests.support import as4, forms
from tests.support import documents as make
from tests.support.codes import PLATFORM, A, B
from tests.support.market import text_of
from tests.support.responder import Reply


def run(*arguments):
    printed = io.StringIO()
    call_command(*map(str, arguments), stdout=printed)
    return printed.getvalue()


def pem_file(folder, name):
    (folder / name).write_text(certificates.as_pem(as4.key_pair(name).certificate))
    return folder / name


@pytest.mark.slow
def test_from_a_test_key_to_a_ping_by_command(stranger, settings, tmp_path):
    made = certificates.read(run("make_as4_key").encode())
    (file,) = set(Path(settings.PLATFORM_AS4_KEYS).iterdir()) - {tmp_path / "keys/platform.pem"}
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    (tmp_path / "keys/notes.txt").write_text("No key")
    theirs = pem_file(tmp_path, "partner")
    add = "add_agreement", A, "--endpoint", stranger.endpoint, "--certificate"
    reference = "http://entsog.eu/communication/agreements/{}/{}/1".format(*sorted([A, PLATFORM]))
    assert run(*add, theirs) == f"{reference}\n"
    sheet = run("agreement", "sheet", reference)
    assert certificates.read(sheet.encode()) == made
    assert all(each in sheet for each in (reference, "http://127.0.0.1:8000/as4/", PLATFORM))
    assert certificates.read(run("agreement", "sheet").encode()) == made

    with pytest.raises(CommandError, match=r"EBMS:0101.*has the platform's certificate"):
        run("agreement", "ping", reference)
    stranger.keys = replace(stranger.keys, partner_signing=made, partner_encryption=made)
    assert "verified receipt" in run("agreement", "ping", reference)

    for scheme, advice in (("http", "both firewalls"), ("https", "PLATFORM_PUSH_CA_FILE")):
        stranger.answers = [lambda message: None]
        run("agreement", "change", reference, "--endpoint", scheme + stranger.endpoint[4:])
        with pytest.raises(CommandError, match=advice):
            run("agreement", "ping", reference)

    route = "--route", "out", "AOE", "A09", "ZUJ", "ZUV"
    run("agreement", "change", reference, "--sends-for", B, *route)
    second = run(*add, theirs, "--encryption-certificate", pem_file(tmp_path, "other")).strip()
    inherited = run("agreement", "sheet", second)
    assert second.endswith("/2")
    assert all(
        each in inherited for each in (f"{A}, {B}", "service A09", "for encryption: CN=other")
    )
    run("agreement", "retire", reference)
    assert re.findall(r"retired|in_use", run("agreement", "list")) == ["retired", "in_use"]

    expired = ebms.KeyPair.self_signed("old", now=make.now() - timedelta(9), days=1)
    (tmp_path / "expired").write_bytes(expired.to_pem())
    for arguments, problem in (
        ([tmp_path / "expired"], "has expired"),
        ([tmp_path / "keys/notes.txt"], "no readable X.509"),
        ([tmp_path / "keys/platform.pem"], "platform's own certificate"),
        ([theirs, "--endpoint", "http://partner.example/as4"], "must use HTTPS"),
        ([theirs, "--reference", second], "is taken"),
        ([theirs, "--key", "notes.txt"], "no private key"),
        ([theirs, "--route", "up", "AOE", "A", "B", "C"], "in or out"),
        ([theirs, *route, *route], "Give it one"),
    ):
        with pytest.raises(CommandError, match=problem):
            run(*add, *arguments)
    settings.PLATFORM_AS4_KEYS = ""
    with pytest.raises(CommandError, match="AS4 is off"):
        run(*add, theirs)
    assert Agreement.objects.count() == 2


@pytest.mark.slow
def test_a_rollover_on_screen_keeps_both_agreements_alive(market, partner):
    operator, old, old_keys = market.operator, partner.agreement, partner.keys
    with_its_key = as4.key_pair("other").to_pem()
    added = forms.submit(
        operator,
        "/agreements/add/",
        participant=market.a.participant.pk,
        endpoint=partner.endpoint,
        certificate=SimpleUploadedFile("new.pem", with_its_key),
    )
    new = Agreement.objects.get(state="standby")

    def ping():
        return text_of(operator.post(f"{added.url}ping/", follow=True))

    def curtail():
        market.send(make.curtailment(make.curtailed(firm=5), to=A))
        courier.deliver_due()
        return list(partner.inbox.values())[-1].header.agreement

    assert "holds the private key of its certificate" in ping()
    assert curtail() == old.reference
    partner.keys, partner.reference = as4.keys("other", "platform"), new.reference
    partner.answers = [lambda message: Reply(b"<html>", 404)]
    assert "is the partner&#x27;s AS4 endpoint" in ping()
    assert "succeeded" in ping()
    partner.send(None)
    operator.post(f"{added.url}use/")
    assert curtail() == new.reference

    partner.keys, partner.reference = old_keys, old.reference
    partner.send(None)
    operator.post(f"{old.get_absolute_url()}retire/")
    with pytest.raises(ebms.Rejection, match="EBMS:0010"):
        partner.send(None)

    row = {"document_code": "12G", "way": "out", "service": "A09", "sender_role": "ZSO"}
    typed = {f"form__0__{name}": value for name, value in row.items()}
    assert "required" in forms.errors_in(forms.submit(operator, f"{added.url}edit/", **typed))
    forms.submit(operator, f"{added.url}edit/", form__0__receiver_role="ZUV", **typed)
    assert "service A09, from role ZSO to ZUV" in market.a.page(added.url)
    forms.submit(operator, f"{added.url}edit/", form__0__DELETE="on")
    assert not new.routes.exists()

    pages = "/agreements/", "/agreements/sheet/", added.url, f"{added.url}sheet/"
    shown = [text_of(operator.get(each)) for each in pages]
    stored = [*Agreement.objects.values(), *AuditEntry.objects.values()]
    assert "PRIVATE" not in str([shown, stored])
    assert AuditEntry.objects.filter(action__contains="AS4").count() == 9


def test_a_certificate_that_runs_out_is_announced_and_a_standby_steps_in(
    market, stranger, clock, client, settings
):
    lasting = stranger.keys
    short = ebms.KeyPair.self_signed("short-lived", now=make.now(), days=40)
    stranger.keys = replace(lasting, signing=short, decryption=short)
    stranger.agree(market.a)
    late = stranger.pack(None)
    for days, alerts in ((9, 0), (1, 1), (15, 1), (1, 2), (7, 3), (6, 4)):
        clock.run(days=days)
        assert Alert.objects.filter(participant=None).count() == alerts
    assert "CN=short-lived" in Alert.objects.filter(participant=market.a.participant).last().body
    assert "Expires soon" in text_of(market.operator.get("/agreements/"))
    settings.PLATFORM_METRICS_TOKEN = "secret"
    metrics = text_of(client.get("/metrics", headers={"Authorization": "Bearer secret"}))
    assert re.search(rf"capacity_as4_certificate_expiry_seconds{{.*{A}.*}} 86400.0", metrics)

    clock.run(days=2)
    assert " expired " in Alert.objects.latest("id").subject
    with pytest.raises(ebms.Rejection, match="EBMS:0101"):
        stranger.post(late)
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    courier.deliver_due()
    assert "certificate expired on" in Alert.objects.get(subject__endswith="held up").body
    stranger.keys = lasting
    stranger.agree(market.a)
    clock.move(seconds=3)
    courier.deliver_due()
    assert [each.code for each in stranger.documents] == ["12G"]
