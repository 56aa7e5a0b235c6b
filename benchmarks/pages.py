"""List pages at 100,000 auctions and 1,000,000 messages, against a hundredth of that."""

from django.db import connection
from django.db.models import Model
from django.test import Client

from auctions.models import Auction
from benchmarks import harness, visits
from benchmarks.harness import Outcome
from exchange.models import Delivery, Message
from registry.models import AuditEntry
from tests.support import documents as make
from tests.support.market import person, signed_in

PAGES = {
    "public": [
        "/",
        "/?state=open",
        "/?mechanism=ZSX&page=3",
        "/auctions/feed.atom",
        "/api/v1/auctions/",
    ],
    "operator": [
        "/home/",
        "/",
        "/messages/",
        "/messages/?state=refused",
        "/messages/?party=Shipper 3",
        "/messages/?identification=M77",
        "/deliveries/",
        "/audit/",
        "/curtailments/",
        "/credit/",
        "/participants/",
        "/points/",
        "/people/",
        "/holdings/",
    ],
    "tso": ["/home/", "/", "/messages/", "/mailbox/"],
    "shipper": [
        "/home/",
        "/",
        "/messages/",
        "/mailbox/",
        "/mailbox/?document_code=AOE",
        "/api/v1/mailbox/",
    ],
}
_FIRST_ID = 1_000_000


def _copy(model: type[Model], first: int, after: int, **changed: str) -> None:
    """Copies of the table's first row, numbered `n`, with some columns changed."""
    table, changed = model._meta.db_table, {"id": f"{_FIRST_ID} + n", **changed}
    columns = [field.column for field in model._meta.concrete_fields]
    values = ", ".join(changed.get(column, f'"{column}"') for column in columns)
    with connection.unhurried(), connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(map(connection.ops.quote_name, columns))}) "
            f"SELECT {values} FROM (SELECT * FROM {table} ORDER BY id LIMIT 1) row, "
            f"generate_series({first}, {after - 1}) n"
        )


def _grow(first: int, after: int) -> None:
    """History in which one document in a hundred was refused. It all lies before today."""
    _copy(
        Message,
        first,
        after,
        participant_id="1 + n % 11",
        identification="'M' || n",
        way="CASE WHEN n % 4 = 0 THEN 'in' ELSE 'out' END",
        document_code="(ARRAY['ALN', 'AOE', 'ANB', 'ANA'])[1 + n % 4]",
        state="CASE WHEN n % 100 = 0 THEN 'refused' "
        "WHEN n % 4 = 0 THEN 'accepted' ELSE 'delivered' END",
        created_at="now() - interval '400 days' + n * interval '30 seconds'",
        content="''",
    )
    own_message = f"{_FIRST_ID} + n"
    _copy(Delivery, first // 2, after // 2, message_id=own_message, state="'delivered'", series="n")
    _copy(AuditEntry, first // 10, after // 10)
    _copy(
        Auction,
        first // 10,
        after // 10,
        request_id=own_message,
        identification="n",
        contract_reference="n",
        state="'closed'",
    )
    harness.analyse()


def _visit_all(clients: dict[str, Client]) -> dict[str, visits.Visit]:
    return {
        f"{who} {path}": visits.visit(clients[who], path)
        for who, paths in PAGES.items()
        for path in paths
    }


def measure() -> Outcome:
    tso, (shipper, *_) = harness.add_tso(), harness.add_shippers(10, "https://receiver.invalid")
    harness.send(make.request(), tso)
    harness.send(make.bid(shipper.eic, 5, 1), shipper)
    parties = {"operator": None, "tso": tso, "shipper": shipper}
    clients = {
        "public": Client(),
        **{who: signed_in(person(f"{who}@test.example", p)) for who, p in parties.items()},
    }
    clients["shipper"].defaults["HTTP_AUTHORIZATION"] = f"Bearer {harness.token_of(shipper)}"
    for client in clients.values():
        client.defaults["HTTP_HOST"] = "localhost"
    _grow(0, 10_000)
    small = _visit_all(clients)
    _grow(10_000, 1_000_000)
    return visits.compared(small, _visit_all(clients))
