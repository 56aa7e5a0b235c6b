"""What a test needs from the machine. Where it is missing, the test skips; in CI it fails."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
OFFICIAL = Path(os.environ.get("EDIGAS_DIR") or ROOT.parent / "shared" / "edigas")


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


def official_files():
    need(OFFICIAL.is_dir(), "the official Edig@s schemas and examples (set EDIGAS_DIR)")
    return OFFICIAL


def postgres_folder():
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return need(found, "a PostgreSQL server")[-1].resolve().parent


def chromium():
    """Its headless shell starts faster and draws the same."""
    return shutil.which("chromium-headless-shell") or program("chromium")


def program(name):
    return need(shutil.which(name) or shutil.which(name, path="/usr/sbin"), name)
