"""Taking a CAPCUR: relayed to the participant it names, or broadcast if it names the platform."""

from datetime import datetime

from curtailment.issuing import rules, telling, zeros
from curtailment.issuing.instructions import Instructions
from curtailment.issuing.restoring import Restoration
from curtailment.models import Curtailment, CurtailmentSettings, Version
from curtailment.notices import tracking
from curtailment.planning import broadcast, orders, stated
from curtailment.planning.orders import Order
from curtailment.planning.steps import Step, with_shares
from curtailment.positions import Baseline
from curtailment.profiles import consolidated, minute_of
from curtailment.resharing import review
from database.locks import Lock, lock
from edigas.documents.curtailment import CapacityCurtailment
from edigas.writing import write
from exchange.inbound.handlers import Submission
from exchange.models import Message
from exchange.outbound import alerts
from registry.holdings import ceilings
from registry.models import Participant


def take_curtailment(submission: Submission[CapacityCurtailment, Instructions]) -> str:
    document, tso, now = submission.document, submission.sender, submission.now
    instructions = submission.options or Instructions()
    lock(Lock.CURTAILMENTS, tso.pk)
    lock(Lock.HOLDINGS, tso.pk, shared=True)
    name = {"tso": tso, "code": document.code, "identification": document.identification}
    curtailment = Curtailment.objects.filter(**name).first() or Curtailment(**name)
    addressee = Participant.objects.filter(eic=document.recipient.code).exclude(pk=tso.pk).first()
    baseline = Baseline(tso, without=curtailment)
    faults = list(rules.recipient_faults(document, addressee, curtailment))
    # A lift or fresh shares must go out even if an account has gone since the first version.
    if not instructions.only_follows_up:
        faults += rules.content_faults(document, addressee, baseline.points, tso)
    submission.refuse_any(faults)

    document = written = consolidated(document)
    # What the platform writes itself gives each zero the direction that is meant.
    if submission.message.channel != Message.Channel.FORM:
        document = zeros.turned(written, addressee, baseline)
    curtailment.as_meant = b"" if document == written else write(document)
    curtailment.addressee = addressee
    telling.summarise(curtailment, document, baseline)
    version = _save(curtailment, submission.message, instructions, now)
    order, steps = _worked_out(document, addressee, instructions, baseline)
    stated_lift = instructions.lift.stated if instructions.lift else {}
    notices = telling.tell(
        version,
        document,
        broadcast.worked_out_in(steps),
        Restoration(baseline, now, stated_lift),
    )
    since = minute_of(now) if instructions.only_follows_up else None
    point_ids = ceilings.record(curtailment.pk, order, since=since)
    review.after_a_version(version, document, point_ids, now)
    outcome = f"{curtailment} is on its way. Recipients: {len(notices)}."
    if curtailment.as_meant:
        outcome += " A zero in a direction with no capacity was applied to the other direction."
    if step := next((each for each in steps if each.contradicts_its_total), None):
        outcome += f" {_warn_of_contradiction(curtailment, step, now)}"
    return outcome


def _warn_of_contradiction(curtailment: Curtailment, step: Step, now: datetime) -> str:
    """Refusing the document would leave everyone uncut, which is the greater danger."""
    warning = (
        f"At {step.point.code} the accounts named come to more than the total. "
        "Each is told its own figure, so send a version in which they agree."
    )
    alerts.raise_alert(
        to=[curtailment.tso],
        subject=f"{curtailment} tells shippers more than its total",
        body=warning,
        path=curtailment.get_absolute_url(),
        now=now,
    )
    return warning


def _save(
    curtailment: Curtailment, message: Message, instructions: Instructions, now: datetime
) -> Version:
    last = curtailment.versions.last() if curtailment.pk else None
    if instructions.keeps_up_to_date is not None:
        curtailment.keeps_up_to_date = instructions.keeps_up_to_date
    elif last is None:
        curtailment.keeps_up_to_date = CurtailmentSettings.of(curtailment.tso).keeps_up_to_date
    assert message.version is not None
    curtailment.message, curtailment.version = message, message.version
    curtailment.is_lifted = instructions.lift is not None
    curtailment.is_out_of_date, curtailment.basis = False, ""
    tracking.start_clock(curtailment, now, for_everyone=not instructions.is_reshare)

    kind, remark = Version.Kind.REVISED if last else Version.Kind.ISSUED, instructions.remark
    if instructions.lift:
        kind = Version.Kind.LIFTED
    elif instructions.is_reshare and last:
        kind, remark = Version.Kind.RESHARED, last.remark
    return curtailment.versions.create(message=message, kind=kind, remark=remark)


def _worked_out(
    document: CapacityCurtailment,
    addressee: Participant | None,
    instructions: Instructions,
    baseline: Baseline,
) -> tuple[Order, list[Step]]:
    """The ceilings for the book, and the steps of any totals that are still to be shared."""
    if instructions.lift:
        return {}, []
    order = instructions.ceilings
    if order is None:
        order = orders.stated_in(document, addressee, baseline)
    elif orders.has_overall_totals(order):
        return order, []
    steps = stated.steps_of(document, addressee, order, baseline)
    return with_shares(order, steps), steps
