"""A small market, and its parties as they reach the platform: over HTTP."""

import re
from copy import copy
from dataclasses import dataclass
from functools import cached_property

from django.apps import apps
from django.test import Client

import edigas
from edigas.codes import EdigasVersion
from edigas.writing import translate
from exchange.models import Message
from registry import people
from registry.actors import COMMAND_LINE, Actor
from registry.imports import import_file
from registry.models import Participant
from registry.tokens import issue_token
from spreadsheets.writing import as_csv
from tests.support import documents
from tests.support.codes import ADJACENT, OWN_POINT, POINT, SHIPPERS, TSO

PASSWORD = "correct horse battery"
HOLDING_HEADER = (
    "tso",
    "point",
    "shipper",
    "account",
    "direction",
    "availability",
    "start",
    "end",
    "quantity",
    "unit",
)
POINTS_FILE = as_csv(
    [
        ("code", "name", "tso", "adjacent_tso"),
        (POINT, "Border", TSO, ADJACENT),
        (POINT, "Border", ADJACENT, TSO),
        (OWN_POINT, "Storage", TSO, ""),
    ]
)


def participants_file(endpoints=None):
    rows = [(TSO, "Grid", "TSO"), (ADJACENT, "Neighbour", "TSO")]
    rows += [
        (code, f"Shipper {letter}", "shipper")
        for code, letter in zip(SHIPPERS, "ABCDE", strict=True)
    ]
    listed = [(*row, "", (endpoints or {}).get(row[0], "")) for row in rows]
    return as_csv([("eic", "name", "role", "email", "endpoint"), *listed])


def holding(
    shipper,
    account,
    quantity,
    availability="firm",
    *,
    period=None,
    direction="entry",
    unit="kWh/h",
    point=POINT,
):
    period = period or documents.days(-1, 30)
    return (
        TSO,
        point,
        shipper,
        account,
        direction,
        availability,
        period.start,
        period.end,
        quantity,
        unit,
    )


def load(kind, content):
    return import_file(kind=kind, content=content, actor=COMMAND_LINE)


def load_holdings(*rows):
    return load("holdings", as_csv([HOLDING_HEADER, *rows]))


def person(email, participant, *, can_act=True, **rights):
    user = people.admit(
        email=email, participant=participant, can_act=can_act, **rights, actor=COMMAND_LINE
    )
    user.set_password(PASSWORD)
    user.save()
    return user


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


@dataclass
class Answer:
    status: int
    content: bytes

    @cached_property
    def document(self):
        return edigas.read(self.content)

    @property
    def codes(self):
        return [reason.code for reason in self.document.reasons]

    @property
    def text(self):
        return self.document.explanation


class Party:
    def __init__(self, code):
        self.eic, self.participant = code, Participant.objects.get(eic=code)
        self.actor = Actor("test", self.participant, can_act=True)

    @cached_property
    def token(self):
        return issue_token(participant=self.participant, name="test", actor=COMMAND_LINE)

    @property
    def api(self):
        return Client(headers={"Authorization": f"Bearer {self.token}"})

    @cached_property
    def user(self):
        return person(f"{self.eic}@test.example", self.participant)

    @cached_property
    def web(self):
        return signed_in(self.user)

    @cached_property
    def administrator(self):
        return person(f"admin-{self.eic}@test.example", self.participant, is_administrator=True)

    @cached_property
    def administration(self):
        return signed_in(self.administrator)

    def written(self, document):
        """In the version that it has chosen for what it is sent."""
        return translate(document, EdigasVersion(self.participant.edigas_version)).content

    def post(self, document):
        content = document if isinstance(document, bytes) else self.written(document)
        response = self.api.post("/api/v1/documents/", content, "application/xml")
        return Answer(response.status_code, response.content)

    def send(self, document):
        answer = self.post(document)
        assert answer.status in (200, 204), answer.content.decode()
        return answer

    def call(self, path, **body):
        return self.api.post(f"/api/v1/{path}", body, "application/json")

    def get(self, path, **query):
        response = self.api.get(f"/api/v1/{path}", query)
        assert response.status_code == 200, response.content
        return response.json().get("results", response.json())

    def mail(self, code):
        listed = Message.objects.mailbox_of(self.participant).filter(document_code=code)
        return [edigas.read(message.xml) for message in listed.order_by("id")]

    def page(self, path):
        response = self.web.get(path)
        assert response.status_code == 200
        return text_of(response)

    def change(self, **values):
        Participant.objects.filter(eic=self.eic).update(**values)
        self.participant.refresh_from_db()


def text_of(response):
    """The body. That of a page comes without the line breaks that lay out its template."""
    text = b"".join(response).decode().replace("\u202f", "").replace("\u00a0", " ")
    if not response.get("Content-Type", "").startswith("text/html"):
        return text
    text = re.sub(r" *\n\s*", "\n", text)
    return re.sub(r"(<\w[^<>]*>)\n|\n(?=</)", r"\1", text).replace("\n", " ")


_registered = {}


def _register():
    """Loads the participants and points. Later tests get copies of the rows, which is quicker."""
    if _registered and not any(_rows_of(_registered)):
        for model, rows in _registered.items():
            model.objects.bulk_create(map(copy, rows))
        return
    ours = [each for each in apps.get_models() if not each.__module__.startswith("django.")]
    was_empty = not any(_rows_of(ours))
    load("participants", participants_file())
    load("points", POINTS_FILE)
    if was_empty:
        _registered.update(_rows_of(ours))


def _rows_of(models):
    return {model: rows for model in models if (rows := list(model._base_manager.all()))}


class Market:
    def __init__(self):
        _register()
        self.tso, self.adjacent = Party(TSO), Party(ADJACENT)
        self.shippers = self.a, self.b, self.c, self.d, self.e = [Party(code) for code in SHIPPERS]
        self.parties = {party.eic: party for party in (self.tso, self.adjacent, *self.shippers)}

    def post(self, document):
        return self.parties[document.issuer.code].post(document)

    def send(self, *sent):
        for document in sent:
            self.parties[document.issuer.code].send(document)

    @cached_property
    def operator_user(self):
        return person("operator@test.example", None)

    @cached_property
    def operator(self):
        return signed_in(self.operator_user)


def load_worked_example(**other):
    """A, B and C hold 1000 firm each, and C 300 interruptible too. `A=400` changes one."""
    firm = {"A": 1000, "B": 1000, "C": 1000, **other}
    return load_holdings(
        *(holding(SHIPPERS["ABCDE".index(n)], f"{n}1", held) for n, held in firm.items()),
        holding(SHIPPERS[2], "C1", 300, "interruptible"),
    )


def positions_of(party, figure="usable", *, day=2):
    """One figure of each account, on a gas day in which it does not change."""
    gas_day = edigas.gas_day_of(documents.day(day).start)
    rows = party.get("holdings/positions/", point=POINT, gas_day=gas_day)
    assert len({row["account"] for row in rows}) == len(rows)
    return [int(row[figure]) for row in rows]
