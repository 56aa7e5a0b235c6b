import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import needs, real_size
from tests.support.market import signed_in
from tests.support.visitor import DESKTOP, Visitor

_FLAGS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=15_000)


@pytest.fixture(scope="package")
def chromium():
    """Not for the session: Playwright keeps an event loop running, which other tests would meet."""
    program = needs.chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(transactional_db, chromium, live_server, settings):
    """Opens a browser for someone. The test fails on any console error or serious axe finding."""
    settings.PLATFORM_URL, problems = live_server.url, []

    def visit(user=None, *, at="/home/", screen=DESKTOP):
        # A click would otherwise wait for each smooth scroll and fade, drawn frame by frame.
        context = chromium.new_context(
            base_url=live_server.url, viewport=screen, reduced_motion="reduce"
        )
        visitor = Visitor(context, problems)
        if user:
            session = signed_in(user).cookies[settings.SESSION_COOKIE_NAME]
            context.add_cookies(
                [{"name": session.key, "value": session.value, "url": live_server.url}]
            )
            visitor.open(at)
        return visitor

    yield visit
    for context in chromium.contexts:
        context.close()
    assert problems == []


@pytest.fixture
def real_market(transactional_db, market):
    real_size.grow()
    return market
