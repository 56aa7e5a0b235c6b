import socket
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from exchange.jobs import uptime


class Command(BaseCommand):
    help = "Exit 1 unless a worker on this host has been seen in the last 30 seconds."
    requires_system_checks = []

    def handle(self, **_: Any) -> None:
        host = socket.gethostname()
        if not uptime.live_workers(timezone.now()).filter(host=host).exists():
            raise CommandError(f"No worker is alive on {host}.")
