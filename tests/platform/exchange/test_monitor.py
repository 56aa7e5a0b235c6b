import re
from collections import defaultdict

import lxml.html
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import edigas
from auctions.models import Auction
from exchange.models import Message
from registry.filters import ArchiveFilter
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A, B
from tests.support.market import text_of


def rows(client, url):
    page = lxml.html.fromstring(text_of(client.get(url)))
    return [" ".join(row.text_content().split()) for row in page.xpath("//main//tbody/tr")]


def test_the_refused_documents_tile_leads_to_all_that_it_counts(market):
    market.tso.post(b"rubbish")
    market.post(make.bid(A, 5, 1))
    market.send(make.request())
    home = lxml.html.fromstring(text_of(market.operator.get("/home/")))
    (link,) = home.xpath("//a[.='Refused documents']")
    assert link.xpath("../../dd")[0].text == "2"
    assert len(rows(market.operator, link.get("href"))) == 2


def test_a_participant_reads_its_messages_in_its_own_words(market):
    market.send(make.request(), make.bid(A, 5, 1), make.curtailment(make.curtailed(firm=5), to=A))
    notice = Message.objects.mailbox_of(market.a.participant).latest("id")
    curtailment, specification = rows(market.a.web, "/mailbox/")
    assert ("From Grid" in curtailment, "From the platform" in specification) == (True, True)
    assert curtailment.endswith("Not yet delivered")
    page = lxml.html.fromstring(market.a.page(notice.get_absolute_url()))
    assert (
        notice.identification not in page.findtext(".//title") + page.find(".//h1").text_content()
    )
    assert [re.search("[A-Z][a-z ]+$", row)[0] for row in rows(market.a.web, "/messages/")] == [
        "Delivered",
        "Received",
        "Not yet delivered",
    ]


@pytest.mark.slow
@pytest.mark.sqlite
def test_a_state_has_the_name_of_its_filter_for_everyone(market, clock):
    market.send(make.request("OVER"), make.bid(A, 5, 1, auction="OVER"))
    clock.run(hours=2)
    market.send(make.request(bidding=make.Interval(make.minute(5), make.minute(60))))
    market.a.page(Message.objects.mailbox_of(market.a.participant).first().get_absolute_url())
    names = defaultdict(set)
    for client in (market.operator, market.tso.web, market.a.web):
        for path in ("/messages/", "/auctions/"):
            options = lxml.html.fromstring(client.get(path).content).xpath("//*[@name='state']/*")
            for option in options[1:]:
                names[path, option.get("value")].add(option.text)
                page = lxml.html.fromstring(
                    client.get(path, {"state": option.get("value")}).content
                )
                badges = page.xpath("//tbody//*[contains(@class, 'badge')]/text()")
                names[path, option.get("value")] |= {each for each in badges if "You " not in each}
    assert {state: said for state, said in names.items() if len(said) != 1} == {}


def test_a_repeat_is_called_one_and_a_spreadsheet_is_shown_its_page(market):
    def upload(party, name, content):
        sent = forms.submit(party.web, "/messages/upload/", file=SimpleUploadedFile(name, content))
        return text_of(party.web.get(sent.url) if sent.status_code == 302 else sent)

    content = edigas.write(make.request())
    assert "Received: Reverse auction request" in upload(market.tso, "misnamed.csv", content)
    again = upload(market.tso, "again.xml", content)
    assert "Repeated: Reverse auction request BB version 1 was received on 26 Mar" in again
    assert "Received: " not in again
    archived = Message.objects.count()
    for name, sheet in (("limits.CSV", b"shipper;limit\n"), ("book", b"PK\x03\x04...")):
        assert 'href="/credit/limits/upload/"' in upload(market.tso, name, sheet)
        assert "Only TSOs load spreadsheets" in upload(market.a, name, sheet)
    assert Message.objects.count() == archived


def test_a_companys_history_does_not_call_a_bid_accepted(market):
    market.send(make.request())
    forms.submit(market.a.web, Auction.objects.get().get_absolute_url(), quantity=5, price=1)
    latest = rows(market.a.administration, "/company/history/")
    assert any(": received (message" in row for row in latest)


def test_search_finds_any_part_of_a_name_in_any_case_but_only_ones_own(market):
    market.send(make.request(), make.bid(A, 5, 1, name="Night-Bid-7"))
    file = SimpleUploadedFile("Offer March.xml", b"<")
    forms.submit(market.a.web, "/messages/upload/", file=file)
    for client in (market.a.web, market.operator):
        (bid,) = rows(client, "/messages/?search=night-bid")
        (upload,) = rows(client, "/messages/?search=offer march")
        assert ("Night-Bid-7" in bid, "Offer March.xml" in upload) == (True, True)
    for text in ("night-bid", "offer march"):
        assert rows(market.b.web, f"/messages/?search={text}") == []
    assert rows(market.a.web, "/messages/?search=night_bid") == []


def test_a_search_reads_a_long_archive_in_stretches_and_misses_nothing(market, monkeypatch):
    monkeypatch.setattr(ArchiveFilter, "rows_searched", 2)
    market.send(make.request())
    for name in ("WANTED-1", "OTHER-2", "WANTED-3", "OTHER-4", "OTHER-5", "WANTED-6"):
        market.send(make.bid(A, 1, 1, name=name), make.bid(B, 1, 1))
    found, query = [], f"?search=wanted&party={A}&state=accepted"
    while query:
        page = market.operator.get(f"/messages/{query}")
        found.append(re.findall(r"WANTED-\d", page.text))
        links = lxml.html.fromstring(page.content).xpath("//a[contains(., 'before them')]/@href")
        query = links and links[0]
    assert found == [["WANTED-6"], ["WANTED-3"], ["WANTED-1"]]
    assert "before them" in market.operator.get("/audit/?action=nothing").text
    assert "before them" not in market.operator.get("/audit/").text
