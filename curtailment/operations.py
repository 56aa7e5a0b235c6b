"""All that can be done to a curtailment. Views, the API and congestions call nothing else."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from curtailment import drafts, publication, review, sending
from curtailment.advice import (
    about_dropped_figures,
    alert_to_contradiction,
    contradiction_in,
    warnings_of,
)
from curtailment.capcur import reading, rules
from curtailment.drafts import Draft, Instruction, Kind, Plan
from curtailment.models import Curtailment, CurtailmentSettings, Origin
from curtailment.notices import tracking
from curtailment.profiles import Key
from curtailment.publication import Publicity
from curtailment.stack import stack_of
from curtailment.steps import Step
from curtailment.totals import Restriction, order_of, restrictions_in
from database.locks import Lock, lock_all
from edigas.codes import DocumentCode, Reason
from edigas.documents.curtailment import CapacityCurtailment
from edigas.faults import Refusal
from exchange.inbound.handlers import Submission
from exchange.inbound.identity import CHANGED_MEANWHILE
from exchange.models import Message
from registry import audit
from registry.actors import Actor
from registry.models import Participant

# What `congestion` needs beside the operations, so that it knows none of the steps behind them.
__all__ = [
    "Draft", "Instruction", "Origin", "Publicity", "Restriction", "Step", "about_dropped_figures",
    "order_of", "restrictions_in", "stack_of", "warnings_of",
]  # fmt: skip

REVIEW = "curtailment.review"

RevisionListener = Callable[[Curtailment, datetime], None]
_revision_listeners: list[RevisionListener] = []


def listen_to_revisions(listener: RevisionListener) -> None:
    """It is told, in the same transaction, of each revision by form or by XML."""
    _revision_listeners.append(listener)


def draft(
    instruction: Instruction, *, tso: Participant, revised: Curtailment | None = None, now: datetime
) -> Draft:
    """What issuing or revising would do. It stores nothing and takes no lock."""
    (found,), _ = drafts.work_out([Plan.of(instruction, revised or _broadcast(tso, ""))], now)
    return found


@transaction.atomic
def issue(instruction: Instruction, *, identification: str, actor: Actor, now: datetime) -> Draft:
    """The new curtailment is the result's `plan.curtailment`."""
    curtailment = _broadcast(actor.party, identification)
    _take_turn([curtailment], instruction.order.point_ids)
    if Curtailment.objects.named_like(curtailment).exists():
        raise Refusal(Reason.SEMANTIC, CHANGED_MEANWHILE)
    done = _carry_out(Plan.of(instruction, curtailment), actor, now)
    if instruction.stays_quiet:
        review_by_id(curtailment.pk, now)
    publication.follow(curtailment, instruction.publicity, now)
    return done


@transaction.atomic
def revise(
    instruction: Instruction, *, curtailment: Curtailment, actor: Actor, now: datetime
) -> Draft:
    """Only those whose figures change get a new version. The others hear of a new remark."""
    _take_turn([curtailment], instruction.order.point_ids)
    has_new_remark = instruction.remark != curtailment.remark
    done = _carry_out(Plan.of(instruction, curtailment), actor, now)
    publication.follow(curtailment, instruction.publicity, now)
    if has_new_remark:
        tracking.pass_on_remark(curtailment, instruction.remark, but_for=done.told, now=now)
    return done


@transaction.atomic
def reshare(*, curtailment: Curtailment, actor: Actor, now: datetime) -> bool:
    """Whether there was anything to send."""
    _take_turn([curtailment])
    curtailment.require_standing(now)
    return _reshare([curtailment], actor, now)


@transaction.atomic
def lift(
    *,
    curtailment: Curtailment,
    actor: Actor,
    now: datetime,
    restored: Mapping[Key, Decimal] | None = None,
    remark: str = "",
) -> None:
    """Tell everyone its full capacity, from now on."""
    _take_turn([curtailment])
    curtailment.require_standing(now)
    plan = Plan(
        curtailment=curtailment,
        kind=Kind.LIFTED,
        origin=Origin.FORM,
        order=curtailment.order,
        remark=remark,
        restored=restored or {},
    )
    sending.send(*drafts.work_out([plan], now), sender=actor, now=now)
    publication.follow(curtailment, None, now)


@transaction.atomic
def publish(*, curtailment: Curtailment, publicity: Publicity, now: datetime) -> list[str]:
    """Make it public as it stands, or give another reason. Returns warnings."""
    _take_turn([curtailment])
    curtailment.require_standing(now)
    warnings = list(publication.warnings_of(curtailment, curtailment.order, publicity, now))
    publication.follow(curtailment, publicity, now)
    return warnings


@transaction.atomic
def order_upkeep(
    *, curtailment: Curtailment, keeps_up_to_date: bool, actor: Actor, now: datetime
) -> None:
    _take_turn([curtailment])
    curtailment.require_standing(now)
    if curtailment.keeps_up_to_date == keeps_up_to_date:
        return
    curtailment.keeps_up_to_date = keeps_up_to_date
    curtailment.save(update_fields=["keeps_up_to_date"])
    action = "Ordered" if keeps_up_to_date else "Stopped"
    audit.record(actor, f"{action} keeping a curtailment's shares up to date", curtailment)
    review.keep_up(curtailment.point_ids, now)


