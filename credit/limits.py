"""Taking a TSO's credit limits (ANR)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import chain

from django.db.models import Q

from credit import ledger, lines, moves
from credit.headroom import Days
from credit.models import LedgerEntry, Limit, Use
from database.bulk import batches
from database.locks import Lock, lock
from edigas.codes import Reason, Status
from edigas.documents.credit import CreditLimits, StatedLimit
from edigas.faults import Fault, quoted
from edigas.gas_days import gas_day_of, gas_day_start
from exchange.inbound.handlers import Submission
from registry.models import Participant

Known = dict[tuple[int, str], Limit]


def take_limits(submission: Submission[CreditLimits]) -> str:
    document, tso, now = submission.document, submission.sender, submission.now
    lock(Lock.CREDIT, tso.pk)
    shippers = _named_shippers(document)
    known = _limits_concerned(document, tso, shippers)
    in_use = _first_days_in_use(_starting_later(document, shippers, known), now)
    submission.refuse_any(_faults(document, shippers, known, in_use))
    reach_before = {limit.pk: moves.Reach.of(limit) for limit in known.values()}
    room_before = {limit.pk: limit.throughout().headroom for limit in known.values()}

    changed = _restate_all(document, tso, shippers, known)
    ledger.post_document(changed, message_id=submission.message.pk, now=now)
    every_limit, today = list(chain(*changed.values())), gas_day_of(now)
    below_use = sum(_is_below_its_use(limit, today) for limit in every_limit)
    altered = moves.follow_limits(tso=tso, changed=every_limit, before=reach_before, now=now)
    tighter = [
        limit for limit in every_limit if limit.throughout().headroom < room_before.get(limit.pk, 0)
    ]
    overdrawn = _count_overdrawn(tso, {limit.shipper_id for limit in altered + tighter}, today)

    withdrawn = len(changed[LedgerEntry.Kind.WITHDRAWN])
    listed = len(every_limit) - withdrawn
    outcome = f"Limits stated, changed or cancelled: {listed}. Withdrawn: {withdrawn}."
    if below_use:
        outcome += f" Now below their use: {below_use}."
    if overdrawn:
        outcome += f" Of their shippers, overdrawn today or later: {overdrawn}."
    return outcome


def _restate_all(
    document: CreditLimits, tso: Participant, shippers: dict[str, int], known: Known
) -> dict[LedgerEntry.Kind, list[Limit]]:
    """The limits that the document changes, by the kind of change. Nothing is saved yet."""
    changed: dict[LedgerEntry.Kind, list[Limit]] = defaultdict(list)
    left_out = dict(known)
    for block in document.shippers:
        shipper_id = shippers[block.party.code]
        for stated in block.limits:
            limit = left_out.pop((shipper_id, stated.identification), None) or Limit(
                tso_id=tso.pk, shipper_id=shipper_id, identification=stated.identification
            )
            if kind := _restate(limit, stated, document.identification):
                changed[kind].append(limit)
    for limit in left_out.values():
        if limit.document == document.identification and not limit.is_cancelled:
            limit.status = Status.CANCELLED
            changed[LedgerEntry.Kind.WITHDRAWN].append(limit)
    return changed


def _is_below_its_use(limit: Limit, today: date) -> bool:
    is_used = limit.outside_use or limit.platform_use or limit.dated_steps
    return bool(is_used) and limit.at_fullest(today).is_overdrawn


def _count_overdrawn(tso: Participant, shipper_ids: set[int], today: date) -> int:
    return len(
        {
            key.shipper_id
            for ids in batches(shipper_ids)
            for key, line in lines.read(Q(tso=tso, shipper__in=ids), since=today).items()
            if any(balance.is_overdrawn for _, balance in line.timeline(Days(today)))
        }
    )


def _named_shippers(document: CreditLimits) -> dict[str, int]:
    found: dict[str, int] = {}
    for codes in batches({block.party.code for block in document.shippers}):
        found.update(Participant.objects.shippers().filter(eic__in=codes).values_list("eic", "pk"))
    return found


def _limits_concerned(document: CreditLimits, tso: Participant, shippers: dict[str, int]) -> Known:
    """At least those that the document names, and those that its earlier versions did."""
    own = Limit.objects.filter(tso=tso)
    named = [
        (shippers[block.party.code], stated.identification)
        for block in document.shippers
        if block.party.code in shippers
        for stated in block.limits
    ]
    # Where the TSO has no more than that, one read is quicker than a search for each.
    if not own[len(named) :].exists():
        return _by_key(own)
    known = _by_key(own.filter(document=document.identification))
    for keys in batches([key for key in named if key not in known]):
        shipper_ids, names = map(set, zip(*keys, strict=True))
        known |= _by_key(own.filter(shipper__in=shipper_ids, identification__in=names))
    return known


def _by_key(limits: Iterable[Limit]) -> Known:
    return {(each.shipper_id, each.identification): each for each in limits}


def _starting_later(
    document: CreditLimits, shippers: dict[str, int], known: Known
) -> Iterator[Limit]:
    for block in document.shippers:
        for stated in block.limits:
            limit = known.get((shippers.get(block.party.code, 0), stated.identification))
            if limit and stated.period.start > limit.start:
                yield limit


def _first_days_in_use(limits: Iterable[Limit], now: datetime) -> dict[int, date]:
    """For each limit, the first gas day from today on of a use that counts throughout it."""
    standing = Use.objects.filter(
        is_sealed=False, released_at=None, until=None, gas_day__gte=gas_day_of(now)
    )
    found: dict[int, date] = {}
    for ids in batches(limit.pk for limit in limits if limit.platform_use):
        for use, held in lines.placements(standing.filter(entries__limit__in=ids)).items():
            for pk in held.throughout:
                found[pk] = min(use.gas_day, found.get(pk, date.max))
    return found


def _restate(limit: Limit, stated: StatedLimit, document: str) -> LedgerEntry.Kind | None:
    """Put the stated figures on the limit, and name the change if there is one."""
    before = limit.pk and (limit.document, ledger.figures_of(limit))
    limit.document, limit.status = document, stated.status
    if stated.used is not None:
        limit.outside_use = stated.used
    if not limit.is_cancelled:
        limit.framework, limit.currency = stated.framework, stated.currency
        limit.amount, limit.start, limit.end = stated.amount, stated.period.start, stated.period.end
    if not before:
        return LedgerEntry.Kind.STATED
    if before == (document, ledger.figures_of(limit)):
        return None
    return LedgerEntry.Kind.CANCELLED if limit.is_cancelled else LedgerEntry.Kind.CHANGED


def _faults(
    document: CreditLimits, shippers: dict[str, int], known: Known, in_use: dict[int, date]
) -> Iterator[Fault]:
    for block in document.shippers:
        if block.party.code not in shippers:
            message = f"{quoted(block.party)} is no registered shipper; check the code."
            yield block.fault("party", Reason.UNKNOWN_PARTY, message)
            continue
        for stated in block.limits:
            limit = known.get((shippers[block.party.code], stated.identification))
            if problem := _problem(stated, limit, in_use):
                attribute, reason, text = problem
                name = f"Limit {quoted(stated.identification)} of {block.party}"
                yield stated.fault(attribute, reason, f"{name} {text}")


def _problem(
    stated: StatedLimit, limit: Limit | None, in_use: dict[int, date]
) -> tuple[str, Reason, str] | None:
    if limit is None:
        if stated.status is Status.ACTIVE:
            return None
        return "status", Reason.SEMANTIC, "is not known. State it first, as active (62G)."
    if stated.status is Status.CANCELLED:
        if stated.used and stated.currency != limit.currency:
            return (
                "currency",
                Reason.WRONG_CURRENCY,
                f"is in {limit.currency}; give its use in that.",
            )
        return None
    if stated.status is Status.CHANGED and limit.is_cancelled:
        return "status", Reason.SEMANTIC, "is cancelled. State it again, as active (62G)."
    remedy = "Cancel it and state a new limit."
    if limit.pk in in_use and stated.period.start > gas_day_start(in_use[limit.pk]):
        return "period", Reason.BAD_PERIOD, f"has use on gas day {in_use[limit.pk]}. {remedy}"
    if limit.platform_use or limit.dated_steps or (limit.outside_use and stated.used is None):
        if stated.currency != limit.currency:
            return "currency", Reason.WRONG_CURRENCY, f"has use in {limit.currency}. {remedy}"
        if stated.framework != limit.framework:
            return "framework", Reason.SEMANTIC, f"has use under {limit.framework}. {remedy}"
    return None
