"""The next version of a curtailment, worked out but not stored. A preview shows just this."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import cached_property, partial
from typing import Self

from curtailment import shares
from curtailment.models import Curtailment, CurtailmentSettings, Misfit, Notice, Origin, Version
from curtailment.notices import changes
from curtailment.notices.audience import Audience
from curtailment.notices.restoring import Restoration
from curtailment.orders import Order, Term
from curtailment.profiles import Key, Profile, from_json
from curtailment.publication import Publicity
from curtailment.steps import Step
from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.intervals import Interval, hull
from positions import book
from positions.ceilings import Basis
from positions.parts import ByAccount
from positions.places import Place
from positions.timeline import ALWAYS, from_now_on, in_force, minute_of, overlap, united
from registry.models import Participant, Point

Kind = Version.Kind
# A curtailment that is not stored yet comes after all that are.
_NEWEST = 2**62


@dataclass(frozen=True, kw_only=True)
class Instruction:
    """An order, with what its TSO asks for beside it."""

    order: Order
    origin: Origin
    remark: str = ""
    # None: as in the last version, or as the TSO's settings have it.
    keeps_up_to_date: bool | None = None
    # None: as it is, public or not.
    publicity: Publicity | None = None
    # The shares that a dispatcher saw and confirmed, in steps where some were overruled.
    confirmed: Mapping[tuple[Place, Interval], ByAccount] = field(default_factory=dict)
    # When the TSO's own document says that it was made. Recipients' documents repeat it.
    created_at: datetime | None = None
    # Nobody is told yet, even if something is over. It is flagged instead.
    stays_quiet: bool = False


@dataclass(frozen=True, kw_only=True)
class Plan(Instruction):
    """An instruction for one curtailment. Fresh shares and a lift repeat its last order."""

    curtailment: Curtailment
    kind: Kind
    # For a lift: the TSO's own figures for full capacity, in kWh/d.
    restored: Mapping[Key, Decimal] = field(default_factory=dict)

    @classmethod
    def of(cls, instruction: Instruction, curtailment: Curtailment) -> Self:
        kind = Kind.REVISED if curtailment.pk else Kind.ISSUED
        return cls(**vars(instruction), curtailment=curtailment, kind=kind)

    @property
    def source(self) -> int:
        return self.curtailment.pk or _NEWEST

    @property
    def is_whole(self) -> bool:
        """Whether all hours are worked out. Fresh shares redo only those that do not fit."""
        return self.kind != Kind.RESHARED or self.curtailment.is_quiet

    def windows(self, now: datetime) -> dict[Place, Interval]:
        """The hours to work out. Only a first version has a say in those gone by."""
        periods = defaultdict(list)
        if not self.is_whole:
            for each in self.curtailment.misfits.all():
                periods[each.place].append(each.period)
        else:
            earlier = [self.curtailment.order] if self.kind == Kind.REVISED else []
            for order in (self.order, *earlier):
                for place, terms in order.by_place.items():
                    periods[place].append(hull({each.period for each in terms}))
        open_to_change = ALWAYS if self.kind == Kind.ISSUED else from_now_on(now)
        found = {place: overlap(hull(own), open_to_change) for place, own in periods.items()}
        return {place: window for place, window in found.items() if not window.is_empty}

    def ordered_for(self, place: Place, period: Interval, terms: Sequence[Term]) -> shares.Ordered:
        return shares.Ordered(
            None if self.kind == Kind.LIFTED else self.order.rule_of(terms),
            is_as_stated=self.origin == Origin.XML,
            confirmed=self.confirmed.get((place, period)),
        )


@dataclass
class Draft:
    plan: Plan
    now: datetime
    steps: dict[Place, list[Step]] = field(default_factory=dict)
    # For whoever ordered it, once it is sent.
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def points(self) -> dict[str, Point]:
        """By code: all that this version or an earlier one names."""
        curtailment = self.plan.curtailment
        ids = {*self.plan.order.point_ids, *(curtailment.point_ids if curtailment.pk else ())}
        return {point.code: point for point in Point.objects.filter(pk__in=ids)}

    @cached_property
    def ordered_steps(self) -> list[Step]:
        """The steps that this version changes, without those in which its cut only ends."""
        steps = (step for own in self.steps.values() for step in own)
        return [each for each in steps if each.is_fresh and each.terms]

    @cached_property
    def is_quiet(self) -> bool:
        """A congestion, or a total by nominations, stands untold while it has nothing to cut."""
        plan, curtailment = self.plan, self.plan.curtailment
        if curtailment.pk and not curtailment.is_quiet:
            return False
        if plan.stays_quiet or plan.kind == Kind.LIFTED:
            return True
        if plan.origin != Origin.CONGESTION and plan.order.basis is Basis.HELD:
            return False
        return not any(
            not step.point.has_holdings or shares.is_needed(step.ceiling, step.standing)
            for step in self.ordered_steps
            if step.ceiling
        )

    @cached_property
    def restoration(self) -> Restoration:
        plan, curtailment = self.plan, self.plan.curtailment
        period = hull([plan.order.period, *([curtailment.period] if curtailment.pk else ())])
        return Restoration(self.points, self.steps, period, plan.order.reach, plan.restored)

    @cached_property
    def told(self) -> dict[Participant, changes.Next]:
        """Who gets a notice of this version, and what it says."""
        if self.is_quiet:
            return {}
        plan = self.plan
        if addressee := plan.curtailment.addressee:
            return {addressee: self.own} if self.own.has_changed or self._tells_all else {}
        concerned = {*self._audience.profiles, *self._still_cut}
        ids = (concerned | self._limited) - {plan.curtailment.tso_id}
        since = minute_of(self.now) if plan.kind != Kind.ISSUED else ALWAYS.start
        told = {}
        for recipient in Participant.objects.filter(pk__in=ids):
            said = self._next_for(recipient)
            is_ahead = any(each.rows[-1].period.end > since for each in said.profiles)
            if said.has_changed or (self._tells_all and is_ahead and recipient.pk in concerned):
                told[recipient] = said
        return told

    @cached_property
    def own(self) -> changes.Next:
        """What the TSO's own document says. That of a relay is also its recipient's."""
        return self._next_for(self.plan.curtailment.addressee or self.plan.curtailment.tso)

    def check(self) -> None:
        plan = self.plan
        is_revised_by_form = plan.kind == Kind.REVISED and plan.origin != Origin.XML
        if is_revised_by_form and plan.order.period.end <= self.now:
            message = (
                "That period is over, and hours gone by cannot change. To end the cut, lift it."
            )
            raise Refusal(Reason.BAD_PERIOD, message)
        if self.ordered_steps and not (self.told or self.is_quiet or is_revised_by_form):
            message = "no shipper holds capacity there then, and no TSO is adjacent."
            raise Refusal(Reason.SEMANTIC, f"Nobody would be told: {message}")

    @property
    def _tells_all(self) -> bool:
        """Whether even those whose figures stay the same get a new version."""
        return self.plan.origin == Origin.XML or self.plan.kind == Kind.LIFTED

    @cached_property
    def _current(self) -> dict[int, Notice]:
        curtailment = self.plan.curtailment
        return {n.recipient_id: n for n in curtailment.notices.current()} if curtailment.pk else {}

    @property
    def _still_cut(self) -> list[int]:
        return [pk for pk, notice in self._current.items() if not notice.is_ended]

    @property
    def _limited(self) -> set[int]:
        """Those with a share in the hours replaced. Even one of all that was held is a limit."""
        fresh = (step for own in self.steps.values() for step in own if step.is_fresh)
        stored = (each for step in fresh for each in step.standing.ceilings)
        return {pk for e in stored if e.source == self.plan.source for pk in e.holders.values()}

    @cached_property
    def _audience(self) -> Audience:
        audience = Audience(self.plan.order, self.plan.curtailment.tso, self._still_cut)
        by_point = defaultdict(list)
        for step in self.ordered_steps if self.plan.kind != Kind.LIFTED else ():
            by_point[step.point].append(step)
        for point, steps in by_point.items():
            audience.tell(point, steps)
        return audience

    @cached_property
    def _hours(self) -> changes.Hours:
        return {
            (own[0].point.code, place.direction): united(s.period for s in own if s.is_fresh)
            for place, own in self.steps.items()
        }

    def _last_told(self, party: Participant) -> list[Profile]:
        curtailment = self.plan.curtailment
        if party.pk == curtailment.tso_id and curtailment.pk:
            return from_json(curtailment.latest_version.figures)
        return from_json(self._current[party.pk].figures if party.pk in self._current else ())

    def _next_for(self, party: Participant) -> changes.Next:
        plan = self.plan
        goes_by_shares = plan.kind == Kind.RESHARED or plan.order.basis is Basis.NOMINATIONS
        return changes.following(
            self._last_told(party),
            self._audience.profiles.get(party.pk, {}),
            hours=self._hours,
            since=minute_of(self.now),
            restore=partial(self.restoration.of, recipient=party),
            restores_accounts=goes_by_shares and not party.is_tso,
        )


@dataclass(frozen=True)
class Review:
    """Which curtailments' notices do not fit in these hours, and when."""

    place: Place
    window: Interval
    misfits: Mapping[int, Sequence[Interval]]


