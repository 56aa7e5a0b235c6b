"""Gives the alerts that a release stored their causes, which only their words and links reveal."""

import re
from collections.abc import Iterable
from typing import Any

from django.db import migrations
from django.utils import timezone

# A subject, and its trouble. The row that has it is the one that the alert links to.
LINKED = {
    r"Pass a password link on to .*": "password link needed",
    r"The AS4 agreement with .* expire[sd] .*": "agreement expiring",
    r"Out of date: Curtailment \d+ at .*": "curtailment out of date",
    r"\d+ overdue: Curtailment \d+ at .*": "notices overdue",
    r"You offer more than you hold at .*": "offers not held",
    r"Congestion \d+ at .*: the cut was NOT sent": "congestion not cut",
    r".* refused: .*": "document refused",
}
# Each of these is raised again, with its cause, the next time that the trouble is met.
RECURRING = r".* is held up|An AS4 key is missing"
TRANSPORTS = {"HTTP push": "push", "E-mail": "email", "AS4": "as4"}


def give_causes(apps: Any, schema_editor: Any) -> None:
    alerts = apps.get_model("exchange", "Alert").objects
    for alert in list(alerts.filter(dismissed_at=None, cause="")):
        own = alerts.filter(pk=alert.pk)
        if re.fullmatch(RECURRING, alert.subject):
            own.update(dismissed_at=timezone.now())
        elif found := cause_of(alert, apps):
            name, key = found
            own.update(cause=name, cause_key=key, dismissed_at=None if key else timezone.now())


def cause_of(alert: Any, apps: Any) -> tuple[str, int | None] | None:
    """The trouble's name and its row's id, which is None if it is over. For news, None."""
    subject, linked = alert.subject, linked_id(alert, apps)
    if subject.endswith(" asks you to approve a connection"):
        asked = apps.get_model("companies", "ConnectionRequest").objects.filter(
            asked_at=alert.created_at, state="waiting"
        )
        return "connection asked for", first(each for each in asked if each.endpoint in alert.body)
    if subject.startswith("Not delivered to "):
        failed = apps.get_model("exchange", "Delivery").objects.filter(
            message=linked,
            transport=TRANSPORTS.get(alert.body.partition(" failed: ")[0]),
            state="failed",
        )
        return "delivery failed", first(
            each for each in failed if linked or each.last_error in alert.body
        )
    if subject.endswith(" tells shippers more than its total"):
        versions = apps.get_model("curtailment", "Version").objects.filter(
            curtailment=linked, message__created_at__lte=alert.created_at, terms__isnull=False
        )
        return "order contradictory", first(versions.order_by("-id"))
    if named := re.fullmatch(r"No limit covers the security of (.*) in auction \d+", subject):
        bids = apps.get_model("auctions", "Bid").objects.filter(
            auction=linked, shipper__name=named[1]
        )
        uses = apps.get_model("credit", "Use").objects.filter(pk__in=bids.values("security"))
        unsettled = uses.filter(released_at=None).exclude(uncovered_until=None)
        return ("security uncovered", first(unsettled)) if uses else None
    name = next((name for words, name in LINKED.items() if re.fullmatch(words, subject)), None)
    return (name, linked) if name and linked else None


def linked_id(alert: Any, apps: Any) -> int | None:
    """A TSO's alert about a document links to its home page, but the operators have a twin."""
    if alert.path == "/home/":
        twins = apps.get_model("exchange", "Alert").objects.filter(
            participant=None, subject=alert.subject, body=alert.body, created_at=alert.created_at
        )
        alert = twins.first() or alert
    number = re.search(r"/(\d+)/$", alert.path)
    return int(number[1]) if number else None


def first(rows: Iterable[Any]) -> int | None:
    return next((each.pk for each in rows), None)


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_positions"),
        ("companies", "0001_initial"),
        ("credit", "0003_uses_over_a_period"),
        ("curtailment", "0003_stored_orders"),
        ("exchange", "0003_partners_alerts_and_restores"),
    ]

    operations = [migrations.RunPython(give_causes, migrations.RunPython.noop)]
