"""Many deliveries to one receiver."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.delivering import batches, courier
from exchange.models import Attempt, Delivery
from exchange.outbound import deliveries
from exchange.transports import push
from tests.support import documents as make
from tests.support.backlog import queue_backlog
from tests.support.codes import A


@pytest.fixture
def pushed(market, receiver, monkeypatch):
    monkeypatch.setattr(batches, "SECONDS", 3600)  # However slow the machine is.
    receiver.keeps_connections = True
    market.a.change(endpoint=receiver.url("a"))
    return receiver


def ids(receiver, *, taken=True):
    arrivals = [each for each in receiver.arrivals["a"] if each.answer == 200 or not taken]
    return [int(each.headers["Edigas-Message-Id"]) for each in arrivals]


def test_it_goes_in_order_over_one_connection_with_few_queries(market, pushed):
    queued = queue_backlog(market.a.participant, 60)
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    with CaptureQueriesContext(connection) as queries:
        courier.deliver_due()
    assert ids(pushed) == [Delivery.objects.get(is_urgent=True).message_id, *queued]
    assert len({each.port for each in pushed.arrivals["a"]}) == 1
    assert len(queries) < 60
    assert Attempt.objects.filter(succeeded=True).count() == 61


def test_a_curtailment_overtakes_the_rest_of_a_batch_whose_time_is_up(market, pushed, monkeypatch):
    queued = queue_backlog(market.a.participant, 10)

    def send(delivery):
        if delivery.message_id == queued[3]:
            market.send(make.curtailment(make.curtailed(firm=5), to=A))
            monkeypatch.setattr(batches, "SECONDS", 0)
        return push.send(delivery)

    monkeypatch.setitem(batches._TRANSPORTS, "push", send)
    courier.deliver_due()
    curtailment = Delivery.objects.get(is_urgent=True).message_id
    assert ids(pushed) == [*queued[:4], curtailment, *queued[4:]]
    assert set(Delivery.objects.values_list("attempt_count", flat=True)) == {1}


def test_retry_after_stops_a_batch(market, pushed, clock):
    queued = queue_backlog(market.a.participant, 10)
    pushed.script["a"] = [200, 200, 200, (429, {"Retry-After": "60"})]
    courier.deliver_due()
    assert ids(pushed, taken=False) == queued[:4]
    clock.move(seconds=60)
    courier.deliver_due()
    assert ids(pushed) == queued


def test_a_kept_connection_that_the_receiver_drops_costs_no_attempt(market, pushed):
    queued = queue_backlog(market.a.participant, 4)
    pushed.script["a"] = [200, 200, "reset"]
    courier.deliver_due()
    assert (ids(pushed), Attempt.objects.count()) == (queued, 4)


def test_a_batch_ends_before_a_second_version_and_goes_again_after_a_crash(market, pushed, clock):
    queued = queue_backlog(market.a.participant, 6)
    Delivery.objects.filter(message__in=[queued[1], queued[4]]).update(series="one document")
    sizes = {Delivery.objects.first().lane: 100}
    claimed = deliveries.claim(limit=5, batch_sizes=sizes, now=make.now())
    assert [each.message_id for each in claimed] == queued[:4]
    assert not deliveries.claim(limit=5, batch_sizes=sizes, now=make.now())
    clock.move(seconds=21)
    courier.deliver_due()
    assert ids(pushed) == queued
