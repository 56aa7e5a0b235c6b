"""Who is told what of a curtailment's fresh steps. Nobody sees another's accounts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from django.db.models import Q

from curtailment.orders import AdjacentAccount, Order, Reach, Subject, Term, is_own_account
from curtailment.profiles import Key, Profile, Row
from curtailment.steps import Step
from edigas.codes import Availability, Cause, Role
from edigas.intervals import hull
from positions import book
from positions.parts import FIRM, Held
from registry.models import Participant, Point
from registry.quantities import ZERO, in_unit, total

# One figure in kWh/d, about an account or a total.
Statement = tuple[Subject, Decimal, Cause | None]


class Audience:
    """Each recipient's profiles, by its id. The TSO's own are what its document says."""

    def __init__(self, order: Order, tso: Participant, already_told: Collection[int]) -> None:
        self.order, self.tso, self.already_told = order, tso, already_told
        self.profiles: dict[int, dict[Key, Profile]] = defaultdict(dict)

    def tell(self, point: Point, steps: Sequence[Step]) -> None:
        """The steps are all that are fresh at that point, and that the order has terms for."""
        if self.order.addressee_id:
            shipper_id = self.order.addressee_id if self.order.reach is Reach.SHIPPER else None
            for step in steps:
                self._say(self.order.addressee_id, step, _as_relayed(step), shipper_id)
            return
        owners = book.account_owners(
            self.tso, {a for step in steps for a in step.told if a not in step.standing.owners}
        )
        named = {pk for step in steps for pk in self._tell_accounts(step, owners)}
        hearing_totals = self._concerned(point, steps) - named
        booked = {step.direction for step in steps if step.standing.owners}
        for step in steps:
            totals = _totals(step, is_booked=step.direction in booked)
            for shipper_id in hearing_totals if _states_totals(step) else ():
                self._say(shipper_id, step, totals, shipper_id)
            if point.adjacent_tso_id:
                foreign = (t for t in step.terms if isinstance(t.subject, AdjacentAccount))
                self._say(point.adjacent_tso_id, step, [*totals, *map(_stated, foreign)])
            own = [_stated(each) for each in step.terms if each.subject is not None]
            self._say(self.tso.pk, step, own + totals * _has_overall_term(step))

    def _tell_accounts(self, step: Step, known: Mapping[str, int]) -> Iterator[int]:
        """Yields who was told. An account that a load has removed has no owner to tell."""
        causes = {each.subject: each.cause for each in step.terms}
        of_totals = next((c for s, c in causes.items() if c and not is_own_account(s)), None)
        for account, quantity in step.told.items():
            if owner := step.standing.owners.get(account) or known.get(account):
                self._say(owner, step, [(account, quantity, causes.get(account, of_totals))])
                yield owner

    def _concerned(self, point: Point, steps: Sequence[Step]) -> set[int]:
        """The shippers that hear of totals, since no share of them is worked out."""
        hours = [step.period for step in steps if _states_totals(step)]
        if not hours or (point.has_holdings and self.order.reach is Reach.SHARES):
            return set()
        if point.has_holdings:
            return book.holders_at(point, hull(hours))
        # One suspended since the last version is still cut, so it must hear what follows.
        shippers = Participant.objects.filter(
            Q(pk__in=Participant.objects.active().admitted_by(self.tso))
            | Q(pk__in=self.already_told, role=Role.SHIPPER)
        )
        return set(shippers.values_list("pk", flat=True))

    def _say(
        self, to: int, step: Step, said: Sequence[Statement], shipper_id: int | None = None
    ) -> None:
        """Beside each figure stands what is held: a shipper's own, even beside a total."""
        point, standing, unit = step.point, step.standing, step.unit
        for subject, quantity, cause in said:
            held = None
            if point.has_holdings and not isinstance(subject, AdjacentAccount):
                held = in_unit(standing.capacity_of(subject, standing.held, shipper_id), unit)
            key, own = Key(point.code, subject, step.direction), self.profiles[to]
            if key not in own:
                own[key] = Profile(*key, unit, [])
            own[key].rows.append(Row(step.period, held, in_unit(quantity, unit), cause))


def _stated(term: Term) -> Statement:
    # With no holdings to share it by, an overall total goes out as the firm total.
    return FIRM if term.subject is None else term.subject, term.kwh_per_day, term.cause


def _as_relayed(step: Step) -> list[Statement]:
    told = step.told
    return [
        (subject, told.get(subject, quantity) if is_own_account(subject) else quantity, cause)
        for subject, quantity, cause in map(_stated, step.terms)
    ]


def _has_overall_term(step: Step) -> bool:
    return any(each.subject is None for each in step.terms)


def _states_totals(step: Step) -> bool:
    return bool(_stated_totals(step, is_booked=step.point.has_holdings))


def _stated_totals(step: Step, *, is_booked: bool) -> list[Statement]:
    return [
        _stated(each)
        for each in step.terms
        if isinstance(each.subject, Availability)
        or (each.subject is None and each.binds and not is_booked)
    ]


def _totals(step: Step, *, is_booked: bool) -> list[Statement]:
    """As stated or, in the hours with only accounts or an overall total, worked out."""
    if stated := _stated_totals(step, is_booked=is_booked):
        return stated
    if all(isinstance(each.subject, AdjacentAccount) for each in step.terms):
        return []
    left = step.usable.sum if step.point.has_holdings else Held(total(step.told.values()))
    if step.ceiling and (most := step.ceiling.rule.totals.get(None)) is not None:
        # By nominations, more may be usable than can flow.
        left = Held(min(left.firm, most), min(left.interruptible, max(ZERO, most - left.firm)))
    return [(each, left.of(each), step.cause) for each in Availability]
