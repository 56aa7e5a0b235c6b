from collections.abc import Collection

from django.db import transaction

from companies.models import Subscription
from registry import audit
from registry.actors import Actor
from registry.models import Membership, Point

_TOPICS = ("results", "curtailments", "outages", "credit_warnings")


def subscription_of(membership: Membership) -> Subscription:
    stored = Subscription.objects.filter(membership=membership).first()
    return stored or Subscription(membership=membership)


@transaction.atomic
def choose(*, subscription: Subscription, points: Collection[Point], actor: Actor) -> None:
    subscription.save()
    subscription.points.set(points)
    wanted = [topic.replace("_", " ") for topic in _TOPICS if getattr(subscription, topic)]
    if subscription.new_auctions == Subscription.Reach.ALL:
        wanted.append("new auctions at every point")
    elif subscription.new_auctions == Subscription.Reach.CHOSEN:
        wanted.append(f"new auctions at {', '.join(point.name for point in points)}")
    audit.record(actor, "Chose e-mails", "; ".join(wanted) or "none")
