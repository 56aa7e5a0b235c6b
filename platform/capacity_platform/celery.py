from typing import Any

from celery import Celery, signals

from exchange import waking

app = Celery("capacity_platform", include=["exchange.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# The "current" app is per thread, and web requests run on many.
app.set_default()


@signals.worker_shutting_down.connect
def stop_claiming(**_: Any) -> None:
    waking.shutting_down.set()


@signals.setup_logging.connect
def keep_django_logging(**_: Any) -> None:
    """Merely connecting stops Celery from replacing the log configuration."""
