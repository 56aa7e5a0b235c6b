"""One lane's claimed deliveries, sent in turn until one fails or their time is up."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from django.utils import timezone

from exchange.as4 import transport as as4
from exchange.delivering import replies
from exchange.jobs import waking
from exchange.models import Delivery
from exchange.outbound.deliveries import Result
from exchange.transports import mail, push
from exchange.transports.outcomes import Handover, TransportError

logger = logging.getLogger(__name__)

# A curtailment that is queued meanwhile waits this long, and for the attempt then under way.
SECONDS = 0.25
LARGEST = 200
_TRANSPORTS: dict[str, Callable[[Delivery], Awaitable[Handover]]] = {
    Delivery.Transport.PUSH: push.send,
    Delivery.Transport.EMAIL: mail.send,
    Delivery.Transport.AS4: as4.send,
}


class Batch:
    def __init__(
        self,
        claimed: Sequence[Delivery],
        loop: asyncio.AbstractEventLoop,
        attempt_ended: asyncio.Event,
    ) -> None:
        self._attempt: asyncio.Future[Handover]
        self._attempt_ended = attempt_ended
        self.claimed, self.unsent, self._loop = claimed, deque(claimed), loop
        self.results: list[Result] = []
        self.is_over, self._began, self._seconds = False, time.monotonic(), 0.0
        self._start_next()

    @property
    def next_size(self) -> int:
        """As many as this receiver will take in a batch's time, going by this one."""
        expected = int(len(self.results) * SECONDS / self._seconds)
        return 1 if self.results[-1].error else min(max(expected, 1), LARGEST)

    def go_on(self) -> bool:
        """Call it while the event loop stands still. False if the attempt is still under way."""
        if self.is_over or not self._attempt.done():
            return False
        self.results.append(result := replies.take(self._result()))
        self._seconds = time.monotonic() - self._began
        must_stop = result.error or self._seconds > SECONDS or waking.shutting_down.is_set()
        if self.unsent and not must_stop:
            self._start_next()
        else:
            self.is_over = True
        return True

    def _start_next(self) -> None:
        self._delivery, self._started_at = self.unsent.popleft(), timezone.now()
        try:
            self._attempt = asyncio.ensure_future(_send(self._delivery), loop=self._loop)
        except Exception as error:
            self._attempt = self._loop.create_future()
            self._attempt.set_exception(error)
        self._attempt.add_done_callback(lambda _: self._attempt_ended.set())

    def _result(self) -> Result:
        ended = partial(Result, self._delivery, timezone.now(), started_at=self._started_at)
        try:
            handover = self._attempt.result()
        except TransportError as error:
            return ended(str(error), error, error.reply)
        except Exception as unexpected:  # One bad row must not take the others down with it.
            logger.exception("A transport crashed")
            crash = TransportError(repr(unexpected))
            return ended(str(crash), crash)
        return ended(handover.outcome, reply=handover.reply)


def _send(delivery: Delivery) -> Awaitable[Handover]:
    if delivery.transport != Delivery.Transport.AS4 and not delivery.address:
        raise TransportError("The participant no longer has this address", is_permanent=True)
    return _TRANSPORTS[delivery.transport](delivery)
