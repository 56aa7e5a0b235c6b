"""Runs each benchmark in a process and a database of its own, so that its memory is its own."""

import argparse
import os
import subprocess
import sys
import tempfile

from tests.support.codes import PLATFORM
from tests.support.needs import ROOT
from tests.support.servers import Postgres, Redis

NAMES = [
    "reading",
    "edigas_5_1",
    "credit_intake",
    "one_limit",
    "yearly_use",
    "many_uses",
    "bids",
    "rush",
    "broadcast",
    "long_cut",
    "year_cuts",
    "under_a_year",
    "nominations",
    "register",
    "held_bid",
    "push",
    "backlog",
    "closing",
    "many_closings",
    "flood",
    "lateness",
    "pages",
    "outages",
    "as4_small",
    "as4_large",
]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; all by default")
    parser.add_argument("--profile", action="store_true", help="list the top costs as well")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"unknown: {', '.join(unknown)}")
    postgres, redis, failures = Postgres(durable=True), Redis(), 0
    try:
        for name in options.names or NAMES:
            with tempfile.TemporaryDirectory() as folder:
                environment = {
                    **os.environ,
                    "DJANGO_SETTINGS_MODULE": "benchmarks.settings",
                    "DATABASE_URL": postgres.new_database(),
                    "REDIS_URL": redis.url,
                    "EMAIL_URL": "",
                    "PLATFORM_EIC": PLATFORM,
                    "PLATFORM_DATA_DIR": folder,
                    "PLATFORM_LOG_LEVEL": "ERROR",
                    "PYTHONPATH": str(ROOT),
                    "PROFILE": "yes" if options.profile else "",
                }
                script = f"from benchmarks import harness; harness.run({name!r})"
                failures += subprocess.run(
                    [sys.executable, ROOT / "manage.py", "shell", "-v0", "-c", script],
                    env=environment,
                ).returncode
    finally:
        redis.close()
        postgres.close()
    return bool(failures)


sys.exit(main())
