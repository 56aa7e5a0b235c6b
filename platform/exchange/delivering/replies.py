"""An ACKNOW in the reply to a push, taken before the attempt is recorded."""

import logging
from dataclasses import replace

from database import advisory
from exchange.inbound import intake
from exchange.models import Delivery, Message
from exchange.outbound import alerts
from exchange.outbound.deliveries import Result
from exchange.transports.outcomes import TransportError
from registry.actors import Actor

logger = logging.getLogger(__name__)


def take(result: Result) -> Result:
    if not result.reply or result.delivery.transport != Delivery.Transport.PUSH:
        return result
    try:
        # While this waits for a lock, nothing goes out to anyone.
        with advisory.impatiently():
            return _take_acknowledgement(result)
    except Exception as cause:  # The next attempt brings the reply again.
        if not isinstance(cause, advisory.Busy):
            logger.exception("A reply could not be taken")
        error = TransportError(f"{result.outcome}, but the reply could not be stored")
        return replace(result, outcome=str(error), error=error)


def _take_acknowledgement(result: Result) -> Result:
    receipt = intake.receive(
        content=result.reply,
        actor=Actor("its endpoint", result.delivery.participant, can_act=True),
        channel=Message.Channel.REPLY,
        now=result.ended_at,
    )
    aside = f"{result.outcome}, with an ACKNOW (message {receipt.message.pk})"
    if receipt.faults:
        # It may have been a refusal, and its sender has no way to hear that it did not count.
        for each in (alerts.OPERATORS, result.delivery.participant):
            alerts.raise_once(
                to=each,
                subject=f"{result.delivery.participant} answers pushes with a faulty ACKNOW",
                body=f"Message {receipt.message.pk} did not count. {receipt.faults[0]}",
                path=receipt.message.get_absolute_url(),
                cause=alerts.NEWS,
                now=result.ended_at,
                by_mail=True,
            )
        return replace(result, outcome=f"{aside} that was refused")
    # Whatever the status, a document that has been answered has arrived.
    has_arrived = receipt.message.answers_id == result.delivery.message_id
    return replace(result, outcome=aside, error=None if has_arrived else result.error)
