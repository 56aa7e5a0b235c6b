"""What a release stored opens whole in today's code, which carries on from there."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import needs
from tests.support.codes import PLATFORM
from tests.support.migrated import clean_environment

pytestmark = pytest.mark.processes

SCRIPTS = Path(__file__).with_name("upgrade")
RELEASES = {"format_1": "3adc67e", "format_2": "24e813c"}
# Of the deliveries to shipper B that were pending, those that carry a CAPCUR.
PENDING = {"format_1": 4, "format_2": 8}
START = """
import gc
gc.set_threshold(50_000)  # As the command does.
import django, edigas
django.setup()
assert edigas.__file__.startswith("{on}")
"""


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def released(release, tmp_path_factory):
    """A folder with the release's code."""
    commit, folder = RELEASES[release], tmp_path_factory.mktemp(release)
    done = subprocess.run(
        [needs.program("git"), "archive", commit], cwd=needs.ROOT, capture_output=True
    )
    needs.need(done.stdout, f"the commit {commit} in this clone's history")
    subprocess.run([needs.program("tar"), "-x"], input=done.stdout, cwd=folder, check=True)
    return folder


def run(code, *, on, folder, data, database):
    environment = {
        **clean_environment(),
        "PYTHONPATH": f"{on}:{on / 'platform'}:{SCRIPTS}",
        "DJANGO_SETTINGS_MODULE": "capacity_platform.settings",
        "PLATFORM_EIC": PLATFORM,
        "PLATFORM_URL": "http://testserver",
        "PLATFORM_DATA_DIR": str(folder / data),
        "PLATFORM_LOG_LEVEL": "ERROR",
        "DATABASE_URL": database,
    }
    done = subprocess.run(
        [sys.executable, "-c", START.format(on=on) + code],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-5000:]


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_a_release_is_upgraded_and_carries_on(
    release, released, database, request, receiver, tmp_path
):
    if database == "PostgreSQL":
        needs.program("pg_dump")
    new_database = str if database == "SQLite" else request.getfixturevalue("postgres").new_database
    fill = f"import {release}; {release}.main({receiver.url('b')!r})"
    run(fill, on=released, folder=tmp_path, data="old", database=new_database())
    assert receiver.taken("b") == []

    carry_on = f"import after_{release}; after_{release}.main()"
    run(carry_on, on=needs.ROOT, folder=tmp_path, data="new", database=new_database())
    curtailments = [each for each in receiver.taken("b") if b"CapacityCurtailment_Document" in each]
    assert len(curtailments) == PENDING[release]
