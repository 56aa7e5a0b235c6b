import hashlib
import re
from dataclasses import replace

from django.core.files.uploadedfile import SimpleUploadedFile

import edigas
from curtailment.models import Curtailment, Notice
from exchange.delivering import courier
from exchange.models import Alert, Message, Transmission
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
from tests.support.market import holding, load_holdings


def unreadable(of, payload):
    blank = dict.fromkeys(["identification", "version", "code", "created_at"])
    return replace(
        make.acknowledgement(of, reason="40G", text="Cannot parse"),
        code="AMU",
        payload_name=payload,
        **{f"received_{name}": value for name, value in blank.items()},
    )


def named_by(answer):
    return (
        answer.received_identification,
        answer.received_version,
        answer.received_code,
        answer.received_created_at,
        answer.payload_name,
    )


def test_bytes_with_no_identification_are_answered_by_their_name(market):
    digest = hashlib.sha256(b"\x00\xff").hexdigest()
    assert market.tso.post(b"\x00\xff").document.payload_name == f"sha256:{digest}"
    forms.submit(market.tso.web, "/messages/upload/", file=SimpleUploadedFile("cut.xml", b"<"))
    assert (
        edigas.read(Message.objects.filter(way="answer").latest("id").xml).payload_name == "cut.xml"
    )

    content = edigas.write(make.request())
    answer = market.tso.post(content.replace(b">1000<", b">1,000<")).document
    assert (answer.code, *named_by(answer)) == ("AMU", "BB", 1, "ANU", make.now(), None)
    answer = market.tso.post(content.replace(b"<identification>BB", b"<identification>")).document
    assert (answer.received_identification, answer.payload_name[:7]) == (None, "sha256:")


def test_the_tso_gets_an_answer_to_its_own_document_and_version(market, clock):
    load_holdings(holding(A, "A1", 600))
    versions = []
    for version in (4, 7):
        clock.move(minutes=1)
        versions.append(
            make.curtailment(make.curtailed({"A1": version}), name="X", version=version)
        )
        market.send(versions[-1], make.curtailment(make.curtailed({"A1": 9}), to=A))
    first, _, second, _ = market.a.mail("12G")
    assert (first.version, second.version) == (1, 2)
    market.send(make.acknowledgement(first))
    notice = Notice.objects.get(recipient__eic=A, message__version=2)
    market.a.web.post(f"{notice.get_absolute_url()}acknowledge/")
    assert list(map(named_by, market.tso.mail("294"))) == [
        ("X", each.version, "12G", each.created_at, None) for each in versions
    ]
    on_screen = edigas.read(notice.message.acknowledgements.get().xml)
    assert named_by(on_screen) == (second.identification, 2, "12G", second.created_at, None)


def test_an_answer_to_a_relay_goes_on_as_its_bytes_only_if_they_are_valid(market):
    market.send(make.curtailment(make.curtailed({"A1": 1}), to=A))
    answer = make.acknowledgement(market.a.mail("12G")[0])
    text = edigas.write(answer).decode() + "<!-- as sent -->"
    for content, passed_on in (
        (text.encode(), text.encode()),
        (text.replace("UTF-8", "UTF-16").encode("utf-16"), edigas.write(answer)),
        (re.sub("(?<=<creationDateTime>)", " ", text).encode(), edigas.write(answer)),
    ):
        market.a.send(content)
        assert Message.objects.mailbox_of(market.tso.participant).latest("id").xml == passed_on
        assert Message.objects.filter(way="in").latest("id").xml == content


def test_an_acceptance_with_a_remark_acknowledges_and_shows_it(market):
    market.send(make.curtailment(make.curtailed({"A1": 1}), to=A))
    (notice,), curtailment = market.a.mail("12G"), Curtailment.objects.get()
    for reason, text, remark in (
        ("01G", None, ""),
        ("92G", "A9 is closed", "92G A9 is closed"),
        ("95G", None, "95G Accepted, except for hours that are past"),
    ):
        market.send(make.acknowledgement(notice, reason=reason, text=text))
        (row,) = market.tso.get(f"curtailments/{curtailment.pk}/notices/")
        assert (row["state"], row["remark"], row["refusal"]) == ("acknowledged", remark, "")
    assert remark in market.tso.page(curtailment.get_absolute_url())
    assert not Alert.objects.exists()
    passed_on = Message.objects.mailbox_of(market.tso.participant).latest("id")
    assert "hours that are past (95G)" in market.tso.page(passed_on.get_absolute_url())


def test_an_amu_is_matched_by_any_name_that_its_payload_had(market):
    for name in ("cut 1/2", "cut 1/3"):
        market.send(make.curtailment(make.curtailed({"A1": 1}), to=A, name=name))
    notice, sent = market.a.mail("12G")[0], Message.objects.filter(way="out").earliest("id")
    names = [
        "12G-cut_1_2-1.xml",
        r"C:\inbox\12G-cut_1_2-1.xml",
        str(sent.pk),
        f"/api/v1/mailbox/{sent.pk}/document/",
        hashlib.sha256(sent.xml).hexdigest(),
        "cut 1/2",
    ]
    market.send(*(unreadable(notice, name) for name in names))
    assert sent.acknowledgements.count() == len(names)
    assert [each.state for each in Notice.objects.order_by("id")] == ["refused", "queued"]
    assert {named_by(each) for each in market.tso.mail("AMU")} == {
        ("cut 1/2", 1, "12G", notice.created_at, None)
    }


def test_an_amu_is_matched_by_the_as4_message_that_carried_its_payload(market, partner):
    market.send(make.curtailment(make.curtailed({"A1": 1}), to=A))
    courier.deliver_due()
    market.send(unreadable(market.a.mail("12G")[0], Transmission.objects.get().ebms_id))
    assert Notice.objects.get().state == "refused"


def test_an_amu_that_matches_nothing_of_its_senders_is_archived_and_raised_once(market):
    market.send(make.curtailment(make.curtailed({"A1": 1}), to=A))
    (notice,), sent = market.a.mail("12G"), Message.objects.get(way="out")
    lost = unreadable(notice, "payload-17.bin")
    market.send(
        lost,
        lost,
        replace(unreadable(notice, sent.file_name), issuer=market.b.participant.identifier),
    )
    alert, _ = Alert.objects.order_by("id")
    assert (alert.participant, alert.subject) == (None, 'Shipper A could not read "payload-17.bin"')
    assert b"Cannot parse" in market.operator.get(alert.path).content
    assert (Notice.objects.get().state, market.tso.mail("AMU")) == ("queued", [])
    assert market.post(replace(lost, code="294")).status == 422
