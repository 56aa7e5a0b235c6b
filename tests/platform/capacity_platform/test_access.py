"""Who may do what. Every route is in this table, and is tried by everyone."""

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, resolve

from capacity_platform import urls
from capacity_platform.health import PROBES
from tests.support.market import person, signed_in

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
TABLE = """
GET       /                                              -OTt1Ss2
GET       /home/                                         OTt1Ss2
POST      /act-as/                                       OTt1Ss2
GET       /auctions/feed.atom                            -OTt1Ss2
GET       /auctions/calendar.ics                         -OTt1Ss2
GET,POST  /auctions/new/                                 T1
GET,POST  /auctions/settings/                            T1
GET       /auctions/{auction}/                           -OTt1Ss2
GET       /auctions/{auction}/progress/                  -OTt1Ss2
GET       /auctions/{auction}/result/                    -OTt1Ss2
GET       /auctions/{hidden}/                            OTt
GET       /auctions/{hidden}/progress/                   OTt
GET       /auctions/{hidden}/result/                     OTt
GET,POST  /auctions/{auction}/copy/                      T
GET,POST  /auctions/{auction}/amend/                     T
GET,POST  /auctions/{auction}/cancel/                    OT
POST      /auctions/{auction}/bid/                       S2
POST      /auctions/{auction}/bid-value/                 S2
POST      /auctions/{hidden}/bid/                        .
POST      /auctions/{hidden}/bid-value/                  .
POST      /auctions/bids/{bid}/withdraw/                 S
GET       /credit/                                       OTt1Ss2
GET       /credit/{tso}/{shipper}/                       OTtSs
GET,POST  /credit/limits/new/                            T1
GET,POST  /credit/limits/{limit}/                        T
GET,POST  /credit/limits/upload/                         T1
GET,POST  /credit/report/                                T1
GET,POST  /credit/settings/                              T1
GET       /curtailments/                                 OTt1Ss2
GET       /curtailments/banner/                          Tt1Ss2
GET,POST  /curtailments/new/                             T1
GET,POST  /curtailments/settings/                        T1
GET       /curtailments/{curtailment}/                   OTt
GET,POST  /curtailments/{curtailment}/revise/            T
GET,POST  /curtailments/{curtailment}/lift/              T
GET       /curtailments/notices/{notice}/                OTtSs
POST      /curtailments/notices/{notice}/acknowledge/    S
POST      /curtailments/notices/{notice}/resend/         OT
GET,POST  /curtailments/notices/{notice}/telephone/      OT
GET       /mailbox/                                      Tt1Ss2
GET       /messages/                                     OTt1Ss2
GET,POST  /messages/upload/                              T1S2
GET       /messages/{message}/                           OSs
GET       /messages/{message}/download/                  OSs
POST      /messages/{message}/retry/                     OS
POST      /alerts/1/dismiss/                             OT1S2
GET       /deliveries/                                   O
POST      /deliveries/retry/                             O
GET       /participants/                                 O
GET,POST  /participants/new/                             O
GET,POST  /participants/import/                          O
GET       /participants/{shipper}/                       O
GET,POST  /participants/{shipper}/edit/                  O
POST      /participants/{shipper}/suspend/               O
POST      /participants/{shipper}/reinstate/             O
POST      /participants/{shipper}/secret/                O
POST      /participants/{shipper}/test-endpoint/         O
GET,POST  /participants/{shipper}/tokens/new/            O
POST      /tokens/{token}/revoke/                        O
GET       /points/                                       O
GET,POST  /points/new/                                   O
GET,POST  /points/import/                                O
GET,POST  /points/{point}/                               O
GET       /holdings/                                     OTt1Ss2
GET,POST  /holdings/import/                              OT1
GET,POST  /exchange-rates/                               O
GET       /people/                                       O
GET,POST  /people/invite/                                O
GET,POST  /people/{user}/                                O
POST      /people/{user}/password-link/                  O
POST      /people/{user}/second-factor/                  O
POST      /memberships/{membership}/end/                 O
GET,POST  /security/                                     O
GET       /audit/                                        O
GET       /accounts/login/                               -OTt1Ss2
GET       /accounts/logout/                              -OTt1Ss2
GET       /accounts/inactive/                            -OTt1Ss2
GET       /accounts/password/reset/                      -OTt1Ss2
GET       /accounts/password/reset/done/                 -OTt1Ss2
GET       /accounts/password/reset/key/1-a/              -OTt1Ss2
GET       /accounts/password/reset/key/done/             -OTt1Ss2
GET       /accounts/password/change/                     OTt1Ss2
GET       /accounts/password/set/                        OTt1Ss2
GET       /accounts/reauthenticate/                      OTt1Ss2
GET       /accounts/2fa/                                 OTt1Ss2
GET       /accounts/2fa/authenticate/                    OTt1Ss2
GET       /accounts/2fa/reauthenticate/                  OTt1Ss2
GET       /accounts/2fa/totp/activate/                   OTt1Ss2
GET       /accounts/2fa/totp/deactivate/                 .
GET       /accounts/2fa/recovery-codes/                  .
GET       /accounts/2fa/recovery-codes/generate/         OTt1Ss2
GET       /accounts/2fa/recovery-codes/download/         .
GET       /api/docs/                                     -OTt1Ss2
GET       /api/v1/schema/                                -OTt1Ss2
POST      /api/v1/documents/                             T1S2
GET       /api/v1/mailbox/                               T1S2
GET       /api/v1/mailbox/{message}/document/            S
GET       /api/v1/holdings/                              T1S2
POST      /api/v1/holdings/                              T1
GET       /api/v1/holdings/sold-back/                    T1S2
GET       /api/v1/auctions/                              -OTt1Ss2
GET       /api/v1/auctions/{auction}/                    -OTt1Ss2
GET       /api/v1/auctions/{auction}/bids/               T1S2
GET       /api/v1/auctions/{hidden}/                     T
GET       /api/v1/auctions/{hidden}/bids/                T
GET       /api/v1/credit/uses/                           T1S2
POST      /api/v1/credit/uses/                           T1
DELETE    /api/v1/credit/uses/U/                         T
POST      /api/v1/credit/reports/                        T1
GET       /api/v1/credit/positions/                      T1S2
GET       /api/v1/credit/limits/                         T1S2
GET       /api/v1/credit/ledger/                         T1S2
GET       /api/v1/credit/warnings/                       T1S2
GET       /api/v1/curtailments/                          T1
GET       /api/v1/curtailments/{curtailment}/notices/    T
POST      /api/v1/curtailments/{curtailment}/lift/       T
GET       /api/v1/notices/                               T1S2
GET       /api/v1/notices/{notice}/                      TS
POST      /api/v1/notices/{notice}/acknowledge/          S
POST      /api/v1/notices/{notice}/resend/               T
POST      /api/v1/notices/{notice}/telephone/            T
GET       /healthz                                       -OTt1Ss2
GET       /metrics                                       .
"""
ROWS = [line.split() for line in TABLE.strip().splitlines()]


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern).removeprefix("^" if prefix else "")
        yield from routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