def work_out(plans: Sequence[Plan], now: datetime) -> tuple[list[Draft], list[Review]]:
    """One pass at each place serves all the plans, and reviews the other curtailments there."""
    drafts = [Draft(each, now) for each in plans]
    by_place: dict[Place, list[tuple[Draft, Interval]]] = defaultdict(list)
    for draft in drafts:
        for place, window in draft.plan.windows(now).items():
            by_place[place].append((draft, window))
    points = Point.objects.select_related("tso").in_bulk({each.point_id for each in by_place})
    reviews = []
    for place, own in by_place.items():
        point, window = points[place.point_id], hull(window for _, window in own)
        # Fresh shares of one may outdate the next, in hours that fitted so far.
        along = [
            (each, window)
            for each in drafts
            if not each.plan.is_whole and place in each.plan.order.by_place
        ]
        whole = [(each, own_window) for each, own_window in own if each.plan.is_whole]
        doubted = Misfit.objects.at(place, window).values_list("curtailment", flat=True)
        reviews.append(_pass(point, place, window, whole + along, set(doubted), now))
    return drafts, reviews


def review(point: Point, place: Place, window: Interval, now: datetime) -> Review:
    """After holdings or nominations have changed."""
    return _pass(point, place, window, [], None, now)


def _pass(
    point: Point,
    place: Place,
    window: Interval,
    drafts: Sequence[tuple[Draft, Interval]],
    doubted: Collection[int] | None,
    now: datetime,
) -> Review:
    orders = [draft.plan.order for draft, _ in drafts]
    by_nominations = any(each.basis is Basis.NOMINATIONS for each in orders)
    positions = book.positions(*place, window, with_nominations=by_nominations)
    terms = [each.by_place.get(place, []) for each in orders]
    edges = {*positions.periods, *(t.period for own in terms for t in own), *(w for _, w in drafts)}
    pieces = window.split_by(edges)
    reshared = {draft.plan.source for draft, _ in drafts if not draft.plan.is_whole}
    in_time_from = CurtailmentSettings.of(point.tso).first_hour_in_time(now) if drafts else now
    misfits = defaultdict(list)
    for piece, *current in zip(pieces, *(in_force(pieces, own) for own in terms), strict=True):
        standing = positions.at(piece)
        concerned = [
            (draft, own)
            for (draft, hours), own in zip(drafts, current, strict=True)
            if hours.covers(piece)
        ]
        ordered = {
            draft.plan.source: draft.plan.ordered_for(place, piece, own)
            for draft, own in concerned
            if draft.plan.is_whole
        }
        outcome = shares.rework(
            piece,
            standing,
            ordered=ordered,
            reshared=reshared,
            doubted=doubted,
            in_time_from=in_time_from,
        )
        for draft, own in concerned:
            step = Step(point, place.direction, piece, draft.plan.source, own, standing, outcome)
            draft.steps.setdefault(place, []).append(step)
        for source in outcome.misfits if point.has_holdings else ():
            misfits[source].append(piece)
    return Review(place, window, misfits)
