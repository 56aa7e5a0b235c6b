"""The flags that `add_agreement` and `agreement change` share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from edigas.codes import DocumentCode
from exchange.as4.agreements import Terms
from exchange.models import Agreement, Route
from exchange.models.as4 import Way
from notation.cells import compact_code
from registry.models import Participant


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--key-reference",
        choices=Agreement.KeyReference.values,
        help="how the platform's messages name a certificate",
    )
    parser.add_argument(
        "--sends-for",
        nargs="*",
        action="extend",
        metavar="EIC",
        help="the other participants whose documents the partner may send",
    )
    parser.add_argument(
        "--tls-key", metavar="NAME", help="a client certificate in PLATFORM_AS4_KEYS/tls"
    )
    parser.add_argument("--retries", type=int, metavar="N", help="0 to try for 48 hours")
    parser.add_argument(
        "--retry-interval", type=int, metavar="SECONDS", help="0 for growing pauses"
    )
    routes = parser.add_mutually_exclusive_group()
    routes.add_argument(
        "--route",
        nargs=5,
        action="append",
        metavar=("in|out", "CODE", "SERVICE", "FROM_ROLE", "TO_ROLE"),
        help="once for each; together they replace those that there were",
    )
    routes.add_argument("--no-routes", action="store_const", dest="route", const=[])


def read(options: dict[str, Any]) -> Terms:
    clients, routes = options["sends_for"], options["route"]
    return Terms(
        key_reference=options["key_reference"],
        clients=None if clients is None else [participant(each) for each in clients],
        routes=None if routes is None else [_route(*each) for each in routes],
        tls_key=options["tls_key"],
        retry_count=options["retries"],
        retry_interval_seconds=options["retry_interval"],
    )


def participant(eic: str) -> Participant:
    if found := Participant.objects.filter(eic=compact_code(eic)).first():
        return found
    raise CommandError(f"No participant has the EIC {eic}.")


def _route(way: str, code: str, service: str, sender_role: str, receiver_role: str) -> Route:
    if way not in Way.values or code not in list(DocumentCode):
        codes = ", ".join(DocumentCode)
        raise CommandError(f"A route begins with in or out, and then one of {codes}.")
    return Route(
        way=way,
        document_code=DocumentCode(code),
        service=service,
        sender_role=sender_role,
        receiver_role=receiver_role,
    )
