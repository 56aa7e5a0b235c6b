import argparse
import os
import shutil
import signal
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import django

from tests.support.codes import PLATFORM
from tests.support.servers import Postgres, Redis


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soak")
    parser.add_argument("--seconds", type=int, default=600, help="how long faults go on")
    parser.add_argument("--seed", type=int, default=1, help="decides each part's series of faults")
    parser.add_argument("--faults", type=int, help="go on until this many; 0 checks lateness")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="capacity-soak-"))
    print(f"The platform logs to {folder}/platform/log")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # In groups of their own, so that after Ctrl-C the stories can end and all is cleared up.
    with (
        closing(Postgres(durable=True, process_group=0)) as postgres,
        closing(Redis(process_group=0)) as redis,
    ):
        # This process sets the market up, and reads the database at the end.
        os.environ.update(
            DJANGO_SETTINGS_MODULE="capacity_platform.settings",
            DATABASE_URL=postgres.url(),
            REDIS_URL=redis.url,
            PLATFORM_EIC=PLATFORM,
            PLATFORM_DATA_DIR=str(folder / "data"),
            PLATFORM_AS4_KEYS=str(folder / "keys"),
            PLATFORM_LOG_LEVEL="ERROR",
        )
        django.setup()
        from tests.soak.run import soak

        problems = soak(folder / "platform", postgres, redis, **vars(options))
    for problem in problems[:50]:
        print(problem)
    print(f"{len(problems)} problems")
    if not problems:
        shutil.rmtree(folder)
    return bool(problems)


sys.exit(main())
