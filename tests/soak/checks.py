"""Compares what the participants were told with what is stored and what has arrived."""

from collections import Counter, defaultdict

import edigas
from auctions.models import Auction, Bid
from auctions.results.verification import differences
from credit.models import LedgerEntry, Limit, Use
from curtailment.models import Notice
from edigas.codes import DocumentCode
from exchange.models import Message
from positions.models import SoldBack
from tests.support import official
from tests.support.codes import TSO


def compare(what, expected, found):
    """Each as often as the other."""
    expected, found = Counter(expected), Counter(found)
    yield from (f"Missing {what}: {each!r:.200}" for each in expected - found)
    yield from (f"Surplus {what}: {each!r:.200}" for each in found - expected)


def _accepted(client, *codes):
    return [each for each in client.accepted.values() if each.code in codes]


def _sent(**which):
    return Message.objects.filter(way=Message.Way.OUT, **which).order_by("id")


def archive(client):
    stored = Message.objects.filter(state=Message.State.ACCEPTED)
    yield from compare("accepted document", list(client.accepted), (each.xml for each in stored))
    for each in Message.objects.filter(state=Message.State.ERROR):
        yield f"Not processed: {each}"
    for each in Message.objects.exclude(way=Message.Way.IN):
        try:
            official.assert_all_valid([each.xml])
        except AssertionError:
            yield f"Invalid: {each}"


def auctions(client):
    requests, bids = _accepted(client, "ANU"), _accepted(client, "ALN")
    yield from compare(
        "auction",
        (each.identification for each in requests if each.version == 1),
        Auction.objects.values_list("identification", flat=True),
    )
    yield from compare(
        "bid",
        ((b.contract_reference, b.identification, b.version) for b in bids),
        Bid.objects.values_list("auction__identification", "identification", "version"),
    )
    cancelled = {each.identification for each in requests if not each.capacity.quantity}
    latest = defaultdict(dict)
    for bid in bids:
        latest[bid.contract_reference][bid.identification] = bid
    sales, documents = [], []
    for auction in Auction.objects.all():
        name, own = auction.identification, latest[auction.identification].values()
        if auction.state != ("cancelled" if name in cancelled else "closed"):
            yield f"{name} is {auction.state}"
        elif name not in cancelled:
            # No story offers more than is wanted.
            sales += [(bid.issuer.code, bid.quantity) for bid in own if not bid.is_withdrawal]
            yield from (f"{name}: {each}" for each in differences(auction))
        invited, bidders = [p.eic for p in auction.invited.all()], {b.issuer.code for b in own}
        told = {"AOE": invited, "ANB": invited, "ANA": bidders, "ANT": [auction.tso.eic]}
        documents += [(code, f"A{auction.pk}-{eic}") for code in told for eic in told[code]]
    yield from compare("sale", sales, SoldBack.objects.values_list("shipper__eic", "quantity"))
    about_auctions = _sent(document_code__in=["AOE", "ANA", "ANB", "ANT"])
    yield from compare(
        "auction document", documents, about_auctions.values_list("document_code", "identification")
    )


def credit(client):
    stated = [
        (limit.identification, limit.amount)
        for document in _accepted(client, DocumentCode.CREDIT_LIMITS)
        for block in document.shippers
        for limit in block.limits
    ]
    entries = LedgerEntry.objects.exclude(message=None)
    yield from compare("limit", stated, entries.values_list("limit__identification", "amount"))
    standing = defaultdict(int)
    for use in Use.objects.filter(released_at=None):
        standing[use.shipper_id, use.framework] += use.amount
    for limit in Limit.objects.all():
        # Bid securities are as the platform works them out; the stories' own uses are known.
        drawn = standing[limit.shipper_id, limit.framework]
        if not limit.platform_use == drawn == client.uses.get(limit.identification, drawn):
            yield f"Limit {limit} has {limit.platform_use} in use, and uses of {drawn}"
    losers = Bid.objects.exclude(status=Bid.Status.LIVE, auction__state="closed")
    for bid in losers.filter(security__isnull=False, security__released_at=None):
        yield f"The security for {bid.identification} was never released"


def curtailments(client):
    expected = [
        (each.identification, each.version)
        for each in _accepted(client, "12G", "AMG")
        if each.issuer.code == TSO
        for _recipient in (each.points[0].accounts or [each.recipient])
    ]
    own = Notice.objects.filter(curtailment__tso__eic=TSO)
    notices = own.values_list("curtailment__identification", "message__version")
    yield from compare("notice", expected, notices)
    for notice in own.exclude(message__state=Message.State.ACKNOWLEDGED):
        yield f"{notice.message} is {notice.message.state}"
    yield from compare(
        "acknowledgement for the TSO",
        (each.identification for each in _accepted(client, "294")),
        _sent(document_code="294").values_list("identification", flat=True),
    )


def mailboxes(client):
    for party, ids in client.listed.items():
        stored = _sent(participant__eic=party).values_list("id", flat=True)
        yield from compare(f"mailbox entry of {party}", stored, ids)


def arrivals(party, arrived):
    """Everything at least once, nothing else, and no version ahead of an earlier one."""
    distinct = list(dict.fromkeys(arrived))
    yield from compare(
        f"arrival at {party}", (m.xml for m in _sent(participant__eic=party)), distinct
    )
    versions = defaultdict(list)
    for document in map(edigas.read, distinct):
        versions[document.code, document.identification].append(document.version)
    for name, order in versions.items():
        if order != sorted(order):
            yield f"{party} got the versions of {name} in the order {order}"


OF_THE_RECORDS = [archive, auctions, credit, curtailments, mailboxes]
