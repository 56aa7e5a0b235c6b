"""Senders do not take turns, yet one who polls with the last id seen misses nothing."""

import pytest
from django.db import transaction

from exchange.inbound import intake
from exchange.outbound import horizon
from tests.support import documents as make
from tests.support.races import together

pytestmark = [pytest.mark.postgres, pytest.mark.usefixtures("transactional_db")]


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(horizon, "LONGEST_WAIT_SECONDS", 0)


def poll(party, seen):
    seen += [each["id"] for each in party.get("mailbox/", after=seen[-1] if seen else 0)]


def overtake(market, seen):
    """Another TSO's document gets a later id and commits first."""
    market.send(make.request("QUICK", issuer=market.adjacent.eic))
    poll(market.a, seen)


@pytest.mark.parametrize("has_marker", [True, False])
def test_a_document_that_commits_late_is_not_skipped(market, monkeypatch, has_marker):
    if not has_marker:
        monkeypatch.setattr(horizon, "leave_marker", lambda: None)
    market.send(make.request("EARLIER"))
    seen = []
    with transaction.atomic():
        intake.submit(make.request("SLOW"), actor=market.tso.actor, now=make.now())
        together(lambda: overtake(market, seen))
    assert len(seen) == (1 if has_marker else 2)
    poll(market.a, seen)
    assert len(seen) == (3 if has_marker else 2)


def test_a_preview_holds_up_neither_senders_nor_mailboxes(market):
    seen = []
    with intake.rehearsal(make.request("PREVIEWED"), actor=market.tso.actor, now=make.now()):
        together(lambda: overtake(market, seen))
    assert len(seen) == 1
