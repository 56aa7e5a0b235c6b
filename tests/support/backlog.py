from dataclasses import replace
from itertools import count

from django.db import transaction

from exchange.inbound.handlers import from_platform
from exchange.outbound import outbox
from tests.support import documents as make

_numbers = count()


@transaction.atomic
def queue_backlog(recipient, length):
    """Small documents, each a series of its own. Gives their ids."""
    first = replace(make.acknowledgement(make.request()), **from_platform(recipient))
    documents = (replace(first, identification=f"N{next(_numbers)}") for _ in range(length))
    sent = outbox.send([outbox.Outgoing(recipient, each) for each in documents], now=make.now())
    return [each.pk for each in sent]
