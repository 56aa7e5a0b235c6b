"""Whom a CAPCUR may be addressed to, and which points and accounts it may name."""

import re
from collections.abc import Iterator, Mapping

from django.conf import settings

from curtailment.capcur.writing import BROADCAST_NAME
from curtailment.models import Curtailment
from edigas.codes import Reason
from edigas.documents.curtailment import AccountCapacity, CapacityCurtailment
from edigas.faults import Fault, quoted
from positions import book
from registry.models import Participant, Point


def faults_in(
    document: CapacityCurtailment,
    addressee: Participant | None,
    curtailment: Curtailment,
    points: Mapping[str, Point],
) -> Iterator[Fault]:
    yield from _recipient_faults(document, addressee, curtailment)
    yield from _content_faults(document, addressee, points, curtailment.tso)


def _recipient_faults(
    document: CapacityCurtailment, addressee: Participant | None, curtailment: Curtailment
) -> Iterator[Fault]:
    if addressee is None and document.recipient.code != settings.PLATFORM_EIC:
        message = (
            f"{quoted(document.recipient)} is no other registered participant. Name one, or "
            f"{settings.PLATFORM_EIC} for a broadcast."
        )
        yield document.fault("recipient", Reason.UNKNOWN_PARTY, message)
    elif curtailment.pk and curtailment.addressee != addressee:
        message = "An earlier version had another recipient. Keep it, or use a new identification."
        yield document.fault("recipient", Reason.UNKNOWN_PARTY, message)
    elif addressee and document.recipient_role is not addressee.role:
        message = (
            f"{addressee.eic} is registered as a {addressee.role.label}; use {addressee.role}."
        )
        yield document.fault("recipient_role", Reason.UNKNOWN_PARTY, message)
    elif addressee and re.fullmatch(
        BROADCAST_NAME.format(number=r"\d+", eic=addressee.eic), document.identification
    ):
        message = (
            f"Names like {quoted(document.identification)} are kept for broadcasts. Revise the "
            "broadcast itself, or use another identification."
        )
        yield document.fault("identification", Reason.SEMANTIC, message)


def _content_faults(
    document: CapacityCurtailment,
    addressee: Participant | None,
    points: Mapping[str, Point],
    tso: Participant,
) -> Iterator[Fault]:
    named = {each.account.code for block in document.points for each in block.accounts}
    owners = book.account_owners(tso, named)
    to_a_tso = addressee if addressee and addressee.is_tso else None
    for block in document.points:
        point = points.get(block.point.code)
        if point is None:
            message = f"{quoted(block.point)} is none of your registered points; check the code."
            yield block.fault("point", Reason.UNKNOWN_POINT, message)
        # A relay needs no owner looked up, so it can go where no holdings are loaded.
        may_be_unknown = addressee is not None and not (point and point.has_holdings)
        for account in block.accounts:
            owner, name = owners.get(account.account.code), quoted(account.account)
            if document.is_foreign(account):
                yield from _foreign_faults(account, addressee, point)
            elif to_a_tso and point and point.adjacent_tso_id != to_a_tso.pk:
                message = f"{to_a_tso.eic} is not adjacent at {point.code}; tell it only totals."
                yield account.fault("account", Reason.SEMANTIC, message)
            elif owner is None and not may_be_unknown:
                message = f"{name} is in none of your holdings; correct it, or load them first."
                yield account.fault("account", Reason.UNKNOWN_ACCOUNT, message)
            elif addressee and not to_a_tso and owner not in (None, addressee.pk):
                message = f"{name} is not an account of {addressee.eic}; remove it."
                yield account.fault("account", Reason.UNKNOWN_ACCOUNT, message)


def _foreign_faults(
    account: AccountCapacity, addressee: Participant | None, point: Point | None
) -> Iterator[Fault]:
    """It is not looked up: a refusal would tell one TSO of another's holdings."""
    if point is None:
        return
    adjacent, name = point.adjacent_tso, quoted(account.account)
    if adjacent is None or adjacent.eic != str(account.tso):
        message = f"{name} is said to be an account of a TSO that is not adjacent at {point.code}."
        yield account.fault("tso", Reason.UNKNOWN_ACCOUNT, message)
    elif addressee not in (None, adjacent):
        message = f"{name} is an account of {adjacent.eic}, so only that TSO can be told of it."
        yield account.fault("tso", Reason.UNKNOWN_ACCOUNT, message)
