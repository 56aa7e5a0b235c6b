"""Warnings before a certificate of an agreement runs out."""

from datetime import datetime, timedelta

from exchange.as4 import certificates
from exchange.jobs import due_work
from exchange.models import Agreement
from exchange.models.as4 import EXPIRY_NOTICE
from exchange.outbound import alerts
from ui import formats

WARN = "exchange.certificate_expiry"
EXPIRING = alerts.Trouble("agreement expiring", lambda: Agreement.objects.alive())
_WARNINGS = (EXPIRY_NOTICE, *(timedelta(days) for days in (14, 7, 1, 0)))


def watch(agreement: Agreement, *, now: datetime) -> None:
    due_work.schedule(WARN, agreement.pk, due_at=max(agreement.valid_until - EXPIRY_NOTICE, now))


def warn(agreement_id: int, now: datetime) -> None:
    agreement = Agreement.objects.get(pk=agreement_id)
    if agreement.is_retired:
        return
    end, participant = agreement.valid_until, agreement.participant
    ending = [
        f"{each.name}: {each.description}."
        for each in certificates.pinned_by(agreement)
        if each.certificate.not_valid_after_utc == end
    ]
    advice = (
        "A new certificate needs a new agreement: add it, ping both ways, and switch to it."
        if agreement.is_in_use
        else "The agreement is on standby. Retire it if it is no longer needed."
    )
    when = f"{'expires' if now < end else 'expired'} {formats.moment(end)}"
    alerts.raise_alert(
        to=[alerts.OPERATORS, participant] if agreement.is_in_use else [alerts.OPERATORS],
        subject=f"The AS4 agreement with {participant} {when}",
        body="\n".join([*ending, f"Past that, nothing travels under {agreement}.", advice]),
        path=agreement.get_absolute_url(),
        cause=EXPIRING.of(agreement),
        now=now,
    )
    if later := [end - ahead for ahead in _WARNINGS if end - ahead > now]:
        due_work.schedule(WARN, agreement.pk, due_at=later[0])


def time_left(now: datetime) -> dict[Agreement, timedelta]:
    alive = Agreement.objects.alive().select_related("participant")
    return {agreement: agreement.valid_until - now for agreement in alive}
