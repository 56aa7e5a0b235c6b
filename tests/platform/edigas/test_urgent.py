"""The urgent market message, against its schema and each row of its decision table."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.management import call_command
from lxml import etree

import edigas
from edigas import Identifier
from edigas.codes import Direction, DocumentCode, EventCause, EventStatus, EventType, Role, Unit
from edigas.documents.urgent import BalancingZone, DisclosingParty
from tests.support import official
from tests.support.codes import PLATFORM, POINT, TSO, eic

NEWS = edigas.UrgentMarketMessage(
    identification="OUTAGE-1",
    version=1,
    code=DocumentCode.MARKET_INFORMATION,
    issuer=Identifier(TSO),
    issuer_role=Role.TSO,
    recipient=Identifier(PLATFORM),
    recipient_role=Role.PLATFORM,
    created_at=datetime(2027, 1, 5, 9, tzinfo=UTC),
    status=EventStatus.ACTIVE,
    unit=Unit.KWH_PER_HOUR,
    period=edigas.gas_day(date(2027, 3, 1)),
    remarks="Flows may be restored early.",
    parties=(DisclosingParty(party=Identifier(TSO), name="North Grid"),),
)
OUTAGE = replace(
    NEWS,
    code=DocumentCode.UNAVAILABILITY,
    available_quantity=Decimal("599.875"),
    unavailable_quantity=Decimal("400.125"),
    technical_quantity=Decimal(1000),
    direction=Direction.ENTRY,
    cause=EventCause.PLANNED,
    reason="<b>Pigging</b> & welding",
    event_type=EventType.TRANSMISSION_SYSTEM,
    resource=Identifier(POINT),
    asset_name="North entry",
    asset=Identifier(POINT),
    zones=(BalancingZone(zone=Identifier(eic("ZONE", "Y"))),),
)


@pytest.mark.parametrize("document", [OUTAGE, NEWS], ids=["AOF", "ANX"])
def test_both_kinds_pass_the_official_schema(document):
    assert official.schema_errors(edigas.write(document)) == []
    official.assert_all_valid([edigas.write(document)])


@pytest.mark.parametrize(("cause", "code"), [("PLANNED", "25G"), ("UNPLANNED", "22G")])
def test_the_reason_has_its_own_codes_and_stays_text(cause, code):
    root = etree.fromstring(edigas.write(replace(OUTAGE, cause=EventCause[cause])))
    assert root.findtext("{*}unavailability_Reason.reasonCode") == code
    assert root.findtext("{*}unavailabilityReason_ComplementaryText.text") == OUTAGE.reason


@pytest.mark.parametrize(
    ("document", "changes", "breach"),
    [
        (OUTAGE, {"version": 0}, "41G version"),
        (OUTAGE, {"available_quantity": None}, "41G available_Quantity.amount"),
        (OUTAGE, {"available_quantity": Decimal(-1)}, "77G available_Quantity.amount"),
        (OUTAGE, {"unavailable_quantity": Decimal(1001)}, "77G unavailable_Quantity.amount"),
        (OUTAGE, {"technical_quantity": None}, "41G technicalCapacity_Quantity.amount"),
        (OUTAGE, {"cause": None}, "41G unavailability_Reason.reasonCode"),
        (OUTAGE, {"event_type": None}, "41G eventType_ResourceObject.resourceTypeCode"),
        (OUTAGE, {"asset": None}, "warning affected_Asset.identification"),
        (OUTAGE, {"asset_name": None}, "41G affected_Asset.asset_Name.text"),
        (OUTAGE, {"zones": ()}, "41G BalancingZoneArea_Area"),
        (OUTAGE, {"zones": (BalancingZone(zone=Identifier(TSO)),)}, "warning identification"),
        (OUTAGE, {"reason": ""}, "warning unavailabilityReason_ComplementaryText.text"),
        (OUTAGE, {"remarks": None}, "warning remarks_ComplementaryText.text"),
        (OUTAGE, {"resource": None}, "warning eventType_ResourceObject.identification"),
        (NEWS, {"remarks": None}, "41G remarks_ComplementaryText.text"),
        (NEWS, {"direction": Direction.EXIT}, "warning direction.gasDirectionCode"),
    ],
)
def test_each_breach_is_found_alone_and_weighed(document, changes, breach):
    faults = edigas.check(replace(document, **changes))
    assert [f"{'warning' if f.is_warning else f.reason} {f.element}" for f in faults] == [breach]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"available_quantity": Decimal("0.0001")}, "more than 3 decimals"),
        ({"technical_quantity": Decimal(10**17)}, "more than 17 digits"),
        ({"resource": Identifier("SHORT")}, "give 16"),
    ],
)
def test_what_the_schema_would_refuse_is_not_written(changes, words):
    with pytest.raises(edigas.Refusal, match=words):
        edigas.write(replace(OUTAGE, **changes))


def test_the_platform_takes_none_in(market):
    answer = market.post(OUTAGE)
    assert (answer.status, answer.codes, answer.document.received_code) == (422, ["41G"], "AOF")


def test_validate_knows_it(tmp_path, capsys):
    path = tmp_path / "umm.xml"
    path.write_bytes(edigas.write(OUTAGE))
    call_command("validate", str(path))
    path.write_bytes(edigas.write(OUTAGE).replace(b"25G", b"23G"))
    with pytest.raises(SystemExit):
        call_command("validate", str(path))
    assert capsys.readouterr().out.startswith(f"{path}:18: 40G: unavailability_Reason.reasonCode")
