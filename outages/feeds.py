"""The calendar for feed readers and calendar programs. Both take the page's filters."""

import hashlib
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial

import icalendar
from django.conf import settings
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import get_conditional_response, patch_cache_control
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape
from django.utils.http import http_date

from edigas.codes import EventStatus
from outages import wording
from outages.filters import OutageFilter
from outages.models import Outage, OutageQuerySet
from registry.access import open_to
from registry.actors import Audience

TITLE = "Gas network outages"
_LATEST_NEWS = 200
_MOST_TO_COME, _MOST_FINISHED = 400, 100
_SETTLED_AFTER = timedelta(minutes=1)


@open_to(Audience.ANYONE)
def atom(request: HttpRequest) -> HttpResponse:
    def choose(outages: OutageQuerySet) -> list[Outage]:
        return list(outages.order_by("-published_at", "-id")[:_LATEST_NEWS])

    write = partial(_as_atom, address=settings.PLATFORM_URL + request.get_full_path())
    return _feed(request, choose, write, Atom1Feed.content_type)


@open_to(Audience.ANYONE)
def calendar(request: HttpRequest) -> HttpResponse:
    def choose(outages: OutageQuerySet) -> list[Outage]:
        return [*outages.active()[:_MOST_TO_COME], *outages.finished()[:_MOST_FINISHED]]

    return _feed(request, choose, _as_icalendar, "text/calendar; charset=utf-8")


def _feed(
    request: HttpRequest,
    choose: Callable[[OutageQuerySet], list[Outage]],
    write: Callable[[Sequence[Outage]], bytes],
    content_type: str,
) -> HttpResponse:
    """Writing is most of the work, and is spared for a reader that is up to date."""
    filters = OutageFilter(request.GET, Outage.objects.for_listing())
    if not filters.is_valid():
        text = filters.errors.as_text()
        return HttpResponse(text, content_type="text/plain; charset=utf-8", status=400)
    # Before the outages, so that it is never later than what they show.
    modified = _last_modified()
    outages = choose(filters.qs)
    shown = [(each.pk, each.version, each.tso.name, each.point.name) for each in outages]
    etag = f'W/"{hashlib.sha256(repr(shown).encode()).hexdigest()[:32]}"'
    response = get_conditional_response(request, etag, modified) or HttpResponse(
        write(outages), content_type=content_type
    )
    response["ETag"] = etag
    if modified:
        response["Last-Modified"] = http_date(modified)
    patch_cache_control(response, no_cache=True)
    return response


def _last_modified() -> int | None:
    """None while it is recent: it has whole seconds, and an earlier change may still commit."""
    latest = Outage.objects.aggregate(at=Max("published_at"))["at"]
    return int(latest.timestamp()) if latest and latest <= timezone.now() - _SETTLED_AFTER else None


def _as_atom(outages: Sequence[Outage], address: str) -> bytes:
    page = settings.PLATFORM_URL + reverse("outages:calendar")
    feed = Atom1Feed(TITLE, page, "", feed_url=address, feed_guid=address)
    for outage in outages:
        link = _link(outage)
        feed.add_item(
            f"{outage.news}: {wording.title(outage)}",
            link,
            escape(wording.summary(outage)),  # Atom's summary is HTML.
            author_name=outage.tso.name,
            unique_id=link,
            pubdate=outage.announced_at,
            updateddate=outage.published_at,
            categories=[outage.status.label, outage.cause_label],
        )
    return feed.writeString("utf-8").encode()


def _as_icalendar(outages: Sequence[Outage]) -> bytes:
    events = icalendar.Calendar(prodid="-//capacity-platform//EN", version="2.0")
    events.add("x-wr-calname", TITLE)
    for outage in outages:
        event = icalendar.Event()
        for name, value in {
            "uid": _link(outage),
            "url": _link(outage),
            "sequence": outage.version - 1,
            "summary": wording.title(outage),
            "description": wording.summary(outage),
            "location": outage.point.name,
            "dtstamp": outage.published_at,
            "dtstart": outage.start,
            "dtend": outage.end,
            "status": "CANCELLED" if outage.status == EventStatus.DISMISSED else "CONFIRMED",
            "transp": "TRANSPARENT",  # An outage does not make its reader busy.
        }.items():
            event.add(name, value)
        events.add_component(event)
    return bytes(events.to_ical())


def _link(outage: Outage) -> str:
    return settings.PLATFORM_URL + outage.get_absolute_url()
