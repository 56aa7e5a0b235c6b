"""Getting every recipient to acknowledge."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from curtailment.models import Curtailment, CurtailmentSettings, Notice
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal
from exchange.inbound import intake
from exchange.inbound.acknowledgements import positive_acknowledgement_of
from exchange.jobs import due_work
from exchange.models import Message
from exchange.outbound import alerts, deliveries, outbox
from registry import audit
from registry.actors import Actor
from registry.models import Participant
from ui import formats

FOLLOW_UP = "curtailment.follow_up"
OVERDUE = alerts.Trouble("notices overdue", Curtailment.objects.with_overdue_notices)
_NAMED_IN_AN_ALERT = 50


def start_clock(curtailment: Curtailment, *, starts_at: datetime, now: datetime) -> None:
    """Set the deadline for a new version's notices. Earlier notices keep their own."""
    settings = CurtailmentSettings.of(curtailment.tso)
    curtailment.issued_at = now
    curtailment.acknowledge_by = settings.deadline(starts_at=starts_at, now=now)
    own = _next_follow_up(settings, now, [curtailment.acknowledge_by])
    curtailment.follow_up_at = min(own, curtailment.follow_up_at or own)
    curtailment.save()
    due_work.schedule(FOLLOW_UP, curtailment.pk, due_at=curtailment.follow_up_at)


def follow_up(curtailment_id: int, now: datetime) -> None:
    """Remind those who are silent and, at their deadline, alert the TSO and the operators."""
    curtailment = Curtailment.objects.get(pk=curtailment_id)
    lock(Lock.SENDER, curtailment.turn)
    curtailment.refresh_from_db()
    if curtailment.follow_up_at is None:
        return
    if curtailment.follow_up_at <= now:
        # An earlier deadline has had its alert.
        silent = curtailment.notices.unacknowledged().for_listing()
        waiting = list(silent.filter(acknowledge_by__gte=curtailment.follow_up_at))
        _remind([each for each in waiting if each.message.state != Message.State.REJECTED], now)
        _report_overdue([each for each in waiting if each.acknowledge_by <= now], now)
        ahead = [each.acknowledge_by for each in waiting if each.acknowledge_by > now]
        settings = CurtailmentSettings.of(curtailment.tso)
        curtailment.follow_up_at = _next_follow_up(settings, now, ahead) if ahead else None
        curtailment.save(update_fields=["follow_up_at"])
    if curtailment.follow_up_at:
        due_work.schedule(FOLLOW_UP, curtailment.pk, due_at=curtailment.follow_up_at)


def acknowledge(*, notice: Notice, actor: Actor, now: datetime) -> None:
    """Send the ACKNOW that the recipient's own system would."""
    _require_current(notice)
    if notice.message.state != Message.State.ACKNOWLEDGED:
        intake.submit(positive_acknowledgement_of(notice.message, now=now), actor=actor, now=now)


@transaction.atomic
def record_telephone_call(
    *, notice: Notice, name: str, note: str, actor: Actor, now: datetime
) -> None:
    _require_current(notice)
    notice.telephoned_at, notice.telephoned_with, notice.telephone_note = now, name, note
    notice.save(update_fields=["telephoned_at", "telephoned_with", "telephone_note"])
    detail = f"{notice.message}: {name} of {notice.recipient.eic}. {note}"
    audit.record(actor, "Recorded an acknowledgement by telephone", detail)


@transaction.atomic
def resend(*, notice: Notice, actor: Actor, now: datetime) -> None:
    # A revision that came in between would be overtaken by this version.
    lock(Lock.SENDER, notice.curtailment.turn)
    notice.refresh_from_db()
    _require_current(notice)
    if not any(outbox.transports_to(notice.recipient)):
        message = (
            f"Nothing was sent: the platform cannot push or e-mail to {notice.recipient}. "
            "The notice is in its mailbox and on its screens. Telephone it if it stays silent."
        )
        raise Refusal(Reason.SEMANTIC, message)
    outbox.queue_for_new_addresses(notice.message, now=now, urgent=True)
    deliveries.send_again(notice.message.deliveries.all(), actor=actor, now=now)
    if not notice.is_acknowledged:
        _remind([notice], now)


@transaction.atomic
def change_remark(*, curtailment: Curtailment, remark: str, actor: Actor, now: datetime) -> None:
    """Recipients may have acknowledged already, so they are alerted to it."""
    lock(Lock.SENDER, curtailment.turn)
    curtailment.refresh_from_db()
    audit.record(actor, "Changed a curtailment's remark", f"{curtailment}: {remark}")
    pass_on_remark(curtailment, remark, now=now)


def pass_on_remark(
    curtailment: Curtailment, remark: str, *, now: datetime, but_for: Collection[Participant] = ()
) -> None:
    current = curtailment.notices.current()
    shown = Q(pk__in=current.values("version")) | Q(message=curtailment.message_id)
    curtailment.versions.filter(shown).update(remark=remark)
    recipients = Participant.objects.filter(pk__in=current.values("recipient"))
    if remark:
        alerts.raise_alert(
            to=[each for each in recipients if each not in but_for],
            subject=f"Remark from {curtailment.tso} on its curtailment",
            body=remark,
            path=reverse("curtailment:list"),
            cause=alerts.NEWS,
            now=now,
        )


def original_of(sent: Message) -> Message:
    """The TSO's own document behind a notice."""
    notice = Notice.objects.select_related("version__message").only("version__message")
    return notice.get(message=sent).version.message


def _require_current(notice: Notice) -> None:
    if not notice.is_current:
        message = "A newer version has replaced this notice. Read and acknowledge that one."
        raise Refusal(Reason.SUPERSEDED, message)


def _next_follow_up(
    settings: CurtailmentSettings, now: datetime, deadlines: list[datetime]
) -> datetime:
    """Until a deadline is as near as that of an urgent notice, one reminder a day is enough."""
    urgent_from = min(deadlines) - timedelta(minutes=settings.deadline_minutes)
    usual = now + timedelta(minutes=settings.reminder_minutes)
    return min(max(usual, min(urgent_from, now + timedelta(days=1))), *deadlines)


def _remind(notices: list[Notice], now: datetime) -> None:
    for deadline in {notice.acknowledge_by for notice in notices}:
        alerts.raise_alert(
            to=[each.recipient for each in notices if each.acknowledge_by == deadline],
            subject=f"Reminder: acknowledge the curtailment from {notices[0].curtailment.tso}",
            body=f"Your acknowledgement is due by {formats.moment(deadline)}.",
            path=reverse("curtailment:list"),
            cause=alerts.NEWS,
            on_screen=False,
            now=now,
        )


def _report_overdue(notices: list[Notice], now: datetime) -> None:
    if not notices:
        return
    curtailment, deadline = notices[0].curtailment, max(each.acknowledge_by for each in notices)
    names = ", ".join(notice.recipient.name for notice in notices[:_NAMED_IN_AN_ALERT])
    alerts.raise_alert(
        to=[curtailment.tso, alerts.OPERATORS],
        subject=f"{len(notices)} overdue: {curtailment} at {curtailment.point_names}",
        body=f"The deadline was {formats.moment(deadline)}. Contact {names}.",
        path=curtailment.get_absolute_url(),
        cause=OVERDUE.of(curtailment),
        now=now,
    )
