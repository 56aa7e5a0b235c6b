"""Installed from git. The demo's test installs a wheel."""

import pytest

from tests.support import installing

pytestmark = pytest.mark.processes


def test_an_installed_copy_serves_pages_and_static_files(tmp_path, deploy):
    platform = deploy(command=installing.install(installing.git_url(tmp_path), tmp_path))
    platform.migrate()
    platform.serve()
    installing.assert_serves_a_whole_page(platform, "No auction to show")
