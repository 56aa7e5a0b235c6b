"""Every form that changes something, and how to fill it in. Addresses use the names of `busy`."""

from datetime import UTC, datetime
from functools import partial

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.utils import timezone

import edigas
from auctions.models import Auction
from curtailment.models import Notice
from exchange.as4 import certificates
from exchange.models import Alert, Delivery
from exchange.outbound import alerts
from registry import people
from registry.actors import COMMAND_LINE
from spreadsheets.writing import as_csv
from tests.support import as4, forms, outages
from tests.support import documents as make
from tests.support.codes import POINT, TSO, A, B, eic
from tests.support.every_form import Adds, Edits, Repeats, Settles
from tests.support.market import HOLDING_HEADER, holding, load_holdings

SEND, CONFIRM = ({"action": "send"},), ({},)
AUCTION = "/auctions/{auction}/"
NOTHING_CHANGES = {
    "/act-as/": "It only chooses whom the session acts for.",
    "/as4/": "It is for programs, and knows a MessageId that comes twice.",
    "/auctions/{auction}/bid-value/": "It only works out a value.",
}


def announced(market):
    market.send(make.request("LATER", bidding=make.Interval(make.minute(30), make.minute(60))))
    return {"auction": Auction.objects.latest("id").pk}


def first_come(market):
    market.send(make.request("SALE", make.FIRST_COME, cap=1))
    return {"auction": Auction.objects.latest("id").pk}


def pushed(market):
    market.a.change(endpoint=market.receiver.url("a"))


def failed(market):
    pushed(market)
    market.send(make.request("LOST", invited=[A]))
    lost = Delivery.objects.filter(transport="push")
    lost.update(state="failed")
    return {"delivery": lost.get().pk, "message": lost.get().message_id}


def alerted(market):
    alerts.raise_alert(
        to=[alerts.OPERATORS],
        subject="News",
        body="",
        path="/",
        cause=alerts.NEWS,
        now=timezone.now(),
    )
    return {"alert": Alert.objects.latest("id").pk}


def invited(market):
    company = market.a.participant
    user = people.admit(
        email="n@test.example", participant=company, can_act=True, actor=COMMAND_LINE
    )
    return {"colleague": user.memberships.get().pk}


def with_a_second_factor(market):
    TOTP.activate(market.c.user, generate_totp_secret())


def cut(market):
    pushed(market)
    day = {"start_date": "2027-03-29", "end_date": "2027-03-30", "end_time": "06:00"}
    row = {"point": market.tso.participant.points.get(code=POINT).pk, "capacity": "500", **day}
    typed = {f"form-0-{name}": value for name, value in row.items()}
    preview = forms.submit(market.tso.web, "/curtailments/new/", button="preview", **typed)
    forms.submit(market.tso.web, preview, button="send")
    notice = Notice.objects.filter(recipient=market.a.participant).latest("id")
    return {"curtailment": notice.curtailment.pk, "notice": notice.pk}


def outgrown(market):
    names = cut(market)
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 1000))
    return names


def congested(market):
    load_holdings(holding(A, "A1", 9000))


def buying_back(market):
    day = {"start": make.day(5).start, "end": make.day(5).end}
    terms = {"cap": "1", "ends_at": make.minute(60)}
    ordered = market.tso.call(
        "congestions/",
        reference="B",
        point=POINT,
        direction="Z02",
        capacity="5",
        buy_back=terms,
        **day,
    )
    return {"congestion": ordered.json()["id"]}


def planned(market):
    day = {"start": make.day(20).start, "end": make.day(20).end, "notify_at": make.day(9).start}
    return {"congestion": outages.announce(market, capacity="5", **day)["id"]}


def plan(capacity):
    header = ("reference", "point", "direction", "start", "end", "capacity", "unit")
    return sheet(header, ("P", POINT, "entry", "2027-06-01", "2027-06-02", capacity, "kWh/h"))


def sheet(*rows):
    return {"file": as_csv(rows)}


