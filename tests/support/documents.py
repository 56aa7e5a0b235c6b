"""Valid documents to start a test from. Times follow the clock, real or moved."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import count, groupby

import edigas
from edigas import Identifier, Interval
from edigas.codes import (
    Availability,
    CodingScheme,
    Direction,
    DocumentCode,
    Mechanism,
    Role,
    Status,
    Unit,
)
from edigas.documents.acknowledgement import StatedReason
from edigas.documents.credit import ShipperLimits, StatedLimit
from edigas.documents.curtailment import (
    AccountCapacity,
    CapacityPeriod,
    CurtailedPoint,
    TotalCapacity,
)
from edigas.documents.request import InvitedShipper, RequestedCapacity
from edigas.rules import is_eic
from tests.support.codes import PLATFORM, POINT, TSO

UNIFORM, CLOCK, FIRST_COME = Mechanism
HOUR = timedelta(hours=1)
_serial = count(1)


def now():
    return datetime.now(UTC)


def minute(later=0):
    return now().replace(second=0, microsecond=0) + timedelta(minutes=later)


def day(later=0):
    return edigas.gas_day(edigas.gas_day_of(now()) + timedelta(days=later))


def days(first, last):
    return Interval(day(first).start, day(last).end)


def exact(value):
    return None if value is None else Decimal(str(value))


def _point(code):
    return Identifier(code, CodingScheme.EIC if is_eic(code) else CodingScheme.TSO)


def _header(code, issuer, role, identification, version, to=PLATFORM, to_role=Role.PLATFORM):
    return {
        "identification": identification or f"DOC-{next(_serial)}",
        "version": version,
        "code": code,
        "created_at": now(),
        "issuer": Identifier(issuer),
        "issuer_role": role,
        "recipient": Identifier(to),
        "recipient_role": to_role,
    }


def request(
    reference="BB",
    mechanism=UNIFORM,
    *,
    quantity=1000,
    start_price=None,
    cap=None,
    version=1,
    invited=(),
    bidding=None,
    publish_at=None,
    period=None,
    point=POINT,
    issuer=TSO,
    **capacity,
):
    period = period or day(2)
    terms = {
        "availability": Availability.FIRM,
        "direction": Direction.ENTRY,
        "unit": Unit.KWH_PER_HOUR,
        "price_unit": Unit.KWH_PER_HOUR,
        "currency": "EUR",
    }
    return edigas.AuctionRequest(
        **_header(DocumentCode.AUCTION_REQUEST, issuer, Role.TSO, reference, version),
        validity=period,
        contract_reference=reference,
        auction_period=bidding or Interval(minute(-60), minute(120)),
        mechanism=mechanism,
        publish_at=publish_at or minute(-60),
        capacity=RequestedCapacity(
            **terms | capacity,
            point=_point(point),
            invited=tuple(InvitedShipper(party=Identifier(code)) for code in invited),
            period=period,
            quantity=exact(quantity),
            start_price=exact(start_price),
            cap=exact(cap),
        ),
    )


def bid(shipper, quantity, price=None, *, auction="BB", name=None, version=1, minimum=None, **more):
    header = _header(DocumentCode.BID, shipper, Role.SHIPPER, name, version)
    return edigas.AuctionBid(
        **header,
        # Today is never a part of the product, however long that is.
        **{"unit": Unit.KWH_PER_HOUR, "validity": day(), **more},
        contract_reference=auction,
        bidder_reference=f"ref {header['identification']}",
        quantity=exact(quantity),
        minimum_quantity=exact(minimum),
        price=exact(price),
    )


def flooded(document):
    """As 4.4 MB of XML, with a million elements that no schema knows."""
    start, closing, end = edigas.write(document).rpartition(b"</")
    return start + b"<x/>" * 1_100_000 + closing + end


def withdrawal(shipper, name, version=2):
    return bid(shipper, 1, name=name, version=version, status=Status.CANCELLED)


def limit(
    shipper,
    name,
    amount,
    *,
    used=None,
    period=None,
    status=Status.ACTIVE,
    framework="F",
    currency="EUR",
):
    return shipper, StatedLimit(
        identification=name,
        framework=framework,
        status=status,
        currency=currency,
        amount=exact(amount),
        used=exact(used),
        period=period or days(0, 60),
    )


def limits(*stated, name=None, version=1, issuer=TSO):
    return edigas.CreditLimits(
        **_header(DocumentCode.CREDIT_LIMITS, issuer, Role.TSO, name, version),
        validity=day(),
        shippers=tuple(
            ShipperLimits(party=Identifier(code), limits=tuple(each for _, each in own))
            for code, own in groupby(stated, key=lambda pair: pair[0])
        ),
    )


def capacity(quantity, period=None, direction=Direction.ENTRY, cause=None):
    return CapacityPeriod(
        period=period or day(1), direction=direction, quantity=exact(quantity), cause=cause
    )


def curtailed(accounts=None, firm=None, *, point=POINT, unit=Unit.KWH_PER_HOUR):
    """Each profile is a list of periods, or one quantity for all of tomorrow."""

    def periods(profile):
        return tuple(profile) if isinstance(profile, list) else (capacity(profile),)

    return CurtailedPoint(
        point=_point(point),
        unit=unit,
        accounts=tuple(
            AccountCapacity(account=Identifier(code, CodingScheme.TSO), periods=periods(profile))
            for code, profile in (accounts or {}).items()
        ),
        totals=()
        if firm is None
        else (TotalCapacity(availability=Availability.FIRM, periods=periods(firm)),),
    )


def curtailment(
    *points,
    name=None,
    version=1,
    to=PLATFORM,
    to_role=Role.SHIPPER,
    code=DocumentCode.CHANGED_CAPACITY,
    validity=None,
):
    header = _header(code, TSO, Role.TSO, name, version, to, to_role)
    return edigas.CapacityCurtailment(**header, validity=validity or day(1), points=points)


def acknowledgement(of, *, reason="01G", text=None, issuer=None):
    header = _header(
        DocumentCode.ACKNOWLEDGEMENT,
        issuer or of.recipient.code,
        of.recipient_role,
        None,
        1,
        of.issuer.code,
        of.issuer_role,
    )
    return edigas.Acknowledgement(
        **header,
        received_identification=of.identification,
        received_version=of.version,
        received_code=of.code,
        received_created_at=of.created_at,
        reasons=(StatedReason(code=reason, text=text),),
    )
