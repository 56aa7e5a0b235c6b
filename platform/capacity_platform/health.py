"""Routes for machines: health, readiness and metrics."""

import hmac
import logging
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from capacity_platform import vitals
from database import room, sqlite
from exchange.as4 import expiry
from exchange.jobs import uptime

logger = logging.getLogger(__name__)

TOO_LATE = timedelta(seconds=10)
_GAUGES = {
    "live_workers": "Workers seen in the last 30 seconds",
    "pending_deliveries": "Deliveries not yet made",
    "oldest_pending_age": "Age of the oldest pending delivery",
    "failed_deliveries": "Deliveries given up on",
    "due_work_lateness": "How late the oldest due work is",
    "deadline_lateness": "How late the oldest publication, round or closing is",
    "failing_jobs": "Due work whose last run failed",
    "recent_refusals": "Documents refused in the last 24 hours",
    "overdue_acknowledgements": "Curtailment notices unanswered past their deadline",
}


def healthz(request: HttpRequest) -> HttpResponse:
    """Documents can be taken. That needs the database, but neither Redis nor a worker."""
    _try_writing()
    room.require()
    return JsonResponse({"status": "ok"})


def readyz(request: HttpRequest) -> HttpResponse:
    """Documents can be taken, a worker is there to carry them on, and deadlines are met."""
    healthz(request)
    now = timezone.now()
    workers, late = uptime.live_workers(now).count(), vitals.deadline_lateness(now)
    status = "no worker" if not workers else "late" if late > TOO_LATE else "ok"
    body = {"status": status, "workers": workers, "seconds_late": int(late.total_seconds())}
    return JsonResponse(body, status=200 if status == "ok" else 503)


def _try_writing() -> None:
    """Only a write shows that the database is not read-only."""
    now = timezone.now()
    if connection.vendor != "sqlite":
        uptime.beat(uptime.Kind.WEB, now=now)
        return
    sqlite.require_writable_file()
    try:
        with sqlite.hardly_waiting():
            uptime.beat(uptime.Kind.WEB, now=now)
    except OperationalError as error:
        # Another writer has its turn, which is healthy unless it never ends.
        if not sqlite.is_busy(error) or uptime.current_outage(now):
            raise


def metrics(request: HttpRequest) -> HttpResponse:
    token, given = settings.PLATFORM_METRICS_TOKEN, request.headers.get("Authorization", "")
    if not token or not hmac.compare_digest(given.encode(), f"Bearer {token}".encode()):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry, measured = CollectorRegistry(), vitals.measure(timezone.now())
    for name, description in _GAUGES.items():
        value, unit = getattr(measured, name), ""
        if isinstance(value, timedelta):
            value, unit = value.total_seconds(), "seconds"
        Gauge(name, description, namespace="capacity", unit=unit, registry=registry).set(value)
    expires_in = Gauge(
        "as4_certificate_expiry",
        "Time until an agreement's first certificate expires",
        ["participant", "agreement"],
        namespace="capacity",
        unit="seconds",
        registry=registry,
    )
    for agreement, left in expiry.time_left(timezone.now()).items():
        expires_in.labels(agreement.participant.eic, agreement.reference).set(left.total_seconds())
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


PROBES = {"/healthz": healthz, "/readyz": readyz, "/metrics": metrics}


class ProbeMiddleware:
    """Answers before the host and HTTPS checks, since probes call a bare address over HTTP."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path not in PROBES:
            return self.get_response(request)
        try:
            return PROBES[request.path](request)
        except room.NoRoom as error:
            logger.warning("There is no room for documents: %s", error)
            return JsonResponse({"status": "no room"}, status=503)
        except DatabaseError as error:
            logger.warning("The database fails the health check: %s", error)
            return JsonResponse({"status": "no database"}, status=503)