def holdings(quantity):
    month = make.Interval(
        datetime(2027, 3, 25, 5, tzinfo=UTC), datetime(2027, 4, 25, 4, tzinfo=UTC)
    )
    return sheet(HOLDING_HEADER, holding(A, "A1", quantity, period=month))


def limits(amount):
    header = ("shipper", "limit", "framework", "currency", "amount", "start", "end")
    return sheet(header, (B, "L", "F", "EUR", amount, "2027-01-01", "2028-01-01"))


def uses(amount):
    header = ("reference", "shipper", "framework", "currency", "amount", "gas_day", "until")
    return sheet(header, ("V", A, "F", "EUR", amount, "2027-03-27", "2027-03-28"))


def nominations(quantity):
    header = ("tso", "point", "account", "direction", "start", "end", "quantity", "unit")
    return sheet(header, (TSO, POINT, "A1", "entry", "2027-03-29", "2027-03-30", quantity, "kWh/h"))


def tariffs(price):
    header = (
        "tso",
        "point",
        "direction",
        "availability",
        "start",
        "end",
        "price",
        "unit",
        "currency",
    )
    return sheet(
        header, (TSO, POINT, "entry", "firm", "2027-04-01", "2027-05-01", price, "kWh/h", "EUR")
    )


def certificate():
    return certificates.as_pem(as4.key_pair("other").certificate).encode()


def edits(who, action, name, first, second, **more):
    """A form in which the two tabs give one field different values."""
    return Edits(who, action, {**more.pop("typed", {}), name: first}, other={name: second}, **more)


def adds(who, action, name, value, **more):
    """A form that both tabs fill in alike. The second must keep what is typed in this field."""
    return Adds(who, action, {**more.pop("typed", {}), name: value}, other={name: value}, **more)


def loads(who, action, first, second):
    return Edits(who, action, first, other=second, then=CONFIRM)


sends_again = partial(Repeats, harmless_since="A receiver takes each version of a document once.")
mails_again = partial(Repeats, harmless_since="Both links work, and either uses both up.")
tests_again = partial(Repeats, harmless_since="A test carries no document.")

REQUEST = {"point": "{point}"}
LIMIT = {"shipper": B, "limit": "N", "framework": "F", "amount": "5"}
LIMIT |= {"start_date": "2027-04-01", "end_date": "2027-05-01"}
BOARD, PARTICIPANT = "/curtailments/{curtailment}/", "/participants/{shipper}/"
CONNECTION, AGREEMENT = "/company/connection/", "/agreements/{standby}/"

