"""Plain e-mails to people, on the same outbox as documents."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from exchange.jobs import waking
from exchange.models import Delivery, Letter
from exchange.outbound.alerts import one_line
from registry.mail import Mail


@transaction.atomic
def queue(mails: Sequence[Mail], *, now: datetime, urgent: bool) -> None:
    letters = Letter.objects.bulk_create(
        (
            Letter(
                address=mail.to,
                subject=one_line(mail.subject),
                body=mail.body,
                created_at=now,
                inviter=mail.inviter,
            )
            for mail in mails
        ),
        batch_size=500,
    )
    Delivery.objects.bulk_create(
        (
            Delivery(
                letter=letter,
                transport=Delivery.Transport.EMAIL,
                lane=f"{Delivery.Transport.EMAIL}:{letter.address}",
                series=f"letter:{letter.pk}",
                is_urgent=urgent,
                queued_at=now,
                due_at=now,
            )
            for letter in letters
        ),
        batch_size=500,
    )
    waking.wake_on_commit(waking.DELIVER)
