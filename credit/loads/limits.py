"""A spreadsheet of limits, which becomes an ANR."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize

from credit import effects, frameworks, statements
from credit.effects import Effects
from credit.models import LedgerEntry, Limit, LimitFigures
from credit.validity import in_gas_days
from edigas.codes import DocumentCode, Status
from edigas.intervals import Interval
from exchange.inbound import intake
from exchange.models import Message
from registry.actors import Actor
from registry.models import Participant
from registry.uploads.reading import Choices, read_for
from spreadsheets import progress
from spreadsheets.reading import Row
from ui import formats
from ui.uploads import Load, Total, some_of


@dataclass(frozen=True)
class Change:
    before: LedgerEntry | None
    after: LedgerEntry

    def __str__(self) -> str:
        return f"{self.after.limit} of {self.after.limit.shipper}"

    @property
    def is_ended(self) -> bool:
        return self.after.is_cancelled and bool(self.before and not self.before.is_cancelled)

    @property
    def is_below_use(self) -> bool:
        return self.after.balance.used > 0 and self.after.balance.is_overdrawn

    @property
    def is_lowered(self) -> bool:
        return bool(self.before and not self.is_ended and self.after.amount < self.before.amount)

    @property
    def is_shortened(self) -> bool:
        return bool(self.before and not self.after.period.covers(self.before.period))

    @property
    def has_other_terms(self) -> bool:
        terms = attrgetter("framework", "currency", "amount", "period")
        return bool(self.before and terms(self.before) != terms(self.after))

    @cached_property
    def harms(self) -> tuple[bool, ...]:
        return self.is_ended, self.is_below_use, self.is_lowered, self.is_shortened


# In the order of `Change.harms`.
_HARMS = ("withdrawn or cancelled", "left below what is used", "lowered", "shortened")


@dataclass(kw_only=True)
class LimitsLoad(Load):
    effects: Effects
    changes: list[Change]
    # Of the file's rows, the commonest first.
    periods: list[str]


def load_limits(
    *,
    content: bytes,
    choices: Choices,
    header: dict[str, Any],
    cancels_taken_over: bool = False,
    actor: Actor,
    now: datetime,
    dry_run: bool,
) -> LimitsLoad:
    rows = read_for(actor, content, statements.COLUMNS, choices)
    progress.begin("Taking the limits", rows=len(rows))
    in_force = Limit.objects.filter(tso=actor.party, end__gt=now).exclude(status=Status.CANCELLED)
    of_others = in_force.exclude(document=header["identification"])
    ids_of_others = set(of_others.values_list("pk", flat=True))
    taken_over = _taken_over(of_others, actor.party, header["identification"], rows)
    cancellations = [_cancellation(limit) for limit in taken_over] if cancels_taken_over else []
    document = statements.document_of([*(row.values for row in rows), *cancellations], header)
    lookalikes = frameworks.lookalike_warnings(actor.party, (row["framework"] for row in rows))
    with statements.faults_traced_to(rows, document), ExitStack() as until_compared:
        with effects.watching(actor.party, now=now) as changed:
            if dry_run:
                rehearsal = intake.rehearsal(document, actor=actor, now=now)
                message = until_compared.enter_context(rehearsal)
            else:
                message = intake.submit(document, actor=actor, now=now)
        progress.begin("Comparing with the limits before", rows=len(rows))
        changes = _changes_by(message)
        totals = _totals(changes, actor.party, now)
    periods = Counter(Interval(row["start"], row["end"]) for row in rows)
    return LimitsLoad(
        reading=rows.reading,
        warnings=[
            *([] if cancels_taken_over else _left_standing(taken_over)),
            *_harm_of(changes),
            *_overwriting(changes, ids_of_others),
            *lookalikes,
        ],
        effects=changed,
        totals=totals,
        changes=changes,
        periods=[
            f"{in_gas_days(period)}: {count} row{pluralize(count)}"
            for period, count in periods.most_common()
        ],
    )


def _taken_over(
    of_others: QuerySet[Limit], tso: Participant, name: str, rows: Sequence[Row]
) -> list[Limit]:
    """Limits that the list once had and now leaves out, but that another document listed last."""
    versions = Message.objects.accepted_from(tso, DocumentCode.CREDIT_LIMITS, name)
    once_listed = LedgerEntry.objects.filter(message__in=versions.values("pk")).values("limit")
    listed = {(row["shipper"], row["limit"]) for row in rows}
    return [
        limit
        for limit in of_others.filter(pk__in=once_listed).select_related("shipper").order_by("id")
        if (limit.shipper.eic, limit.identification) not in listed
    ]


def _overwriting(changes: Sequence[Change], of_other_documents: Collection[int]) -> Iterator[str]:
    """Two lists that happen to use one name for different limits would otherwise go unnoticed."""
    named = [
        change
        for change in changes
        if change.after.limit_id in of_other_documents and change.has_other_terms
    ]
    if named:
        yield (
            f"{len(named)} limit{pluralize(named, ' is,s are')} overwritten, though another "
            f"document listed {pluralize(named, 'it,them')} last: {some_of(named)}."
        )


def _cancellation(limit: Limit) -> dict[str, Any]:
    copied = ("framework", "currency", "amount", "start", "end")
    named = {"shipper": limit.shipper.eic, "limit": limit.identification}
    return {**named, **{name: getattr(limit, name) for name in copied}, "status": Status.CANCELLED}


def _left_standing(limits: Sequence[Limit]) -> Iterator[str]:
    if limits:
        named = [
            f"{each} of {each.shipper}, {formats.money(each.amount, each.currency)}"
            for each in limits
        ]
        yield (
            f"{len(limits)} limit{pluralize(limits, ' is,s are')} left out but still in force, "
            f"having been changed by form or by another list: {some_of(named)}. To end "
            f"{pluralize(limits, 'it,them')}, load the file with “Also cancel” ticked."
        )


def _harm_of(changes: list[Change]) -> Iterator[str]:
    for index, words in enumerate(_HARMS):
        if hurt := [change for change in changes if change.harms[index]]:
            yield f"{len(hurt)} limit{pluralize(hurt, ' is,s are')} {words}: {some_of(hurt)}."


def _changes_by(message: Message) -> list[Change]:
    entries = LedgerEntry.objects.filter(message=message)
    after = list(entries.select_related("limit__shipper").order_by("id"))
    earlier = LedgerEntry.objects.filter(pk__lt=after[0].pk if after else 0)
    before = {each.limit_id: each for each in earlier.last_of(entry.limit_id for entry in after)}
    changes = [Change(before.get(entry.limit_id), entry) for entry in after]
    return sorted(changes, key=lambda change: change.harms, reverse=True)


def _totals(changes: list[Change], tso: Participant, now: datetime) -> list[Total]:
    def add(sums: dict[str, Decimal], figures: LimitFigures | None, sign: int = 1) -> None:
        if figures and figures.end > now:
            sums[figures.currency] += sign * figures.throughout().limit

    after: dict[str, Decimal] = defaultdict(Decimal)
    for limit in Limit.objects.filter(tso=tso, end__gt=now):
        add(after, limit)
    before = defaultdict(Decimal, after)
    for change in changes:
        add(before, change.after, -1)
        add(before, change.before)
    return [
        Total(
            f"Current and future limits in {currency}",
            formats.money(before[currency], currency),
            formats.money(after[currency], currency),
        )
        for currency in sorted(before)
    ]
