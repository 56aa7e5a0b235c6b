"""From a TSO's CAPCUR to its order."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache

from curtailment.capcur import zeros
from curtailment.orders import AdjacentAccount, Order, Reach, Spelling, Subject, Term
from edigas.codes import Direction, DocumentCode, Unit
from edigas.documents.curtailment import (
    AccountCapacity,
    CapacityCurtailment,
    CapacityPeriod,
    CurtailedPoint,
)
from positions import book
from positions.places import Place
from positions.standings import Positions
from registry.models import Participant, Point
from registry.quantities import in_unit, per_day


def order_in(
    document: CapacityCurtailment,
    points: Mapping[str, Point],
    addressee: Participant | None,
    source: int | None,
) -> tuple[Order, bool]:
    """Also says whether a zero was turned round. `source` is the curtailment that it revises."""
    shipper_id = addressee.pk if addressee and not addressee.is_tso else None

    @cache
    def positions(place: Place) -> Positions:
        return book.positions(*place, document.validity)

    def cuts(term: Term) -> bool:
        subject = term.subject or ""
        return any(
            term.quantity
            < in_unit(each.capacity_of(subject, each.usable_without(source), shipper_id), term.unit)
            for _, each in positions(term.place).during(term.period)
        )

    written = list(_terms_in(document, points))
    terms = zeros.turned(written, positions, shipper_id)
    was_turned = terms != written
    if any(each.cause for each in terms):
        # Among periods with a cause, one with none only fills the time, unless it cuts.
        terms = [each if each.cause else each._replace(binds=cuts(each)) for each in terms]
    spellings = {
        _name_of(each, document): Spelling(each.account.scheme, each.tso.code if each.tso else "")
        for block in document.points
        for each in block.accounts
    }
    reach, addressee_id = _reach(document, addressee), addressee.pk if addressee else None
    return Order(terms, reach=reach, addressee_id=addressee_id, spellings=spellings), was_turned


def _reach(document: CapacityCurtailment, addressee: Participant | None) -> Reach:
    if addressee:
        return Reach.TSO if addressee.is_tso else Reach.SHIPPER
    return Reach.TOTALS if document.code is DocumentCode.TOTAL_CAPACITY else Reach.SHARES


def _terms_in(document: CapacityCurtailment, points: Mapping[str, Point]) -> Iterator[Term]:
    """A point that is written in both units gets kWh/d."""
    units = defaultdict(set)
    for block in document.points:
        units[block.point.code].add(block.unit)
    for block in document.points:
        is_mixed = len(units[block.point.code]) > 1
        unit = Unit.KWH_PER_DAY if is_mixed else block.unit
        places = {each: Place(points[block.point.code].pk, each) for each in Direction}
        for subject, periods in _profiles_in(block, document):
            for each in periods:
                quantity = per_day(each.quantity, block.unit) if is_mixed else each.quantity
                yield Term(each.period, places[each.direction], subject, quantity, unit, each.cause)


def _profiles_in(
    block: CurtailedPoint, document: CapacityCurtailment
) -> Iterator[tuple[Subject, tuple[CapacityPeriod, ...]]]:
    yield from ((_name_of(each, document), each.periods) for each in block.accounts)
    yield from ((each.availability, each.periods) for each in block.totals)


def _name_of(account: AccountCapacity, document: CapacityCurtailment) -> str:
    if document.is_foreign(account):
        return AdjacentAccount(f"{account.account} of {account.tso}")
    return account.account.code
