"""Storing drafts: the version, its ceilings, and each recipient's document and notice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from curtailment import review
from curtailment.capcur import writing
from curtailment.drafts import Draft, Kind, Review
from curtailment.models import Notice, Version
from curtailment.notices import emails, tracking
from curtailment.notices.changes import Next
from curtailment.profiles import as_json
from database.bulk import save_all
from edigas.codes import Role
from edigas.documents.curtailment import CapacityCurtailment
from edigas.intervals import Interval, hull
from exchange.inbound import intake
from exchange.inbound.handlers import to_platform
from exchange.models import Message
from exchange.outbound import outbox
from exchange.outbound.numbering import Versions
from exchange.outbound.relaying import relayed
from positions import book
from positions.ceilings import Ceiling
from positions.timeline import from_now_on, minute_of, overlap, united
from registry.actors import Actor
from registry.models import Participant


@dataclass(frozen=True)
class Written:
    """Tells the handler that the platform wrote this document from an order that it has already."""

    recipient_count: int


def send(
    drafts: Sequence[Draft],
    reviews: Sequence[Review],
    *,
    sender: Actor | Message,
    now: datetime,
) -> None:
    """`sender` is the TSO's own CAPCUR. If it is an actor, one is written in its name."""
    by_version = {}
    for draft in drafts:
        message = sender if isinstance(sender, Message) else _archived(draft, sender, now)
        source = draft.plan.source
        version = _save(draft, message, now)
        reviews = [_renumbered(each, source, version.curtailment_id) for each in reviews]
        _record_ceilings(draft, now)
        by_version[version] = list(_notices(draft, version, now))
    review.record(reviews, now)
    review.keep_up({each.place.point_id for each in reviews}, now)

    # Last, since mailboxes show nothing newer until this commits.
    everything = [each for own in by_version.values() for each in own]
    sent = outbox.send([outgoing for outgoing, _ in everything], now=now, urgent=True)
    for (_, notice), message in zip(everything, sent, strict=True):
        notice.message = message
    save_all([notice for _, notice in everything])
    for draft, (version, own) in zip(drafts, by_version.items(), strict=True):
        emails.announce(version, [notice for _, notice in own], draft.points, now=now)


def _archived(draft: Draft, actor: Actor, now: datetime) -> Message:
    curtailment = draft.plan.curtailment
    party = curtailment.addressee or curtailment.tso
    # The schema has no role for a platform, so a broadcast is addressed to it as a shipper.
    header = {**to_platform(curtailment.tso), "recipient_role": Role.SHIPPER}
    document = _document(
        draft,
        draft.own,
        party,
        identification=curtailment.identification,
        version=curtailment.version + 1 if curtailment.pk else 1,
        **header | (_addressed_to(party) if curtailment.addressee else {}),
    )
    return intake.submit(document, actor=actor, now=now, options=Written(len(draft.told)))


def _save(draft: Draft, message: Message, now: datetime) -> Version:
    plan, curtailment = draft.plan, draft.plan.curtailment
    # These go by the curtailment as it was.
    is_quiet, told, own, points = draft.is_quiet, draft.told, draft.own, draft.points
    orders_anew = plan.kind in (Kind.ISSUED, Kind.REVISED)
    if orders_anew:
        period = _period_after(draft)
        curtailment.start, curtailment.end = period.start, period.end
        names = {point.pk: point.name for point in points.values()}
        curtailment.point_names = ", ".join(
            dict.fromkeys(map(names.__getitem__, plan.order.point_ids))
        )
    assert message.version is not None
    curtailment.message, curtailment.version = message, message.version
    curtailment.is_lifted, curtailment.is_quiet = plan.kind == Kind.LIFTED, is_quiet
    if plan.kind == Kind.ISSUED:
        curtailment.origin = plan.origin
    if told or plan.kind == Kind.ISSUED:
        ahead = (each.period.start for each in plan.order.ahead(now) if each.binds)
        tracking.start_clock(curtailment, starts_at=min(ahead, default=now), now=now)
    curtailment.save()
    curtailment.points.add(*points.values())
    return curtailment.versions.create(
        message=message,
        kind=plan.kind,
        origin=plan.origin,
        remark=plan.remark,
        holds_from=curtailment.start if plan.kind == Kind.ISSUED else minute_of(now),
        terms=plan.order.as_json() if orders_anew else None,
        figures=as_json(own.profiles),
    )


