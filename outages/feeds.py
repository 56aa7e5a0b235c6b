"""The calendar for feed readers and calendar programs. Both take the page's filters."""

from datetime import UTC, datetime, timedelta

import icalendar
from django.conf import settings
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import patch_cache_control
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape
from django.utils.http import http_date
from django.views.decorators.http import conditional_page

from edigas.codes import EventStatus
from outages import wording
from outages.filters import OutageFilter
from outages.models import Outage
from registry.access import open_to
from registry.actors import Audience

TITLE = "Gas network outages"
_LATEST_NEWS = 200
_MOST_TO_COME, _MOST_FINISHED = 400, 100
_SETTLED_AFTER = timedelta(minutes=1)


@open_to(Audience.ANYONE)
@conditional_page
def atom(request: HttpRequest) -> HttpResponse:
    filters = OutageFilter(request.GET, Outage.objects.for_listing())
    if not filters.is_valid():
        return _refused(filters)
    url = settings.PLATFORM_URL
    feed = _Atom(
        TITLE,
        url + reverse("outages:calendar"),
        "",
        feed_url=url + request.get_full_path(),
        feed_guid=url + request.get_full_path(),
    )
    for outage in filters.qs.order_by("-published_at", "-id")[:_LATEST_NEWS]:
        feed.add_item(
            f"{outage.news}: {wording.title(outage)}",
            _link(outage),
            escape(wording.summary(outage)),  # Atom's summary is HTML.
            author_name=outage.tso.name,
            unique_id=_link(outage),
            pubdate=outage.announced_at,
            updateddate=outage.published_at,
            categories=[outage.status.label, outage.cause_label],
        )
    return _response(feed.writeString("utf-8"), feed.content_type)


class _Atom(Atom1Feed):
    def latest_post_date(self) -> datetime:
        """Django dates an empty feed now, which would make it another feed on every request."""
        return super().latest_post_date() if self.items else datetime.fromtimestamp(0, UTC)


@open_to(Audience.ANYONE)
@conditional_page
def calendar(request: HttpRequest) -> HttpResponse:
    filters = OutageFilter(request.GET, Outage.objects.for_listing())
    if not filters.is_valid():
        return _refused(filters)
    outages = [*filters.qs.active()[:_MOST_TO_COME], *filters.qs.finished()[:_MOST_FINISHED]]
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
    return _response(events.to_ical(), "text/calendar; charset=utf-8")


def _refused(filters: OutageFilter) -> HttpResponse:
    text = filters.errors.as_text()
    return HttpResponse(text, content_type="text/plain; charset=utf-8", status=400)


def _response(content: str | bytes, content_type: str) -> HttpResponse:
    response = HttpResponse(content, content_type=content_type)
    patch_cache_control(response, no_cache=True)
    latest = Outage.objects.aggregate(at=Max("published_at"))["at"]
    # The header has whole seconds, and a transaction that began earlier may still commit.
    if latest and latest <= timezone.now() - _SETTLED_AFTER:
        response["Last-Modified"] = http_date(latest.timestamp())
    return response


def _link(outage: Outage) -> str:
    return settings.PLATFORM_URL + outage.get_absolute_url()
