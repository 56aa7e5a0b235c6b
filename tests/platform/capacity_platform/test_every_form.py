"""Each form that changes something is sent, sent again, and sent from a tab that has gone stale."""

import inspect
import re
from collections import defaultdict

import pytest
from django.conf import settings
from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve

from registry.models import AuditEntry, Participant
from tests.support.changing_forms import (
    CASES,
    CONFIRM,
    NOTHING_CHANGES,
    holdings,
    nominations,
    tariffs,
)
from tests.support.every_form import Adds, Edits, Repeats, Tab, everything_stored, said_on
from tests.support.market import load_worked_example
from ui.sendings import GUARD_FIELDS

TOO_LATE = "already|since you opened|after you opened|meanwhile|Repeated|has this|of this name"
TOO_LATE += "|figures have changed|are up to date"


def try_out(case, client, names):
    first, second = (Tab(client, case, names, case.typed | more) for more in ({}, case.other))
    before, entries = everything_stored(), AuditEntry.objects.count()
    said = said_on(first.send())
    after = everything_stored()
    assert after != before, f"It did nothing: {said}"
    assert AuditEntry.objects.count() == entries + 1, "One action makes one entry."

    said = said_on(first.send())
    assert "sent before" in said, f"The repeat was told: {said}"
    assert everything_stored() == after, "The repeat took effect."

    second.page = second.send()
    said = said_on(second.page)
    assert second.page.status_code in (200, 404)
    assert "send version" not in said, said
    if isinstance(case, Repeats):
        assert second.values.keys() <= set(GUARD_FIELDS), "Only a bare button may repeat itself."
        assert AuditEntry.objects.count() == entries + 2, f"The second was not taken: {said}"
        return
    assert everything_stored() == after, f"The stale one took effect: {said}"
    if not isinstance(case, Edits | Adds):
        assert re.search(TOO_LATE, said), f"The stale one was told: {said}"
        return
    assert " and is now " in said, f"The stale one was told: {said}"
    second.fill_in({name: case.typed[name] for name in case.typed.keys() & {"action"}})
    if "certificate" in case.typed:  # No page can fill in a file's field.
        second.values["certificate"] = case.typed["certificate"]()
    for name, value in case.other.items():
        assert name == "file" or second.values[name][0].strip() == value, "What was typed is lost."
    for more in () if "file" in case.other else case.then:
        second.page = second.send()
        second.fill_in(more)
    said = said_on(second.send())
    assert everything_stored() != after, f"It cannot be sent after all: {said}"
    assert AuditEntry.objects.count() == entries + 2, "It took effect more than once."


@pytest.mark.slow
@pytest.mark.sqlite
def test_every_form_takes_effect_once_and_a_stale_one_says_so(market, busy, receiver):
    market.receiver, wrong = receiver, []
    clients = {
        "operator": market.operator,
        "tso": market.tso.web,
        "tso_admin": market.tso.administration,
        "shipper": market.a.web,
        "admin": market.a.administration,
    }
    for case in CASES:
        with transaction.atomic():
            try:
                try_out(case, clients[case.who], vars(busy) | (case.before(market) or {}))
            except AssertionError as error:
                wrong.append(f"{case.action}: {str(error).splitlines()[0]}")
            transaction.set_rollback(True)
        market.a.participant = Participant.objects.get(eic=market.a.eic)
    assert not wrong, "\n".join(wrong)


def is_a_page_that_reads_a_post(view):
    is_page = inspect.isfunction(view) and hasattr(view, "policy")
    return is_page and re.search(r"POST|posted\(|\.method", inspect.getsource(view))


def routes_that_take_a_post(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern).removeprefix("^" if prefix else "")
        if isinstance(each, URLResolver):
            yield from routes_that_take_a_post(each.url_patterns, route)
        elif is_a_page_that_reads_a_post(each.callback):
            yield route


def test_no_form_is_left_out():
    """A view that reads a POST needs a row in `changing_forms`."""
    addresses = [*(case.action for case in CASES), *NOTHING_CHANGES]
    tried = {resolve(each.format_map(defaultdict(lambda: 1))).route for each in addresses}
    assert set(routes_that_take_a_post(get_resolver().url_patterns)) == tried


def test_every_form_in_a_template_has_the_guard():
    folder, signing_in = settings.TEMPLATES[0]["DIRS"][0], {"_demo", "_navigation", "login"}
    unguarded = {
        path.stem
        for path in folder.rglob("*.html")
        for form in re.findall(r'<form[^>]*method="post".*?</form>', path.read_text(), re.DOTALL)
        if "ui/_guard.html" not in form
    }
    assert unguarded == signing_in


@pytest.mark.parametrize(
    ("kind", "file"), [("holdings", holdings), ("nominations", nominations), ("tariffs", tariffs)]
)
def test_a_tsos_preview_notices_a_load_by_the_operator_or_the_api(kind, file, market):
    def by_the_operator():
        Tab(market.operator, case, {}, file(800)).send()

    def by_the_api():
        answer = market.tso.api.post(f"/api/v1/{kind}/", file(900)["file"], "text/csv")
        assert answer.status_code == 200

    load_worked_example()
    case = Edits("tso", f"/{kind}/import/", then=CONFIRM)
    for load_meanwhile, name in ((by_the_operator, "operator@"), (by_the_api, "token test")):
        tab = Tab(market.tso.web, case, {}, file(700))
        load_meanwhile()
        before = everything_stored()
        assert re.search(f"Nothing was loaded.* is now number .*, by {name}", said_on(tab.send()))
        assert everything_stored() == before