def take_document(submission: Submission[CapacityCurtailment, sending.Written]) -> str:
    """A CAPCUR is relayed to the participant it names, or broadcast if that is the platform."""
    if written := submission.options:
        return f"The curtailment is on its way. Recipients: {written.recipient_count}."
    document, tso, now = submission.document, submission.sender, submission.now
    curtailment = Curtailment(tso=tso, code=document.code, identification=document.identification)
    curtailment = Curtailment.objects.named_like(curtailment).first() or curtailment
    addressee = Participant.objects.filter(eic=document.recipient.code).exclude(pk=tso.pk).first()
    named = tso.points.filter(code__in={each.point.code for each in document.points})
    _take_turn([curtailment], list(named.values_list("pk", flat=True)))
    points = {point.code: point for point in named}
    submission.refuse_any(rules.faults_in(document, addressee, curtailment, points))

    order, was_turned = reading.order_in(document, points, addressee, curtailment.pk)
    curtailment.addressee = addressee
    instruction = Instruction(order=order, origin=Origin.XML, created_at=document.created_at)
    done = _carry_out(Plan.of(instruction, curtailment), submission.message, now)
    publication.follow(curtailment, publication.by_setting(curtailment), now)
    outcome = [f"{curtailment} is on its way. Recipients: {len(done.told)}."]
    if was_turned:
        outcome.append("A zero in a direction with no capacity was applied to the other direction.")
    if contradiction := contradiction_in(done):
        outcome.append(contradiction)
        alert_to_contradiction(curtailment, contradiction, now)
    return " ".join(outcome)


def reshare_as_ordered(curtailment_id: int, now: datetime) -> None:
    """Due work: one pass for all that are kept up to date at this one's points, and at theirs."""
    first = Curtailment.objects.get(pk=curtailment_id)
    together = Curtailment.objects.kept_up_beside(first, now)
    _take_turn(together)
    ordered = [each for each in together if each.keeps_up_to_date and each.stands(now)]
    actor = Actor("standing order to keep the shares up to date", first.tso, can_act=True)
    try:
        with transaction.atomic():
            _reshare(ordered, actor, now)
    except Refusal:
        # One that cannot be sent must not hold up the others.
        for each in Curtailment.objects.filter(pk__in=[each.pk for each in ordered]).order_by("id"):
            try:
                with transaction.atomic():
                    _reshare([each], actor, now)
            except Refusal as refusal:
                _stop_upkeep(each.pk, refusal, now)


def review_by_id(curtailment_id: int, now: datetime) -> None:
    """Due work that an upgrade leaves, to check a curtailment against the book."""
    curtailment = Curtailment.objects.get(pk=curtailment_id)
    _take_turn([curtailment])
    hours = dict.fromkeys(curtailment.order.by_place, curtailment.period)
    review.record(review.reviews_of(hours, now), now)
    review.keep_up(curtailment.point_ids, now)


def _broadcast(tso: Participant, identification: str) -> Curtailment:
    return Curtailment(tso=tso, code=DocumentCode.CHANGED_CAPACITY, identification=identification)


def _take_turn(curtailments: Sequence[Curtailment], point_ids: Sequence[int] = ()) -> None:
    """Wait for their other versions and for all else at their points, and read them afresh."""
    lock_all(Lock.SENDER, (each.turn for each in curtailments))
    stored = [each for each in curtailments if each.pk]
    for each in stored:
        each.refresh_from_db()
    lock_all(Lock.POINT, [*point_ids, *(pk for each in stored for pk in each.point_ids)])


def _carry_out(plan: Plan, sender: Actor | Message, now: datetime) -> Draft:
    curtailment = plan.curtailment
    (done,), reviews = drafts.work_out([plan], now)
    done.check()
    if plan.keeps_up_to_date is not None:
        curtailment.keeps_up_to_date = plan.keeps_up_to_date
    elif plan.kind == Kind.ISSUED:
        curtailment.keeps_up_to_date = CurtailmentSettings.of(curtailment.tso).keeps_up_to_date
    if plan.origin != Origin.XML:
        done.warnings = warnings_of(done)
    sending.send([done], reviews, sender=sender, now=now)
    if plan.kind == Kind.REVISED and plan.origin != Origin.CONGESTION:
        for listener in _revision_listeners:
            listener(curtailment, now)
    return done


def _reshare(curtailments: Sequence[Curtailment], actor: Actor, now: datetime) -> bool:
    plans = [
        Plan(
            curtailment=each,
            kind=Kind.RESHARED,
            origin=Origin.CONGESTION if each.is_quiet else Origin.FORM,
            order=each.order,
            remark=each.remark,
        )
        for each in curtailments
        if not each.is_quiet or each.misfits.filter(end__gt=now).exists()
    ]
    found, reviews = drafts.work_out(plans, now)
    due = [each for each in found if each.ordered_steps]
    sending.send(due, reviews, sender=actor, now=now)
    return bool(due)


def _stop_upkeep(curtailment_id: int, refusal: Refusal, now: datetime) -> None:
    """Stop keeping it up to date, since the same shares would be refused again and again."""
    Curtailment.objects.filter(pk=curtailment_id).update(keeps_up_to_date=False)
    trouble = f"Fresh shares could not be sent, and no longer go out by themselves. {refusal}"
    review.alert_tso(Curtailment.objects.get(pk=curtailment_id), now, trouble=trouble)
