"""Making, changing and rolling over agreements."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from django.conf import settings
from django.db import transaction

import ebms
from edigas.codes import Reason
from edigas.faults import Fault, Refusal, quoted, refuse_any
from exchange.as4 import certificates, expiry, keyring
from exchange.models import Agreement, Route
from exchange.models.as4 import Way
from exchange.transports import tls
from exchange.transports.outcomes import TransportError
from registry import audit, validation
from registry.actors import Actor
from registry.models import Participant

_REFERENCE = "http://entsog.eu/communication/agreements/{}/{}/{number}"
MAX_RETRIES, MAX_RETRY_INTERVAL_SECONDS = 10_000, 24 * 3600
_HEADER_VALUE = re.compile(r"[!-~]([ -~]{0,253}[!-~])?")


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What may change under one AgreementRef. None leaves it as it is."""

    key_reference: str | None = None
    clients: Collection[Participant] | None = None
    routes: Sequence[Route] | None = None
    # For these three, an empty value or 0 goes back to the platform's own.
    tls_key: str | None = None
    retry_count: int | None = None
    retry_interval_seconds: int | None = None


@transaction.atomic
@audit.as_one("Added an AS4 agreement")
def add(
    *,
    participant: Participant,
    endpoint: str,
    certificate: ebms.Certificate,
    encryption_certificate: ebms.Certificate | None = None,
    key: str = "",
    encryption_key: str = "",
    party_id: str = "",
    reference: str = "",
    replace: bool = False,
    terms: Terms | None = None,
    actor: Actor,
    now: datetime,
) -> Agreement:
    """A participant's first is in use at once. The next stands by, and inherits what is not given.

    The keys are names of files in the key folder. With `replace`, it takes the place of the live
    agreement that has its AgreementRef, which is retired in the same moment.
    """
    _lock(participant)
    own = keyring.certificate_in(key) if key else keyring.newest(now)
    ours = own, keyring.certificate_in(encryption_key) if encryption_key else own
    theirs = certificate, encryption_certificate or certificate
    refuse_any(_certificate_faults(ours, theirs, now))
    replaced = _to_replace(participant, reference) if replace else None
    previous = replaced or Agreement.objects.for_sending(participant.pk, now)
    party_id = party_id or (previous.party_id if previous else participant.eic)
    agreement = Agreement(
        participant=participant,
        reference=reference or _free_reference(party_id),
        party_id=party_id,
        key_reference=previous.key_reference if previous else Agreement.KeyReference.TOKEN,
        own_signing=certificates.as_pem(ours[0]),
        own_encryption=certificates.as_pem(ours[1]),
        partner_signing=certificates.as_pem(theirs[0]),
        partner_encryption=certificates.as_pem(theirs[1]),
        valid_from=max(each.not_valid_before_utc for each in (*ours, *theirs)),
        valid_until=min(each.not_valid_after_utc for each in (*ours, *theirs)),
        state=Agreement.State.STANDBY if previous else Agreement.State.IN_USE,
    )
    if replaced:
        agreement.state, replaced.state = replaced.state, Agreement.State.RETIRED
        replaced.save(update_fields=["state"])
        audit.record(actor, "Retired an AS4 agreement", replaced)
    refuse_any(_identity_faults(agreement))
    agreement.save()
    if previous and previous.party_id == party_id:
        _apply(agreement, endpoint, _terms_of(previous))
    _apply(agreement, endpoint, terms or Terms())
    expiry.watch(agreement, now=now)
    pinned = "; ".join(
        f"{each.name}: {each.description}" for each in certificates.pinned_by(agreement)
    )
    audit.record(actor, "Added an AS4 agreement", f"{_summary(agreement)}; {pinned}")
    return agreement


@transaction.atomic
def change(agreement: Agreement, *, endpoint: str = "", terms: Terms, actor: Actor) -> None:
    _lock(agreement.participant)
    agreement.refresh_from_db()
    before = _packing(agreement)
    _apply(agreement, endpoint or agreement.endpoint, terms)
    if _packing(agreement) != before:
        agreement.revision += 1
        agreement.save(update_fields=["revision"])
    audit.record(actor, "Changed an AS4 agreement", _summary(agreement))


@transaction.atomic
def use(agreement: Agreement, *, actor: Actor, now: datetime) -> None:
    """Send by this one from now on. The one before stays alive, for the partner's late retries."""
    if not agreement.is_valid_at(now):
        raise Refusal(Reason.SEMANTIC, "One of its certificates has expired or is not valid yet.")
    _lock(agreement.participant)
    refuse_any(_identity_faults(agreement))  # A retired one may have lost its name meanwhile.
    siblings = agreement.participant.agreements
    if _is_already(agreement, Agreement.State.IN_USE):
        return
    siblings.filter(state=Agreement.State.IN_USE).update(state=Agreement.State.STANDBY)
    siblings.filter(pk=agreement.pk).update(state=Agreement.State.IN_USE)
    expiry.watch(agreement, now=now)
    audit.record(actor, "Switched to an AS4 agreement", agreement)


@transaction.atomic
def retire(agreement: Agreement, *, actor: Actor, now: datetime) -> None:
    """It takes and sends nothing more. If it was in use, a standby takes its place."""
    _lock(agreement.participant)
    siblings = agreement.participant.agreements
    if _is_already(agreement, Agreement.State.RETIRED):
        return
    siblings.filter(pk=agreement.pk).update(state=Agreement.State.RETIRED)
    audit.record(actor, "Retired an AS4 agreement", agreement)
    successor = Agreement.objects.for_sending(agreement.participant_id, now)
    if successor and not siblings.filter(state=Agreement.State.IN_USE).exists():
        siblings.filter(pk=successor.pk).update(state=Agreement.State.IN_USE)


