"""What a dispatcher should hear before, or with, a version that it orders."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from curtailment import publication, shares
from curtailment.drafts import Draft
from curtailment.models import Curtailment, CurtailmentSettings, Version
from curtailment.orders import Term
from curtailment.steps import Step
from edigas.intervals import Interval, hull
from exchange.outbound import alerts
from positions.ceilings import Basis
from positions.timeline import minute_of, united
from ui import formats
from ui.uploads import some_of


def warnings_of(draft: Draft) -> list[str]:
    by_place = defaultdict(list)
    for step in draft.ordered_steps:
        if step.capacity is not None and step.point.has_holdings:
            by_place[step.place].append(step)
    about_places = (each for steps in by_place.values() for each in _about_place(draft, steps))
    plan = draft.plan
    public = publication.warnings_of(plan.curtailment, plan.order, plan.publicity, draft.now)
    return [*public, *_about_times(draft), *about_places, *_about_lead_time(draft)]


def about_dropped_figures(
    dropped: Sequence[Term], now: datetime, typed: Sequence[str] = ()
) -> list[str]:
    accounts = [*typed, *(each.subject or "" for each in dropped if each.period.end > now)]
    names = some_of(sorted(set(accounts)), separator=", ")
    warning = (
        f"The figures that were set for {names} are dropped where the total, the period or the "
        "holdings have changed. Type them again if they apply."
    )
    return [warning] if accounts else []


def contradiction_in(draft: Draft) -> str:
    """A warning if the accounts named exceed the total. A refusal would leave everyone uncut."""
    for step in draft.ordered_steps:
        if step.ceiling and shares.is_contradictory(step.ceiling, step.found):
            return (
                f"At {step.point.code} the accounts named come to more than the total. "
                "Each is told its own figure, so send a version in which they agree."
            )
    return ""


def _orders_in_force() -> QuerySet[Version]:
    orders = Version.objects.filter(terms__isnull=False)
    later = orders.filter(curtailment=OuterRef("curtailment"), pk__gt=OuterRef("pk"))
    standing = Curtailment.objects.standing(timezone.now())
    return orders.filter(~Exists(later), curtailment__in=standing)


CONTRADICTORY = alerts.Trouble("order contradictory", _orders_in_force)


def alert_to_contradiction(curtailment: Curtailment, contradiction: str, now: datetime) -> None:
    alerts.raise_alert(
        to=[curtailment.tso],
        subject=f"{curtailment} tells shippers more than its total",
        body=contradiction,
        path=curtailment.get_absolute_url(),
        cause=CONTRADICTORY.of(curtailment.ordering_version),
        now=now,
    )


def _about_times(draft: Draft) -> Iterator[str]:
    plan, minute = draft.plan, minute_of(draft.now)
    period = plan.order.period
    if period.end <= draft.now:
        yield "This period is in the past, so it would cut nothing. Check the dates."
    elif plan.kind == Version.Kind.ISSUED and period.start < minute:
        yield f"This period begins in the past, on {formats.moment(period.start)}. Check the dates."
    elif plan.kind == Version.Kind.REVISED:
        running = plan.curtailment.stands(draft.now) and minute in plan.curtailment.period
        if running and period.start > minute:
            gap = formats.period(Interval(minute, period.start))
            yield f"The cut is running, and this would switch it off for {gap}."


def _about_place(draft: Draft, steps: Sequence[Step]) -> Iterator[str]:
    point, direction = steps[0].point, steps[0].direction.label.lower()
    if not any(step.standing.held.sum.total for step in steps):
        yield (
            f"Nobody holds {direction} capacity at {point} in this period. "
            "Check the direction and the dates."
        )
        return
    roomy = [s for s in steps if s.standing.held.sum.in_unit(s.unit).total < (s.capacity or 0)]
    if roomy:
        yield (
            f"At {point}, {direction}, the total is above all that is held for {_times(roomy)}. "
            "Check the figure and its unit."
        )
    by_held = [step for step in steps if step.demand is None]
    if draft.plan.order.basis is Basis.NOMINATIONS and by_held:
        yield (
            f"Nobody has nominated at {point}, {direction}, for {_times(by_held)}. "
            "Those hours go by what is held."
        )


def _about_lead_time(draft: Draft) -> Iterator[str]:
    settings = CurtailmentSettings.of(draft.plan.curtailment.tso)
    in_time = settings.first_hour_in_time(draft.now)
    early = (step for step in draft.ordered_steps if step.period.start < in_time)
    if any(
        step.usable.of(a).total < had
        for step in early
        for a, had in step.standing.usable.totals.items()
    ):
        yield (
            f"This cuts with less than the lead time of {settings.lead_minutes} minutes. The first "
            f"hour that is in time begins on {formats.moment(in_time)}."
        )


def _times(steps: Sequence[Step]) -> str:
    periods = united(step.period for step in steps)
    return formats.period(hull(periods)) + " (in part)" * (len(periods) > 1)
