"""Sets the market up, lets it run under faults, waits for calm and checks."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import chain, count
from pathlib import Path

from aiosmtpd.controller import Controller
from django.conf import settings
from django.db import connection

from auctions.models import Auction, AuctionSettings
from database.schema import migrate
from exchange.models import Job, Message
from exchange.outbound import deliveries
from tests.soak import checks, stories
from tests.soak.client import Client, Gateway, Inbox, Surprise
from tests.soak.faults import PATIENCE, Service, Web, Worker
from tests.soak.heavy import HEAVY_TSO, Heavy
from tests.soak.lateness import Lateness
from tests.support import documents as make
from tests.support.codes import ADJACENT, OWN_POINT, POINT, SHIPPERS, TSO, A, B, C, D, E
from tests.support.deployment import Deployment
from tests.support.market import Market, holding, load_holdings
from tests.support.partner import key_folder
from tests.support.servers import Receiver, eventually, free_port

BY_PUSH, BY_AS4, BY_MAIL, BY_MAILBOX = (TSO, ADJACENT, A, B), C, D, E
# So that leases and locks pass on within the length of a fault.
IMPATIENT = {"PLATFORM_SEND_TIMEOUT": "2", "PLATFORM_LOCK_TIMEOUT": "2"}
MEAN_SECONDS_BETWEEN_STORIES = 5
# Each has 365 rows in a load. Under faults, a load must fit between two of them.
HEAVY_SHIPPERS, HEAVY_SHIPPERS_WHEN_CALM = 20, 100


def soak(folder, postgres, redis, *, seconds, seed, faults):
    """The problems found."""
    is_calm = faults == 0
    with ExitStack() as stack:
        receiver, inbox = stack.enter_context(closing(Receiver())), Inbox()
        gateway = stack.enter_context(closing(Gateway(BY_AS4)))
        mail_server = Controller(inbox, hostname="127.0.0.1", port=free_port())
        mail_server.start()
        stack.callback(mail_server.stop)
        platform = Deployment(
            folder,
            DATABASE_URL=postgres.url(),
            REDIS_URL=redis.url,
            EMAIL_URL=f"smtp://127.0.0.1:{mail_server.port}",
            PLATFORM_AS4_KEYS=key_folder(Path(settings.PLATFORM_AS4_KEYS)),
            **({} if is_calm else IMPATIENT),
        )
        stack.callback(platform.stop)
        _set_up_market(platform, receiver, gateway)
        heavy = Heavy(HEAVY_SHIPPERS_WHEN_CALM if is_calm else HEAVY_SHIPPERS)
        platform.tokens[HEAVY_TSO] = heavy.token
        connection.close()
        ours = [kind(f"{kind.__name__} {n}", platform) for kind in (Web, Worker) for n in (1, 2)]
        for part in ours:
            part.start()
        parts = [*ours, Service("Redis", redis), Service("PostgreSQL", postgres)]
        client = Client(platform, gateway)
        client.send(make.limits(*(make.limit(each, "SECURITY", 10**9) for each in SHIPPERS)))

        lateness = Lateness()
        if is_calm:
            lateness.start()
        _run(client, heavy, [] if is_calm else parts, seconds, faults, seed)
        problems = [*_wait_for_calm(client), *client.problems, *heavy.problems(client)]
        problems += lateness.problems() if is_calm else []
        for part in parts:
            part.note_if_dead()
            problems += part.problems
        arrived = {party: receiver.taken(party) for party in BY_PUSH}
        arrived |= {BY_AS4: gateway.others, BY_MAIL: inbox.documents}
        arrived[BY_MAILBOX] = client.fetched[BY_MAILBOX]
        for check in checks.OF_THE_RECORDS:
            problems += check(client)
        problems += chain.from_iterable(checks.arrivals(*each) for each in arrived.items())
        _print_figures(client, parts, arrived)
        print(f"{heavy.versions} large loads and year-long cuts")
        return problems


def _set_up_market(platform, receiver, gateway):
    migrate()
    parties = Market().parties
    platform.tokens = {code: party.token for code, party in parties.items()}
    for code in BY_PUSH:
        parties[code].change(endpoint=receiver.url(code))
    parties[BY_MAIL].change(email="shipper@soak.example")
    gateway.agree(parties[BY_AS4])
    load_holdings(
        *(
            holding(shipper, account, 10**9, point=point, period=make.days(0, 20_000))
            for shipper, account in stories.ACCOUNTS.items()
            for point in (POINT, OWN_POINT)
        )
    )
    AuctionSettings.objects.create(
        tso=parties[TSO].participant,
        round_minutes=1,
        security_percent=10,
        security_framework="F",
    )


def _run(client, heavy, parts, seconds, wanted_faults, seed):
    stopping = threading.Event()

    def repeat(name, step):
        chance = random.Random(f"{seed} {name}")
        for number in count():
            if stopping.wait(chance.expovariate(1 / MEAN_SECONDS_BETWEEN_STORIES)):
                return
            try:
                step(client, number, chance)
            except Surprise as surprise:
                client.problems.append(str(surprise))

    steps = {story.__name__: story for story in stories.STORIES}
    steps["heavy"] = heavy.story
    steps["mailboxes"] = lambda client, number, chance: _read_mailboxes(client)
    with ThreadPoolExecutor(len(steps) + len(parts)) as pool:
        running = [pool.submit(repeat, *each) for each in steps.items()]
        running += [pool.submit(part.suffer, seed, stopping) for part in parts]
        try:
            for passed in count():
                faults = sum(part.suffered.total() for part in parts)
                if faults >= wanted_faults if wanted_faults else passed >= seconds:
                    break
                if passed % 60 == 0:
                    accepted = len(client.accepted)
                    print(f"{passed} s: {faults} faults, {accepted} documents", flush=True)
                time.sleep(1)
        finally:
            stopping.set()
    for each in running:
        each.result()


def _read_mailboxes(client):
    """Whether any held something new."""
    parties = (*BY_PUSH, BY_AS4, BY_MAIL, BY_MAILBOX)
    return sum(stories.read_mailbox(client, each, fetching=each == BY_MAILBOX) for each in parties)


def _wait_for_calm(client):
    def unfinished():
        return {
            "auctions": Auction.objects.unfinished().count(),
            "mailboxes": _read_mailboxes(client),
            "deliveries": deliveries.pending().count() + deliveries.failed().count(),
            "jobs": Job.objects.exclude(last_error="").count(),
        }

    try:
        eventually(lambda: time.sleep(2) or not any(unfinished().values()), seconds=PATIENCE)
    except AssertionError:
        yield f"Still unfinished long after the last fault: {unfinished()}"


def _print_figures(client, parts, arrived):
    for part in parts:
        print(f"{part.name}: killed {part.suffered['kill']}, paused {part.suffered['pause']} times")
    taken = Counter(each.code.value for each in client.accepted.values())
    sent = Counter(Message.objects.filter(way="out").values_list("document_code", flat=True))
    copies = sum(len(each) - len(set(each)) for each in arrived.values())
    print(f"{sum(part.suffered.total() for part in parts)} faults")
    print(f"{taken.total()} documents accepted, after {client.retries} retries: {dict(taken)}")
    print(f"{sent.total()} documents sent, and {copies} further copies: {dict(sent)}")
