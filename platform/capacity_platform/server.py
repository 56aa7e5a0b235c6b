"""`serve`: Gunicorn keeps the processes, and each runs the worker of `exchange.reception`."""

import os
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from gunicorn.app.base import BaseApplication

from capacity_platform import bodies
from exchange.jobs.uptime import Kind
from exchange.reception.server import worker as base
from exchange.sweep import Sweep

DEFAULT_BIND = "127.0.0.1:8000"


def adopt_address(bind: str) -> None:
    """Unless told otherwise, the platform is wherever it listens."""
    host, _, port = bind.rpartition(":")
    if not os.environ.get("PLATFORM_URL") and port.isdecimal():
        host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(host, host)
        settings.PLATFORM_URL = f"http://{host}:{port}"
        settings.ALLOWED_HOSTS.append(host)


class Worker(base.Worker):
    def is_probe(self, path: str) -> bool:
        return path in ("/healthz", "/readyz")

    def may_carry_a_bid(self, path: str) -> bool:
        return bodies.may_carry_a_bid(path)


class Server(BaseApplication):
    def __init__(self, *, bind: str, workers: int = 1, threads: int = 8) -> None:
        self.options = {
            "bind": bind,
            "workers": workers,
            "threads": threads,
            "worker_class": Worker,
            "backlog": 8192,
            "graceful_timeout": settings.PLATFORM_SEND_TIMEOUT + 5,
            "control_socket_disable": True,
            "loglevel": "warning",
            "post_worker_init": _start_sweep,
            "worker_exit": _stop_sweep,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        application = get_wsgi_application()
        import_module(settings.ROOT_URLCONF)  # Now, rather than while the first bid waits.
        return application

    def run(self) -> None:
        connections.close_all()  # A forked worker must not inherit one.
        super().run()


def _start_sweep(worker: Any) -> None:
    worker.sweep = Sweep() if settings.REDIS_URL else Sweep(Kind.WORKER)
    worker.sweep.start()


def _stop_sweep(server: Any, worker: Any) -> None:
    if hasattr(worker, "sweep"):
        worker.sweep.stop()
