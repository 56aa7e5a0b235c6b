import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.models import Auction
from exchange.models import Message
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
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
    assert curtailment.endswith("New")
    page = lxml.html.fromstring(market.a.page(notice.get_absolute_url()))
    assert (
        notice.identification not in page.findtext(".//title") + page.find(".//h1").text_content()
    )
    assert [row.split()[-1] for row in rows(market.a.web, "/messages/")] == [
        "Received",
        "Received",
        "New",
    ]
    assert "Queued" not in market.a.page("/mailbox/") + market.a.page("/messages/")
    assert rows(market.operator, "/messages/?state=queued")[0].endswith("Queued")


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