def _period_after(draft: Draft) -> Interval:
    """A revision keeps the hours that have gone by."""
    curtailment, ordered, ahead = (
        draft.plan.curtailment,
        draft.plan.order.period,
        from_now_on(draft.now),
    )
    if draft.plan.kind == Kind.ISSUED:
        return ordered
    parts = Interval(curtailment.start, min(curtailment.end, ahead.start)), overlap(ordered, ahead)
    return hull([each for each in parts if not each.is_empty] or [ordered])


def _renumbered(each: Review, source: int, pk: int) -> Review:
    """A new curtailment had no id when it was worked out."""
    misfits = {pk if number == source else number: own for number, own in each.misfits.items()}
    return replace(each, misfits=misfits)


def _record_ceilings(draft: Draft, now: datetime) -> None:
    for place, steps in draft.steps.items():
        fresh = [step for step in steps if step.is_fresh]
        ceilings = [step.ceiling for step in fresh if step.ceiling]
        if draft.is_quiet:
            ceilings = [
                Ceiling(period=c.period, source=c.source, rule=c.rule, is_quiet=True)
                for c in ceilings
            ]
        hours = united(step.period for step in fresh)
        book.record_ceilings(draft.plan.curtailment.pk, place, ceilings, within=hours, now=now)


def _notices(
    draft: Draft, version: Version, now: datetime
) -> Iterator[tuple[outbox.Outgoing, Notice]]:
    curtailment = draft.plan.curtailment
    curtailment.notices.current().filter(recipient__in=list(draft.told)).update(is_current=False)
    names = {
        each: writing.BROADCAST_NAME.format(number=curtailment.pk, eic=each.eic)
        for each in draft.told
    }
    versions = Versions(curtailment.tso.eic, names.values())
    for recipient, said in draft.told.items():
        if curtailment.addressee:
            outgoing = relayed(version.message, to=recipient)
        else:
            name = names[recipient]
            header = {"identification": name, "version": versions.next(curtailment.code, name)}
            header |= to_platform(curtailment.tso) | _addressed_to(recipient)
            outgoing = outbox.Outgoing(recipient, _document(draft, said, recipient, **header))
        document = outgoing.document
        assert isinstance(document, CapacityCurtailment)
        ahead = [each for each in said.profiles if each.rows[-1].period.end > now] or said.profiles
        point_names = dict.fromkeys(draft.points[each.point_code].name for each in ahead)
        yield (
            outgoing,
            Notice(
                curtailment=curtailment,
                version=version,
                recipient=recipient,
                start=document.validity.start,
                end=document.validity.end,
                point_names=", ".join(point_names) or curtailment.point_names,
                is_ended=said.is_ended,
                restores=said.restores,
                figures=as_json(said.profiles),
                acknowledge_by=curtailment.acknowledge_by,
            ),
        )


def _addressed_to(recipient: Participant) -> dict[str, Any]:
    return {"recipient": recipient.identifier, "recipient_role": recipient.role}


def _document(draft: Draft, said: Next, party: Participant, **header: Any) -> CapacityCurtailment:
    profiles, validity = draft.restoration.covering(
        said.profiles, party, since=minute_of(draft.now)
    )
    return writing.document_of(
        profiles,
        validity,
        points=draft.points,
        spellings=draft.plan.order.spellings,
        code=draft.plan.curtailment.code,
        created_at=draft.plan.created_at or draft.now,
        **header,
    )
