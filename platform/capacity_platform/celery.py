import logging
import os
import socket
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery, signals
from django.conf import settings

from exchange.jobs import waking

logger = logging.getLogger(__name__)


def verified(url: str) -> str:
    """Left to itself, Celery takes any certificate from `rediss://`."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required", **dict(parse_qsl(parts.query))}
    checks_certificate = not options["ssl_cert_reqs"].lower().endswith("none")
    options.setdefault("ssl_check_hostname", str(checks_certificate))
    return parts._replace(query=urlencode(options)).geturl()


app = Celery("capacity_platform", include=["exchange.jobs.tasks"])
app.conf.update(
    broker_url=verified(settings.REDIS_URL),
    broker_connection_timeout=1,
    broker_connection_max_retries=None,  # A worker waits for Redis for as long as it takes.
    broker_connection_retry_on_startup=True,
    broker_transport_options={
        "socket_timeout": 1,
        "socket_connect_timeout": 1,
        "socket_keepalive": True,
        "max_retries": 0,
        # A lost wake-up loses nothing, and without this record a full Redis can still be emptied.
        "ack_emulation": False,
    },
    task_ignore_result=True,
    task_publish_retry=False,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # None qualifies; it stops a warning.
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
)
# The "current" app is per thread, and web requests run on many.
app.set_default()


def consume_until_told_to_stop() -> None:
    """Celery reconnects when the line drops, but stops for good when Redis answers with an error,
    as it does when it is full or has become a replica."""
    while True:
        app.Worker(
            hostname=f"worker-{os.getpid()}@{socket.gethostname()}",
            pool_cls="threads",
            concurrency=1,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
        if waking.shutting_down.wait(waking.PAUSE_AFTER_FAILURE_SECONDS):
            return
        logger.warning("Redis turned the worker away. Connecting again")


@signals.worker_shutting_down.connect
def stop_claiming(**_: Any) -> None:
    waking.shutting_down.set()


@signals.setup_logging.connect
def keep_django_logging(**_: Any) -> None:
    """Merely connecting stops Celery from replacing the log configuration."""
