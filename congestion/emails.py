"""News of outages, for the shippers' people who have asked for it.

A worker writes it, so that a year's plan makes one e-mail and holds up no order.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.urls import reverse

from companies import emails
from companies.models import Subscription, SubscriptionQuerySet
from congestion.models import UnmailedOutage
from congestion.outlook import Outlook, outlooks_at
from edigas.codes import EventStatus, Role
from exchange.jobs import due_work
from outages import wording
from outages.changes import Kind
from outages.models import Outage
from positions import book
from registry.models import Participant
from ui import formats

MAIL = "congestion.mail_outages"
_NO_NEWS = (Kind.OVER, Kind.EARLIER_PART)


def note_news(outages: Sequence[Outage], now: datetime) -> None:
    news = [each for each in outages if each.kind not in _NO_NEWS]
    if news and settings.PLATFORM_SENDS_MAIL and _subscriptions().exists():
        UnmailedOutage.objects.bulk_create(UnmailedOutage(outage=each) for each in news)
        due_work.schedule(MAIL, news[0].tso_id, due_at=now)


def mail_news(tso_id: int, now: datetime) -> None:
    waiting = dict(UnmailedOutage.objects.filter(outage__tso=tso_id).values_list("pk", "outage"))
    readers = set(_subscriptions().values_list("membership__participant", flat=True))
    lines: dict[int, list[str]] = defaultdict(list)
    for outage in Outage.objects.filter(pk__in=waiting.values()).for_listing().order_by("start"):
        positions = book.holdings(
            outage.point_id, outage.direction, outage.period, shipper_ids=readers
        )
        holders = set(positions.owners.values())
        is_ahead = outage.status == EventStatus.ACTIVE and outage.end > now
        outlooks = outlooks_at(outage, holders, now) if is_ahead and holders else {}
        for pk in holders:
            own = _own_figure(outlooks[pk]) if is_ahead else ""
            lines[pk].append(f"{wording.title(outage)}. {own}{wording.summary(outage)}")
    tso = Participant.objects.get(pk=tso_id)

    def write(shipper: Participant) -> emails.Email:
        return emails.Email(
            f"Outages of {tso} where you hold capacity",
            [emails.listed(lines[shipper.pk]), "This e-mail needs no acknowledgement."],
            reverse("congestion:outlook"),
        )

    emails.send(_subscriptions().at(list(lines)), write, now=now)
    UnmailedOutage.objects.filter(pk__in=waiting).delete()


def _subscriptions() -> SubscriptionQuerySet:
    return Subscription.objects.filter(outages=True, membership__participant__role=Role.SHIPPER)


def _own_figure(outlook: Outlook) -> str:
    left, held = (
        formats.with_unit(each, outlook.outage.unit) for each in (outlook.left, outlook.held)
    )
    until = f" up to {formats.moment(outlook.until)}" if outlook.until else ""
    if outlook.awaited:
        return f"You can expect {left} of your {held}{until}. That is not binding. "
    return f"You have {left} of your {held}{until}. "
