"""A one-day sale's close and the board's page under a year-long cut, against a one-day cut."""

from django.db import transaction

from auctions import lifecycle
from auctions.models import Auction
from benchmarks import harness, year
from benchmarks.harness import Outcome
from curtailment.models import Curtailment
from registry.models import Participant, Point
from tests.support import documents as make
from tests.support.market import person, signed_in

PAIRS = 7


def _closing(point: Point, shippers: list[Participant]) -> float:
    name = f"SALE-{Auction.objects.count()}"
    harness.send(make.request(name, quantity=100, period=make.day(2), point=point.code), point.tso)
    for each in shippers[:10]:
        harness.send(make.bid(each.eic, 10, 1, auction=name), each)
    auction = Auction.objects.get(identification=name)
    close = transaction.atomic(lambda: lifecycle.advance_by_id(auction.pk, auction.ends_at))
    seconds = harness.seconds(close)
    assert Auction.objects.get(pk=auction.pk).bought == 100
    return seconds


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(year.SHIPPERS)
    long, short = (year.loaded_point(tso, shippers)[0] for _ in range(2))
    cuts = year.cut(long, year.TOTALS[0]), year.cut(short, year.TOTALS[0], make.day(2))
    harness.analyse()
    browser = signed_in(person("dispatcher@test.example", tso))

    def board(curtailment: Curtailment) -> float:
        def show() -> None:
            page = browser.get(curtailment.get_absolute_url(), headers={"Host": "localhost"})
            assert page.content.count(b"By telephone") == year.SHIPPERS

        return harness.seconds(show)

    boards = harness.compare((board(cuts[0]), board(cuts[1])) for _ in range(PAIRS))
    closes = harness.compare(
        (_closing(long, shippers), _closing(short, shippers)) for _ in range(PAIRS)
    )
    assert Curtailment.objects.out_of_date().count() == 2
    harness.profile(lambda: board(cuts[0]))
    return Outcome(
        f"close {closes}; board {boards}", "each at most 2x", max(closes.ratio, boards.ratio) <= 2
    )
