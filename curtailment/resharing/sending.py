"""Sending fresh shares: when the TSO asks, or as it has ordered beforehand."""

from datetime import datetime

from django.db import transaction

from curtailment.issuing.instructions import Instructions
from curtailment.models import Curtailment
from curtailment.planning import orders
from curtailment.profiles import minute_of
from curtailment.resharing import review
from curtailment.resharing.fresh import Fresh
from database.locks import Lock, lock
from edigas.faults import Refusal
from exchange.inbound import intake
from registry import audit
from registry.actors import Actor


def reshare(*, curtailment: Curtailment, actor: Actor, now: datetime) -> bool:
    """Whether there was anything to send."""
    curtailment.require_standing(now)
    fresh = Fresh.of(curtailment)
    if not fresh.wrong_until(minute_of(now)):
        review.review_by_id(curtailment.pk, now)
        return False
    ceilings = fresh.ceilings if orders.has_overall_totals(fresh.order) else fresh.order
    instructions = Instructions(ceilings=ceilings, is_reshare=True)
    intake.submit(fresh.next_version(now), actor=actor, now=now, options=instructions)
    return True


def reshare_as_ordered(curtailment_id: int, now: datetime) -> None:
    curtailment = Curtailment.objects.get(pk=curtailment_id)
    if not (
        curtailment.stands(now) and curtailment.keeps_up_to_date and curtailment.is_out_of_date
    ):
        return
    actor = Actor("standing order to keep the shares up to date", curtailment.tso, can_act=True)
    try:
        reshare(curtailment=curtailment, actor=actor, now=now)
    except Refusal as refusal:
        # Where another version came in between, that one has been reviewed.
        if Curtailment.objects.filter(pk=curtailment_id, version=curtailment.version).exists():
            review.alert_tso(curtailment, now, trouble=f"Fresh shares could not be sent. {refusal}")


@transaction.atomic
def order_upkeep(
    *, curtailment: Curtailment, keeps_up_to_date: bool, actor: Actor, now: datetime
) -> None:
    lock(Lock.CURTAILMENTS, curtailment.tso_id)
    lock(Lock.HOLDINGS, curtailment.tso_id, shared=True)
    curtailment.refresh_from_db()
    curtailment.require_standing(now)
    curtailment.keeps_up_to_date = keeps_up_to_date
    curtailment.save(update_fields=["keeps_up_to_date"])
    action = "Ordered" if keeps_up_to_date else "Stopped"
    audit.record(actor, f"{action} keeping a curtailment's shares up to date", curtailment)
    review.keep_up(curtailment, now)
