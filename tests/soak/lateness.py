"""How long after its deadline each closing, or end of a round, can be seen in the database."""

import threading
from contextlib import closing

from django.db import connection

from auctions.models import Auction
from tests.support import documents as make

MOST_SECONDS = 2


class Lateness(threading.Thread):
    def __init__(self):
        super().__init__(daemon=True)
        self.seconds, self.stopping = {}, threading.Event()

    def run(self):
        due = set()
        with closing(connection):
            while not self.stopping.wait(0.05):
                before = due
                due = {(each.pk, each.bids_due_at) for each in Auction.objects.unfinished()}
                now = make.now()
                for auction, deadline in before | due:
                    if deadline <= now:
                        self.seconds[auction, deadline] = (now - deadline).total_seconds()

    def problems(self):
        self.stopping.set()
        self.join()
        worst = max(self.seconds.values(), default=0)
        print(f"{len(self.seconds)} closings and rounds, the latest {worst:.2f} s late")
        if not self.seconds:
            yield "No deadline passed"
        for (auction, deadline), seconds in self.seconds.items():
            if seconds > MOST_SECONDS:
                yield f"Auction {auction} was {seconds:.1f} s late at {deadline}"
