import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support import needs
from tests.support.market import PASSWORD

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=15_000)


class Visitor:
    """One person's browser. It checks each page that a step ends on."""

    def __init__(self, context, problems):
        self.page, self.problems = context.new_page(), problems
        self.page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        self.page.on("pageerror", lambda error: problems.append(str(error)))
        self.audited = set()

    def open(self, url):
        self.page.goto(url)

    def click(self, name):
        role = self.page.get_by_role
        role("button", name=name).or_(role("link", name=name)).first.click()
        self.page.wait_for_load_state()

    def fill(self, **values):
        for name, value in values.items():
            field = self.page.locator(f"[name='{name.replace('__', '-')}']")
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def upload(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("[type=file]").set_input_files(file)

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)
        self.page.wait_for_load_state()
        if (place := (self.page.url, self.page.title())) not in self.audited:
            self.audited.add(place)
            found = Axe().run(self.page).response["violations"]
            self.problems += [
                (self.page.url, each["id"], each["nodes"][0]["html"])
                for each in found
                if each["impact"] in ("serious", "critical")
            ]

    def row(self, text):
        return expect(self.page.locator("tr", has=self.page.get_by_text(text, exact=True)))


@pytest.fixture
def visit(transactional_db, live_server, settings):
    """Opens a browser for someone. The test fails on any console error or serious axe finding."""
    settings.PLATFORM_URL, problems = live_server.url, []
    chromium = needs.program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_FLAGS)

        def visit(user=None, *, width=1200):
            context = browser.new_context(
                base_url=live_server.url, viewport={"width": width, "height": 900}
            )
            visitor = Visitor(context, problems)
            if user:
                visitor.open("/accounts/login/")
                visitor.fill(login=user.email, password=PASSWORD)
                visitor.page.keyboard.press("Enter")
                visitor.page.wait_for_url("**/home/")
            return visitor

        yield visit
        browser.close()
    assert problems == []
