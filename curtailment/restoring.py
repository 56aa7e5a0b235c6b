"""Turning what was cut back into what is held."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from curtailment.cuts import Held, combined
from curtailment.models import Curtailment
from curtailment.profiles import held_over, merged, part_of
from edigas.codes import Availability, Direction, Reason
from edigas.documents.curtailment import CapacityCurtailment, CapacityPeriod, CurtailedPoint
from edigas.faults import Refusal
from edigas.intervals import Interval
from registry.models import Participant, Point

# The point's code, and an account's code or an availability, in one direction.
Profile = tuple[str, str, Direction]
LIFT = "lift"


def points_of(tso: Participant) -> dict[str, Point]:
    return {point.code: point for point in tso.points.all()}


def restored(
    document: CapacityCurtailment,
    points: Mapping[str, Point],
    *,
    since: datetime | None = None,
    stated: Mapping[Profile, Decimal] | None = None,
) -> tuple[CurtailedPoint, ...]:
    """The document's points at full capacity: as held or, where that is not known, as `stated`."""
    remaining = Interval(
        max(since or document.validity.start, document.validity.start), document.validity.end
    )
    return tuple(
        _restored_block(block, points[block.point.code], document.validity, remaining, stated or {})
        for block in document.points
    )


def _restored_block(
    block: CurtailedPoint,
    point: Point,
    validity: Interval,
    remaining: Interval,
    stated: Mapping[Profile, Decimal],
) -> CurtailedPoint:
    edges = {each.period for _, periods in profiles_in(block) for each in periods}
    stretches = held_over(point, validity, block.unit, cut_by=[remaining, *edges])

    def restore(
        name: str, periods: Iterable[CapacityPeriod], held: Callable[[dict[str, Held]], Decimal]
    ) -> tuple[CapacityPeriod, ...]:
        pieces = []
        for each in periods:
            for stretch in (s for s in stretches if s.period.start in each.period):
                piece = replace(each, period=stretch.period)
                if stretch.period.start in remaining:
                    quantity = (
                        held(stretch.accounts[each.direction])
                        if point.has_holdings
                        else _stated(stated, point, name, each.direction)
                    )
                    piece = replace(piece, quantity=quantity, cause=None)
                pieces.append(piece)
        return merged(pieces)

    def of_account(code: str) -> Callable[[dict[str, Held]], Decimal]:
        return lambda accounts: accounts.get(code, Held()).total

    def in_total(availability: Availability) -> Callable[[dict[str, Held]], Decimal]:
        return lambda accounts: part_of(combined(accounts.values()), availability)

    return replace(
        block,
        accounts=tuple(
            replace(
                each,
                periods=restore(each.account.code, each.periods, of_account(each.account.code)),
            )
            for each in block.accounts
        ),
        totals=tuple(
            replace(
                each,
                periods=restore(each.availability.label, each.periods, in_total(each.availability)),
            )
            for each in block.totals
        ),
    )


def _stated(
    stated: Mapping[Profile, Decimal], point: Point, name: str, direction: Direction
) -> Decimal:
    if (point.code, name, direction) not in stated:
        raise Refusal(
            Reason.SEMANTIC,
            f"No holdings are loaded for {point} ({point.code}), so its full capacity is not "
            "known. Keep the point in the new version, and state its restored capacity.",
        )
    return stated[point.code, name, direction]


def profiles_in(block: CurtailedPoint) -> list[tuple[str, tuple[CapacityPeriod, ...]]]:
    return [
        *((each.account.code, each.periods) for each in block.accounts),
        *((each.availability.label, each.periods) for each in block.totals),
    ]


def unknown_profiles(curtailment: Curtailment) -> dict[Profile, str]:
    """What must be stated to lift this curtailment, with words for each."""
    points = points_of(curtailment.tso)
    return {
        (
            point.code,
            name,
            each.direction,
        ): f"{point}, {name}, {each.direction.label.lower()} ({block.unit.label})"
        for block in curtailment.read_document().points
        if not (point := points[block.point.code]).has_holdings
        for name, periods in profiles_in(block)
        for each in periods
    }


def lifting_version(
    curtailment: Curtailment, *, stated: Mapping[Profile, Decimal], now: datetime
) -> CapacityCurtailment:
    """The next version, with full capacity from now on. The hours already cut stay as they were."""
    if curtailment.is_lifted or curtailment.end <= now:
        raise Refusal(Reason.AFTER_DEADLINE, "This curtailment is already lifted or over.")
    document = curtailment.read_document()
    since = now.replace(second=0, microsecond=0)
    points = restored(document, points_of(curtailment.tso), since=since, stated=stated)
    return replace(document, version=document.version + 1, created_at=now, points=points)
