"""Installed from a wheel and from git, each in a new environment away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import needs
from tests.support.migrated import clean_environment

pytestmark = pytest.mark.processes


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=needs.ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """Of a copy, so that it also covers work that is not committed yet."""
    git, copy = needs.program("git"), folder / "repository"
    shutil.copytree(needs.ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@test.example",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]):
        run(git, *identity, *command, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize(
    ("source", "command", "words"),
    [(wheel, "demo", "RB-MAINTENANCE"), (git_url, "serve", "No auction to show")],
)
def test_an_installed_copy_serves_pages_and_static_files(source, command, words, tmp_path, deploy):
    environment = tmp_path / "environment"
    python = environment / "bin" / "python"
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    # It borrows the dependencies, so needs no network. A path file does not bring in the checkout.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
        source(tmp_path),
    )
    assert str(environment) in run(python, "-c", "import auctions; print(auctions)", cwd=tmp_path)

    platform = deploy(command=environment / "bin" / "capacity-platform")
    platform.serve(command=command)
    page = platform.call("GET", "/").text
    assert words in page
    linked = re.findall(r'"(/static/[^"]+)"', page)
    assert {path.rpartition(".")[2] for path in linked} >= {"css", "js"}
    assert {platform.call("GET", path).status_code for path in linked} == {200}
