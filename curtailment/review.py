"""Flagging curtailments whose notices no longer fit what is held or nominated.

It runs in the transaction of each change, so no reader sees a wrong notice without its flag.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from curtailment import drafts
from curtailment.drafts import Review
from curtailment.models import Curtailment, Misfit
from edigas.intervals import Interval, hull
from exchange.jobs import due_work
from exchange.outbound import alerts
from positions import book
from positions.changes import Change, Occasion
from positions.places import Place
from positions.timeline import from_now_on, overlap, united
from registry.models import Point

RESHARE = "curtailment.reshare"
OUT_OF_DATE = alerts.Trouble("curtailment out of date", Curtailment.objects.out_of_date)


def after_a_change(change: Change) -> None:
    outdated = record(reviews_of(change.hours, change.now), change.now)
    change.warnings.extend(
        f"This puts {each} at {each.point_names} out of date."
        + " Fresh shares follow by themselves." * each.keeps_up_to_date
        for each in outdated
    )
    if change.occasion is not Occasion.TRADE:
        keep_up(change.point_ids, change.now)


def reviews_of(hours: Mapping[Place, Interval], now: datetime) -> list[Review]:
    """Check the curtailments in these hours, from now on."""
    ahead = {place: overlap(period, from_now_on(now)) for place, period in hours.items()}
    return [
        drafts.review(Point.objects.get(pk=place.point_id), place, hull(curtailed), now)
        for place, period in ahead.items()
        if not period.is_empty and (curtailed := book.curtailed_hours(place, period))
    ]


def record(reviews: Sequence[Review], now: datetime) -> list[Curtailment]:
    """Returns the curtailments that do not fit. A TSO is alerted when one ceases to."""
    if not reviews:
        return []
    ahead = {
        source
        for each in reviews
        for source, periods in each.misfits.items()
        if periods[-1].end > now
    }
    outdated = list(Curtailment.objects.filter(pk__in=ahead).flagged(now).order_by("id"))
    for each in reviews:
        _replace_misfits(each, now)
    for curtailment in outdated:
        if not (curtailment.is_out_of_date or curtailment.keeps_up_to_date):
            alert_tso(curtailment, now)
    return outdated


def _replace_misfits(review: Review, now: datetime) -> None:
    standing = Misfit.objects.at(review.place, review.window)
    periods = {source: list(own) for source, own in review.misfits.items()}
    for each in standing:
        periods.setdefault(each.curtailment_id, []).extend(
            each.period.gaps_left_by([review.window])
        )
    standing.delete()
    point_id, direction = review.place
    Misfit.objects.bulk_create(
        Misfit(curtailment_id=pk, point_id=point_id, direction=direction, start=t.start, end=t.end)
        for pk, own in periods.items()
        for t in united(own, from_now_on(now))
    )


def keep_up(point_ids: Collection[int], now: datetime) -> None:
    """Have a worker send fresh shares. That needs locks that come before those held here."""
    waiting = Misfit.objects.filter(
        point__in=point_ids, end__gt=now, curtailment__keeps_up_to_date=True
    )
    # One pass serves all curtailments at a point.
    oldest = dict(waiting.order_by("-curtailment").values_list("point", "curtailment"))
    for pk in sorted(set(oldest.values())):
        due_work.schedule(RESHARE, pk, due_at=now)


def alert_tso(curtailment: Curtailment, now: datetime, *, trouble: str = "") -> None:
    news = (
        "More is now held than fits its total."
        if curtailment.is_quiet
        else "Its figures no longer fit."
    )
    alerts.raise_alert(
        to=[curtailment.tso],
        subject=f"Out of date: {curtailment} at {curtailment.point_names}",
        body=trouble or f"{news} Nothing is sent until you order it: open it to send fresh shares.",
        path=curtailment.get_absolute_url(),
        cause=OUT_OF_DATE.of(curtailment),
        now=now,
    )
