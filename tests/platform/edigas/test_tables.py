"""Each case breaks one row of a guide's decision table, or one ground rule."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

import edigas
from edigas import Identifier, Interval
from edigas.codes import CodingScheme, DocumentCode, Indicator, Role, Status
from edigas.documents.acknowledgement import RejectedPoint, StatedReason
from edigas.documents.bid import Upgrade
from edigas.documents.result_parts import BiddingRound, BidResult, TsoSide, UpgradeResult
from edigas.documents.specification import SpecifiedCapacity, SpecifiedPeriod
from edigas.rules import account_named
from tests.support import documents as make
from tests.support.codes import PLATFORM, POINT, TSO, A, B, eic

NO, ONE, ZERO = Indicator.NO, Decimal(1), Decimal(0)
NOW = datetime(2027, 3, 26, 12, 0, 30, tzinfo=UTC)
HELD = Interval(NOW.replace(hour=10, second=0), NOW.replace(minute=1, second=0))
DAY, NEXT_DAY = (edigas.gas_day(NOW.date() + timedelta(days=n)) for n in (1, 2))
TWO_DAYS = Interval(DAY.start, NEXT_DAY.end)
HEADER = {
    "identification": "D",
    "version": 1,
    "created_at": NOW,
    "validity": DAY,
    "issuer": Identifier(PLATFORM),
    "issuer_role": Role.PLATFORM,
    "recipient": Identifier(A),
    "recipient_role": Role.SHIPPER,
    "auction_period": HELD,
    "contract_reference": "BB",
}
CLOCK = {"large_step": Decimal("0.5"), "small_step": Decimal("0.1")}


def own_results(bid=None, in_round=None, side=None, **changes):
    """A sold 40 of the 100 that a uniform-price auction bought at 1."""
    listed = BidResult(
        identification="B",
        version=1,
        bidder=Identifier(A),
        bidder_reference="R",
        quantity=Decimal(40),
        bundled=NO,
        allocated_quantity=Decimal(40),
        allocated_bundled=NO,
        booking_reference="A1-B1",
        price=ONE,
        status=Status.ALLOCATED,
    )
    only_round = BiddingRound(position=1, total_bundled=NO, bids=(replace(listed, **bid or {}),))
    pricing = {"price_unit": "KW1", "currency": "EUR"}
    to_tso = TsoSide(party=Identifier(TSO), availability="ZFB", premium=ONE, **pricing)
    results = edigas.AuctionResults(
        **HEADER,
        **pricing,
        code=DocumentCode.OWN_RESULTS,
        reference_code="ZSE",
        status=Status.ALLOCATED,
        span="ZEM",
        period=DAY,
        point=Identifier(POINT),
        unit="KW1",
        offered_quantity=Decimal(100),
        allocated_quantity=Decimal(40),
        allocated_bundled=NO,
        clearing_price=ONE,
        to_tso=replace(to_tso, **side or {}),
        rounds=(replace(only_round, **in_round or {}),),
    )
    return replace(results, **changes)


def clock_results(bid=None, in_round=None, side=None, **changes):
    return own_results(
        {"price": None, **(bid or {})},
        {"price": ONE, **(in_round or {})},
        {"premium": None, **(side or {})},
        **CLOCK | changes,
    )


def specification(capacity=None, **changes):
    periods = (SpecifiedPeriod(period=DAY, direction="Z02", quantity=ONE),)
    stated = SpecifiedCapacity(
        point=Identifier(POINT), availability="Z06", unit="KW1", periods=periods
    )
    return edigas.AuctionSpecification(
        **HEADER | {"mechanism": make.UNIFORM} | changes,
        code=DocumentCode.AUCTION_SPECIFICATION,
        tso=Identifier(TSO),
        capacity=replace(stated, **capacity or {}),
    )


def request(**changes):
    return make.request(period=DAY, bidding=HELD, **changes)


def limits(*periods, validity, **changes):
    stated = (make.limit(A, f"L{n}", 1, period=each) for n, each in enumerate(periods))
    return replace(make.limits(*stated), validity=validity, **changes)


def acknowledgement(**changes):
    return replace(make.acknowledgement(specification()), **changes)


def cut(*points, **changes):
    return make.curtailment(*points or [make.curtailed({"A1": 1})], to=A, **changes)


def found(document):
    faults = edigas.check(edigas.read(edigas.write(document)))
    return [f"{'warning' if each.is_warning else each.reason} {each.element}" for each in faults]


NOTHING = {"allocated_quantity": None, "allocated_bundled": None}
LOST = {"status": Status.NOT_AWARDED, **NOTHING}
TOTAL, BUNDLED = "totalAllocated_Quantity.amount", "_Quantity.bundled_Indication.indicatorCode"
TO_THE_TSO = {"recipient": Identifier(TSO), "recipient_role": Role.TSO}
DETAILED = {
    **TO_THE_TSO,
    "code": DocumentCode.DETAILED_RESULTS,
    "bookable_point": Identifier("BP", CodingScheme.TSO),
    "tso_contract_reference": "C",
}
UPGRADE = {"identification": "U", "tso": Identifier(TSO)}
CASES = [
    # AUCRES
    (own_results(), None),
    (clock_results(), None),
    (own_results(LOST, allocated_quantity=ZERO), None),
    (own_results(allocated_quantity=Decimal(100)), f"77G {TOTAL}"),
    (own_results(LOST, allocated_quantity=Decimal(100)), f"77G {TOTAL}"),
    (own_results(LOST, status=Status.NOT_AWARDED), f"41G {TOTAL}"),
    (own_results(LOST, status=Status.NOT_AWARDED, allocated_quantity=ZERO), f"warning {TOTAL}"),
    (own_results(**NOTHING), f"warning {TOTAL}"),
    (own_results(LOST, **LOST), None),
    (own_results(LOST, **LOST | {"allocated_bundled": NO}), f"warning totalAllocated{BUNDLED}"),
    (own_results({"minimum_bundled": NO}), f"warning min{BUNDLED}"),
    (own_results(**DETAILED), None),
    (own_results(LOST, **LOST, **DETAILED), "warning totalCapacityBid_Quantity.amount"),
    (own_results(LOST, {"total_quantity": ONE}, **LOST, **DETAILED), None),
    (own_results({"price": None}, side={"premium": None}), None),
    (
        own_results(
            {"price": None, "minimum_quantity": ONE, "minimum_bundled": NO}, side={"premium": None}
        ),
        "warning min_Quantity.amount",
    ),
    (
        own_results({"status": Status.NOT_AWARDED}, allocated_quantity=ZERO),
        "41G allocated_Quantity.amount",
    ),
    (
        own_results(
            {"status": Status.NOT_AWARDED, "allocated_quantity": ZERO}, allocated_quantity=ZERO
        ),
        "warning allocated_Quantity.amount",
    ),
    (own_results(NOTHING), "warning allocated_Quantity.amount"),
    (own_results(allocated_bundled=None), f"warning totalAllocated{BUNDLED}"),
    (own_results({"bundled": None}), f"warning bid{BUNDLED}"),
    (own_results({"minimum_quantity": ONE}), f"warning min{BUNDLED}"),
    (own_results({"allocated_bundled": None}), f"warning allocated{BUNDLED}"),
    (own_results(in_round={"total_bundled": None}), f"warning totalCapacityBid{BUNDLED}"),
    (own_results(in_round={"total_quantity": ONE}), "warning totalCapacityBid_Quantity.amount"),
    (own_results(in_round={"price": ONE}), "warning biddingRound_Price.amount"),
    (clock_results(in_round={"price": None}), "warning biddingRound_Price.amount"),
    (clock_results({"price": ONE}), "warning bid_Price.amount"),
    (clock_results(side={"premium": ONE}), "warning premium_Price.amount"),
    (own_results(side={"premium": None}), "warning premium_Price.amount"),
    (clock_results(small_step=None), "warning smallStep_Price.amount"),
    (clock_results(small_step=Decimal("0.3")), "warning largeStep_Price.amount"),
    (own_results({"booking_reference": None}), "warning auctionBooking_Reference.identification"),
    (own_results({"bidder": Identifier(B)}), "warning bid_MarketParticipant.identification"),
    (
        own_results({"to_account": Identifier("A1", CodingScheme.TSO)}),
        "warning to_Account.identification",
    ),
    (
        own_results({"upgrades": (UpgradeResult(**UPGRADE),)}),
        "warning totalRequestedupgrade_Quantity.amount",
    ),
    (own_results(created_at=NOW - timedelta(minutes=1)), "warning auctionHeld_Period.timeInterval"),
    (own_results(currency="PLN"), "warning currency.exchangeRate"),
    (own_results(to_tso=None), "warning ToSo_MarketParticipant"),
    (own_results(offered_bundled=Indicator.YES), "warning FromSo_MarketParticipant"),
    (own_results(validity=TWO_DAYS), "warning validityPeriod"),
    (
        own_results(LOST, status=Status.REJECTED, **NOTHING),
        "warning status.statusCode",
    ),
    (
        own_results(LOST, status=Status.CANCELLED, **NOTHING),
        "41G BiddingRound_Sequence",
    ),
    (own_results(code="ANB"), "41G Bid_Document"),
    (
        own_results(code="ANB", rounds=(), **TO_THE_TSO),
        "warning recipient_MarketParticipant.marketRole.roleCode",
    ),
    (own_results(tso_contract_reference="C"), "41G soContract_Reference.identification"),
    # REVSPC
    (specification(), None),
    (specification(issuer_role=None), "warning issuer_MarketParticipant.marketRole.roleCode"),
    (specification({"currency": "PLN"}), "41G currency.exchangeRate"),
    (specification({"exchange_rate": ONE}), "warning currency.exchangeRate"),
    (
        specification({"currency": "EUR", "price_unit": "KW1"}, mechanism=make.CLOCK),
        "41G price.amount",
    ),
    (specification(validity=TWO_DAYS), "warning validityPeriod"),
    # REVAUC
    (request(), None),
    (replace(request(), validity=HELD), None),
    (replace(request(), validity=TWO_DAYS), "warning validityPeriod"),
    (request(start_price=1), "warning period.ascendingClock_Price.amount"),
    (request(exchange_rate=ONE), "warning currency.exchangeRate"),
    (request(point=eic("NOPOINT")), "warning identification"),
    (request(cap=2, currency=None), "41G currency.currencyCode"),
    # AUCBID
    (make.bid(A, 1, 1), None),
    (
        make.bid(A, 1, 1, terms_accepted=NO),
        "warning termsAndCoditionsAccepted_Indication.indicatorCode",
    ),
    (make.bid(A, 1, 1, from_account_kind="ZOC"), "warning from_Account.accountCode"),
    (make.bid(A, 1, 1, upgrades=(Upgrade(**UPGRADE),)), "warning requestedUpgrade_Quantity.amount"),
    # CRELIM
    (limits(DAY, NEXT_DAY, validity=TWO_DAYS), None),
    (limits(DAY, NEXT_DAY, validity=DAY), "warning validity_Period.timeInterval"),
    (limits(DAY, validity=TWO_DAYS), "warning validityPeriod"),
    # CAPCUR
    (cut(), None),
    (cut(make.curtailed(firm=1)), "warning Availability"),
    (cut(make.curtailed(firm=1), to_role=Role.TSO), None),
    (cut(make.curtailed({"A1": 1}), make.curtailed({"A2": 1})), "warning identification"),
    # ACKNOW
    (acknowledgement(), None),
    (acknowledgement(version=2), "warning version"),
    (acknowledgement(received_created_at=None), "warning receiving_Document.creationDateTime"),
    (acknowledgement(code="AMU", received_created_at=None), None),
    (
        acknowledgement(code="AMU", received_identification=None),
        "warning receiving_Document.payloadName",
    ),
    (acknowledgement(payload_name="a.xml"), "warning receiving_Document.payloadName"),
    (acknowledgement(context=Identifier("X", CodingScheme.TSO)), "warning applicationContext"),
    (acknowledgement(reasons=(StatedReason(text="Fine"),)), "warning reasonCode"),
]


@pytest.mark.parametrize(("document", "breach"), CASES, ids=[str(each) for _, each in CASES])
def test_each_breach_is_found_alone_and_weighed(document, breach):
    assert found(document) == ([breach] if breach else [])


def test_warnings_never_crowd_out_a_fault():
    many = limits(*[NEXT_DAY] * 80, validity=DAY, version=0)
    assert found(many).count("41G version") == 1
    assert [each.element for each in edigas.check(many, advise=False)] == ["version"]


@pytest.mark.parametrize(
    ("reasons", "at_a_point", "is_positive"),
    [
        *((code, None, True) for code in ["01G", "02G", "03G", "84G", "90G", "02H"]),
        *(
            (f"{too}{code}", None, True)
            for code in ["92G", "93G", "95G", "01H"]
            for too in ("", "01G ")
        ),
        ("01G 21G 94G", None, True),
        ("01G", "95G", True),
        ("01G", "46G", False),
        ("01G", "", False),
        ("01G 14G", None, False),
        ("21G", None, False),
        ("91G", None, False),
    ],
)
def test_the_code_list_decides_what_accepts(reasons, at_a_point, is_positive):
    def stated(codes):
        return tuple(StatedReason(code=code) for code in codes.split())

    point = RejectedPoint(point=Identifier(POINT), reasons=stated(at_a_point or ""))
    points = () if at_a_point is None else (point,)
    answer = acknowledgement(reasons=stated(reasons), rejected_points=points)
    assert answer.is_positive == is_positive


def test_an_account_that_only_looks_like_an_eic_is_the_tsos_own():
    code = "10YDE-VE-------2"
    assert account_named(code).scheme is CodingScheme.EIC
    assert account_named(code.replace("-", "–")).scheme is CodingScheme.TSO
