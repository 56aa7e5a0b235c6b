from types import SimpleNamespace

import pytest

import ebms
from auctions.models import Auction, Bid
from credit.models import Limit, Use
from curtailment.models import Curtailment, Notice
from exchange.models import Message
from outages.models import Outage
from tests.support import documents as make
from tests.support import outages
from tests.support.codes import OWN_POINT, POINT, A
from tests.support.market import holding, load_holdings
from tests.support.partner import Partner, key_folder


@pytest.fixture
def busy(market, settings, tmp_path, request):
    """One of everything, between the TSO and shipper A."""
    load_holdings(holding(A, "A1", 1000))
    market.send(
        make.request(),
        make.request("HIDDEN", publish_at=make.minute(30)),
        make.bid(A, 5, 1),
        make.limits(make.limit(A, "L", 100)),
        make.curtailment(make.curtailed({"A1": 1}), to=A),
        make.curtailment(make.curtailed({"A1": 1}, point=OWN_POINT)),
    )
    market.tso.call(
        "credit/uses/",
        reference="U",
        shipper=A,
        framework="F",
        currency="EUR",
        amount="1",
        gas_day="2027-03-26",
    )
    market.a.administration.post("/company/connection/push/", {"endpoint": "https://a.example/"})
    settings.PLATFORM_AS4_KEYS, partner = key_folder(tmp_path / "keys"), Partner(A)
    request.addfinalizer(partner.close)
    agreement = partner.agree(market.a)
    partner.send(make.acknowledgement(market.a.mail("AOE")[0]))
    nothing_over = {"start": make.day(9).start, "end": make.day(9).end, "capacity": "5000"}
    congestion = market.tso.call(
        "congestions/", reference="C", point=POINT, direction="Z02", **nothing_over
    )
    outages.load_technical_data()
    outages.publish(market, outages.total(market, 2400))
    return SimpleNamespace(
        outage=Outage.objects.get().pk,
        congestion=congestion.json()["id"],
        agreement=agreement.pk,
        transmission=agreement.transmissions.get().pk,
        fingerprint=ebms.fingerprint(partner.keys.partner_signing),
        standby=partner.agree(market.a).pk,
        colleague=market.a.user.memberships.get().pk,
        asked=market.a.participant.connection_requests.get().pk,
        auction=Auction.objects.earliest("id").pk,
        hidden=Auction.objects.latest("id").pk,
        bid=Bid.objects.get().pk,
        bid_name=Bid.objects.get().identification,
        limit=Limit.objects.get().pk,
        use=Use.objects.get().pk,
        curtailment=Curtailment.objects.issued().latest("id").pk,
        notice=Notice.objects.earliest("id").pk,
        message=Message.objects.mailbox_of(market.a.participant).earliest("id").pk,
        tso=market.tso.participant.pk,
        shipper=market.a.participant.pk,
        point=market.tso.participant.points.first().pk,
        user=market.c.user.pk,
        membership=market.c.user.memberships.get().pk,
        token=market.a.participant.tokens.get().pk,
    )
