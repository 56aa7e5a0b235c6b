"""Edig@s 5.1 at intake and in the outbox, on each channel."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import edigas
from exchange.delivering import courier
from exchange.models import Alert, Message
from registry.models import AuditEntry, Participant
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import forms
from tests.support import samples_5_1 as old
from tests.support.codes import TSO, A, B
from tests.support.market import load, load_worked_example, text_of
from tests.support.responder import Reply, Responder


def last_to(party):
    return Message.objects.mailbox_of(party.participant).latest("id")


@pytest.mark.parametrize("chosen", ["6.1", "5.1"])
@pytest.mark.parametrize("asked", ["6.1", "5.1"])
def test_the_answer_is_in_the_version_of_the_question(market, chosen, asked):
    market.tso.change(edigas_version=chosen)
    content = edigas.write(edigas.read(old.LIMITS.encode()), asked)
    cases = {
        content: (200, "01G"),
        content.replace(A.encode(), b"98XNOBODY"): (422, "41G"),
        content.replace(b">EUR<", b">XYZ<"): (400, "40G"),
        content[:-30]: (400, "40G"),
        content.decode().encode("utf-16")[:-30]: (400, "40G"),
    }
    for sent, (status, reason) in cases.items():
        answer = market.tso.post(sent)
        assert (answer.status, answer.codes) == (status, [reason])
        assert answer.document.edigas_version == asked
        assert answer.document.code == ("AMU" if (status, asked) == (400, "6.1") else "294")
        archived = Message.objects.filter(way="in").latest("id")
        assert archived.xml == sent
        assert archived.acknowledgements.get().document_code == answer.document.code
    assert market.tso.post(b"{}").document.edigas_version == chosen


def test_a_5_1_answer_names_an_unreadable_upload_in_its_text(market):
    market.a.change(edigas_version="5.1")
    forms.submit(market.a.web, "/messages/upload/", file=SimpleUploadedFile("bid 7.xml", b"?"))
    answer = edigas.read(Message.objects.get(way="answer").xml)
    assert (answer.is_positive, answer.payload_name) == (False, None)
    assert answer.explanation.endswith("Payload: bid 7.xml")


def test_a_document_has_one_series_across_both_versions(market):
    first = edigas.read(old.LIMITS.encode())
    accepted = market.tso.send(old.LIMITS.encode())
    repeat = market.tso.send(first)
    assert (repeat.document, repeat.document.edigas_version) == (accepted.document, "6.1")
    assert market.tso.send(old.LIMITS.encode()).content == accepted.content
    assert market.tso.send(edigas.write(replace(first, version=2))).codes == ["01G"]
    late = market.tso.post(old.LIMITS.encode())
    assert (late.codes, late.text[:20]) == (["50G"], "50G Line 4: version:")


@pytest.mark.parametrize("chosen", ["6.1", "5.1"])
def test_a_relay_is_converted_for_its_recipient_and_both_are_archived(market, chosen):
    load_worked_example()
    market.a.change(edigas_version=chosen)
    market.tso.send(old.CURTAILMENT.encode())
    received, sent = Message.objects.get(way="in"), last_to(market.a)
    assert received.xml == old.CURTAILMENT.encode()
    assert (sent.xml == received.xml) == (chosen == "5.1")
    told = edigas.read(sent.xml)
    assert (told, told.edigas_version) == (edigas.read(received.xml), chosen)
    assert "Line 12: ContractReference" in market.tso.page(received.get_absolute_url())
    page = market.a.page(sent.get_absolute_url())
    assert f"Shipper ({'ZSH' if chosen == '5.1' else 'ZUV'})" in page
    assert ("ContractReference: Only Edig@s 5.1 has this" in page) == (chosen == "6.1")

    market.a.send(old.ACKNOWLEDGEMENT.replace("01G", "79G").encode())
    sent.refresh_from_db()
    assert (sent.state, sent.remark) == ("rejected", "79G")
    passed_on = last_to(market.tso)
    assert edigas.read(passed_on.xml).explanation == "68G"
    assert "79G" in market.tso.page(passed_on.get_absolute_url())


def test_a_relay_in_another_release_is_written_as_the_schema_has_it(market):
    market.a.change(edigas_version="5.1")
    market.tso.send(old.CURTAILMENT.replace(":5:1:5", ":5:1:2").encode())
    assert b"capacitydocument:5:1:5" in last_to(market.a).xml


def test_an_amu_reaches_a_5_1_tso_as_a_294(market):
    market.tso.change(edigas_version="5.1")
    curtailment = make.curtailment(make.curtailed({"A1": 5}), to=A)
    market.send(curtailment)
    market.send(replace(make.acknowledgement(curtailment, reason="40G"), code="AMU"))
    passed_on = last_to(market.tso)
    assert (passed_on.document_code, edigas.read(passed_on.xml).is_positive) == ("294", False)
    assert "no AMU" in passed_on.omissions


def test_a_notice_in_5_1_is_acknowledged_on_screen(market):
    for party in (market.tso, market.a):
        party.change(edigas_version="5.1")
    market.tso.send(old.CURTAILMENT.encode())
    (notice,) = market.a.get("notices/")
    market.a.web.post(f"/curtailments/notices/{notice['id']}/acknowledge/")
    (answer,) = market.tso.mail("294")
    assert (answer.edigas_version, answer.is_positive) == ("5.1", True)
    assert (answer.received_identification, answer.received_code) == ("OLD-12G", "12G")


def test_a_5_1_system_can_say_what_it_could_not_read(market):
    market.tso.send(old.CURTAILMENT.encode())
    lines = [each for each in old.ACKNOWLEDGEMENT.splitlines() if "receiving_" not in each]
    nameless = "\n".join(lines).replace("01G", "40G")
    market.a.send(nameless.encode())
    assert Alert.objects.get(participant=None).subject == "Shipper A could not read a document"
    sent = last_to(market.a)
    name = f"<receiving_Document.payloadName>{sent.file_name}</receiving_Document.payloadName>"
    market.a.send(nameless.replace("<Reason>", f"{name}<Reason>").encode())
    sent.refresh_from_db()
    assert sent.state == "rejected"


def test_a_figure_too_long_for_5_1_goes_out_whole_in_6_1(market):
    market.a.change(edigas_version="5.1")
    curtailment = make.curtailment(make.curtailed({"A1": "123456.123456789012"}), to=A)
    market.send(curtailment)
    sent = last_to(market.a)
    assert sent.xml == edigas.write(curtailment)
    page = market.a.page(sent.get_absolute_url())
    assert "It goes out in Edig@s 6.1" in page
    assert "more than 17 digits" in page


def test_a_push_in_5_1_is_acknowledged_in_its_reply(market):
    server = Responder(lambda _: Reply(old.ACKNOWLEDGEMENT.encode()))
    try:
        market.a.change(endpoint=server.url("a"), edigas_version="5.1")
        market.send(edigas.read(old.CURTAILMENT.encode()))
        courier.deliver_due()
        assert edigas.read(server.arrivals["a"][0].body).edigas_version == "5.1"
    finally:
        server.close()
    assert last_to(market.a).state == "acknowledged"


def test_as4_carries_5_1_both_ways(market, partner):
    market.a.change(edigas_version="5.1")
    market.send(make.request(price_unit=None, currency=None))
    partner.send(old.BID.encode())
    partner.send(old.BID.replace("62G", "?").encode())
    market.send(edigas.read(old.CURTAILMENT.encode()))
    courier.deliver_due()
    arrived = [
        (each.payload.document_type, document.edigas_version, getattr(document, "is_positive", 0))
        for each, document in zip(partner.inbox.values(), partner.documents, strict=True)
    ]
    assert sorted(arrived) == [
        ("12G", "5.1", False),
        ("294", "5.1", False),
        ("294", "5.1", True),
        ("AOE", "6.1", False),
    ]


def names_in_an_auction(market, clock, meanwhile=lambda: None):
    market.send(make.request(), make.bid(A, 5, 1))
    meanwhile()
    clock.run(hours=3)
    return [market.a.mail(code)[0].identification for code in ("AOE", "ANA", "ANB")]


@pytest.mark.parametrize(
    ("version", "wish", "count"),
    [("6.1", "", 1), ("6.1", "True", 3), ("5.1", "", 3), ("5.1", "False", 1)],
)
def test_a_company_chooses_its_version_and_how_results_are_named(
    market, clock, version, wish, count
):
    def choose():
        page, browser = "/company/connection/edigas/", market.a.administration
        saved = forms.submit(browser, page, edigas_version=version, distinct_identifications=wish)
        assert ("REVSPC" in text_of(browser.get(saved.url))) == (version == "5.1")

    assert len(set(names_in_an_auction(market, clock, choose))) == count
    assert market.a.mail("ANA")[0].edigas_version == version
    assert market.b.mail("ANB")[0].edigas_version == "6.1"
    assert AuditEntry.objects.filter(action="Chose an Edig@s version").count() == 1


def test_a_series_that_has_begun_keeps_its_name(market, clock):
    later = edigas.Interval(make.minute(60), make.minute(120))
    for version, invited in enumerate([(A, B), (B,), (A, B)], start=1):
        market.send(make.request(version=version, invited=invited, bidding=later))
    market.a.change(edigas_version="5.1")
    clock.run(hours=3)
    dropped, result = market.a.mail("ANB")
    assert (result.identification, result.version) == (dropped.identification, 2)


@pytest.mark.parametrize(
    ("cell", "version", "warning"),
    [
        ("6.1", "6.1", "gets another edigas version"),
        ("Edig@s 6,1", "6.1", "gets another edigas version"),
        ("5.1", "5.1", None),
        ("", "5.1", None),
        ("n/a", "5.1", "stands for no value"),
        ("4.0", "5.1", "write 6.1 or 5.1"),
    ],
)
def test_a_file_of_participants_states_the_version(market, cell, version, warning):
    market.tso.change(edigas_version="5.1")
    rows = [("eic", "name", "role", "edigas_version"), (TSO, "Grid", "TSO", cell)]
    report = load("participants", as_csv(rows))
    assert Participant.objects.get(eic=TSO).edigas_version == version
    assert [warning in each for each in report.warnings] == [True] * bool(warning)