def _is_already(agreement: Agreement, state: Agreement.State) -> bool:
    return Agreement.objects.filter(pk=agreement.pk, state=state).exists()


def _lock(participant: Participant) -> None:
    Participant.objects.select_for_update(no_key=True).get(pk=participant.pk)


def _to_replace(participant: Participant, reference: str) -> Agreement:
    if found := participant.agreements.alive().filter(reference=reference).first():
        return found
    message = f"Give the AgreementRef of a live agreement with {participant}, to replace that."
    raise Refusal(Reason.SEMANTIC, message)


def _terms_of(agreement: Agreement) -> Terms:
    return Terms(
        clients=agreement.clients.all(),
        routes=[*agreement.routes.all()],
        tls_key=agreement.tls_key if agreement.tls_key in keyring.tls_names() else "",
        retry_count=agreement.retry_count,
        retry_interval_seconds=agreement.retry_interval_seconds,
    )


def _apply(agreement: Agreement, endpoint: str, terms: Terms) -> None:
    try:
        agreement.endpoint = validation.endpoint_url(endpoint)
    except ValueError as error:
        raise Refusal(Reason.SEMANTIC, str(error)) from None
    refuse_any(_transport_faults(terms))
    agreement.key_reference = terms.key_reference or agreement.key_reference
    for name in ("tls_key", "retry_count", "retry_interval_seconds"):
        if (value := getattr(terms, name)) is not None:
            setattr(agreement, name, value)
    agreement.save()
    if terms.clients is not None:
        agreement.clients.set(set(terms.clients) - {agreement.participant})
    if terms.routes is not None:
        refuse_any(_route_faults(terms.routes))
        agreement.routes.all().delete()
        for route in terms.routes:
            route.pk, route.agreement = None, agreement
        Route.objects.bulk_create(terms.routes)


def _packing(agreement: Agreement) -> tuple[str, list[tuple[str, str]]]:
    routes = agreement.routes.filter(way=Way.OUT)
    return agreement.key_reference, [(each.document_code, str(each)) for each in routes]


def _free_reference(party_id: str) -> str:
    parties = sorted((settings.PLATFORM_EIC, party_id))
    references = (_REFERENCE.format(*parties, number=number) for number in count(1))
    return next(
        each for each in references if not Agreement.objects.filter(reference=each).exists()
    )


def _certificate_faults(
    ours: Sequence[ebms.Certificate], theirs: Sequence[ebms.Certificate], now: datetime
) -> Iterator[Fault]:
    for each in dict.fromkeys((*ours, *theirs)):
        if each.not_valid_after_utc < now:
            yield _fault(f"This certificate has expired: {certificates.describe(each)}.")
    for signing, encryption in (ours, theirs):
        yield from map(_fault, certificates.forbidden_uses(signing, encryption))
    if {each.certificate for each in keyring.files()} & set(theirs):
        yield _fault("That is the platform's own certificate. Give the partner's.")


def _identity_faults(agreement: Agreement) -> Iterator[Fault]:
    if agreement.party_id == settings.PLATFORM_EIC:
        yield _fault(f"{agreement.party_id} is the platform's own code.")
    if not _HEADER_VALUE.fullmatch(agreement.reference):
        yield _fault("An AgreementRef is one line of up to 255 ASCII characters.")
    elif agreement.namesakes().alive().exclude(pk=agreement.pk).exists():
        yield _fault(
            f"{quoted(agreement.reference)} is taken by a live agreement with "
            f"{agreement.party_id}. Choose another, or replace that agreement."
        )


def _transport_faults(terms: Terms) -> Iterator[Fault]:
    if not 0 <= (terms.retry_count or 0) <= MAX_RETRIES:
        yield _fault(f"Give up to {MAX_RETRIES} retries.")
    if not 0 <= (terms.retry_interval_seconds or 0) <= MAX_RETRY_INTERVAL_SECONDS:
        yield _fault(f"Give up to {MAX_RETRY_INTERVAL_SECONDS} seconds between retries.")
    if not terms.tls_key:
        return
    if terms.tls_key not in keyring.tls_names():
        yield _fault(f"There is no file {quoted(terms.tls_key)} in {keyring.folder() / 'tls'}.")
        return
    try:
        tls.context_for(keyring.tls_file(terms.tls_key))
    except TransportError as error:
        yield _fault(f"{error}.")


def _route_faults(routes: Sequence[Route]) -> Iterator[Fault]:
    for route in routes:
        for value in (route.service, route.sender_role, route.receiver_role):
            if not _HEADER_VALUE.fullmatch(value):
                yield _fault(f"{quoted(value)}: a service or role is up to 255 ASCII characters.")
    outgoing = Counter(route.document_code for route in routes if route.way == Way.OUT)
    for code, times in outgoing.items():
        if times > 1:
            yield _fault(f"Document {code} has {times} routes to the partner. Give it one.")


def _fault(message: str) -> Fault:
    return Fault(Reason.SEMANTIC, message)


def _summary(agreement: Agreement) -> str:
    facts = [
        f"{agreement} with {agreement.participant.eic} as {agreement.party_id}",
        agreement.endpoint,
        agreement.key_reference,
        f"retries {agreement.retries}",
        f"TLS key {agreement.tls_key or 'as usual'}",
        *(f"sends for {each.eic}" for each in agreement.clients.all()),
        *(f"{each.document_code} {each.way}: {each}" for each in agreement.routes.all()),
    ]
    return "; ".join(facts)
