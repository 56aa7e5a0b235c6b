"""The compose file's own commands and settings, run as plain processes."""

import subprocess

import pytest
import yaml

from tests.support import documents as make
from tests.support import needs
from tests.support.codes import PLATFORM, A
from tests.support.deployment import names_of_settings
from tests.support.servers import eventually, free_port

pytestmark = pytest.mark.processes
COMPOSE = needs.ROOT / "docker" / "compose.yaml"
HEARTBEATS = "exchange_heartbeat WHERE kind"
CHOSEN = {
    "PLATFORM_EIC": PLATFORM,
    "PLATFORM_URL": "https://capacity.example",
    "PLATFORM_SECRET_KEY": "0123456789abcdefghij" * 3,
    "POSTGRES_PASSWORD": "unused",
}


def compose_config(environment):
    command = [needs.program("docker-compose"), "-f", COMPOSE, "--profile", "tools", "config"]
    return subprocess.run(command, env=environment, capture_output=True)


def services_given(environment):
    return yaml.safe_load(compose_config(environment).stdout)["services"]


def test_the_compose_services_run(postgres, redis, deploy, receiver):
    services, port = services_given(CHOSEN), free_port()

    def here(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for word in words]

    settings = {name: v for name, v in services["web"]["environment"].items() if v is not None}
    platform = deploy(
        **settings | {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
    )
    assert "no issues" in platform.run("check", "--deploy", "--fail-level", "WARNING").stdout
    platform.register({A: receiver.url("a")})
    platform.run(*services["migrate"]["command"])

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
        # Each health check starts Python, so it is not asked before there is a sign of life.
        eventually(lambda service=service: platform.count(f"{HEARTBEATS} = '{service}'"))
        eventually(lambda service=service: is_healthy(service))

    platform.urls = [f"http://127.0.0.1:{port}"]
    assert platform.call("GET", "/").headers["Location"].startswith("https://")
    platform.http.headers.update({"X-Forwarded-Proto": "https", "Host": "capacity.example"})
    assert platform.post(make.request()).codes == ["01G"]
    eventually(lambda: receiver.taken("a"))


def test_the_compose_file_passes_on_every_setting_and_insists_on_the_secrets():
    given = {name: f"some {name}" for name in names_of_settings()}
    services = services_given(CHOSEN | given)
    for name in ("migrate", "tools", "web", "worker"):
        assert {each: services[name]["environment"].get(each) for each in given} == given
    assert b"PLATFORM_SECRET_KEY" in compose_config(CHOSEN | {"PLATFORM_SECRET_KEY": ""}).stderr


def test_the_service_that_restores_starts_nothing_that_migrates():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    assert list(services["tools"]["depends_on"]) == ["postgres"]
    assert "depends_on" not in services["postgres"]


def test_a_missing_platform_code_is_explained(deploy):
    assert "Set PLATFORM_EIC" in deploy(PLATFORM_EIC="").run("serve", check=False).stderr
