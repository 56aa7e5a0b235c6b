"""Who may do what. Every route is in a table under access/, and is tried by everyone."""

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path, resolve

from capacity_platform import errors, urls
from capacity_platform.health import PROBES
from registry.actors import Audience
from tests.support.access import ADMINISTRATORS, ROWS, clients

# A capital is an acting member, a small letter a read-only one, and a digit a rival of that role.
CALLERS = {
    "-": "anonymous",
    "O": "operator",
    "T": "TSO",
    "t": "TSO, read-only",
    "1": "rival TSO",
    "S": "shipper",
    "s": "shipper, read-only",
    "2": "rival shipper",
}


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern).removeprefix("^" if prefix else "")
        yield from routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


def is_admitted(client, method, url):
    with transaction.atomic():
        response = client.generic(method, url)
        transaction.set_rollback(True)
    assert response.status_code not in (405, 500), url
    to_sign_in = response.get("Location", "").startswith("/accounts/login/")
    return response.status_code not in (401, 403, 404) and not to_sign_in


def knows_administrators(url):
    """To any other route, an administrator is just an acting member."""
    policy = None if url in PROBES else getattr(resolve(url).func, "policy", None)
    return policy and Audience.ADMINISTRATOR in policy.audiences


@pytest.fixture
def refusals_rendered_once(monkeypatch):
    """Most callers are refused most pages, and get the same page for it each time."""
    render, pages = errors.render_to_string, {}

    def remembered(template, context, request):
        key = str(context), getattr(request, "actor", None)
        if key not in pages:
            pages[key] = render(template, context, request)
        return pages[key]

    monkeypatch.setattr(errors, "render_to_string", remembered)


@pytest.mark.sqlite
@pytest.mark.slow
def test_every_route_admits_exactly_those_in_the_table(market, busy, refusals_rendered_once):
    callers, wrong = clients(market), []
    for methods, template, expected in ROWS:
        url = template.format(**vars(busy))
        for method in methods.split(","):
            admitted = "".join(each for each in CALLERS if is_admitted(callers[each], method, url))
            if knows_administrators(url):
                admitted += "".join(
                    administrator
                    for member, administrator in ADMINISTRATORS.items()
                    if member not in admitted and is_admitted(callers[administrator], method, url)
                )
            if (admitted or ".") != expected:
                wrong.append((method, template, admitted))
    assert wrong == []

    listed = {resolve(t.format(**vars(busy))).route for _, t, _ in ROWS if t not in PROBES}
    assert set(routes(get_resolver().url_patterns)) == listed


def test_a_rivals_list_is_empty(market, busy):
    owners_and_rivals = {
        "holdings": (market.tso, market.adjacent, market.b),
        "credit/uses": (market.tso, market.adjacent, market.b),
        "credit/positions": (market.tso, market.adjacent, market.b),
        "credit/limits": (market.tso, market.adjacent, market.b),
        "credit/ledger": (market.tso, market.adjacent, market.b),
        "curtailments": (market.tso, market.adjacent),
        "notices": (market.a, market.b),
    }
    for route, (owner, *rivals) in owners_and_rivals.items():
        assert owner.get(f"{route}/"), route
        assert not any(rival.get(f"{route}/") for rival in rivals), route


def test_a_view_that_names_no_audience_is_closed(market, settings):
    settings.ROOT_URLCONF = (*urls.urlpatterns, path("forgotten/", lambda request: HttpResponse()))
    assert market.operator.get("/forgotten/").status_code == 403
