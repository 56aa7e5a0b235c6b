"""The platform's AS4 parameters, as plain text to hand to a partner."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings
from django.urls import reverse

import ebms
from exchange.as4 import certificates, keyring
from exchange.as4.certificates import Pinned
from exchange.models import Agreement, Route
from exchange.retries import Retries


def parameters(agreement: Agreement | None = None) -> list[tuple[str, str]]:
    agreed, retries = [], agreement.retries if agreement else Retries()
    if agreement:
        clients = [each.eic for each in agreement.clients.all()]
        agreed = [
            ("AgreementRef", agreement.reference),
            ("Partner’s PartyId", agreement.party_id),
            ("Partner’s endpoint", agreement.endpoint),
            ("Partner may send for", ", ".join([agreement.participant.eic, *clients])),
            ("Platform names keys by", agreement.get_key_reference_display()),
            *(
                (f"{each.document_code} {each.get_way_display().lower()}", str(each))
                for each in agreement.routes.all()
            ),
        ]
    return [
        ("Profile", "ENTSOG AS4 3.6, one-way push, with a signed receipt in the response"),
        ("Platform’s endpoint", settings.PLATFORM_URL + reverse("exchange:as4")),
        ("Platform’s PartyId", settings.PLATFORM_EIC),
        ("PartyId type", ebms.PARTY_ID_TYPE),
        *agreed,
        ("Unless agreed otherwise", str(Route.unclassified())),
        ("Type of a service code", ebms.SERVICE_TYPE),
        ("Action", ebms.DEFAULT_ACTION),
        ("Payload", "One Edig@s 6.1 or 5.1 document of up to 20 MB, compressed with gzip"),
        (
            "Signature",
            "RSA-SHA256, naming the key by token, identifier, thumbprint or serial number",
        ),
        ("Encryption", "AES-128-GCM, and RSA-OAEP with SHA-256"),
        ("Retries", f"The same message {retries}. Duplicates are recognised without time limit"),
        (
            "ACKNOW",
            "A message of its own, under the service of what it answers, with roles swapped",
        ),
    ]


def of_platform(now: datetime) -> str:
    return _text(parameters(), [Pinned(True, "signing and encryption", keyring.newest(now))])


def of_agreement(agreement: Agreement) -> str:
    return _text(parameters(agreement), certificates.pinned_by(agreement))


def _text(facts: Iterable[tuple[str, str]], pinned: Iterable[Pinned]) -> str:
    lines = [f"{label + ':':<26}{value}" for label, value in facts]
    for each in pinned:
        lines += "", f"{each.name}: {each.description}"
        if each.is_own:
            lines.append(certificates.as_pem(each.certificate).rstrip())
    return "\n".join(lines) + "\n"
