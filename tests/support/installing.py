"""The product installed as a user would, in a new environment away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig

from tests.support import needs
from tests.support.migrated import clean_environment, migration_files


def _run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    _run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=needs.ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """Of a copy, so that it also covers work that is not committed yet."""
    git, copy = needs.program("git"), folder / "repository"
    shutil.copytree(needs.ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    identity = "-c user.name=test -c user.email=test@test.example -c commit.gpgsign=false"
    for command in ("init", "add .", "commit --no-verify -m Copy"):
        _run(git, *identity.split(), *command.split(), cwd=copy)
    return f"git+{copy.as_uri()}"


def install(source, folder):
    """Returns the installed command."""
    environment = folder / "environment"
    python = environment / "bin" / "python"
    _run(sys.executable, "-m", "venv", "--without-pip", environment)
    # It borrows the dependencies, so needs no network. A path file does not bring in the checkout.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    options = "--no-deps --no-index --no-build-isolation --ignore-installed --no-compile"
    _run(python, "-m", "pip", "install", *options.split(), source)
    assert str(environment) in _run(python, "-c", "import auctions; print(auctions)", cwd=folder)
    migrations = {path.parts[-3:] for path in packages.glob("*/migrations/*.py")}
    assert migrations == {path.parts[-3:] for path in migration_files()}
    return environment / "bin" / "capacity-platform"


def assert_serves_a_whole_page(platform, words):
    page = platform.call("GET", "/").text
    assert words in page
    linked = re.findall(r'"(/static/[^"]+)"', page)
    assert {path.rpartition(".")[2] for path in linked} >= {"css", "js"}
    assert {platform.call("GET", path).status_code for path in linked} == {200}
