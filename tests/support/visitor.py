import os
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}
_AXE = Axe()
_SIZE = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"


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
        """A list or a picker takes an option's label, and a picker of many a list of them."""
        for name, value in values.items():
            field = self.page.locator(f"[name='{name.replace('__', '-')}']")
            kind = field.evaluate("field => 'picker' in field.dataset ? 'picker' : field.tagName")
            if kind == "picker":
                self._pick(field, [value] if isinstance(value, str) else value)
            elif kind == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def _pick(self, field, labels):
        picker = field.locator("+ .ts-wrapper")
        for label in labels:
            picker.locator(".ts-control").click(position={"x": 4, "y": 4})
            self.page.keyboard.insert_text(label)
            picker.get_by_role("option", name=label).first.click()
        self.page.keyboard.press("Escape")

    def upload(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("[type=file]").set_input_files(file)

    def reads(self, text):
        expect(self.page.locator("body")).to_contain_text(text)
        self.page.wait_for_load_state()

    def sees(self, text):
        """Reads the text, and has axe judge the page if it is new."""
        self.reads(text)
        if (place := (self.page.url, self.page.title())) not in self.audited:
            self.audited.add(place)
            self.audit()

    def audit(self):
        found = _AXE.run(self.page, options={"resultTypes": ["violations"]}).response["violations"]
        self.problems += [
            (self.page.url, each["id"], each["nodes"][0]["html"])
            for each in found
            if each["impact"] in ("serious", "critical")
        ]

    def fits(self, name=None):
        """At both widths, the page is at most three screens high and never scrolls sideways.

        With SCREENSHOTS set to a folder, it leaves a picture of each there.
        """
        own = self.page.viewport_size
        name = name or re.sub(r"\W+", "-", self.page.title().split(" · ")[0].lower())
        for screen in (DESKTOP, PHONE):
            self.page.set_viewport_size(screen)
            if folder := os.environ.get("SCREENSHOTS"):
                picture = Path(folder, f"{name}-{screen['width']}.png")
                self.page.screenshot(path=picture, full_page=True)
            width, height = self.page.evaluate(_SIZE)
            if width > screen["width"] or height > 3 * screen["height"]:
                self.problems.append((name, f"{width} by {height} px on a screen of {screen}"))
        self.page.set_viewport_size(own)

    def row(self, text):
        return expect(self.page.locator("tr", has=self.page.get_by_text(text, exact=True)))
