"""`capacity-platform` and `manage.py`."""

import gc
import os
import sys
from importlib import import_module

from django.core.management import execute_from_command_line
from django.db import OperationalError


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
        execute_from_command_line(sys.argv)
    except OperationalError as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"The database is unavailable: {error}")
