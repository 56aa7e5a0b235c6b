"""A home page for each role, with what needs its attention."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from auctions.models import Auction
from auctions.models.auction import AuctionQuerySet
from auctions.stakes import with_stakes
from capacity_platform import vitals
from congestion import outlook
from congestion.models import Congestion
from credit import positions, warnings
from curtailment.models import Curtailment
from edigas.gas_days import gas_day_of
from exchange.models import Message
from exchange.outbound import alerts
from registry.access import Request, open_to
from registry.actors import Actor, Audience
from registry.models import Membership, OperatorContact, Participant, Point

_SHOWN, _ALERTS_SHOWN = 5, 10


@open_to(Audience.SIGNED_IN)
def home(request: Request) -> HttpResponse:
    actor, now = request.actor, timezone.now()
    if actor.is_operator:
        role, context = "operator", _operator(actor, now)
    elif actor.is_tso:
        role, context = "tso", _tso(actor, now)
    elif actor.is_shipper:
        role, context = "shipper", _shipper(actor, now)
    else:
        role, context = "nobody", {}
    context["alerts"] = list(alerts.open_for(actor)[:_ALERTS_SHOWN])
    return render(request, f"home/{role}.html", context)


def _operator(actor: Actor, now: datetime) -> dict[str, Any]:
    refused = Message.objects.filter(
        state__in=Message.NOT_TAKEN, created_at__gte=now - vitals.RECENTLY
    )
    return {
        "first_steps": [] if Auction.objects.exists() else _first_steps(),
        "vitals": vitals.measure(now),
        "refused": refused.for_listing()[:_SHOWN],
        "curtailments": _curtailments(actor),
        **with_stakes(actor, running=_auctions(actor).closing_first()[:_SHOWN]),
    }


def _first_steps() -> list[tuple[str, str, bool]]:
    add_participant = reverse("registry:add_participant")
    tsos = Participant.objects.tsos()
    return [
        (
            "Add your contact details",
            reverse("registry:operator_contact"),
            OperatorContact.objects.exists(),
        ),
        ("Add a TSO", f"{add_participant}?role=tso", tsos.exists()),
        (
            "Add a shipper",
            f"{add_participant}?role=shipper",
            Participant.objects.shippers().exists(),
        ),
        ("Add one of the TSO's points", reverse("registry:add_point"), Point.objects.exists()),
        (
            "Invite someone to act for the TSO, who can then request an auction",
            f"{reverse('registry:invite')}?access=administrator",
            Membership.objects.filter(participant__in=tsos, can_act=True).exists(),
        ),
    ]


def _tso(actor: Actor, now: datetime) -> dict[str, Any]:
    own = _auctions(actor).filter(tso=actor.party)
    due = Congestion.objects.visible_to(actor).due_soon(now)
    return {
        **with_stakes(
            actor, running=own.closing_first()[:_SHOWN], finished=own.finished()[:_SHOWN]
        ),
        "warnings": warnings.standing_for(actor, now)[:_ALERTS_SHOWN],
        "congestions": due.for_listing().soonest_first()[:_SHOWN],
        "curtailments": _curtailments(actor),
    }


def _shipper(actor: Actor, now: datetime) -> dict[str, Any]:
    auctions = _auctions(actor)
    outages = outlook.outages_of(actor.party, now)[:_SHOWN]
    return {
        "outlooks": outlook.outlooks_of(actor.party, outages, now),
        **with_stakes(
            actor,
            running=auctions.admitting(actor.party).closing_first()[:_SHOWN],
            finished=auctions.finished().with_bids_of(actor.party)[:_SHOWN],
        ),
        "positions": positions.on_gas_day(actor, gas_day_of(now)),
        "warnings": warnings.standing_for(actor, now)[:_ALERTS_SHOWN],
    }


def _auctions(actor: Actor) -> AuctionQuerySet:
    return Auction.objects.visible_to(actor).for_listing()


def _curtailments(actor: Actor) -> QuerySet[Curtailment]:
    return Curtailment.objects.visible_to(actor).in_progress().for_listing()[:_SHOWN]
