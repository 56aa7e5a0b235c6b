"""The capacity that accounts would have without one curtailment."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from curtailment.cuts import Held, combined
from curtailment.models import Curtailment
from curtailment.profiles import Statements, Subject, blocks_by_point
from edigas.codes import Availability, Direction, Unit
from edigas.documents.curtailment import CurtailedPoint
from edigas.intervals import Interval
from registry import holdings
from registry.db.fields import overlapping
from registry.models import Participant, Point
from registry.quantities import in_unit, pro_rata

Accounts = dict[str, Held]
_PARTS = {Availability.FIRM: "firm", Availability.INTERRUPTIBLE: "interruptible"}


@dataclass(frozen=True)
class Stretch:
    """A time in which nothing changes: each account's capacity, by direction."""

    period: Interval
    accounts: dict[Direction, Accounts]


def capacity_of(subject: Subject, accounts: Accounts) -> Decimal:
    if isinstance(subject, Availability):
        return Decimal(getattr(combined(accounts.values()), _PARTS[subject]))
    return accounts.get(subject, Held()).total


def held_over(
    point: Point,
    period: Interval,
    unit: Unit,
    *,
    shipper: Participant | None = None,
    cut_by: Collection[Interval] = (),
) -> list[Stretch]:
    stretches = []
    for piece in holdings.held_at(point, period, shipper=shipper, also_cut_by=cut_by):
        accounts: dict[Direction, Accounts] = {direction: {} for direction in Direction}
        for position, kwh_per_day in piece.held.items():
            own, part = accounts[position.direction], _PARTS[position.availability]
            own[position.account] = replace(
                own.get(position.account, Held()), **{part: in_unit(kwh_per_day, unit)}
            )
        stretches.append(Stretch(piece.period, accounts))
    return stretches


class Baseline:
    """Holdings, less what the TSO's other curtailments still cut.

    Holdings alone would announce capacity that another outage has taken away.
    """

    def __init__(self, tso: Participant, *, without: Curtailment | None = None) -> None:
        self.points = tso.points_by_code()
        self._others = Curtailment.objects.filter(tso=tso, is_lifted=False)
        if without:
            self._others = self._others.exclude(
                code=without.code, identification=without.identification
            )
        self._read: dict[Interval, list[tuple[int | None, dict[str, list[CurtailedPoint]]]]] = {}

    def over(
        self,
        point: Point,
        period: Interval,
        unit: Unit,
        *,
        shipper: Participant | None = None,
        cut_by: Collection[Interval] = (),
    ) -> list[Stretch]:
        cuts = [
            (to, Statements(blocks.get(point.code, []), unit))
            for to, blocks in self._standing(period)
        ]
        edges = [*cut_by, *(each for _, stated in cuts for each in stated.periods)]
        stretches = held_over(point, period, unit, shipper=shipper, cut_by=edges)
        for addressee, stated in cuts:
            # A total that was relayed to one participant says nothing about the others.
            with_totals = addressee is None or addressee == getattr(shipper, "pk", None)
            for stretch in stretches:
                for direction, accounts in stretch.accounts.items():
                    for subject, each in stated.during(stretch.period, direction):
                        if (each.cause or not stated.gives_causes) and (
                            with_totals or not isinstance(subject, Availability)
                        ):
                            _cap(accounts, subject, each.quantity)
        return stretches

    def _standing(
        self, period: Interval
    ) -> list[tuple[int | None, dict[str, list[CurtailedPoint]]]]:
        if period not in self._read:
            others = self._others.filter(overlapping(period)).select_related("message")
            self._read[period] = [
                (each.addressee_id, blocks_by_point(each.read_document())) for each in others
            ]
        return self._read[period]


def _cap(accounts: Accounts, subject: Subject, quantity: Decimal) -> None:
    if isinstance(subject, Availability):
        part = _PARTS[subject]
        shares = pro_rata(quantity, [getattr(held, part) for held in accounts.values()])
        for code, share in zip(list(accounts), shares, strict=True):
            accounts[code] = replace(accounts[code], **{part: share})
    elif subject in accounts and quantity < accounts[subject].total:
        accounts[subject] = accounts[subject].set_to(quantity)
