import cProfile
import os
import pstats
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from operator import truediv
from statistics import median

from django.conf import settings
from django.db import connection

import edigas
from database.schema import migrate
from edigas.codes import CodingScheme, Role
from edigas.reading import AnyDocument
from exchange.inbound import intake
from exchange.models import Message
from registry.actors import COMMAND_LINE, Actor
from registry.models import Participant, Point
from registry.tokens import issue_token
from tests.support import documents as make
from tests.support.codes import POINT, TSO, eic
from tests.support.deployment import Deployment, megabytes
from tests.support.needs import ROOT
from tests.support.official import schema_errors

_profiler = cProfile.Profile()


@dataclass(frozen=True)
class Outcome:
    measured: str
    target: str
    is_met: bool
    peak_megabytes: int | None = None  # Of a server; otherwise this process's own is shown.


def run(name: str) -> None:
    migrate()
    outcome: Outcome = import_module(f"benchmarks.{name}").measure()
    verdict = "met" if outcome.is_met else "MISSED"
    peak = outcome.peak_megabytes or peak_megabytes(os.getpid())
    print(f"{name:<14} {verdict:<7} {outcome.measured}; target {outcome.target}; peak {peak} MB")
    if _profiler.getstats():
        pstats.Stats(_profiler).strip_dirs().sort_stats("tottime").print_stats(15)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


@dataclass(frozen=True)
class Comparison:
    """Medians, in seconds. The ratio is the median of the pairs' own ratios."""

    ours: float
    baseline: float
    ratio: float

    def __str__(self) -> str:
        return f"{1000 * self.ours:.1f} ms / {1000 * self.baseline:.1f} ms = {self.ratio:.1f}x"

    def as_rates(self, count: int) -> str:
        return f"{count / self.ours:.0f}/s / {count / self.baseline:.0f}/s = {1 / self.ratio:.2f}"


def compare(pairs: Iterable[tuple[float, float]]) -> Comparison:
    """Time ours and its baseline back to back, so that a slow spell falls on both of a pair."""
    ours, baselines = zip(*pairs, strict=True)
    return Comparison(median(ours), median(baselines), median(map(truediv, ours, baselines)))


def validate_and_insert(contents: list[bytes]) -> None:
    """The baseline for whatever sends documents."""
    assert not any(map(schema_errors, contents))
    anyone, now = Participant.objects.all()[0], make.now()
    Message.objects.bulk_create(
        Message(participant=anyone, created_at=now, content=each) for each in contents
    )


def profile(work: Callable[[], object]) -> None:
    """One more run, under the profiler, if that was asked for."""
    if os.environ["PROFILE"]:
        _profiler.runcall(work)


def peak_megabytes(pid: int) -> int:
    return megabytes(pid, "VmHWM")


@contextmanager
def processes() -> Iterator[Deployment]:
    passed_on = {
        name: os.environ[name] for name in ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
    }
    deployment = Deployment(settings.DATA_DIR / "processes", PYTHONPATH=str(ROOT), **passed_on)
    try:
        yield deployment
    finally:
        deployment.stop()


def add_tso(code: str = TSO) -> Participant:
    tso = Participant.objects.create(eic=code, name=code, role=Role.TSO)
    Point.objects.create(tso=tso, code=POINT, scheme=CodingScheme.EIC, name="Border")
    return tso


def add_shippers(count: int, endpoint: str = "") -> list[Participant]:
    return Participant.objects.bulk_create(
        Participant(
            eic=eic(f"S{n:06}"),
            name=f"Shipper {n}",
            role=Role.SHIPPER,
            endpoint=endpoint and f"{endpoint}/{n}",
        )
        for n in range(count)
    )


def token_of(participant: Participant) -> str:
    return issue_token(participant=participant, name="benchmark", actor=COMMAND_LINE)


def send(document: AnyDocument | bytes, sender: Participant) -> None:
    content = document if isinstance(document, bytes) else edigas.write(document)
    actor = Actor("benchmark", sender, can_act=True)
    receipt = intake.receive(
        content=content, actor=actor, channel=Message.Channel.API, now=make.now()
    )
    assert not receipt.faults, receipt.faults


def analyse() -> None:
    """What autovacuum would have done on a database that had grown to this size."""
    with connection.unhurried(), connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
