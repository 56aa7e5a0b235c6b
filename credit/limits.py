"""Taking a TSO's credit limits (ANR)."""

from collections.abc import Iterator

from credit import ledger
from credit.models import FIGURES, LedgerEntry, Limit
from edigas.codes import Reason, Status
from edigas.documents.credit import CreditLimits, StatedLimit
from edigas.faults import Fault, quoted
from exchange.handlers import Submission
from registry.db.locks import Lock, lock
from registry.models import Participant

Known = dict[tuple[int, str], Limit]


def take_limits(submission: Submission[CreditLimits]) -> str:
    document, tso, now = submission.document, submission.sender, submission.now
    lock(Lock.CREDIT, tso.pk)
    shippers = dict(Participant.objects.shippers().values_list("eic", "pk"))
    known = {(each.shipper_id, each.identification): each for each in Limit.objects.filter(tso=tso)}
    submission.refuse_any(_faults(document, shippers, known))

    changes: list[tuple[Limit, LedgerEntry.Kind]] = []
    for block in document.shippers:
        shipper_id = shippers[block.party.code]
        for stated in block.limits:
            limit = known.pop((shipper_id, stated.identification), None) or Limit(
                tso_id=tso.pk, shipper_id=shipper_id, identification=stated.identification
            )
            if kind := _restate(limit, stated, document.identification):
                changes.append((limit, kind))
    listed = len(changes)
    for limit in known.values():
        if limit.document == document.identification and not limit.is_cancelled:
            limit.status = Status.CANCELLED
            changes.append((limit, LedgerEntry.Kind.WITHDRAWN))

    cause = submission.message.pk
    entries = [ledger.entry_for(limit, kind, now=now, message_id=cause) for limit, kind in changes]
    ledger.post(entries, now=now)
    outcome = f"Limits stated, changed or cancelled: {listed}. Withdrawn: {len(changes) - listed}."
    if overdrawn := sum(
        limit.balance.is_overdrawn
        for limit, _ in changes
        if limit.outside_use or limit.platform_use
    ):
        outcome += f" Now below their use: {overdrawn}."
    return outcome


def _restate(limit: Limit, stated: StatedLimit, document: str) -> LedgerEntry.Kind | None:
    """Put the stated figures on the limit, and name the change if there is one."""
    before = limit.pk and _figures(limit)
    limit.document, limit.status = document, stated.status
    if stated.used is not None:
        limit.outside_use = stated.used
    if not limit.is_cancelled:
        limit.framework, limit.currency = stated.framework, stated.currency
        limit.amount, limit.start, limit.end = stated.amount, stated.period.start, stated.period.end
    if not before:
        return LedgerEntry.Kind.STATED
    if before == _figures(limit):
        return None
    return LedgerEntry.Kind.CANCELLED if limit.is_cancelled else LedgerEntry.Kind.CHANGED


def _figures(limit: Limit) -> list[object]:
    return [limit.document, *(getattr(limit, name) for name in FIGURES)]


def _faults(document: CreditLimits, shippers: dict[str, int], known: Known) -> Iterator[Fault]:
    for block in document.shippers:
        if block.party.code not in shippers:
            message = f"{quoted(block.party)} is no registered shipper; check the code."
            yield block.fault("party", Reason.UNKNOWN_PARTY, message)
            continue
        for stated in block.limits:
            limit = known.get((shippers[block.party.code], stated.identification))
            if problem := _problem(stated, limit):
                attribute, reason, text = problem
                name = f"Limit {quoted(stated.identification)} of {block.party}"
                yield stated.fault(attribute, reason, f"{name} {text}")


def _problem(stated: StatedLimit, limit: Limit | None) -> tuple[str, Reason, str] | None:
    if limit is None:
        if stated.status is Status.ACTIVE:
            return None
        return "status", Reason.SEMANTIC, "is not known. State it first, as active (62G)."
    if stated.status is Status.CANCELLED:
        return None
    if stated.status is Status.CHANGED and limit.is_cancelled:
        return "status", Reason.SEMANTIC, "is cancelled. State it again, as active (62G)."
    if limit.platform_use or (limit.outside_use and stated.used is None):
        remedy = "Cancel it and state a new limit."
        if stated.currency != limit.currency:
            return "currency", Reason.WRONG_CURRENCY, f"has use in {limit.currency}. {remedy}"
        if stated.framework != limit.framework:
            return "framework", Reason.SEMANTIC, f"has use under {limit.framework}. {remedy}"
    return None
