"""`capacity-platform` and `manage.py`."""

import gc
import os
import sys
from importlib import import_module

from django.core.management import BaseCommand, ManagementUtility
from django.db import OperationalError


class _Utility(ManagementUtility):
    """Django's own, with the garbage collector kept away from the code, which is never garbage.

    That shortens the start, each later full collection, and the exit.
    """

    def execute(self) -> None:
        gc.disable()
        super().execute()

    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        gc.freeze()
        gc.enable()
        return command


def main() -> None:
    # A large document makes many objects and no garbage; by default that is searched for often.
    gc.set_threshold(50_000)
    # A thread that computes keeps the others waiting this long after each of their queries.
    sys.setswitchinterval(0.0005)
    command = sys.argv[1] if len(sys.argv) > 1 else ""
    if command in ("validate", "convert"):
        # Without the settings, which would create the data folder.
        module = import_module(f"capacity_platform.management.commands.{command}")
        module.Command().run_from_argv(sys.argv)
        return
    if command == "demo":
        os.environ["DJANGO_SETTINGS_MODULE"] = "capacity_platform.demo.settings"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "capacity_platform.settings")
    try:
        _Utility(sys.argv).execute()
    except OperationalError as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"The database is unavailable: {error}")
