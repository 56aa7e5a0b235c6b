from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from registry.actors import ANONYMOUS, PARTICIPANTS, Audience

_MEMBERS_AND_OPERATORS = (Audience.OPERATOR, *PARTICIPANTS)
_LINKS = (
    ("Home", "home", (Audience.SIGNED_IN,)),
    ("Auctions", "auctions:list", (Audience.ANYONE,)),
    ("Outages", "outages:calendar", (Audience.ANYONE,)),
    ("My bids", "auctions:own_bids", (Audience.SHIPPER,)),
    ("Statement", "auctions:statement", _MEMBERS_AND_OPERATORS),
    ("Credit", "credit:overview", _MEMBERS_AND_OPERATORS),
    ("Curtailments", "curtailment:list", _MEMBERS_AND_OPERATORS),
    ("Holdings", "positions:holdings", PARTICIPANTS),
    ("Mailbox", "exchange:mailbox", PARTICIPANTS),
    ("Messages", "exchange:messages", _MEMBERS_AND_OPERATORS),
    ("Deliveries", "exchange:deliveries", (Audience.OPERATOR,)),
)
# Links that stand for other paths than those below them.
_SECTIONS = {"/": ("/auctions/",), "/curtailments/": ("/curtailments/", "/congestions/")}


def navigation(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", ANONYMOUS)
    links = [(label, reverse(name)) for label, name, who in _LINKS if actor.is_among(who)]
    return {
        "actor": actor,
        "sends_mail": settings.PLATFORM_SENDS_MAIL,
        "navigation": [(label, url, _is_under(request.path, url)) for label, url in links],
    }


def _is_under(path: str, url: str) -> bool:
    return path == url or path.startswith(_SECTIONS.get(url, url))
