from capacity_platform.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.urls"