AUCTIONS = [
    adds("tso", "/auctions/new/", "quantity", "10", typed=REQUEST, then=SEND),
    adds("tso", AUCTION + "copy/", "quantity", "10", typed=REQUEST, then=SEND),
    edits("tso", AUCTION + "amend/", "quantity", "7", "8", then=SEND, before=announced),
    Settles("tso", AUCTION + "cancel/", {"reason": "Mistake"}),
    edits("tso", "/auctions/settings/", "round_minutes", "7", "8"),
    adds("shipper", AUCTION + "bid/", "quantity", "7", typed={"price": "1"}, on=AUCTION),
    edits("shipper", AUCTION + "bid/", "quantity", "7", "8", on=AUCTION + "?change={bid}"),
    adds(
        "shipper",
        AUCTION + "bid/",
        "quantity",
        "7",
        on=AUCTION,
        then=({"action": "sell"},),
        before=first_come,
    ),
    Settles("shipper", "/auctions/bids/{bid}/withdraw/", on=AUCTION),
]
CREDIT = [
    Settles("tso", "/credit/limits/new/", LIMIT),
    edits("tso", "/credit/limits/{limit}/", "amount", "70", "80"),
    loads("tso", "/credit/limits/upload/", limits(7), limits(8)),
    Settles(
        "tso",
        "/credit/uses/new/",
        {"reference": "V", "party": A, "amount": "1"},
        other={"amount": "2"},
    ),
    loads("tso", "/credit/uses/upload/", uses(7), uses(8)),
    edits("tso", "/credit/uses/{use}/change/", "amount", "7", "8"),
    Settles("tso", "/credit/uses/{use}/release/"),
    Adds("tso", "/credit/report/"),
    edits("tso", "/credit/settings/", "warning_percent", "70", "60"),
]
PREVIEW = {"action": "preview"}
TOTAL = {**PREVIEW, "point": "{point}", "capacity": "500"}
PLANNED = {**TOTAL, "notify_at_date": "2027-03-26", "notify_at_time": "18:00"}
NOTICE, CONGESTION = "/curtailments/notices/{notice}/", "/congestions/{congestion}/"
BUYING = ({"action": "buy", "buy-cap": "1"}, {"action": "open"})
ORDERS = [
    adds(
        "tso",
        "/curtailments/new/",
        "form-0-capacity",
        "500",
        typed={**PREVIEW, "form-0-point": "{point}"},
        then=SEND,
    ),
    edits(
        "tso", BOARD + "revise/", "form-0-capacity", "7", "8", typed=PREVIEW, then=SEND, before=cut
    ),
    Settles("tso", BOARD + "lift/", before=cut),
    Settles("tso", BOARD + "reshare/", on=BOARD, before=outgrown),
    Settles("tso", BOARD + "upkeep/", on=BOARD, before=cut),
    edits("tso", BOARD + "remark/", "remark", "One", "Other"),
    Settles("shipper", NOTICE + "acknowledge/", on=NOTICE, before=cut),
    sends_again("tso", NOTICE + "resend/", on=BOARD, before=cut),
    Settles("tso", NOTICE + "telephone/", {"name": "Night desk"}, before=cut),
    adds("tso", "/congestions/new/", "capacity", "500", typed=TOTAL, then=({"action": "cut"},)),
    adds("tso", "/congestions/new/", "capacity", "500", typed=PLANNED, then=({"action": "cut"},)),
    Settles("tso", "/congestions/new/", TOTAL, then=BUYING),
    edits("tso", CONGESTION + "revise/", "capacity", "7", "8"),
    Settles("tso", CONGESTION + "reshare/", on=CONGESTION, before=congested),
    Settles("tso", CONGESTION + "lift/"),
    Settles("tso", CONGESTION + "call-off/", before=buying_back),
    Settles("tso", CONGESTION + "buy-back/", BUYING[0], then=BUYING[1:], before=planned),
    loads("tso", "/congestions/plan/", plan(7), plan(8)),
    loads("tso", "/nominations/import/", nominations(7), nominations(8)),
    loads("tso", "/tariffs/import/", tariffs(7), tariffs(8)),
    edits("tso", "/curtailments/settings/", "deadline_minutes", "70", "80"),
    edits("tso", "/outages/settings/", "notice_days", "7", "8"),
]
EXCHANGE = [
    Settles("tso", "/messages/upload/", {"file": lambda: edigas.write(make.request("UP"))}),
    sends_again("operator", "/messages/{message}/retry/", on="/messages/{message}/", before=failed),
    sends_again("operator", "/deliveries/retry/", on="/deliveries/", before=failed),
    Settles("operator", "/deliveries/clear/", before=failed),
    Settles("operator", "/deliveries/{delivery}/clear/", on="/deliveries/", before=failed),
    Settles("operator", "/alerts/{alert}/dismiss/", on="/home/", before=alerted),
    tests_again("operator", PARTICIPANT + "test-endpoint/", on=PARTICIPANT, before=pushed),
    Adds(
        "operator",
        "/agreements/add/",
        {"participant": "{tso}", "endpoint": "https://t.example/", "certificate": certificate},
    ),
    edits("operator", AGREEMENT + "edit/", "endpoint", "https://a.example/", "https://b.example/"),
    tests_again("operator", AGREEMENT + "ping/", on=AGREEMENT),
    Settles("operator", AGREEMENT + "use/", on=AGREEMENT),
    Settles("operator", AGREEMENT + "retire/", on=AGREEMENT),
]
COMPANIES = [
    edits("admin", "/company/contacts/", "contact_name", "Day", "Night"),
    Settles("admin", "/company/people/invite/", {"email": "n@test.example"}),
    edits("admin", "/company/people/{colleague}/", "access", "reading", "administrator"),
    mails_again(
        "admin",
        "/company/people/{colleague}/invite/",
        on="/company/people/{colleague}/",
        before=invited,
    ),
    Settles("admin", "/company/people/{colleague}/remove/", on="/company/people/{colleague}/"),
    Settles("admin", CONNECTION + "edigas/", {"edigas_version": "5.1"}),
    edits("admin", CONNECTION + "push/", "endpoint", "https://b.example/", "https://c.example/"),
    edits("admin", CONNECTION + "as4/", "endpoint", "https://b.example/", "https://c.example/"),
    Settles("admin", CONNECTION + "push/stop/", before=pushed),
    Settles("admin", CONNECTION + "{asked}/withdraw/", on=CONNECTION),
    tests_again("admin", CONNECTION + "test/", on=CONNECTION, before=pushed),
    Settles("admin", "/company/agreements/{standby}/use/", on=CONNECTION),
    Settles("admin", "/company/agreements/{standby}/retire/", on=CONNECTION),
    Settles("tso_admin", "/company/market/", {"admit": A}),
    Settles("tso_admin", "/company/market/", {"limited": "yes"}),
    edits("shipper", "/e-mails/", "new_auctions", "chosen", "all", typed={"points": "{point}"}),
    Settles("operator", "/approvals/{asked}/approve/", on="/approvals/"),
    Settles("operator", "/approvals/{asked}/decline/", {"reason": "Not yours"}),
]
REGISTRY = [
    Settles("operator", "/participants/new/", {"eic": eic("NEW"), "name": "New", "role": "ZUV"}),
    edits("operator", PARTICIPANT + "edit/", "name", "One", "Other"),
    Settles("operator", PARTICIPANT + "suspend/", on=PARTICIPANT),
    Settles(
        "operator",
        PARTICIPANT + "reinstate/",
        on=PARTICIPANT,
        before=lambda market: market.a.change(is_suspended=True),
    ),
    Settles("operator", PARTICIPANT + "secret/"),
    adds("operator", PARTICIPANT + "tokens/new/", "name", "Desk"),
    Settles("operator", "/tokens/{token}/revoke/", on=PARTICIPANT),
    Settles("operator", "/points/new/", {"tso": "{tso}", "code": "NEW", "name": "New"}),
    edits("operator", "/points/{point}/", "name", "One", "Other"),
    edits("tso", "/points/{point}/technical/", "technical_entry", "7", "8"),
    edits("operator", "/exchange-rates/", "rate", "7", "8"),
    adds(
        "operator", "/people/invite/", "email", "n@test.example", typed={"participant": "{shipper}"}
    ),
    edits("operator", "/people/{user}/", "name", "One", "Other"),
    mails_again("operator", "/people/{user}/password-link/", on="/people/{user}/"),
    Settles(
        "operator",
        "/people/{user}/second-factor/",
        on="/people/{user}/",
        before=with_a_second_factor,
    ),
    Settles("operator", "/memberships/{membership}/end/", on="/people/{user}/"),
    Settles(
        "operator",
        "/security/",
        {"requires_totp": "on"},
        before=lambda market: TOTP.activate(market.operator_user, generate_totp_secret()) and None,
    ),
    edits(
        "operator", "/operator/contact/", "name", "One", "Other", typed={"email": "o@test.example"}
    ),
    loads(
        "operator",
        "/participants/import/",
        *(
            sheet(("eic", "name", "role"), (A, name, "shipper"), (B, name, "shipper"))
            for name in "XY"
        ),
    ),
    loads(
        "operator",
        "/points/import/",
        *(sheet(("code", "name", "tso"), ("P", name, TSO), ("Q", name, TSO)) for name in "XY"),
    ),
    loads("tso", "/holdings/import/", holdings(700), holdings(800)),
]
CASES = [*AUCTIONS, *CREDIT, *ORDERS, *EXCHANGE, *COMPANIES, *REGISTRY]
