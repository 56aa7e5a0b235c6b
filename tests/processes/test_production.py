"""The compose file's own commands and settings, run as plain processes."""

import subprocess

import pytest
import yaml

from tests.support import documents as make
from tests.support import needs
from tests.support.codes import PLATFORM, A
from tests.support.servers import eventually, free_port

pytestmark = pytest.mark.processes
COMPOSE = needs.ROOT / "docker" / "compose.yaml"
CHOSEN = {
    "PLATFORM_EIC": PLATFORM,
    "PLATFORM_URL": "https://capacity.example",
    "PLATFORM_SECRET_KEY": "0123456789abcdefghij" * 3,
    "POSTGRES_PASSWORD": "unused",
}


def test_the_compose_services_run(postgres, redis, deploy, receiver):
    services, port = yaml.safe_load(COMPOSE.read_text())["services"], free_port()

    def here(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for word in words]

    settings = {name: CHOSEN.get(name, "") for name in services["web"]["environment"]}
    platform = deploy(
        **settings | {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
    )
    assert "no issues" in platform.run("check", "--deploy", "--fail-level", "WARNING").stdout
    platform.run(*services["migrate"]["command"])
    platform.register({A: receiver.url("a")})

    def is_healthy(service):
        _, _, *arguments = here(services[service]["healthcheck"]["test"])
        program = services[service]["healthcheck"]["test"][1]
        command = [platform.command.with_name(program), *arguments]
        return (
            subprocess.run(command, env=platform.environment, capture_output=True).returncode == 0
        )

    for service in ("web", "worker"):
        assert not is_healthy(service)
        platform.start(*here(services[service]["command"]))
        eventually(lambda service=service: is_healthy(service))

    platform.urls = [f"http://127.0.0.1:{port}"]
    assert platform.call("GET", "/").headers["Location"].startswith("https://")
    platform.http.headers.update({"X-Forwarded-Proto": "https", "Host": "capacity.example"})
    assert platform.post(make.request()).codes == ["01G"]
    eventually(lambda: receiver.taken("a"))


def test_the_compose_client_accepts_the_file_and_insists_on_the_secrets():
    command = [needs.program("docker-compose"), "-f", COMPOSE, "config", "--quiet"]
    assert subprocess.run(command, env=CHOSEN, capture_output=True).returncode == 0
    lacking = subprocess.run(
        command, env={**CHOSEN, "PLATFORM_SECRET_KEY": ""}, capture_output=True
    )
    assert b"PLATFORM_SECRET_KEY" in lacking.stderr


def test_a_missing_platform_code_is_explained(deploy):
    assert "Set PLATFORM_EIC" in deploy(PLATFORM_EIC="").run("serve", check=False).stderr
