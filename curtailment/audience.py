"""Who is told of a broadcast, and what each of them may see."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from curtailment.profiles import totals_at
from edigas.documents.curtailment import AccountCapacity, CapacityCurtailment, CurtailedPoint
from edigas.intervals import Interval
from registry import holdings
from registry.models import Participant, Point


def blocks_by_point(document: CapacityCurtailment) -> dict[str, list[CurtailedPoint]]:
    blocks = defaultdict(list)
    for block in document.points:
        blocks[block.point.code].append(block)
    return blocks


def shares_of(
    document: CapacityCurtailment, points: Mapping[str, Point], owners: Mapping[str, int]
) -> dict[int, list[CurtailedPoint]]:
    """Each recipient's part of the document, by the recipient's id."""
    shares: dict[int, list[CurtailedPoint]] = defaultdict(list)
    for code, blocks in blocks_by_point(document).items():
        point, named = points[code], set[int]()
        for block in blocks:
            accounts: dict[int, list[AccountCapacity]] = defaultdict(list)
            for account in block.accounts:
                accounts[owners[account.account.code]].append(account)
            for shipper_id, own in accounts.items():
                shares[shipper_id].append(replace(block, accounts=tuple(own), totals=()))
            named.update(accounts)
        if totals := [replace(block, accounts=()) for block in blocks if block.totals]:
            for shipper_id in _concerned(point, document.validity) - named:
                shares[shipper_id] += totals
        if point.adjacent_tso_id:
            shares[point.adjacent_tso_id] += totals_at(point, blocks, document.validity)
    return shares


def _concerned(point: Point, period: Interval) -> set[int]:
    if not point.has_holdings:
        return set(Participant.objects.shippers().active().values_list("pk", flat=True))
    return {
        position.shipper_id
        for piece in holdings.held_at(point, period)
        for position, quantity in piece.held.items()
        if quantity
    }
