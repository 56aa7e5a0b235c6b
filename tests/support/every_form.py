"""Opening a form in two tabs, and telling whether sending it has changed anything."""

from collections.abc import Callable
from dataclasses import dataclass, field

import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from tests.support.forms import errors_in
from tests.support.market import text_of

# A refusal is archived and audited, and reading a page may mark a message as collected.
_BOOKKEEPING = {"cache", "django_session", "ui_sending", "exchange_message", "registry_auditentry"}


@dataclass
class Case:
    """How to send one form. The subclass says what must become of the second tab."""

    who: str
    action: str
    typed: dict = field(default_factory=dict)
    # The page that has the form, if that is not at its own address.
    on: str = ""
    # What is pressed or typed on each page that follows the first, such as a preview.
    then: tuple = ()
    # Makes the form possible. It may return more names for the addresses.
    before: Callable = lambda market: None
    # What the second tab has typed otherwise.
    other: dict = field(default_factory=dict)


class Edits(Case):
    """The second tab is told what has changed and keeps what was typed, and may then go ahead."""


class Settles(Case):
    """The second tab is told that it is too late, and does nothing."""


class Adds(Case):
    """The second tab is told what was added meanwhile, and adds another only if sent again."""


@dataclass
class Repeats(Case):
    """A button whose very purpose is to do something again, so the second tab does too."""

    harmless_since: str = field(kw_only=True)


class Tab:
    """A form that is filled in, and ready for the press that takes effect."""

    def __init__(self, client, case, names, typed):
        self.client, self.action = client, case.action.format(**names)
        self.page = client.get((case.on or case.action).format(**names))
        self.fill_in({name: _resolved(value, names) for name, value in typed.items()})
        for more in case.then:
            self.page = self.send()
            assert not (errors := errors_in(self.page)), errors
            self.fill_in(more)

    def fill_in(self, typed):
        assert self.page.status_code == 200, self.page
        tree = lxml.html.fromstring(self.page.content)
        for spare in tree.xpath("//template"):
            spare.drop_tree()
        here = self.page.wsgi_request.get_full_path()
        found = {
            each: each.get("action") or here for each in tree.xpath("//main//form[@method='post']")
        }
        ours = [form for form, url in found.items() if url.split("?")[0] == self.action]
        assert ours, f"{here} has no form for {self.action}: {said_on(self.page)}"
        self.url, self.values = found[ours[-1]], {}
        for name, value in ours[-1].form_values():
            self.values.setdefault(name, []).append(value)
        self.values |= typed

    def send(self):
        files = {
            name: SimpleUploadedFile("file", value)
            for name, value in self.values.items()
            if isinstance(value, bytes)
        }
        return self.client.post(self.url, self.values | files, follow=True)


def _resolved(value, names):
    value = value() if callable(value) else value
    return value.format(**names) if isinstance(value, str) else value


def said_on(page):
    notes = (
        "//main//*[not(@hidden)][contains(@class, 'alert') or contains(@class, 'invalid-feedback')]"
    )
    found = lxml.html.fromstring(text_of(page)).xpath(
        notes if page.status_code == 200 else "//main"
    )
    return " ".join(" ".join(each.text_content().split()) for each in found)


def everything_stored():
    with connection.cursor() as cursor:
        queries = [
            *(
                f"SELECT * FROM {table} ORDER BY 1"
                for table in connection.introspection.table_names(cursor)
                if table not in _BOOKKEEPING
            ),
            "SELECT count(*) FROM exchange_message WHERE way = 'out' OR state = 'accepted'",
            "SELECT count(*) FROM registry_auditentry WHERE action != 'Sent a document'",
        ]
        return {query: cursor.execute(query).fetchall() for query in queries}
