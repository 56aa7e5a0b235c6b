"""A client that openapi-python-client makes of the API's description, just now."""

import importlib
import json
import os
import subprocess

import httpx
from django.test import Client

from tests.support import needs

TOOLS = needs.ROOT / "build" / "client-generator" / "bin"
PACKAGE = "platform_client"


def generate(description, folder):
    """Fails on any warning. The package is then in the folder."""
    generator = TOOLS / "openapi-python-client"
    needs.need(generator.exists(), "openapi-python-client: `make client-generator`")
    (folder / "api.json").write_text(json.dumps(description))
    options = "--path", "api.json", "--meta", "none", "--output-path", PACKAGE, "--fail-on-warning"
    done = subprocess.run(
        [generator, "generate", *options],
        cwd=folder,
        env={**os.environ, "PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout


def module(name):
    return importlib.import_module(f"{PACKAGE}.{name}")


def client_of(party):
    """It is strict. Its requests go to Django in this process, inside the test's transaction."""
    return module("client").AuthenticatedClient(
        "http://testserver",
        token=party.token,
        headers={"Prefer": "handling=strict"},
        raise_on_unexpected_status=True,
        httpx_args={"transport": httpx.MockTransport(_to_django)},
    )


def _to_django(request):
    headers = dict(request.headers)
    content_type = headers.pop("content-type", "")
    path = request.url.raw_path.decode()
    answer = Client().generic(request.method, path, request.read(), content_type, headers=headers)
    return httpx.Response(answer.status_code, headers=answer.items(), content=answer.content)