def clients(market):
    """Acting members have their participant's token too; the others only a session."""
    found = {"-": Client(), "O": market.operator}
    for letter, party in zip(
        "T1S2", (market.tso, market.adjacent, market.a, market.b), strict=True
    ):
        found[letter] = party.web
        party.web.defaults["HTTP_AUTHORIZATION"] = f"Bearer {party.token}"
    for letter, party in (("t", market.tso), ("s", market.a)):
        found[letter] = signed_in(
            person(f"{letter}@test.example", party.participant, can_act=False)
        )
    return found


def is_admitted(client, method, url):
    with transaction.atomic():
        response = client.generic(method, url)
        transaction.set_rollback(True)
    assert response.status_code not in (405, 500), url
    to_sign_in = response.get("Location", "").startswith("/accounts/login/")
    return response.status_code not in (401, 403, 404) and not to_sign_in


def test_every_route_admits_exactly_those_in_the_table(market, busy):
    callers, wrong = clients(market), []
    for methods, template, expected in ROWS:
        url = template.format(**vars(busy))
        for method in methods.split(","):
            admitted = "".join(each for each in CALLERS if is_admitted(callers[each], method, url))
            if (admitted or ".") != expected:
                wrong.append((method, template, admitted))
    assert wrong == []

    listed = {resolve(t.format(**vars(busy))).route for _, t, _ in ROWS if t not in PROBES}
    assert set(routes(get_resolver().url_patterns)) == listed


@pytest.mark.parametrize(
    "route",
    [
        "holdings",
        "credit/uses",
        "credit/positions",
        "credit/limits",
        "credit/ledger",
        "curtailments",
        "notices",
    ],
)
def test_a_rivals_list_is_empty(market, busy, route):
    owner, rivals = (
        (market.a, [market.b]) if route == "notices" else (market.tso, [market.adjacent])
    )
    assert owner.get(f"{route}/")
    for rival in {
        *(each.eic for each in rivals),
        *([] if route == "curtailments" else [market.b.eic]),
    }:
        assert market.parties[rival].get(f"{route}/") == []


def test_a_view_that_names_no_audience_is_closed(market, settings):
    settings.ROOT_URLCONF = (*urls.urlpatterns, path("forgotten/", lambda request: HttpResponse()))
    assert market.operator.get("/forgotten/").status_code == 403
